"""Tests whether rays hit a link. They pass through a link whose collisions are masked off."""

import numpy as np

from ...model.arrays import Array
from ...model.forms import CAPSULE, DRUM, HALF_SPACE, TRIANGLES, Form
from ..bounds import renew_bounds
from ..client import Client
from ..collision_shapes import mass_pose
from ..stock import LinkId
from .rays import hits

_REACH = 0.05  # m, to both sides of the surface. It must clear Bullet's margin.
_MOST_TRIED = 4  # forms to try; a ray may miss a sliver
_UP = np.array([0.0, 0.0, 1.0])


def is_seen_by_rays(client: Client, body: int, link: int, forms: list[Form]) -> bool:
    """Whether a ray at the surface of a link, whose forms are given, hits that link."""
    if _is_hit(client.id, (body, link), forms):
        return True
    renew_bounds(client.id, body)
    return _is_hit(client.id, (body, link), forms)


def _is_hit(client: int, link: LinkId, forms: list[Form]) -> bool:
    pose = mass_pose(client, *link)
    ends = (_ends(form) @ pose.rotation.T + pose.position for form in forms[:_MOST_TRIED])
    return any(hits(client, link, *each.tolist()) for each in ends)


def _ends(form: Form) -> Array:
    point, normal = _face_point(form)
    return (
        np.array([point + _REACH * normal, point - _REACH * normal]) @ form.rotation.T
        + form.position
    )


def _face_point(form: Form) -> tuple[Array, Array]:
    """A point well inside a face, and the normal there."""
    if form.kind == TRIANGLES:
        corners = form.vertices[form.triangles[len(form.triangles) // 2]]
        (a, b, c), (x, y, z) = (corners[1:] - corners[0]).tolist()
        normal = np.array([b * z - c * y, c * x - a * z, a * y - b * x])
        return corners.sum(axis=0) / 3, normal / np.sqrt(normal @ normal)
    if form.kind == HALF_SPACE:
        return np.zeros(3), _UP
    length = form.half_length if form.kind in (CAPSULE, DRUM) else 0.0
    return _UP * (length + (0.0 if form.kind == DRUM else form.radius)), _UP
