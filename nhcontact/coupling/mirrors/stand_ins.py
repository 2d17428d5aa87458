"""In a step that Bullet shares, its own motor stands in for each DC motor.

Its torque is subtracted from tau again, so it need only be close enough for Bullet's collisions to
get the right force. It applies the DC motor's present torque, up to the next speed at which that
torque ends.
"""

import math

from ...dynamics.bodies.dc_motors import back_emf, clip
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.linalg import clear
from ...dynamics.motor_structs import DCMotor
from ...dynamics.solver.rows.joints import is_powered
from ...dynamics.structs import HELD
from ...dynamics.work import Work
from ...model.kinds import SERVO
from ..structs import Coupling, StandIn
from .planning import feed_joints
from .recorded_forces import plugin_force

LEAST_FORCE = 1e-9  # Bullet goes on reporting the last force of a motor that has none.


@kernel
def plan_stand_ins(w: Work, c: Coupling, dt: float) -> None:
    """Run after `plan_mirrors` and AIM. It cancels the torques that the program gave Bullet."""
    clear(w.by_dof)
    for k in range(len(w.model.dc_motors)):
        motor = w.model.dc_motors[k]
        _plan(w, motor, c.stand_ins[k], dt)
        w.by_dof[motor.dof] = -motor.command
        for i in range(len(w.model.drives)):
            row = w.model.rows[w.model.drives[i].row]
            if row.kind == SERVO and row.dof == motor.dof:
                w.by_dof[motor.dof] -= plugin_force(w, c, i, dt)
    feed_joints(w, c, 1.0, w.by_dof)


@kernel
def _plan(w: Work, motor: DCMotor, stand_in: StandIn, dt: float) -> None:
    rows, speed = (motor.motor_row, motor.servo_row, motor.gearbox_row), w.state.v[motor.dof]
    torque, room, held = motor.torque - motor.armature * w.state.acceleration[motor.dof], 0.0, -1
    for index in rows:
        row = w.model.rows[max(index, 0)]
        if index >= 0 and is_powered(row):
            if row.mode == HELD:
                room, held = room + row.forward, index
            else:
                torque += math.copysign(row.forward, row.speed + row.ramp * dt - speed)
    stand_in.force = max(abs(torque) + room, LEAST_FORCE)

    way = motor.free_speed * (motor.most_forward if torque > 0.0 else -motor.most_backward) - speed
    if motor.is_throttled or way * torque < 0.0:
        way = torque / back_emf(motor)
    for index in rows:
        row = w.model.rows[max(index, 0)]
        if index >= 0 and is_powered(row):
            own = row.speed + row.ramp * dt - speed
            if index == held or (held < 0 and 0.0 < own / way < 1.0):
                way = own
    top = w.model.dofs[motor.dof].top_speed
    stand_in.speed = clip(speed + way, -top, top) if top > 0.0 else speed + way
