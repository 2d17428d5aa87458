"""Each ground builds itself in pybullet, and measures gaps with geometry of its own."""

import math
from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data

from .scenario import PERIOD, Dice, Scenario


class Ground:
    """The floor z = 0, as `plane.urdf`."""

    steepest = 0.0  # the largest angle between a normal and the vertical
    reach = 14.0  # from the origin to its nearest end

    def build(self) -> list[int]:
        return [p.loadURDF(str(Path(pybullet_data.getDataPath(), "plane.urdf")))]

    def gaps(self, points: np.ndarray) -> np.ndarray:
        """Return the distance of each point above the ground."""
        return points[..., 2]


class Plane(Ground):
    reach = math.inf

    def build(self) -> list[int]:
        return [p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))]


class Slope(Ground):
    def __init__(self, dice: Dice) -> None:
        self.steepest, bearing = dice.between(0.03, 0.3), dice.between(0, 2 * math.pi)
        self._turn = p.getQuaternionFromEuler((0, self.steepest, bearing))
        self._normal = np.array(p.getMatrixFromQuaternion(self._turn))[2::3]

    def build(self) -> list[int]:
        path = Path(pybullet_data.getDataPath(), "plane.urdf")
        return [p.loadURDF(str(path), baseOrientation=self._turn)]

    def gaps(self, points: np.ndarray) -> np.ndarray:
        return points @ self._normal


class Kerbs(Ground):
    """Low bars that lie askew on the floor, before and behind the front wheels."""

    steepest = math.pi / 2

    def __init__(self, dice: Dice, size: float, radius: float) -> None:
        self._half = np.array([0.1 * size, 3 * size, dice.between(0.1, 0.5) * radius])
        self._yaw = dice.between(-0.3, 0.3)
        self._centres = [(x * size, 0.0, 0.0) for x in (-2.0, -1.0, 0.0, 0.9, 2.0)]

    def build(self) -> list[int]:
        bar = p.createCollisionShape(p.GEOM_BOX, halfExtents=self._half)
        turn = p.getQuaternionFromEuler((0, 0, self._yaw))
        return super().build() + [p.createMultiBody(0, bar, -1, at, turn) for at in self._centres]

    def gaps(self, points: np.ndarray) -> np.ndarray:
        cos, sin, gaps = math.cos(self._yaw), math.sin(self._yaw), points[..., 2]
        for centre in self._centres:
            local = (points - centre) @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
            beyond = np.abs(local) - self._half
            outside = np.linalg.norm(np.maximum(beyond, 0), axis=-1)
            gaps = np.minimum(gaps, outside + np.minimum(beyond.max(axis=-1), 0))
        return gaps


class Hills(Ground):
    """A height field. Each cell is split along the diagonal that avoids its first corner."""

    SIDE = 33

    def __init__(self, dice: Dice, reach: float) -> None:
        self.reach, self._cell = reach, 2 * reach / (self.SIDE - 1)
        rise = dice.between(0.02, 0.12) * self._cell
        heights = np.array([dice.between(-rise, rise) for _ in range(self.SIDE**2)])
        # pybullet centres a field on its mid-height.
        self._heights = (heights - (heights.min() + heights.max()) / 2).reshape(self.SIDE, -1)
        self.steepest = math.atan(2 * math.sqrt(2) * rise / self._cell)

    def build(self) -> list[int]:
        shape = p.createCollisionShape(
            p.GEOM_HEIGHTFIELD,
            meshScale=(self._cell, self._cell, 1),
            heightfieldData=self._heights.T.ravel().tolist(),
            numHeightfieldRows=self.SIDE,
            numHeightfieldColumns=self.SIDE,
        )
        return [p.createMultiBody(0, shape)]

    def gaps(self, points: np.ndarray) -> np.ndarray:
        place = np.clip((points[..., :2] + self.reach) / self._cell, 0, self.SIDE - 1 - 1e-9)
        (i, j), (u, v) = np.moveaxis(place.astype(int), -1, 0), np.moveaxis(place % 1, -1, 0)
        z, far = self._heights, (u + v > 1).astype(int)
        along_x, along_y = z[i + 1, j + far] - z[i, j + far], z[i + far, j + 1] - z[i + far, j]
        height = z[i + far, j + far] + (u - far) * along_x + (v - far) * along_y
        return (points[..., 2] - height) / np.sqrt(1 + (along_x**2 + along_y**2) / self._cell**2)


class Mesh(Hills):
    """The same hills as a concave mesh."""

    def build(self) -> list[int]:
        n, line = self.SIDE, np.linspace(-self.reach, self.reach, self.SIDE)
        vertices = np.stack([*np.meshgrid(line, line, indexing="ij"), self._heights], axis=-1)
        first = np.arange(n * n).reshape(n, n)[:-1, :-1].reshape(-1, 1)
        shape = p.createCollisionShape(
            p.GEOM_MESH,
            vertices=vertices.reshape(-1, 3).tolist(),
            indices=(first + np.array([0, n, 1, n, n + 1, 1])).ravel().tolist(),
        )
        return [p.createMultiBody(0, shape)]


def ground_of(scenario: Scenario) -> Ground:
    dice, kind = Dice(scenario.seed, "ground"), scenario.ground
    if kind in ("hills", "mesh"):
        reach = 3 * scenario.size + scenario.top_speed * PERIOD * scenario.periods
        return Hills(dice, reach) if kind == "hills" else Mesh(dice, reach)
    if kind == "kerbs":
        return Kerbs(dice, scenario.size, scenario.wheel_radius)
    return Slope(dice) if kind == "slope" else Plane() if kind == "plane" else Ground()
