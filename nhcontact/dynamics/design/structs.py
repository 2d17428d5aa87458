"""The design's tables. A struct of `Values` holds the numbers that may change, all floats."""

from ..compiled.memory import Span
from ..compiled.vectors import Mat, Vec
from ..ground_structs import Vertex
from ..structs import Touch


class LinkValues:
    """As in `model.bodies.Link`."""

    pivot: Vec
    inertial_position: Vec
    mass: float
    inertia: Vec
    mass_offset: Vec


class Link(LinkValues):
    """A link of the design. The first link is the world."""

    parent: int
    frame: int
    is_carrier: bool  # The frame is its own, and it is not merged into another link's.
    rest: Mat
    inertial_rotation: Mat
    axis: Vec

    # Derived: its inertial frame and its URDF frame, local to `frame`
    position: Vec
    rotation: Mat
    urdf_position: Vec
    urdf_rotation: Mat


class Damper:
    """Gives the `Drag` with the same index."""

    link: int
    linear: float
    angular: float


class ShapeValues:
    """As in `model.touches.TouchSpec`."""

    center: Vec
    radii: Vec
    size: float
    radius: float
    half_width: float
    restitution: float
    tangential_restitution: float
    least_bounce: float
    stiffness: float
    damping: float
    lateral: float  # These four are its `surface`'s.
    rolling: float
    spinning: float
    surface_restitution: float
    staleness: float  # 1 until the model has taken these and its rows' laws, and then 0


class Shape(ShapeValues):
    """Describes `count` equal touches."""

    first: int
    count: int
    first_row: int  # of the first touch
    first_law: int
    row_count: int  # of each touch
    slots: int
    link: int
    kind: int
    axis: Vec
    steering: int
    skew: float
    facing: float
    combines_stiffness: bool
    least_sine: float
    most_sine: float
    spare: bool
    is_collision: bool
    follows: bool

    ground: int
    ground_link: int
    ground_point: Vec
    ground_normal: Vec
    belt: Vec
    ground_radius: float

    profile: Span[Vertex]  # at `first_radius`
    first_radius: float

    # Scratch
    point: Vec  # where it touched, in the pose that was surveyed
    carrier: int  # the frame up to which it has been carried
    carried_center: Vec  # its centre in that frame
    carried_axis: Vec


class LawValues:
    """As in `model.touches.RowSpec`."""

    forward: float
    backward: float
    stiction: float
    stiffness: float
    gain: float


class RowLaw(LawValues):
    kind: int
    ideal: bool
    is_tyre: bool
    partner: int


class Summary:
    """What is derived about the frame with the same index."""

    is_coarse: bool  # Its spin counts less toward the sub-steps.
    origin: Vec  # in the pose that was surveyed
    rotation: Mat

    # Scratch
    is_unbalanced: bool  # It is a ground or is tied, or it carries a frame that is not balanced.
    has_children: bool
    mass: float  # with all that it carries, about its joint and at q = 0
    moment: Vec
    inertia: Mat
    rank: int  # of the force points that set its lever: 2 for touches, 1 for others, 0 for none
    nearest: float
    furthest: float


class Gearing:
    """The rate of one dof is `ratio` times as large as the other's."""

    dof: int
    other: int
    ratio: float


class Design:
    work: int  # the address of its Work
    solver: int  # the compiled entry
    links: Span[Link]
    dampers: Span[Damper]
    joint_damping: Span[float]  # of each dof, without that of springs
    shapes: Span[Shape]
    row_laws: Span[RowLaw]
    gearings: Span[Gearing]
    closable: Span[int]  # the ties that are assembled if they could carry the whole weight

    summaries: Span[Summary]
    has_lever: Span[int]  # for each dof
    held_touches: Span[Touch]  # a copy of each collider's first touch, during a survey
