"""How RK4 handles sliding in two rows that share a round limit.

Friction turns with the slip, and does so ever faster as the slip shrinks. RK4 follows that while it
is slow enough. A slip that runs straight keeps its force's direction. Any other slip needs a convex
step.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, clear
from ...compiled.vectors import hypot
from ...structs import SLIDING, Row
from ...work import Work
from ..rows.common import lever_of, slip_rate, slip_speed
from ..rows.joints import has_estimated_motors
from ..tolerances import FINEST_PART, GROWTH, SHRINKAGE, SLIP_TURN, STRAIGHT, STUCK
from .equations import mobility
from .guards import time_to_jump


@kernel
def fit_slips(w: Work, whole: float, event: float) -> float:
    """Needs forces and v'. Return a length up to `whole` and `event` that suits all slips, or 0."""
    rows, h = w.model.rows, min(whole, event)
    longest, usual = h, min(h, w.plan.usual_step)
    finest = usual
    for row in w.live:
        if row.mode == SLIDING and row.stiffness > 0.0:
            return 0.0
        if row.mode == SLIDING and row.partner > row.index:
            swing = time_to_jump(w, row)
            finest = min(finest, FINEST_PART * swing if swing < usual else usual)
    if has_estimated_motors(w):
        finest = min(whole, w.plan.usual_step)
    for row in w.live:
        if row.mode == SLIDING and row.partner > row.index:
            row.smooth_time = _smooth_time(w, row, rows[row.partner], h)
            if row.smooth_time < usual and _runs_straight(w, row, rows[row.partner], usual):
                longest = min(longest, usual)
            elif row.smooth_time < finest:
                return 0.0
            else:
                longest = min(longest, row.smooth_time)
    for row in w.live:
        if row.mode == SLIDING and row.partner > row.index:
            row.follows_slip = rows[row.partner].follows_slip = row.smooth_time >= longest
    return longest


@kernel
def _smooth_time(w: Work, a: Row, b: Row, h: float) -> float:
    n, speed = len(w.state.v), slip_speed(w, a)
    if speed * lever_of(w, a) <= STUCK:
        return 0.0
    rate_a, rate_b = slip_rate(w, a), slip_rate(w, b)
    along, across = a.slip * rate_a + b.slip * rate_b, abs(a.slip * rate_b - b.slip * rate_a)
    along, across, force = along / speed, across / speed, hypot(a.force, b.force)
    # Friction takes out a slip across its direction at the rate stiffness / speed.
    clear(w.by_dof)
    add_scaled(w.by_dof, b.slip / speed, w.terms.jacobian[a.index], n)
    add_scaled(w.by_dof, -a.slip / speed, w.terms.jacobian[b.index], n)
    stiffness = force * mobility(w, 0.2 * speed / (h * force + 1e-300))
    # RK4 has to be stable at the sub-step's end too.
    steadying = max(stiffness, 0.5 * stiffness - along)
    return speed / max(across / SLIP_TURN, -along / SHRINKAGE, along / GROWTH, steadying, 1e-300)


@kernel
def _runs_straight(w: Work, a: Row, b: Row, h: float) -> bool:
    end_a, end_b = a.slip + h * slip_rate(w, a), b.slip + h * slip_rate(w, b)
    across = max(
        abs(a.slip * b.direction - b.slip * a.direction),
        abs(end_a * b.direction - end_b * a.direction),
    )
    speed = max(slip_speed(w, a), hypot(end_a, end_b))
    return across <= STRAIGHT * speed + STUCK / lever_of(w, a)
