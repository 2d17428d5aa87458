"""Casts rays at one link, past whatever else is in their way."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.arrays import Array
from ..stock import LinkId, p

_BATCH = 4000  # macOS has the smallest limit, of 4096.
_MISS = (-1, -1, 1.0, None, (np.nan,) * 3)


def all_hits(client: int, start: Sequence[float], end: Sequence[float]) -> Iterator[tuple]:
    """Yield a ray's hits on every body, in no order."""
    number = 0
    while (hit := p.rayTest(start, end, -1, number, client)[0])[2] < 1.0:
        yield hit
        number += 1


def hits(client: int, link: LinkId, start: Sequence[float], end: Sequence[float]) -> bool:
    return any(hit[:2] == link for hit in all_hits(client, start, end))


def cast(client: int, link: LinkId, starts: Array, ends: Array) -> tuple[Array, Array]:
    """How far along each ray it hits the link, and the normal there, which is NaN for a miss."""
    fractions, normals = np.empty(len(starts)), np.empty((len(starts), 3))
    for first in range(0, len(starts), _BATCH):
        batch = slice(first, first + _BATCH)
        ours = _cast_batch(client, link, starts[batch].tolist(), ends[batch].tolist())
        fractions[batch] = [hit[2] for hit in ours]
        normals[batch] = np.fromiter((hit[4] for hit in ours), (float, 3), len(ours))
    return fractions, normals


def _cast_batch(client: int, link: LinkId, starts: list, ends: list) -> list[tuple]:
    ours: list[tuple] = [_MISS] * len(starts)
    waiting: Sequence[int] = range(len(starts))
    number = 0
    while waiting:
        rays = [starts[k] for k in waiting], [ends[k] for k in waiting]
        found = p.rayTestBatch(*rays, reportHitNumber=number, physicsClientId=client)
        blocked = []
        for k, hit in zip(waiting, found, strict=True):
            if hit[0] == link[0] and hit[1] == link[1]:
                ours[k] = hit
            elif hit[2] < 1.0:
                blocked.append(k)
        waiting, number = blocked, number + 1
    return ours
