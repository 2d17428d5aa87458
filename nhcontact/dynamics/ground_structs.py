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
    shift: float  # along the axle, of the rim that is being tried
    reach: float  # the widest gap that matters
    travel: float  # the least that `reach` may shrink to
    crowded: bool  # Something is within reach, besides the faces that it stands on.
    overhangs: bool  # A wheel's rim is beyond an edge, so its sides may stand on floors.
    walled: bool  # Something of that may be steep.
