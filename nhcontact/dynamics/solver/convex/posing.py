"""From a system's rows to a convex problem, and from its answer back to their modes."""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, clear, copy, put_scaled
from ...compiled.vectors import norm
from ...convex_structs import IMPACT, PROPOSAL, STEP, Cost
from ...structs import EXPLICIT, HELD, OFF, SLIDING, SOFT, Row
from ...work import Work
from ..exact.misfit import allowed_misfit, may_misfit
from ..exact.rank import is_equality, rank_rows, straighten
from ..rows.common import bias_over, firmness_of, lever_of, slip_speed, switch_off
from ..rows.cushion import gives
from ..rows.friction import pose_friction
from ..rows.joints import pose_joints
from ..rows.support import any_bounces, load_for_friction, midway_gap, pose_support
from ..rows.ties import pose_tie
from ..rows.tyres import pose_tyre
from ..tolerances import COMPLIANCE, SLACK, SLOW, STUCK


@kernel
def pose_motion(w: Work, h: float) -> None:
    """M (the change of v) = h (f + tau), with a first guess of no change."""
    p = w.problem
    for i in range(p.size):
        copy(p.matrix[i], w.terms.mass[i], p.size)
    put_scaled(p.momentum, h, w.terms.forces, p.size)
    add_scaled(p.momentum, h, w.terms.driving, p.size)
    clear(p.change)
    p.has_tyres = False


@kernel
def pose_rows(w: Work, h: float, purpose: int) -> None:
    """Follows `pose_motion`. The rows' slips must be those at the first guess."""
    p, support = w.problem, -1
    bounces = purpose == IMPACT and any_bounces(w)
    lead = h if purpose == PROPOSAL else 0.5 * h if purpose == STEP else 0.0
    p.count, p.span, p.purpose = 0, h, purpose
    for row in w.live:
        row.redundant, row.cost = False, -1
        if row.touch >= 0 and not w.model.touches[row.touch].defined:
            continue
        cost = p.costs[p.count]
        pose_equality(w, row, cost, lead)
        if row.is_support:
            cost.load = 0.0 if purpose == IMPACT else load_for_friction(row, h * row.warm_force)
            takes_part = pose_support(w, row, cost, h, purpose)
            support = p.count if takes_part else -1
        elif row.tie >= 0:
            takes_part = pose_tie(w, row, cost, h, purpose)
        elif row.ideal:
            cost.slip -= row.slip if purpose == PROPOSAL else 0.0
            takes_part = True
        elif row.on_joints:
            takes_part = pose_joints(w, row, cost, h, purpose, bounces)
        else:
            cost.support = support if row.normal >= 0 else -1
            takes_part = (row.normal < 0 or support >= 0) and (
                pose_tyre(w, row, cost, lead)
                if row.is_tyre
                else pose_friction(w, row, cost, h, purpose)
            )
        if takes_part:
            row.cost = p.count
            copy(p.lines[p.count], w.terms.jacobian[row.index], p.size)
            p.count += 1
    _straighten_rows(w)
    if purpose != IMPACT and w.state.last_step == 0.0:
        _guess_loads(w, h)


@kernel
def _straighten_rows(w: Work) -> None:
    """Of the rows that may hold, make those that all but repeat others repeat them exactly.

    They would otherwise fight over a hair's breadth: four wheels would stand on three, gripping
    ones would scrub, and ideal ones would lock. The implicit method leaves that to its compliance.
    """
    p, found = w.problem, False
    for k in range(p.count):
        cost = p.costs[k]
        row = w.model.rows[cost.row]
        if row.ideal or (w.model.is_implicit and row.tie < 0):
            row.redundant = row.ideal
        elif row.is_holonomic:
            row.redundant = row.is_seated
        elif row.on_joints:
            row.redundant = not (cost.is_limited or row.is_stop)
        else:
            row.redundant = (
                may_misfit(w, row) and slip_speed(w, row) <= allowed_misfit(w, row) + SLOW
            )
        row.misfit, found = cost.slip, found or row.redundant
    if not found:
        return
    rank_rows(w)
    w.factors.are_current = False
    for k in range(p.count):
        cost = p.costs[k]
        row = w.model.rows[cost.row]
        if row.redundant and (row.ideal or row.is_holonomic or _fits(w, row)):
            straighten(w, row, p.lines[k])
            cost.slip -= row.misfit / row.scale


@kernel
def _fits(w: Work, row: Row) -> bool:
    """Motors whose speeds are estimated disagree by what Bullet's solver has left."""
    if row.on_joints:
        return abs(row.misfit) <= (STUCK if row.strict else SLOW)
    return abs(row.misfit) <= allowed_misfit(w, row)


@kernel
def has_ideal_rows(w: Work) -> bool:
    found = False
    for row in w.live:
        found |= is_equality(row)
    return found


@kernel
def pose_equality(w: Work, row: Row, cost: Cost, lead: float) -> None:
    cost.row, cost.mate, cost.support, cost.slip = (
        row.index,
        0,
        -1,
        row.slip + lead * bias_over(w, row, 2.0 * lead),
    )
    cost.stiffness = firmness_of(w, row, 1.0) * w.model.total_mass / COMPLIANCE
    cost.preload, cost.lower, cost.upper = 0.0, -math.inf, math.inf
    cost.is_limited, cost.is_rigid, cost.load, cost.miss = False, True, 0.0, 0.0
    cost.is_tyre = False


@kernel
def _guess_loads(w: Work, h: float) -> None:
    """With no last step, the supports that are down share the weight."""
    p, total = w.problem, 0.0
    for k in range(p.count):
        total += p.costs[k].load
    if total > 0.0:
        return
    for k in range(p.count):
        row = w.model.rows[p.costs[k].row]
        if row.is_support:
            touch = w.model.touches[row.touch]
            p.costs[k].load = min(max(2.0 - touch.gap / (SLACK * touch.size), 0.0), 1.0)
            p.costs[k].is_limited &= p.costs[k].load < 1.0 or not w.model.is_implicit
            total += p.costs[k].load
    for k in range(p.count):
        p.costs[k].load *= h * w.model.total_mass * norm(w.model.gravity) / max(total, 1.0)


@kernel
def adopt_modes(w: Work, h: float, purpose: int) -> None:
    """Give each row the mean force and the mode with which the problem has ended."""
    p = w.problem
    for row in w.live:
        if not row.ideal:
            switch_off(row)
        row.force = 0.0
    for k in range(p.count):
        cost = p.costs[k]
        row = w.model.rows[cost.row]
        row.force = row.warm_force = cost.impulse / h
        if row.ideal:
            continue
        if row.tie >= 0:
            row.mode = HELD if row.is_seated and not cost.is_limited else SLIDING
        elif row.is_support and gives(w.model.touches[row.touch]):
            is_pressed = purpose == PROPOSAL or cost.impulse > 0.0
            row.mode = EXPLICIT if is_pressed else OFF
        elif row.is_support and w.model.touches[row.touch].stiffness > 0.0:
            row.mode = SLIDING if cost.impulse > 0.0 else OFF
        elif row.is_support:
            is_down = row.is_seated or w.model.is_implicit or purpose == PROPOSAL
            is_down = is_down or midway_gap(w, row, h) <= 0.5 * SLOW * h
            row.mode = HELD if is_down and cost.impulse > 0.0 else OFF
        elif row.on_joints:
            if row.forward + row.backward > 0.0:
                _adopt_limit(w, row, cost, cost)
        elif row.normal < 0 or w.model.rows[row.normal].mode != OFF:
            if row.is_tyre:
                row.mode = EXPLICIT
            else:
                _adopt_limit(w, row, cost, p.costs[k + cost.mate])
    w.factors.are_current = False


@kernel
def _adopt_limit(w: Work, row: Row, cost: Cost, mate: Cost) -> None:
    """Rows that disagree by a hair are within their limits, and slide all the same."""
    pair = abs(cost.mate)
    speed = math.sqrt(cost.slip**2 + pair * mate.slip**2)
    size = math.sqrt(cost.impulse**2 + pair * mate.impulse**2)
    if not cost.is_limited and row.stiffness > 0.0:
        row.mode = SOFT
    elif not cost.is_limited and (w.model.is_implicit or speed * lever_of(w, row) <= STUCK):
        row.mode = HELD
    else:
        row.mode = SLIDING
        row.direction = cost.impulse / size if size > 0.0 else -cost.slip / max(speed, 1e-300)
