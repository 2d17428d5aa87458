"""What a link touches now. These queries leave Bullet's own contact points as they are."""

import math

from .client import Client
from .scenery import Scenery
from .stock import LinkId, p

TOUCHING = 1.5e-3  # m: beyond the millimetre by which programs place a body above its rest
DEEP = 5e-3  # m
BREAKING = 0.02  # of a shape's radius: the gap up to which Bullet keeps a contact point


def links_near(scenery: Scenery, link: LinkId) -> list[LinkId]:
    """The links of other bodies whose bounding boxes are near a link's."""
    low, high = scenery.box(link)
    return sorted(x for x in scenery.near(low - TOUCHING, high + TOUCHING) if x[0] != link[0])


def are_touching(client: Client, one: LinkId, other: LinkId) -> bool:
    """Shapes that lie deep within each other count only if the last step had them collide.

    Otherwise the program has disabled their collision, which pybullet does not report, or it never
    steps.
    """
    if client.record and not client.record.collisions.allows(one, other):
        return False
    links = {"linkIndexA": one[1], "linkIndexB": other[1], "physicsClientId": client.id}
    gaps = [point[8] for point in p.getClosestPoints(one[0], other[0], TOUCHING, **links)]
    return bool(gaps and (min(gaps) > -DEEP or p.getContactPoints(one[0], other[0], **links)))


def self_collisions(client: Client, body: int) -> list[tuple[LinkId, LinkId]]:
    """The self-collisions of the last step. Only Bullet knows which links may collide."""
    points = p.getContactPoints(body, body, physicsClientId=client.id)
    return sorted({((body, x[3]), (body, x[4])) for x in points if x[8] < TOUCHING})


def points_between(client: Client, one: LinkId, other: LinkId) -> tuple[tuple, ...]:
    """The points that Bullet's collision detection would find without any filter."""
    reach = BREAKING * math.dist(*p.getAABB(*one, client.id)) / 2
    return p.getClosestPoints(one[0], other[0], reach, one[1], other[1], physicsClientId=client.id)
