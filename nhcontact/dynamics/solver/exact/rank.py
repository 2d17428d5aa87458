"""Which HELD rows are independent.

The rule is geometric, so that light links do not look like redundancy: with each dof's rate scaled
to a speed, a row is redundant if it lies within REDUNDANCY of the span of the others. A redundant
row can therefore slip by that fraction of the system's speed. The choice holds for a whole
sub-step.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, inner
from ...compiled.memory import Picks, Span, resized
from ...structs import HELD, SOFT, Row
from ...work import Work
from ..rows.common import lever_of
from ..tolerances import LANDED, REDUNDANCY

# Taking the first row that is nearly the best keeps the choice steady among equals.
NEARLY_BEST = 0.1
HOLONOMIC, IDEAL, DRIVEN, FRICTION = range(4)


@kernel
def choose_basis(w: Work, is_ideal: bool) -> None:
    """Of the HELD rows, or of the ideal ones alone."""
    f = w.factors
    for row in w.live:
        row.redundant, row.misfit = row.ideal if is_ideal else row.mode == HELD, row.slip
    former_rank = f.rank
    rank_rows(w)
    f.held_rank, f.redundancy, f.has_shares = f.rank, 0, False
    for row in w.live:
        row.transfer = 0.0
        if row.redundant:
            row.place = f.redundancy
            f.redundancy += 1
        elif row.mode == SOFT and not is_ideal:
            _append(w, row)
    f.are_current &= f.rank == former_rank


@kernel
def rank_rows(w: Work) -> None:
    """Gram-Schmidt with pivoting on the rows that are marked redundant, one class after another.

    One that stays so is left with the parts of its line and its `misfit` that no other row has.
    """
    n, f, remainder, count = len(w.state.v), w.factors, w.by_row, 0
    for row in w.live:
        if row.redundant:
            remainder[row.index] = _fill_direction(w, row)
            f.candidates[count] = row
            count += 1
    candidates = resized(f.candidates, count)

    f.rank = 0
    for rank_class in range(FRICTION + 1):
        while True:
            i = _next_pivot(w, candidates, rank_class)
            if i < 0:
                break
            pivot, direction = w.model.rows[i], f.directions[i]
            _append(w, pivot)
            inverse = 1.0 / inner(direction, direction, n)
            for row in candidates:
                if row.redundant and remainder[row.index] > REDUNDANCY * REDUNDANCY:
                    overlap = inner(f.directions[row.index], direction, n)
                    if overlap != 0.0:
                        add_scaled(f.directions[row.index], -overlap * inverse, direction, n)
                        remainder[row.index] -= overlap * overlap * inverse
                        row.misfit -= overlap * inverse * pivot.misfit
        if rank_class == HOLONOMIC:
            f.holonomic_rank = f.rank


@kernel
def straighten(w: Work, row: Row, line: Span[float]) -> None:
    """Make a copy of a redundant row's line repeat the others exactly."""
    for dof in w.model.dofs:
        line[dof.index] -= w.factors.directions[row.index][dof.index] * dof.length / row.scale


@kernel
def _append(w: Work, row: Row) -> None:
    f = w.factors
    f.are_current &= f.basis[f.rank] == row.index
    f.basis[f.rank], row.place, row.redundant = row.index, f.rank, False
    f.rank += 1


@kernel
def _fill_direction(w: Work, row: Row) -> float:
    """Write the row free of units, and return its squared length."""
    n, direction, line = (
        len(w.state.v),
        w.factors.directions[row.index],
        w.terms.jacobian[row.index],
    )
    for i in range(n):
        direction[i] = line[i] * w.problem.inverse_levers[i]
    row.scale = inner(direction, direction, n) ** -0.5 if row.on_joints else lever_of(w, row)
    row.misfit *= row.scale
    for i in range(n if row.scale != 1.0 else 0):
        direction[i] *= row.scale
    return inner(direction, direction, n)


@kernel
def class_of(row: Row) -> int:
    if row.is_support:
        return HOLONOMIC
    if row.ideal:
        return IDEAL
    return DRIVEN if row.on_joints else FRICTION


@kernel
def _next_pivot(w: Work, candidates: Picks[Row], rank_class: int) -> int:
    """Of supports, the deepest comes first, so that a redundant one is not in the ground."""
    best, pivot, deepest = 0.0, -1, 0.0
    for row in candidates:
        if row.redundant and class_of(row) == rank_class:
            best = max(best, w.by_row[row.index])
    enough = max(NEARLY_BEST * best, REDUNDANCY * REDUNDANCY)
    if not best > enough:
        return -1
    for row in candidates:
        if row.redundant and class_of(row) == rank_class and w.by_row[row.index] > enough:
            if row.ideal or not row.is_support:
                return row.index
            touch = w.model.touches[row.touch]
            if pivot < 0 or touch.gap < deepest - LANDED * touch.size:
                pivot, deepest = row.index, touch.gap
    return pivot
