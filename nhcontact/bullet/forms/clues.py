"""What pybullet's getters and the record tell of a link's shapes, all in double precision."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Array
from ...model.solids import Pose
from ..client import Client
from ..collision_shapes import RIGID_BODY, has_swept_ball, mass_pose, pose_of
from ..record.record import Arguments
from ..stock import LinkId, p
from .originals import NO_POINTS, given_points, listed_points

_SAME_POSE = 1e-6  # Poses in single precision are no further off.
_SIZES = ("radius", "halfExtents", "planeNormal", "collisionFramePosition")


class Clues:
    """Make and use these within `quiet`: Bullet prints a line for a shape that it cannot list."""

    def __init__(self, client: Client, link: LinkId) -> None:
        self.client, self.link = client.id, link
        entry = client.record.bodies.get(link[0]) if client.record else None
        self.given: Arguments = entry.shapes.get(link[1], {}) if entry else {}
        self.body_type = p.getDynamicsInfo(link[0], -1, client.id)[10]
        self.is_maximal = self.body_type == RIGID_BODY

    @cached_property
    def can_be_listed(self) -> bool:
        return not self.is_maximal and not has_swept_ball(self.client, *self.link)

    @cached_property
    def entries(self) -> list[tuple]:
        """pybullet leaves out a height field."""
        return list(p.getCollisionShapeData(*self.link, self.client)) if self.can_be_listed else []

    @cached_property
    def poses(self) -> list[Pose]:
        return [pose_of(*entry[5:7]) for entry in self.entries]

    def points_of(self, entry: tuple) -> Array:
        """Those that a listed mesh was made from, if they are known."""
        return self._given_points if self.given else listed_points(entry)

    def points_at(self, pose: Pose) -> Array:
        """The same for all the meshes at one of `poses`."""
        if self.given:
            return self._given_points
        pairs = zip(self.entries, self.poses, strict=True)
        here = (listed_points(entry) for entry, each in pairs if _gap(each, pose) < _SAME_POSE)
        return np.vstack([NO_POINTS, *here])

    def listed_pose(self, rough: Pose) -> Pose:
        nearest = min(self.poses, key=lambda pose: _gap(pose, rough), default=rough)
        return nearest if _gap(nearest, rough) < _SAME_POSE else rough

    def sharp(self, singles: Any, plus: float = 0.0) -> Array:
        """Numbers in single precision as they were before, with `plus` added.

        Each is a known number that rounds to it, or else the shortest decimal that does.
        """
        found = []
        for single in np.asarray(singles, np.float32):
            matches = self._numbers[(self._numbers - plus).astype(np.float32) == single]
            found.append(matches[0] if len(matches) else float(str(single)) + plus)
        return np.array(found)

    def sharp_pose(self, rows: np.ndarray, origin: np.ndarray) -> Pose:
        left, _, right = np.linalg.svd(self.sharp(rows.ravel()).reshape(3, 3))
        return Pose(left @ right, self.sharp(origin))

    @cached_property
    def _parts(self) -> list[Arguments]:
        return self.given.get("parts", [self.given])

    @cached_property
    def _given_points(self) -> Array:
        return np.vstack([NO_POINTS, *map(given_points, self._parts)])

    @cached_property
    def _numbers(self) -> Array:
        return np.concatenate([np.zeros(1), *map(np.ravel, self._sizes())], dtype=float)

    def _sizes(self) -> Iterator[Any]:
        for entry in self.entries:
            yield from (entry[3], np.divide(entry[3], 2))
        for part in self._parts:
            yield from (part[name] for name in _SIZES if part.get(name) is not None)
            yield part.get("height", 1.0) / 2
            if np.shape(turn := part.get("collisionFrameOrientation")) == (4,):
                yield p.getMatrixFromQuaternion(turn)
        # A lone box or cylinder fills its bounds.
        spread = np.abs(mass_pose(self.client, *self.link).rotation)
        low, high = np.array(p.getAABB(*self.link, self.client))
        if self.is_maximal and abs(np.linalg.det(spread)) > 1e-3 and high.max() < 1e15:
            yield np.linalg.solve(spread, (high - low) / 2)


def _gap(one: Pose, other: Pose) -> float:
    shift = np.abs(one.position - other.position).max() / (1.0 + np.abs(one.position).max())
    return max(shift, np.abs(one.rotation - other.rotation).max())
