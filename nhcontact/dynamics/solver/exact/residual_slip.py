"""Wheels that disagree slightly, as a URDF's rounded angles make them, still grip.

Their rows count as redundant, so a residual slip is left that no motion can remove. They share it
by least squares, as stiff tyres would, and exert no opposing forces for it.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, solve_factored
from ...structs import HELD, Row
from ...work import Work
from ..tolerances import RESIDUAL_SLIP, ROUNDED, STUCK
from .loads import factor_basis_stiffness, fill_relative_stiffness

RIGID = 1e12  # multiplies the relative stiffness of a row that takes no residual slip


@kernel
def can_keep_slip(w: Work, row: Row) -> bool:
    is_grip = (
        row.is_linear and not (row.is_support or row.ideal or row.is_tyre) and row.stiffness == 0.0
    )
    return is_grip and not w.model.touches[row.touch].is_collision


@kernel
def allowed_residual_slip(w: Work, row: Row) -> float:
    return STUCK + (
        RESIDUAL_SLIP * w.model.touches[row.touch].speed if can_keep_slip(w, row) else 0.0
    )


@kernel
def measure_residual_slip(w: Work) -> None:
    """Find the largest residual slip. Needs `choose_basis`."""
    w.factors.residual_slip = 0.0
    for row in w.live:
        if row.redundant and can_keep_slip(w, row):
            w.factors.residual_slip = max(w.factors.residual_slip, abs(row.residual_slip))


@kernel
def share_residual_slip(w: Work) -> None:
    """by_row := the slips that the rows of the basis are to keep."""
    f, disagrees = w.factors, False
    for i in range(f.rank):
        w.by_row[i] = 0.0
    for row in w.live:
        disagrees |= row.mode == HELD and can_keep_slip(w, row) and abs(row.slip) > ROUNDED
    if not disagrees or f.redundancy == 0:
        return
    fill_relative_stiffness(w)
    for row in w.live:
        if row.mode == HELD and not (can_keep_slip(w, row) or row.redundant):
            row.relative_stiffness *= RIGID
    factor_basis_stiffness(w)
    for row in w.live:
        if row.redundant and can_keep_slip(w, row):
            residual_slip = row.slip  # The slip has changed since the basis was chosen.
            for i in range(f.rank):
                residual_slip -= f.shares[row.index][i] * w.model.rows[f.basis[i]].slip
            add_scaled(
                w.by_row, -row.relative_stiffness * residual_slip, f.shares[row.index], f.rank
            )
    solve_factored(f.basis_stiffness, w.by_row, 0, f.rank)
