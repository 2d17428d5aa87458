"""The modes and the length of the next sub-step, each of which depends on the other."""

import math

import numpy as np

from ...model.kinds import NORMAL
from ..bodies.driving_forces import time_to_knot
from ..compiled.compiler import kernel
from ..compiled.vectors import norm
from ..structs import HELD, OFF, Work
from .arrivals import PUNCTUAL
from .cone import INSTANT
from .events import time_to_catch_up, time_to_landing, time_to_stop
from .friction_error import (
    has_idle_grip,
    is_careful,
    is_on_rough_ground,
    smooth_step,
)
from .judder import is_juddering
from .loads import accelerate
from .modes import (
    can_switch,
    choose_modes,
    wake_rows,
)
from .rank import choose_basis
from .sharing import share_load
from .sliding import let_slide, measure_responses, time_to_swerve
from .solve import factor_rows
from .stiff_joints import highest_frequency
from .trials import (
    hold_flung,
    keep_modes,
    release_overload,
    saturate_drives,
    trial_holds,
    try_gripping,
)

# The most that anything turns in one sub-step, in rad: when the choice is ours, and in any case.
AUTOMATIC_TURN = 0.04
LARGEST_TURN = 0.5
LARGEST_PHASE = 1.0  # likewise for a spring, well within RK4's limit of 2.8


@kernel
def plan_substep(w: Work, span: float, remaining: float) -> float:
    """Fix the modes, the basis and the length of the next sub-step, and solve its first stage."""
    switching, careful = can_switch(w), is_careful(w)
    wake_rows(w)
    h = remaining = time_to_knot(w, remaining, 1e-8 * span)
    if w.retry_step > 0.0:
        h = remaining = min(remaining, w.retry_step)
    is_rough = careful or (is_on_rough_ground(w) and not is_juddering(w))
    if switching:
        h = _substep_length(w, span, remaining)
        h = min(h, time_to_landing(w)) if w.jumped else _time_to_event(w, h, is_rough)
    if careful:
        h = _heed_drives(w, h)

    # Try the last modes, and else the cone problem's.
    keeping, cones = switching and not is_juddering(w) and keep_modes(w, h), 0
    if w.jumped and not (keeping or is_juddering(w)):
        h = min(h, INSTANT)
    while True:
        solve_first_stage(w, h, switching, keeping)
        if not switching:
            return _substep_length(w, span, remaining)
        # The last acceleration may have missed an event that the new one shows.
        shorter, jumped, w.jumped = _time_to_event(w, h, is_rough), w.jumped, False
        if keeping:
            if trial_holds(w, shorter):
                return shorter
            keeping, h = False, min(h, INSTANT) if jumped else h
            continue
        shorter, cones = min(shorter, smooth_step(w, h)) if is_rough else shorter, cones + 1
        if cones == 1 and is_rough and has_idle_grip(w):
            h = shorter
            continue
        if cones == (3 if is_rough else 2) or shorter >= (1.0 - PUNCTUAL) * h:
            _tame_friction(w, h)
            return h
        h, keeping = shorter, not is_juddering(w) and keep_modes(w, shorter)


@kernel
def _guess_loads(w: Work) -> None:
    """With no last forces to start from, the cone problem would share the load at random."""
    supports = 0
    for row in w.live:
        if row.kind == NORMAL and row.force != 0.0:
            return
        supports += row.kind == NORMAL and row.mode == HELD
    if supports < 2:
        return
    for row in w.live:
        row.planned_mode = row.mode
        row.mode = row.mode if row.ideal or row.kind == NORMAL else OFF
    choose_basis(w)
    factor_rows(w)
    accelerate(w)
    share_load(w)
    for row in w.live:
        row.mode = row.planned_mode


@kernel
def _tame_friction(w: Work, h: float) -> None:
    for k in range(len(w.live)):
        if not (hold_flung(w, h) or (k > 0 and release_overload(w))):
            break
        choose_basis(w)
        factor_rows(w)
        accelerate(w)


@kernel
def _time_to_event(w: Work, h: float, is_rough: bool) -> float:
    """By the last acceleration."""
    h = time_to_stop(w, time_to_swerve(w, h) if is_rough else h)
    landing = time_to_landing(w)
    return landing if landing < 0.99 * h else h


@kernel
def _heed_drives(w: Work, h: float) -> float:
    haste = time_to_catch_up(w)
    w.last_haste = haste if haste < h else 0.0
    if 0.0 < w.event_step < 0.8 * h:
        h = w.event_step
    w.event_step = 0.0
    return min(h, haste)


@kernel
def solve_first_stage(w: Work, h: float, switching: bool, keeping: bool) -> None:
    """With the kept modes; or the cone problem's, with creeping rows held if they can be."""
    trying = False
    if switching and not keeping:
        _guess_loads(w)
        choose_modes(w, h)
        trying, w.factored = try_gripping(w, h), False
    while True:
        choose_basis(w)
        if not w.factored:
            factor_rows(w)
        accelerate(w)
        if not switching:
            break
        if not is_juddering(w):
            shared = share_load(w)
            measure_responses(w, h)
            if let_slide(w, h) or shared:
                accelerate(w)
        if keeping:
            if not saturate_drives(w):
                break
        elif trial_holds(w, 0.0) if trying else not release_overload(w):
            break
        trying = False


@kernel
def _substep_length(w: Work, span: float, remaining: float) -> float:
    """Divide what remains into equal parts that are short enough."""
    geometry = 0.0
    for touch in w.model.touches:
        if touch.defined and (touch.seeker < 0 or w.model.rows[touch.first_row].mode != OFF):
            is_carried = touch.spare if touch.seeker < 0 else touch.pinned
            carried = norm(w.model.frames[touch.frame].spin) if is_carried else 0.0
            geometry = max(geometry, touch.turn_rate, carried)
    longest = LARGEST_TURN / geometry
    for seeker in w.model.seekers:
        longest = min(longest, seeker.clear_time)
    if w.model.tolerance > 0.0:
        longest = min(longest, w.trial_step)
    elif w.model.substeps > 0:
        longest = min(longest, span / w.model.substeps)
    else:
        longest = min(AUTOMATIC_TURN / max(geometry, _turn_rate(w)), w.trial_step)
    longest = min(longest, LARGEST_PHASE / highest_frequency(w))
    return remaining / max(np.ceil(remaining / longest - 1e-6), 1.0)


@kernel
def _turn_rate(w: Work) -> float:
    rate = 0.0
    for frame in w.model.frames:
        rate = max(rate, frame.felt * norm(frame.spin))
    for dof in w.model.dofs:
        gain = AUTOMATIC_TURN * abs(w.acceleration[dof.index]) * norm(dof.angular)
        rate = max(rate, w.model.frames[dof.frame].felt * math.sqrt(gain))
    return rate
