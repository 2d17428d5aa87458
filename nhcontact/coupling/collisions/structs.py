"""What Python tells the kernel of Bullet's contact points."""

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
    stiffness: float  # or 0 if it is rigid
    damping: float
    margin: float  # that does not count on a floor. It is negative if the first link is the floor
    link: int  # by which their pieces are known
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
    is_prism: bool  # Bullet's shape has 32 sides, whose corners lie on this.


class Point:
    pair: int
    position: Vec  # on the first link
    other_position: Vec
    normal: Vec  # toward the first link
    distance: float


class Collisions:
    work: int  # the address of the system's Work
    first_slot: int  # the touches from this one on
    pairs: Span[Pair]
    cores: Span[Core]
    pieces: Span[Piece]  # the links' true shapes
    link_of: Span[int]  # for each piece
    points: Span[Point]
    slot_of: Span[int]  # for each point
    is_claimed: Span[int]  # for each slot
