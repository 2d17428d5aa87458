"""Newton's method for a `Problem`. The cost is strictly convex, so its minimum is unique.

The gradient is A x - b - J^T impulses, and the Hessian A + J^T slopes J. Slips are carried along
and not computed anew, so a stiff row's is accurate to its own small size.
"""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import (
    add_scaled,
    copy,
    factorise,
    inner,
    multiply,
    multiply_columns,
    put_scaled,
    solve_factored,
)
from ...convex_structs import Problem
from ..tolerances import MOST_ITERATIONS, SETTLING
from .impulses import respond, respond_as_tyre, unclamped_impulse
from .line_search import search_line


@kernel
def minimise(p: Problem, has_factor: bool, tolerance: float) -> bool:
    """Start from `change`, with its `imbalance` and slips. Return whether it converged."""
    _guess(p)
    is_converged, last = False, math.inf
    for iteration in range(MOST_ITERATIONS):
        residual, size = _fill_gradient(p)
        is_converged = iteration > 0 and residual <= tolerance * size
        if is_converged or not residual < math.inf:
            break
        p.iterations += 1
        if not ((has_factor and residual <= SETTLING * last) or (has_factor and iteration == 0)):
            if iteration > 1:
                _damp_oscillations(p)
            if not _factor_hessian(p):
                break
        _find_descent(p)
        if iteration == 0:
            along, has_factor = 1.0, not respond(p, 1.0)[2]
        else:
            along, has_factor = search_line(p)
        add_scaled(p.change, along, p.descent, p.size)
        add_scaled(p.imbalance, along, p.imbalance_rate, p.size)
        for k in range(p.count):
            p.costs[k].slip += along * p.costs[k].rate
        last = residual
    return is_converged


@kernel
def _guess(p: Problem) -> None:
    """In the first Newton step, the rows that are expected to hold have no limits."""
    for k in range(p.count):
        cost = p.costs[k]
        cost.rate, cost.is_expected = 0.0, not (cost.is_limited or cost.is_tyre)
    respond(p, 0.0)
    for k in range(p.count):
        cost = p.costs[k]
        if cost.is_expected:
            cost.impulse = unclamped_impulse(cost, 0.0)
            cost.slope = cost.stiffness
            cost.cross_slope = 0.0
            cost.is_limited = False


@kernel
def _fill_gradient(p: Problem) -> tuple[float, float]:
    """Return the gradient's size and that of its terms, as impulses."""
    residual, size = 0.0, 0.0
    copy(p.gradient, p.imbalance, p.size)
    for k in range(p.count):
        cost = p.costs[k]
        if cost.impulse != 0.0:
            add_scaled(p.gradient, -cost.impulse, p.cost_jacobian[k], p.size)
            size = max(size, abs(cost.impulse))
    for i in range(p.size):
        residual += abs(p.gradient[i]) * p.inverse_levers[i]
        size = max(size, (abs(p.momentum[i]) + abs(p.imbalance[i])) * p.inverse_levers[i])
    return residual, size


@kernel
def _damp_oscillations(p: Problem) -> None:
    """A slip that is about to stop oscillates between iterations, as its cost is linear along it.

    So it gets a slope in proportion to how far its impulse has turned from the forecast. This is
    the primal-dual Newton method of Chan, Golub and Mulet (1999).
    """
    for k in range(p.count):
        a = p.costs[k]
        if a.is_tyre:
            if a.mate >= 0:
                b = p.costs[k + a.mate]
                x, y = a.impulse - a.preload, b.impulse - b.preload
                kept = x * (a.forecast - a.preload) + y * (b.forecast - b.preload)
                respond_as_tyre(a, b, 0.0, min(max(kept / (x * x + y * y + 1e-300), 0.0), 1.0))
        elif a.mate == 0 and a.is_limited and 0.0 < a.upper - a.lower < math.inf:
            middle = 0.5 * (a.upper + a.lower)
            turn = min(max((a.impulse - a.forecast) / (a.impulse - middle), 0.0), 1.0)
            a.slope = (
                turn * a.stiffness * (a.impulse - middle) / (unclamped_impulse(a, 0.0) - middle)
            )
        elif a.mate > 0 and a.is_limited and a.upper > 0.0:
            b = p.costs[k + 1]
            x, y = a.impulse / a.upper, b.impulse / a.upper
            size = max(math.sqrt(a.forecast**2 + b.forecast**2), a.upper)
            extra = (a.slope + b.slope) * min(1.0 - (x * a.forecast + y * b.forecast) / size, 1.0)
            a.slope, b.slope = a.slope + extra * x * x, b.slope + extra * y * y
            a.cross_slope = b.cross_slope = a.cross_slope + extra * x * y


@kernel
def _factor_hessian(p: Problem) -> bool:
    n, hessian = p.size, p.hessian
    for k in range(p.count):
        cost = p.costs[k]
        put_scaled(p.weighted_jacobian[k], cost.slope, p.cost_jacobian[k], n)
        if cost.mate != 0 and cost.cross_slope != 0.0:
            add_scaled(p.weighted_jacobian[k], cost.cross_slope, p.cost_jacobian[k + cost.mate], n)
    multiply_columns(hessian, p.weighted_jacobian, p.cost_jacobian, p.count, n, 0)
    for i in range(n):
        add_scaled(hessian[i], 1.0, p.matrix[i], i + 1)
    for i in range(n):
        # A light link's pivot must not be lost in a stiff row's rounding error.
        hessian[i][i] *= 1.0 + 1e-14
    return factorise(hessian, n, 0.0) < 0


@kernel
def _find_descent(p: Problem) -> None:
    n = p.size
    put_scaled(p.descent, -1.0, p.gradient, n)
    solve_factored(p.hessian, p.descent, 0, n)
    multiply(p.matrix, p.descent, p.imbalance_rate, n)
    for k in range(p.count):
        cost = p.costs[k]
        cost.rate = inner(p.cost_jacobian[k], p.descent, n)
        cost.forecast = cost.impulse - cost.slope * cost.rate
        if cost.mate < 0:
            mate = p.costs[k - 1]
            cost.forecast -= cost.cross_slope * mate.rate
            mate.forecast -= mate.cross_slope * cost.rate
