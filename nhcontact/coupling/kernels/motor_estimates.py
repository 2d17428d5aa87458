"""Joint rows that make up for rough mirrors.

Bullet finds each joint's torque against its own idea of the contacts. Where that idea is rough, the
same torque would throw a light wheel far past the speed that a motor or a stop was after. So the
joint is instead brought to the speed that Bullet reached, by a row whose torque has limits:

- a motor that is tracking may take up to SERVO_SLACK times what Bullet found, and while it holds
  one speed, as much as it has lately shown;
- while contacts slide, the torque of a joint's stop may give way, as far as zero.

A motor at its limit, and any other torque, stay constant forces and lose no order. So does every
torque while all contacts grip, unless the motors outnumber the freedoms.
"""

from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.vectors import dot, norm, reject
from ...dynamics.structs import HELD, PIN_TO_HELPER, SLIDING, Dof, Row, Work
from ...model.kinds import ACROSS, ALONG, CUSTOM, SERVO
from .mirror_planning import can_be_mirrored, is_drag
from .outside_force import has_mirror, mirror_wrench

SERVO_SLACK = 2.0
MEMORY = 2.0  # s, of a motor's peak torque
ROUNDING = 1e-6  # of Bullet's solver


@kernel
def engage_servos(w: Work, dt: float) -> None:
    w.elapsed = 0.0
    sliding, breaking = _find_slipping(w)
    jammed = w.exact_mirrors and _is_jammed(w)
    rough = jammed if w.exact_mirrors else breaking or not _all_grip(w) or _is_overdriven(w)
    probed, w.probing = w.probing, False
    for row in w.rows:
        if row.kind != SERVO:
            continue
        reached, torque = w.stepped[row.dof], w.stepped[len(w.v) + row.dof]
        row.speed, row.ramp = w.v[row.dof], (reached - w.v[row.dof]) / dt
        row.forward = row.backward = row.force = 0.0

        # A motor that reports the same torque twice is at its limit if its speed changes. If not,
        # it may only be stalled by mirrors that hold more than their contacts would.
        same = torque != 0.0 and abs(abs(torque) - abs(row.torque)) <= 1e-13 * abs(torque)
        changing = abs(reached - row.speed) > 1e-9 * (1.0 + abs(reached))
        w.probing |= breaking and same and not (changing or probed)
        if rough and torque != 0.0 and not (same and changing):
            row.forward = row.backward = _motor_limit(row, reached, torque, jammed)
            row.force = torque
            w.applied[row.dof] -= torque
        rest = w.applied[row.dof]
        if (sliding or breaking) and _is_from_stop(w, w.dofs[row.dof], rest):
            row.forward += max(rest, 0.0)
            row.backward += max(-rest, 0.0)
        row.torque, row.reached = torque, reached
        row.peak = max(abs(torque), row.peak * (1.0 - dt / MEMORY))


@kernel
def _motor_limit(row: Row, reached: float, torque: float, jammed: bool) -> float:
    limit = SERVO_SLACK * max(abs(torque), abs(row.torque))
    return max(limit, row.peak) if jammed or _is_same_speed(reached, row.reached) else limit


@kernel
def _is_same_speed(speed: float, other: float) -> bool:
    return abs(speed - other) <= 1e-4 * abs(speed) + ROUNDING


@kernel
def _is_overdriven(w: Work) -> bool:
    """Whether more motors hold their speeds than the contacts leave freedoms.

    As torques they would settle a hair off their targets and fight, and Bullet would never
    converge.
    """
    motors, steady = 0, True
    for row in w.rows:
        if row.kind == SERVO and w.stepped[len(w.v) + row.dof] != 0.0:
            motors += 1
            steady &= _is_same_speed(w.stepped[row.dof], w.v[row.dof])
    return steady and motors > w.freedoms


@kernel
def _is_jammed(w: Work) -> bool:
    """Whether ideal contacts have lost a freedom that the motors need, as in a car while it steers.

    Bullet's solver is too slow to find so narrow a lock. Its motors would not steer out of it.
    """
    motors, freedoms = 0, len(w.v) - w.rank
    for row in w.rows:
        motors += row.kind == SERVO and w.stepped[len(w.v) + row.dof] != 0.0
    return freedoms < min(w.freedoms, motors)


@kernel
def release_servos(w: Work) -> None:
    for row in w.rows:
        if row.kind == SERVO:
            row.forward = row.backward = 0.0


@kernel
def _all_grip(w: Work) -> bool:
    """Whether each row is a constraint that its mirror stood for in full."""
    for row in w.rows:
        if row.kind == CUSTOM:
            return False
        if row.kind != SERVO and not w.touches[row.touch].spare:
            touch = w.touches[row.touch]
            # A helper does not push back on the ground.
            has_helper = w.mirrors[touch.mirror].kind >= PIN_TO_HELPER
            is_loose = has_helper and w.frames[touch.ground_frame].last_dof >= 0
            if is_loose or not can_be_mirrored(touch, row) or row.mode != HELD:
                return False
    return True


@kernel
def _is_from_stop(w: Work, dof: Dof, torque: float) -> bool:
    """Bullet's stops act once the joint has reached them, and send it back."""
    place, reached = w.q[w.frames[dof.frame].coordinate], w.stepped[dof.index]
    if dof.lower > dof.upper or abs(torque) <= 1e-9 * w.total_mass * dof.length:
        return False
    if torque > 0.0:
        return place <= dof.lower + ROUNDING and reached > -ROUNDING
    return place >= dof.upper - ROUNDING and reached < ROUNDING


@kernel
def _find_slipping(w: Work) -> tuple[bool, bool]:
    """Whether a touch slides, and whether a mirror carried about as much as its touch can."""
    sliding, breaking = False, False
    for row in w.rows:
        if row.ideal or not (row.kind == ALONG or row.kind == ACROSS):
            continue
        touch = w.touches[row.touch]
        if is_drag(touch, row) or row.normal < 0:
            continue
        if row.mode >= SLIDING:
            sliding = True
        elif has_mirror(w, touch):
            force = mirror_wrench(w, touch)[0]
            load = w.rows[row.normal].force + dot(force, touch.normal)
            breaking |= norm(reject(force, touch.normal)) > 0.8 * row.forward * load
    return sliding, breaking
