"""Measures a wheel's profile: the outline that its collision shapes sweep about its axle."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..contacts.profiles import MOST_POINTS, Points
from ..model.solids import Solid
from .robot import Robot
from .treads import TILT, Axle, Tread

# These are fractions of the wheel's radius.
_CLOSE = 3e-3  # by which the profile may miss a mesh, whose vertices Bullet has rounded
_ROUND = 0.015  # by which a torus may miss it, as a mesh has facets
_ECCENTRIC = 0.25  # by which the shapes may reach beyond the radius
_SAME = 1e-9
_RIDGE = 0.05  # the least slope to either side of a wheel with rollers
_ARC = np.linspace(0.0, np.pi, 25)


class Outline(NamedTuple):
    points: Points
    crown: float


def scaled(outline: Outline, factor: float) -> Outline:
    """Scale an outline's radii, but not its width."""
    return Outline(tuple((y, factor * r) for y, r in outline.points), factor * outline.crown)


def outline_of(robot: Robot, treads: list[Tread], tread: Tread) -> Outline | None:
    """The outline about one tread's centre, out to halfway to the part's other treads.

    Return None if the part's shapes disagree with the tread's radius.
    """
    axle, radius = Axle(tread.centre, tread.axis), tread.radius
    solids = robot.hulls(robot.part_of[tread.link])
    if tread.rollers:
        rollers = [x for link in tread.rollers for _, x in robot.solids(robot.part_of[link])]
        return _ridged([_section(axle, solid) for solid in solids + rollers], radius)
    others = [float(axle.along((each.whole or each).centre)) for each in treads]
    low = max((0.5 * y for y in others if y < -0.5 * radius), default=-np.inf)
    high = min((0.5 * y for y in others if y > 0.5 * radius), default=np.inf)
    sections = [_section(axle, solid) for solid in solids]
    sections = [each for each in sections if each[0, 0] < high and each[-1, 0] > low]
    largest = max((each[:, 1].max() for each in sections), default=0.0)
    if not abs(largest - radius) < _ECCENTRIC * radius:
        return None
    for solid in solids:
        if solid.ball_radius and _is_coaxial(axle, solid) and _holds_all(axle, solid, sections):
            ends = np.unique(axle.along(solid.points))
            return Outline(_tidy(np.column_stack([ends, np.full(len(ends), radius)])), radius)

    points, tolerance = _envelope(sections, low, high, radius), _CLOSE * radius
    # A mesh that is a little askew or off its axle sweeps more than its radius.
    points[:, 1] *= radius / largest if tread.is_measured else 1.0
    if tread.crown and _is_torus(points, tread):
        return Outline(((0.0, radius),), tread.crown)
    while len(fewer := _simplified(points, tolerance)) > MOST_POINTS:
        tolerance *= 2.0
    if len(fewer) == 0 or np.ptp(fewer[:, 0]) < tolerance:
        return Outline(((0.0, radius),), 0.0)
    on_tread = np.abs(fewer[:, 1] - radius) < _CLOSE * radius
    fewer[on_tread, 1] = radius
    if on_tread.any() and abs(middle := fewer[on_tread, 0][[0, -1]].mean()) < _CLOSE * radius:
        fewer[:, 0] -= middle
    return Outline(_tidy(fewer), 0.0)


def _ridged(sections: list[np.ndarray], radius: float) -> Outline:
    """Rollers alternate across a wheel. A ridge makes it roll at their middle."""
    along, radii = np.vstack(sections).T
    radii = np.minimum(radii, radius - _RIDGE * np.abs(along))
    hull = _upper_hull(np.append(along, 0.0), np.append(radii, radius))
    closed = np.vstack([(hull[0, 0], 0.0), hull, (hull[-1, 0], 0.0)])
    sides = [
        x for x in _simplified(closed, _ROUND * radius).tolist() if abs(x[0]) > _ROUND * radius
    ]
    before, after = [x for x in sides if x[0] < 0.0], [x for x in sides if x[0] > 0.0]
    return Outline(_tidy(np.array([*before, (0.0, radius), *after])), 0.0)


def _is_coaxial(axle: Axle, solid: Solid) -> bool:
    radius, is_ball = solid.disc_radius + solid.ball_radius, solid.kind == "sphere"
    is_along = is_ball or np.linalg.norm(np.cross(solid.axis, axle.direction)) <= TILT
    return bool(radius and is_along and axle.distance(solid.points.mean(axis=0)) < 0.01 * radius)


def _holds_all(axle: Axle, solid: Solid, sections: list[np.ndarray]) -> bool:
    """Whether a sphere or a capsule is the whole wheel."""
    ends, (along, radii) = axle.along(solid.points), np.vstack(sections).T
    beyond = along - np.clip(along, ends.min(), ends.max())
    return bool(np.hypot(beyond, radii).max() < (1.0 + _CLOSE) * solid.ball_radius)


def _section(axle: Axle, solid: Solid) -> np.ndarray:
    """The convex outline of one solid's sweep, as rows of an axial position and a radius."""
    if _is_coaxial(axle, solid):
        half = 0.5 * np.linalg.norm(solid.points[-1] - solid.points[0])
        middle, ball = axle.along(solid.points.mean(axis=0)), solid.ball_radius
        along = np.concatenate([middle + end - ball * np.cos(_ARC) for end in (-half, half)])
        radii = np.tile(solid.disc_radius + ball * np.sin(_ARC), 2)
        return _upper_hull(along, radii)
    points = solid.points
    if solid.ball_radius or solid.disc_radius:
        rays = [
            np.cos(x) * axle.direction + np.sin(x) * y for x in _ARC[::2] for y in axle.rays()[::5]
        ]
        points = np.vstack([solid.outline(ray) for ray in rays])
    return _upper_hull(axle.along(points), np.linalg.norm(axle.across(points), axis=1))


def _upper_hull(along: np.ndarray, radii: np.ndarray) -> np.ndarray:
    order = np.lexsort((-radii, along))
    along, radii = along[order], radii[order]
    # Only a point that is the highest so far, from one side or the other, can be on the hull.
    rises = radii >= np.maximum.accumulate(radii)
    falls = radii >= np.maximum.accumulate(radii[::-1])[::-1]
    hull: list[tuple[float, float]] = []
    for y, r in np.column_stack([along, radii])[rises | falls].tolist():
        if hull and y == hull[-1][0]:
            continue
        while len(hull) > 1:
            (a, b), (c, d) = hull[-2:]
            if (c - a) * (r - b) < (d - b) * (y - a):
                break
            hull.pop()
        hull.append((y, r))
    return np.array(hull)


def _envelope(sections: list[np.ndarray], low: float, high: float, size: float) -> np.ndarray:
    """The sections' largest radius at each axial position, from the axis back to the axis."""
    places = np.unique(np.clip(np.concatenate([each[:, 0] for each in sections]), low, high))
    places = places[np.append(True, np.diff(places) > _SAME * size)]
    points = [(places[0], 0.0)]
    for start, end in pairwise(places):
        own = [x for x in sections if x[0, 0] < 0.5 * (start + end) < x[-1, 0]]
        ends = np.array([np.interp((start, end), *each.T) for each in own] or [(0.0, 0.0)])
        first, last = ends[ends[:, 0].argmax()], ends[ends[:, 1].argmax()]
        points.append((start, first[0]))
        lead, lag = first[0] - last[0], last[1] - first[1]
        if min(lead, lag) > _SAME * size:  # Two outlines cross.
            part = lead / (lead + lag)
            points.append((start + part * (end - start), first[0] + part * (first[1] - first[0])))
        points.append((end, last[1]))
    return np.array([*points, (places[-1], 0.0)])


def _simplified(points: np.ndarray, tolerance: float) -> np.ndarray:
    """Douglas and Peucker's method, between the two ends on the axis, which it then drops."""
    kept, spans = set(), [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        chord, inner = points[last] - points[first], points[first + 1 : last] - points[first]
        along = np.clip(inner @ chord / (chord @ chord or 1.0), 0.0, 1.0)
        misses = np.linalg.norm(inner - np.outer(along, chord), axis=1)
        if len(misses) and misses.max() > tolerance:
            furthest = first + 1 + int(misses.argmax())
            kept.add(furthest)
            spans += [(first, furthest), (furthest, last)]
    corners = [0, *sorted(kept), len(points) - 1]
    # The furthest point of a flat but noisy tread may be anywhere on it.
    for k in range(len(corners) - 2, 0, -1):
        before, point, after = points[corners[k - 1 : k + 2]]
        (a, b), (c, d) = point - before, after - before
        if (
            abs(a * d - b * c) < 0.5 * tolerance * np.hypot(c, d)
            and 0.0 < a * c + b * d < c * c + d * d
        ):
            del corners[k]
    return points[corners[1:-1]]


def _is_torus(points: np.ndarray, tread: Tread) -> bool:
    """Whether an outline stands as high as the tread's torus, at any lean."""
    leans = np.column_stack([np.cos(_ARC), np.sin(_ARC)])
    heights = (points @ leans.T).max(axis=0)
    torus = (tread.radius - tread.crown) * leans[:, 1] + tread.crown
    return bool(np.abs(heights - torus).max() < _ROUND * tread.radius)


def _tidy(points: np.ndarray) -> Points:
    return tuple((round(y, 11) + 0.0, float(f"{r:.12g}")) for y, r in points.tolist())
