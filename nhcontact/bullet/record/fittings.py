"""Reads a body's stops, gears, damping and motors from the record, and says if any are unknown."""

import math

from ...model import kinds
from ...model.bodies import Body, Link
from ...model.fittings import Cone, Fittings, Gear, Motor, Stop, Swivel
from .motors import BRAKE, SPHERICAL_BRAKE, vector_part
from .record import BodyRecord, Constraint, Record

STOP_IMPULSE = 100.0
OFF = Motor(0.0)
WHOLE_BODY = -1  # the link index under which damping and the top speed are stored


def limits_of(entry: BodyRecord, link: Link) -> tuple[float, float]:
    """A joint's limits, in pybullet's units."""
    listed = link.stops[0] / link.travel_scale, link.stops[1] / link.travel_scale
    return entry.dynamics.get((link.index, "jointLimits"), listed)


def law_of(entry: BodyRecord, link: Link) -> Motor:
    return entry.motors.laws.get(link.index, BRAKE)


def swivel_of(entry: BodyRecord, link: Link, erp: float) -> Swivel:
    laws = entry.motors.swivels.get(link.index, SPHERICAL_BRAKE)
    if isinstance(laws, Motor):  # A one-dof call has set only the target's first entry.
        target = vector_part((laws.position, 0.0, 0.0, 1.0))
        x, y, z = (Motor(laws.impulse, erp * laws.position_gain, each) for each in target)
    else:
        x, y, z = (Motor(law.impulse, erp * law.position_gain, *law[2:]) for law in laws)
    return x, y, z


def servo_of(entry: BodyRecord, link: Link, record: Record) -> Motor:
    """A joint's PD_CONTROL law, whose gains give a force.

    Bullet adds that force in each sub-step and clears it only after the last. We give the mean.
    """
    force, position_gain, position, speed_gain, speed, _ = entry.motors.servos.get(link.index, OFF)
    mean = (max(record.sub_steps, 1) + 1) / 2
    return Motor(
        mean * force * record.period, mean * position_gain, position, mean * speed_gain, speed
    )


class Fitter:
    """Reads one body's fittings from a record, as often as that changes."""

    def __init__(self, record: Record, body: Body) -> None:
        self._record, self._body, self._entry = record, body, record.bodies[body.id]
        source = self._entry.source
        self._continuous = source.continuous_joints() if source else set()
        self._single = {link.index for link in body.joints if link.kind != kinds.SPHERICAL}
        self._coned = [x for x in body.joints if x.kind == kinds.SPHERICAL and min(x.stops) > 0.0]
        self._twists = source.twists_and_efforts() if source and self._coned else {}

    def fittings(self, default_damping: float) -> Fittings:
        dynamics = self._entry.dynamics
        damping = [
            (x.index, dynamics.get((x.index, "jointDamping"), x.damping * x.gearing**2))
            for x in self._body.joints
        ]
        return Fittings(
            stops=tuple(filter(None, map(self._stop, self._body.joints))),
            gears=tuple(map(self._gear, self.gears().values())),
            joint_damping=tuple(each for each in damping if each[1] > 0.0),
            linear_damping=dynamics.get((WHOLE_BODY, "linearDamping"), default_damping),
            angular_damping=dynamics.get((WHOLE_BODY, "angularDamping"), default_damping),
            top_speed=dynamics.get((WHOLE_BODY, "maxJointVelocity"), math.inf),
            cones=tuple(filter(None, map(self._cone, self._coned))),
            servos=tuple(sorted(self._entry.motors.pd_joints & self._single)),
        )

    def gears(self) -> dict[int, Constraint]:
        """The gears between two of the body's own joints, by id."""
        return {
            number: each
            for number, each in self._record.constraints.items()
            if each.is_gear
            and all(body == self._body.id and link in self._single for body, link in each.ends)
            and each.ends[0] != each.ends[1]
            and each.auxiliary in (-1, *self._single)
        }

    def is_complete(self) -> bool:
        """Whether only its fittings, motors, ties, pushes and collisions act on the body."""
        body, gears = self._body.id, self.gears()
        return not self.unknown_limits() and not any(
            each.is_gear and each.impulse and each.ends[0][0] == each.ends[1][0] == body
            for number, each in self._record.constraints.items()
            if number not in gears
        )

    def unknown_limits(self) -> list[Link]:
        return [link for link in self._body.joints if self._has_unknown_limits(link)]

    def _has_unknown_limits(self, link: Link) -> bool:
        is_listed = link.stops[0] <= link.stops[1]
        is_set = (link.index, "jointLimits") in self._entry.dynamics
        if link.kind == kinds.SPHERICAL:  # Limits from changeDynamics act on the quaternion's x.
            is_unread = link in self._coned and len(self._twists.get(link.joint_name, ())) != 1
            return is_set or is_unread
        return is_listed and not (is_set or self._entry.has_true_limits)

    def _stop(self, link: Link) -> Stop | None:
        dynamics, (lower, upper) = self._entry.dynamics, limits_of(self._entry, link)
        is_continuous = (
            link.joint_name in self._continuous and (link.index, "jointLimits") not in dynamics
        )
        if (
            lower > upper
            or is_continuous
            or link.index not in self._single
            or self._has_unknown_limits(link)
        ):
            return None
        impulse = dynamics.get((link.index, "jointLimitImpulse"), STOP_IMPULSE)
        return Stop(link.index, lower, upper, impulse)

    def _cone(self, link: Link) -> Cone | None:
        """Bullet takes the lower and upper limits for two swings, and the effort for an impulse."""
        if self._has_unknown_limits(link):
            return None
        ((twist, effort),) = self._twists[link.joint_name]
        return Cone(link.index, (*link.stops, twist), effort) if min(twist, effort) > 0.0 else None

    def _gear(self, gear: Constraint) -> Gear:
        law = Motor(gear.impulse, gear.erp * self._record.engine["erp"], gear.target)
        return Gear(gear.ends[0][1], gear.ends[1][1], gear.ratio, gear.auxiliary, law)
