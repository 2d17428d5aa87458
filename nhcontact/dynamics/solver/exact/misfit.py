"""Wheels that disagree by a hair, as a URDF's rounded angles make them, still grip.

Their rows count as redundant, so some slip is left that no motion can take out: the misfit. They
share it by least squares, as stiff tyres would, and do not fight over it.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, solve_factored
from ...structs import HELD, Row
from ...work import Work
from ..tolerances import MISFIT, ROUNDED, STUCK
from .loads import factor_firmness, weigh_rows

RIGID = 1e12  # the firmness of a row that takes no part of it, over its usual one


@kernel
def may_misfit(w: Work, row: Row) -> bool:
    is_grip = (
        row.is_linear and not (row.is_support or row.ideal or row.is_tyre) and row.stiffness == 0.0
    )
    return is_grip and not w.model.touches[row.touch].is_collision


@kernel
def allowed_misfit(w: Work, row: Row) -> float:
    return STUCK + (MISFIT * w.model.touches[row.touch].speed if may_misfit(w, row) else 0.0)


@kernel
def measure_misfit(w: Work) -> None:
    """Needs `choose_basis`."""
    w.factors.misfit = 0.0
    for row in w.live:
        if row.redundant and may_misfit(w, row):
            w.factors.misfit = max(w.factors.misfit, abs(row.misfit))


@kernel
def share_misfit(w: Work) -> None:
    """by_row := the slips that the rows of the basis are to keep."""
    f, disagrees = w.factors, False
    for i in range(f.rank):
        w.by_row[i] = 0.0
    for row in w.live:
        disagrees |= row.mode == HELD and may_misfit(w, row) and abs(row.slip) > ROUNDED
    if not disagrees or f.redundancy == 0:
        return
    weigh_rows(w)
    for row in w.live:
        if row.mode == HELD and not (may_misfit(w, row) or row.redundant):
            row.firmness *= RIGID
    factor_firmness(w)
    for row in w.live:
        if row.redundant and may_misfit(w, row):
            misfit = row.slip  # It has changed since the basis was chosen.
            for i in range(f.rank):
                misfit -= f.shares[row.index][i] * w.model.rows[f.basis[i]].slip
            add_scaled(w.by_row, -row.firmness * misfit, f.shares[row.index], f.rank)
    solve_factored(f.joint_firmness, w.by_row, 0, f.rank)
