"""The data through which Python passes Bullet's contact points to the kernel."""

from ...dynamics.compiled.memory import Constant, Span
from ...dynamics.compiled.vectors import Vec
from ...dynamics.ground_structs import Piece


class PairModel(Constant):
    """Two links, with their combined coefficients."""

    frame: int
    other_frame: int
    size: float
    lateral: float
    rolling: float
    spinning: float
    restitution: float
    stiffness: float  # 0 for a rigid contact
    damping: float
    margin: float  # added to the gap on a floor; negative if the first link is the floor
    link: int  # the index in `link_of`
    other_link: int


class Pair(PairModel):
    allowance: float  # the overlap that may stay in this step


class Core(Constant):
    """A round part of a frame: all that lies within a radius of a segment."""

    frame: int
    start: Vec  # local
    end: Vec
    radius: float
    has_flat_ends: bool
    is_prism: bool  # Bullet's shape is a prism of 32 sides, inscribed in this cylinder.


class Point:
    pair: int
    position: Vec  # on the first link
    other_position: Vec
    normal: Vec  # toward the first link
    distance: float


class Collisions:
    work: int  # the address of the system's Work
    first_slot: int  # the index of the first touch that is a collision slot
    pairs: Span[Pair]
    cores: Span[Core]
    pieces: Span[Piece]  # the links' true shapes
    link_of: Span[int]  # for each piece
    points: Span[Point]
    slot_of: Span[int]  # for each point
    is_claimed: Span[int]  # for each slot
