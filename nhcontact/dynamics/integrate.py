"""RK4 over a span of time, in as many sub-steps as the motion needs."""

import math

import numpy as np

from .compiler import kernel
from .kinematics import coordinate_rates, normalise_quaternions
from .layout import DIVERGED, Work
from .linalg import copy, inner
from .modes import can_switch, check_poses, choose_modes, collide, time_to_landing, wake_rows
from .project import check_conflict, close_gaps, refresh, stop_slip, widest_gap
from .rank import choose_basis
from .readings import record
from .rows import evaluate
from .solve import accelerate, factor_rows, share_load
from .vectors import norm

# The most that anything turns in one sub-step, in rad: when the choice is ours, and in any case.
AUTOMATIC_TURN = 0.04
LARGEST_TURN = 1.5
SHORTEST_SUBSTEP = 1e-9  # of the span
MOST_SUBSTEPS = 1_000_000

NODES = (0.5, 0.5, 1.0, 1.0)
WEIGHTS = (1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0)


@kernel
def advance(w: Work, span: float, sample: int) -> None:
    """Integrate from an evaluated state. Record that state first, unless `sample` is negative."""
    end, remaining = w.time + span, span
    for _ in range(MOST_SUBSTEPS):
        h = plan_substep(w, span, remaining, True)
        if sample >= 0:
            record(w, sample)
            sample = -1
        if w.status != 0 or not h > SHORTEST_SUBSTEP * min(span, remaining):
            break
        if _take_substep(w, h):
            remaining -= h
        if remaining <= 1e-12 * span:
            w.time = end
            check_conflict(w)
            if math.isfinite(inner(w.v, w.v, len(w.v))):
                return
            break
    if w.status == 0:
        w.status = DIVERGED


@kernel
def plan_substep(w: Work, span: float, remaining: float, impacts: bool) -> float:
    """Fix the modes, the basis and the length of the next sub-step, and solve its first stage."""
    check_poses(w)
    switching, h = can_switch(w), remaining
    if wake_rows(w) and impacts:
        collide(w)
        evaluate(w)
    if switching:
        h = min(_substep_length(w, span, remaining), max(time_to_landing(w), 1e-3 * span))
        choose_modes(w, h)
    choose_basis(w)
    factor_rows(w)
    accelerate(w)
    if not switching:
        return _substep_length(w, span, remaining)
    share_load(w)
    accelerate(w)
    return h


@kernel
def _substep_length(w: Work, span: float, remaining: float) -> float:
    """Divide what remains into equal parts that are short enough."""
    geometry = 0.0
    for touch in w.touches:
        if touch.defined:
            geometry = max(geometry, touch.turn_rate)
    longest = LARGEST_TURN / geometry
    if w.tolerance > 0.0:
        longest = min(longest, w.trial_step)
    elif w.substeps > 0:
        longest = min(longest, span / w.substeps)
    else:
        longest = AUTOMATIC_TURN / max(geometry, _turn_rate(w))
    return remaining / max(np.ceil(remaining / longest - 1e-6), 1.0)


@kernel
def _turn_rate(w: Work) -> float:
    rate = 0.0
    for frame in w.frames:
        if not frame.symmetric:
            rate = max(rate, norm(frame.spin))
    for dof in w.dofs:
        if not w.frames[dof.frame].symmetric:
            rate = max(
                rate, math.sqrt(AUTOMATIC_TURN * abs(w.acceleration[dof.index]) * norm(dof.angular))
            )
    return rate


@kernel
def _take_substep(w: Work, h: float) -> bool:
    """One RK4 step and its projection. Return False if error control undid it."""
    n, nq, time, work = len(w.v), len(w.q), w.time, w.work
    q, v, rates, acceleration = w.q, w.v, w.by_coordinate, w.acceleration
    copy(w.start_q, q, nq)
    copy(w.start_v, v, n)

    for stage in range(4):
        if stage > 0:
            accelerate(w)
        coordinate_rates(w, v, rates)
        weight, node = h * WEIGHTS[stage], h * NODES[stage]
        w.work += weight * inner(w.driving, v, n)
        for i in range(nq):
            w.sum_q[i] = weight * rates[i] + (w.sum_q[i] if stage > 0 else 0.0)
            q[i] = w.start_q[i] + (node * rates[i] if stage < 3 else w.sum_q[i])
        for i in range(n):
            w.sum_v[i] = weight * acceleration[i] + (w.sum_v[i] if stage > 0 else 0.0)
            v[i] = w.start_v[i] + (node * acceleration[i] if stage < 3 else w.sum_v[i])
        w.time = time + node
        if stage == 3:
            normalise_quaternions(w)
        refresh(w)

    if w.tolerance > 0.0 and not _within_tolerance(w, h):
        copy(q, w.start_q, nq)
        copy(v, w.start_v, n)
        w.time, w.work = time, work
        evaluate(w)
        return False
    _project(w)
    return True


@kernel
def _project(w: Work) -> None:
    for _ in range(4):
        gap = widest_gap(w)
        close_gaps(w)
        if gap < 1e-11:
            break
        refresh(w)
    if stop_slip(w):
        evaluate(w)


@kernel
def _within_tolerance(w: Work, h: float) -> bool:
    """Compare with the third-order step that takes the new state's slope for the fourth stage's."""
    n, nq = len(w.v), len(w.q)
    copy(w.sum_q, w.by_coordinate, nq)
    copy(w.sum_v, w.acceleration, n)
    accelerate(w)
    coordinate_rates(w, w.v, w.by_coordinate)
    error = 1e-300
    for i in range(nq):
        error = max(error, abs(w.by_coordinate[i] - w.sum_q[i]))
    for i in range(n):
        error = max(error, abs(w.acceleration[i] - w.sum_v[i]) / (1.0 + abs(w.v[i])))
    error *= h / (6.0 * w.tolerance)
    w.trial_step = h * min(max(0.9 / math.sqrt(math.sqrt(error)), 0.2), 4.0)
    return error <= 1.0
