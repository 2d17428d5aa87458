"""The solver's description of a contact: touches with their rows, or the user's own rows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import kinds
from .arrays import ORIGIN, Array, Triple
from .terrain import PLAIN, Heights, Surface

# The least half-width of a wheel, over its radius. A thinner rim's middle would penetrate a wall
# that its side touches.
THINNEST = 1e-2


@dataclass(frozen=True)
class GroundSpec:
    """A ground, in the URDF frame of a link, or in the world if `body` is None."""

    kind: int
    body: int | None
    link: int
    point: Triple
    normal: Triple = (0.0, 0.0, 1.0)  # or the axis
    belt: Triple = ORIGIN
    radius: float = 0.0  # negative in a hollow
    heights: Heights | None = None
    bodies: tuple[int, ...] = ()  # the bodies that a WORLD is limited to, if any


@dataclass(frozen=True)
class RowSpec:
    """See `structs.Row`. A paired row shares a round limit with its neighbour."""

    kind: int
    ideal: bool = True
    forward: float = math.inf
    backward: float = math.inf
    stiction: float = 1.0
    stiffness: float = 0.0
    partner: int = 0  # 1 for the next row, -1 for the one before
    gain: float = 1.0
    scale: float = 1.0  # the part of its contact's friction that it has, if that is anisotropic
    is_tyre: bool = False  # Its touch's tyre gives its force. `forward` is that law's friction.


@dataclass(frozen=True)
class TyreSpec:
    """A law of `dynamics.tyres.laws`. Its touch has a row for each force and moment that it gives.

    Those are ALONG and ACROSS, which are partners, and then perhaps PITCH, ROLL and SPIN.
    """

    law: int
    values: tuple[float, ...]  # the fields of that law's `Values`
    relaxes: bool  # Its carcass is compliant, and so has a state.
    side: float = 0.0  # 1 on a vehicle's left, and -1 on its right
    names: tuple[str, ...] = ()  # of its values


@dataclass(frozen=True, eq=False)
class Profile:
    """The outline of a solid of revolution: rising positions along its axis, each with a radius."""

    points: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class TouchSpec:
    """See `structs.Touch`. Vectors are in the link's URDF frame. A NORMAL row comes first."""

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
    steering: int = kinds.BY_GROUND
    skew: float = 0.0
    least_sine: float = 0.0
    most_sine: float = 2.0
    spare: bool = False
    singular: str = ""  # the error's explanation, for when the sine falls below `least_sine`
    restitution: float = 0.0
    tangential_restitution: float = 0.0
    least_bounce: float = 1e-3  # m/s
    profile: Profile | None = None
    slots: int = 0  # On a WORLD or with a profile: the touches, from this one, with its shape.
    half_width: float = 0.0
    is_collision: bool = False  # It is reserved for any contact point that Bullet finds.
    surface: Surface | None = None  # its link's, if that is to be combined with each piece's
    floor: Surface = PLAIN  # the surface that `surface` was combined with, in its rows
    radius: float | None = None  # its contact's, if that has one
    spoke: Triple | None = None  # Its centre lies on the rim's core, in this direction.
    tyre: TyreSpec | None = None  # of a contact's one touch, or of all its slots
    facing: float = 1.0  # -1 if its vehicle's forward is against its heading
    stiffness: float = 0.0  # along the normal, in N/m, or 0 if it is rigid
    damping: float = 0.0
    combines_stiffness: bool = False  # Each piece's stiffness and damping combine with its own.


@dataclass(frozen=True)
class CustomSpec:
    """Rows A(q, t) v + a(q, t) = 0 in one body's own coordinates."""

    body: int
    function: Callable[[Array, float], Any]
    count: int
