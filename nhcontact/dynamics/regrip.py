"""Let redundant touches that only creep grip again.

Rigid wheels whose speeds disagree by a millionth would scrub against each other at the full friction
force for ever. So rows that slide slower than `rank` lets a redundant row slip are tried as HELD, and
stay so if their shares of the load fit within the limits.
"""

import math

from .compiler import kernel
from .cone import response
from .layout import HELD, NORMAL, SERVO, SLIDING, Row, Work
from .rank import REDUNDANCY
from .solve import slip_speed

CREEP = 0.3 * REDUNDANCY


@kernel
def try_gripping(w: Work, h: float) -> bool:
    """Follows `choose_modes`. Return whether there is anything to try."""
    found = False
    for row in w.rows:
        row.planned_mode, row.planned_force = row.mode, row.force
    for k in range(w.unknown_count):
        row = w.rows[w.unknowns[k].row]
        if row.mode >= SLIDING and row.kind != SERVO and row.stiffness == 0.0:
            slip = max(slip_speed(w, row), h * response(w, k))
            if slip < CREEP * w.touches[row.touch].speed:
                row.mode, row.target, found = HELD, -row.slip / h, True
    return found


@kernel
def grip_holds(w: Work) -> bool:
    """Judge the solved trial, and go back to the plan if it failed."""
    holds = True
    for row in w.rows:
        if row.mode == HELD and not row.ideal:
            holds &= _is_within_limit(w, row)
    if not holds:
        for row in w.rows:
            row.mode, row.force = row.planned_mode, row.planned_force
    return holds


@kernel
def _is_within_limit(w: Work, row: Row) -> bool:
    if row.kind == NORMAL:
        return row.force >= 0.0
    if row.kind == SERVO:
        return -row.forward <= row.force <= row.backward
    other = w.rows[row.partner].force if row.partner >= 0 else 0.0
    limit = (row.forward if row.force < 0.0 else row.backward) * w.rows[row.normal].force
    stiction = row.stiction if row.planned_mode == HELD else 1.0
    return math.sqrt(row.force * row.force + other * other) <= stiction * limit
