"""One step of classical RK4 with fixed modes, and the checks of its accuracy."""

import math

from ...bodies.dc_motors import add_motor_impulses
from ...bodies.kinematics import coordinate_rates, largest_at_levers, normalise_quaternions
from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, clear, copy, inner
from ...structs import EXPLICIT, OFF, SLIDING, SOFT
from ...touch.rows import evaluate
from ...work import Work
from ..rows.common import add_impulse
from ..tolerances import AUTOMATIC_PHASE, FINEST_STEP, LEAST_ACCELERATION, UNSTABLE_RATE
from .equations import factor_rows
from .loads import accelerate
from .stiff_joints import longest_sliding_step
from .stiff_rows import fastest_rate

DONE, TOO_LONG, JAMMED = range(3)

NODES = (0.5, 0.5, 1.0, 1.0)
WEIGHTS = (1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0)


@kernel
def save_start(w: Work) -> None:
    state, stages = w.state, w.stages
    stages.start_time = state.time
    stages.start_elapsed = state.elapsed
    stages.start_work = state.work
    copy(stages.start_q, state.q, len(state.q))
    copy(stages.start_v, state.v, len(state.v))
    copy(stages.start_internal, state.internal, len(state.internal))
    for row in w.live:
        row.start_impulse = row.impulse
    for touch in w.model.touches:
        touch.start_impulse = touch.tally.impulse
        touch.start_angular_impulse = touch.tally.angular_impulse


@kernel
def go_back(w: Work) -> None:
    """Restore the state that `save_start` saved."""
    state, stages = w.state, w.stages
    state.time = stages.start_time
    state.elapsed = stages.start_elapsed
    state.work = stages.start_work
    copy(state.q, stages.start_q, len(state.q))
    copy(state.v, stages.start_v, len(state.v))
    copy(state.internal, stages.start_internal, len(state.internal))
    for row in w.live:
        row.impulse = row.start_impulse
    for touch in w.model.touches:
        touch.tally.impulse = touch.start_impulse
        touch.tally.angular_impulse = touch.start_angular_impulse
    evaluate(w)


@kernel
def runge_kutta(w: Work, h: float) -> int:
    """Step from a saved and solved start to an evaluated end. The forces stay the last stage's."""
    state, stages, rates = w.state, w.stages, w.by_coordinate
    n, nq, q, v, acceleration = len(state.v), len(state.q), state.q, state.v, state.acceleration
    is_automatic = w.model.tolerance == 0.0 and w.model.substeps == 0
    first_size = largest_at_levers(w, acceleration)
    clear(stages.sum_q)
    clear(stages.sum_v)
    clear(stages.sum_internal)
    for k in range(4):
        if k > 0:
            factor_rows(w)
            accelerate(w, False)
        if w.factors.is_jammed or h * fastest_rate(w) > UNSTABLE_RATE:
            return JAMMED
        if k == 1:
            copy(stages.midway, acceleration, n)
        elif k == 2 and is_automatic and not _resolves_vibration(w, h, first_size):
            return TOO_LONG
        _add_stage(w, h * WEIGHTS[k])
        node = h * NODES[k]
        for i in range(nq):
            q[i] = stages.start_q[i] + (stages.sum_q[i] if k == 3 else node * rates[i])
        for i in range(n):
            v[i] = stages.start_v[i] + (stages.sum_v[i] if k == 3 else node * acceleration[i])
        for i in range(len(state.internal)):
            rate = w.terms.internal_rate[i]
            stages.sum_internal[i] += h * WEIGHTS[k] * rate
            change = stages.sum_internal[i] if k == 3 else node * rate
            state.internal[i] = stages.start_internal[i] + change
        state.time, state.elapsed = stages.start_time + node, stages.start_elapsed + node
        if k == 3:
            normalise_quaternions(w)
            copy(stages.sum_q, rates, nq)  # for `_within_tolerance`; `evaluate` may overwrite them
        evaluate(w)
    return DONE if w.model.tolerance == 0.0 or _within_tolerance(w, h) else TOO_LONG


@kernel
def _add_stage(w: Work, weight: float) -> None:
    n, v = len(w.state.v), w.state.v
    coordinate_rates(w, v, w.by_coordinate)
    add_scaled(w.stages.sum_q, weight, w.by_coordinate, len(w.state.q))
    add_scaled(w.stages.sum_v, weight, w.state.acceleration, n)
    w.state.work += weight * inner(w.terms.driving, v, n)
    add_motor_impulses(w, weight)
    for row in w.live:
        if row.mode != OFF:
            add_impulse(w, row, weight * row.force)
            w.state.work += weight * row.force * v[row.dof] if row.is_actuator else 0.0


@kernel
def _resolves_vibration(w: Work, h: float, first_size: float) -> bool:
    """A body can rock fast while it hardly turns. Find that frequency f, and the step it allows.

    RK4's middle stages differ in q by h^2 v' / 4, and so in v' by (f h)^2 v' / 4.
    """
    state = w.state
    for row in w.live:
        is_tyre = row.mode == SOFT or (row.mode == EXPLICIT and row.is_tyre)
        if is_tyre or (row.mode == SLIDING and row.follows_slip):
            state.trial_step = longest_sliding_step(w)  # These rows are as stiff as h allows.
            return h <= 1.001 * state.trial_step
    size = max(first_size, largest_at_levers(w, state.acceleration)) + LEAST_ACCELERATION
    add_scaled(w.stages.midway, -1.0, state.acceleration, len(state.v))
    longest = h * AUTOMATIC_PHASE * math.sqrt(0.25 * size / largest_at_levers(w, w.stages.midway))
    state.trial_step = min(
        max(0.8 * longest, 0.05 * h, FINEST_STEP), 2.0 * max(state.trial_step, h)
    )
    return not (longest < h and h > 2.0 * FINEST_STEP)


@kernel
def _within_tolerance(w: Work, h: float) -> bool:
    """Compare with the third-order step that takes the new state's slope for the fourth stage's."""
    state, stages = w.state, w.stages
    copy(stages.sum_v, state.acceleration, len(state.v))
    factor_rows(w)
    accelerate(w, False)
    coordinate_rates(w, state.v, w.by_coordinate)
    error = 1e-300
    for i in range(len(state.q)):
        error = max(error, abs(w.by_coordinate[i] - stages.sum_q[i]))
    for i in range(len(state.v)):
        error = max(error, abs(state.acceleration[i] - stages.sum_v[i]) / (1.0 + abs(state.v[i])))
    error *= h / (6.0 * w.model.tolerance)
    state.trial_step = h * min(max(0.9 / math.sqrt(math.sqrt(error)), 0.2), 4.0)
    return error <= 1.0
