"""Put a system's planned mirrors and feed-forward forces into Bullet for one step."""

import pybullet as p

from ..dynamics import layout
from ..dynamics.memory import dtype_of, offset_of
from ..dynamics.outside import FORCES_PER_MIRROR
from ..dynamics.workspace import Workspace
from .client import Client
from .tracked import NO_CLAMP

HELPER_MASS, HELPER_INERTIA = 1e12, 1e-12
ZERO, UPRIGHT = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)
NO_FORCES = (0.0,) * FORCES_PER_MIRROR


def _field(name: str) -> slice:
    start = offset_of(layout.Mirror, name) // 8
    return slice(start, start + dtype_of(layout.Mirror)[name].itemsize // 8)


KIND, LIMIT = _field("kind").start, _field("limit").start
PIVOT, OTHER_PIVOT, AXIS = _field("pivot"), _field("other_pivot"), _field("axis")
FRAME, OTHER_FRAME = _field("frame"), _field("other_frame")
POSITION, VELOCITY = _field("helper_position"), _field("helper_velocity")


def make_helper(client: Client) -> int:
    """An invisible body that collides with nothing."""
    helper = p.createMultiBody(HELPER_MASS, physicsClientId=client.id)
    p.changeDynamics(
        helper,
        -1,
        localInertiaDiagonal=(HELPER_INERTIA,) * 3,
        linearDamping=0.0,
        angularDamping=0.0,
        maxJointVelocity=NO_CLAMP,
        physicsClientId=client.id,
    )
    p.setCollisionFilterGroupMask(helper, -1, 0, 0, client.id)
    client.mark(helper)
    return helper


def remove_helper(client: Client, helper: int) -> None:
    if client.is_marked(helper):
        p.removeBody(helper, client.id)


class Mirrors:
    def __init__(self, client: Client, space: Workspace) -> None:
        self._client = client.id
        owners, touches = space.tree.owners, space.arrays["touches"]
        self._plans = (
            space.arrays["mirrors"].view("f8").reshape(-1, dtype_of(layout.Mirror).itemsize // 8)
        )
        self._wrenches = space.arrays["feed_forward"].view("f8").reshape(-1, 6)
        self._origins = space.tree.frames["origin"]
        self._ends = [(*owners[t["frame"]], *owners[t["ground_frame"]]) for t in touches]
        self._owners = owners
        self.helpers = [-1] * len(touches)
        self._constraints: list[int] = []
        self._fed: list[tuple] = []

    def install(self) -> None:
        for owner, wrench, origin in zip(
            self._owners, self._wrenches.tolist(), self._origins.tolist(), strict=True
        ):
            if any(wrench):
                self._push(owner, wrench, origin)
                self._fed.append((owner, wrench, origin))
        for plan, ends, helper in zip(self._plans.tolist(), self._ends, self.helpers, strict=True):
            if plan[KIND] == layout.NO_MIRROR:
                self._constraints.append(-1)
                continue
            constraint = self._create(plan, ends, helper)
            self._constraints.append(constraint)
            p.changeConstraint(constraint, maxForce=plan[LIMIT], physicsClientId=self._client)

    def _push(self, owner: tuple[int, int], wrench: list[float], origin: list[float]) -> None:
        p.applyExternalForce(*owner, wrench[:3], origin, p.WORLD_FRAME, self._client)
        p.applyExternalTorque(*owner, wrench[3:], p.WORLD_FRAME, self._client)

    def _create(self, plan: list[float], ends: tuple[int, ...], helper: int) -> int:
        client, kind = self._client, plan[KIND]
        if kind == layout.PIN_TO_WORLD:
            ends = (ends[0], ends[1], -1, -1)
        elif kind != layout.PIN_TO_GROUND:
            ends = (ends[0], ends[1], helper, -1)
            p.resetBasePositionAndOrientation(helper, plan[POSITION], UPRIGHT, client)
            p.resetBaseVelocity(helper, plan[VELOCITY], ZERO, client)
        pivots = plan[PIVOT], plan[OTHER_PIVOT]
        if kind == layout.SLIDER_TO_HELPER:
            frames = plan[FRAME], plan[OTHER_FRAME]
            return p.createConstraint(
                *ends, p.JOINT_PRISMATIC, plan[AXIS], *pivots, *frames, client
            )
        return p.createConstraint(
            *ends, p.JOINT_POINT2POINT, ZERO, *pivots, UPRIGHT, UPRIGHT, client
        )

    def read_forces(self, forces: list[float]) -> None:
        """Append each mirror's forces, after Bullet's step has used up the feed-forward."""
        self._fed.clear()
        for constraint in self._constraints:
            found = p.getConstraintState(constraint, self._client) if constraint >= 0 else ()
            forces += found
            forces += NO_FORCES[len(found) :]

    def remove(self) -> None:
        """Take everything back, however far the step got."""
        while self._constraints:
            constraint = self._constraints.pop()
            if constraint >= 0:
                p.removeConstraint(constraint, self._client)
        while self._fed:
            owner, wrench, origin = self._fed.pop()
            self._push(owner, [-entry for entry in wrench], origin)
