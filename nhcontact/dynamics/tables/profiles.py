"""A profile's vertices, with the directions in which each can touch."""

from functools import lru_cache

import numpy as np

from ...model.touches import Profile
from ..compiled.memory import table
from ..ground_structs import Vertex
from ..terrain.bands import LEAN

STRAIGHT = 1e-9  # rad: a vertex that turns the profile by less is no corner


def vertices_of(profile: Profile, crown: float) -> np.ndarray:
    """The table of a profile's vertices. It is cached, so callers must not change it."""
    return _vertices(profile.points, crown)


@lru_cache(maxsize=32)
def _vertices(points: tuple[tuple[float, float], ...], crown: float) -> np.ndarray:
    return _vertex_table(np.array(points) - (0.0, crown))


def _vertex_table(core: np.ndarray) -> np.ndarray:
    points = _corners(np.vstack([(core[0, 0], 0.0), core, (core[-1, 0], 0.0)]))
    stations, radii = points.T
    angles = _band_angles(points)
    before, after = np.append(angles[0], angles), np.append(angles, angles[-1])
    vertices = table(Vertex, len(points))
    vertices["station"], vertices["radius"] = stations, radii
    vertices["is_convex"], vertices["slope"] = before - after > STRAIGHT, np.sin(after)
    vertices["lobe"] = np.cumsum(after - before > STRAIGHT)
    vertices["inner_station"][1:-1] = 0.5 * (stations[:-2] + stations[2:])
    for name, angle in (("least_slope", after - LEAN), ("most_slope", before + LEAN)):
        vertices[name] = np.where(np.abs(angle) < 0.5 * np.pi, np.sin(angle), 2.0 * angle)
    return vertices


def _band_angles(points: np.ndarray) -> np.ndarray:
    """The angle between each band and the axis. The first and last are the wheel's sides."""
    along, outward = np.diff(points, axis=0).T
    angles = np.arctan2(outward, along)
    angles[0], angles[-1] = 0.5 * np.pi, -0.5 * np.pi
    return angles


def _corners(points: np.ndarray) -> np.ndarray:
    """Drop the points that lie on a straight line."""
    turns = np.abs(np.diff(_band_angles(points)))
    return points[np.concatenate([[True], turns > STRAIGHT, [True]])]
