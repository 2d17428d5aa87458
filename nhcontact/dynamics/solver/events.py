"""When the next switch of modes comes, so that a sub-step can end there."""

import math

from ...model.kinds import MOTOR, NORMAL, STOP
from ..compiled.compiler import kernel
from ..joints.stops import time_to_arrival, time_to_limit
from ..structs import OFF, SLIDING, Row, Work
from .cone import INSTANT, LAG, STUCK, lag_of
from .judder import is_juddering, is_smoothed
from .solve import is_dry, slip_rate

# The cone problem takes friction's direction from a sub-step's end, so a sub-step goes only
# APPROACH of the way to a stop. A stop within IMMINENT of a sub-step counts as at its start.
APPROACH, IMMINENT = 0.9, 0.01
# Among many contacts one is always stopping. Only those with this part of the load are waited for.
WEIGHTY = 0.15
# Friction can wedge supports so that they throw each other up for ever. After a FEW impacts that
# are less than RATTLE seconds apart, each one doubles the shortest time to the next landing.
RATTLE, FEW = 2e-4, 8


@kernel
def note_impact(w: Work) -> None:
    if w.calm > 5.0 * RATTLE:
        w.rattles = 0
    w.rattles, w.calm = min(w.rattles + (w.calm < RATTLE), 30), 0.0


@kernel
def time_to_landing(w: Work) -> float:
    """When the first airborne touch lands, by the last acceleration."""
    soonest = math.inf
    for row in w.live:
        if row.kind == NORMAL and row.mode == OFF and w.model.touches[row.touch].defined:
            touch = w.model.touches[row.touch]
            # Of a touch that has yet to leave, the signs of rounding errors would decide.
            if is_smoothed(w, row) or max(touch.gap / touch.size, abs(row.slip)) < 1e-12:
                continue
            arrival = time_to_arrival(max(touch.gap, 0.0), row.slip, slip_rate(w, row))
            # A bounce would keep the height by which it was lifted out of the ground.
            soonest = min(soonest, max(arrival, (1e-3 if touch.restitution else 1.0) * INSTANT))
    if w.rattles > FEW and w.calm < 5.0 * RATTLE:
        return max(soonest, min(INSTANT * (1 << w.rattles - FEW), 2.0 * RATTLE))
    return soonest


@kernel
def time_to_stop(w: Work, h: float) -> float:
    """Shorten h if a slip runs out by the last acceleration, because friction jumps there."""
    soonest, load = h, 0.0
    for row in w.live:
        load += row.force if row.kind == NORMAL else 0.0
    for row in w.live:
        if row.kind >= STOP or (row.kind == MOTOR and w.model.dofs[row.dof].is_guarded):
            soonest = min(soonest, max(time_to_limit(w, row), INSTANT))
        if row.mode < SLIDING:
            continue
        square, closing = row.slip * row.slip, -row.slip * slip_rate(w, row)
        if row.strict:
            if square < h * closing and lag_of(w, row) > LAG:
                soonest = min(soonest, max(square / closing, INSTANT))
        elif (
            is_dry(row) and w.model.rows[row.normal].force > WEIGHTY * load and not is_juddering(w)
        ):
            if row.partner >= 0:
                other = w.model.rows[row.partner]
                square += other.slip * other.slip
                closing -= other.slip * slip_rate(w, other)
            if max(STUCK * STUCK, IMMINENT * h * closing) < square < h * closing:
                soonest = min(soonest, APPROACH * square / closing)
    return soonest


@kernel
def time_to_catch_up(w: Work) -> float:
    """A drive that is newly off its line gets an instant, to reach it or to prove too weak."""
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        at_work = row.mode >= SLIDING and row.force * row.slip < 0.0
        if lag_of(w, row) > LAG and pull_of(row) != 0.0 and not at_work:
            return max(INSTANT, 8.0 * w.last_haste)
    return math.inf


@kernel
def pull_of(row: Row) -> float:
    """The force of a row on the joints that works at its limit against its slip."""
    return -row.forward if row.slip > 0.0 else row.backward
