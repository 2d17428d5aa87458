"""Each row has one guard, which is positive while its mode is right. Its zero is an event."""

import math

from ....model.kinds import MOTOR
from ...compiled.compiler import kernel
from ...joints.stops import time_to_limit
from ...structs import EXPLICIT, OFF, SLIDING, Row
from ...work import Work
from ..rows.common import lever_of, slip_rate, slip_speed
from ..rows.friction import along_force, cone_room
from ..rows.joints import joints_guard
from ..rows.support import support_guard, time_to_landing
from ..rows.ties import tie_guard
from ..tolerances import FAST_SLIP, INSTANT, LANDED, SHARPEST, SHORTEST, STUCK, SWING, USUAL_GRAVITY


@kernel
def guard_of(w: Work, row: Row) -> float:
    if row.ideal or (row.touch >= 0 and not w.model.touches[row.touch].defined):
        return math.inf
    if row.mode == SLIDING:
        return STUCK / lever_of(w, row) - along_force(w, row)
    if row.is_support:
        return support_guard(w, row)
    if row.on_joints:
        return joints_guard(w, row)
    if row.mode in (OFF, EXPLICIT):
        return math.inf
    return tie_guard(w, row) if row.tie >= 0 else cone_room(w, row)


@kernel
def time_to_event(w: Work, row: Row) -> float:
    """When a gap closes, a slip stops or a motor catches up, by the last acceleration."""
    soonest = math.inf
    if row.mode == SLIDING:
        closing = row.direction * slip_rate(w, row)
        if row.partner >= 0:
            other = w.model.rows[row.partner]
            closing += other.direction * slip_rate(w, other)
        if closing > 0.0:
            soonest = max(0.5 * STUCK / lever_of(w, row) - along_force(w, row), 0.0) / closing
    elif row.mode == OFF and row.is_support and w.model.touches[row.touch].defined:
        soonest = time_to_landing(w, row)
    if is_ahead_of_stop(w, row):
        soonest = min(soonest, time_to_limit(w, row) + SHARPEST)
    return soonest


@kernel
def time_to_jump(w: Work, row: Row) -> float:
    """When a row's force jumps. Friction turns quickly as a slip passes near zero."""
    if row.mode != SLIDING or row.on_joints:
        return time_to_event(w, row)
    if row.is_holonomic:
        return math.inf
    speed = slip_speed(w, row)
    braking = min(max(row.forward, row.backward), 1.0) * USUAL_GRAVITY * w.plan.usual_step
    if speed * lever_of(w, row) < FAST_SLIP * braking or row.stiffness > 0.0:
        return math.inf
    if row.partner < 0:
        return time_to_event(w, row)
    other = w.model.rows[row.partner]
    rate, other_rate = slip_rate(w, row), slip_rate(w, other)
    along = (row.slip * rate + other.slip * other_rate) / speed
    across = abs(row.slip * other_rate - other.slip * rate) / speed
    return speed / max(across / SWING - along, -2.0 * along, 0.0)


@kernel
def is_ahead_of_stop(w: Work, row: Row) -> bool:
    if row.is_stop:
        return row.mode == OFF
    return row.kind == MOTOR and w.model.dofs[row.dof].is_guarded


@kernel
def precision_of(w: Work, row: Row, slope: float, is_smooth: bool) -> float:
    """By how long a sub-step may overrun a row's event. `slope` is its guard's."""
    if row.is_support and row.mode == OFF:
        return LANDED * w.model.touches[row.touch].size / abs(slope)
    if row.mode == OFF:
        return SHORTEST
    return SHARPEST if row.is_support and is_smooth and row.mode != EXPLICIT else 0.5 * INSTANT
