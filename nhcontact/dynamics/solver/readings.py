"""What a solved state shows to the user."""

import math

from ...model.kinds import AIRBORNE, ALONG, BY_AXLE, BY_BLADE, BY_GROUND, GRIPPING, SLIPPING
from ..bodies.inertia import energy
from ..compiled.compiler import kernel
from ..compiled.linalg import copy
from ..compiled.vectors import ZERO, Vec, cross, dot, norm, reject, times
from ..structs import OFF, SLIDING, SOFT, Reading, Row, Touch
from ..work import Work
from .rows.common import slip_rate
from .tolerances import FALLING, LEAST_ACCELERATION, SLOW, STUCK

LEAST_DIVISOR = 1e-3  # m/s: the least speed by which a slip is divided for a reading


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
    """Whether a support that rests with no load stays on its ground."""
    return abs(support.slip) <= STUCK and slip_rate(w, support) <= FALLING


@kernel
def _read(w: Work, touch: Touch, reading: Reading) -> None:
    reading.point, reading.gap = touch.point, touch.gap
    reading.force, reading.torque, reading.slip = ZERO, ZERO, ZERO
    reading.load, grips, slides, touching = 0.0, False, False, False
    unavoidable = 2.0 * min(w.factors.residual_slip, w.model.toe * touch.speed)
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        reading.force = reading.force + row.force * row.linear
        reading.torque = reading.torque + row.force * row.angular
        reading.load += row.force if row.is_support else 0.0
        touching |= row.mode != OFF or (row.is_seated and touch.defined and _stays(w, row))
        # Gliding along a blade is no slip, even against drag.
        if row.is_linear and not (row.kind == ALONG and touch.steering == BY_BLADE):
            reading.slip = reading.slip + (row.slip / (row.gain * row.gain)) * row.linear
            if row.is_support and not (row.ideal or w.model.is_implicit):
                slides |= abs(row.slip) > STUCK + 2.0 * w.model.toe * touch.speed
            elif row.is_tyre:
                slides |= touch.tread.is_sliding
            elif not (row.is_support or row.ideal or row.mode == SOFT):
                slides |= abs(row.slip) > (SLOW if w.model.is_implicit else STUCK + unavoidable)
                slides |= row.mode == SLIDING and abs(slip_rate(w, row)) > LEAST_ACCELERATION
            grips |= not row.is_support
    reading.state = AIRBORNE if not touching else GRIPPING if grips and not slides else SLIPPING

    reading.slip_ratio, reading.slip_angle, reading.camber = 0.0, 0.0, _camber(w, touch)
    if touching:
        # A wheel with no friction has no tangential rows, but still slips.
        is_frictionless = touch.steering == BY_AXLE and not grips
        _read_slips(touch, touch.slip if is_frictionless else reading.slip, reading)


@kernel
def _camber(w: Work, touch: Touch) -> float:
    """The camber of a wheel, which may lie on its side."""
    is_side = touch.pinned or (touch.spare and touch.collider < 0 and not touch.is_collision)
    if touch.vacant or not (touch.steering == BY_AXLE or is_side):
        return 0.0
    axle = times(w.model.frames[touch.frame].rotation, touch.axis)
    return math.atan2(touch.facing * dot(axle, touch.normal), norm(cross(axle, touch.normal)))


@kernel
def _read_slips(touch: Touch, slip: Vec, reading: Reading) -> None:
    """For a shape that rolls any way, forward is where it goes, or at rest the way it spins."""
    forward = touch.facing * touch.heading
    if touch.steering == BY_GROUND:
        way = touch.drift if touch.speed > STUCK else -reject(slip, touch.normal)
        forward = (1.0 / max(norm(way), 1e-150)) * way
    tread, ahead, along = touch.tread, dot(touch.drift, forward), dot(slip, forward)
    if tread.tyre >= 0 and tread.along >= 0 and tread.share > 0.0:
        along = tread.rolling_ratio * along + (1.0 - tread.rolling_ratio) * ahead
    speed = max(abs(ahead), LEAST_DIVISOR)
    reading.slip_ratio = -along / speed
    reading.slip_angle = math.atan2(dot(slip, cross(touch.normal, forward)), speed)
