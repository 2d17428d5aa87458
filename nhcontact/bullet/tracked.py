"""A pybullet body that a scene follows: its model, and the reading and writing of its state."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, repeat

import numpy as np

from ..model import kinds
from ..model.bodies import SIZES
from ..model.fittings import Fittings, Motor
from ..model.parameters.records import altered, with_link, with_mass_offset, with_origin
from ..model.snapshot import Anchor
from .client import Client
from .helpers import NO_CLAMP
from .reader import read_body
from .record.fittings import WHOLE_BODY, Fitter
from .stock import p

DEFAULT_DAMPING = float(np.float32(0.04))  # Bullet's own constant is in single precision.
DEFAULT_CLAMP = 100.0


class TrackedBody:
    """Creating one changes nothing in pybullet."""

    def __init__(
        self, client: Client, body: int, keep_damping: bool = False, is_guest: bool = False
    ) -> None:
        """A guest is stepped only while it touches a scene's body, and is never `driven`."""
        keep_damping, self.is_guest = keep_damping or is_guest, is_guest
        self.client, self.id, self._client_id = client, body, client.id
        self.driven, self._keep_damping = False, keep_damping
        self.own_damping = DEFAULT_DAMPING if keep_damping else 0.0  # unless the program sets one
        self.surface_changed = False  # something other than its masses has changed
        self.reload()

    def reload(self) -> None:
        self.model = read_body(self.client, self.id)
        record = self.client.record
        for (link, name), point in record.bodies[self.id].places.items() if record else ():
            self.place_part(link, name, point)
        self.fitter = Fitter(record, self.model) if record else None
        self.fittings = self._read_fittings()
        self.floats = self.model.floating
        self._links = list(self.model.links)
        self._dynamics = self._read_dynamics()
        self.joints = self.model.joints
        self._joints = [link.index for link in self.model.joints]
        self._sizes = [SIZES[link.kind] for link in self.model.joints]
        self._spherical = any(link.kind == kinds.SPHERICAL for link in self.model.joints)
        # Bullet does not normalise a joint's axis, so its length scales what the joint reports.
        joints = self.model.joints
        self._rate_scales = [link.gearing for link in joints for _ in range(SIZES[link.kind][1])]
        self._place_scales = [
            link.gearing if link.kind == kinds.PRISMATIC else 1.0
            for link in joints
            for _ in range(SIZES[link.kind][0])
        ]
        self._geared = any(link.gearing != 1.0 for link in joints)

    def place_part(self, link: int, name: str, point: np.ndarray) -> None:
        """Move a joint's origin or a centre of mass in our model. pybullet's stays as it is."""
        put = with_origin if name == "origin" else with_mass_offset
        self.model = put(self.model, link, point)

    def follow_mass(self, link: int) -> bool:
        """Read a link's new mass. Refuse with False if it or an inertia goes to or from 0."""
        dynamics = p.getDynamicsInfo(self.id, link, self._client_id)
        mass, _, inertia = dynamics[:3]
        was = self._dynamics[link + 1]
        is_alike = all(
            (0.0 < x < math.inf) == (y > 0.0)
            for x, y in zip((mass, *inertia), (was[0], *was[2]), strict=True)
        )
        if not (is_alike and math.isfinite(mass + sum(inertia))):
            return False
        self._dynamics[link + 1] = mass, was[1], inertia, *was[3:]
        self.model = with_link(self.model, link, mass=mass, inertia=np.array(inertia))
        return True

    def changed_masses(self) -> list[int]:
        pairs = zip(self._links, self._read_dynamics(), self._dynamics, strict=True)
        return [link for link, now, was in pairs if now[:3:2] != was[:3:2]]

    def follow_joint_damping(self) -> None:
        if self.fittings and (now := self._read_fittings()):
            self.fittings = altered(self.fittings, joint_damping=now.joint_damping)

    def count_dofs(self) -> int:
        return 6 * self.floats + len(self._rate_scales)

    def _read_dynamics(self) -> list[tuple]:
        return [*map(p.getDynamicsInfo, repeat(self.id), self._links, repeat(self._client_id))]

    def _read_fittings(self) -> Fittings | None:
        fittings = self.fitter.fittings(self.own_damping) if self.fitter else None
        if fittings and self.is_guest and self.model.joints and fittings.top_speed == math.inf:
            return replace(fittings, top_speed=DEFAULT_CLAMP)
        return fittings

    def is_unchanged(self) -> bool:
        """Whether its masses, inertias and fittings are as they were read."""
        if not self.client.marks.has(self.id) or self._read_fittings() != self.fittings:
            return False
        dynamics = self._read_dynamics()
        if dynamics != self._dynamics:
            if [link[:3:2] for link in dynamics] != [link[:3:2] for link in self._dynamics]:
                return False
            self._dynamics, self.surface_changed = dynamics, True
        return True

    def drive(self, driven: bool) -> None:
        """Lift Bullet's velocity clamp and damping, or put them back.

        Neither can be read. Without a record the defaults come back, not the program's values.
        """
        entry = self.client.record and self.client.record.bodies.get(self.id)
        own = (
            {name: x for (link, name), x in entry.dynamics.items() if link == WHOLE_BODY}
            if entry
            else {}
        )
        if driven != self.driven or (driven and "maxJointVelocity" in own):
            clamp = NO_CLAMP if driven else own.get("maxJointVelocity", DEFAULT_CLAMP)
            changes = {"maxJointVelocity": clamp}
            for name in () if self._keep_damping else ("linearDamping", "angularDamping"):
                changes[name] = own.get(name, 0.0 if driven else DEFAULT_DAMPING)
            p.changeDynamics(self.id, -1, physicsClientId=self._client_id, **changes)
        if driven and (not self.driven or "activationState" in own):
            self.client.keep_awake(self.id)
        self.driven = driven

    def command(self, joint: int, law: Motor, time_step: float) -> None:
        """Set Bullet's motor to a law. A velocity command clears the motor's speed limit."""
        give = partial(p.setJointMotorControl2, self.id, joint)
        force, client = law.impulse / time_step, self._client_id
        give(p.VELOCITY_CONTROL, 0.0, law.speed, force, 0.0, law.speed_gain, -1.0, client)
        if law.position_gain or law.top_speed < math.inf:
            gains = law.position_gain, law.speed_gain, law.top_speed
            give(p.POSITION_CONTROL, law.position, law.speed, force, *gains, client)

    def read_anchor(self) -> Anchor:
        body, client = self.id, self._client_id
        return Anchor(
            *p.getBasePositionAndOrientation(body, client), *p.getBaseVelocity(body, client)
        )

    def read_state(self, q: list[float], v: list[float]) -> None:
        """Append to q and v."""
        body, client = self.id, self._client_id
        if self.floats:
            position, orientation = p.getBasePositionAndOrientation(body, client)
            linear, angular = p.getBaseVelocity(body, client)
            q += position + orientation
            v += linear + angular
        if self._spherical:
            for state in p.getJointStatesMultiDof(body, self._joints, client):
                q += state[0]
                v += state[1]
        elif self._joints:
            places, rates, _, _ = zip(*p.getJointStates(body, self._joints, client), strict=False)
            q += places
            v += rates
        if self._geared:
            _scale_end(q, self._place_scales, 1)
            _scale_end(v, self._rate_scales, 1)

    def read_outcome(self, v: list[float], torques: list[float]) -> None:
        """Append the velocities, and each dof's motor torque."""
        body, client = self.id, self._client_id
        if self.floats:
            linear, angular = p.getBaseVelocity(body, client)
            v += linear + angular
            torques += (0.0,) * 6
        if self._spherical:
            for state in p.getJointStatesMultiDof(body, self._joints, client):
                v += state[1]
                torques += state[3]
        elif self._joints:
            _, rates, _, own = zip(*p.getJointStates(body, self._joints, client), strict=False)
            v += rates
            torques += own
        if self._geared:
            _scale_end(v, self._rate_scales, 1)
            _scale_end(torques, self._rate_scales, -1)

    def place(self, pose: np.ndarray, velocity: np.ndarray) -> None:
        """Set the pose and velocity of its floating base."""
        p.resetBasePositionAndOrientation(self.id, pose[:3], pose[3:], self._client_id)
        p.resetBaseVelocity(self.id, velocity[:3], velocity[3:], self._client_id)

    def writer(self, q: np.ndarray, v: np.ndarray) -> Callable[[], None]:
        """Make the function that gives pybullet the state which these arrays then hold."""
        body, client, joints, floats = self.id, self._client_id, self._joints, self.floats
        places, rates = q[7 * floats :], v[6 * floats :]
        # Between two steps numpy's code leaves the processor's cache, so memoryviews are quicker.
        position, orientation, velocity, spin = q[:3].data, q[3:7].data, v[:3].data, v[3:6].data
        by_joint, rates_by_joint = places[:, None].data, rates[:, None].data
        is_plain = not (self._geared or self._spherical)

        def write() -> None:
            """The base comes last, as placing it updates all links' bounding boxes."""
            if record := self.client.record:
                record.last_writer = None
            if joints and is_plain:
                p.resetJointStatesMultiDof(
                    body, joints, by_joint.tolist(), rates_by_joint.tolist(), client
                )
            elif joints:
                positions = self._by_joint((places / self._place_scales).tolist(), 0)
                velocities = self._by_joint((rates / self._rate_scales).tolist(), 1)
                p.resetJointStatesMultiDof(body, joints, positions, velocities, client)
            if floats:
                p.resetBasePositionAndOrientation(
                    body, position.tolist(), orientation.tolist(), client
                )
                p.resetBaseVelocity(body, velocity.tolist(), spin.tolist(), client)

        return write

    def _by_joint(self, values: list[float], kind: int) -> list[tuple[float, ...]]:
        """Group the joints' positions (kind 0) or velocities (kind 1)."""
        rest = iter(values)
        return [tuple(islice(rest, sizes[kind])) for sizes in self._sizes]


def _scale_end(values: list[float], scales: list[float], power: int) -> None:
    for index, scale in enumerate(scales, len(values) - len(scales)):
        values[index] *= scale**power
