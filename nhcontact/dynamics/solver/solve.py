"""Accelerations and multipliers for given modes: M v' = f + tau + A^T force, slip' = target."""

import math

from ...model.kinds import MOTOR
from ..compiled.compiler import kernel
from ..compiled.linalg import (
    add_scaled,
    cholesky,
    cholesky_solve,
    clear,
    copy,
    factor_tree,
    inner,
    unwhiten,
    whiten,
)
from ..compiled.memory import Span
from ..structs import SINGULAR_MASS, SLIDING, SOFT, Row, Work

# Linear slip divides by the speed. Below this one, in m/s, the tyre is as good as rigid.
LEAST_SPEED = 1e-6


@kernel
def factor_mass(w: Work) -> None:
    """Factor M. If it is singular, factor M + m A^T A, which acts the same on the ideal rows."""
    n = len(w.state.v)
    for attempt in range(2):
        for i in range(n):
            copy(w.factor[i], w.mass[i], i + 1)
        if attempt == 1:
            for row in w.live:
                if row.ideal:
                    line = w.jacobian[row.index]
                    for i in range(n):
                        add_scaled(w.factor[i], w.model.total_mass * line[i], line, i + 1)
            # The contact that makes M regular may be yet to be added.
            for i in range(n if w.assembling else 0):
                w.factor[i][i] += 1e-9 * w.model.total_mass * w.model.dofs[i].length ** 2
        lost = factor_tree(w.factor, w.mass, n)
        if attempt == 0:
            w.massless = lost
        if lost < 0:
            return
    if w.status == 0:
        w.status, w.culprit = SINGULAR_MASS, lost


@kernel
def whiten_row(w: Work, i: int) -> Span[float]:
    line = w.whitened[i]
    copy(line, w.jacobian[i], len(line))
    whiten(w.factor, line, len(line))
    return line


@kernel
def compliance(w: Work, row: Row) -> float:
    """Slip per unit of force."""
    return max(w.model.touches[row.touch].speed, LEAST_SPEED) / row.stiffness


@kernel
def factor_rows(w: Work) -> None:
    """Factor M, and A M^-1 A^T over the basis."""
    factor_mass(w)
    n = len(w.state.v)
    for i in range(w.rank):
        row = w.model.rows[w.basis[i]]
        line = whiten_row(w, row.index)
        for j in range(i + 1):
            w.gram[i][j] = inner(line, w.whitened[w.basis[j]], n)
        if row.mode == SOFT:
            w.gram[i][i] += compliance(w, row) / row.target
    cholesky(w.gram, w.rank)
    w.factored, w.has_gradients = True, False


@kernel
def free_force(w: Work, force: Span[float]) -> None:
    """f + tau, with the term that balances an augmented M."""
    n = len(w.state.v)
    for i in range(n):
        force[i] = w.forces[i] + w.driving[i]
    if w.massless >= 0:
        for row in w.live:
            if row.ideal:
                add_scaled(force, -w.model.total_mass * row.bias, w.jacobian[row.index], n)


@kernel
def least_change(w: Work, count: int) -> None:
    """by_dof := the least motion that changes the first rows of the basis by by_row.

    by_row becomes their impulses.
    """
    n = len(w.state.v)
    cholesky_solve(w.gram, w.by_row, count)
    clear(w.by_dof)
    for i in range(count):
        add_scaled(w.by_dof, w.by_row[i], w.whitened[w.basis[i]], n)
    unwhiten(w.factor, w.by_dof, n)


@kernel
def mobility(w: Work, harmless: float) -> float:
    """The acceleration along the unit force by_dof while the basis holds, or a harmless bound."""
    n, force = len(w.state.v), w.by_dof
    whiten(w.factor, force, n)
    total = inner(force, force, n)
    if total > harmless:
        for i in range(w.rank):
            line = w.gram[i]
            w.by_row[i] = (
                inner(w.whitened[w.basis[i]], force, n) - inner(line, w.by_row, i)
            ) * line[i]
        total -= inner(w.by_row, w.by_row, w.rank)
    return total


@kernel
def solve_basis(w: Work) -> None:
    """Needs `factor_rows`. The rows outside the basis keep their forces."""
    n, a, multipliers = len(w.state.v), w.acceleration, w.by_row
    free_force(w, a)
    for row in w.live:
        if row.mode >= SLIDING or (row.redundant and not row.ideal):
            add_scaled(a, row.force, w.jacobian[row.index], n)
        elif row.redundant:
            row.force = 0.0
    whiten(w.factor, a, n)

    for i in range(w.rank):
        row = w.model.rows[w.basis[i]]
        # A SOFT row obeys slip + target slip' = -compliance force.
        rate = -row.slip / row.target if row.mode == SOFT else row.target
        multipliers[i] = rate - row.bias - inner(w.whitened[row.index], a, n)
    cholesky_solve(w.gram, multipliers, w.rank)
    for i in range(w.rank):
        w.model.rows[w.basis[i]].force = multipliers[i]
        add_scaled(a, multipliers[i], w.whitened[w.basis[i]], n)
    unwhiten(w.factor, a, n)


@kernel
def is_dry(row: Row) -> bool:
    """Of a row at its limit: whether that is Coulomb friction."""
    return row.kind < MOTOR and row.stiffness == 0.0


@kernel
def slip_rate(w: Work, row: Row) -> float:
    return row.bias + inner(w.jacobian[row.index], w.acceleration, len(w.state.v))


@kernel
def slip_speed(w: Work, row: Row) -> float:
    other = w.model.rows[row.partner].slip if row.partner >= 0 else 0.0
    return math.sqrt(row.slip * row.slip + other * other)
