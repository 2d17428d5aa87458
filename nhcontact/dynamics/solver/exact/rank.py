"""Which HELD rows are independent.

The rule is geometric, so that light links do not look like redundancy: with each dof's rate scaled
to a speed, a row is redundant if it lies within REDUNDANCY of the span of the others. A redundant
row can therefore slip by that fraction of the system's speed. The choice holds for a whole
sub-step.
"""

import math

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, clear, inner, multiply_entries, put_scaled
from ...compiled.memory import Picks, Span, resized
from ...structs import HELD, SOFT, Row
from ...work import Work
from ..rows.common import lever_of
from ..tolerances import LANDED, REDUNDANCY, ROUNDED

# Taking the first row that is nearly the best keeps the choice steady among equals.
NEARLY_BEST = 0.1
TIE, SUPPORT, IDEAL, DRIVEN, FRICTION = range(5)


@kernel
def is_equality(row: Row) -> bool:
    """Whether a row is ideal, or belongs to a tie that holds."""
    return row.ideal or (row.tie >= 0 and row.mode == HELD)


@kernel
def choose_basis(w: Work, is_ideal: bool) -> None:
    """Choose among the HELD rows, or only the equalities if `is_ideal`, and the sunk supports."""
    f = w.factors
    former_rank, f.rank, f.redundancy = f.rank, 0, 0
    for row in w.live:
        row.redundant = is_equality(row) if is_ideal else row.mode == HELD
        row.residual_slip = row.slip
        row.redundant |= row.sunk
        row.transfer = 0.0
        if row.mode == SOFT and not is_ideal:
            _append(w, row)
    f.first_held = f.first_support = f.rank
    rank_rows(w)
    for k in range(len(f.pivots) - 1, -1, -1):
        _append(w, f.pivots[k])
        f.first_support += not f.pivots[k].is_holonomic
    f.are_current &= f.rank == former_rank
    for row in w.live:
        if row.redundant:
            f.redundancy += 1
            _find_shares(w, row)


@kernel
def _append(w: Work, row: Row) -> None:
    f = w.factors
    f.are_current &= f.basis[f.rank] == row.index
    f.basis[f.rank], row.place = row.index, f.rank
    f.rank += 1


@kernel
def rank_rows(w: Work) -> None:
    """Gram-Schmidt with pivoting on the rows that are marked redundant, one class after another.

    A row that stays redundant keeps the parts of its direction and slip that no other row explains.
    """
    n, f, count, rank = len(w.state.v), w.factors, 0, 0
    pivots, candidates = resized(f.pivots, len(w.model.rows)), f.candidates
    for row in w.live:
        if row.redundant:
            row.remainder = _fill_direction(w, row)
            clear(f.overlaps[row.index])
            candidates[count] = row
            count += row.remainder > REDUNDANCY * REDUNDANCY

    while count > 0 and rank < n:
        pivot = pivots[rank] = _next_pivot(w, resized(candidates, count))
        direction = f.directions[pivot.index]
        inverse = 1.0 / pivot.remainder
        pivot.redundant = False
        open_rows, count = resized(candidates, count), 0
        for row in open_rows:
            if not row.redundant:
                continue
            overlap = inverse * inner(f.directions[row.index], direction, n)
            if overlap != 0.0:
                add_scaled(f.directions[row.index], -overlap, direction, n)
                f.overlaps[row.index][rank] = overlap
                row.remainder -= overlap * overlap * pivot.remainder
                row.residual_slip -= overlap * pivot.residual_slip
            candidates[count] = row
            count += row.remainder > REDUNDANCY * REDUNDANCY
        rank += 1
    f.pivots = resized(pivots, rank)


@kernel
def _find_shares(w: Work, row: Row) -> None:
    """Write a redundant row as a combination of the basis."""
    f = w.factors
    shares, overlaps = f.shares[row.index], f.overlaps[row.index]
    n, left = len(w.state.v), f.directions[row.index]
    for i in range(f.first_held):
        shares[i] = 0.0
    # `rank_rows` stopped reducing this row once it came near enough to the first pivots' span.
    for k in range(len(f.pivots) if inner(left, left, n) > ROUNDED * ROUNDED else 0):
        pivot = f.pivots[k]
        overlaps[k] += inner(left, f.directions[pivot.index], n) / pivot.remainder
    for k in range(len(f.pivots) - 1, -1, -1):
        pivot = f.pivots[k]
        shares[pivot.place] = overlaps[k] * pivot.scale / row.scale
        if overlaps[k] != 0.0:
            add_scaled(overlaps, -overlaps[k], f.overlaps[pivot.index], k)


@kernel
def make_dependent(w: Work, row: Row, jacobian_row: Span[float]) -> None:
    """Make a copy of a redundant row's Jacobian exactly dependent on the other rows."""
    for dof in w.model.dofs:
        jacobian_row[dof.index] -= (
            w.factors.directions[row.index][dof.index] * dof.length / row.scale
        )


@kernel
def _fill_direction(w: Work, row: Row) -> float:
    """Write the row free of units, and return its squared length."""
    n, direction = len(w.state.v), w.factors.directions[row.index]
    multiply_entries(direction, w.terms.jacobian[row.index], w.problem.inverse_levers, n)
    square = inner(direction, direction, n)
    row.scale = 1.0 / math.sqrt(square) if row.on_joints else lever_of(w, row)
    row.residual_slip, row.rank_class = row.residual_slip * row.scale, class_of(row)
    put_scaled(direction, row.scale, direction, n)
    return square * row.scale * row.scale


@kernel
def class_of(row: Row) -> int:
    """Ties come first, so that where rows are dependent it is a support whose gap stays open."""
    if row.is_holonomic:
        return SUPPORT if row.is_support else TIE
    if row.ideal:
        return IDEAL
    return DRIVEN if row.on_joints else FRICTION


@kernel
def _next_pivot(w: Work, candidates: Picks[Row]) -> Row:
    """Among supports the deepest comes first, so that a redundant one is not in the ground."""
    pivot = candidates[0]
    for row in candidates:
        is_same_class = row.rank_class == pivot.rank_class
        if row.rank_class < pivot.rank_class or (is_same_class and row.remainder > pivot.remainder):
            pivot = row
    rank_class, enough, deepest = pivot.rank_class, NEARLY_BEST * pivot.remainder, math.inf
    for row in candidates:
        if row.rank_class == rank_class and row.remainder > enough:
            if row.ideal or not row.is_support:
                return row
            touch = w.model.touches[row.touch]
            if touch.gap < deepest - LANDED * touch.size:
                pivot, deepest = row, touch.gap
    return pivot
