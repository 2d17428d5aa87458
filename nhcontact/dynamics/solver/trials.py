"""Trials of modes, which stand if the forces that they need fit within the limits.

Trying the last sub-step's modes again spares most cone problems. Trying rows that only creep as
HELD lets redundant touches grip again: rigid wheels whose speeds disagree by a millionth would
otherwise scrub against each other at the full friction force for ever.
"""

import math

from ...model.kinds import MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..structs import HELD, OFF, PUSHING, SLIDING, Row, Work
from .arrivals import PUNCTUAL
from .cone import STUCK, response
from .events import pull_of
from .rank import REDUNDANCY
from .sliding import driven_slip, rubs, smooth_time
from .solve import is_dry, slip_rate, slip_speed

CREEP = 0.6 * REDUNDANCY  # above the toe of two wheels that a URDF mirrors by 3.14
FLUNG = 1e-3  # m/s


@kernel
def keep_modes(w: Work, h: float) -> bool:
    """If each touch either grips or slides smoothly, try it so again, and return True."""
    for row in w.live:
        if row.mode in (OFF, SLIDING) or row.ideal or row.kind >= MOTOR:
            continue
        if row.mode == PUSHING and is_dry(row):
            if rubs(row) and smooth_time(w, row) < h:
                return False
        elif row.mode != HELD or row.stiffness > 0.0 or abs(row.slip) > _allowance(w, row):
            return False
    for row in w.live:
        row.planned_mode, row.planned_force = row.mode, row.force
        if row.mode == OFF or row.ideal:
            continue
        # Off its line, a drive stays at its limit until it is about to arrive.
        if row.strict and abs(row.slip) > STUCK and (row.mode >= SLIDING or pull_of(row) == 0.0):
            row.mode, row.force = SLIDING, pull_of(row)
        elif row.mode >= SLIDING and is_dry(row):
            row.mode = SLIDING
        else:
            row.mode, row.target = HELD, (row.creep - row.slip) / h
    return True


@kernel
def _allowance(w: Work, row: Row) -> float:
    """The slip that a gripping row may have."""
    creeps = row.redundant and row.kind < MOTOR
    return STUCK + (CREEP * w.model.touches[row.touch].speed if creeps else abs(row.creep))


@kernel
def try_gripping(w: Work, h: float) -> bool:
    """Follows `choose_modes`. Return whether there is anything to try."""
    found = False
    for row in w.live:
        row.planned_mode, row.planned_force = row.mode, row.force
    for k in range(w.unknown_count):
        row = w.model.rows[w.unknowns[k].row]
        if row.mode >= SLIDING and is_dry(row) and _creeps(w, row, h * response(w, k)):
            row.mode, row.target, found = HELD, -row.slip / h, True
    return found


@kernel
def _creeps(w: Work, row: Row, final_slip: float) -> bool:
    return max(slip_speed(w, row), final_slip) < CREEP * w.model.touches[row.touch].speed


@kernel
def trial_holds(w: Work, h: float) -> bool:
    """Judge the solved trial, and go back to the plan if it failed.

    With h > 0, no cone problem has vouched for the slips, so look at where they are after h too.
    """
    holds = not (h > 0.0 and w.is_jammed)
    for row in w.live:
        if row.mode == HELD and not row.ideal:
            holds &= overload(w, row, row.planned_mode == HELD) <= 0.0
        if h > 0.0 and (row.mode == SLIDING or (row.redundant and not row.ideal)):
            change = h * slip_rate(w, row)
            if row.mode == SLIDING and row.strict:
                final = row.slip + (1.0 - PUNCTUAL) * change
                toward = row.force if row.force != 0.0 else -row.slip  # A stop may be idle.
                holds &= toward * final <= STUCK * abs(toward)
            elif row.mode == SLIDING:
                holds &= not rubs(row) or (smooth_time(w, row) >= h and not _creeps(w, row, 0.0))
            else:
                holds &= abs(row.slip + change) <= _allowance(w, row)
    if not holds:
        for row in w.live:
            row.mode, row.force = row.planned_mode, row.planned_force
    return holds


@kernel
def saturate_drives(w: Work) -> bool:
    """In a trial, put the drives that their lines would overload at their limits."""
    found = False
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        if row.mode == HELD and row.kind == MOTOR and overload(w, row, True) > 0.0:
            row.mode, row.force, found = SLIDING, math.copysign(drive.strength, row.force), True
    return found


@kernel
def release_overload(w: Work) -> bool:
    """Let go of the HELD row that is furthest beyond its limit, and return whether there is one.

    The cone problem lets redundant rows give a little, so it may have asked less of them.
    """
    worst, culprit = 0.0, -1
    for row in w.live:
        if row.mode == HELD and not row.ideal and overload(w, row, True) > worst:
            worst, culprit = overload(w, row, True), row.index
    if culprit < 0:
        return False
    row = w.model.rows[culprit]
    share = 0.0 if row.kind == NORMAL else _limit(w, row) / _size(w, row)
    for other in w.live:
        if row.kind == NORMAL and other.normal == culprit and not other.ideal:
            other.mode, other.force = OFF, 0.0
        elif other.index in (culprit, row.partner):
            other.mode, other.push = PUSHING, share * other.force
            other.force = other.push
    return True


@kernel
def hold_flung(w: Work, h: float) -> bool:
    """Hold the row that its own force would drive the most, and return whether there is one.

    A cone problem that was not solved well leaves such forces, and they would fling a light wheel.
    """
    worst, culprit = FLUNG, -1
    for row in w.live:
        is_motor = row.kind == MOTOR and row.mode >= SLIDING and not row.strict
        if rubs(row) or is_motor:
            speed = driven_slip(w, row, h) * (w.model.dofs[row.dof].length if is_motor else 1.0)
            if speed > worst:
                worst, culprit = speed, row.index
    for row in w.live:
        if culprit >= 0 and culprit in (row.index, row.partner):
            row.mode, row.target = HELD, -row.slip / h
    return culprit >= 0


@kernel
def overload(w: Work, row: Row, static: bool) -> float:
    """By how many newtons a row exceeds its limit, beyond rounding."""
    rounding = 1e-9 * w.model.total_mass
    if row.kind == NORMAL:
        return -row.force - rounding
    excess = _size(w, row) - (row.stiction if static else 1.0) * _limit(w, row)
    return excess / (w.model.dofs[row.dof].length if row.kind >= MOTOR else 1.0) - rounding


@kernel
def _size(w: Work, row: Row) -> float:
    other = w.model.rows[row.partner].force if row.partner >= 0 else 0.0
    return math.sqrt(row.force * row.force + other * other)


@kernel
def _limit(w: Work, row: Row) -> float:
    """Of a motor, or of kinetic friction, in the direction of the row's force."""
    limit = row.forward if row.force < 0.0 else row.backward
    return limit if row.kind >= MOTOR else limit * max(w.model.rows[row.normal].force, 0.0)
