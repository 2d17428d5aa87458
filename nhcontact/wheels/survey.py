"""Decides from geometry what a robot stands on, and says why it passes over the rest."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .balls import sole_ball
from .robot import Robot
from .rollers import has_unlike_rollers, roller_parts
from .stance import Floor, Stance, likely_ways_up, settle_joints, stand, ways_up
from .supports import (
    FULL_TURN,
    REACH,
    TOUCHING,
    UPRIGHT,
    Support,
    fixed_casters,
    role_of,
    shafts_of,
    suspension_travel,
    treads_of,
)
from .treads import Axle, Tread, leaves_sphere, sticks_out

_MESH_NOISE = 3e-4  # Bullet moves mesh vertices by up to 2e-4 of a radius.
_NO_SHAPE = "it has no collision shape"


@dataclass(frozen=True, eq=False)
class Survey:
    """The supports in link order, and by link the reason that each other candidate is not one."""

    supports: list[Support]
    passed_over: dict[int, str]
    floor: Floor | None
    joints: frozenset[int] = frozenset()  # the joints on whose positions this depends


def survey(robot: Robot, ground_normal: np.ndarray) -> Survey:
    """Find the wheels and casters of a robot. It need not be upright or near the ground."""
    treads, passed_over = _candidates(robot)
    found = _on_wheels(robot, treads, dict(passed_over), ground_normal)
    if sole := sole_ball(robot, likely_ways_up(robot.links[-1].pose.rotation, ground_normal)):
        wheels = [x.tread for x in found.supports if x.role != "fixed caster"]
        if not any(leaves_sphere(sole[0], wheel.solid()) for wheel in wheels):
            found = _on_one_ball(robot, *sole, treads, passed_over)
    skids = {robot.part_of[x.tread.link] for x in found.supports if x.role == "fixed caster"}
    parts = skids.union(robot.part_of[tread.link] for tread in treads)
    return replace(found, joints=frozenset(skids.union(*map(robot.ancestors, parts)) - {-1}))


def _on_wheels(
    robot: Robot, treads: list[Tread], passed_over: dict[int, str], ground_normal: np.ndarray
) -> Survey:
    if not treads:
        return Survey([], passed_over | _fixed_rounds(robot, [], None), None)

    stance = _best_stance(robot, treads, ground_normal)
    faults = _faults_in_stance(robot, treads, stance)
    wheels = _equalised([tread for tread in treads if tread not in faults])
    rolling = {robot.part_of[wheel.link] for wheel in wheels}
    for tread, fault in faults.items():
        if robot.part_of[tread.link] not in rolling:
            passed_over.setdefault(robot.part_of[tread.link], fault)

    supports = [Support(role_of(robot, wheel, stance.level.up), wheel) for wheel in wheels]
    if wheels:
        supports += fixed_casters(robot, stance, wheels)
    supports.sort(key=lambda support: support.tread.link)
    passed_over |= _fixed_rounds(robot, supports, stance)
    for support in supports:
        passed_over.pop(support.tread.link, None)
    return Survey(supports, dict(sorted(passed_over.items())), stance.level)


def _on_one_ball(
    robot: Robot, ball: Tread, floor: Floor, treads: list[Tread], passed_over: dict[int, str]
) -> Survey:
    """A sphere that turns on an axle still counts as a wheel, with that axle as its axis."""
    own, stance = robot.part_of[ball.link], Stance(floor, floor)
    support = Support("ball", ball)
    for tread in treads:
        if robot.part_of[tread.link] != own:
            passed_over[robot.part_of[tread.link]] = "the robot rolls on a ball"
        elif tread.is_sphere and role_of(robot, tread, floor.up) == "wheel":
            support = Support("wheel", tread)
    passed_over |= _fixed_rounds(robot, [support], stance)
    others = {link: why for link, why in sorted(passed_over.items()) if robot.part_of[link] != own}
    return Survey([support], others, floor)


def _candidates(robot: Robot) -> tuple[list[Tread], dict[int, str]]:
    """Return the treads that could roll if they touched the ground, and why other parts cannot."""
    found: list[Tread] = []
    passed_over = {}
    rollers = {roller for hub in robot.members for roller in roller_parts(robot, hub)}
    for part in robot.members:
        if robot.links[part].joint in ("revolute", "spherical") and part not in rollers:
            treads = treads_of(robot, part)
            if fault := _fault_of_part(robot, part, treads):
                passed_over[part] = fault
            else:
                found += treads
    return found, passed_over


def _fault_of_part(robot: Robot, part: int, treads: list[Tread]) -> str | None:
    link = robot.links[part]
    if has_unlike_rollers(robot, part):
        return "its rollers lie at different angles"
    if not treads:
        has_shape = robot.solids(part)
        return "no collision shape of it is round about its joint" if has_shape else _NO_SHAPE
    if link.joint != "revolute":
        return None
    if all(robot.links[shaft].travel < FULL_TURN for shaft in shafts_of(robot, part)):
        return f"its joint's limits allow only {math.degrees(link.travel):.0f} degrees"
    axle = Axle(link.pose.position, link.axis)
    for other in (part, *robot.descendants(part)):
        for owner, solid in robot.solids(other):
            if sticks_out(axle, treads[0], [solid]):
                return f"a shape of {robot.links[owner].name} sticks out beyond its rim"
    return None


def _faults_in_stance(robot: Robot, treads: list[Tread], stance: Stance) -> dict[Tread, str]:
    """Return why each tread that cannot roll in this stance cannot."""
    up = stance.level.up
    travel = {tread: suspension_travel(robot, tread, up) for tread in treads}
    faults = {}
    for tread, sag in travel.items():
        part = robot.part_of[tread.link]
        # Sprung wheels that hang low hold the casters off the floor.
        if role_of(robot, tread, up) != "wheel":
            sag = max(travel.values())
        if not tread.is_sphere and abs(tread.axis @ up) > UPRIGHT:
            faults[tread] = "its axle is vertical"
        elif stance.clearance(tread.solid(), part) > REACH * tread.radius + sag:
            clearance = stance.level.clearance(tread.solid())
            faults[tread] = f"it clears the ground by {_millimetres(clearance)}"
    return faults


def _best_stance(robot: Robot, treads: list[Tread], ground_normal: np.ndarray) -> Stance:
    # Only the wheels and what carries them define the floor: an arm may hang lower at load time.
    parts = {robot.part_of[tread.link] for tread in treads}
    carriers = {ancestor for part in parts for ancestor in robot.ancestors(part)} - parts
    solids = {part: [solid for _, solid in robot.solids(part)] for part in carriers}
    for tread in treads:
        solids.setdefault(robot.part_of[tread.link], []).append(tread.solid())

    def attempt(up: np.ndarray) -> tuple[Stance, set[Tread]]:
        stance = stand(robot, solids, up)
        return stance, set(treads).difference(_faults_in_stance(robot, treads, stance))

    likeliest, *others = ways_up(robot.links[-1].pose.rotation, ground_normal)
    best, rolling = attempt(likeliest)
    # Models stand on their z axis, so prefer that if it gives any more supports.
    if (upright := robot.links[-1].pose.rotation[:, 2]) @ likeliest < 0.5:
        stance, more = attempt(upright)
        counts = _count_supports(robot, stance, more), _count_supports(robot, best, rolling)
        # On its side, a robot may lie on something round, such as its head.
        if (more >= rolling or len(more) >= 2 * len(rolling)) and counts[0] > counts[1]:
            best, rolling = stance, more
    # A car on its nose touches with two wheels. Another way up must double that.
    for up in others:
        if 2 * len(rolling) > len(treads):
            break
        stance, more = attempt(up)
        if more > rolling and len(more) >= max(2 * len(rolling), min(2, len(treads))):
            best, rolling = stance, more
    return settle_joints(robot, solids, best) if rolling else best


def _count_supports(robot: Robot, stance: Stance, wheels: set[Tread]) -> tuple[int, int]:
    return len(wheels), len(fixed_casters(robot, stance, list(wheels))) if wheels else 0


def _equalised(wheels: list[Tread]) -> list[Tread]:
    """Give one radius to mesh wheels that differ only by Bullet's rounding."""
    radii = np.array([wheel.radius for wheel in wheels if wheel.is_measured])

    def equalised(wheel: Tread) -> Tread:
        radius = float(radii[np.abs(radii / wheel.radius - 1) < _MESH_NOISE].max())
        return replace(wheel, radius=radius, crown=radius if wheel.is_sphere else wheel.crown)

    return [equalised(wheel) if wheel.is_measured else wheel for wheel in wheels]


def _fixed_rounds(robot: Robot, supports: list[Support], stance: Stance | None) -> dict[int, str]:
    """Say why the cylinders and spheres that no joint turns are not supports."""
    standing = {robot.part_of[support.tread.link] for support in supports} - {-1}
    reasons = {}
    for link in robot.links.values():
        rounds = [solid for solid in link.solids if solid.ball_radius or solid.disc_radius]
        part = robot.part_of[link.index]
        turns = robot.links[part].joint in ("revolute", "spherical")
        if rounds and not turns and part not in standing:
            is_clear = stance and min(stance.clearance(x, part) for x in rounds) > TOUCHING
            clear = ", and it is off the ground" if is_clear else ""
            reasons[link.index] = f"no joint turns it{clear}"
    return reasons


def _millimetres(length: float) -> str:
    return f"{1000 * length:.0f} mm" if length >= 0.01 else f"{1000 * length:.2g} mm"
