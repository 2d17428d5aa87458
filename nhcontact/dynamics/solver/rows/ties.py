"""A tie holds its gaps at zero, each up to a limit of force.

While it is closed, its guard is its margin to that limit. An open tie closes as in Bullet, by the
part `erp` of its gap in each period. Only convex steps handle that.
"""

from ...compiled.compiler import kernel
from ...convex_structs import IMPACT, STEP, Cost
from ...structs import SLIDING, Row
from ...work import Work
from ..tolerances import RECLOSED, REDUNDANCY, ROUNDING, SLOP, SLOW


@kernel
def seat_tie(w: Work, row: Row) -> bool:
    """Return whether the tie needs an impact, as after the program has changed a velocity.

    A row is void if no joint can move it, as is one row of a ball joint in a planar linkage.
    """
    square, jacobian_row = 0.0, w.terms.jacobian[row.index]
    for i in range(len(w.state.v)):
        square += (jacobian_row[i] * w.problem.inverse_levers[i]) ** 2
    row.is_void = square <= REDUNDANCY * REDUNDANCY
    row.is_seated = _is_closed(w, row) and abs(row.slip) <= SLOW
    return _is_closed(w, row) and not row.is_seated and row.mode != SLIDING


@kernel
def _is_closed(w: Work, row: Row) -> bool:
    """Projection ignores force limits, so a tie that was open must first close by its force."""
    play = RECLOSED if row.mode == SLIDING else SLOP
    return tie_acts(row) and abs(row.gap) <= play * w.model.ties[row.tie].size


@kernel
def tie_acts(row: Row) -> bool:
    return row.forward > 0.0 and not row.is_void


@kernel
def is_overloaded(row: Row) -> bool:
    return row.mode == SLIDING and abs(row.force) >= 0.99 * row.forward


@kernel
def formulate_tie(w: Work, row: Row, cost: Cost, h: float, purpose: int) -> bool:
    """Return whether the row takes part. In an impact, its limit is Bullet's for a whole period."""
    if purpose == STEP and not row.is_seated:
        cost.slip += w.model.erp * row.gap / max(w.model.period, h)
    elif purpose != STEP and not (purpose == IMPACT and _is_closed(w, row)):
        cost.slip -= row.slip
    cost.upper = (w.model.period if purpose == IMPACT else h) * row.forward
    cost.lower = -cost.upper
    cost.is_limited = is_overloaded(row)
    return tie_acts(row)


@kernel
def tie_guard(w: Work, row: Row) -> float:
    return row.forward - abs(row.force) + ROUNDING * w.model.total_mass
