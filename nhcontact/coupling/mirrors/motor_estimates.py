"""Joint rows that compensate for inexact mirrors.

Bullet finds each joint's torque against its own model of the contacts. Where that model is inexact,
the same torque would drive a light wheel far past the target speed of a motor or a stop. So the
joint is instead brought to the speed that Bullet reached, by a row whose torque has limits:

- a motor that is tracking may take up to HEADROOM times what Bullet found and, while it holds one
  speed, up to its recent peak. It never exceeds a force limit that has been observed;
- the torque of a joint's stop may be anything from none to twice what Bullet found.

A motor at its limit, and any other torque, stay constant forces and keep the integrator's order. So
does every torque while all contacts grip, unless the motors outnumber the degrees of freedom.
"""

from ...bullet.mirrors.plans import PIN_TO_GROUND
from ...dynamics.bodies.kinematics import is_wheel
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.vectors import dot, norm, reject
from ...dynamics.structs import HELD, SOFT, Dof
from ...dynamics.work import Work
from ...model.kinds import ACROSS, ALONG, CUSTOM, GEAR, MOTOR
from ..structs import Coupling
from .outside_force import has_mirror, mirror_wrench
from .planning import can_be_mirrored, is_drag
from .spring_estimates import follow_spring, note_firmness
from .stop_estimates import ROUNDING, follow_stop

HEADROOM = 2.0
LANDING_FACTOR = (
    3.0  # in landing speeds: the change of its own link's speed that a motor is taken to resist
)
YIELD_IN_LANDING, YIELD_ELSE = 0.05, 2.0  # m/s gained against a motor in one step
PEAK_DECAY_TIME = 2.0  # s: the decay of a motor's peak torque


@kernel
def estimate_motors(w: Work, c: Coupling, dt: float) -> None:
    w.state.elapsed = 0.0
    breaking = _is_breaking(w, c)
    jammed = c.exact_mirrors and _is_jammed(w, c)
    is_exact = _all_grip(w, c) and not (breaking or _has_yielded(w, c) or _is_overdriven(w, c))
    is_inexact = jammed if c.exact_mirrors else not is_exact
    probed, c.probing = c.probing, False
    for row in w.model.rows:
        if row.kind != MOTOR:
            continue
        estimate = c.estimates[row.dof]
        reached, torque = c.stepped[row.dof], c.stepped[len(w.state.v) + row.dof]
        dof, rest = w.model.dofs[row.dof], w.state.applied[row.dof] - torque
        target = follow_stop(w, c, dof, rest, dt)
        follow_spring(estimate, w.state.q[w.model.frames[dof.frame].coordinate], reached, dt)
        row.speed, row.ramp = w.state.v[row.dof], (target - w.state.v[row.dof]) / dt
        row.forward = row.backward = row.force = 0.0

        # A motor that reports the same torque twice is at its limit if its speed changes. If not,
        # it may only be stalled by mirrors that hold more than their contacts would.
        same = torque != 0.0 and abs(abs(torque) - abs(estimate.torque)) <= 1e-13 * abs(torque)
        changing = abs(reached - row.speed) > 1e-9 * (1.0 + abs(reached))
        note_firmness(estimate, torque, same)
        if same and changing:
            estimate.ceiling = abs(torque)
        elif abs(torque) > (1.0 + 1e-9) * estimate.ceiling:
            estimate.ceiling = 0.0
        c.probing |= breaking and same and not (changing or probed)
        if is_inexact and torque != 0.0 and not (same and changing):
            row.forward = row.backward = _motor_limit(w, c, dof, jammed, dt)
            row.force = torque
            w.state.applied[row.dof] -= torque
            given = abs(row.ramp) * dt * dof.length if torque * row.ramp < 0.0 else 0.0
            if given > (YIELD_IN_LANDING if c.landing > 0.0 else YIELD_ELSE):
                # The motor gives way, so it is at its limit. It must not reverse before an impact,
                # nor follow a Bullet wheel that feed-forward friction has spun up.
                row.forward, row.backward = max(-torque, 0.0), max(torque, 0.0)
        if estimate.is_stopped and (is_inexact or target != reached):
            row.forward += abs(rest)
            row.backward += abs(rest)
        estimate.is_steady = torque != 0.0 and _is_same_speed(reached, estimate.reached)
        estimate.torque, estimate.reached = torque, reached
        estimate.peak = max(abs(torque), estimate.peak * (1.0 - dt / PEAK_DECAY_TIME))


@kernel
def _motor_limit(w: Work, c: Coupling, dof: Dof, jammed: bool, dt: float) -> float:
    i = dof.index
    estimate, reached, torque = c.estimates[i], c.stepped[i], c.stepped[len(w.state.v) + i]
    limit = HEADROOM * max(abs(torque), abs(estimate.torque))
    if jammed or _is_same_speed(reached, estimate.reached):
        # A landing's mirror has no friction, so Bullet finds no torque against that.
        limit = max(limit, (HEADROOM if c.landing > 0.0 else 1.0) * estimate.peak, estimate.ceiling)
    if not is_wheel(w, dof):  # A landing's friction would spin a light caster fork round.
        limit = max(limit, LANDING_FACTOR * c.landing * w.terms.mass[i][i] / (dof.length * dt))
    else:  # An impact slows a wheel, which then has the whole step's impulse to recover with.
        limit *= dt / max(dt - estimate.flight, 0.05 * dt)
    return min(limit, estimate.ceiling) if estimate.ceiling > 0.0 else limit


@kernel
def _is_same_speed(speed: float, other: float) -> bool:
    return abs(speed - other) <= 1e-4 * abs(speed) + ROUNDING


@kernel
def _is_overdriven(w: Work, c: Coupling) -> bool:
    """Whether more motors hold their speeds than the contacts leave degrees of freedom.

    As constant torques they would settle slightly off target and oppose each other, and Bullet
    would never converge.
    """
    motors, steady = 0, True
    for row in w.model.rows:
        if row.kind == MOTOR and c.stepped[len(w.state.v) + row.dof] != 0.0:
            motors += 1
            steady &= _is_same_speed(c.stepped[row.dof], w.state.v[row.dof])
    return steady and motors > c.freedoms


@kernel
def _is_jammed(w: Work, c: Coupling) -> bool:
    """Whether ideal contacts remove a dof that the motors need, as in a car while it steers.

    Bullet's solver converges too slowly to find such a lock, so its motors would not steer out of
    it.
    """
    motors, freedoms = 0, len(w.state.v) - w.factors.rank
    for row in w.model.rows:
        motors += row.kind == MOTOR and c.stepped[len(w.state.v) + row.dof] != 0.0
    return freedoms < min(c.freedoms, motors)


@kernel
def hold_motors(w: Work, c: Coupling) -> None:
    """Hold the motors' speeds when Bullet's step is unusable. The last torques may be transient."""
    w.state.elapsed = 0.0
    for row in w.model.rows:
        if row.kind == MOTOR:
            estimate = c.estimates[row.dof]
            holds = estimate.torque != 0.0 and abs(estimate.torque) != estimate.ceiling
            w.state.applied[row.dof] -= estimate.torque if holds else 0.0
            row.speed, row.ramp = w.state.v[row.dof], 0.0
            row.forward = row.backward = estimate.peak if holds else 0.0


@kernel
def release_motors(w: Work) -> None:
    for row in w.model.rows:
        if row.kind in (MOTOR, GEAR):
            row.forward = row.backward = 0.0


@kernel
def _all_grip(w: Work, c: Coupling) -> bool:
    """Whether each row is a constraint that its mirror represented exactly."""
    for row in w.model.rows:
        if row.kind == CUSTOM:
            return False
        if row.kind != MOTOR and not w.model.touches[row.touch].spare:
            touch = w.model.touches[row.touch]
            # No other mirror pushes back on the ground.
            is_joined = c.mirrors[c.mirror_of[touch.index]].kind == PIN_TO_GROUND
            is_loose = not is_joined and w.model.frames[touch.ground_frame].last_dof >= 0
            if is_loose or not can_be_mirrored(touch, row) or row.mode != HELD:
                return False
    return True


@kernel
def _has_yielded(w: Work, c: Coupling) -> bool:
    """Whether a mirror's limit has let its link sink into the ground, or rise from it."""
    for touch in w.model.touches:
        if has_mirror(c, touch):
            push = dot(mirror_wrench(w, c, touch)[0], touch.normal)
            if abs(push) > 0.9 * c.mirrors[c.mirror_of[touch.index]].limit:
                return True
    return False


@kernel
def _is_breaking(w: Work, c: Coupling) -> bool:
    """Whether a gripping touch's mirror carried nearly the touch's friction limit."""
    breaking = False
    for row in w.model.rows:
        if row.ideal or not (row.kind == ALONG or row.kind == ACROSS):
            continue
        touch = w.model.touches[row.touch]
        if (
            row.mode in (HELD, SOFT)
            and row.normal >= 0
            and has_mirror(c, touch)
            and not is_drag(touch, row)
        ):
            force = mirror_wrench(w, c, touch)[0]
            load = w.model.rows[row.normal].force + dot(force, touch.normal)
            breaking |= norm(reject(force, touch.normal)) > 0.8 * row.forward * load
    return breaking
