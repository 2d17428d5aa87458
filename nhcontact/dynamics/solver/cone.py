"""The cone problem: forces within their limits that leave the least slip at the end of a sub-step.

With the response r = free + A M^-1 A^T force, each row either has r = 0, or sits at its limit with
its force opposed to r. `cone_newton` or else `cone_admm` solves it; `modes` then turns the answer
into constraints, which are solved exactly.
"""

import math

from ...model.kinds import ACROSS, MOTOR, NORMAL
from ..bodies.kinematics import is_wheel
from ..compiled.compiler import kernel
from ..compiled.linalg import inner, whiten
from ..structs import OFF, SLIDING, Row, Work
from .rank import REDUNDANCY
from .solve import compliance, factor_mass, free_force, slip_speed, whiten_row

PRECISION = 1e-10
STUCK = 1e-9  # m/s
INSTANT = 2e-6  # s: the shortest sub-step that an event is given
LAG = 1e-5  # m/s: a drive that is nearer to its line than this is on it
ESTIMATED = 1e-3  # s: a motor whose speed is estimated gives by this for each m/s^2 of load
BOUNCE_TIME = 1e-4  # s: for which a drive can resist a bounce, about as long as steel's takes


@kernel
def lag_of(w: Work, row: Row) -> float:
    return abs(row.slip) * w.model.dofs[row.dof].length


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
def _meets_impact(w: Work, row: Row, bounces: bool) -> bool:
    """No finite force resists an impact, but for the moment that a bounce takes.

    An estimated motor has no second chance within its step, so it does. A wheel's must not:
    friction would then push its robot with the whole impact's load.
    """
    if row.strict:
        return bounces
    return not is_wheel(w, w.model.dofs[row.dof]) if row.kind == MOTOR else row.stiffness == 0.0


@kernel
def pose_cone(w: Work, h: float, impact: bool, bounces: bool) -> None:
    """Set up the problem over the rows that are not OFF: in forces, or for an impact in impulses.

    A motor whose limit is not strict meets an impact with what it could give in the time h.
    """
    n, count = len(w.state.v), 0
    factor_mass(w)
    free_force(w, w.by_dof)
    whiten(w.factor, w.by_dof, n)
    for row in w.live:
        if row.mode == OFF or (impact and not _meets_impact(w, row, bounces)):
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
            if row.strict and row.mode >= SLIDING and lag_of(w, row) > LAG:
                slip *= min(max(h / INSTANT, 1.0), 10.0)  # It stays at its limit, and h ends there.
            unknown.free, unknown.force = slip / h + row.bias + inner(line, w.by_dof, n), row.force
            if row.stiffness > 0.0:
                response[count] += compliance(w, row) / h
            elif row.redundant and not row.strict:
                give = _give(w, row) / h + 1e-6 * response[count]
                response[count] += give
                unknown.free -= give * row.force
            unknown.factor = row.stiction if row.redundant or slip_speed(w, row) < STUCK else 1.0
        unknown.diagonal = max(response[count], 1e-12 / w.model.total_mass)
        count += 1
    w.unknown_count = count


@kernel
def _give(w: Work, row: Row) -> float:
    """A compliance that lets a redundant row keep the slip that `rank` allows it."""
    if row.kind == MOTOR:
        return ESTIMATED / (w.model.total_mass * w.model.dofs[row.dof].length ** 2)
    if row.touch < 0:
        return 0.0
    load = max(w.model.rows[row.normal].force if row.normal >= 0 else 0.0, 0.1 * w.model.total_mass)
    grip = 1.0 if row.ideal or row.kind == NORMAL else min(max(row.forward, 1e-3), 1.0)
    return REDUNDANCY * w.model.touches[row.touch].speed / (grip * load)


@kernel
def mate_of(w: Work, k: int) -> int:
    """The unknown of a row's partner, which stands next to it; or k itself."""
    row = w.model.rows[w.unknowns[k].row]
    return k if row.partner < 0 else k + row.partner - row.index


@kernel
def diagonal_of(w: Work, k: int) -> float:
    """Partners share one, so that their limit stays round."""
    return math.sqrt(w.unknowns[k].diagonal * w.unknowns[mate_of(w, k)].diagonal)


@kernel
def limit_forces(w: Work, pace: float, lag: float) -> float:
    """Bring by_row + excess within the limits, and return the relative change.

    Each load's mean moves toward it by `pace`. With a `lag` of 1, friction follows that mean.
    """
    x, load = w.by_row, 0.0
    change, size = 0.0, 1e-300
    for k in range(w.unknown_count):
        w.unknowns[k].wish = x[k] + w.unknowns[k].excess
    for k in range(w.unknown_count):
        unknown = w.unknowns[k]
        row, force = w.model.rows[unknown.row], unknown.wish
        drift = 0.0
        if row.kind == NORMAL:
            force = force if row.ideal else max(force, 0.0)
            unknown.mean += pace * (force - unknown.mean)
            load = force + lag * (unknown.mean - force)
            drift = pace * abs(force - load)
        elif not row.ideal and row.forward < math.inf:
            # A touch's normal row comes first, so `load` is this row's.
            scale = unknown.factor * (1.0 if row.kind >= MOTOR else max(load, 0.0))
            force = _limit(row, force, w.unknowns[mate_of(w, k)].wish, scale)
        miss = max(abs(force - unknown.force), abs(force - x[k]), drift)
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
    unknown, mate = w.unknowns[k], w.unknowns[mate_of(w, k)]
    other = 0.0 if mate.row == unknown.row else mate.excess
    return unknown.penalty * math.sqrt(unknown.excess * unknown.excess + other * other)
