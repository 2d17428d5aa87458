"""The data of a convex problem: minimise x^T A x / 2 - b^T x + the sum of the rows' costs."""

from .compiled.memory import Grid, Span

# Problem.purpose: the modes of this instant, the velocity after a step, or an impact
PROPOSAL, STEP, IMPACT = range(3)
# Cost.friction
KINETIC, STATIC, BROKEN = range(3)  # BROKEN is kinetic, after static friction has failed.


class Cost:
    """One row's. Its impulse, the cost's downward slope, is the nearest one within its limits to
    preload - stiffness * slip. A tyre's has no limits, and levels off as `tyres.costs` says."""

    mate: int  # 1 or -1 if the next or the last cost shares a round limit of radius `upper`; or 0
    stiffness: float
    preload: float
    lower: float
    upper: float
    slip: float  # at `Problem.change`
    is_limited: bool  # at first, a guess
    is_tyre: bool
    center: float  # a tyre's: the slip, with `shift`, at which it gives its preload
    shift: float
    softening: float

    is_expected: bool  # to stay within its limits, by that guess
    impulse: float
    slope: float  # of the impulse, downward, against its own slip
    cross_slope: float  # and against its mate's
    rate: float  # of the slip, along Newton's direction
    kink: float  # how far along that its impulse leaves its limit
    forecast: float  # the impulse that the last Newton step expected

    # For the passes, which the minimiser knows nothing of
    row: int
    is_rigid: bool  # Its stiffness stands for an infinite one.
    support: int  # the cost whose load limits it, or -1
    load: float  # of a support: the impulse that limits its friction
    miss: float  # its impulse less that, in the last pass. Of a tyre: its law's less its own
    friction: int
    start_slip: float  # of a tyre
    fitted_slip: float
    most_shift: float


class Problem:
    purpose: int
    span: float  # of time
    has_tyres: bool
    size: int  # of x
    count: int  # of costs
    matrix: Grid  # A
    momentum: Span[float]  # b
    lines: Grid  # J, with a line for each cost
    inverse_levers: Span[float]  # A lever is the length that turns an entry of x into a speed.
    costs: Span[Cost]
    change: Span[float]  # x

    imbalance: Span[float]  # A x - b
    gradient: Span[float]
    descent: Span[float]  # Newton's direction
    imbalance_rate: Span[float]  # along that
    sloped_lines: Grid  # the slopes times J
    hessian: Grid  # or its factor
    iterations: int  # since the caller cleared it
