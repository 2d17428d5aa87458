"""Recognise the links that are a contact's ground."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model import kinds
from ..model.arrays import Array, Triple
from ..model.bodies import Body
from ..model.touches import GroundSpec
from .client import Client
from .collision_shapes import extent, link_pose
from .ground_below import LEVEL, bodies_below
from .stock import LinkId, is_fixed, p

# A static link is a plane's floor if its highest point lies this near to the plane, in m.
FLOOR_TOLERANCE = 2e-3
# How far below a link to look for a floor that its contact misses, in m.
SEARCH_DEPTH = 2.0


class MissedFloor(NamedTuple):
    body: int
    height: float  # above the contact's ground
    is_top: bool  # whether the floor is that body's highest surface

    def describe(self, standing: int) -> str:
        if self.is_top:
            return (
                f"Body {standing} stands on body {self.body}, {self.height:.3g} m above the ground "
                f"of its contacts, so pybullet's own contact acts there. Pass ground={self.body}, "
                "or ground=nh.World() for the true shapes."
            )
        return (
            f"Body {standing} stands on body {self.body}, which also has taller parts, so "
            "pybullet's own contact acts there. Pass ground=nh.World(), or lay the ground "
            "5 mm above the floor with nh.Plane(point=...)."
        )


def world_plane(client: Client, ground: GroundSpec) -> tuple[Array, Array]:
    """A point of a plane and its normal, in the world frame."""
    point, normal = np.array(ground.point), np.array(ground.normal)
    if ground.body is None:
        return point, normal
    pose = link_pose(client.id, ground.body, ground.link)
    return pose.position + pose.rotation @ point, pose.rotation @ normal


def plane_in_link(client: Client, ground: GroundSpec, body: int, link: int) -> tuple[Array, Array]:
    (point, normal), pose = world_plane(client, ground), link_pose(client.id, body, link)
    return (point - pose.position) @ pose.rotation, normal @ pose.rotation


def flat_top(client: Client, body: Body) -> tuple[int, Array, Array]:
    """The highest link along the base's z axis, with a point and the normal of its top."""
    up = link_pose(client.id, body.id, -1).rotation[:, 2]
    heights = {link: extent(client.id, body.id, link, up) for link in body.links}
    solid = [(height, link) for link, height in heights.items() if height is not None]
    if not solid or math.isinf(max(solid)[0]):
        raise InputError(
            f"Body {body.id} has no collision shape with a top. Describe its surface with "
            f"nh.Plane({body.id}, point=..., normal=...)."
        )
    height, link = max(solid)
    pose = link_pose(client.id, body.id, link)
    normal = up @ pose.rotation
    return link, (height - up @ pose.position) * normal, normal


def anchored_links(client: Client, body: int) -> list[LinkId]:
    links = [-1] if is_fixed(client.id, body) else []
    for index in range(p.getNumJoints(body, client.id) if links else 0):
        joint = p.getJointInfo(body, index, client.id)
        if joint[2] == p.JOINT_FIXED and joint[16] in links:
            links.append(index)
    return [(body, link) for link in links]


def floor_at(client: Client, floors: list[LinkId], point: Array) -> LinkId:
    """Return the one of some flush floors whose bounding box is nearest to a point."""

    def distance(link: LinkId) -> float:
        low, high = p.getAABB(*link, client.id)
        return math.dist(point, np.clip(point, low, high))

    return floors[0] if len(floors) == 1 else min(floors, key=distance, default=(-1, -1))


def is_flush(client: Client, link: LinkId, ground: GroundSpec) -> bool:
    """Whether a link's top lies in a plane. Its bounding box settles most cases quickly."""
    point, normal = world_plane(client, ground)
    low, high = np.array(p.getAABB(*link, client.id))
    if np.minimum(low * normal, high * normal).sum() > point @ normal + FLOOR_TOLERANCE:
        return False
    top = extent(client.id, *link, normal)
    return top is not None and abs(top - float(point @ normal)) < FLOOR_TOLERANCE


class Floors:
    """The floors among the bodies that are loaded now."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._found: dict[GroundSpec, list[LinkId]] = {}

    @cached_property
    def _static(self) -> list[LinkId]:
        client = self._client
        return [link for body in client.bodies() for link in anchored_links(client, body)]

    def of(self, ground: GroundSpec) -> list[LinkId]:
        """The ground's own link, and for a static plane every static link that is flush with it."""
        if ground not in self._found:
            own = [] if ground.body is None else [(ground.body, ground.link)]
            is_static = ground.kind == kinds.PLANE and all(link in self._static for link in own)
            self._found[ground] = own + (self._flush_with(ground) if is_static else [])
        return self._found[ground]

    def missed_by(self, link: LinkId, ground: GroundSpec) -> MissedFloor | None:
        """If a world plane has no floor, find the level surface that a link would land on first."""
        if ground.body is not None or self.of(ground):
            return None
        client, up = self._client, np.array(ground.normal)
        level = [
            (found[8], body, found[5], found[6])
            for body, own in self._static
            if body != link[0]
            for found in p.getClosestPoints(
                link[0], body, SEARCH_DEPTH, link[1], own, physicsClientId=client.id
            )
            if up @ found[7] > 1.0 - 1e-6
        ]
        if not level:
            return None
        distance, body, lowest, point = min(level)
        height = float(np.subtract(point, ground.point) @ up)
        between = bodies_below(client, link[0], np.array(lowest), up, distance - LEVEL)
        if height <= -FLOOR_TOLERANCE or any(other != body for _, other in between):
            return None
        return MissedFloor(body, height, self._is_top(body, point, ground.normal))

    def _is_top(self, body: int, point: Triple, normal: Triple) -> bool:
        up, links = np.array(normal), (link for link in self._static if link[0] == body)
        tops = (extent(self._client.id, *link, up) for link in links)
        return all(top is None or top < up @ point + FLOOR_TOLERANCE for top in tops)

    def _flush_with(self, ground: GroundSpec) -> list[LinkId]:
        return [link for link in self._static if is_flush(self._client, link, ground)]
