"""Contact points, as getContactPoints orders and filters them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from .stock import LinkId

ANY_BODY, ANY_LINK = -1, -2


class PointQuery(NamedTuple):
    """The arguments of getContactPoints."""

    bodies: tuple[int, int] = ANY_BODY, ANY_BODY
    links: tuple[int, int] = ANY_LINK, ANY_LINK


def in_stock_order(points: list[tuple], is_solid: Callable[[LinkId], bool]) -> list[tuple]:
    """Swap A and B in those of our points where stock pybullet would, as programs rely on it.

    Ours have the ground as B. Bullet mostly makes a solid ground A, if it was loaded first.
    Friction is the force on A.
    """
    earlier = {(point[2], point[4]) for point in points if 0 <= point[2] < point[1]}
    solid = {link for link in earlier if is_solid(link)}
    return [turned(x, -1.0) if (x[2], x[4]) in solid else x for x in points]


def select(points: Iterable[tuple], bodies: tuple[int, int], links: tuple[int, int]) -> list[tuple]:
    """Filter points. Like pybullet, swap ends to put bodyA first, but leave the friction as is."""
    for body in (body for body in bodies if body >= 0):  # A quick first filter.
        points = [point for point in points if body == point[1] or body == point[2]]
    facing = (turned(point, 1.0) if point[1] != bodies[0] >= 0 else point for point in points)
    return [
        point
        for point in facing
        if all(body < 0 or body == own for body, own in zip(bodies, point[1:3], strict=True))
        and has_links(point, links)
    ]


def has_links(point: tuple, links: tuple[int, int]) -> bool:
    return all(link < -1 or link == own for link, own in zip(links, point[3:5], strict=True))


def turned(point: tuple, friction_sign: float) -> tuple:
    flag, a, b, link_a, link_b, on_a, on_b, (x, y, z), gap, load, along, ahead, across, aside = (
        point
    )
    friction = friction_sign * along, ahead, friction_sign * across, aside
    return flag, b, a, link_b, link_a, on_b, on_a, (-x, -y, -z), gap, load, *friction
