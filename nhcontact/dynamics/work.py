"""A system as kernels see it: its model, its state, and scratch for solving it."""

from .compiled.memory import Constant, Grid, Lasting, Picks, Span
from .compiled.vectors import Vec
from .convex_structs import Problem
from .ground_structs import Feature, Piece, Probe
from .motor_structs import DCMotor
from .structs import (
    Collider,
    Dof,
    Drag,
    Drive,
    Frame,
    Input,
    Knot,
    Law,
    Reading,
    Row,
    Sample,
    Spring,
    Target,
    Tie,
    Touch,
)
from .tyre_structs import Footprint, Tyre

# Work.status
OK, SINGULAR_POSE, SINGULAR_MASS, UNASSEMBLED, CONFLICT, DIVERGED, INTERRUPTED = range(7)
# State.modes: unknown or ended by an event; kept over an exact sub-step; given by a convex step
OUTDATED, KEPT, PROPOSED = range(3)


class Model(Constant):
    frames: Span[Frame]
    dofs: Span[Dof]
    touches: Span[Touch]
    tyres: Span[Tyre]
    tyre_values: Span[float]  # the values of the tyres' laws
    ties: Span[Tie]
    rows: Span[Row]
    laws: Span[Law]
    drives: Span[Drive]
    dc_motors: Span[DCMotor]
    springs: Span[Spring]
    drags: Span[Drag]
    inputs: Span[Input]
    targets: Span[Target]
    knots: Span[Knot]
    pieces: Span[Piece]
    colliders: Span[Collider]
    admitted: Span[int]  # for each collider and piece: whether they collide
    gravity: Vec
    period: float  # of the drives' laws: Bullet's step
    erp: float  # the part of an open tie's gap that closes in a period
    contact_erp: float  # the same for an old overlap
    stops_always_return: bool  # Stops push a joint back from any depth, as with useSplitImpulse=0.
    keeps_periods: bool  # The integrator sets the drives' targets, and not its caller.
    total_mass: float
    toe: float  # rad: the angle that a URDF's rounded numbers leave between parallel axles
    callback: int  # a C function that fills CUSTOM rows and inputs, or 0
    controller: int  # a C function that fills the targets' values, or 0
    terrain: int  # the compiled entry that searches the pieces, or 0
    tyre_entry: int  # the compiled entry that gives the tyres' forces, or 0
    substeps: int  # or 0 for automatic
    tolerance: float  # or 0 for no error control
    is_implicit: bool  # It takes convex steps alone.


class State(Lasting):
    """With the tables' lasting fields, this is all that a step takes over from the last."""

    time: float
    elapsed: float  # since the motors' ramps began. Unlike `time`, it rounds alike in every step.
    hold: float  # the `elapsed` at which the ramps are renewed, if the model `keeps_periods`
    q: Span[float]
    v: Span[float]
    internal: Span[float]  # the states of `model.internal`
    applied: Span[float]  # tau
    work: float  # done by tau, the inputs and the motors
    is_unilateral: bool  # Ideal touches have left one flat face of the terrain, and no longer pull.

    chatter_count: float  # a decaying count of the recent slow impacts

    # The warm start
    modes: int
    acceleration: Span[float]
    last_change: Span[float]  # of v, in the last sub-step
    last_step: float  # its length, or 0
    trial_step: float  # the longest that accuracy allows the next one


class Terms:
    """The terms of the equations, at the last evaluation."""

    mass: Grid
    forces: Span[float]  # gravity and inertia
    driving: Span[float]  # tau and the inputs
    jacobian: Grid  # A
    internal_rate: Span[float]  # at the last solve


class Factors:
    """The factorisations of the exact equations."""

    are_current: bool  # They belong to this evaluation and this basis.
    factor: Grid  # of M
    massless: int  # a dof that makes M singular, or -1
    whitened: Grid  # L^-T A^T, with a column for each row of the basis
    gram: Grid  # the factor of A M^-1 A^T
    basis: Span[int]  # the SOFT rows, and then the independent HELD rows, with the supports last
    rank: int
    first_held: int
    first_support: int

    # For choosing the basis
    candidates: Picks[Row]
    pivots: Picks[Row]
    directions: Grid
    overlaps: Grid  # of each candidate with each pivot's direction

    redundancy: int  # the count of the other HELD rows
    shares: Grid  # each redundant row as a combination of the basis
    basis_stiffness: Grid  # the factor of all HELD rows' relative stiffness, in the basis
    residual_slip: float  # the largest slip by which gripping rows disagree

    sliding_supports: Picks[Row]  # Each has a column in the next two matrices.
    load_map: Grid  # gives their loads from the multipliers of the basis
    whitened_load_map: Grid
    load_forces: Grid  # f + tau, and then each support's friction for a unit of load
    demands: Grid  # the right-hand sides that those forces give the basis
    load_feedback: Grid  # the loads that those forces cause
    is_jammed: bool  # Friction and those loads amplify each other without bound.


class Plan:
    """The next sub-step, and what its step has used of its budget."""

    length: float
    usual_step: float  # of a convex step, for which the budgets hold
    is_exact: bool
    is_switching: bool  # Some row has more than one mode.
    is_chattering: bool
    has_failed: bool  # The exact sub-step that was tried last found its modes wrong.
    ends_at_event: bool
    events: int
    rough_substeps: int
    iterations: int
    budget_age: float  # s


class Stages:
    """The start and the sums of one sub-step."""

    start_time: float
    start_elapsed: float
    start_work: float
    start_q: Span[float]
    start_v: Span[float]
    start_internal: Span[float]
    sum_q: Span[float]
    sum_v: Span[float]
    sum_internal: Span[float]
    midway: Span[float]  # v' at RK4's second stage


class Search:
    """The scratch of a terrain search."""

    features: Span[Feature]
    probe: Probe
    horizon: float  # how far ahead it looks, in s
    grounds_held: float  # the time into the last sub-step for which its grounds were right


class Samples:
    samples: Span[Sample]
    sampled_q: Grid
    sampled_v: Grid
    sampled_internal: Grid
    readings: Span[Reading]  # per sample and touch


class Counts:
    """What the solver has done."""

    exact_substeps: int
    convex_steps: int
    events: int
    impacts: int
    newton_iterations: int
    unconverged_solves: int


class Work:
    model: Model
    state: State
    status: int
    error_index: int  # the touch or dof behind a bad status
    assembling: bool
    is_evaluated: bool  # The last evaluation was at this very state, bit for bit.
    steady: bool  # The drives' targets would be the same in the next period.
    counts: Span[Counts]  # a single entry, which systems may share

    live: Picks[Row]  # the rows that can act, in their order
    terms: Terms
    factors: Factors
    problem: Problem
    plan: Plan
    stages: Stages
    search: Search
    footprint: Footprint
    tyre_scratch: Span[float]  # the footprint's
    recorded: Samples
    by_dof: Span[float]
    by_row: Span[float]
    by_coordinate: Span[float]
