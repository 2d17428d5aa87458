"""Accelerations and multipliers for given modes: M v' = f + tau + A^T force, slip' = 0."""

from ...compiled.compiler import kernel
from ...compiled.linalg import (
    add_scaled,
    copy,
    factorise,
    inner,
    multiply_columns,
    put_scaled,
    solve_factored,
    unwhiten,
    whiten,
    whiten_columns,
)
from ...compiled.memory import Span
from ...structs import EXPLICIT, HELD, SLIDING, SOFT, Row
from ...work import SINGULAR_MASS, Work
from ..rows.friction import tyre_compliance
from ..tolerances import RELAXATION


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
                    jacobian_row = w.terms.jacobian[row.index]
                    for i in range(n):
                        add_scaled(
                            w.factors.factor[i],
                            w.model.total_mass * jacobian_row[i],
                            jacobian_row,
                            i + 1,
                        )
            # The contact that makes M regular may be yet to be added.
            for i in range(n if w.assembling else 0):
                w.factors.factor[i][i] += 1e-9 * w.model.total_mass * w.model.dofs[i].length ** 2
        lost = factorise(w.factors.factor, n, 1e-14)
        if attempt == 0:
            w.factors.massless = lost
        if lost < 0:
            return
    if w.status == 0:
        w.status, w.error_index = SINGULAR_MASS, lost


@kernel
def relax_tyres(w: Work, h: float) -> None:
    """Set the SOFT rows' relaxation times. Follows `choose_basis`."""
    n, f, jacobian_row = len(w.state.v), w.factors, w.by_dof
    if f.first_held > 0:
        factor_mass(w)
        f.are_current = False
    for i in range(f.first_held):
        row = w.model.rows[f.basis[i]]
        copy(jacobian_row, w.terms.jacobian[row.index], n)
        whiten(f.factor, jacobian_row, n)
        own_time = tyre_compliance(w, row) / (f.first_held * inner(jacobian_row, jacobian_row, n))
        row.relaxation = max(RELAXATION * h - own_time, 1e-9 * h)


@kernel
def factor_rows(w: Work) -> None:
    """Factor M, and A M^-1 A^T over the basis, unless that has been done."""
    n, f = len(w.state.v), w.factors
    if f.are_current:
        return
    for i in range(f.rank):
        jacobian_row = w.terms.jacobian[f.basis[i]]
        for k in range(n):
            f.whitened[k][i] = jacobian_row[k]
    factor_mass(w)
    whiten_columns(f.factor, f.whitened, n, f.rank)
    multiply_columns(f.gram, f.whitened, f.whitened, n, f.rank, 0)
    for i in range(f.first_held):
        row = w.model.rows[f.basis[i]]
        f.gram[i][i] += tyre_compliance(w, row) / row.relaxation
    factorise(f.gram, f.rank, 1e-15)
    f.are_current = True


@kernel
def free_force(w: Work, force: Span[float]) -> None:
    """f + tau and the rows' known forces, with the term that balances an augmented M."""
    n = len(w.state.v)
    copy(force, w.terms.forces, n)
    add_scaled(force, 1.0, w.terms.driving, n)
    for row in w.live:
        if row.mode in (SLIDING, EXPLICIT) and row.force != 0.0:
            add_scaled(force, row.force, w.terms.jacobian[row.index], n)
        elif row.ideal and w.factors.massless >= 0:
            add_scaled(force, -w.model.total_mass * row.bias, w.terms.jacobian[row.index], n)


@kernel
def own_demand(row: Row) -> float:
    """A basis row's constant term. A SOFT row obeys slip + relaxation slip' = -compliance force."""
    return row.bias + (row.slip / row.relaxation if row.mode == SOFT else 0.0)


@kernel
def _find_slip_rates(w: Work, force: Span[float]) -> None:
    """by_row := the slip rates that a whitened force gives the basis."""
    f = w.factors
    put_scaled(w.by_row, force[0], f.whitened[0], f.rank)
    for k in range(1, len(force)):
        add_scaled(w.by_row, force[k], f.whitened[k], f.rank)


@kernel
def least_change(w: Work, first: int) -> None:
    """by_dof := the least motion that changes the rows of the basis from `first` on by by_row.

    by_row becomes those rows' impulses.
    """
    n, f = len(w.state.v), w.factors
    solve_factored(f.gram, w.by_row, first, f.rank)
    for k in range(n):
        w.by_dof[k] = inner(f.whitened[k], w.by_row, f.rank)
    unwhiten(f.factor, w.by_dof, n)


@kernel
def change_velocity(w: Work) -> None:
    """Add by_dof to v. Only the slips are updated with it."""
    n, w.is_evaluated = len(w.state.v), False
    add_scaled(w.state.v, 1.0, w.by_dof, n)
    for row in w.live:
        row.slip += inner(w.terms.jacobian[row.index], w.by_dof, n)


@kernel
def mobility(w: Work, negligible: float) -> float:
    """The acceleration along the unit force by_dof, with the basis held.

    A result of up to `negligible` is only an upper bound.
    """
    n, f, force = len(w.state.v), w.factors, w.by_dof
    whiten(f.factor, force, n)
    total = inner(force, force, n)
    if total > negligible:
        _find_slip_rates(w, force)
        whiten(f.gram, w.by_row, f.rank)
        total -= inner(w.by_row, w.by_row, f.rank)
    return total


@kernel
def solve_basis(w: Work) -> None:
    """Needs `factor_rows`, and the forces of the SLIDING rows. by_row keeps the multipliers."""
    n, f, a = len(w.state.v), w.factors, w.state.acceleration
    free_force(w, a)
    whiten(f.factor, a, n)
    _find_slip_rates(w, a)
    for i in range(f.rank):
        w.by_row[i] = -w.by_row[i] - own_demand(w.model.rows[f.basis[i]])
    solve_factored(f.gram, w.by_row, 0, f.rank)
    for row in w.live:
        if row.mode == HELD or row.mode == SOFT:
            row.force = row.transfer + (0.0 if row.redundant else w.by_row[row.place])
    for k in range(n):
        a[k] += inner(f.whitened[k], w.by_row, f.rank)
    unwhiten(f.factor, a, n)
