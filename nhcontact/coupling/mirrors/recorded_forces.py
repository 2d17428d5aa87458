"""With a record we solve motors and fittings ourselves. Subtract Bullet's forces for them."""

from ...dynamics.bodies.dc_motors import has_dc_motor
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.linalg import add_scaled
from ...dynamics.joints.stops import DEEP
from ...dynamics.structs import Row
from ...dynamics.work import Work
from ...model.kinds import CONE, GEAR, MOTOR, SERVO, STOP
from ..structs import Coupling

UNSOLVED = 1e-3  # m/s or rad/s: what Bullet's solver may leave of a stop's error


@kernel
def remove_known_forces(w: Work, c: Coupling, dt: float) -> None:
    """`driving` must hold the inputs alone. Damping is part of f, and so is out already."""
    n, tau, gears = len(w.state.v), w.state.applied, 0
    add_scaled(tau, -1.0, w.terms.driving, n)
    for i in range(len(w.model.drives)):
        drive = w.model.drives[i]
        row = w.model.rows[drive.row]
        # Bullet goes on reporting the last force of a row that it has switched off.
        acts = 1.0 if drive.strength > 0.0 else 0.0
        if row.kind == MOTOR:
            acts = 1.0 if has_dc_motor(w, row.dof) else acts
            tau[row.dof] -= acts * c.stepped[n + row.dof]
        elif row.kind == GEAR:
            add_scaled(tau, -acts * c.gear_forces[gears], w.terms.jacobian[row.index], n)
            gears += 1
        elif row.kind == SERVO:
            tau[row.dof] -= plugin_force(w, c, i, dt)
    for motor in w.model.dc_motors:  # Bullet had their commands and stand-ins, but no rotors.
        gain = (c.stepped[motor.dof] - w.state.v[motor.dof]) / dt
        tau[motor.dof] += motor.torque - motor.command - motor.armature * gain
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        is_at_stop = row.kind == STOP and _was_stopped(w, c, row, dt)
        if is_at_stop or (row.kind == CONE and _was_sent_back(c, row)):
            tau[row.dof] = 0.0


@kernel
def plugin_force(w: Work, c: Coupling, index: int, dt: float) -> float:
    """Recompute PD_CONTROL's force, which Bullet takes at the period's start but never reports."""
    drive, law = w.model.drives[index], w.model.laws[index]
    place = drive.weights.x * w.state.q[drive.first]
    speed = w.state.v[w.model.rows[drive.row].dof] / drive.gearing
    force = law.position_gain * (law.position - place) + law.speed_gain * (law.speed - speed)
    mean = (c.time_step / dt + 1.0) / 2.0  # Our law has this factor for the sub-steps.
    return min(max(force / drive.gearing, -drive.strength), drive.strength) / mean


@kernel
def _was_stopped(w: Work, c: Coupling, row: Row, dt: float) -> bool:
    """Whether a stop acted. Bullet reports no force, but sends the joint back at a known speed."""
    dof, reached = w.model.dofs[row.dof], c.stepped[row.dof]
    place = w.state.q[w.model.frames[dof.frame].coordinate]
    is_low = w.state.applied[row.dof] > 0.0
    depth, back = (dof.lower - place, reached) if is_low else (place - dof.upper, -reached)
    return depth >= 0.0 and back < (c.erp * depth / dt if depth < DEEP else 0.0) + UNSOLVED


@kernel
def _was_sent_back(c: Coupling, cone: Row) -> bool:
    """Whether a spherical joint's limit acted. Its row asks for the same speed as ours."""
    ahead = c.stepped[cone.dof] - cone.speed
    return (cone.forward > 0.0 and ahead > -UNSOLVED) or (cone.backward > 0.0 and ahead < UNSOLVED)
