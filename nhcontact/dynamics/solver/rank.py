"""Which HELD rows are independent.

The rule is geometric, so that light links do not look like redundancy: with each dof's rate scaled
to a speed, a row is redundant if it lies within REDUNDANCY of the span of the others. A redundant
row can therefore slip by that fraction of the system's speed. The choice holds for a whole
sub-step.
"""

import math

from ...model.kinds import ACROSS, CUSTOM, MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, inner
from ..structs import HELD, SOFT, Row, Work

# Above the 1.6e-3 between two axles that a URDF turns by 1.57 and -1.57.
REDUNDANCY = 3e-3
# Taking the first row that is nearly the best keeps the choice steady among equals.
NEARLY_BEST = 0.1
HOLONOMIC, IDEAL, DRIVEN, FRICTION = range(4)


@kernel
def choose_basis(w: Work) -> None:
    """Gram-Schmidt with pivoting, one class of rows after another."""
    n, remainder = len(w.state.v), w.by_row
    for row in w.live:
        row.redundant = row.mode == HELD
        if row.redundant:
            remainder[row.index] = _fill_direction(w, row)

    w.rank, former_rank = 0, w.rank
    for rank_class in range(FRICTION + 1):
        while True:
            i = _next_pivot(w, rank_class)
            if i < 0:
                break
            w.model.rows[i].redundant = False
            w.factored &= w.basis[w.rank] == i
            w.basis[w.rank] = i
            w.rank += 1
            pivot = w.directions[i]
            length = inner(pivot, pivot, n)
            for row in w.live:
                if row.redundant and remainder[row.index] > REDUNDANCY * REDUNDANCY:
                    overlap = inner(w.directions[row.index], pivot, n)
                    if overlap != 0.0:
                        add_scaled(w.directions[row.index], -overlap / length, pivot, n)
                        remainder[row.index] -= overlap * overlap / length
        if rank_class == HOLONOMIC:
            w.holonomic_rank = w.rank

    for row in w.live:
        if row.mode == SOFT:
            w.basis[w.rank] = row.index
            w.rank += 1
    w.factored &= w.rank == former_rank


@kernel
def _fill_direction(w: Work, row: Row) -> float:
    """Write the row free of units, and return its squared length."""
    n, direction, line = len(w.state.v), w.directions[row.index], w.jacobian[row.index]
    for dof in w.model.dofs:
        direction[dof.index] = line[dof.index] / dof.length
    length = inner(direction, direction, n)
    if row.kind <= ACROSS or length == 0.0:
        return length
    own_units = row.kind >= MOTOR or row.kind == CUSTOM
    scale = 1.0 / math.sqrt(length) if own_units else w.model.touches[row.touch].size
    for i in range(n):
        direction[i] *= scale
    return length * scale * scale


@kernel
def class_of(row: Row) -> int:
    if row.kind == NORMAL:
        return HOLONOMIC
    if row.ideal:
        return IDEAL
    return DRIVEN if row.kind >= MOTOR else FRICTION


@kernel
def _next_pivot(w: Work, rank_class: int) -> int:
    best = 0.0
    for row in w.live:
        if row.redundant and class_of(row) == rank_class:
            best = max(best, w.by_row[row.index])
    enough = max(NEARLY_BEST * best, REDUNDANCY * REDUNDANCY)
    if best > enough:
        for row in w.live:
            if row.redundant and class_of(row) == rank_class and w.by_row[row.index] > enough:
                return row.index
    return -1
