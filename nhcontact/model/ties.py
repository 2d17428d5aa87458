"""The constraints of pybullet's `createConstraint`, which tie a link to another or to the world."""

from typing import NamedTuple

from .arrays import Triple
from .fittings import Gear

# Tie.kind
PIN, WELD, SLIDER, GEARED = range(4)
ROWS = {PIN: (3, 0), WELD: (3, 3), SLIDER: (2, 3), GEARED: (0, 0)}  # linear and angular
WORLD = -1  # the `body` of an end that is fixed to the world
DEFAULT_ERP = 0.2  # the part of its gap that Bullet closes in each of its steps


class End(NamedTuple):
    """A frame within a link's inertial frame."""

    body: int
    link: int
    point: Triple
    orientation: tuple[float, float, float, float]


class Tie(NamedTuple):
    number: int  # pybullet's id
    kind: int
    parent: End
    child: End
    axis: Triple  # of a SLIDER, in the parent's inertial frame
    impulse: float  # the most that each row gives in one of Bullet's steps
    gear: Gear | None = None  # between the joints of two bodies

    @property
    def bodies(self) -> list[int]:
        return [end.body for end in (self.parent, self.child) if end.body != WORLD]

    @property
    def row_count(self) -> int:
        return sum(ROWS[self.kind])

    @property
    def structure(self) -> tuple:
        """What `changeConstraint` cannot change without new tables."""
        return self.number, self.kind, self.parent, self.child[:2], self.gear
