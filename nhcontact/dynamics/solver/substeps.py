"""Plan one sub-step and take it, by the exact method or the convex one."""

import math

from ..bodies.dc_motors import add_motor_impulses
from ..compiled.compiler import kernel
from ..structs import OFF, SLIDING
from ..touch.rows import evaluate
from ..touch.terrain_calls import OCCUPY, RENEW, find_grounds
from ..work import KEPT, OUTDATED, PROPOSED, Work
from .chatter import decay_chatter, is_chattering
from .convex.formulation import has_ideal_rows
from .convex.passivity import bodies_energy, kinetic_energy, limit_energy
from .convex.proposal import propose_modes
from .convex.step import take_convex_step
from .exact.equations import factor_mass
from .exact.guards import is_ahead_of_stop, time_to_event, time_to_jump
from .exact.project import has_sunk, project, project_coordinates
from .exact.rank import choose_basis
from .exact.stiff_rows import measure_mobilities
from .exact.substep import take_exact_substep
from .lengths import (
    equal_part,
    longest_convex_step,
    longest_exact_substep,
    longest_from_rest,
)
from .modes import (
    can_switch,
    find_modes,
    has_sliding_collisions,
    has_springs_near_obstacles,
    has_yielding_gaps,
    is_too_stiff,
    solve_first_stage,
)
from .rows.common import note_place, switch_off
from .rows.joints import has_estimated_motors
from .rows.tyres import measure_tyres
from .rows.windings import longest_for_windings
from .tolerances import (
    CONVEX_COARSENESS,
    EXACT_LOADS,
    INSTANT,
    MOST_EVENTS,
    MOST_ROUGH_SUBSTEPS,
    SHORTEST,
)
from .voltages import begin_voltages, end_voltages


@kernel
def plan_substep(w: Work, span: float, remaining: float, moves: bool, is_read: bool) -> None:
    """Needs `seat_supports`. If it `is_read`, the forces have to be known at its start."""
    plan, h = w.plan, 0.0
    plan.ends_at_event, plan.is_switching = False, can_switch(w)
    has_budget = plan.events < MOST_EVENTS and plan.rough_substeps < MOST_ROUGH_SUBSTEPS
    plan.is_chattering = moves and is_chattering(w)
    is_rough = plan.is_chattering or has_yielding_gaps(w) or has_sliding_collisions(w)
    if not w.model.is_implicit and measure_mobilities(w):
        measure_tyres(w)
        is_rough |= w.state.last_step > 0.0 and is_too_stiff(w, remaining)
        is_rough |= has_springs_near_obstacles(w)
    may_be_exact = (has_budget and not is_rough) or not moves
    if w.model.is_implicit:
        if w.state.last_step == 0.0:
            factor_mass(w)  # This reports a missing mass.
            if is_read:
                propose_modes(w, INSTANT, EXACT_LOADS)
    elif may_be_exact and not plan.has_failed:
        h = equal_part(remaining, longest_exact_substep(w, span))
        if plan.is_switching:
            h = find_modes(w, h, moves)
        else:
            _hold_ideal_rows(w, h)
        longest = min(longest_from_rest(w), longest_for_windings(w))
        if longest < h:
            h, plan.ends_at_event = min(equal_part(remaining, longest), h), False
    plan.is_exact = h > 0.0
    if not plan.is_exact:
        h = _end_at_event(w, equal_part(remaining, longest_convex_step(w)))
    plan.length, plan.has_failed = h, False


@kernel
def _hold_ideal_rows(w: Work, h: float) -> None:
    for row in w.live:
        if not row.ideal:
            switch_off(row)
    solve_first_stage(w, h)


@kernel
def _end_at_event(w: Work, h: float) -> float:
    """Forces jump at an event, and a convex step has constant forces.

    So it ends at the events that the last acceleration predicts. It is plastic and finds no guarded
    stop, so it ends at a bounce and at such a stop under the implicit method too.
    """
    plan, longest = w.plan, h
    locates_events = not (w.model.is_implicit or plan.is_chattering) and plan.events < MOST_EVENTS
    locates_events &= not has_estimated_motors(w)
    for row in w.live:
        row.will_bounce &= plan.events < 2 * MOST_EVENTS
        is_needed = row.will_bounce or (is_ahead_of_stop(w, row) and not row.is_stop)
        if is_needed and plan.events < 2 * MOST_EVENTS:
            h = min(h, max(time_to_event(w, row), SHORTEST))
        elif locates_events and not row.is_seated:
            h = min(h, time_to_jump(w, row) + INSTANT)  # just beyond the event
    plan.ends_at_event = h < longest
    return h


@kernel
def take_substep(w: Work, is_read: bool) -> float:
    """Return the sub-step's length, which is 0 if it has to be planned again."""
    plan, state, h = w.plan, w.state, w.plan.length
    most_energy = most_kinetic = math.inf
    begin_voltages(w, h, plan.is_exact)
    if plan.is_exact:
        plan.rough_substeps += _is_rough(w)
        h = take_exact_substep(w, h, plan.is_switching)
        end_voltages(w, h)
        if h <= 0.0:
            plan.has_failed = h < 0.0
            return 0.0
        for i in range(len(state.v)):
            state.last_change[i] = state.v[i] - w.stages.start_v[i]
        for row in w.live:
            row.warm_force = row.force
        state.last_step, state.modes = h, OUTDATED if plan.ends_at_event else KEPT
        w.counts[0].exact_substeps += 1
    else:
        if not w.model.is_implicit:
            most_energy, most_kinetic = bodies_energy(w), kinetic_energy(w)
        supplied = take_convex_step(w, h)
        most_energy, most_kinetic = most_energy + supplied, most_kinetic + supplied
        add_motor_impulses(w, h)
        end_voltages(w, h)
        state.modes = PROPOSED
        _reach_end(w, is_read)
    decay_chatter(w, h)
    plan.events += plan.ends_at_event
    w.counts[0].events += plan.ends_at_event
    if not w.model.is_implicit:
        _note_places(w)
        if find_grounds(w, OCCUPY if plan.is_exact else RENEW) and has_sunk(w):
            most_energy = min(most_energy, bodies_energy(w))
            state.modes = OUTDATED
            project_coordinates(w, CONVEX_COARSENESS, True)
        limit_energy(w, most_energy, most_kinetic)
    return h


@kernel
def _is_rough(w: Work) -> bool:
    """Whether the sub-step counts toward the budget. A smooth motion has no budget."""
    found = False
    for row in w.live:
        found |= row.mode == SLIDING and not row.on_joints
    for collider in w.model.colliders:
        found |= collider.is_near_obstacle and w.plan.is_switching
    return found


@kernel
def _reach_end(w: Work, is_read: bool) -> None:
    """Evaluate and project a convex step's end. The implicit method does so only if needed."""
    is_projected = not w.model.is_implicit or has_ideal_rows(w)
    for touch in w.model.touches:
        is_read |= touch.restitution > 0.0
    if is_projected or is_read:
        evaluate(w)
    if is_projected:
        choose_basis(w, w.model.is_implicit)
        project(w, CONVEX_COARSENESS)


@kernel
def _note_places(w: Work) -> None:
    for row in w.live:
        if row.is_support and (row.mode != OFF or row.force != 0.0 or row.is_seated):
            note_place(w.model.touches[row.touch])
