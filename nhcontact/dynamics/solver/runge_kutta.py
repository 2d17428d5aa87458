"""One sub-step with fixed modes, and the checks that may undo it."""

import math

from ...model.kinds import MOTOR, NORMAL, PLANE
from ..bodies.kinematics import coordinate_rates, normalise_quaternions
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, clear, copy, inner
from ..compiled.memory import Span
from ..compiled.vectors import norm
from ..structs import HELD, OFF, PUSHING, SLIDING, SOFT, Row, Work
from ..touch.rows import evaluate
from ..touch.terrain_calls import OCCUPY, find_grounds, grounds_held, mark_start
from .arrivals import arrive, note_departures
from .friction_error import (
    is_careful,
    is_on_rough_ground,
    note_margins,
    time_to_overload,
)
from .loads import accelerate
from .project import project
from .rank import choose_basis
from .solve import factor_rows
from .stiff_joints import USUAL_STEP, blind_step, restore_damping, soften_damping
from .trials import overload

# The most that a vibration's phase advances in an automatic sub-step, in rad. One whose
# acceleration is far below FAINT, in m/s^2, goes unheeded.
AUTOMATIC_PHASE, FAINT = 0.1, 1e-3
FINEST_STEP = 1e-5  # s: a vibration that asks for less is a jump in the forces
# The most that v may stray from its first slope, in m/s, and a link may turn, in rad, in a sub-step
# of the midpoint rule
MILD_CHANGE, MILD_TURN = 1e-3, 0.02
RUNAWAY = 8.0  # the growth of v' within a sub-step that no friction explains but by a jam
SHORT = 0.6  # of a step

NODES = (0.5, 0.5, 1.0, 1.0)
WEIGHTS = (1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0)


@kernel
def take_substep(w: Work, h: float, remaining: float, automatic: bool) -> bool:
    """One RK4 step and its projection. Return False if it proved too long, and was undone."""
    n, nq, time, elapsed, work = (
        len(w.state.v),
        len(w.state.q),
        w.state.time,
        w.state.elapsed,
        w.state.work,
    )
    q, v, rates, acceleration = w.state.q, w.state.v, w.by_coordinate, w.acceleration
    copy(w.start_q, q, nq)
    copy(w.start_v, v, n)
    if soften_damping(w, h):
        factor_rows(w)
        accelerate(w)
    careful = is_careful(w)
    if careful:
        note_margins(w)
        note_departures(w, h, remaining)
    mark_start(w)
    first_size, accepted, is_midpoint = _largest(w, acceleration), True, False

    for k in range(4):
        if k > 0:
            accelerate(w)
        if k == 1:
            is_midpoint = automatic and _midpoint_will_do(w, h)
        elif k >= 2 and automatic and _runs_away(w, h, first_size):
            w.trial_step, accepted = 0.25 * h, False
            break
        elif k == 2 and automatic and not _resolves_vibration(w, h, first_size):
            accepted = False
            break
        elif k == 3 and careful and time_to_overload(w, h) < h:
            w.event_step, accepted = time_to_overload(w, h), False
            break
        if k < 2:
            copy(w.midway, acceleration, n)
        weight, node = (h, h) if is_midpoint else (h * WEIGHTS[k], h * NODES[k])
        if k == 0 or is_midpoint:
            w.state.work = work
            _clear_sums(w)
        _add_stage(w, weight)
        is_end = k == 3 or is_midpoint
        for i in range(nq):
            q[i] = w.start_q[i] + (w.sum_q[i] if is_end else node * rates[i])
        for i in range(n):
            v[i] = w.start_v[i] + (w.sum_v[i] if is_end else node * acceleration[i])
        w.state.time, w.state.elapsed = time + node, elapsed + node
        if is_end:
            normalise_quaternions(w)
            copy(w.sum_q, rates, nq)  # for `_within_tolerance`; `evaluate` may overwrite them
        evaluate(w)
        factor_rows(w)
        if is_end:
            break

    accepted = accepted and grounds_held(w, h)
    if not accepted or (w.model.tolerance > 0.0 and not _within_tolerance(w, h)):
        copy(q, w.start_q, nq)
        copy(v, w.start_v, n)
        w.state.time, w.state.elapsed, w.state.work = time, elapsed, work
        restore_damping(w)
        evaluate(w)
        return False
    if find_grounds(w, OCCUPY) | (careful and arrive(w)):
        choose_basis(w)
        factor_rows(w)
    project(w, h, is_midpoint)
    restore_damping(w)
    for drive in w.model.drives:
        drive.impulse += drive.given
    return True


@kernel
def _clear_sums(w: Work) -> None:
    clear(w.sum_q)
    clear(w.sum_v)
    for drive in w.model.drives:
        drive.given = 0.0


@kernel
def _add_stage(w: Work, weight: float) -> None:
    n, v = len(w.state.v), w.state.v
    coordinate_rates(w, v, w.by_coordinate)
    add_scaled(w.sum_q, weight, w.by_coordinate, len(w.state.q))
    add_scaled(w.sum_v, weight, w.acceleration, n)
    w.state.work += weight * inner(w.driving, v, n)
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        drive.given += weight * row.force
        w.state.work += weight * row.force * v[row.dof] if row.kind == MOTOR else 0.0


@kernel
def _midpoint_will_do(w: Work, h: float) -> bool:
    """At the second stage, with the first one's v' in `midway`. If so, that ends the sub-step.

    A robot whose wheels slip makes errors of first order at each switch of modes. Beside those, two
    more stages would add nothing to a sub-step that a switch has cut short, or that holds a force.
    """
    slips, has_friction, is_driven = False, False, is_on_rough_ground(w)
    is_rough = h < SHORT * min(w.model.period, USUAL_STEP)
    for row in w.live:
        slips |= row.mode >= SLIDING
        has_friction |= row.kind < MOTOR and not row.ideal and row.mode != OFF
        is_driven |= row.kind == MOTOR and row.mode != OFF
        is_rough |= row.kind < MOTOR and row.mode == PUSHING
        if row.mode == HELD and _may_run_out(w, row):
            return False
    if not (slips and has_friction and is_driven and is_rough) or h > 1.001 * blind_step(w):
        return False
    add_scaled(w.midway, -1.0, w.acceleration, len(w.state.v))
    if h * _largest(w, w.midway) > MILD_CHANGE:
        return False
    for frame in w.model.frames:
        if h * frame.felt * norm(frame.spin) > MILD_TURN:
            return False
    w.trial_step = blind_step(w)
    return True


@kernel
def _may_run_out(w: Work, row: Row) -> bool:
    """Whether a HELD row is over halfway to a limit that only the last stage would find."""
    if row.strict:
        return is_careful(w) and 2.0 * overload(w, row, True) + row.margin > 0.0
    if row.kind != NORMAL:
        return False
    touch = w.model.touches[row.touch]
    return touch.seeker >= 0 and touch.ground != PLANE and 2.0 * row.force < row.margin


@kernel
def _largest(w: Work, accelerations: Span[float]) -> float:
    """In m/s^2."""
    size = 0.0
    for dof in w.model.dofs:
        size = max(size, dof.length * abs(accelerations[dof.index]))
    return size


@kernel
def _resolves_vibration(w: Work, h: float, first_size: float) -> bool:
    """A body can rock fast while it hardly turns. Find that frequency f, and the step it allows.

    RK4's middle stages differ in q by h^2 v' / 4, and so in v' by (f h)^2 v' / 4.
    """
    for row in w.live:
        if row.mode in (SOFT, SLIDING) and not row.strict:  # as stiff as h lets them be
            w.trial_step = blind_step(w)
            return h <= 1.001 * w.trial_step
    size = max(first_size, _largest(w, w.acceleration)) + FAINT
    add_scaled(w.midway, -1.0, w.acceleration, len(w.state.v))
    longest = h * AUTOMATIC_PHASE * math.sqrt(0.25 * size / _largest(w, w.midway))
    w.trial_step = min(max(0.8 * longest, 0.05 * h, FINEST_STEP), 2.0 * max(w.trial_step, h))
    return not (longest < h and h > 2.0 * FINEST_STEP)


@kernel
def _runs_away(w: Work, h: float, first_size: float) -> bool:
    """Near a jam, sliding friction and its loads drive each other up at once."""
    size = _largest(w, w.acceleration)
    is_violent = size > RUNAWAY * first_size and h * size > RUNAWAY * MILD_CHANGE
    return is_violent and w.is_rubbing and h > 2.0 * FINEST_STEP


@kernel
def _within_tolerance(w: Work, h: float) -> bool:
    """Compare with the third-order step that takes the new state's slope for the fourth stage's."""
    n, nq = len(w.state.v), len(w.state.q)
    copy(w.sum_v, w.acceleration, n)
    accelerate(w)
    coordinate_rates(w, w.state.v, w.by_coordinate)
    error = 1e-300
    for i in range(nq):
        error = max(error, abs(w.by_coordinate[i] - w.sum_q[i]))
    for i in range(n):
        error = max(error, abs(w.acceleration[i] - w.sum_v[i]) / (1.0 + abs(w.state.v[i])))
    error *= h / (6.0 * w.model.tolerance)
    w.trial_step = h * min(max(0.9 / math.sqrt(math.sqrt(error)), 0.2), 4.0)
    return error <= 1.0
