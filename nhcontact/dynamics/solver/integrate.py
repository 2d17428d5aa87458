"""Integrate over spans of time, in as many sub-steps as the motion needs."""

import math
from typing import Any

import numpy as np

from ..compiled.compiler import kernel
from ..compiled.linalg import inner
from ..joints.stops import arm_stops, catch_joints
from ..structs import DIVERGED, OK, Work
from ..touch.rows import evaluate
from .judder import follow_judder
from .modes import (
    check_poses,
    collide,
    is_landing,
    note_strike,
)
from .periods import begin_period, is_due, time_to_period
from .planning import plan_substep
from .project import check_conflict
from .readings import record
from .runge_kutta import take_substep

SHORTEST_SUBSTEP = 1e-11  # of the span
MOST_SUBSTEPS = 1_000_000
FASTEST = 1e5  # m/s or rad/s: beyond it the motion has diverged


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
            waits = spans == 0 or (ends and len(w.model.drives) > 0)
            is_strike = not waits and catch_joints(w)
            if is_strike or (not waits and is_landing(w)):
                collide(w, span)
                if is_strike:
                    note_strike(w)
                evaluate(w)
            if ends:
                break
            w.planned_step = plan_substep(w, span, time_to_period(w, remaining, arm_stops(w)))
        h, resuming = w.planned_step, False
        if recording and taken == 0 and w.status == OK:
            record(w, done)
        if done == spans or w.status != OK:
            break

        w.effort += 1
        taken += 1
        if taken > MOST_SUBSTEPS or not h > SHORTEST_SUBSTEP * remaining:
            w.status = DIVERGED
        elif take_substep(w, h, remaining, automatic):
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
