"""Friction is only first order where a limit is reached, or a force is held over a sub-step.

Shorter sub-steps there bound its error. That pays on rough ground, and for a system with drives:
the estimates that stand in for those are of first order themselves.
"""

import math

from ...model.kinds import ACROSS, NORMAL
from ..compiled.compiler import kernel
from ..structs import HELD, PUSHING, SLIDING, Work
from .events import INSTANT
from .solve import accelerate, share_load
from .trials import overload

ROUGHNESS = 1e-5  # m/s: the error that one sub-step may leave in the system's velocity


@kernel
def note_forces(w: Work) -> None:
    """Before a sub-step's modes are chosen."""
    for row in w.model.rows:
        row.last_force = row.force


@kernel
def smooth_step(w: Work, h: float) -> float:
    """Shorten h if the forces that it holds constant have changed much since the last sub-step."""
    change = 0.0
    for row in w.model.rows:
        if row.mode == PUSHING and row.kind <= ACROSS:
            change += (row.force - row.last_force) ** 2
    error = 0.5 * h * math.sqrt(change) / w.model.total_mass
    longest = max(h * math.sqrt(ROUGHNESS / (error + 1e-300)), INSTANT)
    # The next sub-step starts from this, and so spares a cone problem that would prove too long.
    w.event_step = longest if error > 0.0 else 0.0
    return min(longest, h) if error > 2.0 * ROUGHNESS else h


@kernel
def share_again(w: Work) -> None:
    """While redundant supports slide, their shares of the load decide the motion."""
    slides, shares = False, False
    for row in w.model.rows:
        slides |= row.mode >= SLIDING and row.kind <= ACROSS
        shares |= row.redundant and row.kind == NORMAL
    if slides and shares:
        share_load(w)
        accelerate(w)


@kernel
def note_margins(w: Work) -> None:
    """At a sub-step's first stage."""
    for row in w.model.rows:
        if row.mode == HELD and row.strict:
            row.margin = max(-overload(w, row, True), 0.0)


@kernel
def time_to_overload(w: Work, h: float) -> float:
    """At its last stage: when a drive that holds its line ran out of force, or h."""
    soonest = h
    for row in w.model.rows:
        if row.mode == HELD and row.strict:
            excess = overload(w, row, True)
            if excess > 0.0:
                part = min(row.margin / (row.margin + excess), 0.75)
                soonest = min(soonest, part * h)
    return h if h <= 2.0 * INSTANT else max(soonest, INSTANT)
