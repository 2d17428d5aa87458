"""Distinguishes a body that is flat on top from terrain, or from a floor with walls."""

import math
from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array
from ..model.forms import DRUM, HALF_SPACE, SHEET, SOLID, TRIANGLES, Form
from .client import Client
from .collision_shapes import link_pose, mass_pose
from .floors import FLOOR_TOLERANCE
from .stock import LinkId

# The least share of the upward-facing area that the top must have. A table's legs count too.
LEAST_TOP = 0.25


def is_flat_on_top(client: Client, body: int, links: dict[LinkId, tuple[Form, ...]]) -> bool:
    """Up is the base's z axis. A body with no forms counts as flat."""
    up = link_pose(client.id, body, -1).rotation[:, 2]
    faces: list[tuple[Array, Array, Array]] = []
    is_open = False
    for link, forms in links.items():
        pose = mass_pose(client.id, *link)
        for form in forms:
            base, local = pose.apply(form.position) @ up, up @ pose.rotation @ form.rotation
            faces += [(base + a, base + b, area) for a, b, area in _upward_faces(form, local)]
            is_open |= form.kind == TRIANGLES and form.sides != SOLID
    if not faces:
        return True
    low, high, area = (np.concatenate(column) for column in zip(*faces, strict=True))
    on_top = area[low >= high.max() - FLOOR_TOLERANCE].sum()
    # A triangle mesh counts both sides, so the top of a closed slab is half of its area.
    return bool(on_top >= (0.4999 if is_open else LEAST_TOP) * area.sum()) and not (
        is_open and 0.5001 * area.sum() < on_top < 0.9999 * area.sum()
    )


def _upward_faces(form: Form, up: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield each face's lowest and highest point, and its area as seen from above."""
    if form.kind == TRIANGLES:
        a, b, c = (form.vertices[corner] for corner in form.triangles.T)
        area = 0.5 * np.cross(b - a, c - a) @ up
        heights = (form.vertices @ up)[form.triangles]
        area = np.abs(area) if form.sides == SHEET else np.maximum(area, 0.0)
        yield heights.min(1), heights.max(1), area
    elif form.kind == HALF_SPACE:
        yield np.zeros(1), np.zeros(1), np.array([1e12 * max(up[2], 0.0)])
    else:
        is_upright = form.kind == DRUM and abs(up[2]) > 1.0 - 1e-6
        top = np.array([form.half_length * abs(up[2]) + (0.0 if is_upright else form.radius)])
        seen = math.pi * form.radius**2 + (not is_upright) * 4.0 * form.radius * form.half_length
        yield top - (0.0 if is_upright else form.radius), top, np.array([seen])
