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
    pivot: Vec  # the joint, local to the parent. FIXED: the origin at `epoch`
    rest: Mat  # the rotation from the parent at q = 0. FIXED: the rotation at `epoch`
    epoch: float
    axis: Vec  # local
    reach: Vec  # from the joint to the origin, local
    mass: float
    center: Vec  # of mass, local
    inertia: Mat  # about the centre of mass, local
    felt: float  # the part of its spin that sub-steps must resolve: 0 for a balanced rotor
    is_wheel: bool  # It is all but balanced, and rolls.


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
    top_speed: float  # that a GOVERNOR allows
    damping: float
    length: float  # the lever that turns its rate into a speed


class Dof(DofModel):
    angular: Vec  # its unit motion: the angular velocity,
    linear: Vec  # and the velocity of the point at the root's origin
    armature: float  # inertia that is added for a while, to tame a damping
    is_guarded: bool  # It has no STOP row, so its motor's row is to catch it at its stops.
    strike: float  # the impulse with which it met one
    lost_speed: float  # in the impacts of all such joints


class Tally:
    """What a touch has given since the caller cleared this, and where it last did."""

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
    core: Mat  # The shape is an ellipsoid with these unit axes and the semi-axes `core_radii`,
    padding: float  # and this thickness all round.
    skew: float  # turns the heading about the normal
    most_sine: float  # between axis and normal, at which it is defined
    spare: bool  # It stands by for a pose that the touch before it cannot take.
    is_collision: bool  # It takes any of Bullet's contact points, for one step.
    first_row: int
    end_row: int
    spline: Spline
    seeker: int  # that gives it features, or -1
    on_terrain: bool  # They are the terrain's. Otherwise it keeps its ground.
    tangential_restitution: float
    least_bounce: float  # the speed below which an impact is plastic
    facing: float  # -1 if its vehicle's forward is against its heading, and else 1


class TouchState(Lasting):
    """A seeker's touch changes the part of its shape that it stands for, and its ground."""

    frame: int
    size: float  # a typical length
    shape: int
    center: Vec  # local
    radii: Vec  # the shape's own measures
    core_radii: Vec  # which may be 0
    rounding: float  # of a thin rim, while it is on a corner
    steering: int
    least_sine: float  # between axis and normal, at which it is defined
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

    # Of a profile
    is_band: (
        bool  # It is the sphere within a cone, and slides along the axis to where that touches.
    )
    slope: float  # the part of that cone's normal along the axis
    is_middle: bool  # It stands for both edges of a flat tread.
    to_middle: float  # along the axis, from its point to that at which its flat tread rolls
    to_middle_radius: float  # and away from the axis

    # Of a collision
    pair: int  # of links
    is_turned: bool  # Its ground is the pair's first link.
    overlap: float  # of Bullet's shapes, where its own gap is 0

    stiffness: float  # along the normal, in N/m, or 0 if it is rigid
    damping: float

    # By these, the next search knows its feature again.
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
    speed: float  # of the centre over the ground
    drift: Vec  # that velocity
    tread: Tread
    cushion_share: float  # the part of its stiffness and damping that acts
    deflection: float  # by which its shape's other touches lift it
    turn_rate: float  # how fast the geometry changes, in 1/s
    start_impulse: Vec  # of its tally, when the sub-step began
    start_angular_impulse: Vec
    lift: float  # the part of its overlap that is being taken out


class Tie(Constant):
    """Holds a point of one frame to a point of another, and perhaps their axes too.

    Its linear rows come first. The angular ones count in metres too, at the lever `size`.
    """

    frame: int
    point: Vec  # local
    axes: Mat
    other_frame: int
    other_point: Vec
    other_axes: Mat
    guide: int  # the frame in which the directions of its linear rows are fixed
    directions: Mat  # local to that
    turns: Mat  # those of its angular rows, local to `frame`
    size: float
    is_assembled: bool  # A start is put on it, from any distance.
    first_row: int
    first_turn: int
    end_row: int
    fixture: Fixture  # of `point`
    other_fixture: Fixture


class SeekerModel(Constant):
    index: int
    shape: Touch  # Its index is that of the first slot, which Bullet is told of.
    slots: int
    half_width: float  # from a wheel's rim to each of its sides; of a profile, to the further one
    profile: Span[Vertex]  # or none
    follows: bool  # Its coefficients are the next four, combined with those of a piece.
    lateral: float
    rolling: float
    spinning: float
    restitution: float
    feels_terrain: bool  # The same for the next two.
    stiffness: float
    damping: float
    tread_width: float  # of the part of its profile that lies flat, or 0
    first_feature: int


class SeekerState(Lasting):
    start: Vec  # its centre when it last took grounds, lifted a little off them
    crowded: bool  # as its last probe was
    clear_time: float  # for which nothing can be passed through unseen
    clearing_center: Vec
    clearing_radius: float
    clearing_camber: float  # the part of the ground's normal along the axis
    is_steadied: bool  # Other supports fix its camber.


class Seeker(SeekerState, SeekerModel):
    """Gives the features that are near one shape to some touches, its slots."""

    is_searched: bool  # and not within its clearing
    feature_count: int
    lift: Vec  # the deflection of a tyre that gives, at which it is searched for


# Row.mode
OFF = 0  # no force
HELD = 1  # a constraint
SOFT = 2  # a force that is proportional to the slip
SLIDING = 3  # a force at its limit, against the slip
EXPLICIT = 4  # a force that follows from the state: a tyre's, or that of a support which gives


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
    strict: bool  # Of a row on the joints: it has a known law, and is no estimate.
    declared_ideal: bool  # See State.unbound.
    normal: int  # the row whose force scales the limits, or -1
    partner: int  # the row that shares a round limit, or -1
    nominal: float  # `forward` on a piece whose friction is 1
    stiction: float  # static over kinetic coefficient
    nominal_stiffness: float  # of linear slip, or 0
    gain: float  # on its direction. Below 1, it squeezes a round limit into an ellipse


class RowState(Lasting):
    ideal: bool  # always HELD, with any force
    forward: float  # Its limits against positive and negative slip: kinetic coefficients,
    backward: float  # or without a touch, forces.
    stiffness: float  # its part of `nominal_stiffness`, which a flat tread's edges share
    speed: float  # A row on the joints holds them on the line speed + ramp * State.elapsed.
    ramp: float

    mode: int
    redundant: bool
    direction: float  # SLIDING: its part of the unit vector along the force
    force: float
    warm_force: float  # the last that was acted on, from which a convex solve starts
    arrears: float  # of a support: the load that friction's limit has missed, still to make up
    impulse: float  # of one without a touch, since the caller cleared it


class Row(RowState, RowModel):
    """One line of A v + a = slip, with its law of force."""

    linear: Vec
    angular: Vec
    slip: float
    bias: float

    gap: float  # of a tie
    is_void: bool  # of a tie: the joints cannot move its gap

    # Of a holonomic row, at a sub-step's start:
    is_seated: bool  # It rests on its ground, or its tie is closed.
    seated_slip: float
    will_bounce: bool
    sunk: bool  # held only while q is projected

    relaxation: float  # SOFT: the time in which its slip relaxes
    follows_slip: bool  # SLIDING: its force turns with the slip, and does not keep its direction
    smooth_time: float  # for which RK4 could follow that
    grip: float  # its force for a unit of load
    mobility: float  # EXPLICIT: a bound on its slip's rate for a unit of its force
    cost: int  # its place in the convex problem, or -1
    place: int  # in the basis
    rank_class: int  # Rows of a lower one are chosen for it first.
    remainder: float  # the square of its distance from the rows that are chosen
    scale: float  # that turns its slip into a speed
    misfit: float  # redundant: the speed by which it disagrees with the basis
    firmness: float  # its weight, where redundant rows share a force
    transfer: float  # what it gains by that
    guard: float  # at the last length that was tried for the sub-step
    least_guard: float  # from which that is measured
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
    following: float  # with this weight
    axis: int  # of the spherical joint that it is on, or -1. Its quaternion starts at `first`


class DriveState(Lasting):
    strength: float  # the limit, as a force
    asked: float  # the speed, in this period
    change: float  # asked less the speed at the period's start


class Drive(DriveState, DriveModel):
    """Turns the law with the same index into a row's line and limits, once in each period."""


class Spring(Constant):
    frame: int  # whose joint it is in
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
    first_knot: int  # a table of values against time, if end_knot is larger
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
