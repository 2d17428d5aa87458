"""How long a sub-step may be, events apart."""

import math

import numpy as np

from ..compiled.compiler import kernel
from ..compiled.vectors import norm
from ..structs import OFF
from ..work import Work
from .exact.stiff_joints import highest_frequency
from .tolerances import (
    AUTOMATIC_TURN,
    COARSE,
    CONVEX_TURN,
    LARGEST_PHASE,
    LARGEST_TURN,
    MOST_CONVEX_STEPS,
    TYRE_PHASE,
    USUAL_STEP,
)


@kernel
def equal_part(remaining: float, longest: float) -> float:
    return remaining / max(np.ceil(remaining / longest - 1e-6), 1.0)


@kernel
def usual_step(w: Work, span: float) -> float:
    model = w.model
    if model.is_implicit:
        return span / model.substeps if model.substeps > 0 else model.period
    step = min(model.period, USUAL_STEP, span / max(model.substeps, 1))
    if model.tolerance > 0.0:  # A convex step's error goes as its square.
        step = min(step, max(math.sqrt(0.1 * model.tolerance), step / 16.0))
    return step


@kernel
def longest_exact_substep(w: Work, span: float) -> float:
    geometry = _geometry_rate(w)
    phase = TYRE_PHASE if len(w.model.tyres) > 0 else LARGEST_PHASE
    longest = min(LARGEST_TURN / geometry, phase / highest_frequency(w), _clear_time(w))
    if w.model.tolerance > 0.0:
        return min(longest, w.state.trial_step)
    if w.model.substeps > 0:
        return min(longest, span / w.model.substeps)
    return min(longest, AUTOMATIC_TURN / max(geometry, _spin_rate(w)), w.state.trial_step)


@kernel
def longest_from_rest(w: Work) -> float:
    """Limit the turn of a link that accelerates from near rest. Needs v'."""
    rate = 0.0
    if w.model.tolerance == 0.0 and w.model.substeps == 0:
        for dof in w.model.dofs:
            gain = AUTOMATIC_TURN * abs(w.state.acceleration[dof.index]) * norm(dof.angular)
            rate = max(rate, w.model.frames[dof.frame].spin_weight * math.sqrt(gain))
    return AUTOMATIC_TURN / rate


@kernel
def longest_convex_step(w: Work) -> float:
    step = w.plan.usual_step
    if not w.model.is_implicit:
        turning = CONVEX_TURN / max(_geometry_rate(w), _spin_rate(w))
        step = min(step, max(turning, step / MOST_CONVEX_STEPS))
    return min(step, _clear_time(w))


@kernel
def _clear_time(w: Work) -> float:
    time = math.inf
    for collider in w.model.colliders:
        time = min(time, collider.clear_time)
    return time


@kernel
def _geometry_rate(w: Work) -> float:
    rate = 0.0
    for touch in w.model.touches:
        if not touch.defined:
            continue
        row = w.model.rows[touch.first_row]
        if touch.collider < 0 or row.mode != OFF or row.is_seated:
            is_carried = touch.spare if touch.collider < 0 else touch.pinned
            carried = norm(w.model.frames[touch.frame].spin) if is_carried else 0.0
            rate = max(
                rate, max(touch.turn_rate, carried) * (COARSE if touch.is_collision else 1.0)
            )
    return rate


@kernel
def _spin_rate(w: Work) -> float:
    rate = 0.0
    for frame in w.model.frames:
        rate = max(rate, frame.spin_weight * norm(frame.spin))
    return rate
