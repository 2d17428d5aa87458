"""How long a slip keeps its direction well enough for RK4.

Friction turns with the slip, and does so ever faster as the slip shrinks. A row that is safe from
that is SLIDING. Any other is PUSHING, in the direction that the cone problem found.
"""

import math

from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, clear
from ..structs import PUSHING, SLIDING, Row, Work
from .solve import is_dry, mobility, slip_rate, slip_speed

# The most that a slip may turn, shrink and grow by in one sub-step, as parts of itself
TURN, SHRINK, GROW = 0.6, 0.7, 2.0
BRISK = 0.1  # m/s: a faster slip is always followed round its turns
WORTHWHILE = 0.3  # of a sub-step: the shortest that is taken in its place, to keep a row SLIDING
SLIGHT = 1e-3  # m/s: no sub-step is cut short for a slip so slow
MARGIN = 0.85  # on a length that is foreseen by the last acceleration


@kernel
def rubs(row: Row) -> bool:
    """Whether it is at a limit of dry friction, and the first of the rows that share that."""
    return row.mode >= SLIDING and is_dry(row) and not 0 <= row.partner < row.index


@kernel
def smooth_time(w: Work, row: Row) -> float:
    """Of a row that rubs, by the last acceleration and response."""
    speed = slip_speed(w, row)
    if speed == 0.0:
        return 0.0
    along, across = _rates(w, row, speed)
    stiffness = _limit(w, row) * row.response if row.partner >= 0 else 0.0
    # RK4 has to be stable at the sub-step's end too.
    steadying = max(stiffness, 0.5 * stiffness - along)
    return speed / max(across / TURN, -along / SHRINK, along / GROW, steadying, 1e-300)


@kernel
def _rates(w: Work, row: Row, speed: float) -> tuple[float, float]:
    """Of a slip, along itself and across."""
    rate = slip_rate(w, row)
    if row.partner < 0:
        return row.slip * rate / speed, 0.0
    other = w.model.rows[row.partner]
    other_rate = slip_rate(w, other)
    along = row.slip * rate + other.slip * other_rate
    return along / speed, abs(row.slip * other_rate - other.slip * rate) / speed


@kernel
def _limit(w: Work, row: Row) -> float:
    return row.forward * max(w.model.rows[row.normal].force, 0.0)


@kernel
def measure_responses(w: Work, h: float) -> None:
    """Needs `factor_rows` and the loads."""
    n = len(w.state.v)
    for row in w.live:
        if rubs(row) and row.partner >= 0:
            other, speed = w.model.rows[row.partner], max(slip_speed(w, row), 1e-300)
            clear(w.by_dof)
            add_scaled(w.by_dof, other.slip / speed, w.jacobian[row.index], n)
            add_scaled(w.by_dof, -row.slip / speed, w.jacobian[other.index], n)
            row.response = mobility(w, 0.2 * speed / (h * _limit(w, row) + 1e-300))


@kernel
def let_slide(w: Work, h: float) -> bool:
    """Return whether any row does so that did not."""
    found = False
    for row in w.live:
        if row.mode != PUSHING or not rubs(row):
            continue
        # With much more force than it has now, the last acceleration would be no guide.
        is_spent = idle_load(w, row) <= 0.5 * w.model.rows[row.normal].force
        if is_spent and smooth_time(w, row) >= h:
            row.mode, found = SLIDING, True
            if row.partner >= 0:
                w.model.rows[row.partner].mode = SLIDING
    return found


@kernel
def idle_load(w: Work, row: Row) -> float:
    """Of a row that rubs: the load that its force makes no use of."""
    other = w.model.rows[row.partner].force if row.partner >= 0 else 0.0
    coefficient = max(row.forward if row.force < 0.0 else row.backward, 1e-300)
    used = math.sqrt(row.force * row.force + other * other) / coefficient
    return w.model.rows[row.normal].force - used


@kernel
def driven_slip(w: Work, row: Row, h: float) -> float:
    """What a row that rubs gains along its own force, beyond a stop."""
    power, gain, square = row.force * row.slip, row.force * slip_rate(w, row), row.force**2
    if row.partner >= 0:
        other = w.model.rows[row.partner]
        power, gain = power + other.force * other.slip, gain + other.force * slip_rate(w, other)
        square += other.force**2
    return max(min(power, 0.0) + h * gain, 0.0) / math.sqrt(square + 1e-300)


@kernel
def sliding_step(w: Work) -> float:
    """The longest in which all rows that rub can slide."""
    soonest = math.inf
    for row in w.live:
        if rubs(row):
            soonest = min(soonest, smooth_time(w, row))
    return soonest


@kernel
def time_to_swerve(w: Work, h: float) -> float:
    """Shorten h where that spares a cone problem, which would have to be as short."""
    slowest = math.inf
    for row in w.live:
        slowest = min(slowest, slip_speed(w, row)) if rubs(row) else slowest
        if rubs(row) and slip_speed(w, row) > BRISK:
            turn_time = TURN * slip_speed(w, row) / _rates(w, row, slip_speed(w, row))[1]
            h = MARGIN * turn_time if turn_time < h else h
    longest = sliding_step(w)
    return MARGIN * longest if slowest > SLIGHT and WORTHWHILE * h < longest < h else h
