"""The states that a system has beside q and v."""

from collections.abc import Iterator
from typing import NamedTuple

from .snapshot import Snapshot
from .touches import TouchSpec


class Internal(NamedTuple):
    body: int
    link: int
    name: str
    scale: float  # a typical size, in its own unit


def tyre_places(touches: tuple[TouchSpec, ...]) -> Iterator[range]:
    """The touches of each tyre."""
    end = 0
    for first, spec in enumerate(touches):
        if spec.tyre and first >= end:
            end = first + max(spec.slots, 1)
            yield range(first, end)


def internal_states(snapshot: Snapshot) -> list[Internal]:
    """In the order of `State.internal`. A carcass's deflections are in m, in its tyre's axes."""
    found = []
    for place in tyre_places(snapshot.touches):
        spec = snapshot.touches[place.start]
        if spec.tyre and spec.tyre.relaxes:
            scale = 0.01 * (spec.size or 0.1)
            found += [Internal(spec.body, spec.link, f"deflection_{x}", scale) for x in "xy"]
    return found
