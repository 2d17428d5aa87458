"""What lies under a robot's wheels."""

import math
from collections.abc import Sequence

from ..model.arrays import Array
from .client import Client
from .floors import anchored_links
from .limits import true_travels
from .stock import MULTIBODY, SOFT_BODY, p

DEPTH = 100.0  # m: how far below a wheel to look
MOST_HITS = 8
STATIC_GROUP = 2


def base_pose(client: Client, body: int) -> tuple[Sequence[float], Sequence[float]]:
    return p.getBasePositionAndOrientation(body, client.id)


def why_cannot_roll(client: Client, body: int) -> str:
    """Say why a body cannot be a robot that rolls, as far as is known without its shapes."""
    dynamics = p.getDynamicsInfo(body, -1, client.id)
    if dynamics[10] == SOFT_BODY:
        return "it is soft"
    if not dynamics[0] > 0.0:
        return "its base is fixed"
    if dynamics[10] != MULTIBODY:
        return "it uses maximal coordinates"
    joints = (p.getJointInfo(body, k, client.id) for k in range(p.getNumJoints(body, client.id)))
    return "" if any(x[2] != p.JOINT_FIXED for x in joints) else "it has no joint that moves"


def may_roll(client: Client, body: int, least_travel: float, deepest: int) -> bool:
    """Whether a joint has no stops, or ends a limb of at most `deepest` joints."""
    travels, parts, depths = true_travels(client.id, body), {-1: -1}, {-1: 0}
    ends: set[int] = set()
    for k in range(p.getNumJoints(body, client.id)):
        joint = p.getJointInfo(body, k, client.id)
        parts[k] = carrier = parts[joint[16]]
        if joint[2] == p.JOINT_FIXED:
            continue
        if joint[2] == p.JOINT_SPHERICAL or travels.get(k, math.inf) >= least_travel:
            return True
        parts[k], depths[k], ends = k, depths[carrier] + 1, ends - {carrier} | {k}
    return any(depths[end] <= deepest for end in ends)


def has_ground(client: Client, start: Array, down: Array) -> bool:
    """Whether a static or fixed-base body is below a point."""
    for groups in (*[-1] * MOST_HITS, STATIC_GROUP):
        end = start + DEPTH * down
        body, _, _, point, _ = p.rayTest(start, end, groups, -1, client.id)[0]
        if body < 0:
            return False
        if anchored_links(client, body):
            return True
        start = point + 2e-3 * down  # A ray seldom hits the convex shape that it starts in.
    return False
