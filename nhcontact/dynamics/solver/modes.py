"""Find modes that the exact equations confirm: the last ones, or else a convex solve's."""

import math

import numpy as np

from ..bodies.kinematics import largest_at_levers
from ..compiled.compiler import kernel
from ..compiled.linalg import copy
from ..structs import EXPLICIT, HELD, OFF, SLIDING, Row
from ..touch.rows import evaluate
from ..work import OUTDATED, PROPOSED, Work
from .convex.proposal import propose_modes
from .exact.equations import factor_rows, relax_tyres
from .exact.guards import guard_of, time_to_event
from .exact.loads import (
    accelerate,
    apply_friction_in_jump,
    factor_basis_stiffness,
    fill_relative_stiffness,
    list_sliding_supports,
)
from .exact.project import stop_slip
from .exact.rank import choose_basis
from .exact.residual_slip import allowed_residual_slip, can_keep_slip, measure_residual_slip
from .exact.sliding import fit_slips
from .exact.stiff_rows import fastest_rate
from .rows.common import lever_of, slip_rate, slip_speed
from .rows.friction import along_force, has_friction
from .rows.joints import is_powered
from .rows.normal_spring import is_compliant, is_pressed
from .rows.ties import tie_acts
from .rows.tyres import take_last_loads
from .tolerances import (
    EXACT_LOADS,
    INSTANT,
    LAGGED_LOADS,
    LARGEST_RATE,
    RESIDUAL_SLIP,
    ROUNDED,
    SLIP_TURN,
    STUCK,
)

REJECTED = -1.0


@kernel
def can_switch(w: Work) -> bool:
    for row in w.live:
        if not row.ideal and (row.is_stop or is_powered(row) or not row.on_joints):
            return True
    return False


@kernel
def has_yielding_gaps(w: Work) -> bool:
    """Whether a tie is open or a collision is soft. The exact equations handle neither."""
    found = False
    for row in w.live:
        if row.tie >= 0:
            found |= tie_acts(row) and not row.is_seated
        elif row.is_support:
            touch = w.model.touches[row.touch]
            found |= touch.is_collision and touch.stiffness > 0.0
    return found


@kernel
def has_springs_near_obstacles(w: Work) -> bool:
    """Among obstacles, a compliant tyre shifts its load smoothly, but with many events."""
    found = False
    for row in w.live:
        if row.is_support and row.mode == EXPLICIT:
            collider = w.model.touches[row.touch].collider
            found |= collider >= 0 and w.model.colliders[collider].is_near_obstacle
    return found and w.model.tolerance == 0.0


@kernel
def has_sliding_collisions(w: Work) -> bool:
    """Bullet's points are right to first order only, so the exact method would gain nothing."""
    found = False
    for row in w.live:
        found |= row.mode == SLIDING and row.touch >= 0 and w.model.touches[row.touch].is_collision
    return found


@kernel
def is_too_stiff(w: Work, h: float) -> bool:
    """Whether tyres or compliant supports need shorter sub-steps than a convex step would be."""
    return min(h, w.plan.usual_step) * fastest_rate(w) > LARGEST_RATE


@kernel
def _has_overloaded_ties(w: Work) -> bool:
    found = False
    for row in w.live:
        found |= row.is_holonomic and row.mode == SLIDING
    return found


@kernel
def find_modes(w: Work, h: float, moves: bool) -> float:
    """Solve the present state. Return how long an exact sub-step may be, up to h, or else 0.

    Unless it `moves`, the state stays as it is.
    """
    state, instant = w.state, min(INSTANT, w.plan.usual_step)
    length, n, proposed = REJECTED, len(state.v), w.stages.midway
    copy(proposed, state.acceleration, n)
    fit = state.modes != OUTDATED and _carry_modes(w, state.modes == PROPOSED)
    fit = fit and not (_has_overloaded_ties(w) or has_yielding_gaps(w))
    if fit:
        if state.modes == PROPOSED and moves and not _can_follow(w, h):
            return 0.0
        length = _try_modes(w, h, True)
    # A convex step has proposed its modes already.
    if length == REJECTED and not (fit and state.modes == PROPOSED and moves):
        propose_modes(w, instant, 0.01 * LAGGED_LOADS if moves else EXACT_LOADS)
        for i in range(n):
            proposed[i] = w.problem.change[i] / instant
        state.modes = PROPOSED if moves else state.modes
        if not _has_overloaded_ties(w):
            if moves:
                _stop_held_rows(w, h)
            _turn_forces_to_slips(w)
            length = _try_modes(w, h, False)
    if length == REJECTED:
        copy(state.acceleration, proposed, n)
    for row in w.live:
        if length == REJECTED:
            row.force, w.factors.residual_slip = row.warm_force, 0.0
        else:
            row.warm_force = row.force
    return max(length, 0.0)


@kernel
def _can_follow(w: Work, h: float) -> bool:
    """Whether RK4 could have followed the slips of the last convex step."""
    _choose_rows(w, h)
    return fit_slips(w, h, math.inf) > 0.0


@kernel
def _can_act(w: Work, row: Row) -> bool:
    if row.is_support:
        touch = w.model.touches[row.touch]
        return is_pressed(touch) if is_compliant(touch) else row.is_seated
    if row.on_joints:
        return is_powered(row)
    if row.tie >= 0:
        return tie_acts(row)
    is_borne = row.normal < 0 or w.model.rows[row.normal].mode != OFF
    return is_borne and has_friction(row) and w.model.touches[row.touch].defined


@kernel
def _carry_modes(w: Work, are_proposed: bool) -> bool:
    """Keep the last modes, and return whether they fit the slips.

    Only a convex solve can decide a guard that is at zero.
    """
    fit = True
    for row in w.live:
        if row.ideal:
            continue
        if row.is_support and (row.mode == EXPLICIT) != is_compliant(w.model.touches[row.touch]):
            row.mode = OFF if row.mode in (HELD, EXPLICIT) else row.mode  # The ground has changed.
        if not _can_act(w, row):
            row.mode, row.force = OFF, 0.0
        elif row.mode == OFF:
            fit = False
        elif row.mode == HELD and not row.is_holonomic:
            fit &= abs(row.slip) * lever_of(w, row) <= allowed_residual_slip(w, row)
        elif row.mode == SLIDING:
            speed = slip_speed(w, row)
            if speed * lever_of(w, row) > STUCK:
                row.direction = -row.slip / speed
                fit &= are_proposed or speed > allowed_residual_slip(w, row)
            else:
                fit &= are_proposed
    return fit


@kernel
def _stop_held_rows(w: Work, h: float) -> None:
    """Remove the held rows' slips. The proposal has shown that they can stop within an instant."""
    slips = False
    for row in w.live:
        slips |= row.mode == HELD and abs(row.slip) * lever_of(w, row) > ROUNDED
    if slips:
        _prepare_modes(w, h)
        apply_friction_in_jump(w)
        stop_slip(w)
        evaluate(w)


@kernel
def _turn_forces_to_slips(w: Work) -> None:
    """Point sliding forces against the present slips, as a proposal's are for an instant later.

    A slip that differs by more than SLIP_TURN has only just begun, and keeps the proposal's force.
    """
    for row in w.live:
        if row.mode == SLIDING and row.partner > row.index:
            speed, other = slip_speed(w, row), w.model.rows[row.partner]
            is_under_way = -along_force(w, row) > math.cos(SLIP_TURN) * speed
            if is_under_way and speed * lever_of(w, row) > STUCK:
                row.direction, other.direction = -row.slip / speed, -other.slip / speed


@kernel
def solve_first_stage(w: Work, h: float) -> None:
    _prepare_modes(w, h)
    accelerate(w, True)


@kernel
def _choose_rows(w: Work, h: float) -> None:
    choose_basis(w, False)
    measure_residual_slip(w)
    relax_tyres(w, h)
    factor_rows(w)


@kernel
def _prepare_modes(w: Work, h: float) -> None:
    for row in w.live:
        row.follows_slip = False
    _choose_rows(w, h)
    if w.factors.redundancy > 0:
        fill_relative_stiffness(w)
        factor_basis_stiffness(w)
    list_sliding_supports(w)
    take_last_loads(w)


@kernel
def _try_modes(w: Work, h: float, are_kept: bool) -> float:
    """Return the length up to the first predicted event; 0 if RK4 cannot follow; or REJECTED."""
    solve_first_stage(w, h)
    if w.factors.is_jammed or is_too_stiff(w, h):
        return REJECTED
    h /= max(np.ceil(h * fastest_rate(w) / LARGEST_RATE), 1.0)
    event = math.inf
    for row in w.live:
        if row.mode != OFF and row.mode != SLIDING and not guard_of(w, row) >= 0.0:
            return REJECTED
        if row.mode == HELD and not (row.ideal or row.is_holonomic):
            slip = abs(row.slip) * lever_of(w, row)
            if are_kept and slip > STUCK + 2.0 * w.factors.residual_slip:
                return REJECTED
            if row.redundant and not _stays_held(w, row, min(h, w.plan.usual_step)):
                return REJECTED
        time = time_to_event(w, row)
        if time < h and ((row.mode == SLIDING and time < 0.5 * INSTANT) or row.is_seated):
            return REJECTED
        event = min(event, time)
    length = fit_slips(w, h, event)
    w.plan.ends_at_event = length == event
    return length


@kernel
def _stays_held(w: Work, row: Row, h: float) -> bool:
    """The guard of a redundant row is its slip. Its wheel may be gathering speed from rest."""
    gain = h * largest_at_levers(w, w.state.acceleration) if can_keep_slip(w, row) else 0.0
    slip = abs(row.slip + h * slip_rate(w, row)) * lever_of(w, row)
    return slip <= allowed_residual_slip(w, row) + RESIDUAL_SLIP * gain
