"""Friction is only first order where a limit is reached, or a force is held over a sub-step.

Shorter sub-steps there bound its error. That pays on rough ground, and for a system with drives:
the estimates that stand in for those are of first order themselves.
"""

import math

from ...model.kinds import ACROSS, NORMAL
from ..compiled.compiler import kernel
from ..structs import HELD, PUSHING, Work
from .arrivals import time_to_overshoot
from .cone import INSTANT
from .judder import is_juddering
from .sliding import MARGIN, driven_slip, idle_load, rubs, sliding_step
from .solve import is_dry, slip_speed
from .trials import overload

ROUGHNESS = 1e-4  # m/s: the error that one sub-step may leave in the system's velocity
RETRY = 0.75  # of a sub-step that is undone: the longest that the next try may be
IDLE = 0.02  # of all loads


@kernel
def is_careful(w: Work) -> bool:
    """Whether sub-steps end where drives reach their lines and limits."""
    return len(w.model.drives) > 0 and not is_juddering(w)


@kernel
def is_on_rough_ground(w: Work) -> bool:
    """There, each crease starts a short slide."""
    found = False
    for seeker in w.model.seekers:
        found |= seeker.crowded
    return found


@kernel
def smooth_step(w: Work, h: float) -> float:
    """Shorten h if the forces that it holds constant are far from those at its start.

    A small slip turns to follow such a force so soon that little harm is done. A force that would
    drive its slip shows that the cone problem has misjudged the sub-step.
    """
    square = 0.0
    for row in w.live:
        if row.mode == PUSHING and row.kind <= ACROSS and is_dry(row):
            speed, limit = slip_speed(w, row), row.forward if row.slip > 0.0 else row.backward
            limit *= max(w.model.rows[row.normal].force, 0.0)
            if speed > 0.0 and limit > 0.0:
                miss = row.force + limit * row.slip / speed
                square += (miss * min(h / w.model.total_mass, speed / limit)) ** 2
        if row.mode == PUSHING and rubs(row):
            square += driven_slip(w, row, h) ** 2
    error = 0.5 * math.sqrt(square)
    longest = max(h * math.sqrt(ROUGHNESS / (error + 1e-300)), INSTANT)
    if error > 2.0 * ROUGHNESS:
        longest = max(longest, MARGIN * sliding_step(w))
    # The next sub-step starts from this, and so spares a cone problem that would prove too long.
    w.event_step = longest if error > 0.0 else 0.0
    return min(longest, h) if error > 2.0 * ROUGHNESS else h


@kernel
def has_idle_grip(w: Work) -> bool:
    """Whether the cone problem gave a row that rubs far less load than it has as its share.

    It starts from the last shares of redundant supports, so a second one does better.
    """
    idle, load = 0.0, 0.0
    for row in w.live:
        load += row.force if row.kind == NORMAL else 0.0
        if row.mode == PUSHING and row.kind <= ACROSS and rubs(row):
            idle = max(idle, idle_load(w, row))
    return idle > IDLE * load


@kernel
def note_margins(w: Work) -> None:
    """At a sub-step's first stage."""
    for row in w.live:
        if row.mode == HELD and row.strict:
            row.margin = max(-overload(w, row, True), 0.0)


@kernel
def time_to_overload(w: Work, h: float) -> float:
    """At its last stage: when a drive ran out of force on its line, or passed that; or h."""
    soonest = time_to_overshoot(w, h)
    for row in w.live:
        if row.mode == HELD and row.strict:
            excess = overload(w, row, True)
            if excess > 0.0:
                soonest = min(soonest, h * min(row.margin / (row.margin + excess), RETRY))
    return h if h <= 2.0 * INSTANT or soonest == h else max(min(soonest, RETRY * h), INSTANT)
