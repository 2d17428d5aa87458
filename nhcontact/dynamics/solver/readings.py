"""What a solved state shows to the user."""

from ...model.kinds import AIRBORNE, ALONG, BY_BLADE, GRIPPING, SLIPPING
from ..bodies.inertia import energy
from ..compiled.compiler import kernel
from ..compiled.linalg import copy
from ..compiled.vectors import ZERO
from ..structs import OFF, SLIDING, SOFT, Reading, Row, Touch
from ..work import Work
from .rows.common import slip_rate
from .tolerances import FAINT, FALLING, SLOW, STUCK


@kernel
def record(w: Work, index: int) -> None:
    sample = w.recorded.samples[index]
    sample.time, sample.energy, sample.work = w.state.time, energy(w), w.state.work
    copy(w.recorded.sampled_q[index], w.state.q, len(w.state.q))
    copy(w.recorded.sampled_v[index], w.state.v, len(w.state.v))
    copy(w.recorded.sampled_internal[index], w.state.internal, len(w.state.internal))
    for touch in w.model.touches:
        _read(w, touch, w.recorded.readings[index * len(w.model.touches) + touch.index])


@kernel
def _stays(w: Work, support: Row) -> bool:
    """Of one that rests with no load."""
    return abs(support.slip) <= STUCK and slip_rate(w, support) <= FALLING


@kernel
def _read(w: Work, touch: Touch, reading: Reading) -> None:
    reading.point, reading.gap = touch.point, touch.gap
    reading.force, reading.torque, reading.slip = ZERO, ZERO, ZERO
    grips, slides, touching = False, False, False
    unavoidable = 2.0 * min(w.factors.misfit, w.model.toe * touch.speed)
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        reading.force = reading.force + row.force * row.linear
        reading.torque = reading.torque + row.force * row.angular
        touching |= row.mode != OFF or (row.is_seated and touch.defined and _stays(w, row))
        # Gliding along a blade is no slip, even against drag.
        if row.is_linear and not (row.kind == ALONG and touch.steering == BY_BLADE):
            reading.slip = reading.slip + (row.slip / (row.gain * row.gain)) * row.linear
            if row.is_support and not (row.ideal or w.model.is_implicit):
                slides |= abs(row.slip) > STUCK + 2.0 * w.model.toe * touch.speed
            elif not (row.is_support or row.ideal or row.mode == SOFT):
                slides |= abs(row.slip) > (SLOW if w.model.is_implicit else STUCK + unavoidable)
                slides |= row.mode == SLIDING and abs(slip_rate(w, row)) > FAINT
            grips |= not row.is_support
    reading.state = AIRBORNE if not touching else GRIPPING if grips and not slides else SLIPPING
