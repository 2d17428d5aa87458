"""Each ground builds itself in pybullet, and measures gaps with geometry of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data

from .parts import Triple, Z
from .scenario import LEG, PERIOD, Dice, Scenario
from .shapes import Box
from .workshop import TRACK


@dataclass(frozen=True)
class Block:
    """A fixed box that stands upright. Half of it is below the floor."""

    box: Box
    centre: Triple
    yaw: float = 0.0

    @property
    def rotation(self) -> np.ndarray:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])

    def build(self) -> int:
        shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=self.box.half)
        turn = p.getQuaternionFromEuler((0, 0, self.yaw))
        return p.createMultiBody(0, shape, -1, self.centre, turn)

    def heights(self, points: np.ndarray, within: float) -> np.ndarray:
        x, y, _ = np.abs((points - self.centre) @ self.rotation).T - within
        length, width, height = self.box.half
        return np.where((x <= length) & (y <= width), self.centre[2] + height, -math.inf)


class Ground:
    """The floor z = 0, as `plane.urdf`, and any blocks on it."""

    normal: np.ndarray | None = np.array(Z)  # if the floor is a plane
    steepest = 0.0  # the largest angle between the floor's normal and the vertical
    reach = 14.0  # from the origin to its nearest end

    def __init__(self, blocks: Sequence[Block] = ()) -> None:
        self.blocks = blocks

    def build(self) -> list[int]:
        floor = p.loadURDF(str(Path(pybullet_data.getDataPath(), "plane.urdf")))
        return [floor, *(block.build() for block in self.blocks)]

    def gaps(self, points: np.ndarray) -> np.ndarray:
        """Return the distance of each point above the floor."""
        return points @ self.normal

    def heights(self, points: np.ndarray, within: float = 0.0) -> np.ndarray:
        """Of the floor below each point, or of a block that is so near in plan."""
        floor = points[:, 2] - self.gaps(points) / math.cos(self.steepest)
        return np.max([floor, *(block.heights(points, within) for block in self.blocks)], axis=0)


class Plane(Ground):
    reach = math.inf

    def build(self) -> list[int]:
        return [p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))]


class Slope(Ground):
    def __init__(self, dice: Dice) -> None:
        super().__init__()
        self.steepest, bearing = dice.between(0.03, 0.3), dice.between(0, 2 * math.pi)
        self._turn = p.getQuaternionFromEuler((0, self.steepest, bearing))
        self.normal = np.array(p.getMatrixFromQuaternion(self._turn))[2::3]

    def build(self) -> list[int]:
        path = Path(pybullet_data.getDataPath(), "plane.urdf")
        return [p.loadURDF(str(path), baseOrientation=self._turn)]


class Hills(Ground):
    """A height field. Each cell is split along the diagonal that avoids its first corner."""

    SIDE = 33
    normal = None

    def __init__(self, dice: Dice, reach: float) -> None:
        super().__init__()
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
        heights, slopes = self._below(points)
        return (points[..., 2] - heights) / np.sqrt(1 + slopes)

    def heights(self, points: np.ndarray, within: float = 0.0) -> np.ndarray:
        return self._below(points)[0]

    def _below(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The height, and the square of the slope."""
        place = np.clip((points[..., :2] + self.reach) / self._cell, 0, self.SIDE - 1 - 1e-9)
        (i, j), (u, v) = np.moveaxis(place.astype(int), -1, 0), np.moveaxis(place % 1, -1, 0)
        z, far = self._heights, (u + v > 1).astype(int)
        along_x, along_y = z[i + 1, j + far] - z[i, j + far], z[i + far, j + 1] - z[i + far, j]
        height = z[i + far, j + far] + (u - far) * along_x + (v - far) * along_y
        return height, (along_x**2 + along_y**2) / self._cell**2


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


def _kerbs(dice: Dice, size: float, radius: float) -> list[Block]:
    """Low bars that lie askew on the floor, before and behind the front wheels."""
    bar, yaw = Box((0.1 * size, 3 * size, dice.between(0.1, 0.5) * radius)), dice.between(-0.3, 0.3)
    return [Block(bar, (x * size, 0.0, 0.0), yaw) for x in (-2.0, -1.0, 0.0, 0.9, 2.0)]


def _stairs(dice: Dice, size: float, radius: float) -> list[Block]:
    """Four steps, a little askew: steep ones down from under the robot, or low ones up ahead."""
    going, yaw, half = dice.between(0.3, 1) * size, dice.between(-0.2, 0.2), 3 * size
    if dice.sometimes(0.7, True, False):
        rise = dice.between(0.5, 2) * radius
        steps = [(0.6 * size + k * going - half, (4 - k) * rise) for k in range(4)]
    else:
        rise = dice.between(0.2, 0.8) * radius
        steps = [(0.9 * size + k * going + half, (k + 1) * rise) for k in range(4)]
    return [Block(Box((half, half, top)), (x, 0.0, 0.0), yaw) for x, top in steps]


def _rails(dice: Dice, size: float, radius: float) -> list[Block]:
    """They lie under the treads, and leave flanges some play."""
    rail = Box((dice.between(2, 8) * size, 0.1 * radius, 0.5 * radius))
    return [Block(rail, (0.0, side * TRACK * size / 2, 0.0)) for side in (1, -1)]


_BLOCKS = {"kerbs": _kerbs, "stairs": _stairs, "rails": _rails}


def ground_of(scenario: Scenario) -> Ground:
    dice, kind = Dice(scenario.seed, "ground"), scenario.ground
    if kind in ("hills", "mesh"):
        room = (5 if scenario.seconds else 3) * scenario.size
        reach = room + scenario.top_speed * min(PERIOD * scenario.periods, LEG)
        return Hills(dice, reach) if kind == "hills" else Mesh(dice, reach)
    if kind in _BLOCKS:
        return Ground(_BLOCKS[kind](dice, scenario.size, scenario.wheel_radius))
    return Slope(dice) if kind == "slope" else Plane() if kind == "plane" else Ground()


def walls_of(scenario: Scenario, bounds: np.ndarray) -> list[Block]:
    """Walls that just clear the box between two corners."""
    dice, size = Dice(scenario.seed, "walls"), scenario.size
    askew = dice.between(-0.6, 0.6)
    bearings = {
        "none": (),
        "ahead": (askew,),
        "funnel": (1.2 + askew / 3, -1.2 + askew / 3),
        "pen": tuple(askew / 3 + k * math.pi / 2 for k in range(4)),
    }
    wall, walls = Box((size / 2, 10 * size, 5 * size)), []
    for yaw in bearings[scenario.walls]:
        normal = np.array([math.cos(yaw), math.sin(yaw), 0.0])
        x, y, _ = ((bounds * normal).max(axis=0).sum() + 0.55 * size) * normal
        walls.append(Block(wall, (x, y, 0.0), yaw))
    return walls
