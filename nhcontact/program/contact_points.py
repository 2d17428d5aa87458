"""Our contacts, in the form of getContactPoints."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..bullet.floors import floor_at
from ..bullet.link_pairs import LinkPair
from ..bullet.points import in_stock_order, turned
from ..coupling.island import Island
from ..coupling.stepper import Stepper


def contact_points(stepper: Stepper, found: Sequence[tuple]) -> tuple[list[tuple], list[tuple]]:
    """Return what is left of the points that Bullet has found, and ours.

    Where we have solved a pair of links, Bullet's points only tell that they are near.
    """
    islands, is_unmoved = stepper.present_islands(), stepper.is_unmoved()
    ours = in_stock_order(
        [x for each in islands for x in _wheels(stepper, each)], stepper.roster.scenery.is_solid
    )
    solved = {body for each in islands if not each.is_mirrored for body in each.party.movers}
    theirs, borne = {point[1:5] for point in found}, set[LinkPair]()
    for point in (point for island in islands for point in _collisions(island)):
        pair, other = point[1:5], turned(point, -1.0)
        if pair in theirs or other[1:5] in theirs or is_unmoved:
            ours.append(other if other[1:5] in theirs else point)
            borne |= {pair, other[1:5]}
    left = [
        (*x[:9], 0.0, 0.0, x[11], 0.0, x[13]) if x[1] in solved or x[2] in solved else x
        for x in found
        if x[1:5] not in borne
    ]
    return left, ours


def _wheels(stepper: Stepper, island: Island) -> Iterator[tuple]:
    for binding, tally, force in island.read_tallies(stepper.time):
        under = island.link_under(tally)
        floor, floor_link = under or floor_at(stepper.client, binding.floors, tally["point"])
        yield _point((binding.contact.body, floor, binding.link, floor_link), tally, force)


def _collisions(island: Island) -> Iterator[tuple]:
    duration = float(island.coupler.record["tallied"])
    if island.slots and duration and not island.coupler.record["fresh"]:
        for (a, b, link_a, link_b), touch in island.slots.bearers():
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
