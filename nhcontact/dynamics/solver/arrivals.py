"""A drive that works at its limit reaches its line at the end of a sub-step that was cut for it.

It is a little early or late, as its acceleration has changed on the way. The projection makes up
for that, by an impulse which leaves an error only of second order in the delay.
"""

from ..compiled.compiler import kernel
from ..structs import HELD, SLIDING, Row, Work
from .cone import LAG
from .solve import slip_rate

PUNCTUAL = 1e-3  # of a sub-step: an arrival that is foreseen so near its end is planned for it
TOLERATED = 0.02  # of the way that it came: what the projection may make up


@kernel
def _pursues(w: Work, row: Row) -> bool:
    lagged = abs(row.margin) * w.model.dofs[row.dof].length > LAG
    return row.mode >= SLIDING and lagged and row.force * row.margin < 0.0


@kernel
def note_departures(w: Work, h: float, remaining: float) -> None:
    """At a sub-step's first stage. A drive that would arrive beyond the span is not helped."""
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        drive.grace = 0.0
        if row.mode >= SLIDING:
            row.margin = row.slip
            if abs(row.slip + h * slip_rate(w, row)) <= PUNCTUAL * abs(row.slip):
                drive.grace = min(TOLERATED, remaining / h - 1.0)


@kernel
def time_to_overshoot(w: Work, h: float) -> float:
    """At its last stage: when a drive passed its line, if by too much. Otherwise h."""
    soonest = h
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        if _pursues(w, row) and row.slip / row.margin < -TOLERATED:
            soonest = min(soonest, h * row.margin / (row.margin - row.slip))
    return soonest


@kernel
def arrive(w: Work) -> bool:
    """At its end. Return whether any drive now holds its line."""
    found = False
    for drive in w.model.drives:
        row = w.model.rows[drive.row]
        if _pursues(w, row) and row.slip / row.margin < drive.grace:
            row.mode, row.target, found = HELD, 0.0, True
    return found
