"""Bullet finds many collisions only once the shapes overlap. Correct that after the step.

The impact comes first. Then q moves by the least that takes out each touch's `lift`, in the mass
metric, which is where a plastic impact at the right instant would have left it. That adds no
velocity.
"""

import math

from ....model.kinds import ALONG, BY_AXLE, FIXED, FREE, GEAR
from ...bodies.kinematics import move_coordinates, move_frames
from ...compiled.compiler import kernel
from ...compiled.linalg import copy, inner
from ...compiled.vectors import norm
from ...structs import HELD
from ...touch.rows import evaluate
from ...touch.terrain_calls import RENEW, find_grounds
from ...work import OUTDATED, Work
from ..rows.support import seat_supports
from ..rows.ties import is_overloaded, tie_acts
from ..tolerances import (
    LAGGED_LOADS,
    LIFTING,
    LONGEST_PROJECTION,
    PROJECTION_STEPS,
    PROJECTION_TURN,
    ROLLING,
)
from .formulation import formulate_equality, formulate_motion
from .impact import collide
from .passes import solve


@kernel
def separate(w: Work, span: float) -> None:
    if seat_supports(w):
        collide(w, span, False)
        seat_supports(w)
    first = 0.0
    for touch in w.model.touches:  # A touch that bounces separates by itself.
        leaving = span * max(w.model.rows[touch.first_row].slip, 0.0) * (touch.restitution > 0.0)
        touch.lift = (
            max(touch.lift - leaving, 0.0) if touch.is_collision and not touch.vacant else 0.0
        )
        first = max(first, touch.lift)
        touch.lift += touch.gap if touch.lift > 0.0 else 0.0
    for i in range(len(w.state.v)):
        w.stages.sum_v[i] = inner(w.terms.mass[i], w.state.v, len(w.state.v))
    if first > 0.0:
        if not _take_out(w, first, 1e-3 * first):
            # A wedged body stays wedged, but no tie may be left open and no other touch pushed in.
            for touch in w.model.touches:
                touch.lift = min(touch.lift, touch.gap) if touch.lift > 0.0 else 0.0
            _take_out(w, _deepest(w), 1e-3 * first)
        _keep_momentum(w)
        w.state.modes = OUTDATED


@kernel
def _take_out(w: Work, left: float, enough: float) -> bool:
    """Lift while that makes progress. Return whether less than `enough` overlap is left."""
    room = LONGEST_PROJECTION * left
    for step in range(PROJECTION_STEPS):
        if left < enough or not room > 0.0:
            break
        room -= _lift(w, room)
        last, left = left, _deepest(w)
        if step > 0 and left > 0.5 * last:
            break
    return left < enough


@kernel
def _deepest(w: Work) -> float:
    """The largest of the remaining overlaps, and of the gaps that lifting has opened in ties."""
    deepest = 0.0
    for row in w.live:
        if row.tie >= 0 and row.is_seated:
            deepest = max(deepest, abs(row.gap))
        elif row.is_support and w.model.touches[row.touch].stiffness == 0.0:
            touch = w.model.touches[row.touch]
            deepest = max(deepest, touch.lift - touch.gap)
    return deepest


@kernel
def _lift(w: Work, room: float) -> float:
    """One Gauss-Newton step, which moves no link by more than `room`. Return the distance."""
    n, v, change = len(w.state.v), w.state.v, w.problem.change
    _formulate_lift(w)
    solve(w, LAGGED_LOADS, False)
    copy(w.stages.start_v, v, n)
    copy(v, change, n)
    move_frames(w)
    copy(v, w.stages.start_v, n)
    way, turn = 0.0, 0.0
    for frame in w.model.frames:
        if frame.kind != FIXED:
            way = max(way, norm(frame.velocity))
            turn = max(turn, frame.spin_weight * norm(frame.spin))
    part = min(room / way, PROJECTION_TURN / turn, 1.0)
    move_coordinates(w, change, part)
    evaluate(w)
    find_grounds(w, RENEW)
    return part * way


@kernel
def _keep_momentum(w: Work) -> None:
    """With the same v, a body that spins has another linear momentum in its new pose."""
    n, v = len(w.state.v), w.state.v
    for frame in w.model.frames:
        for i in range(frame.dof, frame.dof + 3 * (frame.kind == FREE)):
            v[i] += (w.stages.sum_v[i] - inner(w.terms.mass[i], v, n)) / w.terms.mass[i][i]
    evaluate(w)


@kernel
def _formulate_lift(w: Work) -> None:
    """The unknown is a displacement. Motors and friction yield, but gripping wheels roll."""
    p = w.problem
    formulate_motion(w, 0.0)
    p.count = 0
    for row in w.live:
        cost = p.costs[p.count]
        formulate_equality(w, row, cost, 0.0)
        cost.slip = row.gap if row.tie >= 0 and row.is_seated else 0.0
        takes_part = row.ideal or (row.tie >= 0 and tie_acts(row) and not is_overloaded(row))
        takes_part |= row.kind == GEAR and row.forward > 0.0
        if row.is_support and not row.ideal:
            touch = w.model.touches[row.touch]
            takes_part = touch.defined and touch.stiffness == 0.0
            cost.slip, cost.lower, cost.upper = touch.gap - touch.lift, 0.0, math.inf
            cost.is_limited = cost.slip > 0.0
            if touch.lift > 0.0:  # A wedged body keeps its overlap, and gets no new one.
                cost.stiffness = LIFTING * w.model.total_mass
        elif row.kind == ALONG and row.mode == HELD and not row.ideal:
            takes_part, cost.is_rigid = w.model.touches[row.touch].steering == BY_AXLE, False
            cost.stiffness = ROLLING * w.model.total_mass
        if takes_part:
            copy(p.cost_jacobian[p.count], w.terms.jacobian[row.index], p.size)
            p.count += 1
