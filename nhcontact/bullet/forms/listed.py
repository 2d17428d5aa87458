"""Reads a link's shapes through pybullet's getters, which is quick, wherever they tell enough."""

from functools import lru_cache

import numpy as np

from ...model import forms
from ...model.arrays import Array
from ...model.forms import Form
from ..collision_shapes import mass_offset, pose_of
from ..stock import p
from . import building
from .clues import Clues
from .fields import read_field


def listed_forms(clues: Clues) -> list[Form] | None:
    """None if the getters leave something open."""
    if not clues.is_listed_whole:
        return None
    if not clues.entries:
        return _unlisted(clues)
    meshes = _meshes(clues) if any(entry[2] == p.GEOM_MESH for entry in clues.entries) else []
    if meshes is None:
        return None
    return [_primitive(*x[2:4], *x[5:7]) for x in clues.entries if x[2] != p.GEOM_MESH] + meshes


def _unlisted(clues: Clues) -> list[Form]:
    """No shape at all, or a height field. That lies at the link's frame, whatever was asked."""
    low, high = np.array(p.getAABB(*clues.link, clues.client))
    margin = p.getDynamicsInfo(*clues.link, clues.client)[11]
    if not clues.given and np.abs(high - low).max() <= 4 * margin:
        return []
    pose = mass_offset(clues.client, *clues.link).inverse()
    return [read_field(clues.client, clues.link, pose, clues.given)]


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


def _meshes(clues: Clues) -> list[Form] | None:
    entries, poses = clues.entries, clues.poses
    left = len(_vertices(clues))
    if not left:
        return _given_sheet(clues)
    # An index picks one child of a compound, and the same again within that child. So it gives
    # one hull at most, and they are all there if no vertex is left over.
    hulls: list[tuple[int, Array]] = []
    is_lone = len(entries) == 1
    for index in range(left if is_lone else len(entries)):
        listed = 0 if is_lone else index
        if left and entries[listed][2] == p.GEOM_MESH:
            if not len(vertices := _vertices(clues, index)):
                return None
            hulls.append((listed, poses[listed].inverse().apply(vertices)))
            left -= len(vertices)
    if left or len(hulls) < sum(entry[2] == p.GEOM_MESH for entry in entries):
        return None
    return [clues.hull_at(poses[k], vertices) for k, vertices in hulls]


def _vertices(clues: Clues, index: int = -1) -> Array:
    return np.array(p.getMeshData(*clues.link, index, physicsClientId=clues.client)[1])


def _given_sheet(clues: Clues) -> list[Form] | None:
    indices = clues.given.get("indices", ())
    if len(clues.entries) > 1 or np.ndim(indices) != 1 or "fileName" in clues.given:
        return None
    vertices = clues.points_at(clues.poses[0])
    numbers = np.asarray(indices).astype(np.int64)
    triangles = numbers[: len(numbers) // 3 * 3].reshape(-1, 3)
    if not len(triangles) or triangles.min() < 0 or triangles.max() >= len(vertices):
        return None
    return [building.sheet(clues.poses[0], vertices, triangles)]
