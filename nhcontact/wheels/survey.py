"""Decides from geometry what a robot stands on, and says why it passes over the rest."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..solids import Solid
from .robot import Robot
from .stance import Floor, floor_under, settled_floor, ways_up
from .treads import Axle, Tread, as_sphere, find_treads, sticks_out

_FULL_TURN = 6.2  # Less than 2 pi, so that limits of +-3.14 count.
_UPRIGHT = math.cos(math.radians(30))  # An axle this near the vertical swivels; it cannot roll.
_REACH = 0.15  # A wheel this many radii above the floor still belongs to the running gear.
_TOUCHING = 1e-6
_MESH_NOISE = 3e-4  # Bullet moves mesh vertices by up to 2e-4 of a radius.
_FEWEST_ROLLERS = 5

Role = Literal["wheel", "swivel caster", "ball caster", "fixed caster"]


@dataclass(frozen=True, eq=False)
class Support:
    """Something the robot stands on. `touches` is false if it hangs just clear at rest."""

    role: Role
    tread: Tread
    touches: bool = True


@dataclass(frozen=True, eq=False)
class Survey:
    """The supports in link order, and by link the reason that each other candidate is not one."""

    supports: list[Support]
    passed_over: dict[int, str]
    floor: Floor | None


@dataclass(frozen=True, eq=False)
class _Stance:
    level: Floor
    settled: Floor

    def clearance(self, solid: Solid) -> float:
        return min(abs(self.level.clearance(solid)), abs(self.settled.clearance(solid)))

    def fault(self, tread: Tread) -> str | None:
        """Return why a tread cannot roll in this stance, or None if it can."""
        if not tread.is_sphere and abs(tread.axis @ self.level.up) > _UPRIGHT:
            return "its axle is vertical"
        if self.clearance(tread.solid()) > _REACH * tread.radius:
            return f"it clears the ground by {_millimetres(self.level.clearance(tread.solid()))}"
        return None


def survey(robot: Robot, ground_normal: np.ndarray) -> Survey:
    """Find the wheels and casters of a robot. It need not be upright or near the ground."""
    treads, passed_over = _candidates(robot)
    if not treads:
        return Survey([], passed_over | _fixed_rounds(robot, [], None), None)

    stance = _best_stance(robot, treads, ground_normal)
    wheels = _equalised([tread for tread in treads if stance.fault(tread) is None])
    rolling = {robot.part_of[wheel.link] for wheel in wheels}
    for tread in treads:
        if robot.part_of[tread.link] not in rolling:
            passed_over[robot.part_of[tread.link]] = str(stance.fault(tread))

    supports = [Support(_role(robot, wheel, stance.level.up), wheel) for wheel in wheels]
    if wheels:
        supports += _fixed_casters(robot, stance, max(wheel.radius for wheel in wheels))
    supports.sort(key=lambda support: support.tread.link)
    passed_over |= _fixed_rounds(robot, supports, stance)
    for support in supports:
        passed_over.pop(support.tread.link, None)
    return Survey(supports, dict(sorted(passed_over.items())), stance.level)


def treads_of(robot: Robot, part: int) -> list[Tread]:
    """Return what is round about a part's joint, the largest first."""
    link, solids = robot.links[part], robot.solids(part)
    if link.joint == "revolute" and solids and link.axis.any():
        return find_treads(Axle(link.pose.position, link.axis), solids)
    spheres = [as_sphere(*pair) for pair in solids if link.joint == "spherical"]
    return [
        sphere
        for sphere in spheres
        if sphere and np.linalg.norm(sphere.centre - link.pose.position) < _REACH * sphere.radius
    ][:1]


def skid_of(link: int, solid: Solid, up: np.ndarray) -> Tread:
    """Return the sphere, perhaps of radius 0, that touches the ground where a fixed solid does."""
    if sphere := as_sphere(link, solid):
        return sphere
    radius = solid.ball_radius or (solid.disc_radius if abs(solid.axis @ up) < _UPRIGHT else 0.0)
    heights = solid.points @ up
    foot = solid.points[heights <= heights.min() + 0.02 * _diameter(solid)]
    return Tread(link, foot.mean(axis=0), up, radius, radius)


def _candidates(robot: Robot) -> tuple[list[Tread], dict[int, str]]:
    """Return the treads that could roll if they touched the ground, and why other parts cannot."""
    found: dict[int, list[Tread]] = {}
    passed_over = {}
    for part in robot.members:
        if robot.links[part].joint in ("revolute", "spherical"):
            treads = treads_of(robot, part)
            if fault := _fault_of_part(robot, part, treads):
                passed_over[part] = fault
            else:
                found[part] = treads

    for hub in robot.members:
        rollers = _rollers(robot, hub, found)
        for roller in rollers:
            passed_over[roller] = f"it is a roller on the rim of {robot.links[hub].name}"
            del found[roller]
        if rollers:
            passed_over[hub] = "it stands on rollers that are links of their own"
            found.pop(hub, None)
    return [tread for treads in found.values() for tread in treads], passed_over


def _fault_of_part(robot: Robot, part: int, treads: list[Tread]) -> str | None:
    link = robot.links[part]
    if not robot.solids(part):
        return "it has no collision shape"
    if not treads:
        return "no collision shape of it is round about its joint"
    if link.joint != "revolute":
        return None
    if link.travel < _FULL_TURN:
        return f"its joint's limits allow only {math.degrees(link.travel):.0f} degrees"
    axle = Axle(link.pose.position, link.axis)
    for other in (part, *robot.descendants(part)):
        for owner, solid in robot.solids(other):
            if sticks_out(axle, treads[0], [solid]):
                return f"a shape of {robot.links[owner].name} sticks out beyond its rim"
    return None


def _rollers(robot: Robot, hub: int, found: dict[int, list[Tread]]) -> list[int]:
    """Return the parts that ring a hub's axle askew, as on an omni wheel modelled in full."""
    link = robot.links[hub]
    parts = [part for part in found if robot.carrier(part) == hub]
    if link.joint != "revolute" or len(parts) < _FEWEST_ROLLERS:
        return []
    axle = Axle(link.pose.position, link.axis)
    distances = [axle.distance(found[part][0].centre) for part in parts]
    askew = all(abs(robot.links[part].axis @ link.axis) < _UPRIGHT for part in parts)
    return parts if askew and np.ptp(distances) < 0.05 * max(distances) else []


def _best_stance(robot: Robot, treads: list[Tread], ground_normal: np.ndarray) -> _Stance:
    # Only the wheels and what carries them define the floor: an arm may hang lower at load time.
    parts = {robot.part_of[tread.link] for tread in treads}
    carriers = {ancestor for part in parts for ancestor in robot.ancestors(part)} - parts
    solids = [tread.solid() for tread in treads]
    solids += [solid for part in sorted(carriers) for _, solid in robot.solids(part)]

    def stand(up: np.ndarray) -> tuple[_Stance, set[Tread]]:
        stance = _Stance(floor_under(solids, up), settled_floor(solids, up, robot.mass_centre()))
        return stance, {tread for tread in treads if stance.fault(tread) is None}

    likeliest, *others = ways_up(robot.links[-1].pose.rotation, ground_normal)
    best, rolling = stand(likeliest)
    # A car on its nose touches with two wheels. Another way up must add as many again.
    for up in others:
        if 2 * len(rolling) > len(treads):
            break
        stance, more = stand(up)
        if more > rolling and len(more) >= max(2 * len(rolling), min(2, len(treads))):
            best, rolling = stance, more
    return best


def _equalised(wheels: list[Tread]) -> list[Tread]:
    """Give one radius to mesh wheels that differ only by Bullet's rounding."""
    radii = np.array([wheel.radius for wheel in wheels if wheel.is_measured])

    def equalised(wheel: Tread) -> Tread:
        radius = float(radii[np.abs(radii / wheel.radius - 1) < _MESH_NOISE].max())
        return replace(wheel, radius=radius, crown=radius if wheel.is_sphere else wheel.crown)

    return [equalised(wheel) if wheel.is_measured else wheel for wheel in wheels]


def _role(robot: Robot, wheel: Tread, up: np.ndarray) -> Role:
    link = robot.links[robot.part_of[wheel.link]]
    if link.joint == "spherical" or abs(wheel.axis @ up) > _UPRIGHT:
        return "ball caster"
    fork = robot.links[next(robot.ancestors(link.index))]
    if fork.joint != "revolute" or fork.travel < _FULL_TURN:
        return "wheel"
    pivot = Axle(fork.pose.position, fork.axis)
    if wheel.is_sphere and pivot.distance(wheel.centre) < 0.05 * wheel.radius:
        return "ball caster"
    trail = abs((wheel.centre - pivot.origin) @ np.cross(wheel.axis, up))
    swivels = abs(fork.axis @ up) > 0.999 and 0.05 < trail / wheel.radius < 4
    return "swivel caster" if swivels else "wheel"


def _fixed_casters(robot: Robot, stance: _Stance, size: float) -> list[Support]:
    """Return the spheres near the floor, and the small shapes on it. `size` is a wheel's radius."""
    casters = []
    for part in robot.members:
        for link, solid in robot.solids(part):
            if _diameter(solid) > 2 * size and not as_sphere(link, solid):
                continue
            skid = skid_of(link, solid, stance.level.up)
            is_near = stance.clearance(solid) < (_REACH if skid.radius else 0.02) * size
            if is_near and not treads_of(robot, part):
                touches = abs(stance.settled.clearance(solid)) < _TOUCHING
                casters.append(Support("fixed caster", skid, touches))
    return casters


def _fixed_rounds(robot: Robot, supports: list[Support], stance: _Stance | None) -> dict[int, str]:
    """Say why the cylinders and spheres that no joint turns are not supports."""
    standing = {robot.part_of[support.tread.link] for support in supports} - {-1}
    reasons = {}
    for link in robot.links.values():
        rounds = [solid for solid in link.solids if solid.ball_radius or solid.disc_radius]
        part = robot.part_of[link.index]
        turns = robot.links[part].joint in ("revolute", "spherical")
        if rounds and not turns and part not in standing:
            is_clear = stance and min(map(stance.clearance, rounds)) > _TOUCHING
            clear = ", and it is off the ground" if is_clear else ""
            reasons[link.index] = f"no joint turns it{clear}"
    return reasons


def _diameter(solid: Solid) -> float:
    spread = np.linalg.norm(solid.points - solid.points.mean(axis=0), axis=1).max()
    return 2 * (math.hypot(spread, solid.disc_radius) + solid.ball_radius)


def _millimetres(length: float) -> str:
    return f"{1000 * length:.0f} mm" if length >= 0.01 else f"{1000 * length:.2g} mm"
