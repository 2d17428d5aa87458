"""What lies under a robot's wheels."""

from collections.abc import Sequence

from ..model.arrays import Array
from .client import Client
from .floors import anchored_links
from .stock import p

DEPTH = 100.0  # m: how far below a wheel to look
MOST_HITS = 8
STATIC_GROUP = 2


def base_pose(client: Client, body: int) -> tuple[Sequence[float], Sequence[float]]:
    return p.getBasePositionAndOrientation(body, client.id)


def has_endless_joint(client: Client, body: int, least_travel: float) -> bool:
    """Whether a body is loose, and has a hinge that may be a wheel's."""
    joints = (p.getJointInfo(body, k, client.id) for k in range(p.getNumJoints(body, client.id)))
    return p.getDynamicsInfo(body, -1, client.id)[0] > 0.0 and any(
        joint[2] == p.JOINT_REVOLUTE and not 0.0 < joint[9] - joint[8] < least_travel
        for joint in joints
    )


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
