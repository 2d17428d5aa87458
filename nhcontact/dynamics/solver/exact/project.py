"""Bring q and v back onto the constraints, by the least change in the mass metric."""

import math

from ...bodies.kinematics import largest_at_levers, move_coordinates
from ...compiled.compiler import kernel
from ...compiled.linalg import clear, inner
from ...compiled.vectors import norm
from ...structs import HELD, OFF, Touch
from ...touch.rows import evaluate
from ...work import Work
from ..rows.common import add_impulse, gap_of, switch_off
from ..rows.tyres import deflect_by
from ..tolerances import (
    CLOSED,
    LANDED,
    LONGEST_PROJECTION,
    PROJECTION_STEPS,
    PROJECTION_TURN,
    ROUNDED,
    SLOP,
    USUAL_GRAVITY,
    USUAL_STEP,
)
from .equations import change_velocity, factor_rows, least_change
from .rank import FRICTION, choose_basis, class_of
from .residual_slip import share_residual_slip


@kernel
def widest_gap(w: Work, first: int) -> float:
    """The widest gap of the basis from `first` on, less rounding, over its row's size."""
    widest = 0.0
    for i in range(first, w.factors.rank):
        row = w.model.rows[w.factors.basis[i]]
        gap, size = gap_of(w, row)
        if row.tie >= 0:
            place = w.model.frames[w.model.ties[row.tie].frame].origin
        else:
            place = w.model.touches[row.touch].point
        widest = max(widest, (abs(gap) - 1e-15 * norm(place)) / size)
    return widest


@kernel
def _aim_at_gaps(w: Work, first: int) -> tuple[float, float]:
    """Find the least change that closes the gaps. Return the widest gap, and the largest slop."""
    f, gap, slop = w.factors, 0.0, 0.0
    for i in range(first, f.rank):
        own, size = gap_of(w, w.model.rows[f.basis[i]])
        w.by_row[i] = -own
        gap, slop = max(gap, abs(own)), max(slop, SLOP * size)
    least_change(w, first)
    return gap, slop


@kernel
def close_gaps(w: Work, first: int) -> bool:
    """One Gauss-Newton step. Return False if the gaps would close only far away.

    That is so for a wheel which is wedged between new grounds. It then moves out by its slop.
    """
    (gap, slop), turn = _aim_at_gaps(w, first), 0.0
    for dof in w.model.dofs:
        turn = max(turn, abs(w.by_dof[dof.index]) * norm(dof.angular))
    way = largest_at_levers(w, w.by_dof)
    is_near = w.assembling or way <= slop + LONGEST_PROJECTION * gap
    part = PROJECTION_TURN / max(turn, PROJECTION_TURN) if is_near else slop / way
    move_coordinates(w, w.by_dof, part)
    if not w.assembling:
        deflect_by(w, w.by_dof, part)
    return is_near


@kernel
def stop_slip(w: Work) -> float:
    """Project v, and update the slips. Return the change, relative to v.

    Friction takes part only if it could have given its impulses in a step. Wheels whose residual
    slip has just grown beyond REDUNDANCY would otherwise stop their robot at once. So would
    supports that have just become independent, such as a tread's two edges on two faces, if one
    could pull.
    """
    n, f, step = len(w.state.v), w.factors, min(w.model.period, USUAL_STEP)
    while True:
        share_residual_slip(w)
        first = f.first_held
        _find_impulses(w, first)
        if not _is_within_friction(w):
            while first < f.rank and class_of(w.model.rows[f.basis[first]]) == FRICTION:
                first += 1
            clear(w.by_row)
            _find_impulses(w, first)
        if not _release_pulling_support(w, w.model.total_mass * USUAL_GRAVITY * step, step):
            break
        choose_basis(w, w.model.is_implicit)
        factor_rows(w)
    for i in range(first, f.rank):
        row = w.model.rows[f.basis[i]]
        add_impulse(w, row, w.by_row[i])
        if row.is_actuator:
            w.state.work += w.by_row[i] * (w.state.v[row.dof] + 0.5 * w.by_dof[row.dof])
    change_velocity(w)
    return math.sqrt(inner(w.by_dof, w.by_dof, n) / (inner(w.state.v, w.state.v, n) + 1e-300))


@kernel
def _find_impulses(w: Work, first: int) -> None:
    """by_row := the impulses that leave the slips which it holds on entry."""
    for i in range(first, w.factors.rank):
        w.by_row[i] -= w.model.rows[w.factors.basis[i]].slip
    least_change(w, first)


@kernel
def _release_pulling_support(w: Work, most: float, step: float) -> bool:
    """Release the support that pulls most in by_row, if beyond `most` plus its load over `step`."""
    f, found = w.factors, -1
    for i in range(f.first_support, f.rank):
        row = w.model.rows[f.basis[i]]
        pull = -w.by_row[i] - abs(row.force) * step
        if row.is_support and not row.ideal and pull > most:
            most, found = pull, row.touch
    if found >= 0:
        for i in range(w.model.touches[found].first_row, w.model.touches[found].end_row):
            switch_off(w.model.rows[i])
            w.model.rows[i].sunk = False
    return found >= 0


@kernel
def _is_within_friction(w: Work) -> bool:
    load, is_within = w.model.total_mass * USUAL_GRAVITY, True
    for i in range(w.factors.first_held, w.factors.rank):
        row = w.model.rows[w.factors.basis[i]]
        if class_of(row) == FRICTION and row.normal >= 0:
            limit = max(row.forward, row.backward) * (load + abs(w.model.rows[row.normal].force))
            is_within &= abs(w.by_row[i]) <= limit * min(w.model.period, USUAL_STEP)
    return is_within


@kernel
def project(w: Work, coarseness: float) -> None:
    """Project q and then v, from an evaluated state.

    Changes below `coarseness` times the usual ones need no new evaluation.
    """
    if not _has_drifted(w):
        return
    project_coordinates(w, coarseness, False)
    if stop_slip(w) > coarseness * 1e3 * CLOSED:
        evaluate(w)


@kernel
def _has_drifted(w: Work) -> bool:
    found = widest_gap(w, w.factors.first_support) > ROUNDED
    for row in w.live:
        found |= row.mode == HELD and abs(row.slip) > ROUNDED
        found |= row.is_support and row.mode == OFF and _is_sunk(w.model.touches[row.touch])
    return found


@kernel
def _is_sunk(touch: Touch) -> bool:
    return touch.defined and touch.stiffness == 0.0 and touch.gap < -0.05 * LANDED * touch.size


@kernel
def project_coordinates(w: Work, coarseness: float, is_lifting: bool) -> None:
    """Project q onto the supports of the basis, and out of all grounds; if `is_lifting`, only out.

    Closing one gap can push another touch into its ground, which is then held for a moment too. A
    support that would have to pull hard lifts off, as a tread's edge does when its other edge has
    sunk.
    """
    is_ideal, has_held, gap = w.model.is_implicit or is_lifting, False, 0.0
    for _ in range(PROJECTION_STEPS):
        if not w.model.is_implicit and _hold_sunk_touches(w, is_lifting):
            choose_basis(w, is_ideal)
            has_held = True
        factor_rows(w)
        gap = widest_gap(w, w.factors.first_support)
        while gap > LANDED:
            most = (
                LONGEST_PROJECTION
                * w.model.total_mass
                * _aim_at_gaps(w, w.factors.first_support)[0]
            )
            if not _release_pulling_support(w, most, 0.0):
                break
            choose_basis(w, is_ideal)
            factor_rows(w)
        is_near = close_gaps(w, w.factors.first_support)
        if gap < coarseness * CLOSED:
            break
        evaluate(w)
        if not is_near:
            break
    if not gap < coarseness * CLOSED:
        _close_ties(w)
    if has_held:
        for row in w.live:
            row.sunk = False
        choose_basis(w, is_ideal)
    factor_rows(w)


@kernel
def _close_ties(w: Work) -> None:
    """Close the ties' gaps even if the supports' stay open. Ties come last in the basis."""
    first = w.factors.rank
    while first > 0 and w.model.rows[w.factors.basis[first - 1]].tie >= 0:
        first -= 1
    for _ in range(PROJECTION_STEPS):
        if widest_gap(w, first) < CLOSED:
            break
        factor_rows(w)
        close_gaps(w, first)
        evaluate(w)


@kernel
def has_sunk(w: Work) -> bool:
    """Whether a support is in its ground."""
    found = False
    for row in w.live:
        if row.is_support:
            touch = w.model.touches[row.touch]
            found |= _is_sunk(touch) and touch.gap < -10.0 * LANDED * touch.size
    return found


@kernel
def _hold_sunk_touches(w: Work, is_lifting: bool) -> bool:
    found = False
    for row in w.live:
        is_free = row.is_support and not row.sunk and (row.mode == OFF or is_lifting)
        if is_free and _is_sunk(w.model.touches[row.touch]):
            row.sunk = found = True
    return found
