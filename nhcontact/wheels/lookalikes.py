"""Finds what a user would call a wheel, even if it cannot be given a contact."""

import numpy as np

from .robot import Robot
from .rollers import has_unlike_rollers
from .supports import UPRIGHT, treads_of
from .treads import Axle, Tread, sticks_out

DEEPEST = 2  # joints from the base, as for a steered wheel. A round foot or wrist is further.
_PROTRUSION = 1.5  # radii: a crank or a bolt may reach so far, and a leg reaches further


def lookalikes(robot: Robot, ways_up: list[np.ndarray]) -> list[int]:
    """Return the parts that are round about a level hinge, low on the robot."""
    solids = [solid for part in robot.members for _, solid in robot.solids(part)]

    def is_low(tread: Tread, up: np.ndarray) -> bool:
        lowest = max(solid.extent(-up) for solid in solids)
        is_level = abs(tread.axis @ up) <= UPRIGHT
        return is_level and lowest - tread.solid().extent(-up) < tread.radius

    return [
        part
        for part in robot.members
        if has_unlike_rollers(robot, part)
        or any(is_low(tread, up) for tread in _free_treads(robot, part) for up in ways_up)
    ]


def _free_treads(robot: Robot, part: int) -> list[Tread]:
    link = robot.links[part]
    if link.joint != "revolute" or len(list(robot.ancestors(part))) > DEEPEST:
        return []
    axle = Axle(link.pose.position, link.axis)
    turning = [x for other in (part, *robot.descendants(part)) for _, x in robot.solids(other)]
    return [x for x in treads_of(robot, part)[:1] if not sticks_out(axle, x, turning, _PROTRUSION)]
