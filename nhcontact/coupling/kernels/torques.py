"""The forces that the drives have applied in a step."""

import math

from ...dynamics.bodies.dc_motors import bounded, impulse_of
from ...dynamics.compiled.compiler import kernel
from ...dynamics.joints.stops import is_stalled
from ...dynamics.motor_structs import DCMotor
from ...dynamics.solver.rows.joints import is_powered
from ...dynamics.work import Work
from ...model.kinds import MOTOR
from ..structs import Coupling


@kernel
def report_torques(w: Work, c: Coupling, duration: float) -> None:
    """Note each drive's mean force, and put each motor's where Bullet's would be."""
    n = len(w.state.v)
    for i in range(len(w.model.drives)):
        drive = w.model.drives[i]
        row = w.model.rows[drive.row]
        mean = c.drive_forces[i] = row.impulse / duration
        if row.kind == MOTOR:
            if is_stalled(drive, row):
                mean = math.copysign(drive.strength, drive.asked - row.speed)
            # A sum of RK4's weights may round past the limit.
            c.stepped[n + row.dof] = min(max(mean, -drive.strength), drive.strength)
    for motor in w.model.dc_motors:
        _report_dc_motor(w, c, motor, duration)
    for drive in w.model.drives:
        w.model.rows[drive.row].impulse = 0.0


@kernel
def _report_dc_motor(w: Work, c: Coupling, motor: DCMotor, duration: float) -> None:
    """Report its whole torque before the gearbox's friction, for any kind of command."""
    mean, rows = impulse_of(w, motor) / duration, w.model.rows
    for i in range(len(w.model.drives)):
        drive = w.model.drives[i]
        if drive.row == motor.motor_row:
            row = rows[drive.row]
            if is_powered(row) and is_stalled(drive, row):
                asked = motor.command + math.copysign(drive.strength, drive.asked - row.speed)
                mean = bounded(motor, asked, w.state.v[motor.dof])
            # A force sensor does not count torque control and PD_CONTROL as motors.
            servo = rows[motor.servo_row].impulse if motor.servo_row >= 0 else 0.0
            own = impulse_of(w, motor) + rows[motor.gearbox_row].impulse - servo
            c.drive_forces[i] = own / duration - motor.command
    c.stepped[len(w.state.v) + motor.dof] = mean
    for index in range(motor.gearbox_row, motor.gearbox_row + 3):
        rows[index].impulse = 0.0
