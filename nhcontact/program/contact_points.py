"""Our contacts, in the form of getContactPoints.

As in stock pybullet, they are those of the last step, until the program calls
performCollisionDetection. Nothing here changes a system or the world.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..bullet.floors import floor_at
from ..bullet.link_pairs import LinkPair
from ..bullet.overlaps import points_between
from ..bullet.points import PointQuery, in_stock_order, select, turned
from ..coupling.island import Island
from ..coupling.stepper import Stepper


class Detection(NamedTuple):
    """What the program's performCollisionDetection has found, beyond Bullet's own points."""

    placed: frozenset[int] = frozenset()  # the bodies whose points of the last step are outdated
    points: Sequence[tuple] = ()  # their new points, for the pairs that we have switched off


def detect(stepper: Stepper) -> Detection:
    client, placed = stepper.client, stepper.placed_bodies()
    if not placed:
        return Detection()
    points = [
        point
        for wheel, floor in sorted(stepper.registry.filters.off)
        if (wheel[0] in placed or floor[0] in placed)
        and client.marks.has(wheel[0])
        and client.marks.has(floor[0])
        and client.record
        and client.record.collisions.allows(wheel, floor)
        for point in points_between(client, wheel, floor)
    ]
    return Detection(frozenset(placed), points)


def contact_points(
    stepper: Stepper, detection: Detection, found: Sequence[tuple], query: PointQuery
) -> tuple[list[tuple], list[tuple]]:
    """Return what is left of the points that Bullet has found, and ours.

    Where we have solved a pair of links, Bullet's points only show that they are near.
    """
    registry, has, placed = stepper.registry, stepper.client.marks.has, detection.placed
    outdated = stepper.placed_bodies()
    islands = [
        island
        for island in registry.islands
        if any(map(has, island.cluster.movers))
        and (island.readings.has_stepped or outdated.isdisjoint(island.cluster.movers))
    ]

    def holds(point: tuple) -> bool:
        return all(body < 0 or (body not in placed and has(body)) for body in point[1:3])

    wheels = (point for island in islands for point in _wheels(stepper, island))
    detected = (point for point in detection.points if has(point[1]) and has(point[2]))
    ours = in_stock_order([*filter(holds, wheels), *detected], registry.scenery.is_solid)
    theirs, replaced = {point[1:5] for point in found}, set[LinkPair]()
    for point in filter(holds, (point for island in islands for point in _collisions(island))):
        other = turned(point, -1.0)
        ours.append(other if other[1:5] in theirs else point)
        replaced |= {point[1:5], other[1:5]}
    for pair in theirs.intersection(registry.filters.ignored) if theirs else ():
        if placed.isdisjoint(pair[:2]):
            replaced.add(pair)
    solved = {body for each in islands if not each.is_mirrored for body in each.cluster.movers}
    left = [
        (*x[:9], 0.0, 0.0, x[11], 0.0, x[13]) if x[1] in solved or x[2] in solved else x
        for x in found
        if x[1:5] not in replaced
    ]
    return _with_kept_points(stepper, left, query), select(ours, *query)


def _with_kept_points(stepper: Stepper, points: list[tuple], query: PointQuery) -> list[tuple]:
    """For bodies that are in no system, report the points kept from Bullet's own step."""
    record, movers = stepper.client.record, stepper.movers()
    if not (record and movers.isdisjoint(query.bodies)):
        return points
    if (kept := record.kept_points.read()) is None:
        return points
    far = (point for point in select(kept, *query) if movers.isdisjoint(point[1:3]))
    return [*far, *(point for point in points if not movers.isdisjoint(point[1:3]))]


def _wheels(stepper: Stepper, island: Island) -> Iterator[tuple]:
    for binding, tally, force in island.readings.tallies(stepper.time):
        under = island.readings.link_under(tally)
        if not under:
            floors = [link for link in binding.floors if stepper.client.marks.has(link[0])]
            if binding.floors and not floors:
                continue
            under = floor_at(stepper.client, floors, tally["point"])
        yield _point((binding.contact.body, under[0], binding.link, under[1]), tally, force)


def _collisions(island: Island) -> Iterator[tuple]:
    if island.slots and island.readings.has_stepped:
        duration = float(island.coupler.record["tallied"])
        for (a, b, link_a, link_b), touch in island.slots.loaded():
            is_turned, tally = touch["is_turned"], touch["tally"]
            pair = (b, a, link_b, link_a) if is_turned else (a, b, link_a, link_b)
            point = _point(pair, tally, (tally["impulse"] / duration).tolist(), touch["overlap"])
            yield turned(point, -1.0) if is_turned else point


def _point(pair: LinkPair, tally: np.void, force: Sequence[float], overlap: float = 0.0) -> tuple:
    point, normal, ahead = (tally[name].tolist() for name in ("point", "normal", "heading"))
    aside = [normal[k - 2] * ahead[k - 1] - normal[k - 1] * ahead[k - 2] for k in range(3)]
    gap = float(tally["gap"] - overlap)
    return (
        *(0, *pair, tuple(point)),
        tuple(x - gap * n for x, n in zip(point, normal, strict=True)),
        *(tuple(normal), gap, _dot(force, normal)),
        *(_dot(force, ahead), tuple(ahead)),
        *(_dot(force, aside), tuple(aside)),
    )


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
