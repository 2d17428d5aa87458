"""What lies under a robot's wheels."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from .client import Client
from .floors import anchored_links
from .stock import p

DEPTH = 100.0  # m: how far below a wheel to look
MOST_HITS = 8
STATIC_GROUP = 2


def base_pose(client: Client, body: int) -> tuple[Sequence[float], Sequence[float]]:
    return p.getBasePositionAndOrientation(body, client.id)


def link_turn(client: Client, body: int, link: int) -> Sequence[float]:
    """The orientation of its URDF frame, in single precision."""
    if link >= 0:
        return p.getLinkState(body, link, 0, 1, client.id)[5]
    offset = p.invertTransform(*p.getDynamicsInfo(body, -1, client.id)[3:5])
    return p.multiplyTransforms(*base_pose(client, body), *offset)[1]


def has_endless_joint(client: Client, body: int, least_travel: float) -> bool:
    """Whether a body is loose, and has a hinge that may be a wheel's."""
    joints = (p.getJointInfo(body, k, client.id) for k in range(p.getNumJoints(body, client.id)))
    return p.getDynamicsInfo(body, -1, client.id)[0] > 0.0 and any(
        joint[2] == p.JOINT_REVOLUTE and not 0.0 < joint[9] - joint[8] < least_travel
        for joint in joints
    )


def ground_normal(client: Client, start: Array, down: Array) -> Array | None:
    """Roughly, of the first static or fixed-base body below a point."""
    for groups in (*[-1] * MOST_HITS, STATIC_GROUP):
        end = start + DEPTH * down
        body, _, _, point, normal = p.rayTest(start, end, groups, -1, client.id)[0]
        if body < 0:
            return None
        if anchored_links(client, body):
            return np.array(normal)
        start = point + 2e-3 * down  # A ray seldom hits the convex shape that it starts in.
    return None
