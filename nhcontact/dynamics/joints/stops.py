"""One-sided rows that act once a joint is at the end of its travel, or a speed at its top."""

import math

from ...model.kinds import GOVERNOR, STOP
from ..compiled.compiler import kernel
from ..structs import Dof, Row, Work

# A joint may rest this far beyond its stop, in m or rad. Of any more, it is sent back by RETURN in
# each period.
CUSHION, RETURN = 1e-3, 0.2
NEAR_TOP = 1.0 - 1e-9


@kernel
def arm_stops(w: Work) -> None:
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        if row.kind < STOP:
            continue
        dof, speed = w.model.dofs[row.dof], w.state.v[row.dof]
        if row.kind == GOVERNOR:
            low, high = speed <= -NEAR_TOP * dof.top_speed, speed >= NEAR_TOP * dof.top_speed
            row.speed = math.copysign(dof.top_speed, speed)
        else:
            place = _place(w, dof)
            low, high = place <= dof.lower, place >= dof.upper
            inside = min(max(place, dof.lower - CUSHION), dof.upper + CUSHION)
            row.speed = RETURN * (inside - place) / w.model.period
        row.backward = drive.strength if low else 0.0
        row.forward = drive.strength if high else 0.0
        row.slip = speed - row.speed


@kernel
def _place(w: Work, dof: Dof) -> float:
    return w.state.q[w.model.frames[dof.frame].coordinate]


@kernel
def time_to_arrival(gap: float, rate: float, acceleration: float) -> float:
    """When a gap closes, if it does."""
    square = rate * rate - 2.0 * acceleration * gap
    if gap >= 0.0 and rate > 0.0 > acceleration:
        return (rate + math.sqrt(square)) / -acceleration
    if gap > 0.0 and square > 0.0 and math.sqrt(square) > rate:
        return 2.0 * gap / (math.sqrt(square) - rate)
    return math.inf


@kernel
def time_to_limit(w: Work, row: Row) -> float:
    """When a STOP or GOVERNOR is reached, by the last acceleration."""
    dof, speed, gain = w.model.dofs[row.dof], w.state.v[row.dof], w.acceleration[row.dof]
    if row.kind == GOVERNOR:
        gap = NEAR_TOP * dof.top_speed - math.copysign(1.0, gain) * speed
        return time_to_arrival(gap, -abs(gain), 0.0)
    place = _place(w, dof)
    return min(
        time_to_arrival(place - dof.lower, speed, gain),
        time_to_arrival(dof.upper - place, -speed, -gain),
    )
