"""A DC motor gives the torque stall_torque (voltage - speed / free_speed).

Under a throttle, that is a driving force, and the joint's commanded rows are off.

Otherwise the commands ask for a torque that steps down at each row's target speed. The motor clips
it to its two bounds, the torques at its highest and lowest voltage, and to the commands' own force.
The result still falls with the speed. Its jumps become the rows' limits. The rest is a continuous
driving force, which is constant or follows a branch of one bound.
"""

import math

from ..compiled.compiler import kernel
from ..motor_structs import AS_A_MEAN, IN_CLOSED_FORM, Branch, DCMotor
from ..structs import HELD, SLIDING, Input
from ..work import Work

FAR = 1e30  # a speed that no joint reaches
STRONGEST = 1e12  # caps a command's force, so that sums of them stay finite


@kernel
def clip(value: float, lowest: float, highest: float) -> float:
    return min(max(value, lowest), highest)


@kernel
def back_emf(motor: DCMotor) -> float:
    """The torque that it loses for a unit of speed."""
    return motor.stall_torque / motor.free_speed


@kernel
def has_dc_motor(w: Work, dof: int) -> bool:
    found = False
    for motor in w.model.dc_motors:
        found |= motor.dof == dof
    return found


@kernel
def clear_inputs(w: Work) -> None:
    for motor in w.model.dc_motors:
        motor.command, motor.present_throttle = 0.0, motor.throttle


@kernel
def take_input(w: Work, source: Input, value: float) -> None:
    """Take an input on a dof. On a throttled motor's joint, a torque is an external one."""
    for motor in w.model.dc_motors:
        if motor.dof == source.dof and source.is_throttle:
            motor.present_throttle = clip(value, -1.0, 1.0)
        elif motor.dof == source.dof and not motor.is_throttled:
            motor.command += value


@kernel
def add_dc_motors(w: Work) -> None:
    """Replace the motors' commands in `driving` by their torques, and set their rows' limits."""
    for motor in w.model.dc_motors:
        _limit_row(w, motor.gearbox_row, motor.friction)
        if motor.is_throttled:
            _follow_throttle(w, motor)
        else:
            _bound_commands(w, motor)
        w.terms.driving[motor.dof] += motor.torque - motor.command


@kernel
def _limit_row(w: Work, row: int, force: float) -> None:
    if row >= 0:
        w.model.rows[row].forward = w.model.rows[row].backward = force


@kernel
def _follow_throttle(w: Work, motor: DCMotor) -> None:
    voltage = motor.present_throttle
    if motor.state >= 0 and motor.lag > 0.0:
        voltage = w.state.internal[motor.state] = _lagging_voltage(w, motor)
        w.terms.internal_rate[motor.state] = (motor.present_throttle - voltage) / motor.lag
    motor.torque = motor.stall_torque * voltage - back_emf(motor) * w.state.v[motor.dof]
    motor.forward_branch.first, motor.forward_branch.last = -FAR, FAR
    motor.backward_branch.first = motor.backward_branch.last = FAR
    _limit_row(w, motor.motor_row, 0.0)
    _limit_row(w, motor.servo_row, 0.0)


@kernel
def _lagging_voltage(w: Work, motor: DCMotor) -> float:
    throttle = motor.present_throttle
    age = max((w.state.elapsed - motor.start_elapsed) / motor.lag, 1e-300)
    if motor.relaxation == AS_A_MEAN:
        return throttle - (motor.start_voltage - throttle) * math.expm1(-2.0 * age) / (2.0 * age)
    if motor.relaxation == IN_CLOSED_FORM:
        fading = motor.start_voltage - motor.start_throttle
        if w.state.elapsed == motor.start_elapsed:
            return throttle - motor.trail + (fading + motor.trail) * motor.first_share
        fading *= math.exp(-age)
        return throttle + fading + (throttle - motor.start_throttle) * math.expm1(-age) / age
    return w.state.internal[motor.state]


@kernel
def _target_of(w: Work, row: int, force: float, otherwise: float) -> float:
    if force == 0.0:
        return otherwise
    return w.model.rows[row].speed + w.model.rows[row].ramp * w.state.elapsed


@kernel
def _own_force(motor: DCMotor) -> float:
    return abs(motor.command) + motor.motor_force + motor.servo_force


@kernel
def bounded(motor: DCMotor, asked: float, speed: float) -> float:
    """The torque that a motor gives when the commands ask for `asked`."""
    lost, own = back_emf(motor) * speed, _own_force(motor)
    lowest = -motor.stall_torque * motor.most_backward - lost
    return clip(clip(asked, lowest, motor.stall_torque * motor.most_forward - lost), -own, own)


@kernel
def _bound_commands(w: Work, motor: DCMotor) -> None:
    speed = w.state.v[motor.dof]
    row, force = motor.motor_row, motor.motor_force
    other_row, other_force = motor.servo_row, motor.servo_force
    low, high = _target_of(w, row, force, -FAR), _target_of(w, other_row, other_force, FAR)
    if low > high:
        low, high, row, other_row, force, other_force = (
            high,
            low,
            other_row,
            row,
            other_force,
            force,
        )
    below, above = motor.command + force + other_force, motor.command - force - other_force
    between = motor.command + (other_force - force)

    jump = 0.5 * (bounded(motor, below, low) - bounded(motor, between, low))
    other_jump = 0.5 * (bounded(motor, between, high) - bounded(motor, above, high))
    _limit_row(w, row, jump)
    _limit_row(w, other_row, other_jump)
    if speed < low:
        motor.torque = bounded(motor, below, speed) - jump - other_jump
    elif speed < high:
        motor.torque = bounded(motor, between, speed) + jump - other_jump
    else:
        motor.torque = bounded(motor, above, speed) + jump + other_jump

    motor.forward_branch.first = motor.forward_branch.last = FAR
    motor.backward_branch.first = motor.backward_branch.last = FAR
    _find_branches(motor, below, -FAR, low, speed)
    _find_branches(motor, between, low, high, speed)
    _find_branches(motor, above, high, FAR, speed)


@kernel
def _find_branches(motor: DCMotor, asked: float, low: float, high: float, speed: float) -> None:
    """Find the branches among the speeds `low` to `high`, at which one torque is asked for."""
    own, slope = _own_force(motor), back_emf(motor)
    top, bottom = motor.free_speed * motor.most_forward, -motor.free_speed * motor.most_backward
    first, last = max(top - asked / slope, low), min(top + own / slope, high)
    _keep_nearer(motor.forward_branch, first, last, speed)
    first, last = max(bottom - own / slope, low), min(bottom - asked / slope, high)
    _keep_nearer(motor.backward_branch, first, last, speed)


@kernel
def _keep_nearer(branch: Branch, first: float, last: float, speed: float) -> None:
    distance = abs(speed - clip(speed, branch.first, branch.last))
    if first < last and abs(speed - clip(speed, first, last)) < distance:
        branch.first, branch.last = first, last


@kernel
def is_on_branch(w: Work, motor: DCMotor, speed: float) -> bool:
    """Whether its torque falls at this speed. A row at its limit may be just leaving its target."""
    asked = motor.command
    for index, force in (
        (motor.motor_row, motor.motor_force),
        (motor.servo_row, motor.servo_force),
    ):
        if force > 0.0:
            row = w.model.rows[index]
            asked += math.copysign(force, row.direction if row.mode == SLIDING else -row.slip)
    given = bounded(motor, asked, speed)
    return motor.is_throttled or (given != asked and abs(given) < _own_force(motor))


@kernel
def is_held(w: Work, motor: DCMotor) -> bool:
    """Whether a command holds its joint at a target."""
    found = False
    for row in (motor.motor_row, motor.servo_row):
        found |= row >= 0 and w.model.rows[row].mode == HELD
    return found


@kernel
def impulse_of(w: Work, motor: DCMotor) -> float:
    """A motor's impulse since the caller cleared its rows' impulses, without friction."""
    rows, total = w.model.rows, 0.0
    for row in (motor.motor_row, motor.servo_row, motor.gearbox_row + 1, motor.gearbox_row + 2):
        total += rows[row].impulse if row >= 0 else 0.0
    return total


@kernel
def add_motor_impulses(w: Work, duration: float) -> None:
    """Accumulate the impulses of the motors' driving forces."""
    for motor in w.model.dc_motors:
        w.model.rows[motor.gearbox_row + 1].impulse += duration * motor.torque


@kernel
def rotor_energy(w: Work) -> float:
    total = 0.0
    for motor in w.model.dc_motors:
        total += 0.5 * motor.armature * w.state.v[motor.dof] ** 2
    return total
