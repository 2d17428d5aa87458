"""The gap between two shapes, or a shape and the floor, at each instant of a run.

It is exact for a sphere, for a shape over a plane or over one face of a box, and for boxes that
overlap. Elsewhere it is known between two bounds, of which a check takes the more lenient.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from .grounds import Ground
from .shapes import Box, Cylinder, Shape, Sphere


@dataclass(frozen=True)
class Solid:
    """A shape in motion. Arrays are by time."""

    shape: Shape
    centres: np.ndarray
    rotations: np.ndarray
    velocities: np.ndarray
    spins: np.ndarray  # in the world's axes

    def at(self, times: np.ndarray) -> "Solid":
        arrays = self.centres, self.rotations, self.velocities, self.spins
        return Solid(self.shape, *(each[times] for each in arrays))

    def coasted(self, seconds: float) -> "Solid":
        """Where it would be, if nothing acted on it."""
        turned = Rotation.from_rotvec(seconds * self.turning).as_matrix() @ self.rotations
        return replace(self, centres=self.centres + seconds * self.velocities, rotations=turned)

    @cached_property
    def turning(self) -> np.ndarray:
        """The part of its spin that moves its surface to other places."""
        if isinstance(self.shape, Cylinder):
            axes = self.rotations[:, :, 2]
            return self.spins - axes * (self.spins * axes).sum(axis=1, keepdims=True)
        return self.spins * isinstance(self.shape, Box)

    @cached_property
    def speeds(self) -> np.ndarray:
        """No part of its surface moves faster."""
        turning = np.linalg.norm(self.turning, axis=1)
        return np.linalg.norm(self.velocities, axis=1) + turning * self.shape.bound

    def reach(self, directions: np.ndarray) -> np.ndarray:
        """How far it extends from its centre, along directions that are by time."""
        local = directions @ self.rotations
        return (self.shape.support(local) * local).sum(axis=-1)

    def support(self, directions: np.ndarray) -> np.ndarray:
        local = self.shape.support(directions @ self.rotations)
        return self.centres[:, None] + local @ self.rotations.swapaxes(1, 2)

    def distance(self, points: np.ndarray) -> np.ndarray:
        return self.shape.distance((points - self.centres[:, None]) @ self.rotations)

    def outline(self) -> np.ndarray:
        return self.centres[:, None] + self.shape.outline(self.rotations)


class Gap(NamedTuple):
    """By time. An overlap is negative."""

    least: np.ndarray
    most: np.ndarray
    is_flat: np.ndarray  # The nearest point of one shape is over a flat face of the other.


def gap(one: Solid, other: Solid | Ground, horizon: np.ndarray | float = np.inf) -> Gap:
    """Where the gap is beyond the horizon, `most` may be infinite."""
    if isinstance(other, Ground):
        return _to_floor(one, other)
    least = np.maximum(_from_centre(one, other), _from_centre(other, one))
    found = Gap(least, np.full_like(least, np.inf), np.zeros(len(least), bool))
    horizon = np.broadcast_to(horizon, least.shape)
    for box, shape in ((other, one), (one, other)):
        times = np.flatnonzero((least < horizon) & ~found.is_flat)
        if isinstance(box.shape, Box) and len(times):
            apart, is_flat = _over_faces(shape.at(times), box.at(times), box.shape)
            least[times], flat = np.maximum(least[times], apart), times[is_flat]
            found.most[flat], found.is_flat[flat] = apart[is_flat], True
    if len(times := np.flatnonzero((least < horizon) & ~found.is_flat)):
        low, found.most[times] = _at_edges(one.at(times), other.at(times))
        least[times] = np.maximum(least[times], low)
    return found


def _to_floor(solid: Solid, ground: Ground) -> Gap:
    count = len(solid.centres)
    if ground.normal is not None:
        exact = ground.gaps(solid.centres) - solid.reach(ground.normal[None])[:, 0]
        return Gap(exact, exact, np.ones(count, bool))
    most = ground.gaps(solid.outline()).min(axis=1)
    return Gap(most - solid.shape.spacing * np.sin(ground.steepest), most, np.zeros(count, bool))


def _from_centre(one: Solid, other: Solid) -> np.ndarray:
    return other.distance(one.centres[:, None])[:, 0] - one.shape.bound


def _over_faces(solid: Solid, box: Solid, shape: Box) -> tuple[np.ndarray, np.ndarray]:
    """The widest gap along the box's axes, and whether the nearest point is over that face."""
    axes, times = box.rotations.swapaxes(1, 2), np.arange(len(box.centres))
    offsets = (axes @ (solid.centres - box.centres)[..., None])[..., 0]
    apart = np.abs(offsets) - solid.reach(axes) - shape.half
    face = apart.argmax(axis=1)
    inward = -np.sign(offsets[times, face, None]) * axes[times, face]
    nearest = box.distance(solid.support(inward[:, None]))[:, 0]
    return apart[times, face], np.abs(nearest - apart[times, face]) < 1e-9 * shape.bound


def _at_edges(one: Solid, other: Solid) -> tuple[np.ndarray, np.ndarray]:
    for ball, rest in ((one, other), (other, one)):
        if isinstance(ball.shape, Sphere):
            return (exact := _from_centre(ball, rest)), exact
    if isinstance(one.shape, Box) and isinstance(other.shape, Box):
        apart = _between_boxes(one, other)
        return apart, np.where(apart > 0, np.inf, apart)
    most = np.minimum(
        *(a.distance(b.outline()).min(axis=1) for a, b in ((one, other), (other, one)))
    )
    spacing = max(x.shape.spacing for x in (one, other) if isinstance(x.shape, Cylinder))
    return most - spacing, most


def _between_boxes(one: Solid, other: Solid) -> np.ndarray:
    """The widest gap along the 15 axes that can separate two boxes."""
    own, others = one.rotations.swapaxes(1, 2), other.rotations.swapaxes(1, 2)
    crossed = np.cross(own[:, :, None], others[:, None]).reshape(-1, 9, 3)
    axes = np.concatenate([own, others, crossed], axis=1)
    lengths = np.linalg.norm(axes, axis=2)
    axes /= np.maximum(lengths, 1e-9)[..., None]
    offsets = np.abs(axes @ (one.centres - other.centres)[..., None])[..., 0]
    apart = offsets - one.reach(axes) - other.reach(axes)
    return np.where(lengths > 1e-9, apart, -np.inf).max(axis=1)
