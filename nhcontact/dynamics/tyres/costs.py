"""A tyre in a convex problem.

A law with a peak has no convex cost. So each pass fits one to it, at the last pass's slip and load:

    force = rest - k u / sqrt(1 + softening (k_x u_x^2 + k_y u_y^2))

u is the slip beyond that at which the force vanishes. The fit has the law's force, its slope along
the slip unless that is negative, and levels off as dry friction does. So it opposes the slip
wherever the pass ends, and serves a tyre at rest as it does one that rolls.

The force is taken at the part theta of the step: a half for a tyre that is slow, which is of second
order, and near 1 for a stiff one, which would ring.
"""

import math

from ..compiled.compiler import kernel
from ..convex_structs import IMPACT, STEP, Cost
from ..solver.tolerances import CARCASS_TIME, LEAST_ROLLING, USUAL_GRAVITY
from ..structs import Touch
from ..tyre_structs import Carcass, Footprint, Tyre
from ..work import Work
from .carcass import find_slip, least_slip, steady_force
from .treads import (
    describe,
    find_moments,
    note_sliding,
    on_rolling_radius,
    part_for,
    rate_of,
    share_load,
)

DIFFERENCE = 1e-5  # the relative step of the finite difference along a slip
FLATTEST = 1e-3  # that slope over the secant, for a tyre at its peak


@kernel
def fit_costs(w: Work, tyre: Tyre, part: float, is_fitting: bool) -> None:
    """Fit the tyre's costs; or unless it `is_fitting`, only compare their impulses with the law's.

    In an impact, the law is evaluated at an even share of the weight, and scaled to the impulse.
    """
    p = w.problem
    for index in range(tyre.first_touch, tyre.end_touch):
        touch = w.model.touches[index]
        touch.tread.load = _load_of(w, touch, is_fitting)
    share_load(w, tyre)
    load = tyre.load / p.span
    if p.purpose == IMPACT:
        load = w.model.total_mass * USUAL_GRAVITY / len(w.model.tyres)
    for index in range(tyre.first_touch, tyre.end_touch):
        touch = w.model.touches[index]
        for i in range(touch.first_row, touch.end_row if touch.defined else 0):
            row = w.model.rows[i]
            if row.is_tyre and row.cost >= 0:
                cost = p.costs[row.cost]
                cost.miss = -cost.impulse
                if is_fitting:
                    cost.fitted_slip += part * (cost.slip + cost.shift - cost.fitted_slip)
                    cost.stiffness = cost.preload = cost.softening = cost.most_shift = 0.0
        if touch.tread.share > 0.0:
            describe(w, tyre, touch, load, p.purpose != IMPACT)
            _fit_tread(w, touch, tyre.load / load, is_fitting)


@kernel
def _load_of(w: Work, touch: Touch, is_fitting: bool) -> float:
    """A touch's load, as an impulse. A blade with no support has a unit of load."""
    first = touch.tread.along if touch.tread.along >= 0 else touch.tread.across
    if not touch.defined or first < 0 or w.model.rows[first].cost < 0:
        return 0.0
    index = w.problem.costs[w.model.rows[first].cost].support
    if index < 0:
        return w.problem.span * (w.problem.purpose != IMPACT)
    support = w.problem.costs[index]
    return support.load if is_fitting else support.load + support.miss


@kernel
def _theta(w: Work, touch: Touch, row: int, own: Carcass, stiffness: float) -> float:
    """About the theta with which a linear decay would be exact."""
    x = w.problem.span * rate_of(w, touch, row, own, stiffness)
    return (6.0 + x * (2.0 + x)) / (12.0 + x * (2.0 + x)) if w.problem.purpose == STEP else 1.0


@kernel
def _slip_at(w: Work, touch: Touch, row: int, theta: float, is_fitting: bool) -> float:
    if row < 0:
        return 0.0
    cost = w.problem.costs[w.model.rows[row].cost]
    end = cost.fitted_slip if is_fitting else cost.slip + cost.shift
    return touch.facing * (theta * end + (1.0 - theta) * cost.start_slip)


@kernel
def _fit_tread(w: Work, touch: Touch, time: float, is_fitting: bool) -> None:
    """Within the step, the carcass's spring acts as a damper too."""
    f, tread, a, b = w.footprint, touch.tread, touch.tread.x, touch.tread.y
    theta_x = _theta(w, touch, tread.along, a, f.stiffness_x)
    theta_y = _theta(w, touch, tread.across, b, f.stiffness_y)
    x = on_rolling_radius(f, touch, _slip_at(w, touch, tread.along, theta_x, is_fitting))
    y = _slip_at(w, touch, tread.across, theta_y, is_fitting)
    a.damper += theta_x * time * a.spring
    b.damper += theta_y * time * b.spring
    x, y, fx, fy = find_slip(w, touch, x, y)
    note_sliding(f, touch, x, y)
    moment = find_moments(w, touch, x, y, fx, fy)
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        if row.is_tyre and row.cost >= 0:
            cost, impulse = w.problem.costs[row.cost], time * part_for(touch, row, fx, fy, moment)
            cost.miss += impulse
            cost.preload = impulse if is_fitting else cost.preload
    if not is_fitting:
        return

    kx, ky, flatness = _measure_slopes(f, x, y)
    kx, ky = kx * (tread.along >= 0), ky * (tread.across >= 0)
    ux, uy = x - f.free_slip_x, y - f.free_slip_y
    if a.spring > 0.0:
        # The hub's slip is the tread's and the carcass's together.
        steep = kx * ux * ux + ky * uy * uy + 1e-300
        soft = ((kx * ux) ** 2 / a.damper + (ky * uy) ** 2 / b.damper) / steep
        flatness *= (1.0 + soft) / (1.0 + flatness * soft)
        ux, uy = ux * (1.0 + kx / a.damper), uy * (1.0 + ky / b.damper)
        kx, ky = kx / (1.0 + kx / a.damper), ky / (1.0 + ky / b.damper)
    gain_x, gain_y = theta_x * tread.rolling_ratio, theta_y
    scale = time * tread.share / math.sqrt(flatness)
    kx, ky, ux, uy = scale * gain_x * kx, scale * gain_y * ky, ux / gain_x, uy / gain_y
    softening = (1.0 / flatness - 1.0) / (kx * ux * ux + ky * uy * uy + 1e-300)
    # Where the slip's divisor is the least speed, the method of multipliers removes the creep.
    creep = 3e3 * least_slip(f) * max(1.0 - abs(f.speed) / LEAST_ROLLING, 0.0) * (a.spring == 0.0)
    for row_index, k, u in ((tread.along, kx, ux), (tread.across, ky, uy)):
        if row_index >= 0:
            cost = w.problem.costs[w.model.rows[row_index].cost]
            _place_cost(cost, k, touch.facing * u, flatness)
            cost.softening, cost.most_shift = softening, creep


@kernel
def _place_cost(cost: Cost, stiffness: float, slip: float, flatness: float) -> None:
    """Shift a cost so that it gives its `preload` at its fitted slip, `slip` beyond its centre."""
    cost.stiffness, cost.center = stiffness, cost.fitted_slip - slip
    cost.preload += stiffness * slip * math.sqrt(flatness)


@kernel
def _measure_slopes(f: Footprint, x: float, y: float) -> tuple[float, float, float]:
    """The law's secants from its free slip, and its slope along the slip over the secant there."""
    least, x0, y0 = least_slip(f), f.free_slip_x, f.free_slip_y
    steepest_x, steepest_y = f.stiffness_x / f.slip_speed, f.stiffness_y / f.slip_speed
    nudge = 1e-3 * (abs(x - x0) + abs(y - y0)) + 1e-3 * least
    ux = math.copysign(max(abs(x - x0), nudge), x - x0)
    uy = math.copysign(max(abs(y - y0), nudge), y - y0)
    fx, fy = steady_force(f, x0 + ux, y0 + uy)
    kx, ky = (
        (steady_force(f, x0, y0 + uy)[0] - fx) / ux,
        (steady_force(f, x0 + ux, y0)[1] - fy) / uy,
    )
    floor = 1e-3 * math.sqrt((fx * fx + fy * fy) / (ux * ux + uy * uy))
    kx = min(max(kx, min(floor, steepest_x), 1e-300), 3.0 * steepest_x)
    ky = min(max(ky, min(floor, steepest_y), 1e-300), 3.0 * steepest_y)
    ax, ay = steady_force(f, x0 + (1.0 + DIFFERENCE) * ux, y0 + (1.0 + DIFFERENCE) * uy)
    slope = ((fx - ax) * ux + (fy - ay) * uy) / (DIFFERENCE * (kx * ux * ux + ky * uy * uy))
    # Well below its peak, the fit must not level off sooner than the law does.
    room = 1.0 - (fx / f.peak_x) ** 2 - (fy / f.peak_y) ** 2
    flattest = FLATTEST * min(max(kx / steepest_x, ky / steepest_y), 1.0) ** 2
    return kx, ky, min(max(slope, min(room, 2.0 * slope), flattest, 1e-24), 1.0)


@kernel
def deflect(w: Work, tyre: Tyre, time: float) -> None:
    """Update the carcass's deflection after a solve. In the air it springs back."""
    for axis in range(2 if tyre.deflection >= 0 else 0):
        k, pull, damper = tyre.deflection + axis, 0.0, 0.0
        for index in range(tyre.first_touch, tyre.end_touch):
            touch = w.model.touches[index]
            tread = touch.tread
            row, own = (tread.along, tread.x) if axis == 0 else (tread.across, tread.y)
            if row >= 0 and tread.share > 0.0 and own.spring > 0.0:
                pull += touch.facing * w.model.rows[row].force
                pull -= tread.share * own.spring * own.deflection
                damper += tread.share * own.damper
        rate = pull / damper if damper > 0.0 else -w.state.internal[k] / (CARCASS_TIME + time)
        w.terms.internal_rate[k] = rate
        w.state.internal[k] += time * rate
