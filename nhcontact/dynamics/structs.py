"""The entries of a system's tables. `work` gathers them.

Each has up to three parts: its model, which no kernel changes; its state, which lasts from one step
to the next; and scratch, which a step fills before it reads it.

Frames: a `Frame` is pybullet's inertial frame of a moving link, and carries every link that is
fixed to it. Vectors are in world axes unless their comment says "local". A "bias" is the part of an
acceleration that remains when v' = 0.

Coordinates: a floating base has q = (position, quaternion xyzw) and v = (linear, angular velocity),
in world axes. A spherical joint has a quaternion and a local angular velocity.
"""

from .compiled.memory import Constant, Lasting, Span
from .compiled.vectors import Mat, Vec
from .ground_structs import Fixture, Spline, Vertex
from .tyre_structs import Tread, TreadSlip


class FrameModel(Constant):
    kind: int
    parent: int
    root: int
    coordinate: int  # its first entry of q
    quaternion: int  # where its quaternion starts in q, or -1
    dof: int  # its first entry of v
    last_dof: int  # the outermost dof that moves it, or -1
    pivot: Vec  # the joint, local to the parent. For a FIXED frame, the origin at `epoch`
    rest: Mat  # the rotation from the parent at q = 0. For a FIXED frame, that at `epoch`
    epoch: float
    axis: Vec  # local
    reach: Vec  # from the joint to the origin, local
    mass: float
    center: Vec  # of mass, local
    inertia: Mat  # about the centre of mass, local
    spin_weight: float  # the part of its spin that sub-steps must resolve: 0 for a balanced rotor
    is_wheel: bool  # It is nearly balanced, and rolls.


class Frame(FrameModel):
    origin: Vec
    rotation: Mat
    velocity: Vec
    spin: Vec
    velocity_bias: Vec
    spin_bias: Vec

    # Sums over the frame and all that it carries, about the root's origin.
    tree_mass: float
    tree_moment: Vec
    tree_inertia: Mat
    tree_force: Vec
    tree_torque: Vec


class DofModel(Constant):
    index: int
    frame: int
    parent: int  # the next dof toward the root, or -1
    lower: float  # its joint's stops, if lower <= upper
    upper: float
    top_speed: float  # the limit of its GOVERNOR row
    damping: float
    length: float  # the lever that turns its rate into a speed


class Dof(DofModel):
    angular: Vec  # the angular velocity of its unit motion
    linear: Vec  # that motion's velocity at the root's origin
    armature: float  # temporary inertia, which keeps stiff damping stable
    is_guarded: bool  # It has no STOP row, so its motor's row must hold it at its stops.
    stop_impulse: float  # the impulse with which it hit a stop
    lost_speed: float  # the speed that it lost in the impacts of all guarded joints


class Tally:
    """A touch's impulses since the caller cleared them, and the place of the last one."""

    impulse: Vec
    angular_impulse: Vec
    has_touched: bool
    piece: int
    point: Vec
    normal: Vec
    heading: Vec
    gap: float


class TouchModel(Constant):
    index: int
    axis: Vec  # an axle or a blade, local
    semi_axes: Mat  # local
    core: Mat  # the unit axes of the shape's core, an ellipsoid with the semi-axes `core_radii`
    padding: float  # the shape's thickness about that core
    skew: float  # turns the heading about the normal
    most_sine: float  # the largest sine between axis and normal at which it is defined
    spare: bool  # It acts only in poses in which the touch before it is not defined.
    is_collision: bool  # It takes any of Bullet's contact points, for one step.
    first_row: int
    end_row: int
    spline: Spline
    collider: int  # the collider that gives it features, or -1
    on_terrain: bool  # Its features are the terrain's. Otherwise it keeps its ground.
    tangential_restitution: float
    least_bounce: float  # the speed below which an impact is plastic
    facing: float  # -1 if its vehicle's forward is against its heading, and else 1


class TouchState(Lasting):
    """In a collider's slot, a touch changes its ground and its part of the shape."""

    frame: int
    size: float  # a typical length
    shape: int
    center: Vec  # local
    radii: Vec  # the shape's own measures
    core_radii: Vec  # which may be 0
    rounding: float  # the radius given to a thin rim while it is on a corner
    steering: int
    least_sine: float  # the least sine between axis and normal at which it is defined
    restitution: float

    ground: int
    ground_frame: int
    ground_point: Vec  # local to the ground's frame, as are the next two
    ground_normal: Vec  # or the axis
    ground_tangent: Vec
    ground_radius: float  # negative in a hollow
    ring_radius: float
    piece: int  # of the terrain, or -1
    vacant: bool  # There is no feature for it.
    pinned: bool  # It is one point of a disc's flat side.

    # For a shape with a profile
    is_band: bool  # It is a sphere inside a cone, moved along the axis to touch.
    slope: float  # the axial component of that cone's normal
    is_middle: bool  # It stands for both edges of a flat tread.
    to_middle: float  # the axial offset from its point to where its flat tread rolls
    to_middle_radius: float  # the radial part of that offset

    # For a collision
    pair: int  # the index of its pair of links
    is_turned: bool  # Its ground is the pair's first link.
    overlap: float  # of Bullet's shapes, where its own gap is 0

    stiffness: float  # along the normal, in N/m, or 0 if it is rigid
    damping: float

    # The next search matches features to touches by these fields.
    defined: bool
    point: Vec
    normal: Vec
    heading: Vec
    gap: float

    tread_slip: TreadSlip
    tally: Tally


class Touch(TouchState, TouchModel):
    """A shape on one frame against a ground on another. A contact is one touch or a few."""

    belt: Vec  # the velocity of the ground's surface, local to its frame
    travel: Vec  # the velocity of the geometric point
    normal_rate: Vec
    heading_rate: Vec
    slip: Vec
    speed: float  # the length of `drift`
    drift: Vec  # the centre's velocity over the ground
    tread: Tread
    spring_share: float  # the part of its stiffness and damping that acts
    deflection: float  # how far the springs of its shape's other touches lift it
    turn_rate: float  # how fast the geometry changes, in 1/s
    start_impulse: Vec  # of its tally, when the sub-step began
    start_angular_impulse: Vec
    lift: float  # the part of its overlap that `separation` is removing


class Tie(Constant):
    """Holds a point of one frame to a point of another, and perhaps their axes too.

    Its linear rows come first. The angular rows are scaled to metres by the lever `size`.
    """

    frame: int
    point: Vec  # local
    axes: Mat
    other_frame: int
    other_point: Vec
    other_axes: Mat
    guide: int  # the frame in which the directions of its linear rows are fixed
    directions: Mat  # of its linear rows, local to `guide`
    turns: Mat  # the directions of its angular rows, local to `frame`
    size: float
    is_assembled: bool  # Assembly closes it, however wide its gap.
    first_row: int
    first_turn: int
    end_row: int
    fixture: Fixture  # of `point`
    other_fixture: Fixture


class ColliderModel(Constant):
    index: int
    shape: Touch  # Its index is that of the first slot, the only one with a mirror.
    slots: int
    half_width: float  # from a wheel's rim to each side; with a profile, to the further side
    profile: Span[Vertex]  # may be empty
    follows: bool  # The next four coefficients are combined with those of a piece.
    lateral: float
    rolling: float
    spinning: float
    restitution: float
    combines_stiffness: bool  # The next two are combined with those of a piece.
    stiffness: float
    damping: float
    tread_width: float  # of the part of its profile that lies flat, or 0
    first_feature: int


class ColliderState(Lasting):
    start: Vec  # its centre when it last took grounds, moved a little off them
    is_near_obstacle: bool  # as in its last `Probe`
    clear_time: float  # the time for which it cannot pass through anything undetected
    safe_zone_center: Vec
    safe_zone_radius: float
    safe_zone_camber: float  # the axial component of the ground's normal
    has_fixed_camber: bool  # Other supports fix its camber.


class Collider(ColliderState, ColliderModel):
    """Gives the features that are near one shape to some touches, its slots."""

    is_searched: bool  # False while it is within its safe zone
    feature_count: int
    lift: Vec  # a compliant tyre's deflection, by which the search offsets it


# Row.mode
OFF = 0  # no force
HELD = 1  # a constraint
SOFT = 2  # a force that is proportional to the slip
SLIDING = 3  # a force at its limit, against the slip
EXPLICIT = 4  # a force that follows from the state: a tyre's, or a compliant support's


class RowModel(Constant):
    index: int
    kind: int
    touch: int  # or -1
    dof: int  # of a row on the joints
    tie: int  # or -1
    is_holonomic: bool  # It is the rate of a gap: its tie's or its touch's.
    is_support: bool  # It is the rate of its touch's gap.
    is_linear: bool  # It is a velocity of its touch's point.
    is_tyre: bool  # A tyre law gives its force.
    on_joints: bool
    is_actuator: bool  # Its force does work on its dof.
    is_stop: bool  # It acts one way, once a joint is at the end of its travel or at its top speed.
    strict: bool  # For a row on the joints: its law is known, and not estimated.
    declared_ideal: bool  # See State.is_unilateral.
    normal: int  # the row whose force scales the limits, or -1
    partner: int  # the row that shares a round limit, or -1
    nominal: float  # `forward` on a piece whose friction is 1
    stiction: float  # the static coefficient over the kinetic one
    nominal_stiffness: float  # of linear slip, or 0
    gain: float  # scales its direction. Below 1, it makes a round limit an ellipse.


class RowState(Lasting):
    ideal: bool  # always HELD, with any force
    forward: float  # the limit against positive slip: a kinetic coefficient, or a force if no touch
    backward: float  # the same against negative slip
    stiffness: float  # its part of `nominal_stiffness`, which a flat tread's edges share
    speed: float  # A row on the joints tracks the target speed + ramp * State.elapsed.
    ramp: float

    mode: int
    redundant: bool
    direction: float  # SLIDING: its component of the unit vector along the force
    force: float
    warm_force: float  # the last force that was applied, from which a convex solve starts
    load_deficit: float  # of a support: the load that friction's limit has yet to make up
    impulse: float  # for a row without a touch: the total since the caller cleared it


class Row(RowState, RowModel):
    """One row of A v + a = slip, with its force law."""

    linear: Vec
    angular: Vec
    slip: float
    bias: float

    gap: float  # of a tie
    is_void: bool  # of a tie: the joints cannot move its gap

    # For a holonomic row, at a sub-step's start:
    is_seated: bool  # It rests on its ground, or its tie is closed.
    seated_slip: float
    will_bounce: bool
    sunk: bool  # It penetrates, and is held only while q is projected.

    relaxation: float  # SOFT: the time in which its slip relaxes
    follows_slip: bool  # SLIDING: its force turns with the slip, and does not keep its direction
    smooth_time: float  # for how long RK4 could follow that turning
    grip: float  # its force for a unit of load
    mobility: float  # EXPLICIT: a bound on its slip's rate for a unit of its force
    cost: int  # its place in the convex problem, or -1
    place: int  # its index in the basis
    rank_class: int  # Rows of a lower class enter the basis first.
    remainder: float  # its squared distance from the span of the rows chosen so far
    scale: float  # that turns its slip into a speed
    residual_slip: float  # if it is redundant: the speed by which it disagrees with the basis
    relative_stiffness: float  # Redundant rows share a force in proportion to this.
    transfer: float  # the force that it gains by that sharing
    guard: float  # its value at the last length that was tried for the sub-step
    least_guard: float  # the offset from which `guard` is measured
    start_impulse: float


class Law:
    """A `model.fittings.Motor`. The caller or a `Target` sets it before each period."""

    impulse: float
    position_gain: float
    position: float
    speed_gain: float
    speed: float
    top_speed: float


class DriveModel(Constant):
    row: int
    gearing: float  # the row's speed over the law's
    first: int  # the entries of q whose weighted sum is the law's position
    second: int
    third: int
    weights: Vec
    follows: int  # a dof whose speed is added to the law's, or -1
    following: float  # the weight of that speed
    axis: int  # its axis in a spherical joint whose quaternion starts at `first`, or -1


class DriveState(Lasting):
    strength: float  # the limit, as a force
    asked: float  # the target speed in this period
    change: float  # `asked` less the speed at the period's start


class Drive(DriveState, DriveModel):
    """Turns the law with the same index into a row's ramp and limits, once in each period."""


class Spring(Constant):
    frame: int  # the frame whose joint it is in
    stiffness: float
    damping: float  # which `Dof.damping` includes
    rest: float


class Drag(Constant):
    """Resists one link's motion with its momentum times k (1 + its speed)."""

    frame: int
    center: Vec  # local
    linear: float  # k times the mass
    angular: Mat  # k times the inertia, local


class Input(Constant):
    """A scalar that drives a dof, or a wrench on a frame."""

    dof: int  # or -1
    is_throttle: bool  # It is the throttle of its dof's DC motor, and no force.
    frame: int
    point: Vec  # local
    force: Vec  # per unit of value
    torque: Vec
    local: bool  # force and torque turn with the frame
    first_knot: int  # its table of values against time, which exists if `end_knot` is larger
    end_knot: int
    value: float
    fixture: Fixture  # of `point`


class Target(Constant):
    """Sets a law's position or speed, at the start of each period."""

    law: int
    positional: bool
    lower: float
    upper: float
    source: Input


class Knot(Constant):
    time: float
    value: float


class Reading:
    force: Vec
    torque: Vec
    point: Vec
    slip: Vec
    gap: float
    state: int
    load: float
    slip_ratio: float
    slip_angle: float
    camber: float


class Sample:
    time: float
    energy: float
    work: float
