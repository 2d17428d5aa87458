"""A body as a tree of links."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..errors import InputError
from . import kinds
from .arrays import ORIGIN, Array, Triple

# The number of entries in q and in v
SIZES = {
    kinds.FIXED: (0, 0),
    kinds.FREE: (7, 6),
    kinds.REVOLUTE: (1, 1),
    kinds.PRISMATIC: (1, 1),
    kinds.SPHERICAL: (4, 3),
}


@dataclass(frozen=True, eq=False)
class Link:
    """A link and the joint to its parent, in pybullet's inertial frames."""

    index: int
    name: str
    joint_name: str
    kind: int  # of the joint; the base is FREE or FIXED
    parent: int
    pivot: Array  # the joint, in the parent's frame
    rest: Array  # the rotation from the parent at q = 0
    axis: Array
    inertial_position: Array  # the inertial frame in the URDF frame
    inertial_rotation: Array
    mass: float
    inertia: Array  # principal moments
    stops: tuple[float, float] = (0.0, -1.0)  # the joint's limits, or none if they are out of order
    damping: float = 0.0
    gearing: float = 1.0  # the joint's true rate over pybullet's: the length of its URDF axis
    mass_offset: Triple = ORIGIN  # a centre of mass off the inertial frame's origin

    @property
    def travel_scale(self) -> float:
        """The joint's true coordinate over pybullet's."""
        return self.gearing if self.kind == kinds.PRISMATIC else 1.0

    @property
    def reach(self) -> Array:
        """From the joint, which is the URDF frame's origin, to the centre of mass."""
        return self.inertial_rotation.T @ self.inertial_position


@dataclass(frozen=True, eq=False)
class Body:
    id: int
    name: str
    links: dict[int, Link]  # parents first; the base is -1

    @property
    def floating(self) -> bool:
        return self.links[-1].kind == kinds.FREE

    @property
    def joints(self) -> list[Link]:
        """The links that have a movable joint."""
        return [
            link for link in self.links.values() if link.index >= 0 and link.kind != kinds.FIXED
        ]

    def link_index(self, link: int | str) -> int:
        """Look a link up by its index, its name or its joint's name."""
        if type(link) is int and link in self.links:
            return link
        by_name = {each.joint_name: i for i, each in self.links.items() if i >= 0}
        by_name |= {each.name: i for i, each in self.links.items()}
        index = by_name.get(link) if isinstance(link, str) else link
        if index not in self.links:
            known = ", ".join(f"{i} {each.name!r}" for i, each in self.links.items())
            raise InputError(f"Body {self.id} has no link {link!r}. Its links are: {known}.")
        return index

    def carrier(self, link: int) -> int:
        """The link nearest the base that a link is rigidly fixed to."""
        while link >= 0 and self.links[link].kind == kinds.FIXED:
            link = self.links[link].parent
        return link

    def is_anchored(self, link: int) -> bool:
        return not self.floating and self.carrier(link) == -1

    def anchored_part(self) -> Body:
        return replace(self, links={i: x for i, x in self.links.items() if self.is_anchored(i)})

    def label(self, link: int) -> str:
        return f"link {self.links[link].name!r} of body {self.id}"
