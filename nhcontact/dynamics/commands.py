"""The one door from Python into the kernels. With one door, the solver is compiled and loaded once."""

from collections.abc import Callable
from functools import cache

from .compiler import compile_entry, kernel
from .inertia import fill_driving
from .integrate import advance, plan_substep
from .kinematics import coordinate_rates
from .layout import SERVO, Work
from .linalg import clear
from .memory import struct_at
from .mirrors import plan_mirrors
from .outside import engage_servos, find_outside_force, learn_erp
from .project import assemble
from .readings import record
from .rows import evaluate, fill_servos

EVALUATE = 0  # M, f, A and q' at the state
SOLVE = 1  # also v' and the contact forces, recorded as sample 0
ASSEMBLE = 2
ROLL_OUT = 3  # record every sample, a span apart
ADOPT = 4  # take over Bullet's state, and assemble it if the user moved it
PREPARE = 5  # also plan the mirrors
FINISH = 6  # after Bullet's step: find tau and integrate

# Bullet rounds an orientation on its way through a matrix. A larger change is the user's.
ROUNDING = 1e-13

_work_at = struct_at(Work)


@cache
def load_runner() -> Callable[[int, int, float, float], int]:
    """Return run(address of a Work, command, time, span) -> status."""
    return compile_entry(_run, "int64(int64, int64, float64, float64)")


def _run(address: int, command: int, time: float, span: float) -> int:
    w = _work_at(address)
    w.time, w.status = time, 0

    if command == ADOPT or command == PREPARE:
        _adopt(w)
    if command == ASSEMBLE or ((command == ADOPT or command == PREPARE) and w.disturbed):
        assemble(w)
        w.disturbed = w.status != 0
    if w.status != 0 or command == ADOPT or command == ASSEMBLE:
        return w.status

    if command == FINISH:
        find_outside_force(w, span)
        learn_erp(w, span)
        engage_servos(w, span)
        fill_servos(w)
        fill_driving(w)
        advance(w, span, -1)
        w.fresh = False
        return w.status

    # With exact mirrors a step depends on Bullet's state alone, so `restoreState` repeats it.
    if command == PREPARE and w.exact_mirrors:
        clear(w.applied)
    evaluate(w)
    coordinate_rates(w, w.v, w.by_coordinate)
    if (
        command == SOLVE
        or command == ROLL_OUT
        or (command == PREPARE and (w.fresh or w.exact_mirrors))
    ):
        plan_substep(w, span, span, False)
    if command == PREPARE:
        plan_mirrors(w, span)
    elif command == ROLL_OUT:
        for sample in range(len(w.samples) - 1):
            if w.status == 0:
                advance(w, span, sample)
                w.time = time + (sample + 1) * span if w.status == 0 else w.time
        if w.status == 0:
            plan_substep(w, span, span, False)
    if (command == SOLVE or command == ROLL_OUT) and w.status == 0:
        record(w, len(w.samples) - 1)
    return w.status


@kernel
def _adopt(w: Work) -> None:
    nq, moved = len(w.q), False
    for frame in w.frames:
        # A quaternion may come back with its sign flipped.
        if frame.quaternion >= 0:
            i, overlap = frame.quaternion, 0.0
            for k in range(i, i + 4):
                overlap += w.q[k] * w.seen[k]
            for k in range(i, i + 4):
                w.q[k] = -w.q[k] if overlap < 0.0 else w.q[k]
    for i in range(nq):
        moved |= not abs(w.seen[i] - w.q[i]) <= ROUNDING
        w.q[i] = w.seen[i]
    for i in range(len(w.v)):
        moved |= w.seen[nq + i] != w.v[i]
        w.v[i] = w.seen[nq + i]
    if moved:
        w.fresh = w.disturbed = True
        clear(w.applied)
        clear(w.acceleration)
        for row in w.rows:
            row.force, row.torque, row.redundant = 0.0, 0.0, False
            if row.kind == SERVO:
                row.forward = 0.0
