"""The single entry point of the coupling's kernels. They call the solver through its own."""

import math
from functools import cache

from ...dynamics import commands
from ...dynamics.compiled.addresses import call_entry
from ...dynamics.compiled.compiler import Entry, compile_entry, kernel
from ...dynamics.compiled.linalg import add_scaled, clear, copy, inner
from ...dynamics.compiled.memory import struct_at
from ...dynamics.compiled.vectors import ZERO
from ...dynamics.work import DIVERGED, OK, Work
from ..mirrors.bypass_torques import plan_bypasses
from ..mirrors.false_locks import has_false_lock
from ..mirrors.motor_estimates import estimate_motors, hold_motors, release_motors
from ..mirrors.outside_force import find_outside_force, learn_erp, stabilise_damping
from ..mirrors.planning import plan_mirrors
from ..mirrors.recorded_forces import remove_known_forces
from ..mirrors.spring_estimates import MOST_UNPROVEN
from ..mirrors.stand_ins import plan_stand_ins
from ..mirrors.stop_guards import forget_impacts, guard_stops, settle_impacts
from ..structs import Coupling
from .adoption import differs_from_seen, is_finite, see_own, take_seen
from .torques import report_torques

ADOPT = 0  # take over Bullet's state, and assemble it if the user moved it
PREPARE = 1  # also plan the mirrors
FINISH = 2  # after Bullet's step: find tau and integrate
ADVANCE = 3  # from our own state: integrate with no outside force, and so without Bullet
ADVANCE_UNCHANGED = 4  # the same, where nothing has changed but commands
FORGET = 5

# Outcomes besides the solver's statuses. The first two are successes: the user has changed Bullet's
# state, or assembly has changed it.
MOVED, ASSEMBLED, NOT_FINITE, MASSLESS = -1, -2, 100, 101

_coupling_at, _work_at = struct_at(Coupling), struct_at(Work)


@cache
def load_runner() -> Entry:
    """Return run(address of a Coupling, command, time, dt) -> outcome."""
    own = (f"coupling/{name}" for name in ("kernels", "mirrors", "structs.py"))
    sources = (*commands.SOURCES, "bullet/mirrors/plans.py", *own)
    return compile_entry(_run, "the step", sources)


def _run(address: int, command: int, time: float, dt: float) -> int:
    c = _coupling_at(address)
    w = _work_at(c.work)
    w.state.time, w.status = time, OK
    if command == ADOPT:
        return _adopt(w, c, dt)
    if command == PREPARE:
        return _prepare(w, c, dt)
    if command == FINISH:
        return _finish(w, c, dt)
    if command in (ADVANCE, ADVANCE_UNCHANGED):
        see_own(w, c)
        outcome = _adopt(w, c, dt)
        return outcome if outcome > OK else _advance_alone(w, c, dt, command == ADVANCE_UNCHANGED)
    return _forget(w, c)


@kernel
def _solver(w: Work, c: Coupling, command: int, span: float) -> int:
    return call_entry(c.solver, w, command, w.state.time, span)


@kernel
def _adopt(w: Work, c: Coupling, dt: float) -> int:
    if not is_finite(c):
        c.fresh, c.disturbed = True, True
        return NOT_FINITE
    c.has_fallen = False
    moved, is_restart = take_seen(w, c, dt)
    if moved:
        forget_impacts(c)
    if is_restart:
        _forget(w, c)
    if not c.disturbed:
        return OK
    c.disturbed = _solver(w, c, commands.ASSEMBLE, 0.0) != OK
    if c.disturbed:
        return w.status
    return ASSEMBLED if differs_from_seen(w, c, 0.0) else MOVED if moved else OK


@kernel
def _prepare(w: Work, c: Coupling, dt: float) -> int:
    outcome = _adopt(w, c, dt)
    if outcome > OK:
        return outcome
    # With exact mirrors a step depends on Bullet's state alone, so `restoreState` repeats it.
    if c.exact_mirrors:
        clear(w.state.applied)
        release_motors(w)
    _solver(w, c, commands.BEGIN | (commands.SETTLE if c.fresh or c.exact_mirrors else 0), dt)
    plan_mirrors(w, c, dt)
    if c.recorded and w.status == OK:
        _solver(w, c, commands.AIM, dt)
        plan_stand_ins(w, c, dt)
    elif w.status == OK:
        plan_bypasses(w, c, dt)
    if w.factors.massless >= 0:
        return MASSLESS
    return outcome if w.status == OK else w.status


@kernel
def _finish(w: Work, c: Coupling, dt: float) -> int:
    """Continue from `_prepare`'s evaluation."""
    if not math.isfinite(inner(c.stepped, c.stepped, len(w.state.v))):
        w.status = DIVERGED
        return DIVERGED
    if has_false_lock(w, c):
        c.has_direct_solver, c.exact_mirrors = True, False
        copy(w.state.applied, c.outside, len(w.state.v))
        if not c.recorded:
            hold_motors(w, c)
    else:
        _read_bullet(w, c, dt)
    c.fresh = False
    _open_tallies(w, c, dt)
    _solver(w, c, commands.STEP, dt)
    for dof in w.model.dofs:
        dof.armature = 0.0
    settle_impacts(w, c)
    report_torques(w, c, dt)
    return w.status


@kernel
def _read_bullet(w: Work, c: Coupling, dt: float) -> None:
    if c.recorded:
        add_scaled(w.terms.driving, -1.0, w.state.applied, len(w.state.v))
    find_outside_force(w, c, dt)
    if c.recorded:
        remove_known_forces(w, c, dt)
    copy(c.outside, w.state.applied, len(w.state.v))
    if not c.recorded:
        learn_erp(w, c, dt)
        stabilise_damping(w, c, dt)
        estimate_motors(w, c, dt)
        guard_stops(w, c, dt)


@kernel
def _advance_alone(w: Work, c: Coupling, dt: float, is_unchanged: bool) -> int:
    """Step without Bullet. If the motors' demands are steady, take all periods at once."""
    clear(w.state.applied)
    left, c.fresh = c.periods, False
    _open_tallies(w, c, c.periods * dt)
    begin = commands.BEGIN_AGAIN if is_unchanged else commands.BEGIN
    while left > 0 and _solver(w, c, begin | commands.AIM, dt) == OK:
        count = left if w.steady else 1
        if _solver(w, c, commands.STEP, count * dt) != OK:
            break
        left -= count
    report_torques(w, c, c.periods * dt)
    return w.status


@kernel
def _open_tallies(w: Work, c: Coupling, duration: float) -> None:
    """Clear the tallies at a step's start. They sum over all the periods of one step."""
    if not 0.0 < c.tallied < (1.0 - 1e-6) * c.time_step:
        c.tallied = 0.0
        for touch in w.model.touches:
            tally = touch.tally
            tally.impulse, tally.angular_impulse, tally.has_touched = ZERO, ZERO, False
        for tie in w.model.ties:
            for i in range(tie.first_row, tie.end_row):
                w.model.rows[i].impulse = 0.0
    c.tallied += duration


@kernel
def _forget(w: Work, c: Coupling) -> int:
    c.fresh, c.disturbed, c.probing, c.tallied = True, True, False, 0.0
    clear(c.outside)
    forget_impacts(c)
    for estimate in c.estimates:
        estimate.torque = estimate.reached = estimate.peak = estimate.ceiling = 0.0
        estimate.lower, estimate.upper, estimate.is_stopped = -math.inf, math.inf, False
        estimate.sample, estimate.change, estimate.is_steady = ZERO, ZERO, False
        estimate.trial_gain = estimate.spring_gain = 0.0
        estimate.trials, estimate.unproven_steps = 0, MOST_UNPROVEN
    return _solver(w, c, commands.FORGET, 0.0)
