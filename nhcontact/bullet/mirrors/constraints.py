"""Put a system's planned mirrors and feed-forward forces into Bullet for one step.

Each such step uses up a constraint id for each contact. After about 40 hours of computing without a
`resetSimulation` the ids turn negative, which does no harm. After twice that they come round again,
and a constraint that the program has kept since then can no longer be changed or removed.
"""

from collections.abc import Sequence

import numpy as np

from ...dynamics.compiled.memory import dtype_of, offset_of
from ...dynamics.workspace import Workspace
from ...model.arrays import Triple
from ..atomic import call_into, remove_last
from ..client import Client
from ..stock import p
from . import plans
from .bypass_torques import BypassTorques
from .plans import FORCES_PER_MIRROR

ZERO, UPRIGHT = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)
NOTHING, NO_FORCES = [0.0] * 3, (0.0,) * FORCES_PER_MIRROR
NO_GEAR_OR_ERP = (0.0, -1, 1e32, -1.0)  # changeConstraint's own defaults

Floats = Sequence[float]


def _field(name: str, after: str = "kind") -> slice:
    """Where a field of a mirror lies, in floats from the start of another."""
    start = (offset_of(plans.Mirror, name) - offset_of(plans.Mirror, after)) // 8
    return slice(start, start + dtype_of(plans.Mirror)[name].itemsize // 8)


AXIS, FRAME, OTHER_FRAME, POSITION, VELOCITY = (
    _field(name, after="axis")
    for name in ("axis", "frame", "other_frame", "helper_position", "helper_velocity")
)


class Mirrors:
    """This runs in every step, so pybullet is called by position: keywords take twice as long."""

    def __init__(self, client: Client, space: Workspace, arrays: dict[str, np.ndarray]) -> None:
        planned, wrenches = arrays["mirrors"], arrays["feed_forward"]
        self._bypasses = BypassTorques(client.id, space, arrays["bypasses"])
        self._client, self._connection = client.id, client
        owners, touches = space.tree.owners, space.arrays["touches"]
        self._heads = _floats(planned, "kind", "other_pivot")
        self._tails = _floats(planned, "axis", "helper_velocity")
        self._ends = [owners[frame] for frame in touches["frame"][~touches["spare"]]]
        self._grounds, self._planned = owners, planned
        self._wrenches = wrenches.view("f8").reshape(-1, 3, 3)[1:]
        self._owners = owners[1:]
        self._constraints: list[int | None] = []  # After days of steps, ids wrap to negative.
        self._fed: list[tuple] = []

    def shift(self, by: Triple) -> None:
        """Translate all planned world positions. The ground must be at rest."""
        planned = self._planned
        planned["other_pivot"][planned["kind"] == plans.PIN_TO_WORLD] += by
        planned["helper_position"] += by
        self._wrenches[:, 2] += by

    def install(self) -> None:
        for fed in zip(self._owners, self._wrenches.tolist(), strict=False):
            self._push(*fed[0], *fed[1])
            self._fed.append(fed)
        self._bypasses.install()
        client, constraints = self._client, self._constraints
        for index, plan in enumerate(self._heads.tolist()):
            if plan[0] == plans.NO_MIRROR:
                constraints.append(None)
                continue
            other_pivot = plan[6:]
            constraint, frame = self._create(index, plan[0], int(plan[2]), plan[3:6], other_pivot)
            p.changeConstraint(constraint, other_pivot, frame, plan[1], *NO_GEAR_OR_ERP, client)

    def _push(self, body: int, link: int, force: Floats, torque: Floats, point: Floats) -> None:
        if force != NOTHING:
            p.applyExternalForce(body, link, force, point, p.WORLD_FRAME, self._client)
        if torque != NOTHING:
            p.applyExternalTorque(body, link, torque, p.WORLD_FRAME, self._client)

    def _create(
        self, index: int, kind: float, ground: int, pivot: Floats, other_pivot: Floats
    ) -> tuple[int, Floats]:
        """Return the new constraint, and its frame on the other body."""
        client, (body, link) = self._client, self._ends[index]
        other, other_link = self._grounds[ground]
        joint, axis, frame, other_frame = p.JOINT_POINT2POINT, ZERO, UPRIGHT, UPRIGHT
        if kind == plans.PIN_TO_WORLD:
            other = other_link = -1
        elif kind != plans.PIN_TO_GROUND:
            other, other_link = self._connection.helpers.lend(), -1
            tail = self._tails[index].tolist()
            p.resetBasePositionAndOrientation(other, tail[POSITION], UPRIGHT, client)
            p.resetBaseVelocity(other, tail[VELOCITY], ZERO, client)
            if kind == plans.SLIDER_TO_HELPER:
                joint, axis = p.JOINT_PRISMATIC, tail[AXIS]
                frame, other_frame = tail[FRAME], tail[OTHER_FRAME]
        constraint = call_into(
            self._constraints,
            p.createConstraint,
            body,
            link,
            other,
            other_link,
            joint,
            axis,
            pivot,
            other_pivot,
            frame,
            other_frame,
            client,
        )
        return constraint, other_frame

    def read_forces(self, forces: list[float]) -> None:
        """Append each mirror's forces, after Bullet's step has used up the feed-forward."""
        self._fed.clear()
        self._bypasses.note_step()
        for constraint in self._constraints:
            found = () if constraint is None else p.getConstraintState(constraint, self._client)
            forces += found
            forces += NO_FORCES[len(found) :]

    def remove(self) -> None:
        """Remove the constraints and undo unused forces, however far the step got."""
        self._bypasses.remove()
        while self._constraints:
            if self._constraints[-1] is None:
                self._constraints.pop()
            else:
                remove_last(self._constraints, p.removeConstraint, self._client)
        while self._fed:
            (body, link), (force, torque, point) = self._fed.pop()
            self._push(body, link, [-x for x in force], [-x for x in torque], point)


def _floats(planned: np.ndarray, first: str, last: str) -> np.ndarray:
    """A view of some adjoining fields, with a row for each mirror."""
    rows = planned.view("f8").reshape(-1, planned.itemsize // 8)
    return rows[:, _field(first).start : _field(last).stop]
