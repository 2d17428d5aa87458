"""Apply joint torques through gears, and their opposites directly. coupling/mirrors says why."""

import numpy as np

from ...dynamics.workspace import Workspace
from ..atomic import call_into, remove_last
from ..stock import p

ZERO, UPRIGHT = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)
FAR = 1e9  # a target so distant that a gear saturates at its force limit


class BypassTorques:
    def __init__(self, client: int, space: Workspace, torques: np.ndarray) -> None:
        self._client, self._torques = client, torques
        self._joints = [
            (
                body.id,
                [(x.index, space.joints.dof(body.id, x.index), x.gearing) for x in body.joints],
            )
            for body in space.snapshot.bodies
            if body.joints and body.id not in space.snapshot.fittings
        ]
        self._gears: list[int] = []
        self._waiting: list[tuple[int, list[int], list[float]]] = []  # not yet used by a step

    def install(self) -> None:
        torques = self._torques.tolist()
        for body, own in self._joints if any(torques) else ():
            joints = [joint for joint, dof, _ in own if torques[dof]]
            values = [torques[dof] * gearing for _, dof, gearing in own if torques[dof]]
            if joints:
                self._apply(body, joints, [-value for value in values])
                self._waiting.append((body, joints, values))
            for k in range(0, len(joints), 2):
                self._add_gear(body, joints[k : k + 2], values[k : k + 2])

    def _apply(self, body: int, joints: list[int], torques: list[float]) -> None:
        zeros, mode = [0.0] * len(joints), p.TORQUE_CONTROL
        p.setJointMotorControlArray(
            body, joints, mode, zeros, zeros, torques, zeros, zeros, self._client
        )

    def _add_gear(self, body: int, joints: list[int], torques: list[float]) -> None:
        """One gear serves two joints, or has both its ends on a single joint."""
        client, torque = self._client, torques[0] * (0.5 if len(joints) == 1 else 1.0)
        ends = body, joints[0], body, joints[-1]
        frames = ZERO, ZERO, ZERO, UPRIGHT, UPRIGHT
        gear = call_into(self._gears, p.createConstraint, *ends, p.JOINT_GEAR, *frames, client)
        ratio, target = torques[-1] / torques[0], FAR if torque > 0.0 else -FAR
        p.changeConstraint(gear, ZERO, UPRIGHT, abs(torque), ratio, -1, target, 1.0, client)

    def note_step(self) -> None:
        """Note that Bullet's step has used up the applied torques."""
        self._waiting.clear()

    def remove(self) -> None:
        while self._gears:
            remove_last(self._gears, p.removeConstraint, self._client)
        while self._waiting:
            self._apply(*self._waiting.pop())
