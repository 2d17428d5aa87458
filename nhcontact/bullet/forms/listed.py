"""Reads a link's shapes through pybullet's getters, which is quick, where they report enough."""

from functools import lru_cache

import numpy as np

from ...model import forms
from ...model.arrays import Array
from ...model.forms import Form
from ..collision_shapes import mass_offset, pose_of
from ..stock import p
from . import building
from .fields import read_field
from .shape_info import ShapeInfo


def listed_forms(info: ShapeInfo) -> list[Form] | None:
    """Return None if the getters do not determine the shapes."""
    if not info.is_listed_whole:
        return None
    if not info.entries:
        return _unlisted(info)
    meshes = _meshes(info) if any(entry[2] == p.GEOM_MESH for entry in info.entries) else []
    if meshes is None:
        return None
    return [_primitive(*x[2:4], *x[5:7]) for x in info.entries if x[2] != p.GEOM_MESH] + meshes


def _unlisted(info: ShapeInfo) -> list[Form]:
    """The link has no shape, or a height field, which Bullet always puts at the link's frame."""
    low, high = np.array(p.getAABB(*info.link, info.client))
    margin = p.getDynamicsInfo(*info.link, info.client)[11]
    if not info.given and np.abs(high - low).max() <= 4 * margin:
        return []
    pose = mass_offset(info.client, *info.link).inverse()
    return [read_field(info.client, info.link, pose, info.given)]


@lru_cache(maxsize=64)  # Programs load the same floor and boxes for every episode.
def _primitive(geometry: int, size: tuple, position: tuple, turn: tuple) -> Form:
    pose = pose_of(position, turn)
    if geometry == p.GEOM_BOX:
        return building.box(pose, np.array(size))
    if geometry == p.GEOM_PLANE:
        return building.half_space(pose, np.array(size))
    if geometry == p.GEOM_SPHERE:
        return building.rounded(forms.BALL, pose, size[0])
    kind = forms.CAPSULE if geometry == p.GEOM_CAPSULE else forms.DRUM
    return building.rounded(kind, pose, size[1], size[0])


def _meshes(info: ShapeInfo) -> list[Form] | None:
    entries, poses = info.entries, info.poses
    left = len(_vertices(info))
    if not left:
        return _given_sheet(info)
    # An index picks one child of a compound, and the same again within that child. So it gives
    # one hull at most, and they are all there if no vertex is left over.
    hulls: list[tuple[int, Array]] = []
    is_lone = len(entries) == 1
    for index in range(left if is_lone else len(entries)):
        listed = 0 if is_lone else index
        if left and entries[listed][2] == p.GEOM_MESH:
            if not len(vertices := _vertices(info, index)):
                return None
            hulls.append((listed, poses[listed].inverse().apply(vertices)))
            left -= len(vertices)
    if left or len(hulls) < sum(entry[2] == p.GEOM_MESH for entry in entries):
        return None
    return [info.hull_at(poses[k], vertices) for k, vertices in hulls]


def _vertices(info: ShapeInfo, index: int = -1) -> Array:
    return np.array(p.getMeshData(*info.link, index, physicsClientId=info.client)[1])


def _given_sheet(info: ShapeInfo) -> list[Form] | None:
    indices = info.given.get("indices", ())
    if len(info.entries) > 1 or np.ndim(indices) != 1 or "fileName" in info.given:
        return None
    vertices = info.points_at(info.poses[0])
    numbers = np.asarray(indices).astype(np.int64)
    triangles = numbers[: len(numbers) // 3 * 3].reshape(-1, 3)
    if not len(triangles) or triangles.min() < 0 or triangles.max() >= len(vertices):
        return None
    return [building.sheet(info.poses[0], vertices, triangles)]
