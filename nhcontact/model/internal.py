"""The states that a system has beside q and v."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .snapshot import Snapshot
from .touches import TouchSpec

InternalKey = tuple[int, int, str, int]  # body, link, name, and how many such came before


class Internal(NamedTuple):
    body: int
    link: int
    name: str
    scale: float  # a typical size, in its own unit
    touch: int = -1  # its tyre's first touch, or -1 if it belongs to the link's joint


def internal_keys(states: Iterable[Internal]) -> list[InternalKey]:
    """Keys that identify a state in every snapshot that has all of its body's states."""
    keys, uses = [], Counter[tuple[int, int, str]]()
    for body, link, name, *_ in states:
        keys.append((body, link, name, uses[body, link, name]))
        uses[body, link, name] += 1
    return keys


def tyre_places(touches: tuple[TouchSpec, ...]) -> Iterator[range]:
    """The touches of each tyre."""
    end = 0
    for first, spec in enumerate(touches):
        if spec.tyre and first >= end:
            end = first + max(spec.slots, 1)
            yield range(first, end)


def internal_states(snapshot: Snapshot) -> list[Internal]:
    """The entries of `State.internal`. A carcass's deflections are in m, in its tyre's axes."""
    found = []
    for place in tyre_places(snapshot.touches):
        spec = snapshot.touches[place.start]
        if spec.tyre and spec.tyre.relaxes:
            scale = 0.01 * (spec.size or 0.1)
            found += [
                Internal(spec.body, spec.link, f"deflection_{x}", scale, place.start) for x in "xy"
            ]
    return found + [
        Internal(x.body, x.joint, "voltage", 1.0) for x in snapshot.dc_motors if x.has_lag
    ]
