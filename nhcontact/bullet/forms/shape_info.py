"""What pybullet's getters and the record report of a link's shapes, in double precision."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Array
from ...model.forms import Form
from ...model.solids import Pose
from ..client import Client
from ..collision_shapes import has_swept_sphere, is_made_by_program, mass_pose, pose_of
from ..record.record import Arguments
from ..stock import RIGID_BODY, LinkId, p
from .originals import NO_POINTS, given_points, listed_points, true_cylinder, true_hull

_SAME_POSE = 1e-6  # The largest error of a pose in single precision.
_NOISE = 1e-13  # the relative error of a size that is computed from bounds
_MOST_LISTED = 900  # shapes per link on macOS, which has the smallest buffer
_NO_FILE = b"unknown_file"
_SIZES = ("radius", "halfExtents", "planeNormal", "collisionFramePosition")


class ShapeInfo:
    """Make and use this within `quiet`: Bullet prints a line for a shape that it cannot list."""

    def __init__(self, client: Client, link: LinkId) -> None:
        self.client, self.link = client.id, link
        entry = client.record.bodies.get(link[0]) if client.record else None
        self.given: Arguments = entry.shapes.get(link[1], {}) if entry else {}
        self._source = entry.source if entry else None
        self.body_type = p.getDynamicsInfo(link[0], -1, client.id)[10]
        self.is_maximal = self.body_type == RIGID_BODY

    @cached_property
    def can_be_listed(self) -> bool:
        return not self.is_maximal and not has_swept_sphere(self.client, *self.link)

    @cached_property
    def entries(self) -> list[tuple]:
        """The link's entries in getCollisionShapeData, which leaves out a height field."""
        return list(p.getCollisionShapeData(*self.link, self.client)) if self.can_be_listed else []

    @property
    def is_listed_whole(self) -> bool:
        """pybullet omits distance fields, and the shapes that do not fit its buffer."""
        has_distance_field = self._source is not None and b"<cdf" in self._source.text
        return self.can_be_listed and len(self.entries) < _MOST_LISTED and not has_distance_field

    @cached_property
    def poses(self) -> list[Pose]:
        return [pose_of(*entry[5:7]) for entry in self.entries]

    def hull_at(self, pose: Pose, vertices: Array) -> Form:
        """Bullet lists the prism that it makes of a cylinder as a mesh without a file."""
        names = {entry[4] for entry in self._meshes_at(pose)}
        may_be_prism = (not names or _NO_FILE in names) and not is_made_by_program(
            self.client, self.link[0]
        )
        drum = true_cylinder(pose, vertices, self._source) if may_be_prism else None
        return drum or true_hull(pose, vertices, self.points_at(pose))

    def points_at(self, pose: Pose) -> Array:
        """The original points of the meshes at a pose, as far as they are known."""
        if self.given:
            return self._given_points
        return np.vstack([NO_POINTS, *map(listed_points, self._meshes_at(pose))])

    def listed_pose(self, rough: Pose) -> Pose:
        gaps = self._gaps(rough)
        return self.poses[gaps.argmin()] if (gaps < _SAME_POSE).any() else rough

    def doubles(self, singles: Any, plus: float = 0.0) -> Array:
        """Recover the doubles that some single-precision numbers came from, with `plus` added.

        Each is a known number that rounds to it, or else the shortest decimal that does.
        """
        found = []
        for single in np.asarray(singles, np.float32):
            decimal = float(str(single)) + plus
            matches = self._numbers[(self._numbers - plus).astype(np.float32) == single]
            is_other = len(matches) and abs(matches[0] - decimal) > _NOISE * abs(decimal)
            found.append(matches[0] if is_other else decimal)
        return np.array(found)

    def double_pose(self, rows: np.ndarray, origin: np.ndarray) -> Pose:
        left, _, right = np.linalg.svd(self.doubles(rows.ravel()).reshape(3, 3))
        return Pose(left @ right, self.doubles(origin))

    def _meshes_at(self, pose: Pose) -> list[tuple]:
        here = (self.entries[k] for k in np.flatnonzero(self._gaps(pose) < _SAME_POSE))
        return [entry for entry in here if entry[2] == p.GEOM_MESH]

    def _gaps(self, pose: Pose) -> Array:
        """The relative distance from a pose to each listed pose."""
        numbers = np.append(*pose)
        return np.abs(self._pose_table - numbers).max(axis=1) / np.abs(numbers).max()

    @cached_property
    def _pose_table(self) -> Array:
        return np.reshape([np.append(*pose) for pose in self.poses], (-1, 12))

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
            if np.shape(turn := part.get("collisionFrameOrientation", ())) == (4,):
                yield p.getMatrixFromQuaternion(turn)
        # A lone box or cylinder fills its bounds.
        spread = np.abs(mass_pose(self.client, *self.link).rotation)
        low, high = np.array(p.getAABB(*self.link, self.client))
        if self.is_maximal and abs(np.linalg.det(spread)) > 1e-3 and high.max() < 1e15:
            yield np.linalg.solve(spread, (high - low) / 2)
