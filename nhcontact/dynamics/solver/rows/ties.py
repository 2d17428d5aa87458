"""A tie holds its gaps at zero, each up to a limit of force.

While it is closed, its guard is its room within that limit. An open one is drawn shut as Bullet
does it, by the part `erp` of its gap in each period, and only convex steps take that.
"""

from ...compiled.compiler import kernel
from ...convex_structs import Cost
from ...structs import SLIDING, Row
from ...work import Work
from ..tolerances import REDUNDANCY, ROUNDING, SLACK, SLOW
from .common import IMPACT, STEP


@kernel
def seat_tie(w: Work, row: Row) -> None:
    """The joints of a planar linkage leave one row of a ball joint nothing to do."""
    square, line = 0.0, w.terms.jacobian[row.index]
    for i in range(len(w.state.v)):
        square += (line[i] * w.problem.inverse_levers[i]) ** 2
    row.is_void = square <= REDUNDANCY * REDUNDANCY
    is_closed = abs(row.gap) <= SLACK * w.model.ties[row.tie].size and abs(row.slip) <= SLOW
    row.is_seated = tie_acts(row) and is_closed


@kernel
def tie_acts(row: Row) -> bool:
    return row.forward > 0.0 and not row.is_void


@kernel
def pose_tie(w: Work, row: Row, cost: Cost, h: float, purpose: int) -> bool:
    """Return whether it takes part. It gives an impact what Bullet would in a whole period."""
    if purpose == STEP and not row.is_seated:
        cost.slip += w.model.erp * row.gap / max(w.model.period, h)
    elif purpose != STEP:
        cost.slip -= row.slip
    cost.upper = (w.model.period if purpose == IMPACT else h) * row.forward
    cost.lower = -cost.upper
    cost.is_limited = row.mode == SLIDING and abs(row.force) >= 0.99 * row.forward
    return tie_acts(row)


@kernel
def tie_guard(w: Work, row: Row) -> float:
    return row.forward - abs(row.force) + ROUNDING * w.model.total_mass
