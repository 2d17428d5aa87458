"""Checks of a wheel's profile."""

import math
from itertools import pairwise
from typing import Any

from ..errors import InputError
from ..text import quoted
from . import arguments
from .friction import is_pybullets

Points = tuple[tuple[float, float], ...]

MOST_POINTS, LARGEST = 64, 1e6
_EXAMPLE = "such as [(-0.02, 0.1), (0.02, 0.1)] for a cylinder"


def as_profile(value: Any) -> Points:
    """Return the points in rising order, or none for None or a profile yet to be measured."""
    if value is None or is_pybullets(value):
        return ()
    try:
        pairs = [] if isinstance(value, str | bytes | dict | set) else [(y, r) for y, r in value]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise InputError(
            f'profile must be None, "pybullet", or pairs of a place along the axis and a radius, '
            f"{_EXAMPLE}, not {quoted(value)}."
        )
    given = [
        (arguments.number("A profile's place", y), arguments.non_negative("A profile's radius", r))
        for y, r in pairs
    ]
    points = [given[0], *(point for last, point in pairwise(given) if point != last)]
    if points[0][0] > points[-1][0]:
        points.reverse()
    _check_shape(points)
    return tuple(points)


def _check_shape(points: list[tuple[float, float]]) -> None:
    if len(points) > MOST_POINTS:
        raise InputError(
            f"A profile may have {MOST_POINTS} points, not {len(points)}. Leave out those that lie "
            "nearly on a line, or give a round tread as a crown."
        )
    if (largest := max(max(abs(y), radius) for y, radius in points)) > LARGEST:
        raise InputError(f"A profile is in metres, and may reach {LARGEST:g}, not {largest:g}.")
    if not any(radius for _, radius in points):
        raise InputError(f"This profile has no radius above zero. Give one, {_EXAMPLE}.")
    for (y, _), (following, _) in pairwise(points):
        if following < y:
            raise InputError(
                f"A profile runs along the axis in one direction, but this one turns back from "
                f"{y:g} to {following:g}. List only the wheel's outside, from side to side."
            )
    # Each side is a disc, from the axis to the nearest point.
    closed = [(points[0][0], 0.0), *points, (points[-1][0], 0.0)]
    for before, point, after in zip(closed, closed[1:], closed[2:], strict=False):
        is_fin = before[0] == after[0] and (point[1] - before[1]) * (after[1] - point[1]) < 0.0
        if is_fin and len(points) > 1:
            raise InputError(
                f"This profile has a fin or a slit of no thickness at {point[0]:g}. Move its two "
                "sides apart along the axis."
            )


def checked_radius(radius: Any, points: Points) -> float:
    """Check the radius, which defaults to the profile's largest."""
    radii = [r for _, r in points]
    if radius is None and radii:
        return max(radii)
    size = arguments.positive("radius", radius)
    is_close = any(math.isclose(size, each) for each in radii)
    if radii and not (is_close or min(radii) < size < max(radii)):
        raise InputError(
            f"radius ({size:g}) is nowhere on the profile, whose radii run from {min(radii):g} to "
            f"{max(radii):g}. A profile's pairs are (place along the axis, radius). Mend it, or "
            "leave radius out."
        )
    return size
