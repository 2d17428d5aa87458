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

    link: int  # of the design, or 0 if the point stays as it is
    is_mass_center: bool
    point: Vec  # otherwise, in the link's URDF frame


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
    """Of a profile's core. It sweeps a ring, and the line to the next one sweeps a band.

    The first and the last lie on the axis. A slope is the part of the ground's normal along that.
    """

    station: float  # along the axis, from the centre
    radius: float
    is_convex: bool
    lobe: int  # the convex stretch that its ring and its band belong to
    inner_station: float  # of a point of the axis that is well behind its ring
    least_slope: float  # at which its ring counts
    most_slope: float
    slope: float  # at which its band touches


class Feature:
    """A face, edge or corner that is near a shape."""

    piece: int
    kind: int  # of ground
    anchor: Vec  # local to the piece, as is the next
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

    # Of a profile. See `Touch`.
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
    lifted: Vec  # the centre, a little off its ground
    start: Vec  # the same, when the sub-step began
    to_shape: Mat
    thickness: float  # about the shape's core, with the way that it has come
    part: int  # of a profile, that is being tried
    cover: int  # the part whose faces hide what lies behind them, or -1
    shift: float  # along the axle, of the rim that is being tried
    outset: float  # the same from `lifted`
    is_side: bool  # It is a side of a wheel with no profile.
    corners: Mat  # as a feature's
    hub: Vec  # the centre of a disc that bounds it, with `thickness`
    reach: float  # the widest gap that matters
    travel: float  # the least that `reach` may shrink to
    crowded: bool  # Something is within reach, besides the faces that it stands on.
    overhangs: bool  # A wheel's rim is beyond an edge, so its sides may stand on floors.
    walled: bool  # Something of that may be steep.
