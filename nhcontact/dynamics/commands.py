"""The one door from Python into the kernels, so that the solver is compiled and loaded once."""

import math
from collections.abc import Callable
from functools import cache

from ..coupling.kernels.mirror_planning import plan_mirrors
from ..coupling.kernels.motor_estimates import engage_servos, release_servos
from ..coupling.kernels.outside_force import find_outside_force, learn_erp, tame_damping
from ..model.kinds import FREE, SERVO
from .bodies.driving_forces import fill_driving
from .bodies.inertia import energy
from .bodies.kinematics import coordinate_rates, vec_at
from .compiled.compiler import compile_entry, kernel, stage
from .compiled.linalg import clear, copy, inner
from .compiled.memory import struct_at
from .compiled.vectors import dot
from .solver.integrate import advance
from .solver.project import assemble
from .structs import DIVERGED, HELD, MASSLESS, NOT_FINITE, OFF, OK, Work
from .touch.rows import evaluate, fill_servos

EVALUATE = 0  # M, f, A and q' at the state
SOLVE = 1  # also v' and the contact forces, recorded as sample 0
ASSEMBLE = 2
ROLL_OUT = 3  # record every sample, a span apart
ADOPT = 4  # take over Bullet's state, and assemble it if the user moved it
PREPARE = 5  # also plan the mirrors
FINISH = 6  # after Bullet's step: find tau and integrate
FORGET = 7

ASSEMBLED = -1  # in place of the status OK: Bullet's state had to be changed

# Bullet rounds an orientation on its way through a matrix. A larger change is the user's.
ROUNDING = 1e-13

_work_at = struct_at(Work)


@cache
def load_runner() -> Callable[[int, int, float, float], int]:
    """Return run(address of a Work, command, time, span) -> status."""
    return compile_entry(_run, "int64(int64, int64, float64, float64)")


def _run(address: int, command: int, time: float, span: float) -> int:
    w = _work_at(address)
    w.time, w.status, outcome = time, OK, OK
    adopting, asking = command in (ADOPT, PREPARE), command in (EVALUATE, SOLVE)

    # Settle the state
    if command == FORGET or (adopting and _adopt(w)):
        _forget(w)
    if w.status == OK and (command == ASSEMBLE or (adopting and w.disturbed)):
        assemble(w)
        w.disturbed = w.status != OK
        outcome = ASSEMBLED if adopting and _differs_from_seen(w, 0.0) else OK
    if w.status != OK or command in (ADOPT, ASSEMBLE, FORGET):
        return w.status if w.status != OK else outcome

    # Find the forces. FINISH goes on from PREPARE's evaluation.
    if command == FINISH:
        _take_outcome(w, span)
    else:
        # With exact mirrors a step depends on Bullet's state alone, so `restoreState` repeats it.
        if command == PREPARE and w.exact_mirrors:
            clear(w.applied)
            release_servos(w)
        elif asking:
            for touch in w.touches:
                touch.defined |= touch.spare
        evaluate(w)

    # Solve, and integrate
    if asking:
        coordinate_rates(w, w.v, w.by_coordinate)
    if command == EVALUATE:
        w.samples[0].energy = energy(w)
    elif command != PREPARE or w.fresh or w.exact_mirrors:
        spans = 1 if command == FINISH else len(w.samples) - 1 if command == ROLL_OUT else 0
        advance(w, span, spans, command in (ROLL_OUT, SOLVE))

    if command == FINISH:
        for dof in w.dofs:
            dof.armature = 0.0
    if command == PREPARE:
        plan_mirrors(w, span)
        if w.massless >= 0:
            w.status, w.culprit = MASSLESS, w.massless
    return w.status if w.status != OK else outcome


@stage
def _take_outcome(w: Work, dt: float) -> None:
    """Turn the result of Bullet's step into what drives ours."""
    if not math.isfinite(inner(w.stepped, w.stepped, len(w.v))):
        w.status = DIVERGED
    find_outside_force(w, dt)
    learn_erp(w, dt)
    tame_damping(w, dt)
    engage_servos(w, dt)
    fill_servos(w)
    fill_driving(w)
    w.fresh = False


@kernel
def _adopt(w: Work) -> bool:
    """Take q and v from `seen`, and return whether the user began the motion anew.

    Posing a joint or giving a push, perhaps in every step, leaves the last forces a good guess.
    """
    nq, size = len(w.q), 0.0
    for frame in w.frames:
        # A quaternion may come back with its sign flipped.
        i = frame.quaternion
        if i >= 0 and dot(vec_at(w.q, i), vec_at(w.seen, i)) + w.q[i + 3] * w.seen[i + 3] < 0.0:
            for k in range(i, i + 4):
                w.q[k] = -w.q[k]
    anew = False
    if _differs_from_seen(w, ROUNDING):
        w.fresh, w.disturbed, anew = True, True, not _bases_stay(w)
    for i in range(len(w.seen)):
        size += abs(w.seen[i])
    if not size < math.inf:
        w.status = NOT_FINITE
        return False
    copy(w.q, w.seen, nq)
    for i in range(len(w.v)):
        w.v[i] = w.seen[nq + i]
    return anew


@kernel
def _bases_stay(w: Work) -> bool:
    """Whether there are floating bases, and `seen` has them all where they were."""
    found, moved = False, False
    for frame in w.frames:
        if frame.kind == FREE:
            found = True
            for i in range(frame.coordinate, frame.coordinate + 7):
                moved |= not abs(w.seen[i] - w.q[i]) <= ROUNDING
    return found and not moved


@kernel
def _differs_from_seen(w: Work, tolerance: float) -> bool:
    nq, differs = len(w.q), False
    for i in range(len(w.seen)):
        differs |= not abs(w.seen[i] - (w.q[i] if i < nq else w.v[i - nq])) <= tolerance
    return differs


@kernel
def _forget(w: Work) -> None:
    w.fresh, w.disturbed, w.probing = True, True, False
    clear(w.applied)
    clear(w.acceleration)
    for row in w.rows:
        row.mode = HELD if row.ideal else OFF
        row.force, row.torque, row.redundant = 0.0, 0.0, False
        if row.kind == SERVO:
            row.forward = row.backward = row.reached = row.peak = 0.0
