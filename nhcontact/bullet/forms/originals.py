"""Undoes Bullet's rounding of a mesh, using the points that the mesh was made from.

Bullet truncates a hull's vertices to a grid of a ten-thousandth of its size, which bends its flat
faces, and it keeps a file's numbers in single precision. Only vertices move here, and only within
that rounding, so a file that has changed since it was loaded does no harm.
"""

import os
import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...model.arrays import Array
from ...model.forms import DRUM, Form
from ...model.solids import Pose
from ..collision_shapes import GRID_STEPS, cylinder_of_prism
from ..record.record import Arguments
from ..record.sources import Source, find_file
from . import building

NO_POINTS = np.zeros((0, 3))

_LARGEST_FILE = 4_000_000  # bytes, which take about 0.2 s
_SINGLE = 2.0**-22  # Bullet's parser can be off by more than the last bit.
_OBJ_POINT = re.compile(rb"^[ \t]*v[ \t]+(\S+)[ \t]+(\S+)[ \t]+(\S+)", re.M)
_LENGTH = re.compile(rb"""length\s*(?:=\s*["']|>)\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)""")
_STL_HEADER = 84
_STL_FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def true_hull(pose: Pose, vertices: Array, originals: Array) -> Form:
    if not len(vertices):
        raise building.Unreadable
    restored = _restored(vertices, originals, np.ptp(vertices, axis=0) / (2 * GRID_STEPS - 2))
    return building.hull(pose, _with_round_bounds(vertices) if restored is None else restored)


def true_sheet(pose: Pose, vertices: Array, triangles: np.ndarray, originals: Array) -> Form:
    restored = _restored(vertices, originals, np.zeros(3))
    return building.sheet(pose, vertices if restored is None else restored, triangles)


def true_cylinder(pose: Pose, vertices: Array, source: Source | None) -> Form | None:
    """The cylinder that Bullet made a prism of, if it did."""
    if not (cylinder := cylinder_of_prism(vertices)):
        return None
    length = 2 * cylinder.points[1, 2]
    if source:  # The prism gives the length only to within one grid step.
        written = (float(text) * source.scale for text in _LENGTH.findall(source.text))
        near = {each for each in written if abs(each - length) < 1.01 * length / GRID_STEPS}
        length = min(near, key=lambda each: abs(each - length), default=length)
    return building.rounded(DRUM, pose, cylinder.disc_radius, length)


def _restored(vertices: Array, originals: Array, grid: Array) -> Array | None:
    from scipy.spatial import KDTree

    if not (len(originals) and len(vertices) and np.isfinite(vertices).all()):
        return None
    reach = grid + _SINGLE * np.abs(vertices).max(axis=0) + 1e-12
    distances, nearest = KDTree(originals / reach).query(vertices / reach, p=np.inf)
    return originals[nearest] if distances.max() <= 1.0 else None


def _with_round_bounds(vertices: Array) -> Array:
    """Undo the grid step that the outermost vertices may have lost, so that tiles stay flush.

    Without the original points, the loss is assumed only if adding a step gives whole micrometres.
    """
    vertices = vertices.copy()
    for column in vertices.T:
        low, high = float(column.min()), float(column.max())
        noise = 1e-14 * max(abs(low), abs(high))
        for below, above in ((0, 0), (1, 1), (0, 1), (1, 0)):
            step = (high - low) / (2 * GRID_STEPS - below - above)
            bounds = low - below * step, high + above * step
            if all(abs(each - round(each, 6)) <= noise for each in bounds):
                column[column <= low + noise] = round(bounds[0], 6)
                column[column >= high - noise] = round(bounds[1], 6)
                break
    return vertices


def given_points(arguments: Arguments) -> Array:
    """The mesh points that the arguments of createCollisionShape give."""
    scale = mesh_scale(arguments)
    if np.shape(arguments.get("vertices", ()))[1:] == (3,):
        points = arguments["vertices"].astype(float) * scale
        return points if np.isfinite(points).all() else NO_POINTS
    return _file_points(arguments.get("fileName")) * scale


def listed_points(entry: tuple) -> Array:
    """The original points of a mesh that getCollisionShapeData lists."""
    name = os.fsdecode(entry[4])
    return _file_points(find_file(name)) * entry[3] if "." in name else NO_POINTS


def mesh_scale(arguments: Arguments) -> Array:
    scale = arguments.get("meshScale", ())
    return np.array(scale, float) if np.shape(scale) == (3,) else np.ones(3)


def _file_points(path: Path | None) -> Array:
    if path is None or path.suffix.lower() not in (".obj", ".stl"):
        return NO_POINTS
    try:
        status = path.stat()
        is_small = status.st_size <= _LARGEST_FILE
        return _parse(path, status.st_mtime_ns, status.st_size) if is_small else NO_POINTS
    except (OSError, ValueError):
        return NO_POINTS


@lru_cache(maxsize=16)  # A scene's tiles share a few files.
def _parse(path: Path, *version: int) -> Array:
    data = path.read_bytes()
    if path.suffix.lower() == ".obj":
        points = np.array(_OBJ_POINT.findall(data), float)
    else:
        points = np.frombuffer(data, _STL_FACE, offset=_STL_HEADER)["corners"].astype(float)
    points = points.reshape(-1, 3)
    return np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
