"""The data of splines and of the terrain. See `structs` for the conventions."""

from .compiled.memory import Grid, Span
from .compiled.vectors import Mat, Vec


class SplineAxis:
    breaks: Span[float]
    basis: Span[float]  # For each interval: `order` polynomials in the distance from its start
    order: int


class Spline:
    """Heights, with `Touch.ground_tangent` as the x axis and `ground_normal` as z."""

    x: SplineAxis
    y: SplineAxis
    weights: Grid


class Fixture:
    """A point that is fixed in a link, and so moves in its frame when the design changes."""

    link: int  # its index in the design, or 0 if the point never moves
    is_mass_center: bool
    point: Vec  # in the link's URDF frame, unless it is the centre of mass


class Node:
    low: Vec
    high: Vec


class Piece:
    """One `model.forms.Form` of the terrain."""

    index: int
    kind: int
    sides: int
    frame: int
    position: Vec  # local to the frame
    rotation: Mat
    radius: float
    half_length: float
    vertices: Span[float]
    triangles: Span[int]
    nodes: Span[Node]  # A heap of bounding boxes from index 1. Its second half are the leaves.

    lateral: float  # pybullet's coefficients
    rolling: float
    spinning: float
    restitution: float
    stiffness: float
    damping: float

    fixture: Fixture  # of `position`


class Vertex:
    """A vertex of a profile's core. It sweeps a ring, and the segment to the next one a band.

    The first and last vertices lie on the axis. A slope is the axial component of the ground's
    normal.
    """

    station: float  # along the axis, from the centre
    radius: float
    is_convex: bool
    lobe: int  # the convex stretch that its ring and its band belong to
    inner_station: float  # of a point on the axis that is well inside the solid, behind its ring
    least_slope: float  # the range of slopes in which its ring can touch
    most_slope: float
    slope: float  # at which its band touches


class Feature:
    """A face, edge or corner that is near a shape."""

    piece: int
    kind: int  # as `Touch.ground`
    anchor: Vec  # local to the piece, as `direction` is
    direction: Vec
    radius: float
    ring_radius: float

    # Local to the shape's frame, and from its centre:
    offset: Vec  # to the centre of the part that touches
    pinned: bool
    point: Vec
    normal: Vec
    gap: float
    rate: float  # of the gap
    slot: int

    # For a shape with a profile. See `Touch`.
    part: int  # 2 k for the ring of vertex k, and 2 k + 1 for its band. 0 without a profile
    core_radius: float
    corners: Mat  # of its triangle, or of its round piece's core, from the shape's centre
    is_middle: bool
    to_middle: float
    to_middle_radius: float


class Probe:
    """One shape and one piece, during a search. Its vectors are local to the piece."""

    piece: int
    center: Vec
    axis: Vec
    up: Vec
    lifted: Vec  # the centre, moved a little off its ground
    start: Vec  # `lifted`, when the sub-step began
    to_shape: Mat
    thickness: float  # about the shape's core, plus the distance that it has moved
    part: int  # the part of a profile that is being tested
    cover: int  # the part whose faces hide what lies behind them, or -1
    shift: float  # the axial offset of the rim that is being tested, from `center`
    outset: float  # its axial offset from `lifted`
    is_side: bool  # A side of a wheel with no profile is being tested.
    corners: Mat  # as in `Feature`
    hub: Vec  # the centre of a disc that, with `thickness`, bounds the part
    reach: float  # the widest gap that matters
    travel: float  # the least that `reach` may shrink to
    is_near_obstacle: bool  # Something is within reach, besides the faces that it stands on.
    overhangs: bool  # A wheel's rim is beyond an edge, so its sides may stand on floors.
    is_near_wall: bool  # One of those obstacles may be steep.
