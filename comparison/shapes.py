"""Collision shapes: as a URDF writes them, and as points with which to measure a gap."""

from dataclasses import dataclass
from itertools import product

import numpy as np

_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
_RING = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), np.zeros_like(_ANGLES)])
_LOWER_HALF = np.vstack(
    [np.sin(tilt) * _RING[::3] - (0, 0, np.cos(tilt)) for tilt in np.linspace(0, 1.5, 13)]
)


def words(*numbers: float) -> str:
    return " ".join(repr(float(number)) for number in numbers)


@dataclass(frozen=True)
class Box:
    half: tuple[float, float, float]

    def geometry(self) -> str:
        return f'<box size="{words(*2 * np.array(self.half))}"/>'

    def gyration(self) -> np.ndarray:
        """The principal inertias of a unit mass."""
        squares = np.square(self.half)
        return (squares.sum() - squares) / 3

    def outline(self, rotations: np.ndarray) -> np.ndarray:
        """Points of the surface, from the centre, for each rotation."""
        grid = np.array(list(product(np.linspace(-1, 1, 5), repeat=3)))
        return (grid[np.abs(grid).max(axis=1) == 1] * self.half) @ rotations.swapaxes(1, 2)


@dataclass(frozen=True)
class Cylinder:
    """Its axis is z."""

    radius: float
    width: float

    def geometry(self) -> str:
        return f'<cylinder radius="{words(self.radius)}" length="{words(self.width)}"/>'

    def gyration(self) -> np.ndarray:
        across = self.radius**2 / 4 + self.width**2 / 12
        return np.array([across, across, self.radius**2 / 2])

    def tread(self, rotations: np.ndarray) -> np.ndarray:
        """The middle of the tyre, on which nhcontact rolls it."""
        return self.radius * _RING @ rotations.swapaxes(1, 2)

    def outline(self, rotations: np.ndarray) -> np.ndarray:
        tread, side = self.tread(rotations), self.width / 2 * rotations[:, None, :, 2]
        return np.concatenate([tread - side, tread, tread + side], axis=1)


@dataclass(frozen=True)
class Sphere:
    radius: float

    def geometry(self) -> str:
        return f'<sphere radius="{words(self.radius)}"/>'

    def gyration(self) -> np.ndarray:
        return np.full(3, 0.4 * self.radius**2)

    def outline(self, rotations: np.ndarray) -> np.ndarray:
        return np.broadcast_to(self.radius * _LOWER_HALF, (len(rotations), *_LOWER_HALF.shape))

    tread = outline


Shape = Box | Cylinder | Sphere
