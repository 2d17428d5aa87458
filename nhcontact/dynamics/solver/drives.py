"""The law of a motor or gear: once in each period it asks for a speed, with a limited force.

A speed that changes smoothly is followed along a ramp over the period, so gripping wheels are not
jolted. A speed that jumps is approached at full force until it is reached, whatever the period.
"""

import math

from ...model.kinds import CONE, MOTOR, SERVO
from ..bodies.dc_motors import has_dc_motor
from ..bodies.driving_forces import fill_driving
from ..bodies.kinematics import quat_at
from ..compiled.compiler import kernel
from ..compiled.linalg import inner, solve_factored
from ..compiled.vectors import Quat
from ..joints.spherical import angles_from, swing_and_twist
from ..structs import OFF, SLIDING, Drive, Law, Row
from ..work import OUTDATED, Work
from .exact.equations import factor_mass
from .tolerances import FASTEST, STILL
from .voltages import aim_dc_motors

# A change of speed is a jump if both it and its difference from the last change need more than this
# acceleration, in m/s^2 at the dof's lever.
JUMP_ACCELERATION = 10.0
SPRING_GAIN = 0.5  # A law with a lower speed gain acts as a spring, so its speed never jumps.
SWEEPS = 50  # the iterations of Bullet's solver, by default


@kernel
def aim_drives(w: Work, period: float) -> None:
    """Set each drive's ramp and limits for the period that starts at this evaluated state."""
    w.state.elapsed, w.steady = 0.0, True
    _predict_speeds(w, period)
    for i in range(len(w.model.drives)):
        drive, law = w.model.drives[i], w.model.laws[i]
        row = w.model.rows[drive.row]
        drive.strength = law.impulse / (period * drive.gearing)
        if not row.is_stop:
            row.forward = row.backward = drive.strength
            if drive.strength > 0.0 and row.kind == SERVO:
                _aim_servo(w, row, drive, law, period)
            elif drive.strength > 0.0 and row.kind == CONE:
                _aim_cone(w, row, drive, law, period)
                _stall_motor(w, row, drive, law)
            elif drive.strength > 0.0:
                _aim(w, row, drive, law, period, _error_of(w, i))
    if len(w.model.dc_motors) > 0:
        aim_dc_motors(w)
        fill_driving(w)


@kernel
def is_plain(row: Row, drive: Drive, law: Law) -> bool:
    """Whether a drive asks for a constant speed, whatever the state."""
    is_fixed = law.position_gain == 0.0 and law.speed_gain == 1.0
    return is_fixed and drive.follows < 0 and row.kind != SERVO


@kernel
def _predict_speeds(w: Work, period: float) -> None:
    """by_dof := the speeds that soft laws start from: what f and the inputs alone leave."""
    n, needed = len(w.state.v), False
    for i in range(len(w.model.laws)):
        law, row = w.model.laws[i], w.model.rows[w.model.drives[i].row]
        needed |= law.speed_gain != 1.0 and law.impulse > 0.0 and row.kind != SERVO
    for i in range(n):
        known = w.terms.forces[i] + w.terms.driving[i] - w.state.applied[i]
        w.by_dof[i] = period * known if needed else 0.0
    if needed:
        for motor in w.model.dc_motors:  # As in Bullet, no law includes a motor's torque.
            w.by_dof[motor.dof] -= period * (motor.torque - motor.command)
        factor_mass(w)
        solve_factored(w.factors.factor, w.by_dof, 0, n)
    for i in range(n):
        w.by_dof[i] += w.state.v[i]


@kernel
def _place_of(w: Work, drive: Drive) -> float:
    q, weights = w.state.q, drive.weights
    return weights.x * q[drive.first] + weights.y * q[drive.second] + weights.z * q[drive.third]


@kernel
def _error_of(w: Work, index: int) -> float:
    """A motor's or a gear's target, less its position."""
    drive, laws = w.model.drives[index], w.model.laws
    if drive.axis < 0:
        return laws[index].position - _place_of(w, drive)
    first = index - drive.axis
    x, y, z = laws[first].position, laws[first + 1].position, laws[first + 2].position
    target = Quat(x, y, z, math.sqrt(max(1.0 - x * x - y * y - z * z, 0.0)))
    return -angles_from(target, quat_at(w.state.q, drive.first))[drive.axis]


@kernel
def _aim_servo(w: Work, row: Row, drive: Drive, law: Law, period: float) -> None:
    """A servo gives PD_CONTROL's torque, but only up to the speed at which that would vanish.

    So no damping gain makes it unstable. Bullet's position is ours half a period later.
    """
    speed = w.state.v[row.dof] / drive.gearing
    place = _place_of(w, drive) + 0.5 * period * speed
    torque = law.position_gain * (law.position - place) + law.speed_gain * (law.speed - speed)
    damping = max(law.speed_gain + 0.5 * period * law.position_gain, abs(torque) / FASTEST, 1e-300)
    row.forward = row.backward = min(abs(torque) / drive.gearing, drive.strength)
    row.speed, row.ramp, w.steady = drive.gearing * (speed + torque / damping), 0.0, False


@kernel
def _aim_cone(w: Work, row: Row, drive: Drive, law: Law, period: float) -> None:
    """A cone acts in the periods that begin beyond the range `law.position`, and only inward."""
    angle = swing_and_twist(quat_at(w.state.q, drive.first))[drive.axis]
    excess = angle - min(max(angle, -law.position), law.position)
    row.forward, row.backward = drive.strength * (excess > 0.0), drive.strength * (excess < 0.0)
    row.speed, row.ramp, w.steady = -law.position_gain * excess / period, 0.0, False


@kernel
def _stall_motor(w: Work, cone: Row, limit: Drive, law: Law) -> None:
    """A stronger motor takes the cone's speed, if Bullet stops iterating before it gets through."""
    for drive in w.model.drives:
        row, excess = w.model.rows[drive.row], drive.asked - cone.speed
        if row.kind == MOTOR and row.dof == cone.dof and drive.strength > limit.strength:
            presses = (cone.forward if excess > 0.0 else cone.backward) > 0.0
            if presses and SWEEPS * w.terms.mass[row.dof][row.dof] * abs(excess) < law.impulse:
                row.speed, row.ramp = cone.speed, 0.0


@kernel
def _aim(w: Work, row: Row, drive: Drive, law: Law, period: float, error: float) -> None:
    v, dof = w.state.v, w.model.dofs[row.dof]
    asked = law.position_gain * error / period + law.speed_gain * law.speed
    asked += (1.0 - law.speed_gain) * w.by_dof[row.dof] / drive.gearing
    if drive.follows >= 0:
        asked += drive.following * v[drive.follows]
    top = min(drive.gearing * law.top_speed, dof.top_speed if row.kind == MOTOR else law.top_speed)
    wanted = drive.gearing * asked
    asked = min(max(wanted, -top), top)

    now = inner(w.terms.jacobian[row.index], v, len(v))
    change = asked - now
    unexpected = min(abs(change), abs(change - drive.change)) * dof.length
    # A DC motor's row has no force left if its target is far beyond the free speed.
    is_behind = row.mode == SLIDING or (row.mode == OFF and has_dc_motor(w, row.dof))
    is_smooth = not is_behind and (
        unexpected <= JUMP_ACCELERATION * period or law.speed_gain < SPRING_GAIN
    )
    # The implicit method must not switch between the two, to stay continuous.
    if not is_plain(row, drive, law) if w.model.is_implicit else is_smooth and abs(change) > STILL:
        # On a ramp the joint lags Bullet's by half a period, which would excite a soft spring.
        lag = 0.5 * max(1.0 - law.speed_gain, 0.0) * (now - drive.gearing * law.speed)
        asked = min(max(wanted - law.position_gain * lag, -top), top)
        change = asked - now
        row.speed, row.ramp = now, change / period
    else:
        row.speed, row.ramp = asked, 0.0
        if not w.model.is_implicit and unexpected > JUMP_ACCELERATION * period:
            w.state.modes = OUTDATED

    moving = abs(asked) if law.position_gain != 0.0 else 0.0
    w.steady &= max(abs(asked - drive.asked), abs(row.ramp) * period, moving) <= STILL
    drive.asked, drive.change = asked, change
