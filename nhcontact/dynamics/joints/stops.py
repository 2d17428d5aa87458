"""One-sided rows that act once a joint is at the end of its travel, or at its top speed."""

import math

from ...model.kinds import GOVERNOR, MOTOR, STOP
from ..compiled.compiler import kernel
from ..structs import Dof, Drive, Row
from ..work import Work

# A joint may rest STOP_SLOP beyond its stop, in m or rad. The part RETURN of any more is removed in
# each period. Beyond DEEP, Bullet only keeps it from going further, as a return would be violent.
STOP_SLOP, RETURN, DEEP = 1e-3, 0.2, 0.04
NEAR_TOP = 1.0 - 1e-9
DEFAULT_STOP_IMPULSE = 100.0  # the impulse of a stop that the program has not weakened
PRESSING = 1e-9  # m/s or rad/s


@kernel
def arm_stops(w: Work) -> bool:
    """Set the stops' limits and target speeds. Return whether any stop is reached."""
    reached = False
    for i in range(len(w.model.drives)):
        drive = w.model.drives[i]
        row = w.model.rows[drive.row]
        if not row.is_stop:
            continue
        dof, speed = w.model.dofs[row.dof], w.state.v[row.dof]
        if row.kind == GOVERNOR:
            low, high = speed <= -NEAR_TOP * dof.top_speed, speed >= NEAR_TOP * dof.top_speed
            row.speed = math.copysign(dof.top_speed, speed)
        else:
            place = place_of(w, dof)
            low, high = place <= dof.lower, place >= dof.upper
            inside = min(max(place, dof.lower - STOP_SLOP), dof.upper + STOP_SLOP)
            depth = max(dof.lower - place, place - dof.upper)
            is_deep = depth >= DEEP and not w.model.stops_always_return
            row.speed = 0.0 if is_deep else RETURN * (inside - place) / w.model.period
        row.backward = drive.strength if low else 0.0
        row.forward = drive.strength if high else 0.0
        row.slip = speed - row.speed
        if row.kind == STOP and w.model.laws[i].impulse >= DEFAULT_STOP_IMPULSE:
            _stall_motor(w, row, low, high)
        reached |= low or high
    return reached


@kernel
def gap_to_stop(w: Work, row: Row) -> float:
    dof = w.model.dofs[row.dof]
    if row.kind == GOVERNOR:
        return NEAR_TOP * dof.top_speed - abs(w.state.v[row.dof])
    return min(place_of(w, dof) - dof.lower, dof.upper - place_of(w, dof))


@kernel
def arm_ahead(w: Work, row: Row, h: float) -> tuple[float, float, float]:
    """The slip and the limits of impulse with which a stop acts in the step that reaches it."""
    dof, speed = w.model.dofs[row.dof], w.state.v[row.dof]
    limit = math.inf
    if row.kind == GOVERNOR:
        side, allowed = math.copysign(1.0, speed), dof.top_speed
    else:
        place = place_of(w, dof)
        side = math.copysign(1.0, 2.0 * (place + h * speed) - dof.lower - dof.upper)
        allowed = (
            max(dof.upper - place if side > 0.0 else place - dof.lower, 0.0) / h + PRESSING / h
        )
        for i in range(len(w.model.drives)):
            if (
                w.model.drives[i].row == row.index
                and w.model.laws[i].impulse < DEFAULT_STOP_IMPULSE
            ):
                limit = h * w.model.drives[i].strength
    return speed - side * allowed, -limit if side > 0.0 else 0.0, 0.0 if side > 0.0 else limit


@kernel
def catch_joints(w: Work) -> bool:
    """Lock the guarded joints that have reached a stop. Return whether an impact has to follow."""
    found = False
    for row in w.live:
        if row.kind != MOTOR:
            continue
        dof = w.model.dofs[row.dof]
        if dof.is_guarded and not dof.lower < place_of(w, dof) < dof.upper:
            lock(w, row)
            found = True
    return found


@kernel
def lock(w: Work, motor: Row) -> None:
    motor.speed, motor.ramp, motor.slip, motor.bias = 0.0, 0.0, w.state.v[motor.dof], 0.0
    motor.forward = motor.backward = math.inf
    w.model.dofs[motor.dof].is_guarded = False


@kernel
def _stall_motor(w: Work, stop: Row, low: bool, high: bool) -> None:
    """A motor that presses on a firm stop takes the stop's speed, so that their rows agree.

    However strong the motor is, Bullet's iterations end long before it could overcome the stop.
    """
    for drive in w.model.drives:
        row, excess = w.model.rows[drive.row], drive.asked - stop.speed
        presses = (high and excess > PRESSING) or (low and excess < -PRESSING)
        if row.kind == MOTOR and row.dof == stop.dof and drive.strength > 0.0 and presses:
            row.speed, row.ramp, row.slip, row.bias = stop.speed, 0.0, stop.slip, 0.0


@kernel
def is_stalled(drive: Drive, row: Row) -> bool:
    """Whether a stop has overridden a motor's target speed. The motor then works at its limit."""
    return row.ramp == 0.0 and abs(row.speed - drive.asked) > PRESSING


@kernel
def place_of(w: Work, dof: Dof) -> float:
    return w.state.q[w.model.frames[dof.frame].coordinate]


@kernel
def time_to_arrival(gap: float, rate: float, acceleration: float) -> float:
    """The time at which a gap closes, or infinity."""
    square = rate * rate - 2.0 * acceleration * gap
    if gap >= 0.0 and rate > 0.0 > acceleration:
        return (rate + math.sqrt(square)) / -acceleration
    if gap > 0.0 and square > 0.0 and math.sqrt(square) > rate:
        return 2.0 * gap / (math.sqrt(square) - rate)
    return math.inf


@kernel
def time_to_limit(w: Work, row: Row) -> float:
    """When a STOP, a GOVERNOR or a guarded stop is reached, by the last acceleration."""
    dof, speed, gain = w.model.dofs[row.dof], w.state.v[row.dof], w.state.acceleration[row.dof]
    if row.kind == GOVERNOR:
        gap = NEAR_TOP * dof.top_speed - math.copysign(1.0, gain) * speed
        return time_to_arrival(gap, -abs(gain), 0.0)
    place = place_of(w, dof)
    return min(
        time_to_arrival(place - dof.lower, speed, gain),
        time_to_arrival(dof.upper - place, -speed, -gain),
    )
