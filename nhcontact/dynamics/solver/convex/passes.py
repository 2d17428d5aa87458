"""Solve a formulated problem, in passes that each minimise a convex cost.

Friction's limit comes from the load of the pass or the step before, as no convex cost can couple it
to the present load (Castro, Han and Masterjohn, 2023). A rigid row starts each pass with its last
impulse as a preload, which takes its compliance out: the method of multipliers. No preload outlasts
a solve, so redundant rows share their load by their stiffness, and not by their history. A tyre's
cost is refitted to its law until they agree.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, multiply
from ...compiled.vectors import hypot
from ...convex_structs import BROKEN, KINETIC, STATIC
from ...touch.tyre_calls import COMPARE, FIT, call_tyres
from ...work import Work
from ..rows.common import lever_of
from ..rows.friction import limit_friction
from ..rows.support import load_for_friction
from ..tolerances import (
    BALANCED,
    EXACT_LOADS,
    FITTED,
    HYSTERESIS,
    LAGGED_LOADS,
    LAST_PASSES,
    LIGHTEST,
    MOST_EVENTS,
    MOST_PASSES,
    MOST_WORK,
    STUCK,
)
from .newton import minimise


@kernel
def solve(w: Work, tolerance: float, is_rigid: bool) -> None:
    """`tolerance` applies to the loads. Without `is_rigid`, rows keep their compliance."""
    p, relaxation, preloads, has_moved = w.problem, 1.0, 0, True
    p.iterations, balance = 0, max(BALANCED * tolerance, 0.1 * EXACT_LOADS)
    multiply(p.matrix, p.change, p.imbalance, p.size)
    add_scaled(p.imbalance, -1.0, p.momentum, p.size)
    passes, update_weight, is_fitting = MOST_PASSES, 1.0, p.has_tyres
    for number in range(MOST_PASSES):
        if w.plan.iterations + p.iterations > MOST_WORK and not w.model.is_implicit:
            passes = min(passes, number + LAST_PASSES)
            w.plan.events = max(w.plan.events, MOST_EVENTS)
        if number == passes:
            break
        if has_moved:
            _limit_friction(w)
            if p.has_tyres:
                call_tyres(w, FIT, update_weight)
        is_converged = minimise(p, not has_moved, balance)
        miss, relaxation = _measure_loads(w, relaxation)
        # The loads' update rises gradually from the tolerance on, so that the result is continuous.
        update_weight = min(max(miss / tolerance - 1.0, 0.0), 1.0)
        if is_fitting:
            update_weight = max(update_weight, _compare_tyres(w, min(tolerance, FITTED)))
        is_near = miss <= 2.0 * max(tolerance, LAGGED_LOADS) or number >= passes - LAST_PASSES
        has_moved = (is_near and _switch_friction(w)) or update_weight > 0.0
        if is_fitting and is_rigid and (not has_moved or number == passes - 2) and _shift_tyres(w):
            is_fitting = has_moved = False
        elif not has_moved and (
            not is_rigid or preloads >= 2 or (preloads > 0 and _rigid_rows_hold(w))
        ):
            break
        _move_loads(w, update_weight * relaxation)
        if is_rigid and (is_near or preloads > 0):
            _preload(w)
            preloads += 1
    counts = w.counts[0]
    w.plan.iterations += p.iterations
    counts.newton_iterations += p.iterations
    counts.unconverged_solves += not is_converged


@kernel
def _largest_load(w: Work) -> float:
    p, heaviest = w.problem, 1e-300
    for k in range(p.count):
        heaviest = max(heaviest, p.costs[k].load)
    return heaviest


@kernel
def _limit_friction(w: Work) -> None:
    p, heaviest = w.problem, _largest_load(w)
    for k in range(p.count):
        cost = p.costs[k]
        if cost.support >= 0 and not cost.is_tyre:
            limit_friction(w, w.model.rows[cost.row], cost, p.costs[cost.support].load, heaviest)


@kernel
def _measure_loads(w: Work, relaxation: float) -> tuple[float, float]:
    """Return the largest error in friction's limits, and the relaxation factor for their update.

    At high friction the loads and the friction oscillate between passes, so the factor is Aitken's.
    """
    p, worst, total, overlap, square, last = w.problem, 0.0, 1e-300, 0.0, 0.0, -1
    for k in range(p.count):
        cost = p.costs[k]
        if cost.support > last:
            support, last = p.costs[cost.support], cost.support
            load = load_for_friction(w.model.rows[support.row], support.impulse)
            miss, total = load - support.load, total + max(load, support.load)
            overlap += support.miss * (support.miss - miss)
            square += (support.miss - miss) ** 2
            support.miss = miss
    last = -1
    for k in range(p.count):
        cost, scale = p.costs[k], total
        if cost.support > last:
            support, last, row = p.costs[cost.support], cost.support, w.model.rows[cost.row]
            if w.model.touches[row.touch].is_collision:  # The load may be that of a light body.
                scale = min(4.0 * (support.load + abs(support.miss)) + LIGHTEST * total, total)
            worst = max(worst, abs(support.miss) * min(max(row.forward, 1.0), 10.0) / scale)
    if overlap > 0.0:
        relaxation = min(max(relaxation * overlap / square, 0.05), 2.0)
    return worst, relaxation


@kernel
def _compare_tyres(w: Work, tolerance: float) -> float:
    """Return the weight, from 0 to 1, with which the tyres' fits are to follow their slips."""
    p, worst, total = w.problem, 0.0, 1e-300
    call_tyres(w, COMPARE, 0.0)
    for k in range(p.count):
        cost, row = p.costs[k], w.model.rows[p.costs[k].row]
        if cost.is_tyre:
            worst = max(worst, abs(cost.miss) / lever_of(w, row))
        total += abs(cost.impulse) if row.is_support or (cost.is_tyre and row.is_linear) else 0.0
    return min(max(worst / (total * tolerance) - 1.0, 0.0), 1.0)


@kernel
def _move_loads(w: Work, relaxation: float) -> None:
    p = w.problem
    for k in range(p.count):
        cost = p.costs[k]
        cost.load = max(cost.load + relaxation * cost.miss, 0.0)


@kernel
def _switch_friction(w: Work) -> bool:
    """A slip that has passed through zero gets static friction, and loses it if that fails."""
    p, switched = w.problem, False
    for k in range(p.count):
        cost = p.costs[k]
        row, mate = w.model.rows[cost.row], p.costs[k + cost.mate]
        if cost.support < 0 or row.stiction == 1.0 or not cost.is_limited:
            continue
        if cost.friction == KINETIC:
            if cost.impulse * row.slip + mate.impulse * w.model.rows[mate.row].slip > 0.0:
                cost.friction, switched = STATIC, True
        elif cost.friction == STATIC and hypot(cost.slip, mate.slip) * cost.stiffness > (
            10.0 * max(cost.upper, -cost.lower)
        ):
            cost.friction, switched = BROKEN, True
    return switched


@kernel
def _rigid_rows_hold(w: Work) -> bool:
    p = w.problem
    for k in range(p.count):
        cost = p.costs[k]
        holds = cost.is_rigid and not cost.is_limited
        if holds and abs(cost.slip) * lever_of(w, w.model.rows[cost.row]) > 0.5 * STUCK:
            return False
    return True


@kernel
def _shift_tyres(w: Work) -> bool:
    """Preload the tyres that are at rest, once they are fitted. Return whether there are any."""
    p, found = w.problem, False
    for k in range(p.count):
        cost = p.costs[k]
        if cost.is_tyre and cost.most_shift > 0.0:
            cost.shift, found = min(max(cost.slip, -cost.most_shift), cost.most_shift), True
    return found


@kernel
def _preload(w: Work) -> None:
    p, heaviest = w.problem, _largest_load(w)
    for k in range(p.count):
        cost = p.costs[k]
        if cost.is_tyre:
            continue
        cost.preload = cost.impulse if cost.is_rigid else 0.0
        if cost.is_limited:
            is_support = w.model.rows[cost.row].is_support
            cost.preload += HYSTERESIS * (-heaviest if is_support else cost.preload)
