"""A support only pushes. Its cost includes its gap, so it acts in the step in which that closes.

Its guard is its load while it is held, and its gap while it is airborne.
"""

import math

from ...compiled.compiler import kernel
from ...convex_structs import IMPACT, PROPOSAL, Cost
from ...joints.stops import time_to_arrival
from ...structs import EXPLICIT, OFF, Row
from ...work import Work
from ..tolerances import (
    CONTACT_TIME,
    FALLING,
    LANDED,
    ROUNDING,
    SINKING,
    SLOP,
    SLOW,
    TOE,
    USUAL_GRAVITY,
)
from .common import bias_over, slip_rate
from .normal_spring import formulate_normal_spring, free_gap, is_compliant, normal_spring_guard
from .ties import seat_tie


@kernel
def seat_supports(w: Work) -> bool:
    """Find the supports that rest on their grounds, and the ties that are closed.

    Return whether another support is about to strike its ground, or a tie to be jerked.
    """
    strikes = False
    for row in w.live:
        if row.tie >= 0:
            strikes |= seat_tie(w, row)
        if not row.is_support:
            continue
        touch = w.model.touches[row.touch]
        if touch.stiffness > 0.0:
            row.is_seated = row.will_bounce = False
            continue
        is_down = touch.gap <= LANDED * touch.size
        is_slow = abs(row.slip) <= SLOW + TOE * touch.speed
        is_seated = touch.defined and is_slow and touch.gap <= SLOP * touch.size
        if is_seated and row.mode == OFF and not is_down:
            is_seated = slip_rate(w, row) >= -FALLING
        row.is_seated, row.seated_slip = is_seated or row.ideal, row.slip
        row.will_bounce = touch.defined and not row.is_seated and rebound(w, row) > 0.0
        is_sharp = row.will_bounce or not w.model.is_implicit
        strikes |= touch.defined and is_down and not row.is_seated and row.slip < 0.0 and is_sharp
    return strikes


@kernel
def rebound(w: Work, row: Row) -> float:
    """The part of a touch's slip along a row that an impact reverses."""
    touch, support = w.model.touches[row.touch], w.model.rows[row.normal]
    if not row.is_linear or support.is_seated or support.slip > -touch.least_bounce:
        return 0.0
    return touch.restitution if row.is_support else touch.tangential_restitution


@kernel
def any_bounces(w: Work) -> bool:
    found = False
    for row in w.live:
        if row.normal >= 0 and w.model.touches[row.touch].defined:
            found |= rebound(w, row) > 0.0
    return found


@kernel
def formulate_support(w: Work, row: Row, cost: Cost, h: float, purpose: int) -> bool:
    """Return whether the row takes part."""
    touch = w.model.touches[row.touch]
    cost.lower, cost.is_limited = -math.inf if row.ideal else 0.0, not row.is_seated
    if is_compliant(touch):
        return formulate_normal_spring(w, row, cost, midway_gap(w, row, h), h, purpose)
    if touch.stiffness > 0.0:
        _formulate_soft_collision(w, row, cost, h)
        return purpose != IMPACT
    if purpose == PROPOSAL:
        cost.slip -= row.slip
        return row.is_seated or (touch.gap <= LANDED * touch.size and row.slip < 0.0)
    if purpose == IMPACT and not row.is_seated:
        gap = max(touch.gap - LANDED * touch.size, 0.0)
        cost.slip += rebound(w, row) * row.slip + gap / CONTACT_TIME
        cost.is_limited = cost.slip >= 0.0
    elif w.model.is_implicit and purpose != IMPACT and not row.ideal:
        _formulate_spring(w, row, cost, h)
    elif row.is_seated:
        # Redundant supports disagree slightly. Projection removes the other supports' slip.
        cost.slip -= row.seated_slip
    else:
        # A chattering support slows down early, so that it needs no impact.
        cost.slip += max(midway_gap(w, row, h), 0.0) / (h if w.plan.is_chattering else 0.5 * h)
    return purpose == IMPACT or not row.will_bounce


@kernel
def load_for_friction(row: Row, impulse: float) -> float:
    """Add the deficit. A lagging load would have the wrong sum over time, and give wrong slopes."""
    load = max(impulse, 0.0)
    return load + min(max(row.load_deficit, -load), load)


@kernel
def midway_gap(w: Work, row: Row, h: float) -> float:
    """The gap midway. Half a step along a straight line leaves a curved path by h^2 bias / 8."""
    return w.model.touches[row.touch].gap - 0.125 * h * h * bias_over(w, row, h)


@kernel
def _formulate_spring(w: Work, row: Row, cost: Cost, h: float) -> None:
    """force = -k (gap + (h + CONTACT_TIME) slip). The depth is capped, to limit the force."""
    size, delay = w.model.touches[row.touch].size, h + CONTACT_TIME
    cost.stiffness = h * delay * w.model.total_mass * USUAL_GRAVITY / (SINKING * size)
    cost.slip += max(midway_gap(w, row, h), -10.0 * SLOP * size) / delay
    cost.is_limited = cost.load == 0.0


@kernel
def _formulate_soft_collision(w: Work, row: Row, cost: Cost, h: float) -> None:
    """Bullet's `contactStiffness`: force = -k gap - (d + k h) slip, once the gap has closed."""
    touch = w.model.touches[row.touch]
    damping = touch.damping + h * touch.stiffness
    cost.stiffness, cost.is_rigid, cost.is_limited = h * damping, False, cost.load == 0.0
    cost.slip += touch.gap * (touch.stiffness / damping if touch.gap < 0.0 else 1.0 / h)


@kernel
def support_guard(w: Work, row: Row) -> float:
    touch = w.model.touches[row.touch]
    if row.mode == OFF:
        return free_gap(touch) + 0.1 * LANDED * touch.size
    if row.mode == EXPLICIT:
        return normal_spring_guard(touch)
    return row.force + ROUNDING * w.model.total_mass


@kernel
def time_to_landing(w: Work, row: Row) -> float:
    """When an airborne support lands, predicted from the last acceleration."""
    touch = w.model.touches[row.touch]
    if touch.deflection > 0.0:  # Its load rises from zero, as another touch's falls.
        return math.inf
    gap = max(touch.gap, 0.0) + 0.01 * LANDED * touch.size
    return time_to_arrival(gap, row.slip, slip_rate(w, row))
