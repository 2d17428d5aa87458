"""One exact sub-step. The secant method ends it just after the first zero of a guard."""

import math

from ...compiled.compiler import kernel
from ...structs import SLIDING
from ...touch.terrain_calls import time_on_grounds
from ...work import Work
from ..tolerances import MOST_TRIES, SHARPEST
from ..voltages import set_first_voltages
from .equations import factor_rows
from .guards import guard_of, precision_of
from .loads import accelerate
from .project import project
from .runge_kutta import DONE, TOO_LONG, go_back, runge_kutta, save_start
from .stiff_joints import restore_damping, soften_damping


@kernel
def take_exact_substep(w: Work, h: float, switching: bool) -> float:
    """Step from a solved start. Return the length, 0 if h is too long, or -1 if the modes fail."""
    save_start(w)
    if soften_damping(w, h) | set_first_voltages(w):
        factor_rows(w)
        accelerate(w, False)
    is_smooth = True
    for row in w.live:
        # A guard may start a little below zero, and is then measured from there.
        guard = guard_of(w, row) if switching else math.inf
        row.guard, row.least_guard = max(guard, 0.0), min(guard, 0.0)
        is_smooth &= row.mode != SLIDING

    low, high, last, outcome = 0.0, math.inf, 0.0, DONE
    for attempt in range(MOST_TRIES):
        if attempt > 0:
            factor_rows(w)
            accelerate(w, False)
        outcome, aim = runge_kutta(w, h), h
        if outcome == DONE and switching and (high < math.inf or _has_tripped(w)):
            factor_rows(w)
            accelerate(w, True)
            aim = _aim_at_zero(w, h, last, high, is_smooth)
            low, high = (h, high) if aim > h else (low, h) if aim < h else (low, high)
            aim = aim if aim == h or low < aim < high else 0.5 * (low + high)
        if outcome == DONE and aim == h:
            aim, low, high = time_on_grounds(w, h), 0.0, math.inf
        if outcome == DONE and aim == h:
            w.plan.ends_at_event |= attempt > 0 or (switching and _has_tripped(w))
            project(w, 1.0)
            restore_damping(w)
            return h
        go_back(w)
        w.plan.events += outcome != TOO_LONG
        if outcome != DONE or aim < 0.1 * SHARPEST:
            break
        h, last = aim, h if high < math.inf else last
    restore_damping(w)
    return 0.0 if outcome == TOO_LONG else -1.0


@kernel
def _has_tripped(w: Work) -> bool:
    found = False
    for row in w.live:
        found |= guard_of(w, row) < row.least_guard
    return found


@kernel
def _aim_at_zero(w: Work, h: float, last: float, high: float, is_smooth: bool) -> float:
    """The length to try after h, which is h if that will do. The length before h was `last`."""
    behind, ahead, has_tripped = h, high, False
    for row in w.live:
        guard = guard_of(w, row) - row.least_guard
        slope, row.guard = (guard - row.guard) / (h - last), guard
        has_tripped |= guard < 0.0
        if slope < 0.0 and guard < math.inf:
            zero, precision = h - guard / slope, precision_of(w, row, slope, is_smooth)
            if guard >= 0.0:
                ahead = min(ahead, zero + 0.5 * precision)
            elif zero < h - precision:
                behind = min(behind, zero + 0.5 * precision)
        elif guard < 0.0:
            behind = 0.0
    return behind if has_tripped else ahead if ahead < high < math.inf else h
