"""A carcass is a spring c and a damper d in series with the steady law F(w):

    c z + d z' = F(w),   w = hub slip + z'

z is its deflection, and w the slip of the tread. c is the slip stiffness over the relaxation
length, so the force lags by that distance while the tyre rolls, and is elastic at rest.
"""

import math

from ..compiled.compiler import kernel
from ..solver.tolerances import CARCASS_TIME, DAMPED_SPEED, MOST_ITERATIONS, SETTLED, SETTLING_RATE
from ..structs import Touch
from ..tyre_structs import Carcass, Footprint, TreadSlip
from ..work import Work
from .laws import force

DIFFERENCE = 1e-6  # the relative step of the finite differences for a law's slopes
STEEPEST_FALL = 0.3  # of a law beyond its peak, over its slope at small slip


@kernel
def follow_tread(f: Footprint, slip_x: float, slip_y: float) -> None:
    """Use the tread's speed. A braked wheel's hub moves with its carcass, without rolling."""
    if f.has_carcass:
        f.speed, drift = f.rolling + slip_x, slip_y * f.counts_drift
        f.slip_speed = max(math.sqrt(f.speed * f.speed + drift * drift), f.least_speed)


@kernel
def steady_force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    speed, slip_speed = f.speed, f.slip_speed
    follow_tread(f, slip_x, slip_y)
    found = force(f, slip_x, slip_y)
    f.speed, f.slip_speed = speed, slip_speed
    return found


@kernel
def build_carcass(f: Footprint, a: Carcass, b: Carcass, slip_x: float, slip_y: float) -> None:
    """Set the carcass's springs and dampers, along and across, at the hub's slip.

    A constant damper would hide shimmy, so this one vanishes at speed and small slip. Beyond a peak
    it rises faster than the law falls, or steady sliding would break up into jerks.
    """
    a.spring, b.spring = f.stiffness_x / f.relaxation_x, f.stiffness_y / f.relaxation_y
    slowness = 0.5 + 0.5 * math.cos(math.pi * min(abs(f.rolling) / DAMPED_SPEED, 1.0))
    strain = (a.spring * a.deflection / f.peak_x) ** 2 + (b.spring * b.deflection / f.peak_y) ** 2
    speed = max(abs(f.speed), DAMPED_SPEED)
    sliding = min(sliding_part(f, slip_x, slip_y, speed), 1.0) ** 2
    time = CARCASS_TIME * max(slowness, min(strain, 1.0), sliding)
    fall = STEEPEST_FALL * sliding / speed
    a.damper = a.spring * time + f.stiffness_x * fall
    b.damper = b.spring * time + f.stiffness_y * fall


@kernel
def sliding_part(f: Footprint, slip_x: float, slip_y: float, speed: float) -> float:
    """The sliding part of a brush footprint under parabolic pressure. It is about 1 at any peak."""
    a = (slip_x - f.free_slip_x) * f.stiffness_x / f.peak_x
    b = (slip_y - f.free_slip_y) * f.stiffness_y / f.peak_y
    return math.sqrt(a * a + b * b) / (3.0 * speed)


@kernel
def least_slip(f: Footprint) -> float:
    """A slip at which the law is nearly linear."""
    return 1e-3 * f.slip_speed * min(f.peak_x / f.stiffness_x, f.peak_y / f.stiffness_y, 1.0)


@kernel
def find_slip(
    w: Work, touch: Touch, hub_x: float, hub_y: float
) -> tuple[float, float, float, float]:
    """The tread's slip and its force. The last solve's slopes serve while they converge fast."""
    f, a, b, own = w.footprint, touch.tread.x, touch.tread.y, touch.tread_slip
    if a.spring == 0.0:
        fx, fy = force(f, hub_x, hub_y)
        return hub_x, hub_y, fx, fy
    px, py = a.spring * a.deflection - a.damper * hub_x, b.spring * b.deflection - b.damper * hub_y
    size = abs(px) + abs(py) + f.stiffness_x / f.slip_speed * least_slip(f)
    enough = size * max(
        SETTLED if w.model.is_implicit else SETTLING_RATE * w.plan.usual_step, 1e-11
    )
    last, is_settled = size, False
    while own.is_known and not is_settled:
        fx, fy = steady_force(f, own.x, own.y)
        fx, fy = fx - px - a.damper * own.x, fy - py - b.damper * own.y
        own.x, own.y = own.x + own.xx * fx + own.xy * fy, own.y + own.yx * fx + own.yy * fy
        miss = abs(fx) + abs(fy)
        own.is_known, is_settled, last = miss <= 0.1 * last, miss <= enough, miss
    if not own.is_known:
        _solve_anew(f, own, px, py, a.damper, b.damper, max(enough, SETTLED * size))
    return own.x, own.y, px + a.damper * own.x, py + b.damper * own.y


@kernel
def _solve_anew(
    f: Footprint, own: TreadSlip, px: float, py: float, dx: float, dy: float, enough: float
) -> None:
    """Solve for the least slip w at which the law gives p + d w.

    Newton's method starts from the linear law's slip. As laws level off, it goes outward from there
    and meets the least root first. Slopes are taken along the slip and across it: at rest, the
    second is so steep that its error would exceed the first.
    """
    kx, ky = f.stiffness_x / f.slip_speed, f.stiffness_y / f.slip_speed
    x, y = (kx * f.free_slip_x - px) / (kx + dx), (ky * f.free_slip_y - py) / (ky + dy)
    for _ in range(MOST_ITERATIONS):
        fx, fy = steady_force(f, x, y)
        miss_x, miss_y = fx - px - dx * x, fy - py - dy * y
        length = math.sqrt((x - f.free_slip_x) ** 2 + (y - f.free_slip_y) ** 2)
        ux, uy = 1.0, 0.0
        if length > 0.0:
            ux, uy = (x - f.free_slip_x) / length, (y - f.free_slip_y) / length
        step = DIFFERENCE * max(length, least_slip(f))
        ax, ay = steady_force(f, x + step * ux, y + step * uy)
        bx, by = steady_force(f, x - step * uy, y + step * ux)
        ax, ay = dx * ux + (fx - ax) / step, dy * uy + (fy - ay) / step
        bx, by = -dx * uy + (fx - bx) / step, dy * ux + (fy - by) / step
        # Beyond a peak the force falls, and may do so faster than the damper's rises.
        damper = dx * ux * ux + dy * uy * uy + 1e-12 * kx * least_slip(f) / (length + step)
        lack = max(0.25 * damper - ax * ux - ay * uy, 0.0)
        ax, ay = ax + lack * ux, ay + lack * uy
        if not ax * by - ay * bx > 0.0:
            secant = damper + math.sqrt(fx * fx + fy * fy) / (length + step)
            ax, ay, bx, by = secant * ux, secant * uy, -secant * uy, secant * ux
        inverse = 1.0 / (ax * by - ay * bx)
        along = inverse * (miss_x * by - miss_y * bx)
        along = max(along, -0.9 * length - least_slip(f))
        reach = length + abs(along) + least_slip(f)
        across = min(max(inverse * (ax * miss_y - ay * miss_x), -reach), reach)
        x, y = x + along * ux - across * uy, y + along * uy + across * ux
        if abs(miss_x) + abs(miss_y) <= enough:
            break
    own.is_known, own.x, own.y = True, x, y
    own.xx, own.xy = inverse * (ux * by + uy * ay), -inverse * (ux * bx + uy * ax)
    own.yx, own.yy = inverse * (uy * by - ux * ay), inverse * (ux * ax - uy * bx)
