"""Reads a link's shapes out of the file that saveBullet writes."""

from collections.abc import Iterator

import numpy as np

from ...model import forms
from ...model.arrays import Array
from ...model.forms import Form
from ...model.solids import Pose, perpendiculars
from . import building
from .fields import read_field
from .originals import true_sheet
from .shape_info import ShapeInfo
from .world_file import WorldFile

# Bullet's BroadphaseNativeTypes
_BOX, _HULL, _SPHERE, _SPHERES, _CAPSULE, _CYLINDER = 0, 4, 8, 9, 10, 13
_MESH, _TERRAIN, _PLANE, _COMPOUND = 21, 24, 28, 31

_POINT = np.dtype(("<f8", 4))
_TRIANGLE = np.dtype(("<i4", 3))
_CHILD = np.dtype([("rows", "<f4", (3, 4)), ("origin", "<f4", 4), ("shape", "<u8"), ("", "V8")])
_BALL = np.dtype([("centre", "<f4", 4), ("radius", "<f4")])
_ORIGIN = Pose(np.eye(3), np.zeros(3))


class SavedLink:
    def __init__(self, file: WorldFile, info: ShapeInfo) -> None:
        self._file, self._info = file, info

    def forms(self, shape: int, pose: Pose = _ORIGIN) -> Iterator[Form]:
        (kind,) = self._file.unpack(shape, "<8xi")
        if kind == _COMPOUND:
            children, count = self._file.unpack(shape, "<16xQi")
            for child in self._file.array(children, _CHILD, count):
                inner = self._info.double_pose(child["rows"][:, :3], child["origin"][:3])
                yield from self.forms(int(child["shape"]), pose.compose(inner))
        else:
            yield self._leaf(kind, shape, self._info.listed_pose(pose))

    def _leaf(self, kind: int, shape: int, pose: Pose) -> Form:
        if kind == _TERRAIN:
            return read_field(self._info.client, self._info.link, pose, self._info.given)
        if kind == _MESH:
            return self._mesh(shape, pose)
        if kind == _HULL:
            *scale, points, count = self._file.unpack(shape, "<16x3f36xQi")
            vertices = self._file.array(points, _POINT, count)[:, :3] * self._info.doubles(scale)
            return self._info.hull_at(pose, vertices)
        if kind == _SPHERES:
            return self._swept_sphere(shape, pose)
        if kind in (_PLANE, _BOX, _SPHERE, _CAPSULE, _CYLINDER):
            return self._primitive(kind, shape, pose)
        raise building.Unreadable

    def _primitive(self, kind: int, shape: int, pose: Pose) -> Form:
        numbers = self._file.unpack(shape, "<16x3f4x3f4xf")
        scale, margin = self._info.doubles(numbers[:3]), float(self._info.doubles(numbers[6:])[0])
        if kind == _PLANE:  # In place of a size and a margin, it has a normal and an offset.
            normal = self._info.doubles(numbers[3:6])
            return building.half_space(Pose(pose.rotation, pose.apply(margin * normal)), normal)
        # Only boxes and cylinders are stored less their margin.
        half = self._info.doubles(numbers[3:6], margin if kind in (_BOX, _CYLINDER) else 0.0)
        if kind == _BOX:
            return building.box(pose, 2 * half)
        if kind == _SPHERE:
            return building.rounded(forms.BALL, pose, half[0] * scale[0])
        (axis,) = self._file.unpack(shape, "<56xi")
        along = Pose(np.roll(pose.rotation, 2 - axis, axis=1), pose.position)
        form = forms.CAPSULE if kind == _CAPSULE else forms.DRUM
        return building.rounded(form, along, half[1 if axis == 0 else 0], 2 * half[axis])

    def _swept_sphere(self, shape: int, pose: Pose) -> Form:
        """MJCF's capsule from one point to another is the hull of two balls."""
        *scale, address, count = self._file.unpack(shape, "<16x3f28xQi")
        balls = self._file.array(address, _BALL, count)
        if count != 2 or np.ptp(balls["radius"]) or scale != [1.0] * 3:
            raise building.Unreadable
        start, end = (self._info.doubles(ball["centre"][:3]) for ball in balls)
        length = float(np.linalg.norm(end - start))
        axis: Array = (end - start) / length if length else np.array([0.0, 0.0, 1.0])
        inner = Pose(np.vstack([perpendiculars(axis), axis]).T, (start + end) / 2)
        radius = self._info.doubles(balls["radius"])[0]
        return building.rounded(forms.CAPSULE, pose.compose(inner), radius, length)

    def _mesh(self, shape: int, pose: Pose) -> Form:
        part, *scale, parts = self._file.unpack(shape, "<16xQ3f4xi")
        if parts != 1:
            raise building.Unreadable
        points, indices, triangle_count, point_count = self._file.unpack(part, "<8xQQ24xii")
        building.require_room(triangle_count)
        vertices = self._file.array(points, _POINT, point_count)[:, :3] * self._info.doubles(scale)
        triangles = self._file.array(indices, _TRIANGLE, triangle_count)
        return true_sheet(pose, vertices, triangles, self._info.points_at(pose))
