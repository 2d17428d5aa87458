"""Add to a snapshot what acts on its joints in the step: limits, damping, motors and gears."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from ..bullet.client import Settings
from ..bullet.record.fittings import STOP_IMPULSE, law_of
from ..bullet.record.motors import BRAKE
from ..bullet.record.record import Record
from ..bullet.tracked import DEFAULT_DAMPING, TrackedBody
from ..errors import warn
from ..model import kinds
from ..model.fittings import Fittings, Motor, Stop
from ..model.snapshot import Snapshot


def complete(
    snapshot: Snapshot,
    movers: list[TrackedBody],
    declared: Collection[int],
    record: Record | None,
    settings: Settings,
) -> Snapshot:
    """A body that is not `declared`, but only tied to one, keeps Bullet's own damping."""
    fittings: dict[int, Fittings] = {}
    geared: set[int] = set()  # the constraints that are among the fittings
    for body in movers:
        damping = body.own_damping if body.id in declared else DEFAULT_DAMPING
        if body.fitter:
            fittings[body.id] = body.fitter.fittings(damping)
            geared.update(body.fitter.gears())
        else:
            fittings[body.id] = _reported_fittings(body, snapshot, damping)
    ties = tuple(tie for tie in snapshot.ties if tie.number not in geared)
    snapshot = replace(snapshot, fittings=fittings, ties=ties, periods=settings.periods)
    if record is None:
        return snapshot
    motors: dict[tuple[int, int], Motor] = {}
    for body in movers:
        entry = record.bodies[body.id]
        entry.motors.catch_up()
        singles = (link for link in body.joints if link.kind != kinds.SPHERICAL)
        motors |= {(body.id, link.index): law_of(entry, link) for link in singles}
        if missing := list(_left_out(body, record)):
            warn(
                f"The system lacks what only pybullet can apply to body {body.id}: "
                f"{', '.join(missing)}. Its motion will differ from scene.step()'s. Switch that "
                "off, or stand in for it with an nh.Spring or an input."
            )
    return replace(snapshot, motors=motors)


def _reported_fittings(body: TrackedBody, snapshot: Snapshot, own_damping: float) -> Fittings:
    """pybullet reports a continuous joint's limits too, although they do not act. On an axle they
    can only be of that kind."""
    model = body.model
    round_touches = (x for x in snapshot.touches if x.body == body.id and any(x.radii))
    axles = {model.carrier(x.link) for x in round_touches if len(x.rows) > 1}
    stops = tuple(
        Stop(
            link.index,
            link.stops[0] / link.travel_scale,
            link.stops[1] / link.travel_scale,
            STOP_IMPULSE,
        )
        for link in body.joints
        if link.stops[0] <= link.stops[1]
        and (
            link.kind == kinds.PRISMATIC
            or (link.kind == kinds.REVOLUTE and link.index not in axles)
        )
    )
    damping = tuple((x.index, x.damping * x.gearing**2) for x in body.joints if x.damping > 0.0)
    return Fittings(stops, (), damping, own_damping, own_damping)


def _left_out(body: TrackedBody, record: Record) -> Iterator[str]:
    motors = record.bodies[body.id].motors
    for link in body.joints:
        if link.index in motors.plugged:
            yield f"the PD_CONTROL of joint {link.joint_name!r}"
        if link.kind == kinds.SPHERICAL and motors.laws.get(link.index, BRAKE).impulse:
            yield f"the motor of the spherical joint {link.joint_name!r}"
    if body.fitter:
        yield from (f"the limits of joint {x.joint_name!r}" for x in body.fitter.unknown_limits())
