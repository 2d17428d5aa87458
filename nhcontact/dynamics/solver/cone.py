"""The cone problem: forces within their limits that leave the least slip at the end of a sub-step.

With the response r = free + A M^-1 A^T force, each row either has r = 0, or sits at its limit with
its force opposed to r. ADMM solves it whatever the mass ratios and the redundancy; `modes` then
turns the answer into constraints, which are solved exactly.
"""

import math

from ...model.kinds import ACROSS, MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import cholesky, cholesky_solve, copy, inner, whiten
from ..structs import OFF, Row, Work
from .rank import REDUNDANCY
from .solve import compliance, factor_mass, free_force, slip_speed, whiten_row

ITERATIONS = 400
PRECISION = 1e-10
# Penalties, relative to a row's own response: weak inside the limit, firm at it.
WEAK, FIRM = 1e-3, 3.0
STUCK = 1e-9  # m/s
BOUNCE_TIME = 1e-4  # s: for which a drive can resist a bounce, about as long as steel's takes


@kernel
def rebound(w: Work, row: Row) -> float:
    """The part of a row's slip that an impact reverses."""
    if row.kind > ACROSS or row.ideal or row.mode == OFF or row.normal < 0:
        return 0.0
    touch = w.model.touches[row.touch]
    if w.model.rows[row.normal].slip > -touch.least_bounce:
        return 0.0
    return touch.restitution if row.kind == NORMAL else touch.tangential_restitution


@kernel
def pose_cone(w: Work, h: float, impact: bool, bounces: bool) -> None:
    """Set up the problem over the rows that are not OFF: in forces, or for an impact in impulses.

    A motor whose limit is not strict meets an impact with what it could give in the time h.
    """
    n, count = len(w.state.v), 0
    factor_mass(w)
    free_force(w, w.by_dof)
    whiten(w.factor, w.by_dof, n)
    for row in w.model.rows:
        if row.mode == OFF or (impact and (row.stiffness > 0.0 or (row.strict and not bounces))):
            continue
        line, unknown, response = whiten_row(w, row.index), w.unknowns[count], w.second_gram[count]
        unknown.row = row.index
        for j in range(count + 1):
            response[j] = inner(line, w.whitened[w.unknowns[j].row], n)
            w.second_gram[j][count] = response[j]

        if impact:
            unknown.free, unknown.force = (1.0 + rebound(w, row)) * row.slip, 0.0
            unknown.factor = BOUNCE_TIME if row.strict else h if row.kind >= MOTOR else 1.0
        else:
            slip = 0.0 if row.ideal else row.slip
            unknown.free, unknown.force = slip / h + row.bias + inner(line, w.by_dof, n), row.force
            if row.stiffness > 0.0:
                response[count] += compliance(w, row) / h
            elif row.redundant and row.kind < MOTOR:
                give = _give(w, row) / h + 1e-6 * response[count]
                response[count] += give
                unknown.free -= give * row.force
            unknown.factor = row.stiction if row.redundant or slip_speed(w, row) < STUCK else 1.0
        row.response = unknown.diagonal = max(response[count], 1e-12 / w.model.total_mass)
        count += 1
    w.unknown_count = count


@kernel
def _give(w: Work, row: Row) -> float:
    """A compliance that lets a redundant row keep the slip that `rank` allows it."""
    if row.touch < 0:
        return 0.0
    load = max(w.model.rows[row.normal].force if row.normal >= 0 else 0.0, 0.1 * w.model.total_mass)
    grip = 1.0 if row.ideal or row.kind == NORMAL else min(max(row.forward, 1e-3), 1.0)
    return REDUNDANCY * w.model.touches[row.touch].speed / (grip * load)


@kernel
def solve_cone(w: Work) -> None:
    """Leave each unknown's force, and its response as -penalty * excess."""
    count, unknowns, x = w.unknown_count, w.unknowns, w.by_row

    # Start from the last forces. One projected step shows which rows are at their limits.
    for k in range(count):
        x[k] = unknowns[k].force
    for k in range(count):
        unknown = unknowns[k]
        unknown.penalty = FIRM * _diagonal(w, k)
        unknown.excess = -(unknown.free + inner(w.second_gram[k], x, count)) / unknown.penalty
    _project(w)

    retune_at = 0
    for iteration in range(ITERATIONS):
        if iteration == retune_at:
            _retune(w, iteration < 32)
            retune_at = max(2 * iteration, 4) if iteration < 32 else ITERATIONS
        for k in range(count):
            x[k] = unknowns[k].penalty * (unknowns[k].force - unknowns[k].excess) - unknowns[k].free
        cholesky_solve(w.gram, x, count)
        if _project(w) < PRECISION:
            break


@kernel
def _mate(w: Work, k: int) -> int:
    """The unknown of a row's partner, which stands next to it; or k itself."""
    row = w.model.rows[w.unknowns[k].row]
    return k if row.partner < 0 else k + row.partner - row.index


@kernel
def _diagonal(w: Work, k: int) -> float:
    """Partners share one, so that their limit stays round."""
    return math.sqrt(w.unknowns[k].diagonal * w.unknowns[_mate(w, k)].diagonal)


@kernel
def _retune(w: Work, by_mode: bool) -> None:
    """Choose the penalties and factor. Choosing by mode is quick; a plain choice cannot cycle."""
    count = w.unknown_count
    for k in range(count):
        unknown, mate, diagonal = w.unknowns[k], w.unknowns[_mate(w, k)], _diagonal(w, k)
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


@kernel
def _project(w: Work) -> float:
    """Bring by_row + excess within the limits, and return the relative change."""
    x, load = w.by_row, 0.0
    change, size = 0.0, 1e-300
    for k in range(w.unknown_count):
        w.unknowns[k].wish = x[k] + w.unknowns[k].excess
    for k in range(w.unknown_count):
        unknown = w.unknowns[k]
        row, force = w.model.rows[unknown.row], unknown.wish
        if row.kind == NORMAL:
            load = force = force if row.ideal else max(force, 0.0)
        elif not row.ideal and row.forward < math.inf:
            # A touch's normal row comes first, so `load` is this row's.
            scale = unknown.factor * (1.0 if row.kind >= MOTOR else max(load, 0.0))
            force = _limit(row, force, w.unknowns[_mate(w, k)].wish, scale)
        miss = max(abs(force - unknown.force), abs(force - x[k]))
        change = max(change, miss * miss * unknown.diagonal)
        size = max(size, force * force * unknown.diagonal, x[k] * x[k] * unknown.diagonal)
        unknown.force, unknown.excess = force, unknown.wish - force
    return math.sqrt(change / (size + 1e-12 * w.model.total_mass))


@kernel
def _limit(row: Row, force: float, partner_force: float, scale: float) -> float:
    if row.partner < 0:
        return min(max(force, -row.forward * scale), row.backward * scale)
    length = math.sqrt(force * force + partner_force * partner_force)
    return force if length <= row.forward * scale else force * row.forward * scale / length


@kernel
def response(w: Work, k: int) -> float:
    """The size of an unknown's response, together with its partner's."""
    unknown, mate = w.unknowns[k], w.unknowns[_mate(w, k)]
    other = 0.0 if mate.row == unknown.row else mate.excess
    return unknown.penalty * math.sqrt(unknown.excess * unknown.excess + other * other)
