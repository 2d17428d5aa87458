"""A robot as a tree of rigid parts."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from ..model.solids import LinkShape, Solid

T = TypeVar("T")


class Robot:
    """Groups links into parts. A part is named by its first link: the base or one on a joint."""

    def __init__(
        self, links: dict[int, LinkShape], read_hulls: Callable[[int], list[Solid]] | None = None
    ) -> None:
        self.links, self._read_hulls = links, read_hulls
        self.known: dict[tuple[Callable, int], Any] = {}  # for `once_for_each_part`
        self.part_of: dict[int, int] = {}
        self.members: dict[int, list[int]] = {}
        for link in links.values():
            parent = link.parent if link.joint == "fixed" else None
            part = link.index if parent is None else self.part_of[parent]
            self.part_of[link.index] = part
            self.members.setdefault(part, []).append(link.index)

    def solids(self, part: int) -> list[tuple[int, Solid]]:
        """Return a part's collision shapes, each with its link."""
        return [
            (link, solid)
            for link in self.members[part]
            for solid in self.links[link].solids
            if solid.kind != "plane"
        ]

    def hulls(self, part: int) -> list[Solid]:
        """Return a part's shapes without links, and with each convex piece of a mesh apart."""
        found: list[Solid] = []
        for link in self.members[part]:
            own = [solid for owner, solid in self.solids(part) if owner == link]
            is_joined = any(solid.kind in ("mesh", "bounds") for solid in own)
            found += (self._read_hulls(link) if is_joined and self._read_hulls else []) or own
        return found

    def carrier(self, part: int) -> int | None:
        """Return the part that this one is mounted on."""
        parent = self.links[part].parent
        return None if parent is None else self.part_of[parent]

    def ancestors(self, part: int) -> Iterator[int]:
        carrier = self.carrier(part)
        while carrier is not None:
            yield carrier
            carrier = self.carrier(carrier)

    def descendants(self, part: int) -> list[int]:
        return [other for other in self.members if part in self.ancestors(other)]

    def mass_centre(self) -> np.ndarray:
        masses = np.array([link.mass for link in self.links.values()])
        centres = [link.mass_centre for link in self.links.values()]
        return np.average(centres, axis=0, weights=masses if masses.any() else None)


def once_for_each_part(find: Callable[[Robot, int], T]) -> Callable[[Robot, int], T]:
    """Cache a function of a part. Fitting a mesh takes milliseconds, and many rules need it."""

    @wraps(find)
    def found(robot: Robot, part: int) -> T:
        if (find, part) not in robot.known:
            robot.known[find, part] = find(robot, part)
        return robot.known[find, part]

    return found
