"""Surveys a height field with rays, as pybullet reports nothing else about one."""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Array
from ...model.forms import Form
from ...model.solids import Pose
from ..collision_shapes import mass_pose
from ..stock import LinkId, p
from . import building, rays

# A ray hits a triangle even this far outside it, as a share of the triangle's size.
_OVERLAP = 1e-4
_CHECKS = 200
_TOLERANCE = 1e-9  # of the field's size


class _Sounder:
    """Rays straight down, in the frame of the field."""

    def __init__(self, client: int, link: LinkId, pose: Pose) -> None:
        self._client, self._link = client, link
        self._world = mass_pose(client, *link).compose(pose)
        low, high = np.array(p.getAABB(*link, client))
        self.size = float(np.linalg.norm(high - low))
        self._up = self._world.rotation[:, 2] * self.size

    def count_hits(self, x: float, y: float) -> int:
        point = self._world.apply(np.array([x, y, 0.0]))
        ends = (point + self._up).tolist(), (point - self._up).tolist()
        return len(list(rays.hits_on(self._client, self._link, *ends)))

    def sound(self, places: Array) -> tuple[Array, Array]:
        """The height at each (x, y), and its slopes along x and y."""
        points = places @ self._world.rotation[:, :2].T + self._world.position
        share, normals = rays.cast(self._client, self._link, points + self._up, points - self._up)
        normals = normals @ self._world.rotation
        if not np.isfinite(normals).all() or not normals[:, 2].all():
            raise building.Unreadable
        return self.size * (1.0 - 2.0 * share), -normals[:, :2] / normals[:, 2:]


def sound_field(client: int, link: LinkId, pose: Pose) -> Form:
    """The field at `pose` in a link. Raises Unreadable unless further rays bear it out."""
    sounder = _Sounder(client, link, pose)
    cells, spacing = _find_grid(sounder)
    building.require_room(2 * int(cells[0]) * int(cells[1]))
    heights = _find_heights(sounder, cells, spacing)
    _verify(sounder, heights, cells, spacing)
    return building.field(pose, heights, np.append(spacing, 1.0))


def _last_true(holds: Callable[[float], bool], limit: float) -> float:
    low, high = 0.0, limit
    for _ in range(56):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high


def _find_grid(sounder: _Sounder) -> tuple[np.ndarray, Array]:
    """The number of cells along x and y, and their size.

    Creases would not show the grid where the field is flat. But a cell's diagonal ends in the
    field's corner (+x, -y), and along it runs a band in which a ray hits both triangles. The
    band's width on either rim of the field is _OVERLAP of the cell's.
    """
    hits, size = sounder.count_hits, sounder.size
    if not (0.0 < size < 1e15 and hits(0.0, 0.0)):
        raise building.Unreadable
    x = _last_true(lambda t: hits(t, 0.0) > 0, size)
    y = _last_true(lambda t: hits(0.0, t) > 0, size)
    inset = 1e-10 * np.array([x, y])
    along_x = _band(lambda t: hits(x - t, inset[1] - y) > 1, inset[0], x)
    along_y = _band(lambda t: hits(x - inset[0], t - y) > 1, inset[1], y)
    density = np.linalg.solve([[along_x, -inset[1]], [-inset[0], along_y]], [_OVERLAP] * 2)
    extent = 2 * np.array([x, y])
    cells = np.rint(extent * density)
    if not (cells.min() >= 1 and np.abs(extent * density - cells).max() < 0.05):
        raise building.Unreadable
    return cells.astype(np.int64), extent / cells


def _band(is_double: Callable[[float], bool], least: float, half_extent: float) -> float:
    """Widen from within the band, since the next cell has one too."""
    width = 2 * least
    if not is_double(width):
        raise building.Unreadable
    while width < half_extent and is_double(2 * width):
        width *= 2
    return width + _last_true(lambda t: is_double(width + t), width)


def _find_heights(sounder: _Sounder, cells: np.ndarray, spacing: Array) -> Array:
    """One ray gives a triangle's three corners, so two cover a block of three by two vertices.

    +---+---+
    | \\ | \\B|      A: the lower half of the first cell
    |A \\|  \\|      B: the upper half of the second
    +---+---+
    """
    heights = np.empty(cells[::-1] + 1)
    rows = np.unique(np.minimum(np.arange(0, cells[1] + 1, 2), cells[1] - 1))
    firsts = np.unique(np.minimum(np.arange(0, cells[0] + 1, 3), max(cells[0] - 2, 0)))
    halves = (
        (firsts, np.array([[0, 0], [1, 0], [0, 1]])),
        (np.minimum(firsts + 1, cells[0] - 1), np.array([[1, 1], [1, 0], [0, 1]])),
    )
    for columns, corners in halves:
        origins = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2)
        centre = corners.mean(axis=0)
        level, slopes = sounder.sound((origins + centre - cells / 2) * spacing)
        for corner in corners:
            i, j = (origins + corner).T
            heights[j, i] = level + slopes @ ((corner - centre) * spacing)
    return heights


def _verify(sounder: _Sounder, heights: Array, cells: np.ndarray, spacing: Array) -> None:
    random = np.random.default_rng(0)
    origins = random.integers(cells, size=(_CHECKS, 2))
    within = random.uniform(0.05, 0.45, (_CHECKS, 2))
    is_upper = np.arange(_CHECKS) % 2
    places = origins + np.where(is_upper[:, None], 1.0 - within, within)
    (i, j), (u, v) = (origins + is_upper[:, None]).T, within.T
    inward, corner = 1 - 2 * is_upper, heights[j, i]
    expected = (
        corner + u * (heights[j, i + inward] - corner) + v * (heights[j + inward, i] - corner)
    )
    found, _ = sounder.sound((places - cells / 2) * spacing)
    if np.abs(found - expected).max() > _TOLERANCE * sounder.size:
        raise building.Unreadable
