"""Collision shapes as plain geometry, and the frames that place them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

# How far a plane's normal may be from a direction and still bound it, in radians.
_FACING = 1e-6


class Pose(NamedTuple):
    """Where one frame is in another: x_outer = rotation @ x_inner + position."""

    rotation: np.ndarray
    position: np.ndarray

    def apply(self, points: np.ndarray) -> np.ndarray:
        return points @ self.rotation.T + self.position

    def compose(self, inner: Pose) -> Pose:
        return Pose(self.rotation @ inner.rotation, self.apply(inner.position))

    def inverse(self) -> Pose:
        return Pose(self.rotation.T, -self.position @ self.rotation)


@dataclass(frozen=True, eq=False)
class Solid:
    """The convex hull of `points`, swept by a disc about `axis` and by a ball.

    A sphere is one point and a ball, a capsule two points and a ball, a cylinder two points and
    a disc. A "plane" is the half space behind its one point, with `axis` as its normal. "bounds"
    is a box around shapes that pybullet does not reveal.
    """

    kind: Literal["box", "sphere", "capsule", "cylinder", "mesh", "plane", "bounds"]
    points: np.ndarray
    ball_radius: float = 0.0
    disc_radius: float = 0.0
    axis: np.ndarray = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))
    padding: float = 0.0  # that Bullet puts around it

    def moved(self, pose: Pose) -> Solid:
        """Return this solid in the outer frame of `pose`."""
        return replace(self, points=pose.apply(self.points), axis=pose.rotation @ self.axis)

    def extents(self, directions: np.ndarray) -> np.ndarray:
        """Return the largest value of direction . x over the solid, for each unit row."""
        along = directions @ self.axis
        across = np.linalg.norm(directions - np.outer(along, self.axis), axis=1)
        reach = (self.points @ directions.T).max(axis=0)
        if self.kind == "plane":
            return np.where((across < _FACING) & (along > 0), reach, math.inf)
        return reach + self.disc_radius * across + self.ball_radius

    def extent(self, direction: np.ndarray) -> float:
        return float(self.extents(direction[None])[0])

    def outline(self, direction: np.ndarray) -> np.ndarray:
        """Return `points`, each carried as far along a unit direction as the sweep allows."""
        across = direction - (direction @ self.axis) * self.axis
        length = np.linalg.norm(across)
        rim = self.disc_radius * across / length if length > 1e-9 else 0.0
        return self.points + rim + self.ball_radius * direction


@dataclass(frozen=True, eq=False)
class LinkShape:
    """One link of a body as it stands. All vectors and solids are in the world frame.

    The joint lies at the origin of `pose`, the link's URDF frame. `travel` is the distance
    between its limits, and infinite if it has none.
    """

    index: int
    name: str
    parent: int | None
    joint: Literal["base", "fixed", "revolute", "spherical", "sliding"]
    axis: np.ndarray
    travel: float
    pose: Pose
    solids: list[Solid]
    mass: float
    mass_centre: np.ndarray
    friction: float


def perpendiculars(axis: np.ndarray) -> np.ndarray:
    """Return two rows that complete a unit vector to an orthonormal basis."""
    x, y, z = axis.tolist()  # np.cross is slow for one vector.
    least = min(abs(x), abs(y), abs(z))
    a, b, c = (0.0, z, -y) if abs(x) == least else (-z, 0.0, x) if abs(y) == least else (y, -x, 0.0)
    size = math.sqrt(a * a + b * b + c * c) or math.nan
    a, b, c = a / size, b / size, c / size
    return np.array([(a, b, c), (y * c - z * b, z * a - x * c, x * b - y * a)])


def box_corners(size: np.ndarray) -> np.ndarray:
    """Return the corners of a box with these side lengths, centred on the origin."""
    return np.array(list(product((-0.5, 0.5), repeat=3))) * size


def axis_ends(length: float) -> np.ndarray:
    """Return the ends of a segment along z, centred on the origin."""
    return np.array([[0.0, 0.0, -length / 2], [0.0, 0.0, length / 2]])
