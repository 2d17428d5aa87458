"""What lies under a robot's wheels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, Triple
from .client import Client
from .collision_shapes import extent, link_pose
from .floors import FLOOR_TOLERANCE, anchored_links
from .stock import LinkId, p
from .surfaces import read_surface

DEPTH = 100.0  # m: how far below a wheel to look
MOST_HITS = 8
STATIC_GROUP = 2


class Footing(NamedTuple):
    """The flat top of a static link, in its URDF frame."""

    link: LinkId
    point: Triple
    normal: Triple


def base_pose(client: Client, body: int) -> tuple[Sequence[float], Sequence[float]]:
    return p.getBasePositionAndOrientation(body, client.id)


def has_endless_joint(client: Client, body: int, least_travel: float) -> bool:
    """Whether a body is loose, and has a hinge that may be a wheel's."""
    joints = (p.getJointInfo(body, k, client.id) for k in range(p.getNumJoints(body, client.id)))
    return p.getDynamicsInfo(body, -1, client.id)[0] > 0.0 and any(
        joint[2] == p.JOINT_REVOLUTE and not 0.0 < joint[9] - joint[8] < least_travel
        for joint in joints
    )


def find_footing(
    client: Client, centers: list[Array], down: Array, last: Footing | None
) -> Footing | None:
    """The floor under all of these points, if it is one plane with one friction."""
    hits = [_first_static_hit(client, center, down) for center in centers]
    found = [hit for hit in hits if hit]
    if len(found) < len(hits):
        return None
    link, point, normal = found[0]
    surface = read_surface(client, link)
    for other, other_point, _ in found:
        is_flush = abs((other_point - point) @ normal) < FLOOR_TOLERANCE
        if not is_flush or (other != link and read_surface(client, other) != surface):
            return None
    if last and (last.link == link or read_surface(client, last.link) == surface):
        pose = link_pose(client.id, *last.link)
        height = (point - pose.apply(np.array(last.point))) @ (pose.rotation @ last.normal)
        if abs(height) < FLOOR_TOLERANCE:
            return last

    # A ray's normal is rough, and it ends at Bullet's margin. The link's own axes and top are not.
    pose = link_pose(client.id, *link)
    local = np.round(normal @ pose.rotation, 1)
    local /= np.linalg.norm(local)
    up = pose.rotation @ local
    top = extent(client.id, *link, up)
    if top is None or abs(top - point @ up) > FLOOR_TOLERANCE:
        return None
    x, y, z = ((top - up @ pose.position) * local).tolist()
    return Footing(link, (x, y, z), (local[0], local[1], local[2]))


def _first_static_hit(
    client: Client, start: Array, down: Array
) -> tuple[LinkId, Array, Array] | None:
    for groups in (*[-1] * MOST_HITS, STATIC_GROUP):
        end = start + DEPTH * down
        body, link, _, point, normal = p.rayTest(start, end, groups, -1, client.id)[0]
        if body < 0:
            return None
        if (body, link) in anchored_links(client, body):
            return (body, link), np.array(point), np.array(normal)
        start = point + 2e-3 * down  # A ray seldom hits the convex shape that it starts in.
    return None
