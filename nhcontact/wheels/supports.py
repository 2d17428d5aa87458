"""The kinds of thing that a robot stands on: wheels, one ball, and three kinds of caster."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..model.solids import Solid
from .robot import Robot, once_for_each_part
from .rollers import roller_tread
from .stance import Stance
from .treads import TILT, Axle, Tread, as_sphere, find_spheres, find_treads

FULL_TURN = 6.2  # Less than 2 pi, so that limits of +-3.14 count.
UPRIGHT = math.cos(math.radians(30))  # An axle this near the vertical swivels; it cannot roll.
REACH = 0.15  # A wheel this many radii above the floor still belongs to the running gear.
TOUCHING = 1e-6
CLEAR = 0.1  # of a tyre's margin: a caster this far off the floor takes no load

Role = Literal["wheel", "ball", "swivel caster", "ball caster", "fixed caster"]


@dataclass(frozen=True, eq=False)
class Support:
    """Something the robot stands on. `touches` is false if it hangs just clear at rest."""

    role: Role
    tread: Tread
    touches: bool = True
    lift: float = 0.0  # how far to raise a caster, to load the wheels as in pybullet


@once_for_each_part
def treads_of(robot: Robot, part: int) -> list[Tread]:
    """Return what is round about a part's joint, the largest first."""
    link, solids = robot.links[part], robot.solids(part)
    if rollers := roller_tread(robot, part):
        return [rollers]
    if link.joint == "revolute" and solids and link.axis.any():
        return find_treads(Axle(link.pose.position, link.axis), solids)
    spheres = find_spheres(solids) if link.joint == "spherical" else []
    return [x for x in spheres if math.dist(x.centre, link.pose.position) < REACH * x.radius][:1]


def shafts_of(robot: Robot, part: int) -> list[int]:
    """Return a hinged part and its carriers on the same axle, as with a gear's backlash."""
    axle, found = Axle(robot.links[part].pose.position, robot.links[part].axis), [part]
    size = max((tread.radius for tread in treads_of(robot, part)), default=0.0)
    for link in (robot.links[carrier] for carrier in robot.ancestors(part)):
        is_parallel = link.joint == "revolute" and abs(link.axis @ axle.direction) > math.cos(TILT)
        if not (is_parallel and axle.distance(link.pose.position) < TILT * size):
            break
        found.append(link.index)
    return found


def skid_of(link: int, solid: Solid, up: np.ndarray) -> Tread:
    """Return the sphere, perhaps of radius 0, that touches the ground where a fixed solid does."""
    if sphere := as_sphere(link, solid):
        return sphere
    radius = solid.ball_radius or (solid.disc_radius if abs(solid.axis @ up) < UPRIGHT else 0.0)
    heights = solid.points @ up
    foot = solid.points[heights <= heights.min() + 0.02 * _diameter(solid)]
    return Tread(link, foot.mean(axis=0), up, radius, radius)


def role_of(robot: Robot, wheel: Tread, up: np.ndarray) -> Role:
    link = robot.links[robot.part_of[wheel.link]]
    if link.joint == "spherical" or abs(wheel.axis @ up) > UPRIGHT:
        return "ball caster"
    fork = robot.links[next(robot.ancestors(link.index))]
    if fork.joint != "revolute" or fork.travel < FULL_TURN:
        return "wheel"
    pivot = Axle(fork.pose.position, fork.axis)
    if wheel.is_sphere and pivot.distance(wheel.centre) < 0.05 * wheel.radius:
        return "ball caster"
    trail = abs((wheel.centre - pivot.origin) @ np.cross(wheel.axis, up))
    swivels = abs(fork.axis @ up) > 0.999 and 0.05 < trail / wheel.radius < 4
    return "swivel caster" if swivels else "wheel"


def suspension_travel(robot: Robot, wheel: Tread, up: np.ndarray) -> float:
    """Return how far a wheel may hang from where it runs, on joints that slide up and down."""
    joints = [robot.links[part] for part in robot.ancestors(robot.part_of[wheel.link])]
    sliders = [joint for joint in joints if joint.joint == "sliding"]
    travel = sum(slider.travel for slider in sliders if abs(slider.axis @ up) > UPRIGHT)
    return min(travel, wheel.radius / 2)  # Beyond that it is a lift.


def fixed_casters(robot: Robot, stance: Stance, wheels: list[Tread]) -> list[Support]:
    """Return the spheres near the floor, and the small shapes on it."""
    up, size = stance.level.up, max(wheel.radius for wheel in wheels)
    sag = max(suspension_travel(robot, wheel, up) for wheel in wheels)
    casters, paddings = [], []
    for part in robot.members:
        for link, solid in robot.solids(part):
            if _diameter(solid) > 2 * size and not as_sphere(link, solid):
                continue
            skid = skid_of(link, solid, up)
            allowed = REACH * size + sag if skid.radius else 0.02 * size
            if stance.clearance(solid, part) < allowed and not _can_roll(robot, part, up):
                touches = abs(stance.settled.clearance(solid)) < TOUCHING
                casters.append(Support("fixed caster", skid, touches))
                paddings.append(solid.padding)
    return _lifted(robot, casters, paddings, wheels, up)


def _lifted(
    robot: Robot, casters: list[Support], paddings: list[float], wheels: list[Tread], up: np.ndarray
) -> list[Support]:
    """Raise the casters that pybullet's tyre margins hold clear of the floor.

    Our tyres have no margin, and the casters would take their load.
    """
    tyres = max(
        (x.padding for wheel in wheels for x in robot.links[wheel.link].solids), default=0.0
    )
    floor = max(wheel.solid().extent(-up) for wheel in wheels)
    gaps = [floor - caster.tread.solid().extent(-up) for caster in casters]
    if len(wheels) < 3:  # It rocks, unless it rests on a caster at each side of the axle.
        heading = np.cross(wheels[0].axis, up)
        ends = [
            ((x.tread.centre - wheels[0].centre) @ heading, gap)
            for x, gap in zip(casters, gaps, strict=True)
        ]
        chords = ((b * g - a * h) / (b - a) for a, g in ends for b, h in ends if a < 0.0 < b)
        if min(chords, default=math.inf) >= CLEAR * tyres:
            return casters
    excesses = [max(tyres - padding, 0.0) for padding in paddings]
    return [
        replace(caster, lift=min(max(CLEAR * excess - gap, 0.0), excess))
        for caster, gap, excess in zip(casters, gaps, excesses, strict=True)
    ]


def _can_roll(robot: Robot, part: int, up: np.ndarray) -> bool:
    """A round chassis on a vertical joint only swivels."""
    return any(x.is_sphere or abs(x.axis @ up) <= UPRIGHT for x in treads_of(robot, part))


def _diameter(solid: Solid) -> float:
    spread = np.linalg.norm(solid.points - solid.points.mean(axis=0), axis=1).max()
    return 2 * (math.hypot(spread, solid.disc_radius) + solid.ball_radius)
