"""Integrate over spans of time. One rule joins the exact method to the convex method.

1. Each row has one guard: its load, its room in the cone, its slip, its gap, or its motor's lag.
2. While all guards are positive, go on exactly. A sub-step ends at the first guard's zero.
3. There, a convex solve proposes the next modes. If the exact equations confirm them, go to 2.
4. If they do not, or the step has used its budget of events, convex steps take the rest of it.
"""

import math
from typing import Any

import numpy as np

from ..bodies.driving_forces import time_to_knot
from ..compiled.compiler import kernel
from ..compiled.linalg import inner
from ..joints.stops import arm_stops, catch_joints
from ..touch.rows import check_poses
from ..work import DIVERGED, OK, Work
from .chatter import note_impact
from .convex.impact import collide
from .exact.assembly import check_conflict
from .lengths import usual_step
from .periods import begin_period, is_due, time_to_period
from .readings import record
from .rows.joints import has_estimated_motors
from .rows.support import seat_supports
from .substeps import plan_substep, take_substep
from .tolerances import FASTEST, MOST_SUBSTEPS, SHORTEST_SUBSTEP


@kernel
def advance(w: Work, span: float, spans: int, recording: bool, resuming: bool) -> None:
    """Integrate from an evaluated state over some spans, and record the state at their ends.

    With no span at all, this solves the present state. `resuming` goes on from the last record.
    """
    start, remaining, taken = w.state.time, span, 0
    done: Any = np.int64(0)  # For a literal 0, numba would compile `record` twice.
    automatic = w.model.tolerance == 0.0 and w.model.substeps == 0
    w.plan.usual_step = usual_step(w, span)
    if not resuming:
        _renew_budget(w)
        w.state.trial_step = math.inf if automatic else w.state.trial_step
    while w.status == OK:
        ends = done == spans > 0 and not recording
        if not resuming:
            if is_due(w) and not ends:
                begin_period(w, remaining)
            check_poses(w)
            _meet_impacts(w, span, spans > 0, ends)
            if ends:
                break
            left = time_to_knot(w, time_to_period(w, remaining, arm_stops(w)), 1e-8 * span)
            plan_substep(w, span, left, spans > 0, recording)
        resuming = False
        if recording and taken == 0 and w.status == OK:
            record(w, done)
        if done == spans or w.status != OK:
            break

        taken += 1
        if taken > MOST_SUBSTEPS or not w.plan.length > SHORTEST_SUBSTEP * remaining:
            w.status = DIVERGED
            break
        h = take_substep(w, recording)
        remaining, w.plan.budget_age = remaining - h, w.plan.budget_age + h
        if w.plan.budget_age > (1.0 - 1e-6) * w.plan.usual_step:
            _renew_budget(w)
        if remaining <= 1e-12 * span:
            done, remaining, taken = done + 1, span, 0
            w.state.time = start + done * span
            _renew_budget(w)
            check_conflict(w)
            if automatic and w.model.keeps_periods:  # as a scene's step begins
                w.state.trial_step = math.inf
        if w.status == OK and not inner(w.state.v, w.state.v, len(w.state.v)) < FASTEST * FASTEST:
            w.status = DIVERGED


@kernel
def _renew_budget(w: Work) -> None:
    w.plan.events, w.plan.rough_substeps, w.plan.iterations, w.plan.budget_age = 0, 0, 0, 0.0


@kernel
def _meet_impacts(w: Work, span: float, moves: bool, ends: bool) -> None:
    """A landing at the very end waits for the next step, in which the motors can react to it."""
    is_landing = seat_supports(w)
    if moves and w.status == OK:
        waits = ends and (len(w.model.drives) > 0 or has_estimated_motors(w))
        hits_stop = catch_joints(w)
        if hits_stop or (is_landing and not waits):
            note_impact(w)
            collide(w, span, hits_stop)
            seat_supports(w)
