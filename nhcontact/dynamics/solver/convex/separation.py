"""Bullet finds many collisions only once the shapes overlap. Make up for that after the step.

The impact comes first. Then q moves by the least that takes out what the step has run in, in the
mass metric, which is where a plastic impact at the right instant would have left it. An older
overlap goes by `contact_erp` in each period. Neither gives a velocity.
"""

import math

from ....model.kinds import GEAR
from ...bodies.kinematics import largest_at_levers, move_coordinates
from ...compiled.compiler import kernel
from ...compiled.linalg import copy
from ...structs import HELD
from ...touch.rows import evaluate
from ...work import OUTDATED, Work
from ..rows.support import seat_supports
from ..rows.ties import tie_acts
from ..tolerances import DETOUR, LAGGED_LOADS, RESTING_OVERLAP, ROLLING_LIFT, SLACK
from .impact import collide
from .passes import solve
from .posing import pose_equality, pose_motion


@kernel
def separate(w: Work, span: float) -> None:
    deepest, ageing = 0.0, min(w.model.contact_erp * span / w.model.period, 1.0)
    for touch in w.model.touches:
        touch.lift = 0.0
        if touch.is_collision and not touch.vacant:
            overlap = max(touch.overlap - RESTING_OVERLAP, 0.0)
            run_in = -span * w.model.rows[touch.first_row].slip
            touch.lift = min(max(run_in, ageing * overlap, 2.0 * SLACK * touch.size), overlap)
    if seat_supports(w):
        collide(w, span, False)
    for touch in w.model.touches:  # One that bounces comes out by itself.
        touch.lift = max(touch.lift - span * max(w.model.rows[touch.first_row].slip, 0.0), 0.0)
        deepest = max(deepest, touch.lift)
    if deepest > 0.0:
        _pose_lift(w)
        solve(w, LAGGED_LOADS, False)
        way = largest_at_levers(w, w.problem.change)
        move_coordinates(w, w.problem.change, min(DETOUR * deepest / way, 1.0))
        w.state.modes = OUTDATED
        evaluate(w)


@kernel
def _pose_lift(w: Work) -> None:
    """The unknown is a displacement. Motors give way, and friction where nothing else can."""
    p = w.problem
    pose_motion(w, 0.0)
    p.count = 0
    for row in w.live:
        cost = p.costs[p.count]
        pose_equality(w, row, cost, 0.0)
        cost.slip = 0.0
        takes_part = row.ideal or (row.tie >= 0 and tie_acts(row) and row.is_seated)
        takes_part |= row.kind == GEAR and row.forward > 0.0
        if row.is_support and not row.ideal:
            touch = w.model.touches[row.touch]
            takes_part = touch.defined and touch.stiffness == 0.0
            cost.slip, cost.lower, cost.upper = max(touch.gap, 0.0) - touch.lift, 0.0, math.inf
            cost.is_limited = cost.slip > 0.0
        elif row.is_linear and row.mode == HELD and not row.ideal:
            takes_part, cost.is_rigid = True, False
            cost.stiffness = ROLLING_LIFT * w.model.total_mass
        if takes_part:
            copy(p.lines[p.count], w.terms.jacobian[row.index], p.size)
            p.count += 1
