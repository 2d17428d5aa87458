"""Finds mecanum and omni wheels whose rollers are links: the one tread that they make together."""

import math
from typing import NamedTuple

import numpy as np

from ..model.solids import Solid
from .robot import Robot, once_for_each_part
from .treads import TILT, Axle, Tread, find_treads

_FEWEST = 5
_WIDEST_GAP = math.radians(100)  # between neighbours, as seen from the axle
_ASKEW = math.cos(math.radians(30))  # An axis nearer to the axle than this is a gear's.
_SAME_REACH = 0.05  # of the radius
_SAME_ANGLE = 0.1  # rad


class _Roller(NamedTuple):
    part: int
    tread: Tread
    outward: np.ndarray  # perpendicular to both its axis and the axle
    angle: float  # as an OmniWheel's
    reach: float


def roller_parts(robot: Robot, hub: int) -> list[int]:
    """Return the parts that lie askew around a hub's axle, whether or not they make a wheel."""
    return [roller.part for roller in _ring(robot, hub)]


def has_unlike_rollers(robot: Robot, hub: int) -> bool:
    return _are_unlike(_ring(robot, hub))


def _are_unlike(ring: list[_Roller]) -> bool:
    return bool(ring) and bool(np.ptp([roller.angle for roller in ring]) > _SAME_ANGLE)


def roller_tread(robot: Robot, hub: int) -> Tread | None:
    """Return the tread of a hub's rollers, if they lie at one angle and reach beyond the hub."""
    if not (ring := _ring(robot, hub)):
        return None
    axle = _axle(robot, hub)
    radius = max(roller.reach for roller in ring)
    if _are_unlike(ring) or _reach(axle, robot.solids(hub)) >= radius:
        return None
    angle = float(np.mean([roller.angle for roller in ring]))
    meant = round(angle / (math.pi / 4)) * math.pi / 4
    stations = axle.along(np.array([roller.tread.centre for roller in ring]))
    return Tread(
        hub,
        axle.origin + (stations.min() + stations.max()) / 2 * axle.direction,
        axle.direction,
        radius,
        width=float(np.ptp(stations)),
        is_measured=any(roller.tread.is_measured for roller in ring),
        rollers=tuple(roller.tread.link for roller in ring),
        roller_angle=meant if abs(angle - meant) < TILT else angle,
    )


def _axle(robot: Robot, part: int) -> Axle:
    return Axle(robot.links[part].pose.position, robot.links[part].axis)


@once_for_each_part
def _ring(robot: Robot, hub: int) -> list[_Roller]:
    parts = [part for part in robot.members if robot.carrier(part) == hub]
    if robot.links[hub].joint != "revolute" or len(parts) < _FEWEST:
        return []
    axle = _axle(robot, hub)
    found = [roller for part in parts if (roller := _roller(robot, axle, part))]
    radius = max((roller.reach for roller in found), default=0.0)
    ring = [roller for roller in found if roller.reach > (1 - _SAME_REACH) * radius]
    if len(ring) < _FEWEST:
        return []
    x, y = axle.across(axle.origin + np.array([roller.outward for roller in ring])).T
    bearings = np.sort(np.arctan2(y, x))
    return ring if np.diff(bearings, append=bearings[0] + 2 * math.pi).max() < _WIDEST_GAP else []


def _roller(robot: Robot, axle: Axle, part: int) -> _Roller | None:
    link, solids = robot.links[part], robot.solids(part)
    is_askew = link.axis.any() and abs(link.axis @ axle.direction) < _ASKEW
    if link.joint != "revolute" or not solids or not is_askew:
        return None
    if not (treads := find_treads(_axle(robot, part), solids)):
        return None
    # A long roller has a tread at each end.
    centre = np.mean([x.centre for x in treads if x.radius > 0.99 * treads[0].radius], axis=0)
    across = np.cross(axle.direction, link.axis)
    outward = across / np.linalg.norm(across)
    height = float((centre - axle.origin) @ outward)
    if abs(height) <= 0.8 * axle.distance(centre):  # Its axis is more like a spoke.
        return None
    outward *= math.copysign(1.0, height)
    # On the ground, the normal is -outward. Neither axis has a sense that matters.
    heading = np.cross(axle.direction, outward)
    angle = math.atan(-(np.cross(heading, link.axis) @ outward) / (heading @ link.axis))
    tread = Tread(treads[0].link, centre, link.axis, 0.0, is_measured=treads[0].is_measured)
    return _Roller(part, tread, outward, angle, _reach(axle, solids))


def _reach(axle: Axle, solids: list[tuple[int, Solid]]) -> float:
    """Return how far from the axle the furthest point of any solid lies."""
    rays, furthest = axle.rays(), 0.0
    for _, solid in solids:
        ray = rays[np.argmax(solid.extents(rays) - rays @ axle.origin)]
        # Each step turns the ray to the furthest point that it finds, until it converges.
        for _ in range(40):
            offsets = solid.outline(ray) - axle.origin
            radial = offsets[np.argmax(offsets @ ray)]
            radial = radial - (radial @ axle.direction) * axle.direction
            reach = float(np.linalg.norm(radial))
            furthest = max(furthest, reach)
            if reach - radial @ ray <= 1e-14 * reach:
                break
            ray = radial / reach
    return furthest
