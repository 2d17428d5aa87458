"""What really lies under a contact, whatever ground it was given."""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array
from .client import Client
from .forms import is_seen_by_rays, read_forms
from .forms.rays import all_hits
from .stock import LinkId, p

# A ground that is lower by no more than this, in m, counts as level. Rays end a margin off.
LEVEL = 4e-3
_ABOVE, _DEPTH = 0.05, 100.0  # m
_UPWARD = 0.5  # the least cosine between a contact's normal and the ground's, if it bears load
_NEAR = 1e-3  # m: an intermittent contact of Bullet's has no force in some steps


def bodies_below(
    client: Client, body: int, point: Array, up: Array, depth: float = _DEPTH
) -> Iterator[tuple[float, int]]:
    """The other bodies under a point of a body, each with its depth, in no order."""
    start, end = (point + _ABOVE * up).tolist(), (point - depth * up).tolist()
    for other, _, share, *_ in all_hits(client.id, start, end):
        if other not in (body, -1):
            yield share * (_ABOVE + depth) - _ABOVE, other


def may_hide_floor(client: Client, floors: list[LinkId], point: Array) -> bool:
    """Whether rays pass through a floor that may lie under a point, as it is masked off."""
    for floor in floors:
        low, high = np.array(p.getAABB(*floor, client.id))
        if (low - LEVEL <= point).all() and (point <= high + LEVEL).all():
            forms = read_forms(client, *floor)
            if forms is None or not is_seen_by_rays(client, *floor, forms):
                return True
    return False


def find_carrier(client: Client, body: int, links: list[int], up: Array) -> int | None:
    """The other body that supports some links the most, through Bullet's own contacts."""
    loads = [
        (found[9], found[2])
        for link in links
        for found in p.getContactPoints(body, -1, link, -2, client.id)
        if found[2] != body and found[8] < _NEAR and up @ found[7] > _UPWARD
    ]
    return max(loads)[1] if loads else None
