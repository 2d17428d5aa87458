"""Finds what is round about an axis: the treads that a link could roll on."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ..model.solids import Pose, Solid, perpendiculars

TILT = 0.02  # A shape this close to its axle, in radians, was meant to lie along it.
_CENTRED = 0.01  # So was a shape this close to it, in radii.
_ECCENTRIC = 0.2  # Further off than this, in radii, it is a cam or a crank.
_ROUND = 0.92  # Inner radius over outer: an octagon passes, a hexagon does not.
_PROTRUSION = 1.02  # A part that reaches this many radii would touch the ground before the tread.
_SAME_RADIUS = 1e-3
_ROLLER = 4.0  # A tread wider than this many radii stands on both its ends.

_BEARINGS = np.linspace(0.0, 2 * np.pi, 120, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
_DIRECTIONS = np.array([step for step in product((-1.0, 0.0, 1.0), repeat=3) if any(step)])
_DIRECTIONS /= np.linalg.norm(_DIRECTIONS, axis=1, keepdims=True)


class Axle(NamedTuple):
    origin: np.ndarray
    direction: np.ndarray

    def along(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) @ self.direction

    def across(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) @ perpendiculars(self.direction).T

    def distance(self, point: np.ndarray) -> float:
        return float(np.linalg.norm(self.across(point)))

    def rays(self) -> np.ndarray:
        """Return unit directions all around the axle."""
        return _CIRCLE @ perpendiculars(self.direction)


@dataclass(frozen=True, eq=False)
class Tread:
    """A circle, torus or sphere (`crown` equal to `radius`) that belongs to `link`."""

    link: int
    centre: np.ndarray
    axis: np.ndarray
    radius: float
    crown: float = 0.0
    width: float = 0.0
    is_measured: bool = False  # from a mesh, so known to about 2e-4
    rollers: tuple[int, ...] = ()  # the links whose shapes make it, on a mecanum or omni wheel
    roller_angle: float = 0.0
    whole: Tread | None = None  # the wide tread of which it is one end

    @property
    def is_sphere(self) -> bool:
        return self.crown == self.radius

    def moved(self, pose: Pose) -> Tread:
        return replace(self, centre=pose.apply(self.centre), axis=pose.rotation @ self.axis)

    def solid(self) -> Solid:
        return Solid("cylinder", self.centre[None], self.crown, self.radius - self.crown, self.axis)


def find_treads(axle: Axle, solids: list[tuple[int, Solid]]) -> list[Tread]:
    """Return the treads among (link, solid) pairs that turn as one, the largest first."""
    treads = [tread for link, solid in solids if (tread := _tread(axle, link, solid))]
    if not treads or sticks_out(axle, max(treads, key=_size), [solid for _, solid in solids]):
        # Lugs, paddles or the pieces of a decomposed mesh may be round together.
        cloud = np.vstack([_cloud(axle, solid) for _, solid in solids])
        outermost = max(solids, key=lambda pair: _reach(axle, pair[1]))[0]
        whole = _tread(axle, outermost, Solid("mesh", cloud))
        treads = [whole] if whole else treads
    return [end for tread in _merged(axle, treads) for end in _ends(tread)]


def sticks_out(axle: Axle, tread: Tread, solids: list[Solid], radii: float = _PROTRUSION) -> bool:
    """Return whether any solid reaches beyond the tread."""
    limit = radii * tread.radius + axle.distance(tread.centre)
    return any(_reach(axle, solid) > limit for solid in solids)


def leaves_sphere(sphere: Tread, solid: Solid) -> bool:
    """Return whether a solid reaches beyond a sphere."""
    offsets = solid.points - sphere.centre
    along = offsets @ solid.axis
    across = np.linalg.norm(offsets - np.outer(along, solid.axis), axis=1) + solid.disc_radius
    return bool(np.hypot(along, across).max() + solid.ball_radius > _PROTRUSION * sphere.radius)


def as_sphere(link: int, solid: Solid) -> Tread | None:
    """Return the sphere that a primitive or a mesh describes, if it does."""
    if solid.kind == "sphere":
        return Tread(link, solid.points[0], solid.axis, solid.ball_radius, solid.ball_radius)
    if solid.kind != "mesh":
        return None
    # Hull vertices lie on the sphere, so |x - mean|^2 is linear in x.
    offsets = solid.points - solid.points.mean(axis=0)
    rows = np.column_stack([2 * offsets, np.ones(len(offsets))])
    shift = np.linalg.lstsq(rows, (offsets**2).sum(axis=1), rcond=None)[0][:3]
    radius = float(np.linalg.norm(offsets - shift, axis=1).max())
    if ((offsets - shift) @ _DIRECTIONS.T).max(axis=0).min() <= _ROUND * radius:
        return None
    centre = solid.points.mean(axis=0) + shift
    return Tread(link, centre, solid.axis, radius, radius, is_measured=True)


def find_spheres(solids: list[tuple[int, Solid]]) -> list[Tread]:
    """Return the spheres among (link, solid) pairs of one part, the largest first.

    Meshes may make one together, as the two halves of a shell do.
    """
    meshes = [(link, solid) for link, solid in solids if solid.kind == "mesh"]
    whole = []
    if len(meshes) > 1 and not any(as_sphere(*mesh) for mesh in meshes):
        whole = [(meshes[0][0], Solid("mesh", np.vstack([solid.points for _, solid in meshes])))]
    return sorted(filter(None, (as_sphere(*x) for x in solids + whole)), key=_size, reverse=True)


def _size(tread: Tread) -> float:
    return tread.radius


def _reach(axle: Axle, solid: Solid) -> float:
    rays = axle.rays()
    return float((solid.extents(rays) - rays @ axle.origin).max())


def _cloud(axle: Axle, solid: Solid) -> np.ndarray:
    if solid.ball_radius or solid.disc_radius:
        return np.vstack([solid.outline(ray) for ray in axle.rays()])
    return solid.points


def _tread(axle: Axle, link: int, solid: Solid) -> Tread | None:
    """Return one solid's tread about the axle, if it has one."""
    tread = as_sphere(link, solid)
    if tread is None and solid.kind == "mesh":
        tread = _mesh_tread(axle, link, solid.points)
    elif solid.kind in ("cylinder", "capsule"):
        if np.linalg.norm(np.cross(solid.axis, axle.direction)) > TILT:
            return None
        radius = solid.disc_radius or solid.ball_radius
        width = float(np.linalg.norm(solid.points[1] - solid.points[0]))
        tread = Tread(link, solid.points.mean(axis=0), solid.axis, radius, width=width)
    if tread is None or axle.distance(tread.centre) >= _ECCENTRIC * tread.radius:
        return None
    if axle.distance(tread.centre) < _CENTRED * tread.radius:
        tread = replace(tread, centre=axle.origin + axle.along(tread.centre) * axle.direction)
    return replace(tread, axis=axle.direction)


def _mesh_tread(axle: Axle, link: int, points: np.ndarray) -> Tread | None:
    along, across = axle.along(points), axle.across(points)
    shadow = (across @ _CIRCLE.T).max(axis=0)
    middle = 2 * shadow @ _CIRCLE / len(_CIRCLE)
    reach = shadow - _CIRCLE @ middle
    if reach.min() <= _ROUND * reach.max():
        return None

    mid_plane = (along.min() + along.max()) / 2
    shift, distances = _enclosing_cylinder(across - middle, along - mid_plane)
    radius = float(distances.max())
    # The rim is the outermost ring, or the middle of several: a hub may stick out on one side.
    rim = along[distances > (1 - 3 * _SAME_RADIUS) * radius]
    station = (rim.min() + rim.max()) / 2
    centre = (middle + shift) @ perpendiculars(axle.direction) + station * axle.direction
    width = float(np.ptp(rim))
    tyre = distances > 0.6 * radius
    is_flat = width >= 0.6 * np.ptp(along[tyre])
    # A narrow rim leaves the fitted tilt loose, so measure the crown about the axle itself.
    upright = np.linalg.norm(across[tyre] - middle - shift, axis=1)
    crown = 0.0 if is_flat else _crown(upright, np.abs(along[tyre] - station))
    return Tread(link, axle.origin + centre, axle.direction, radius, crown, width, True)


def _enclosing_cylinder(across: np.ndarray, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fit the thinnest cylinder about nearly centred points, letting its axis tilt a little.

    Return its shift and each point's distance from its axis. Without the tilt, a file's 1.57 for
    pi/2 would add to the radius.
    """
    from scipy.optimize import linprog

    distances = np.linalg.norm(across, axis=1)
    scale = distances.max()
    outer = distances > _ROUND * scale
    outward = across[outer] / distances[outer, None]
    # To first order a distance falls by outward . (shift + tilt * along).
    rows = np.column_stack([outward, outward * along[outer, None] / scale, np.ones(outer.sum())])
    limits = [(-TILT, TILT)] * 4 + [(0.0, 2.0)]
    fit = linprog([0, 0, 0, 0, 1], -rows, -distances[outer] / scale, bounds=limits).x
    shift, tilt = fit[:2] * scale, fit[2:4]
    return shift, np.linalg.norm(across - shift - np.outer(along, tilt), axis=1)


def _crown(distances: np.ndarray, offsets: np.ndarray) -> float:
    """Return the crown of the torus that stands as high as the mesh when both lean 45 degrees.

    A leaning torus stands (radius - crown) cos(lean) + crown high.
    """
    cosine = math.sqrt(0.5)
    height = cosine * (distances + offsets).max()
    crown = float((height - cosine * distances.max()) / (1 - cosine))
    return crown if 1e-3 < crown / distances.max() < 0.99 else 0.0


def _merged(axle: Axle, treads: list[Tread]) -> list[Tread]:
    """Join twin tyres, drop hubs, and keep treads that stand apart, as on a solid axle."""
    kept: list[Tread] = []
    for tread in sorted(treads, key=_size, reverse=True):
        span = _span(axle, tread)
        for number, other in enumerate(kept):
            both = np.concatenate([span, _span(axle, other)])
            if np.ptp(both) - tread.width - other.width > other.radius:
                continue
            if tread.radius > (1 - _SAME_RADIUS) * other.radius:
                shift = (both.min() + both.max()) / 2 - axle.along(other.centre)
                centre = other.centre + shift * axle.direction
                kept[number] = replace(other, centre=centre, width=float(np.ptp(both)))
            break
        else:
            kept.append(tread)
    return kept


def _span(axle: Axle, tread: Tread) -> np.ndarray:
    return axle.along(tread.centre) + np.array([-0.5, 0.5]) * tread.width


def _ends(tread: Tread) -> list[Tread]:
    if tread.width <= _ROLLER * tread.radius:
        return [tread]
    half = tread.axis * tread.width / 2
    ends = (tread.centre + half, tread.centre - half)
    return [replace(tread, centre=end, width=0.0, whole=tread) for end in ends]
