"""A whole system at one time, in a form that can be pickled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .arrays import Array, Triple
from .bodies import Body
from .fittings import DCMotorSpec, Fittings, Motor, SpringSpec, Swivel
from .terrain import Patch
from .ties import DEFAULT_ERP, Tie
from .touches import CustomSpec, TouchSpec


class Anchor(NamedTuple):
    """The pose and the constant velocity of a fixed base."""

    position: Sequence[float]
    orientation: Sequence[float]
    velocity: Sequence[float]
    spin: Sequence[float]

    def is_like(self, other: "Anchor") -> bool:
        """Equal up to rounding. Each Bullet step rounds even a static base's orientation."""
        return self == other or (
            (self.position, *self[2:]) == (other.position, *other[2:])
            and math.dist(self.orientation, other.orientation) < 1e-14
        )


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
    fittings: dict[int, Fittings] = field(default_factory=dict)
    patches: tuple[Patch, ...] = ()
    springs: tuple[SpringSpec, ...] = ()
    motors: dict[tuple[int, int], Motor] = field(default_factory=dict)  # by body and joint
    swivels: dict[tuple[int, int], Swivel] = field(default_factory=dict)  # likewise
    servos: dict[tuple[int, int], Motor] = field(default_factory=dict)
    ties: tuple[Tie, ...] = ()
    erp: float = DEFAULT_ERP
    periods: int = 1  # the periods of the motors' laws in one time step
    internal: Array | None = None  # as `internal.internal_states` lists them; or all zero
    dc_motors: tuple[DCMotorSpec, ...] = ()
