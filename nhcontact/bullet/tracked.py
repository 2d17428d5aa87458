"""A pybullet body that a scene follows: its model, and its state on the way in and out."""

from itertools import islice

import numpy as np
import pybullet as p

from ..model import kinds
from ..model.bodies import SIZES
from ..model.snapshot import Anchor
from .client import Client
from .reader import read_body

DEFAULT_DAMPING = float(np.float32(0.04))  # Bullet's own constant is in single precision.
DEFAULT_CLAMP = 100.0
NO_CLAMP = 1e12


class TrackedBody:
    """Making one changes nothing in pybullet."""

    def __init__(self, client: Client, body: int) -> None:
        self.client, self.id, self._client_id = client, body, client.id
        self.driven = False
        self.reload()

    def reload(self) -> None:
        self.model = read_body(self.client, self.id)
        self._floating = self.model.floating
        self._links = list(self.model.links)
        self._dynamics = self._read_dynamics()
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

    def _read_dynamics(self) -> list[tuple]:
        """Each link's mass and inertia."""
        body, client = self.id, self._client_id
        return [p.getDynamicsInfo(body, link, client)[:3:2] for link in self._links]

    def is_unchanged(self) -> bool:
        return self.client.is_marked(self.id) and self._read_dynamics() == self._dynamics

    def drive(self, driven: bool, keep_damping: bool) -> None:
        """Lift Bullet's velocity clamp and damping. Neither can be read, so defaults come back."""
        if driven != self.driven:
            changes = {"maxJointVelocity": NO_CLAMP if driven else DEFAULT_CLAMP}
            if not keep_damping:
                damping = 0.0 if driven else DEFAULT_DAMPING
                changes |= {"linearDamping": damping, "angularDamping": damping}
            p.changeDynamics(self.id, -1, physicsClientId=self._client_id, **changes)
            self.driven = driven

    def read_anchor(self) -> Anchor:
        body, client = self.id, self._client_id
        return Anchor(
            *p.getBasePositionAndOrientation(body, client), *p.getBaseVelocity(body, client)
        )

    def read_state(self, q: list[float], v: list[float]) -> None:
        """Append to q and v."""
        body, client = self.id, self._client_id
        if self._floating:
            position, orientation = p.getBasePositionAndOrientation(body, client)
            linear, angular = p.getBaseVelocity(body, client)
            q += position + orientation
            v += linear + angular
        if self._spherical:
            for state in p.getJointStatesMultiDof(body, self._joints, client):
                q += state[0]
                v += state[1]
        elif self._joints:
            for state in p.getJointStates(body, self._joints, client):
                q.append(state[0])
                v.append(state[1])
        if self._geared:
            _scale_end(q, self._place_scales, 1)
            _scale_end(v, self._rate_scales, 1)

    def read_outcome(self, v: list[float], torques: list[float]) -> None:
        """Append the velocities, and each dof's motor torque."""
        body, client = self.id, self._client_id
        if self._floating:
            linear, angular = p.getBaseVelocity(body, client)
            v += linear + angular
            torques += (0.0,) * 6
        if self._spherical:
            for state in p.getJointStatesMultiDof(body, self._joints, client):
                v += state[1]
                torques += state[3]
        elif self._joints:
            for state in p.getJointStates(body, self._joints, client):
                v.append(state[1])
                torques.append(state[3])
        if self._geared:
            _scale_end(v, self._rate_scales, 1)
            _scale_end(torques, self._rate_scales, -1)

    def write_state(self, q: list[float], v: list[float]) -> None:
        body, client, i, j = self.id, self._client_id, 0, 0
        if self._floating:
            p.resetBasePositionAndOrientation(body, q[:3], q[3:7], client)
            p.resetBaseVelocity(body, v[:3], v[3:6], client)
            i, j = 7, 6
        if self._joints:
            q, v = q[i:], v[j:]
            if self._geared:
                _scale_end(q, self._place_scales, -1)
                _scale_end(v, self._rate_scales, -1)
            positions, velocities = self._by_joint(q, 0), self._by_joint(v, 1)
            p.resetJointStatesMultiDof(body, self._joints, positions, velocities, client)

    def _by_joint(self, values: list[float], kind: int) -> list[tuple[float, ...]]:
        """Group the joints' positions (kind 0) or velocities (kind 1)."""
        if not self._spherical:
            return list(zip(values))
        rest = iter(values)
        return [tuple(islice(rest, sizes[kind])) for sizes in self._sizes]


def _scale_end(values: list[float], scales: list[float], power: int) -> None:
    for index, scale in enumerate(scales, len(values) - len(scales)):
        values[index] *= scale**power
