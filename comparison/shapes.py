"""Collision shapes: as a URDF writes them, and as geometry with which to measure a gap.

Each shape is centred on its own origin, and gives:
- `gyration`, the principal inertias of a unit mass;
- `support`, its furthest point along each of some unit directions;
- `distance`, from its surface to points, which is negative within it;
- `outline`, points of its surface for each rotation, of which `fine` gives ten times as many each
  way. Wherever it can touch, one of the coarse ones is within `spacing`.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

MARGIN = 1e-3  # m: how far a collision shape of pybullet's may reach beyond the true one


def words(*numbers: float) -> str:
    return " ".join(repr(float(number)) for number in numbers)


@dataclass(frozen=True)
class Box:
    half: tuple[float, float, float]

    @property
    def bound(self) -> float:
        return math.hypot(*self.half)

    @property
    def spacing(self) -> float:
        return self.bound / 4

    def geometry(self) -> str:
        return f'<box size="{words(*2 * np.array(self.half))}"/>'

    def gyration(self) -> np.ndarray:
        squares = np.square(self.half)
        return (squares.sum() - squares) / 3

    def support(self, directions: np.ndarray) -> np.ndarray:
        return np.sign(directions) * self.half

    def distance(self, points: np.ndarray) -> np.ndarray:
        return _from_slabs(*(np.abs(points[..., k]) - self.half[k] for k in range(3)))

    def outline(self, rotations: np.ndarray, fine: bool = False) -> np.ndarray:
        return (_cube(41 if fine else 5) * self.half) @ rotations.swapaxes(1, 2)


@dataclass(frozen=True)
class Cylinder:
    """Its axis is z."""

    radius: float
    width: float

    @property
    def bound(self) -> float:
        return math.hypot(self.radius, self.width / 2)

    @property
    def spacing(self) -> float:
        return math.hypot(self.radius * math.pi / 72, self.width / 4)

    def geometry(self) -> str:
        return f'<cylinder radius="{words(self.radius)}" length="{words(self.width)}"/>'

    def gyration(self) -> np.ndarray:
        across = self.radius**2 / 4 + self.width**2 / 12
        return np.array([across, across, self.radius**2 / 2])

    def support(self, directions: np.ndarray) -> np.ndarray:
        x, y, z = np.moveaxis(directions, -1, 0)
        scale = self.radius / np.maximum(np.hypot(x, y), 1e-100)
        return np.stack([scale * x, scale * y, self.width / 2 * np.sign(z)], axis=-1)

    def distance(self, points: np.ndarray) -> np.ndarray:
        x, y, z = np.moveaxis(points, -1, 0)
        return _from_slabs(np.sqrt(x * x + y * y) - self.radius, np.abs(z) - self.width / 2)

    def outline(self, rotations: np.ndarray, fine: bool = False) -> np.ndarray:
        rings = _rings(720, 21) if fine else _rings(72, 3)
        return (rings * (self.radius, self.radius, self.width / 2)) @ rotations.swapaxes(1, 2)


@dataclass(frozen=True)
class Sphere:
    radius: float

    @property
    def bound(self) -> float:
        return self.radius

    @property
    def spacing(self) -> float:
        return 0.15 * self.radius

    def geometry(self) -> str:
        return f'<sphere radius="{words(self.radius)}"/>'

    def gyration(self) -> np.ndarray:
        return np.full(3, 0.4 * self.radius**2)

    def support(self, directions: np.ndarray) -> np.ndarray:
        return self.radius * directions

    def distance(self, points: np.ndarray) -> np.ndarray:
        return np.linalg.norm(points, axis=-1) - self.radius

    def outline(self, rotations: np.ndarray, fine: bool = False) -> np.ndarray:
        """The coarse one is its lower half, which is all that a floor can touch."""
        points = self.radius * (_cap(240, 121, math.pi) if fine else _cap(24, 13, 1.5))
        return np.broadcast_to(points, (len(rotations), *points.shape))


Shape = Box | Cylinder | Sphere


def _from_slabs(*beyond: np.ndarray) -> np.ndarray:
    """The signed distance, from how far a point is beyond each of some perpendicular limits."""
    outside = np.sqrt(sum(np.square(np.maximum(each, 0)) for each in beyond))
    return outside + np.minimum(np.maximum.reduce(beyond), 0)


@cache
def _cube(count: int) -> np.ndarray:
    grid = np.array(list(product(np.linspace(-1, 1, count), repeat=3)))
    return grid[np.abs(grid).max(axis=1) == 1]


@cache
def _rings(around: int, count: int) -> np.ndarray:
    angles, z = np.meshgrid(np.arange(around) * 2 * np.pi / around, np.linspace(-1, 1, count))
    return np.stack([np.cos(angles), np.sin(angles), z], axis=-1).reshape(-1, 3)


@cache
def _cap(around: int, count: int, angle: float) -> np.ndarray:
    ring = _rings(around, 1) * (1, 1, 0)
    tilts = np.linspace(0, angle, count)
    return np.vstack([np.sin(tilt) * ring - (0, 0, np.cos(tilt)) for tilt in tilts])
