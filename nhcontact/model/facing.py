"""Which way a wheel faces on its vehicle, and on which side it is, with all joints at zero."""

from functools import lru_cache

import numpy as np

from .arrays import Array, Triple
from .bodies import Body

# Left in the base link, for axles along each axis. Most vehicles drive along x, with z up.
_LEFTS = np.array([(0.0, 1.0, 0.0), (-1.0, 0.0, 0.0), (0.0, 0.0, -1.0)])
_MIDDLE = 0.1  # of its radius: a wheel this near the vehicle's middle is on neither side


def facing_of(body: Body, link: int, axis: Triple) -> float:
    """1 if the axis points to the vehicle's left, or if the wheel is the base itself; else -1."""
    if body.carrier(link) == -1:
        return 1.0
    axle = _frames(body)[link][0] @ axis
    return 1.0 if axle @ _left(axle) > 0.0 else -1.0


def side_of(body: Body, link: int, axis: Triple, center: Triple, radius: float) -> float:
    """1 to the left of the vehicle's centre of mass, -1 to its right, and 0 in line with it."""
    if body.carrier(link) == -1:
        return 0.0
    rotation, origin = _frames(body)[link]
    offset = (origin + rotation @ center - _middle(body)) @ _left(rotation @ axis)
    return float(np.sign(offset)) if abs(offset) > _MIDDLE * radius else 0.0


def _left(axle: Array) -> Array:
    return _LEFTS[np.abs(_LEFTS @ axle).round(6).argmax()]


@lru_cache(maxsize=8)
def _frames(body: Body) -> dict[int, tuple[Array, Array]]:
    """The rotation and origin of each link's URDF frame, in the base's."""
    frames = {-1: (np.eye(3), np.zeros(3))}
    for link in body.links.values():
        if link.index >= 0:
            parent, (rotation, origin) = body.links[link.parent], frames[link.parent]
            inertial = rotation @ parent.inertial_rotation
            pivot = origin + rotation @ parent.inertial_position + inertial @ link.pivot
            frames[link.index] = inertial @ link.rest @ link.inertial_rotation.T, pivot
    return frames


@lru_cache(maxsize=8)
def _middle(body: Body) -> Array:
    frames, links = _frames(body), body.links.values()
    centers = [frames[x.index][1] + frames[x.index][0] @ x.inertial_position for x in links]
    masses = [x.mass for x in links]
    return np.average(centers, axis=0, weights=masses) if body.floating else centers[0]
