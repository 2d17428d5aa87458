"""Forces and torques that a program applies for one step."""

from collections.abc import Callable, Sequence
from typing import Any

from ..stock import LinkId, p

Vector = Sequence[float]
NOTHING = (0.0, 0.0, 0.0)


class Pushes:
    """The calls since the last step. `accumulate` sums them by joint and by link."""

    def __init__(self, client: int) -> None:
        self._client = client
        self.on_joints: list[tuple[int, Sequence[Any], Sequence[Any]]] = []  # body, joints, torques
        self.on_links: list[tuple[int, int, Vector, Vector | None, int]] = []  # no point for torque
        self.opaque: list[tuple[int, Callable[[], object]]] = []  # a body, and the call to repeat
        self.torques: dict[LinkId, list[float]] = {}
        self.wrenches: dict[LinkId, list[float]] = {}  # force, and torque about the centre of mass

    def __bool__(self) -> bool:
        return bool(self.on_joints or self.on_links or self.opaque or self.wrenches or self.torques)

    def clear(self) -> None:
        self.on_joints, self.on_links, self.opaque = [], [], []
        self.torques, self.wrenches = {}, {}

    def accumulate(self) -> None:
        """Sum the calls. Do so before a body moves, as Bullet uses the pose at the call."""
        for body, joints, torques in self.on_joints:
            # Calls add up, but within one call a joint's last entry replaces the others.
            for joint, torque in dict(zip(map(int, joints), torques, strict=False)).items():
                total = self.torques.setdefault((body, joint), [0.0, 0.0, 0.0])
                for k, part in enumerate(torque if isinstance(torque, tuple) else (torque,)):
                    total[k] += float(part)
        for body, link, vector, point, frame in self.on_links:
            if pose := self._pose(body, link):
                wrench = _wrench(pose, vector, point, frame == p.LINK_FRAME)
                total = self.wrenches.setdefault((body, link), [0.0] * 6)
                total[:] = map(float.__add__, total, wrench)
        self.on_joints, self.on_links = [], []

    def forget(self, body: int) -> None:
        self.accumulate()
        self.opaque = [each for each in self.opaque if each[0] != body]
        for sums in (self.torques, self.wrenches):
            for link in [link for link in sums if link[0] == body]:
                del sums[link]

    def repeat(self, sign: float) -> None:
        """Apply the sums in Bullet again, or cancel them with a sign of -1."""
        client = self._client
        for (body, joint), torque in self.torques.items():
            count = 3 if torque[1] or torque[2] or self._is_spherical(body, joint) else 1
            force = [sign * part for part in torque[:count]]
            p.setJointMotorControlMultiDof(
                body, joint, p.TORQUE_CONTROL, force=force, physicsClientId=client
            )
        for (body, link), wrench in self.wrenches.items():
            if pose := self._pose(body, link):
                parts = [sign * part for part in wrench]
                p.applyExternalForce(body, link, parts[:3], pose[0], p.WORLD_FRAME, client)
                p.applyExternalTorque(body, link, parts[3:], p.WORLD_FRAME, client)
        for _, push in self.opaque if sign > 0.0 else ():
            push()

    def _is_spherical(self, body: int, joint: int) -> bool:
        return p.getJointInfo(body, joint, self._client)[2] == p.JOINT_SPHERICAL

    def _pose(self, body: int, link: int) -> tuple[Vector, Vector] | None:
        """Return None if there is no such link. pybullet accepts a force on it without an error."""
        try:
            if link < 0:
                return p.getBasePositionAndOrientation(body, self._client)
            return p.getLinkState(body, link, 0, 0, self._client)
        except p.error:
            return None


def _wrench(pose: Sequence[Vector], vector: Vector, point: Vector | None, local: bool) -> Vector:
    center, turn = pose[0], p.getMatrixFromQuaternion(pose[1])
    x, y, z = _turned(turn, vector) if local else map(float, vector)
    if point is None:
        return (*NOTHING, x, y, z)
    a, b, c = _turned(turn, point) if local else map(float.__sub__, map(float, point), center)
    return x, y, z, b * z - c * y, c * x - a * z, a * y - b * x


def _turned(matrix: Vector, vector: Vector) -> list[float]:
    x, y, z = map(float, vector)
    return [matrix[k] * x + matrix[k + 1] * y + matrix[k + 2] * z for k in (0, 3, 6)]
