"""Newton's method for force = limited(force - response / diagonal), after Alart and Curnier (1991).

From the last sub-step's forces it takes about three iterations. Now and then it cycles.
"""

import math

from ...model.kinds import MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, eliminate, inner
from ..compiled.memory import Span
from ..structs import Work
from .cone import PRECISION, diagonal_of, limit_forces, mate_of
from .cone_admm import solve_by_admm

ITERATIONS = 10
RELUCTANCE = 1e-8  # of the diagonal: it keeps redundant rows near the shares that they had


@kernel
def solve_cone(w: Work) -> None:
    """Leave each unknown's force, and its response as -penalty * excess."""
    if _iterate(w):
        return
    solve_by_admm(w)
    # Its answer is seldom exact enough to tell the modes by, but it is a good start.
    count, unknowns = w.unknown_count, w.unknowns
    for k in range(count):
        unknowns[k].answer = unknowns[k].penalty * unknowns[k].excess
    if not _iterate(w):
        for k in range(count):
            unknowns[k].excess = unknowns[k].answer / unknowns[k].penalty


@kernel
def _iterate(w: Work) -> bool:
    """Return whether it converged. If not, the forces are those that it began with."""
    count, unknowns, x, step = w.unknown_count, w.unknowns, w.by_row, w.directions[0]
    for k in range(count):
        unknown = unknowns[k]
        x[k] = unknown.start = unknown.mean = unknown.force
        unknown.penalty = diagonal_of(w, k)
    for _ in range(ITERATIONS):
        for k in range(count):
            unknown = unknowns[k]
            unknown.force = x[k]
            unknown.excess = -(unknown.free + inner(w.second_gram[k], x, count)) / unknown.penalty
        if limit_forces(w, 0.0, 0.0) < PRECISION:
            return True
        _fill_slopes(w)
        for k in range(count):
            step[k] = unknowns[k].force - x[k]
        if not eliminate(w.gram, step, count):
            break
        add_scaled(x, 1.0, step, count)
    for k in range(count):
        unknowns[k].force = unknowns[k].start
    return False


@kernel
def _fill_slopes(w: Work) -> None:
    """gram := the derivative of force - limited(wish), on the pieces that `limit_forces` chose."""
    count, load = w.unknown_count, 0
    for k in range(count):
        unknown, mate, line = w.unknowns[k], w.unknowns[mate_of(w, k)], w.gram[k]
        row = w.model.rows[unknown.row]
        load = k if row.kind == NORMAL else load
        for j in range(count):
            line[j] = 0.0
        line[k] = 1.0
        if unknown.excess == 0.0 and mate.excess == 0.0:
            _follow_wish(w, line, k, 1.0)
        elif row.kind != NORMAL and row.kind < MOTOR and w.unknowns[load].force > 0.0:
            _follow_wish(w, line, load, unknown.force / w.unknowns[load].force)
            if row.partner >= 0:
                square = unknown.wish * unknown.wish + mate.wish * mate.wish
                size = math.sqrt((unknown.force * unknown.force + mate.force * mate.force) / square)
                _follow_wish(w, line, k, size * mate.wish * mate.wish / square)
                _follow_wish(w, line, mate_of(w, k), -size * unknown.wish * mate.wish / square)


@kernel
def _follow_wish(w: Work, line: Span[float], k: int, slope: float) -> None:
    line[k] -= slope * (1.0 - RELUCTANCE)
    add_scaled(line, slope / w.unknowns[k].penalty, w.second_gram[k], w.unknown_count)
