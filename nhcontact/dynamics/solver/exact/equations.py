"""Accelerations and multipliers for given modes: M v' = f + tau + A^T force, slip' = 0."""

from ...compiled.compiler import kernel
from ...compiled.linalg import (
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
from ...compiled.memory import Span
from ...structs import SLIDING, SOFT
from ...work import SINGULAR_MASS, Work
from ..rows.friction import tyre_compliance

# RK4 damps most at a rate of 1.6 / h. Stiff tyres relax no faster than that.
RELAXATION = 0.6


@kernel
def factor_mass(w: Work) -> None:
    """Factor M. If it is singular, factor M + m A^T A, which acts the same on the ideal rows."""
    n = len(w.state.v)
    for attempt in range(2):
        for i in range(n):
            copy(w.factors.factor[i], w.terms.mass[i], i + 1)
        if attempt == 1:
            for row in w.live:
                if row.ideal:
                    line = w.terms.jacobian[row.index]
                    for i in range(n):
                        add_scaled(w.factors.factor[i], w.model.total_mass * line[i], line, i + 1)
            # The contact that makes M regular may be yet to be added.
            for i in range(n if w.assembling else 0):
                w.factors.factor[i][i] += 1e-9 * w.model.total_mass * w.model.dofs[i].length ** 2
        lost = factor_tree(w.factors.factor, w.terms.mass, n)
        if attempt == 0:
            w.factors.massless = lost
        if lost < 0:
            return
    if w.status == 0:
        w.status, w.culprit = SINGULAR_MASS, lost


@kernel
def whiten_row(w: Work, i: int) -> Span[float]:
    line = w.factors.whitened[i]
    copy(line, w.terms.jacobian[i], len(line))
    whiten(w.factors.factor, line, len(line))
    return line


@kernel
def relax_tyres(w: Work, h: float) -> None:
    """Follows `choose_basis`."""
    f = w.factors
    if f.rank == f.held_rank:
        return
    factor_mass(w)
    for i in range(f.held_rank, f.rank):
        row, line = w.model.rows[f.basis[i]], whiten_row(w, f.basis[i])
        own_time = tyre_compliance(w, row) / ((f.rank - f.held_rank) * inner(line, line, len(line)))
        row.relaxation = max(RELAXATION * h - own_time, 1e-9 * h)
    f.are_current = False


@kernel
def factor_rows(w: Work) -> None:
    """Factor M, and A M^-1 A^T over the basis."""
    factor_mass(w)
    n = len(w.state.v)
    for i in range(w.factors.rank):
        row = w.model.rows[w.factors.basis[i]]
        line = whiten_row(w, row.index)
        for j in range(i + 1):
            w.factors.gram[i][j] = inner(line, w.factors.whitened[w.factors.basis[j]], n)
        if row.mode == SOFT:
            w.factors.gram[i][i] += tyre_compliance(w, row) / row.relaxation
    cholesky(w.factors.gram, w.factors.rank)
    w.factors.are_current, w.factors.has_shares = True, False


@kernel
def free_force(w: Work, force: Span[float]) -> None:
    """f + tau, with the term that balances an augmented M."""
    n = len(w.state.v)
    for i in range(n):
        force[i] = w.terms.forces[i] + w.terms.driving[i]
    if w.factors.massless >= 0:
        for row in w.live:
            if row.ideal:
                add_scaled(force, -w.model.total_mass * row.bias, w.terms.jacobian[row.index], n)


@kernel
def least_change(w: Work, count: int) -> None:
    """by_dof := the least motion that changes the first rows of the basis by by_row.

    by_row becomes their impulses.
    """
    n = len(w.state.v)
    cholesky_solve(w.factors.gram, w.by_row, count)
    clear(w.by_dof)
    for i in range(count):
        add_scaled(w.by_dof, w.by_row[i], w.factors.whitened[w.factors.basis[i]], n)
    unwhiten(w.factors.factor, w.by_dof, n)


@kernel
def mobility(w: Work, harmless: float) -> float:
    """The acceleration along the unit force by_dof while the basis holds, or a harmless bound."""
    n, force = len(w.state.v), w.by_dof
    whiten(w.factors.factor, force, n)
    total = inner(force, force, n)
    if total > harmless:
        for i in range(w.factors.rank):
            line = w.factors.gram[i]
            w.by_row[i] = (
                inner(w.factors.whitened[w.factors.basis[i]], force, n) - inner(line, w.by_row, i)
            ) * line[i]
        total -= inner(w.by_row, w.by_row, w.factors.rank)
    return total


@kernel
def find_multipliers(w: Work, force: Span[float], is_whole: bool) -> None:
    """by_row := the basis' answer to a force, which is whitened; or without its own terms."""
    n, f = len(w.state.v), w.factors
    whiten(f.factor, force, n)
    for i in range(f.rank):
        row = w.model.rows[f.basis[i]]
        # A SOFT row obeys slip + relaxation slip' = -compliance force.
        own = row.bias + (row.slip / row.relaxation if row.mode == SOFT else 0.0)
        w.by_row[i] = -inner(f.whitened[row.index], force, n) - (own if is_whole else 0.0)
    cholesky_solve(f.gram, w.by_row, f.rank)


@kernel
def solve_basis(w: Work) -> None:
    """Needs `factor_rows`, and the forces of the SLIDING rows. by_row keeps the multipliers."""
    n, f, a = len(w.state.v), w.factors, w.state.acceleration
    free_force(w, a)
    for row in w.live:
        if row.mode == SLIDING:
            add_scaled(a, row.force, w.terms.jacobian[row.index], n)
        elif row.redundant:
            row.force = row.transfer
    find_multipliers(w, a, True)
    for i in range(f.rank):
        row = w.model.rows[f.basis[i]]
        row.force = w.by_row[i] + row.transfer
        add_scaled(a, w.by_row[i], f.whitened[row.index], n)
    unwhiten(f.factor, a, n)
