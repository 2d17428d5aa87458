"""Catch a joint at its listed limit. Bullet finds it a step late, and rebounds too fast.

The program may have moved or weakened that stop unseen. So the joint is locked for one more step,
in which Bullet is made to strike the stop with the same impulse. If Bullet's joint passes the
limit, ours regains the speed that it lost, and the stop is left to Bullet from then on.
"""

import math

from ...dynamics.bodies.kinematics import is_wheel
from ...dynamics.compiled.compiler import kernel
from ...dynamics.joints.stops import DEFAULT_STOP_IMPULSE, lock, place_of
from ...dynamics.structs import Dof
from ...dynamics.work import Work
from ...model.kinds import MOTOR, PRISMATIC
from ..structs import Coupling
from .recorded_forces import UNSOLVED
from .stop_estimates import ROUNDING

JUST_BEYOND = 1e-12  # m or rad
MOST_TRIAL_IMPULSE = 0.2 * DEFAULT_STOP_IMPULSE  # the largest impulse of a trial


@kernel
def _side(w: Work, dof: Dof) -> float:
    return math.copysign(1.0, 2.0 * place_of(w, dof) - dof.lower - dof.upper)


@kernel
def plan_trial(w: Work, c: Coupling, dof: Dof, dt: float) -> float:
    """Return the trial torque for Bullet's step. It also cancels what pulled the joint away."""
    estimate = c.estimates[dof.index]
    if estimate.stop_impulse == 0.0:
        return 0.0
    side = _side(w, dof)
    estimate.drawn = max(-side * (c.outside[dof.index] - estimate.torque), 0.0)
    return side * (min(estimate.stop_impulse, MOST_TRIAL_IMPULSE) / dt + estimate.drawn)


@kernel
def _has_passed(w: Work, c: Coupling, dof: Dof, dt: float) -> bool:
    """Whether the joint passed its stop unresisted in the trial. A real stop may leak a little."""
    estimate, side = c.estimates[dof.index], _side(w, dof)
    checking = -side * (c.outside[dof.index] - estimate.torque) - estimate.drawn
    is_checked = checking * dt > 0.25 * min(estimate.stop_impulse, MOST_TRIAL_IMPULSE)
    return side * c.stepped[dof.index] > UNSOLVED and not is_checked


@kernel
def _rests(w: Work, c: Coupling, dof: Dof) -> bool:
    """Whether the joint rests on its stop. A motor may lift it off at any speed, however slow."""
    i, inward = dof.index, -_side(w, dof)
    last, coming = inward * w.state.v[i], inward * c.stepped[i]
    has_motor = c.stepped[len(w.state.v) + i] != 0.0
    leaves = min(last, coming) > (ROUNDING if has_motor else 0.1 * UNSOLVED)
    return max(abs(last), abs(coming)) < UNSOLVED and not leaves


@kernel
def guard_stops(w: Work, c: Coupling, dt: float) -> None:
    """Run after `estimate_motors`. With exact mirrors, a step may not depend on the one before."""
    for row in w.model.rows:
        if row.kind != MOTOR or c.exact_mirrors:
            continue
        dof, estimate, reached = w.model.dofs[row.dof], c.estimates[row.dof], c.stepped[row.dof]
        is_free = dof.lower < place_of(w, dof) < dof.upper
        # A continuous joint may list limits too, so a hinge has to show its stop once.
        is_slider = w.model.frames[dof.frame].kind == PRISMATIC
        estimate.has_stop |= is_slider or (estimate.is_stopped and not is_free)
        is_real = estimate.has_stop and not estimate.has_false_stop and dof.lower <= dof.upper
        if not is_real or is_wheel(w, dof):
            continue
        dof.is_guarded = is_free
        if estimate.stop_impulse > 0.0:
            estimate.has_false_stop = _has_passed(w, c, dof, dt)
            lock(w, row)
        elif estimate.is_stopped and not is_free and _rests(w, c, dof):
            lock(w, row)
            row.speed, row.ramp = w.state.v[row.dof], (reached - w.state.v[row.dof]) / dt


@kernel
def settle_impacts(w: Work, c: Coupling) -> None:
    """After the step: undo the last step's impacts on false stops, and note this step's."""
    was_false = False
    for estimate in c.estimates:
        was_false |= estimate.stop_impulse > 0.0 and estimate.has_false_stop
    for dof in w.model.dofs:
        estimate = c.estimates[dof.index]
        w.state.v[dof.index] += estimate.lost_speed if was_false else 0.0
        estimate.stop_impulse, estimate.lost_speed = dof.stop_impulse, dof.lost_speed
        dof.stop_impulse, dof.lost_speed, dof.is_guarded = 0.0, 0.0, False
    # Bullet's stop does not act on a joint that is just inside its limit.
    for row in w.model.rows:
        if row.kind == MOTOR and row.forward == math.inf and not row.strict:
            dof = w.model.dofs[row.dof]
            if dof.lower <= place_of(w, dof) <= dof.upper:
                end = dof.upper + JUST_BEYOND if _side(w, dof) > 0.0 else dof.lower - JUST_BEYOND
                w.state.q[w.model.frames[dof.frame].coordinate] = end


@kernel
def forget_impacts(c: Coupling) -> None:
    for estimate in c.estimates:
        estimate.stop_impulse = estimate.lost_speed = 0.0
