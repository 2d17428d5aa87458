"""What a program has changed in its world, other than commands, forces and states."""

from enum import Enum, auto
from typing import NamedTuple

MOST_EDITS = 1024  # that are kept. Whoever is further behind reads everything anew.


class Kind(Enum):
    WORLD = auto()  # a setting, or a reset
    ADDED = auto()
    REMOVED = auto()
    MASS = auto()  # or inertia, of a link that had and has one
    SURFACE = auto()  # friction or restitution
    DAMPING = auto()  # of a joint
    BODY = auto()  # anything else about one body


TUNINGS = Kind.MASS, Kind.SURFACE, Kind.DAMPING  # Systems take these in place.


class Edit(NamedTuple):
    kind: Kind
    body: int = -1
    link: int = -1


def bodies_of(edits: list[Edit] | None) -> set[int] | None:
    """None stands for all."""
    if edits is None or any(edit.kind is Kind.WORLD for edit in edits):
        return None
    return {edit.body for edit in edits}
