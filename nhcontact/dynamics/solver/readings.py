"""What a solved state shows to the user."""

from ...model.kinds import ACROSS, AIRBORNE, ALONG, BY_BLADE, GRIPPING, NORMAL, SLIPPING
from ..bodies.inertia import energy
from ..compiled.compiler import kernel
from ..compiled.linalg import copy
from ..compiled.vectors import ZERO
from ..structs import OFF, SLIDING, Reading, Touch, Work
from .cone import STUCK
from .modes import can_switch
from .sharing import share_load


@kernel
def record(w: Work, index: int) -> None:
    if not can_switch(w):  # otherwise the load has been shared, within the limits
        share_load(w)
    sample = w.samples[index]
    sample.time, sample.energy, sample.work = w.state.time, energy(w), w.state.work
    copy(w.sampled_q[index], w.state.q, len(w.state.q))
    copy(w.sampled_v[index], w.state.v, len(w.state.v))
    for touch in w.model.touches:
        _read(w, touch, w.readings[index * len(w.model.touches) + touch.index])


@kernel
def _read(w: Work, touch: Touch, reading: Reading) -> None:
    reading.point, reading.gap = touch.point, touch.gap
    reading.force, reading.torque, reading.slip = ZERO, ZERO, ZERO
    grips, slides, touching = False, False, False
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        reading.force = reading.force + row.force * row.linear
        reading.torque = reading.torque + row.force * row.angular
        touching |= row.mode != OFF
        # Gliding along a blade is no slip, even against drag.
        if row.kind <= ACROSS and not (row.kind == ALONG and touch.steering == BY_BLADE):
            reading.slip = reading.slip + (row.slip / (row.gain * row.gain)) * row.linear
            grips |= row.kind != NORMAL
            is_idle = row.mode == OFF and row.kind != NORMAL and abs(row.slip) > STUCK
            slides |= row.mode >= SLIDING or is_idle
    reading.state = AIRBORNE if not touching else GRIPPING if grips and not slides else SLIPPING
