"""A picklable description of a system: bodies, touches and the user's own rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import layout

Array = NDArray[np.float64]
Triple = tuple[float, float, float]
ORIGIN: Triple = (0.0, 0.0, 0.0)

# Entries of q and of v
SIZES = {
    layout.FIXED: (0, 0),
    layout.FREE: (7, 6),
    layout.REVOLUTE: (1, 1),
    layout.PRISMATIC: (1, 1),
    layout.SPHERICAL: (4, 3),
}


def rotation_matrix(quaternion: Sequence[float] | Array) -> Array:
    """The rotation of a quaternion xyzw."""
    x, y, z, w = np.asarray(quaternion) / np.linalg.norm(quaternion)
    skew = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    return np.eye(3) + 2.0 * w * skew + 2.0 * skew @ skew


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
        return self.links[-1].kind == layout.FREE

    @property
    def joints(self) -> list[Link]:
        """The links that have a movable joint."""
        return [
            link for link in self.links.values() if link.index >= 0 and link.kind != layout.FIXED
        ]

    def link_index(self, link: int | str) -> int:
        """Look a link up by its index, its name or its joint's name."""
        by_name = {each.joint_name: i for i, each in self.links.items() if i >= 0}
        by_name |= {each.name: i for i, each in self.links.items()}
        index = by_name.get(link) if isinstance(link, str) else link
        if index not in self.links:
            known = ", ".join(f"{i} {each.name!r}" for i, each in self.links.items())
            raise InputError(f"Body {self.id} has no link {link!r}. Its links are: {known}.")
        return index

    def carrier(self, link: int) -> int:
        """The link nearest the base that a link is rigidly fixed to."""
        while link >= 0 and self.links[link].kind == layout.FIXED:
            link = self.links[link].parent
        return link

    def is_anchored(self, link: int) -> bool:
        return not self.floating and self.carrier(link) == -1

    def anchored_part(self) -> Body:
        return replace(self, links={i: x for i, x in self.links.items() if self.is_anchored(i)})

    def label(self, link: int) -> str:
        return f"link {self.links[link].name!r} of body {self.id}"


@dataclass(frozen=True)
class GroundSpec:
    """In the URDF frame of a link, or in the world if `body` is None."""

    kind: int
    body: int | None
    link: int
    point: Triple
    normal: Triple = (0.0, 0.0, 1.0)
    belt: Triple = ORIGIN
    radius: float = 0.0  # negative inside a sphere


@dataclass(frozen=True)
class RowSpec:
    """See `layout.Row`. A paired row shares a round limit with its neighbour."""

    kind: int
    ideal: bool = True
    forward: float = math.inf
    backward: float = math.inf
    stiction: float = 1.0
    stiffness: float = 0.0
    partner: int = 0  # 1 for the next row, -1 for the one before


@dataclass(frozen=True)
class TouchSpec:
    """See `layout.Touch`. Vectors are in the link's URDF frame. A NORMAL row comes first."""

    body: int
    link: int
    ground: GroundSpec
    rows: tuple[RowSpec, ...]
    label: str
    shape: int
    center: Triple
    axis: Triple = (0.0, 0.0, 1.0)
    radii: Triple = ORIGIN
    size: float = 0.0  # 0 takes the body's size
    steering: int = layout.BY_GROUND
    skew: float = 0.0
    least_sine: float = 0.0
    most_sine: float = 2.0
    spare: bool = False
    singular: str = ""  # what has happened when the sine falls below its least


@dataclass(frozen=True)
class CustomSpec:
    """Rows A(q, t) v + a(q, t) = 0 in one body's own coordinates."""

    body: int
    function: Callable[[Array, float], Any]
    count: int


class Anchor(NamedTuple):
    """The pose and the constant velocity of a fixed base."""

    position: Sequence[float]
    orientation: Sequence[float]
    velocity: Sequence[float]
    spin: Sequence[float]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A system at one time. q and v run through the bodies in order: base first, then joints."""

    bodies: tuple[Body, ...]
    touches: tuple[TouchSpec, ...]
    customs: tuple[CustomSpec, ...]
    time: float
    time_step: float
    gravity: Triple
    q: Array
    v: Array
    anchors: dict[int, Anchor] = field(default_factory=dict)
