"""ADMM is slow on the cone problem, but needs no good start, and bears any mass ratio.

Friction shifts the loads, and they shift it. Once its coefficient times the height of the mass
centre exceeds the wheels' spread, that loop has a gain above 1, and plain iterations circle for
ever. So the later ones take a mean load, which moves ever more slowly and at last stands still. The
problem is then convex, and its answer gains no energy even if it is not the exact one.
"""

from ..compiled.compiler import kernel
from ..compiled.linalg import cholesky, cholesky_solve, copy, inner
from ..structs import Work
from .cone import PRECISION, diagonal_of, limit_forces, mate_of

ITERATIONS = 400
QUICK, SLOW, STILL = 32, 150, 360  # the iterations from which the load lags, slows and stops
PACES = (0.15, 0.04)
# Penalties, relative to a row's own response: weak inside the limit, firm at it.
WEAK, FIRM = 1e-3, 3.0


@kernel
def solve_by_admm(w: Work) -> None:
    count, unknowns, x = w.unknown_count, w.unknowns, w.by_row

    # Start from the last forces. One projected step shows which rows are at their limits.
    for k in range(count):
        x[k] = unknowns[k].mean = unknowns[k].force
    for k in range(count):
        unknown = unknowns[k]
        unknown.penalty = FIRM * diagonal_of(w, k)
        unknown.excess = -(unknown.free + inner(w.second_gram[k], x, count)) / unknown.penalty
    limit_forces(w, 0.0, 0.0)

    retune_at = 0
    for iteration in range(ITERATIONS):
        if iteration == retune_at:
            _retune(w, iteration < QUICK)
            retune_at = max(2 * iteration, 4) if iteration < QUICK else ITERATIONS
        for k in range(count):
            x[k] = unknowns[k].penalty * (unknowns[k].force - unknowns[k].excess) - unknowns[k].free
        cholesky_solve(w.gram, x, count)
        pace = PACES[0] if iteration < SLOW else PACES[1] if iteration < STILL else 0.0
        if limit_forces(w, pace, 0.0 if iteration < QUICK else 1.0) < PRECISION:
            break


@kernel
def _retune(w: Work, by_mode: bool) -> None:
    """Choose the penalties and factor. Choosing by mode is quick; a plain choice cannot cycle."""
    count = w.unknown_count
    for k in range(count):
        unknown, mate, diagonal = w.unknowns[k], w.unknowns[mate_of(w, k)], diagonal_of(w, k)
        penalty = 0.1 * diagonal
        if w.model.rows[unknown.row].ideal:
            penalty = WEAK * WEAK * diagonal
        elif by_mode:
            push = unknown.penalty * (abs(unknown.excess) + abs(mate.excess))
            penalty = FIRM * diagonal if push > 0.0 else WEAK * diagonal
        w.by_row[k] = penalty
    for k in range(count):
        unknown = w.unknowns[k]
        unknown.excess *= unknown.penalty / w.by_row[k]
        unknown.penalty = w.by_row[k]
        copy(w.gram[k], w.second_gram[k], k + 1)
        w.gram[k][k] += unknown.penalty
    cholesky(w.gram, count)
