"""Accelerations while rows rub. Friction follows the loads, and shifts them in its turn.

Where supports are redundant, their shares then decide the motion. They are those of equal, very
stiff tyres: each support in the basis sinks by some y, the others by c . y, and each that sinks
carries that much. Newton's method finds the y, from those of the last stage.
"""

import math

from ...model.kinds import MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import copy, eliminate, inner
from ..structs import HELD, SLIDING, Row, Work
from .judder import is_juddering
from .solve import least_change, slip_speed, solve_basis

ITERATIONS = 10
PRECISION = 1e-11
SLACK_FIRMNESS = 1e-11  # A redundant support that rises pulls so little. It shows a body that tips.


@kernel
def accelerate(w: Work) -> None:
    """Needs `factor_rows`. `unknowns` lists the rows that rub, and then the redundant supports."""
    count = 0
    for row in w.live:
        if row.mode >= SLIDING and row.kind < MOTOR and not is_juddering(w):
            w.unknowns[count].row, w.unknowns[count].force = row.index, row.force
            row.force = _friction(w, row)
            count += 1
    rubbing, w.is_rubbing, w.is_jammed = count, count > 0, False
    if w.is_rubbing:
        for row in w.live:
            if row.redundant and row.kind == NORMAL and not row.ideal:
                w.unknowns[count].row, w.unknowns[count].force = row.index, row.force
                row.place = count
                count += 1
        for i in range(w.holonomic_rank):
            row = w.model.rows[w.basis[i]]
            row.place, w.sinking[i] = i, max(row.force, 0.0)
    solve_basis(w)
    if w.is_rubbing:
        _find_influences(w, count)
        if not _balance_loads(w, rubbing, count):
            w.is_jammed = True
            # Friction that followed the loads from stage to stage would grow without bound.
            for k in range(count):
                w.model.rows[w.unknowns[k].row].force = w.unknowns[k].force
        solve_basis(w)


@kernel
def _friction(w: Work, row: Row) -> float:
    """What the present load asks of a row that rubs. Also note its slope against that load."""
    along, load = -row.slip if row.mode == SLIDING else row.push, w.model.rows[row.normal].force
    coefficient = row.forward if along < 0.0 else row.backward
    if row.mode == SLIDING:
        size = slip_speed(w, row)
    else:
        other = w.model.rows[row.partner].push if row.partner >= 0 else 0.0
        size = math.sqrt(along * along + other * other)
        if not coefficient * load < size:
            row.slope = 0.0
            return along
    row.slope = coefficient * along / size if load >= 0.0 and size > 0.0 else 0.0
    return row.slope * load


@kernel
def _find_influences(w: Work, count: int) -> None:
    """second_gram := the change of each load in the basis per unit force of the listed rows."""
    n = len(w.state.v)
    for i in range(w.holonomic_rank):
        gradient = w.load_gradients[i]
        if not w.has_gradients:
            for j in range(w.rank):
                w.by_row[j] = -1.0 if i == j else 0.0
            least_change(w, w.rank)
            copy(gradient, w.by_dof, n)
        for k in range(count):
            w.second_gram[i][k] = inner(gradient, w.jacobian[w.unknowns[k].row], n)
    w.has_gradients = True


@kernel
def _balance_loads(w: Work, rubbing: int, count: int) -> bool:
    """Return False if friction jams, so that no loads do."""
    rows, loads, influences = w.model.rows, w.holonomic_rank, w.second_gram
    changes, misses = w.directions[0], w.by_row
    for k in range(count):
        w.unknowns[k].start = rows[w.unknowns[k].row].force
    for i in range(loads):
        w.unknowns[i].free = rows[w.basis[i]].force
    for _ in range(ITERATIONS):
        size = 0.0
        for i in range(loads):
            _press(rows[w.basis[i]], w.sinking[i], count > rubbing)
            size += abs(rows[w.basis[i]].force) + abs(w.unknowns[i].free)
        for k in range(count - 1, -1, -1):
            row = rows[w.unknowns[k].row]
            if k >= rubbing:
                depth = 0.0
                for i in range(loads):
                    depth -= influences[i][k] * w.sinking[i]
                _press(row, depth, True)
            else:
                row.force = _friction(w, row)
            changes[k] = row.force - w.unknowns[k].start
        worst = 0.0
        for i in range(loads):
            asked = w.unknowns[i].free + inner(influences[i], changes, count)
            misses[i] = asked - rows[w.basis[i]].force
            worst = max(worst, abs(misses[i]))
        if worst <= PRECISION * size:
            return True
        _fill_slopes(w, count)
        if not eliminate(w.load_slopes, misses, loads):
            break
        for i in range(loads):
            w.sinking[i] += misses[i]
    return False


@kernel
def _press(support: Row, depth: float, may_rise: bool) -> None:
    support.slope = SLACK_FIRMNESS if may_rise and depth < 0.0 and not support.ideal else 1.0
    support.force = support.slope * depth


@kernel
def _fill_slopes(w: Work, count: int) -> None:
    """Of each load less what is asked of it, against each y."""
    rows, loads, influences = w.model.rows, w.holonomic_rank, w.second_gram
    for i in range(loads):
        line = w.load_slopes[i]
        for j in range(loads):
            line[j] = rows[w.basis[i]].slope if i == j else 0.0
        for k in range(count):
            row = rows[w.unknowns[k].row]
            support = rows[row.normal]
            slope = influences[i][k] * support.slope * (1.0 if row.kind == NORMAL else row.slope)
            if support.redundant and not support.ideal:
                for j in range(loads):
                    line[j] += slope * influences[j][support.place]
            elif support.mode == HELD and not support.redundant:
                line[support.place] -= slope
