"""A tyre's forces at one state, for the exact equations."""

import math

from ..compiled.compiler import kernel
from ..solver.tolerances import CARCASS_TIME
from ..structs import EXPLICIT, Touch
from ..tyre_structs import Tyre
from ..work import Work
from .carcass import find_slip
from .treads import (
    describe,
    find_moments,
    note_sliding,
    on_rolling_radius,
    part_for,
    rate_of,
    share_load,
    slip_of,
)


@kernel
def fill_forces(w: Work, tyre: Tyre, responds: bool) -> None:
    """Set the tyre's forces; or unless it `responds`, only the treads' `rate`."""
    share_load(w, tyre)
    f, rate_x, rate_y, is_held = w.footprint, 0.0, 0.0, False
    for index in range(tyre.first_touch, tyre.end_touch):
        touch = w.model.touches[index]
        tread = touch.tread
        if tread.share == 0.0:
            continue
        describe(w, tyre, touch, tyre.load, tyre.deflection >= 0)
        tread.rate = max(
            rate_of(w, touch, tread.along, tread.x, f.stiffness_x),
            rate_of(w, touch, tread.across, tread.y, f.stiffness_y),
        )
        if responds:
            x, y = _respond(w, touch)
            rate_x, rate_y = rate_x + tread.share * x, rate_y + tread.share * y
            is_held |= tread.x.spring > 0.0
    if responds and tyre.deflection >= 0:
        rates, k = w.terms.internal_rate, tyre.deflection
        rates[k] = rate_x if is_held else -w.state.internal[k] / CARCASS_TIME
        rates[k + 1] = rate_y if is_held else -w.state.internal[k + 1] / CARCASS_TIME


@kernel
def _respond(w: Work, touch: Touch) -> tuple[float, float]:
    """Give a touch's rows their forces, and estimate their slopes by its load. Return z'."""
    f, tread = w.footprint, touch.tread
    hub_x = on_rolling_radius(f, touch, slip_of(w, touch, tread.along))
    hub_y = slip_of(w, touch, tread.across)
    x, y, fx, fy = find_slip(w, touch, hub_x, hub_y)
    note_sliding(f, touch, x, y)
    moment = find_moments(w, touch, x, y, fx, fy)
    elasticity = 1.0 if f.is_proportional else 0.5 if f.peak_x < math.inf else 0.0
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        if row.is_tyre and row.mode == EXPLICIT:
            row.force = part_for(touch, row, fx, fy, moment)
            row.grip = elasticity * row.force / tread.load
    return x - hub_x, y - hub_y
