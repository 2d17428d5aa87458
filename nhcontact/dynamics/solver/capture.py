"""Put a state that all but grips, or all but touches, on those contacts.

Friction would stop so small a slip within microseconds, by the same impulse. Doing it at once makes
a step a smooth function of the states around one that grips, so that it has a Jacobian there.
"""

import math

from ...model.kinds import ACROSS, MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import clear, copy
from ..structs import HELD, OFF, SLIDING, Row, Work
from ..touch.rows import evaluate
from .modes import SLACK, can_switch, check_poses, wake_rows
from .planning import solve_first_stage
from .project import close_gaps, stop_slip, widest_gap
from .rank import choose_basis
from .solve import factor_rows, slip_speed

CAUGHT = 3e-4  # m/s
LARGEST_JOLT = 10.0  # in slips. More shows rows that jam, and have to go on sliding.
FORESIGHT = 1e-3  # s
ROUNDING = 1e-13


@kernel
def capture(w: Work) -> None:
    """Needs an evaluated state, and forgotten modes. Leaves both."""
    check_poses(w)
    is_off = False
    for row in w.live:
        if row.touch >= 0 and (row.ideal or _is_caught(w, row)):
            touch = w.model.touches[row.touch]
            row.mode = HELD
            gap = abs(touch.gap) if row.kind == NORMAL else 0.0
            is_off |= abs(row.slip) > ROUNDING or gap > ROUNDING * touch.size
    if is_off:
        _project(w)
    for row in w.live:
        if not row.ideal:
            row.mode, row.redundant, row.force = OFF, False, 0.0


@kernel
def _is_caught(w: Work, row: Row) -> bool:
    if row.kind >= MOTOR or row.normal < 0 or row.stiffness > 0.0:
        return False
    touch, normal = w.model.touches[row.touch], w.model.rows[row.normal]
    bears = touch.defined and abs(touch.gap) <= SLACK * touch.size and abs(normal.slip) < CAUGHT
    has_grip = row.kind == NORMAL or min(row.forward, row.backward) > 1e-3
    return bears and has_grip and slip_speed(w, row) < CAUGHT


@kernel
def _project(w: Work) -> None:
    choose_basis(w)
    for _ in range(4):
        factor_rows(w)
        if widest_gap(w) < 1e-14:
            break
        close_gaps(w)
        evaluate(w)
    n, slip, jolt = len(w.state.v), ROUNDING, 0.0
    copy(w.start_v, w.state.v, n)
    for row in w.live:
        slip = max(slip, abs(row.slip) if row.mode == HELD else 0.0)
    factor_rows(w)
    stop_slip(w, math.inf)
    for dof in w.model.dofs:
        jolt = max(jolt, dof.length * abs(w.by_dof[dof.index]))
    evaluate(w)
    if jolt > LARGEST_JOLT * slip or _slides_again(w):
        copy(w.state.v, w.start_v, n)
        evaluate(w)


@kernel
def _slides_again(w: Work) -> bool:
    """A slip that is slow because it has only begun would otherwise be stopped in every step."""
    for row in w.live:
        row.is_caught = row.mode == HELD and row.kind <= ACROSS
    wake_rows(w)
    solve_first_stage(w, FORESIGHT, can_switch(w), False)
    clear(w.acceleration)
    found = False
    for row in w.live:
        found |= row.is_caught and row.mode >= SLIDING
        row.creep = 0.0
    return found
