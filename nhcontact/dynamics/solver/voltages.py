"""The voltage of a DC motor with a lag: lag voltage' = what it is set to - voltage.

A throttle sets it. Under the program's commands, the motor may use in each period the voltages that
it could reach by that period's end, and may always drop its torque. The setting is then that which
would have led to the voltage used.
"""

import math

from ..bodies.dc_motors import STRONGEST, back_emf, clip, impulse_of
from ..bodies.driving_forces import fill_driving
from ..compiled.compiler import kernel
from ..joints.stops import place_of
from ..motor_structs import AS_A_MEAN, IN_CLOSED_FORM, INTEGRATED, DCMotor
from ..work import Work
from .tolerances import LONGEST_LAG_PART


@kernel
def lags(motor: DCMotor) -> bool:
    return motor.state >= 0 and motor.lag > 0.0


@kernel
def _reach(w: Work, motor: DCMotor) -> float:
    """The part of the distance to its setting that the voltage covers in a period."""
    return -math.expm1(-w.model.period / motor.lag) if lags(motor) else 1.0


@kernel
def aim_dc_motors(w: Work) -> None:
    """Set the motors' bounds for the period that starts now. Rows must have their laws' limits."""
    for motor in w.model.dc_motors:
        motor.motor_force = _force_of(w, motor.motor_row)
        motor.servo_force = _force_of(w, motor.servo_row)
        motor.most_forward = motor.most_backward = 1.0
        if lags(motor) and not motor.is_throttled:
            voltage = motor.first_voltage = w.state.internal[motor.state]
            reach, idle = _reach(w, motor), clip(w.state.v[motor.dof] / motor.free_speed, -1.0, 1.0)
            motor.most_forward = max(voltage + reach * (1.0 - voltage), idle)
            motor.most_backward = max(reach * (1.0 + voltage) - voltage, -idle)
            w.steady = False


@kernel
def _force_of(w: Work, row: int) -> float:
    return min(w.model.rows[row].forward, STRONGEST) if row >= 0 else 0.0


@kernel
def has_commanded_lags(w: Work) -> bool:
    found = False
    for motor in w.model.dc_motors:
        found |= lags(motor) and not motor.is_throttled
    return found


@kernel
def begin_voltages(w: Work, h: float, is_exact: bool) -> None:
    """Choose how each voltage is integrated in the next sub-step. RK4 takes a slow lag."""
    for motor in w.model.dc_motors:
        if motor.state >= 0:
            is_quick = h > LONGEST_LAG_PART * motor.lag
            motor.relaxation = (
                AS_A_MEAN if not is_exact else IN_CLOSED_FORM if is_quick else INTEGRATED
            )
            motor.start_elapsed = w.state.elapsed
            motor.start_voltage = w.state.internal[motor.state]
            motor.start_throttle = motor.present_throttle
            motor.first_share = _first_share(h / motor.lag)
            motor.start_impulse = impulse_of(w, motor)
            motor.start_place = place_of(w, w.model.dofs[motor.dof])


@kernel
def _first_share(age: float) -> float:
    """With this in place of 1 at its start, Simpson's rule is exact for exp(-t) up to `age`."""
    return -6.0 * math.expm1(-age) / age - 4.0 * math.exp(-0.5 * age) - math.exp(-age)


@kernel
def set_first_voltages(w: Work) -> bool:
    """Give RK4's first stage its closed-form voltages. Return whether the forces have changed."""
    found = False
    for motor in w.model.dc_motors:
        found |= motor.relaxation == IN_CLOSED_FORM and motor.is_throttled and lags(motor)
    if found:
        fill_driving(w)
    return found


@kernel
def end_voltages(w: Work, h: float) -> None:
    """Update the voltages after a sub-step of length h, which is not positive if it was undone."""
    for motor in w.model.dc_motors:
        is_followed = motor.is_throttled and lags(motor) and motor.relaxation != AS_A_MEAN
        motor.relaxation = INTEGRATED
        if motor.state >= 0 and h <= 0.0:
            w.state.internal[motor.state] = motor.start_voltage
        elif is_followed:
            motor.trail = motor.lag * (motor.present_throttle - motor.start_throttle) / h
        if motor.state < 0 or is_followed or h <= 0.0:
            continue
        torque = (impulse_of(w, motor) - motor.start_impulse) / h
        speed = (place_of(w, w.model.dofs[motor.dof]) - motor.start_place) / h
        setting, left = _setting(w, motor, torque, speed), 0.0
        if lags(motor):
            left = (motor.start_voltage - setting) * math.exp(-h / motor.lag)
        w.state.internal[motor.state] = setting + left
    if h <= 0.0 and len(w.model.dc_motors) > 0:
        fill_driving(w)


@kernel
def _setting(w: Work, motor: DCMotor, torque: float, speed: float) -> float:
    if motor.is_throttled:
        return motor.present_throttle
    used = (torque + back_emf(motor) * speed) / motor.stall_torque
    return clip(motor.first_voltage + (used - motor.first_voltage) / _reach(w, motor), -1.0, 1.0)


@kernel
def fill_voltage_rates(w: Work) -> None:
    """Follows a solve, as the voltages under commands depend on the rows' forces."""
    for motor in w.model.dc_motors:
        if lags(motor):
            torque = motor.torque
            for row in (motor.motor_row, motor.servo_row):
                torque += w.model.rows[row].force if row >= 0 else 0.0
            way = _setting(w, motor, torque, w.state.v[motor.dof]) - w.state.internal[motor.state]
            w.terms.internal_rate[motor.state] = way / motor.lag
