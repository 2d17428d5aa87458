"""What a program has changed in its world, other than commands, forces and states."""

from enum import Enum, auto
from typing import NamedTuple

MOST_EDITS = 1024  # The number kept. A reader that is further behind reads everything again.


class Kind(Enum):
    WORLD = auto()  # a setting, or a reset
    ADDED = auto()
    REMOVED = auto()
    MASS = auto()  # a link's mass or inertia, nonzero before and after
    SURFACE = auto()  # friction or restitution
    DAMPING = auto()  # a joint's damping
    BODY = auto()  # anything else about one body


TUNINGS = Kind.MASS, Kind.SURFACE, Kind.DAMPING  # Systems apply these without a rebuild.


class Edit(NamedTuple):
    kind: Kind
    body: int = -1
    link: int = -1


def bodies_of(edits: list[Edit] | None) -> set[int] | None:
    """The bodies that some edits affect, or None for all bodies."""
    if edits is None or any(edit.kind is Kind.WORLD for edit in edits):
        return None
    return {edit.body for edit in edits}
