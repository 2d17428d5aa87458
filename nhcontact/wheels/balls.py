"""Finds the one ball that a sphere robot or a ballbot rolls on."""

import numpy as np

from ..model.solids import LinkShape, Solid
from .robot import Robot
from .stance import Floor
from .supports import FULL_TURN, REACH, UPRIGHT
from .treads import Axle, Tread, find_spheres, leaves_sphere


def sole_ball(robot: Robot, ways_up: list[np.ndarray]) -> tuple[Tread, Floor] | None:
    """Return the sphere that alone carries a jointed robot, and the floor under it.

    It may be the base or a link. Every other part is either inside it, or rides above the floor on
    joints through its centre, under which the sphere rolls.
    """
    if len(robot.members) < 2:
        return None
    spheres = [x for part in robot.members for x in find_spheres(robot.solids(part))]
    for ball in sorted(spheres, key=lambda sphere: -sphere.radius):
        for up in (*ways_up, *_balanced(robot, ball, ways_up)):
            floor = Floor(up, float(ball.centre @ up) - ball.radius)
            if _rolls(robot, ball, up) and _carries(robot, ball, floor):
                return ball, floor
    return None


def _balanced(robot: Robot, ball: Tread, ways_up: list[np.ndarray]) -> list[np.ndarray]:
    """Return the way up in which a robot that leans a little would balance on the ball."""
    offset = robot.mass_centre() - ball.centre
    height = np.linalg.norm(offset)
    return [offset / height] if any(offset @ up > UPRIGHT * height for up in ways_up) else []


def _rolls(robot: Robot, ball: Tread, up: np.ndarray) -> bool:
    """Whether nothing outside the ball has to turn over with it."""
    own = robot.part_of[ball.link]
    return all(
        _is_inside(robot, part, ball) or _is_gimbal(_joints_between(robot, own, part), ball, up)
        for part in robot.members
    )


def _carries(robot: Robot, ball: Tread, floor: Floor) -> bool:
    outside = [solid for part in robot.members for solid in _outside(robot, part, ball)]
    is_over_it = Axle(ball.centre, floor.up).distance(robot.mass_centre()) < ball.radius
    return is_over_it and all(floor.clearance(x) > 0.02 * ball.radius for x in outside)


def _outside(robot: Robot, part: int, ball: Tread) -> list[Solid]:
    return [solid for _, solid in robot.solids(part) if leaves_sphere(ball, solid)]


def _is_inside(robot: Robot, part: int, ball: Tread) -> bool:
    """A link without a shape, such as a rotor, is where its mass is."""
    centres = (robot.links[link].mass_centre for link in robot.members[part])
    is_near = all(np.linalg.norm(centre - ball.centre) <= ball.radius for centre in centres)
    return is_near and not _outside(robot, part, ball)


def _joints_between(robot: Robot, start: int, end: int) -> list[LinkShape]:
    rise, fall = ([part, *robot.ancestors(part)] for part in (start, end))
    path = [x for x in rise if x not in fall] + [x for x in reversed(fall) if x not in rise]
    return [robot.links[part] for part in path]


def _is_gimbal(joints: list[LinkShape], ball: Tread, up: np.ndarray) -> bool:
    """Whether the first joints of a chain let the ball roll without limit."""
    for joint in joints:
        if joint.joint == "spherical":
            return bool(np.linalg.norm(joint.pose.position - ball.centre) < REACH * ball.radius)
        axle = Axle(joint.pose.position, joint.axis)
        is_hinge = joint.joint == "revolute" and joint.axis.any()
        if not is_hinge or axle.distance(ball.centre) >= REACH * ball.radius:
            return False
        if joint.travel >= FULL_TURN and abs(joint.axis @ up) <= UPRIGHT:
            return True
    return False
