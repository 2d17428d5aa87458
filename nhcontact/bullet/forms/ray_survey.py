"""Surveys a height field with rays, as pybullet reports nothing else about one."""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Array
from ...model.forms import Form
from ...model.solids import Pose
from ..bounds import renew_bounds
from ..collision_shapes import mass_pose
from ..stock import LinkId, p
from . import building, rays

_SHORTEST = 1e-4  # cells: Bullet drops a shorter ray, if it runs from one cell into another.
_TILT = 1e-3
_AXES = np.eye(3)
_ALONG_RIM = np.arange(1, 33) * np.sqrt(2.0) % 1.0 - 0.5  # fractions, never on a grid line
_CHECKS = 200
_TOLERANCE = 1e-9  # of the field's size


class _RayCaster:
    """Casts rays in the frame of the field."""

    def __init__(self, client: int, link: LinkId, pose: Pose) -> None:
        self._client, self._link = client, link
        self._world = mass_pose(client, *link).compose(pose)
        low, high = np.array(p.getAABB(*link, client))
        self.size = float(np.linalg.norm(high - low))
        self._up = self._world.rotation[:, 2] * self.size

    def hits(self, point: Array, reach: Array) -> bool:
        start, end = self._world.apply(np.array([point + reach, point - reach])).tolist()
        return rays.hits(self._client, self._link, start, end)

    def sample(self, places: Array) -> tuple[Array, Array]:
        """The height at each (x, y), and its slopes along x and y."""
        points = places @ self._world.rotation[:, :2].T + self._world.position
        share, normals = rays.cast(self._client, self._link, points + self._up, points - self._up)
        normals = normals @ self._world.rotation
        if not np.isfinite(normals).all() or not normals[:, 2].all():
            raise building.Unreadable
        return self.size * (1.0 - 2.0 * share), -normals[:, :2] / normals[:, 2:]


def survey_field(client: int, link: LinkId, pose: Pose) -> Form:
    """Survey the field at `pose` in a link. Raises Unreadable unless further rays confirm it."""
    renew_bounds(client, link[0])
    caster = _RayCaster(client, link, pose)
    cells, spacing = _find_grid(caster)
    building.require_room(2 * int(cells[0]) * int(cells[1]))
    heights = _find_heights(caster, cells, spacing)
    _verify(caster, heights, cells, spacing)
    return building.field(pose, heights, np.append(spacing, 1.0))


def _boundary(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Bisect for the point where a condition that holds at `low` stops holding."""
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high


def _find_grid(caster: _RayCaster) -> tuple[np.ndarray, Array]:
    """The number of cells along x and y, and their size."""
    if not (0.0 < caster.size < 1e15 and caster.hits(np.zeros(3), caster.size * _AXES[2])):
        raise building.Unreadable
    extent = np.array([2 * _find_rim(caster, axis) for axis in (0, 1)])
    counts = extent * [_find_density(caster, extent, axis) for axis in (0, 1)]
    cells = np.rint(counts)
    if not (cells.min() >= 1 and np.abs(counts - cells).max() < 0.01):
        raise building.Unreadable
    return cells.astype(np.int64), extent / cells


def _find_rim(caster: _RayCaster, axis: int) -> float:
    down = caster.size * _AXES[2]
    return _boundary(lambda t: caster.hits(t * _AXES[axis], down), 0.0, caster.size)


def _find_density(caster: _RayCaster, extent: Array, axis: int) -> float:
    """Return the cells per metre. Creases cannot give this, as a flat field has none.

    Instead, the shortest ray that can cross the rim and hit is _SHORTEST of a cell long.
    """
    places = np.empty((len(_ALONG_RIM), 2))
    places[:, axis], places[:, 1 - axis] = 1e-10 - 0.5, _ALONG_RIM
    heights, slopes = caster.sample(places * extent)
    best = np.abs(heights).argmin()  # Replaced heights may lie outside the field's bounds.
    rim, slope = np.append(places[best] * extent, heights[best]), slopes[best, axis]

    def shortest(tilt: float) -> float:
        onto = _AXES[axis] + slope * _AXES[2]
        along = _AXES[axis] - np.copysign(tilt, slope) * _AXES[2]

        def misses(length: float) -> bool:
            return not caster.hits(rim + length / 4 * onto, -length / 2 * along)

        length = 1e-9 * extent[axis]
        while misses(2 * length):
            if (length := 2 * length) > _SHORTEST * extent[axis]:
                raise building.Unreadable
        return _boundary(misses, length, 2 * length)

    # The ray's rise counts too, at a scale that we do not know. Two tilts eliminate it.
    gentle, steep = ((_SHORTEST / shortest(tilt)) ** 2 for tilt in (_TILT, 2 * _TILT))
    return float(np.sqrt(max(4 * gentle - steep, 0.0) / 3))


def _find_heights(caster: _RayCaster, cells: np.ndarray, spacing: Array) -> Array:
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
        level, slopes = caster.sample((origins + centre - cells / 2) * spacing)
        for corner in corners:
            i, j = (origins + corner).T
            heights[j, i] = level + slopes @ ((corner - centre) * spacing)
    return heights


def _verify(caster: _RayCaster, heights: Array, cells: np.ndarray, spacing: Array) -> None:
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
    found, _ = caster.sample((places - cells / 2) * spacing)
    if np.abs(found - expected).max() > _TOLERANCE * caster.size:
        raise building.Unreadable
