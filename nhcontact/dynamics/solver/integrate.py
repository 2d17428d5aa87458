"""RK4 over a span of time, in as many sub-steps as the motion needs."""

import math
from typing import Any

import numpy as np

from ...model.kinds import MOTOR, NORMAL
from ..bodies.driving_forces import time_to_knot
from ..bodies.kinematics import coordinate_rates, normalise_quaternions
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, copy, inner
from ..compiled.memory import Span
from ..compiled.vectors import norm
from ..joints.stops import arm_stops
from ..structs import DIVERGED, HELD, OFF, OK, SLIDING, SOFT, Work
from ..touch.rows import evaluate
from ..touch.terrain_calls import OCCUPY, find_grounds, grounds_held, mark_start
from .arrivals import PUNCTUAL, arrive, note_departures
from .cone import INSTANT
from .events import time_to_catch_up, time_to_landing, time_to_stop
from .friction_error import has_idle_grip, note_margins, smooth_step, time_to_overload
from .judder import follow_judder, is_juddering
from .loads import accelerate
from .modes import (
    can_switch,
    check_poses,
    choose_modes,
    collide,
    is_landing,
    wake_rows,
)
from .periods import begin_period, is_due, time_to_period
from .project import check_conflict, project
from .rank import choose_basis
from .readings import record
from .sharing import share_load
from .sliding import let_slide, measure_responses, time_to_swerve
from .solve import factor_rows
from .stiff_joints import blind_step, highest_frequency, restore_damping, soften_damping
from .trials import (
    hold_flung,
    keep_modes,
    release_overload,
    saturate_drives,
    trial_holds,
    try_gripping,
)

# The most that anything turns in one sub-step, in rad: when the choice is ours, and in any case.
AUTOMATIC_TURN = 0.04
LARGEST_TURN = 0.5
LARGEST_PHASE = 1.0  # likewise for a spring, well within RK4's limit of 2.8
# The most that a vibration's phase advances in an automatic sub-step, in rad. One whose
# acceleration is far below FAINT, in m/s^2, goes unheeded.
AUTOMATIC_PHASE, FAINT = 0.1, 1e-3
FINEST_STEP = 1e-5  # s: a vibration that asks for less is a jump in the forces
SHORTEST_SUBSTEP = 1e-11  # of the span
MOST_SUBSTEPS = 1_000_000
FASTEST = 1e5  # m/s or rad/s: beyond it the motion has diverged

NODES = (0.5, 0.5, 1.0, 1.0)
WEIGHTS = (1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0)


@kernel
def advance(w: Work, span: float, spans: int, recording: bool, resuming: bool) -> None:
    """Integrate from an evaluated state over some spans, and record the state at each one's ends.

    With no span at all, this solves the present state. `resuming` goes on from the last record.
    """
    start, remaining, taken = w.state.time, span, 0
    done: Any = np.int64(0)  # For a literal 0, numba would compile `record` twice.
    automatic = w.model.tolerance == 0.0 and w.model.substeps == 0
    if automatic and not resuming:
        w.trial_step = math.inf
    while w.status == OK:
        ends = done == spans > 0 and not recording
        if not resuming:
            if is_due(w) and not ends:
                begin_period(w, remaining)
            check_poses(w)
            # A landing at the very end waits for the next step, in which the drives can answer it.
            if spans > 0 and not (ends and len(w.model.drives) > 0) and is_landing(w):
                collide(w, span)
                evaluate(w)
            if ends:
                break
            w.planned_step = _plan_substep(w, span, time_to_period(w, remaining, arm_stops(w)))
        h, resuming = w.planned_step, False
        if recording and taken == 0 and w.status == OK:
            record(w, done)
        if done == spans or w.status != OK:
            break

        w.effort += 1
        taken += 1
        if taken > MOST_SUBSTEPS or not h > SHORTEST_SUBSTEP * remaining:
            w.status = DIVERGED
        elif _take_substep(w, h, remaining, automatic):
            remaining -= h
            w.calm += h
            follow_judder(w, h)
        if remaining <= 1e-12 * span:
            done, remaining, taken = done + 1, span, 0
            w.state.time = start + done * span
            check_conflict(w)
            if automatic and w.model.keeps_periods:  # as a scene's step begins
                w.trial_step = math.inf
        if w.status == OK and not inner(w.state.v, w.state.v, len(w.state.v)) < FASTEST * FASTEST:
            w.status = DIVERGED


@kernel
def _plan_substep(w: Work, span: float, remaining: float) -> float:
    """Fix the modes, the basis and the length of the next sub-step, and solve its first stage."""
    switching, careful = can_switch(w), _is_careful(w)
    wake_rows(w)
    h = remaining = time_to_knot(w, remaining, 1e-8 * span)
    if w.retry_step > 0.0:
        h = remaining = min(remaining, w.retry_step)
    is_rough = careful or (_is_on_rough_ground(w) and not is_juddering(w))
    if switching:
        h = _substep_length(w, span, remaining)
        h = min(h, time_to_landing(w)) if w.jumped else _time_to_event(w, h, is_rough)
    if careful:
        h = _heed_drives(w, h)

    # Try the last modes, and else the cone problem's.
    keeping, cones = switching and not is_juddering(w) and keep_modes(w, h), 0
    if w.jumped and not (keeping or is_juddering(w)):
        h = min(h, INSTANT)
    while True:
        solve_first_stage(w, h, switching, keeping)
        if not switching:
            return _substep_length(w, span, remaining)
        # The last acceleration may have missed an event that the new one shows.
        shorter, jumped, w.jumped = _time_to_event(w, h, is_rough), w.jumped, False
        if keeping:
            if trial_holds(w, shorter):
                return shorter
            keeping, h = False, min(h, INSTANT) if jumped else h
            continue
        shorter, cones = min(shorter, smooth_step(w, h)) if is_rough else shorter, cones + 1
        if cones == 1 and is_rough and has_idle_grip(w):
            h = shorter
            continue
        if cones == (3 if is_rough else 2) or shorter >= (1.0 - PUNCTUAL) * h:
            _tame_friction(w, h)
            return h
        h, keeping = shorter, not is_juddering(w) and keep_modes(w, shorter)


@kernel
def _guess_loads(w: Work) -> None:
    """With no last forces to start from, the cone problem would share the load at random."""
    supports = 0
    for row in w.live:
        if row.kind == NORMAL and row.force != 0.0:
            return
        supports += row.kind == NORMAL and row.mode == HELD
    if supports < 2:
        return
    for row in w.live:
        row.planned_mode = row.mode
        row.mode = row.mode if row.ideal or row.kind == NORMAL else OFF
    choose_basis(w)
    factor_rows(w)
    accelerate(w)
    share_load(w)
    for row in w.live:
        row.mode = row.planned_mode


@kernel
def _tame_friction(w: Work, h: float) -> None:
    for k in range(len(w.live)):
        if not (hold_flung(w, h) or (k > 0 and release_overload(w))):
            break
        choose_basis(w)
        factor_rows(w)
        accelerate(w)


@kernel
def _is_careful(w: Work) -> bool:
    """Whether sub-steps end where drives reach their lines and limits."""
    return len(w.model.drives) > 0 and not is_juddering(w)


@kernel
def _time_to_event(w: Work, h: float, is_rough: bool) -> float:
    """By the last acceleration."""
    h = time_to_stop(w, time_to_swerve(w, h) if is_rough else h)
    landing = time_to_landing(w)
    return landing if landing < 0.99 * h else h


@kernel
def _is_on_rough_ground(w: Work) -> bool:
    """There, each crease starts a short slide."""
    found = False
    for seeker in w.model.seekers:
        found |= seeker.crowded
    return found


@kernel
def _heed_drives(w: Work, h: float) -> float:
    haste = time_to_catch_up(w)
    w.last_haste = haste if haste < h else 0.0
    if 0.0 < w.event_step < 0.8 * h:
        h = w.event_step
    w.event_step = 0.0
    return min(h, haste)


@kernel
def solve_first_stage(w: Work, h: float, switching: bool, keeping: bool) -> None:
    """With the kept modes; or the cone problem's, with creeping rows held if they can be."""
    trying = False
    if switching and not keeping:
        _guess_loads(w)
        choose_modes(w, h)
        trying, w.factored = try_gripping(w, h), False
    while True:
        choose_basis(w)
        if not w.factored:
            factor_rows(w)
        accelerate(w)
        if not switching:
            break
        if not is_juddering(w):
            shared = share_load(w)
            measure_responses(w, h)
            if let_slide(w, h) or shared:
                accelerate(w)
        if keeping:
            if not saturate_drives(w):
                break
        elif trial_holds(w, 0.0) if trying else not release_overload(w):
            break
        trying = False


@kernel
def _substep_length(w: Work, span: float, remaining: float) -> float:
    """Divide what remains into equal parts that are short enough."""
    geometry = 0.0
    for touch in w.model.touches:
        if touch.defined and (touch.seeker < 0 or w.model.rows[touch.first_row].mode != OFF):
            is_carried = touch.spare if touch.seeker < 0 else touch.pinned
            carried = norm(w.model.frames[touch.frame].spin) if is_carried else 0.0
            geometry = max(geometry, touch.turn_rate, carried)
    longest = LARGEST_TURN / geometry
    for seeker in w.model.seekers:
        longest = min(longest, seeker.clear_time)
    if w.model.tolerance > 0.0:
        longest = min(longest, w.trial_step)
    elif w.model.substeps > 0:
        longest = min(longest, span / w.model.substeps)
    else:
        longest = min(AUTOMATIC_TURN / max(geometry, _turn_rate(w)), w.trial_step)
    longest = min(longest, LARGEST_PHASE / highest_frequency(w))
    return remaining / max(np.ceil(remaining / longest - 1e-6), 1.0)


@kernel
def _turn_rate(w: Work) -> float:
    rate = 0.0
    for frame in w.model.frames:
        rate = max(rate, frame.felt * norm(frame.spin))
    for dof in w.model.dofs:
        gain = AUTOMATIC_TURN * abs(w.acceleration[dof.index]) * norm(dof.angular)
        rate = max(rate, w.model.frames[dof.frame].felt * math.sqrt(gain))
    return rate


@kernel
def _take_substep(w: Work, h: float, remaining: float, automatic: bool) -> bool:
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
    careful = _is_careful(w)
    if careful:
        note_margins(w)
        note_departures(w, h, remaining)
    for drive in w.model.drives:
        drive.given = 0.0
    mark_start(w)
    first_size, accepted = _largest(w, acceleration), True

    for k in range(4):
        if k > 0:
            accelerate(w)
        if k == 1:
            copy(w.midway, acceleration, n)
        elif k == 2 and automatic and not _resolves_vibration(w, h, first_size):
            accepted = False
            break
        elif k == 3 and careful and time_to_overload(w, h) < h:
            w.event_step, accepted = time_to_overload(w, h), False
            break
        coordinate_rates(w, v, rates)
        weight, node = h * WEIGHTS[k], h * NODES[k]
        w.state.work += weight * inner(w.driving, v, n)
        for drive in w.model.drives:
            row = w.model.rows[drive.row]
            drive.given += weight * row.force
            w.state.work += weight * row.force * v[row.dof] if row.kind == MOTOR else 0.0
        for i in range(nq):
            w.sum_q[i] = weight * rates[i] + (w.sum_q[i] if k > 0 else 0.0)
            q[i] = w.start_q[i] + (node * rates[i] if k < 3 else w.sum_q[i])
        for i in range(n):
            w.sum_v[i] = weight * acceleration[i] + (w.sum_v[i] if k > 0 else 0.0)
            v[i] = w.start_v[i] + (node * acceleration[i] if k < 3 else w.sum_v[i])
        w.state.time, w.state.elapsed = time + node, elapsed + node
        if k == 3:
            normalise_quaternions(w)
            copy(w.sum_q, rates, nq)  # for `_within_tolerance`; `evaluate` may overwrite them
        evaluate(w)
        factor_rows(w)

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
    project(w, h)
    restore_damping(w)
    for drive in w.model.drives:
        drive.impulse += drive.given
    return True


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
