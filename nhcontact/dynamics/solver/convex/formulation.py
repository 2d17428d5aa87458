"""From a system's rows to a convex problem, and from its solution back to their modes."""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, clear, copy, put_scaled
from ...compiled.vectors import norm
from ...convex_structs import IMPACT, PROPOSAL, STEP, Cost
from ...structs import EXPLICIT, HELD, OFF, SLIDING, SOFT, Row
from ...work import Work
from ..exact.rank import is_equality, make_dependent, rank_rows
from ..exact.residual_slip import allowed_residual_slip, can_keep_slip
from ..rows.common import bias_over, lever_of, relative_stiffness_of, slip_speed, switch_off
from ..rows.friction import formulate_friction
from ..rows.joints import formulate_joints
from ..rows.normal_spring import is_compliant
from ..rows.support import any_bounces, formulate_support, load_for_friction, midway_gap
from ..rows.ties import formulate_tie
from ..rows.tyres import formulate_tyre
from ..tolerances import COMPLIANCE, SLOP, SLOW, STUCK


@kernel
def formulate_motion(w: Work, h: float) -> None:
    """M (the change of v) = h (f + tau), with a first guess of no change."""
    p = w.problem
    for i in range(p.size):
        copy(p.matrix[i], w.terms.mass[i], p.size)
    put_scaled(p.momentum, h, w.terms.forces, p.size)
    add_scaled(p.momentum, h, w.terms.driving, p.size)
    clear(p.change)
    p.has_tyres = False


@kernel
def formulate_rows(w: Work, h: float, purpose: int) -> None:
    """Follows `formulate_motion`. The rows' slips must be those at the first guess."""
    p, support = w.problem, -1
    bounces = purpose == IMPACT and any_bounces(w)
    lead = h if purpose == PROPOSAL else 0.5 * h if purpose == STEP else 0.0
    p.count, p.span, p.purpose = 0, h, purpose
    for row in w.live:
        row.redundant, row.cost = False, -1
        if row.touch >= 0 and not w.model.touches[row.touch].defined:
            continue
        cost = p.costs[p.count]
        formulate_equality(w, row, cost, lead)
        if row.is_support:
            cost.load = 0.0 if purpose == IMPACT else load_for_friction(row, h * row.warm_force)
            takes_part = formulate_support(w, row, cost, h, purpose)
            support = p.count if takes_part else -1
        elif row.tie >= 0:
            takes_part = formulate_tie(w, row, cost, h, purpose)
        elif row.ideal:
            cost.slip -= row.slip if purpose == PROPOSAL else 0.0
            takes_part = True
        elif row.on_joints:
            takes_part = formulate_joints(w, row, cost, h, purpose, bounces)
        else:
            cost.support = support if row.normal >= 0 else -1
            takes_part = (row.normal < 0 or support >= 0) and (
                formulate_tyre(w, row, cost, lead)
                if row.is_tyre
                else formulate_friction(w, row, cost, h, purpose)
            )
        if takes_part:
            row.cost = p.count
            copy(p.cost_jacobian[p.count], w.terms.jacobian[row.index], p.size)
            p.count += 1
    _make_rows_dependent(w)
    if purpose != IMPACT and w.state.last_step == 0.0:
        _guess_loads(w, h)


@kernel
def _make_rows_dependent(w: Work) -> None:
    """Among the rows that may hold, make those that are nearly dependent exactly dependent.

    Tiny disagreements would otherwise give large opposing forces: four wheels would stand on three,
    gripping wheels would scrub, and ideal ones would lock. The implicit method relies on its
    compliance instead.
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
                can_keep_slip(w, row) and slip_speed(w, row) <= allowed_residual_slip(w, row) + SLOW
            )
        row.residual_slip, found = cost.slip, found or row.redundant
    if not found:
        return
    rank_rows(w)
    w.factors.are_current = False
    for k in range(p.count):
        cost = p.costs[k]
        row = w.model.rows[cost.row]
        if row.redundant and (row.ideal or row.is_holonomic or _fits(w, row)):
            make_dependent(w, row, p.cost_jacobian[k])
            cost.slip -= row.residual_slip / row.scale


@kernel
def _fits(w: Work, row: Row) -> bool:
    """Whether the residual slip is small. Estimated motors disagree by Bullet's solver residual."""
    if row.on_joints:
        return abs(row.residual_slip) <= (STUCK if row.strict else SLOW)
    return abs(row.residual_slip) <= allowed_residual_slip(w, row)


@kernel
def has_ideal_rows(w: Work) -> bool:
    found = False
    for row in w.live:
        found |= is_equality(row)
    return found


@kernel
def formulate_equality(w: Work, row: Row, cost: Cost, lead: float) -> None:
    cost.row, cost.mate, cost.support, cost.slip = (
        row.index,
        0,
        -1,
        row.slip + lead * bias_over(w, row, 2.0 * lead),
    )
    cost.stiffness = relative_stiffness_of(w, row, 1.0) * w.model.total_mass / COMPLIANCE
    cost.preload, cost.lower, cost.upper = 0.0, -math.inf, math.inf
    cost.is_limited, cost.is_rigid, cost.load, cost.miss = False, True, 0.0, 0.0
    cost.is_tyre = False


@kernel
def _guess_loads(w: Work, h: float) -> None:
    """With no last step, the supports that are on the ground share the weight."""
    p, total = w.problem, 0.0
    for k in range(p.count):
        total += p.costs[k].load
    if total > 0.0:
        return
    for k in range(p.count):
        row = w.model.rows[p.costs[k].row]
        if row.is_support:
            touch = w.model.touches[row.touch]
            p.costs[k].load = min(max(2.0 - touch.gap / (SLOP * touch.size), 0.0), 1.0)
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
        elif row.is_support and is_compliant(w.model.touches[row.touch]):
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
    """Set a limited row's mode. Rows that disagree slightly slide even within their limits."""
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
