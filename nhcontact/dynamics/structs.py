"""The data that kernels work on.

Frames: a `Frame` is pybullet's inertial frame of a moving link, and carries every link that is
fixed to it. Vectors are in world axes unless their comment says "local". A "bias" is the part of an
acceleration that remains when v' = 0.

Coordinates: a floating base has q = (position, quaternion xyzw) and v = (linear, angular velocity),
in world axes. A spherical joint has a quaternion and a local angular velocity.
"""

from .compiled.memory import Grid, Picks, Span
from .compiled.vectors import Mat, Vec
from .ground_structs import Feature, Piece, Probe, Spline


class Frame:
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
    felt: float  # the part of its spin that sub-steps must resolve: 0 for a balanced wheel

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


class Dof:
    index: int
    frame: int
    parent: int  # the next dof toward the root, or -1
    lower: float  # its joint's stops, if lower <= upper
    upper: float
    is_guarded: bool  # It has no STOP row, so its motor's row is to catch it at them.
    strike: float  # the impulse with which it met one
    lost_speed: float  # in the impacts of all such joints
    top_speed: float  # that a GOVERNOR allows
    damping: float
    armature: float  # inertia that is added for a while, to tame a damping
    length: float  # the lever that turns its rate into a speed
    angular: Vec  # its unit motion: the angular velocity,
    linear: Vec  # and the velocity of the point at the root's origin


class Touch:
    """A shape on one frame against a ground on another. A contact is one touch or a few."""

    index: int
    frame: int
    shape: int
    center: Vec  # local
    axis: Vec  # an axle or a blade, local
    radii: Vec  # the shape's own measures
    semi_axes: Mat  # local
    core: Mat  # The shape is an ellipsoid with these unit axes,
    core_radii: Vec  # these semi-axes, which may be 0,
    padding: float  # and this thickness all round.
    rounding: float  # of a thin rim, while it is on a corner
    size: float  # a typical length
    steering: int
    skew: float  # turns the heading about the normal
    # The touch is defined while the sine between axis and normal lies within these.
    least_sine: float
    most_sine: float
    spare: bool  # it stands by for a pose that the touch before it cannot take
    first_row: int
    end_row: int

    ground: int
    ground_frame: int
    ground_point: Vec  # local to the ground's frame, as are the next three
    ground_normal: Vec  # or the axis
    ground_tangent: Vec
    belt: Vec
    ground_radius: float  # negative in a hollow
    ring_radius: float
    spline: Spline

    seeker: int  # that gives it features of the terrain as grounds, or -1
    piece: int  # of that feature, or -1
    vacant: bool  # There is no feature for it.
    pinned: bool  # It is one point of a disc's flat side.

    restitution: float
    tangential_restitution: float
    least_bounce: float  # the speed below which an impact is plastic

    defined: bool
    point: Vec
    travel: Vec  # the velocity of the geometric point
    normal: Vec
    normal_rate: Vec
    heading: Vec
    heading_rate: Vec
    gap: float
    slip: Vec
    speed: float  # of the centre over the ground
    turn_rate: float  # how fast the geometry changes, in 1/s


class Seeker:
    """Gives the features that are near one shape to some touches, its slots."""

    index: int
    mould: Touch  # the shape. Its index is that of the first slot, which Bullet is told of.
    slots: int
    half_width: float  # from a wheel's rim to each of its sides
    follows: bool  # Its coefficients are the next four, combined with those of a piece.
    lateral: float
    rolling: float
    spinning: float
    restitution: float

    start: Vec  # its centre when the sub-step began, lifted a little off its ground
    crowded: bool  # as its last probe was
    clear_time: float  # for which nothing can be passed through unseen
    first_feature: int
    feature_count: int


# Row.mode
OFF = 0  # no force
HELD = 1  # a constraint
SOFT = 2  # force proportional to slip
SLIDING = 3  # kinetic friction, found again at every stage
PUSHING = 4  # a force that is set for the whole sub-step


class Row:
    """One line of A v + a = slip, with its law of force."""

    index: int
    kind: int
    touch: int
    dof: int  # of a row on the joints
    ideal: bool  # always HELD, with any force
    normal: int  # the row whose force scales the limits
    partner: int  # the row that shares a round limit, or -1
    forward: float  # kinetic coefficients against positive and negative slip
    backward: float
    stiction: float  # static over kinetic coefficient
    stiffness: float  # of linear slip, or 0
    bound: bool  # `ideal` as it was declared; see Work.unbound
    nominal: float  # `forward` on a piece whose friction is 1
    gain: float  # on its direction. Below 1, it squeezes a round limit into an ellipse

    linear: Vec
    angular: Vec
    slip: float
    bias: float

    mode: int
    redundant: bool
    is_caught: bool  # by `capture`
    sunk: bool  # HELD only while q is projected
    force: float
    planned_mode: int  # what to go back to if a trial of gripping fails
    planned_force: float
    margin: float  # at this sub-step's start. HELD: how far within its limit. Otherwise its slip
    cost: float  # of its force, where redundant rows share a load
    push: float  # PUSHING: its force, as far as its load allows
    slope: float  # of friction against its load, or of a support's load against its sinking
    place: int  # of a support, in the basis or among the redundant ones
    response: float  # of a round limit: the acceleration across its slip, per unit of force
    creep: float  # HELD: the slip that it keeps, as its share of what redundant rows disagree by
    target: float  # HELD: the rate of slip. SOFT: the time in which slip relaxes

    # A row on the joints holds them on the line speed + ramp * State.elapsed.
    # Its limits are forces.
    speed: float
    ramp: float
    strict: bool  # its limits are true ones: it works at them to reach its line, and never beyond


class Law:
    """A `model.fittings.Motor`."""

    impulse: float
    position_gain: float
    position: float
    speed_gain: float
    speed: float
    top_speed: float


class Drive:
    """Turns the law with the same index into a row's line and limits, once in each period."""

    row: int
    gearing: float  # the row's speed over the law's
    first: int  # the entries of q whose weighted sum is the law's position
    second: int
    third: int
    weights: Vec
    follows: int  # a dof whose speed is added to the law's, or -1
    following: float  # with this weight
    strength: float  # the limit, as a force
    asked: float  # the speed, in this period
    change: float  # asked less the speed at the period's start
    grace: float  # the part of its way to its line that it may fall short of, in this sub-step
    given: float  # the impulse of this sub-step
    impulse: float  # of all sub-steps since the caller cleared it


class Spring:
    frame: int  # whose joint it is in
    stiffness: float
    damping: float  # which `Dof.damping` includes
    rest: float


class Drag:
    """Resists one link's motion with its momentum times k (1 + its speed)."""

    frame: int
    center: Vec  # local
    linear: float  # k times the mass
    angular: Mat  # k times the inertia, local


class Unknown:
    """One row's part in the cone problem."""

    row: int
    free: float  # the row's response to no contact force
    diagonal: float
    penalty: float
    force: float
    start: float  # the force from which a search began
    wish: float  # the force before it is limited
    excess: float  # wish - force
    factor: float  # on the row's limit
    mean: float  # of a support's force, over ADMM's last iterations
    answer: float  # penalty * excess, as ADMM left them


class Input:
    """A scalar that drives a dof, or a wrench on a frame."""

    dof: int  # or -1
    frame: int
    point: Vec  # local
    force: Vec  # per unit of value
    torque: Vec
    local: bool  # force and torque turn with the frame
    first_knot: int  # a table of values against time, if end_knot is larger
    end_knot: int
    value: float


class Target:
    """Sets a law's position or speed, at the start of each period."""

    law: int
    positional: bool
    lower: float
    upper: float
    source: Input


class Knot:
    time: float
    value: float


class Reading:
    force: Vec
    torque: Vec
    point: Vec
    slip: Vec
    gap: float
    state: int


class Sample:
    time: float
    energy: float
    work: float


# Work.status
OK, SINGULAR_POSE, SINGULAR_MASS, UNASSEMBLED, CONFLICT, DIVERGED = range(6)
INTERRUPTED = 6


class Model:
    """What a system is made of. Each entry of a table also holds its own last evaluation."""

    frames: Span[Frame]
    dofs: Span[Dof]
    touches: Span[Touch]
    rows: Span[Row]
    laws: Span[Law]
    drives: Span[Drive]
    springs: Span[Spring]
    drags: Span[Drag]
    inputs: Span[Input]
    targets: Span[Target]
    knots: Span[Knot]
    pieces: Span[Piece]
    seekers: Span[Seeker]
    admitted: Span[int]  # for each seeker and piece: whether they collide
    gravity: Vec
    period: float  # of the drives' laws
    keeps_periods: bool  # The integrator aims the drives, and not its caller.
    total_mass: float
    callback: int  # a C function that fills CUSTOM rows and inputs, or 0
    controller: int  # one that fills the targets' values, or 0
    terrain: int  # the compiled entry that searches the pieces, or 0
    substeps: int  # or 0 for automatic
    tolerance: float  # or 0 for no error control


class State:
    """Where a system is, and what drives it."""

    time: float
    elapsed: float  # since the motors' lines began. Unlike `time`, it rounds alike in every step
    q: Span[float]
    v: Span[float]
    applied: Span[float]  # tau
    work: float  # done by tau, the inputs and the motors


class Work:
    """A model, its state, and room to solve it."""

    model: Model
    state: State
    status: int
    culprit: int  # the touch or dof behind a bad status

    live: Picks[Row]  # the rows that can act, in their order
    mass: Grid
    forces: Span[float]  # gravity and inertia
    driving: Span[float]  # tau and the inputs
    jacobian: Grid  # A
    acceleration: Span[float]

    factor: Grid  # of M
    assembling: bool
    massless: int  # a dof that makes M singular, or -1
    whitened: Grid  # rows of A L^-1
    gram: Grid
    second_gram: Grid
    directions: Grid
    basis: Span[int]  # the independent HELD rows, holonomic ones first, then the SOFT rows
    rank: int
    holonomic_rank: int
    factored: bool  # `gram` and the rest belong to this evaluation and this basis
    load_gradients: Grid  # how a generalised force changes those of the holonomic basis
    has_gradients: bool  # They belong to this factor.
    load_slopes: Grid
    sinking: Span[float]
    is_rubbing: bool  # so that the supports have their shares already
    is_jammed: bool  # No loads fit that friction, which has kept its last forces.
    unknowns: Span[Unknown]
    unknown_count: int
    by_dof: Span[float]  # scratch
    by_row: Span[float]
    by_coordinate: Span[float]

    features: Span[Feature]
    probe: Probe
    horizon: float  # how far ahead a search looks, in s
    unbound: bool  # Ideal touches have left one flat face of the terrain, and no longer pull.
    retry_step: float  # the length with which to take a sub-step again; or 0
    retries: int
    rattles: int  # impacts that have followed one another closely
    calm: float  # the time since the last of them
    hops: int  # slow impacts in a row, of touches that scrub
    judder: float  # the time for which such hops are still smoothed over
    wariness: float  # the time for which a new judder is a relapse
    has_relapsed: bool

    trial_step: float
    event_step: float  # the longest that the next sub-step may be; or 0
    last_haste: float  # the length of the last sub-step, if it was cut short for a drive; or 0
    jumped: bool  # a drive has just been sent to a new speed at full force
    steady: bool  # the drives would ask for the same again in the next period
    hold: float  # the `elapsed` at which they are aimed anew, if the integrator keeps the periods
    planned_step: float  # the length of the sub-step that was planned last
    effort: int  # the sub-steps tried since the caller cleared it
    start_q: Span[float]
    start_v: Span[float]
    sum_q: Span[float]
    sum_v: Span[float]
    midway: Span[float]  # v' at RK4's second stage

    samples: Span[Sample]
    sampled_q: Grid
    sampled_v: Grid
    readings: Span[Reading]  # per sample and touch
