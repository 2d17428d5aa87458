"""Makes forms out of sizes, points and grids."""

import numpy as np

from ...errors import UnsupportedError
from ...model import forms
from ...model.arrays import Array
from ...model.forms import Form
from ...model.solids import Pose, box_corners, perpendiculars

_CORNERS = box_corners(np.ones(3))
_BOX_SIDES = np.array(
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
)
_BOX_TRIANGLES = _BOX_SIDES[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
_THINNEST = 1e-12  # of a hull's length: below this it is flat
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


class Unreadable(Exception):
    """A link has a shape that no form describes, or that pybullet does not reveal."""


def require_room(triangles: int) -> None:
    if triangles > forms.MOST_TRIANGLES:
        raise UnsupportedError(
            f"A ground shape has {triangles:,} triangles, and nhcontact takes up to "
            f"{forms.MOST_TRIANGLES:,}. Make it coarser, or split it into several bodies."
        )


def rounded(kind: int, pose: Pose, radius: float, length: float = 0.0) -> Form:
    """A ball, a capsule or a cylinder."""
    return Form(kind, pose.position, pose.rotation, float(radius), float(length) / 2)


def half_space(pose: Pose, normal: Array) -> Form:
    if not (length := np.linalg.norm(normal)) > 0.0:
        raise Unreadable
    axes = np.vstack([perpendiculars(normal / length), normal / length]).T
    return Form(forms.HALF_SPACE, pose.position, pose.rotation @ axes)


def box(pose: Pose, size: Array) -> Form:
    if not size.all():
        return hull(pose, _CORNERS * size)
    return _faceted(pose, _CORNERS * np.abs(size), _BOX_TRIANGLES.copy(), forms.SOLID)


def hull(pose: Pose, points: Array) -> Form:
    """The convex hull of some points. A flat one has no inside, and so is a sheet."""
    from scipy.spatial import ConvexHull

    if len(points) < 3 or not np.isfinite(points).all():
        raise Unreadable
    centred = points - points.mean(axis=0)
    # Scaling to equal spread on each axis makes a thin slab as easy for Qhull as a cube.
    stretched, spread, axes = np.linalg.svd(centred, full_matrices=False)
    if spread[1] <= _THINNEST * spread[0]:
        raise Unreadable
    if spread[2] <= _THINNEST * spread[0]:
        rim = points[ConvexHull(stretched[:, :2]).vertices]
        fan = [(0, k, k + 1) for k in range(1, len(rim) - 1)]
        return sheet(pose, rim, np.array(fan))
    # Q12 lets nearly coplanar points pass. The wider merge keeps points on edges and faces out.
    found = ConvexHull(stretched, qhull_options="Q12 C-1e-12")
    triangles = found.simplices.astype(np.int64)
    outward = np.einsum("ij,ij->i", _normals(stretched, triangles), found.equations[:, :3])
    backward = outward * np.linalg.det(axes) < 0.0
    triangles[backward] = triangles[backward, ::-1]
    used, triangles = np.unique(triangles[np.abs(outward) > 1e-15], return_inverse=True)
    return _faceted(pose, points[used], triangles.reshape(-1, 3), forms.SOLID)


def sheet(pose: Pose, vertices: Array, triangles: np.ndarray) -> Form:
    """A triangle mesh, with shared vertices merged and degenerate triangles left out."""
    require_room(len(triangles))
    if not len(triangles) or not np.isfinite(vertices).all():
        raise Unreadable
    vertices, numbers = _welded(vertices)
    triangles = numbers[triangles]
    triangles = triangles[_normals(vertices, triangles).any(axis=1)]
    if not len(triangles):
        raise Unreadable
    return _faceted(pose, vertices, triangles, forms.SHEET)


def field(pose: Pose, heights: Array, scale: Array) -> Form:
    """heights[j, i] stands at the i-th x and the j-th y of a grid that is centred on the origin."""
    rows, columns = heights.shape
    require_room(2 * (rows - 1) * (columns - 1))
    if min(rows, columns) < 2 or not np.isfinite(heights).all() or not scale[:2].all():
        raise Unreadable
    vertices = np.empty((rows, columns, 3))
    vertices[..., 0] = (np.arange(columns) - (columns - 1) / 2) * scale[0]
    vertices[..., 1] = (np.arange(rows)[:, None] - (rows - 1) / 2) * scale[1]
    vertices[..., 2] = heights * scale[2]
    # Bullet cuts every cell from (i + 1, j) to (i, j + 1).
    halves = np.array([[0, 1, columns], [1, columns + 1, columns]], np.int64)
    if scale[0] * scale[1] < 0.0:
        halves = halves[:, ::-1]
    cells = np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)
    triangles = (cells.reshape(-1, 1) + halves.ravel()).reshape(-1, 3)
    return _faceted(pose, vertices.reshape(-1, 3), triangles, forms.FIELD)


def _faceted(pose: Pose, vertices: Array, triangles: np.ndarray, sides: int) -> Form:
    position, rotation = pose.position, pose.rotation
    return Form(forms.TRIANGLES, position, rotation, 0.0, 0.0, vertices, triangles, sides)


def _normals(vertices: Array, triangles: np.ndarray) -> Array:
    first, second, third = (vertices.take(corner, axis=0) for corner in triangles.T)
    return np.cross(second - first, third - first)


def _welded(vertices: Array) -> tuple[Array, np.ndarray]:
    """The distinct vertices, and each vertex's index among them. Hashing beats sorting rows."""
    vertices = np.ascontiguousarray(vertices + 0.0)  # -0.0 has other bits than 0.0
    bits = vertices.view(np.uint64)
    order = np.argsort((bits ^ (bits >> np.uint64(32))) @ _MIXERS)
    ordered = vertices.take(order, axis=0)
    is_new = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return ordered[is_new], numbers
