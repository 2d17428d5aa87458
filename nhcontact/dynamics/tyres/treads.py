"""From a touch to its footprint, and from a law's results back to its rows.

A law is evaluated at the whole tyre's load, and each touch gets a part of the results in proportion
to its own load. So a tread that lies flat on two edges is one tyre.
"""

import math

from ...model.kinds import ACROSS, ALONG, BY_AXLE, BY_GROUND, PITCH, ROLL, SPIN
from ..compiled.compiler import kernel
from ..compiled.vectors import Vec, cross, dot, times
from ..solver.tolerances import CARCASS_TIME, FRICTIONLESS, LEAST_ROLLING
from ..structs import Row, Touch
from ..tyre_structs import Carcass, Footprint, Tyre
from ..work import Work
from .carcass import build_carcass, follow_tread, sliding_part
from .laws import moments, prepare


@kernel
def leading_row(w: Work, touch: Touch) -> Row:
    return w.model.rows[touch.tread.along if touch.tread.along >= 0 else touch.tread.across]


@kernel
def share_load(w: Work, tyre: Tyre) -> None:
    """Find each tread's share of the tyre's load. Needs each tread's `load`."""
    tyre.load = 0.0
    for index in range(tyre.first_touch, tyre.end_touch):
        touch = w.model.touches[index]
        tread = touch.tread
        has_rows = tread.along >= 0 or tread.across >= 0
        acts = has_rows and touch.defined and leading_row(w, touch).forward > FRICTIONLESS
        tread.share, tread.rate, tread.is_sliding = max(tread.load, 0.0) * acts, 0.0, False
        tread.x.spring = tread.y.spring = tread.x.damper = tread.y.damper = 0.0
        tyre.load += tread.share
    for index in range(tyre.first_touch, tyre.end_touch):
        w.model.touches[index].tread.share /= max(tyre.load, 1e-300)


@kernel
def describe(w: Work, tyre: Tyre, touch: Touch, load: float, relaxes: bool) -> None:
    """Prepare the footprint and the carcass. A point of a tyre's side has no carcass."""
    f, tread, rolls_any_way = w.footprint, touch.tread, touch.steering == BY_GROUND
    relaxes &= tyre.deflection >= 0 and not rolls_any_way
    f.law, f.values, f.side = tyre.law, tyre.values, tyre.side
    f.friction, f.radius, f.load = leading_row(w, touch).forward, touch.size, load
    f.speed, f.travel = touch.facing * dot(touch.drift, touch.heading), touch.speed
    across = touch.facing * cross(touch.normal, touch.heading)
    f.side_speed, f.camber = dot(touch.drift, across) if rolls_any_way else 0.0, 0.0
    if touch.steering == BY_AXLE:
        axle = times(w.model.frames[touch.frame].rotation, touch.axis)
        f.camber = math.asin(min(max(touch.facing * dot(axle, touch.normal), -1.0), 1.0))
    f.least_speed = 1e-5 * LEAST_ROLLING if relaxes else LEAST_ROLLING
    f.has_carcass, f.rolling, hub = relaxes, f.speed - slip_of(w, touch, tread.along), f.speed
    if relaxes:
        f.speed, f.travel = f.rolling, abs(f.rolling)
    prepare(f)
    f.speed, f.travel = hub, touch.speed
    tread.rolling_ratio = f.rolling_ratio if touch.steering == BY_AXLE else 1.0
    tread.is_proportional = f.is_proportional and (tread.share > 1.0 - 1e-9 or not relaxes)
    tread.x.deflection = tread.y.deflection = 0.0
    if relaxes:
        tread.x.deflection = w.state.internal[tyre.deflection]
        tread.y.deflection = w.state.internal[tyre.deflection + 1]
        slip_x = on_rolling_radius(f, touch, slip_of(w, touch, tread.along))
        f.rolling = f.speed - slip_x
        build_carcass(f, tread.x, tread.y, slip_x, slip_of(w, touch, tread.across))


@kernel
def slip_of(w: Work, touch: Touch, row: int) -> float:
    return touch.facing * w.model.rows[row].slip if row >= 0 else 0.0


@kernel
def on_rolling_radius(f: Footprint, touch: Touch, slip: float) -> float:
    """Convert a row's slip along the heading from the declared radius to the rolling radius."""
    ratio = touch.tread.rolling_ratio
    return ratio * slip + (1.0 - ratio) * f.speed if touch.tread.along >= 0 else 0.0


@kernel
def rate_of(w: Work, touch: Touch, row: int, own: Carcass, stiffness: float) -> float:
    """A bound on the rate of one direction, in 1/s, at the law's steepest slope."""
    if row < 0:
        return 0.0
    slope, mobility = stiffness / w.footprint.slip_speed, w.model.rows[row].mobility
    mobility *= touch.tread.share
    if own.spring == 0.0:
        return slope * mobility
    settling = own.damper * slope / (own.damper + slope) * mobility
    relaxing = max(own.spring / (own.damper + slope), 1.0 / CARCASS_TIME)
    return max(settling, math.sqrt(own.spring * mobility), relaxing)


@kernel
def find_moments(w: Work, touch: Touch, x: float, y: float, fx: float, fy: float) -> Vec:
    """The moments at the tread's slip (x, y).

    Camber, trail and a law's offsets can do work on a tyre that slips. A real one takes that from
    its rolling, so this one gets the least drag that makes up for it.
    """
    f, spin_x, spin_y, spin_z, has_rows = w.footprint, 0.0, 0.0, 0.0, False
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        spin_x += touch.facing * row.slip * (row.kind == PITCH)
        spin_y += touch.facing * row.slip * (row.kind == ROLL)
        spin_z += row.slip * (row.kind == SPIN)
        has_rows |= row.is_tyre and not row.is_linear
    if not has_rows or touch.steering != BY_AXLE:
        return Vec(0.0, 0.0, 0.0)
    speed, slip_speed = f.speed, f.slip_speed
    follow_tread(f, x, y)
    mx, my, mz = moments(f, x, y, fx, fy)
    f.speed, f.slip_speed = speed, slip_speed
    power = max(fx * x + fy * y + mx * spin_x + my * spin_y + mz * spin_z, 0.0)
    least_spin = (0.1 * f.travel + LEAST_ROLLING) / f.radius
    my -= power * spin_y / max(spin_y * spin_y, least_spin * least_spin)
    return Vec(mx, my + (1.0 - touch.tread.rolling_ratio) * f.radius * fx, mz)


@kernel
def part_for(touch: Touch, row: Row, fx: float, fy: float, moment: Vec) -> float:
    """A row's part of a footprint's forces and moments."""
    if row.kind == SPIN:
        return touch.tread.share * moment.z
    linear = fx if row.kind == ALONG else fy
    angular = moment.x if row.kind == PITCH else moment.y
    return touch.tread.share * touch.facing * (linear if row.kind <= ACROSS else angular)


@kernel
def note_sliding(f: Footprint, touch: Touch, x: float, y: float) -> None:
    touch.tread.is_sliding = sliding_part(f, x, y, f.slip_speed) >= 1.0
