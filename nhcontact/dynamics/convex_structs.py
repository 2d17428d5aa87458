"""The data of a convex problem: minimise x^T A x / 2 - b^T x + the sum of the rows' costs."""

from .compiled.memory import Grid, Span

# Problem.purpose: the modes of this instant, the velocity after a step, or an impact
PROPOSAL, STEP, IMPACT = range(3)
# Cost.friction
KINETIC, STATIC, BROKEN = range(3)  # BROKEN is kinetic, after static friction has failed.


class Cost:
    """The cost of one row.

    Its impulse, the cost's negative gradient, is preload - stiffness * slip, clamped to its limits.
    A tyre's impulse has no limits, and saturates as `tyres.costs` describes.
    """

    mate: int  # offset to the cost that shares its round limit of radius `upper`: 1, -1 or 0
    stiffness: float
    preload: float
    lower: float
    upper: float
    slip: float  # at `Problem.change`
    is_limited: bool  # The impulse is at a limit. Before the solve, this is a guess.
    is_tyre: bool
    center: float  # of a tyre: the value of slip + shift at which its impulse is `preload`
    shift: float
    softening: float

    is_expected: bool  # The first guess had it within its limits.
    impulse: float
    slope: float  # -d(impulse) / d(slip)
    cross_slope: float  # -d(impulse) / d(the mate's slip)
    rate: float  # of the slip, along Newton's direction
    kink: float  # the step length at which its impulse leaves its limit
    forecast: float  # the impulse that the last Newton step expected

    # Used by `passes`, and not by the minimiser
    row: int
    is_rigid: bool  # Its stiffness stands for an infinite one.
    support: int  # the cost whose load limits it, or -1
    load: float  # of a support: the impulse that limits its friction
    miss: float  # impulse - load, in the last pass. Of a tyre: the law's impulse - its own
    friction: int
    start_slip: float  # of a tyre
    fitted_slip: float
    most_shift: float


class Problem:
    purpose: int
    span: float  # the step's duration
    has_tyres: bool
    size: int  # of x
    count: int  # of costs
    matrix: Grid  # A
    momentum: Span[float]  # b
    cost_jacobian: Grid  # J, with a row for each cost
    inverse_levers: Span[float]  # A lever is the length that turns an entry of x into a speed.
    costs: Span[Cost]
    change: Span[float]  # x

    imbalance: Span[float]  # A x - b
    gradient: Span[float]
    descent: Span[float]  # Newton's direction
    imbalance_rate: Span[float]  # of `imbalance`, along `descent`
    weighted_jacobian: Grid  # the slopes times J
    hessian: Grid  # or its Cholesky factor
    iterations: int  # since the caller cleared it
