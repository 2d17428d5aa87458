"""A carcass is a spring c and a damper d in series with the steady law F(w):

    c z + d z' = F(w),   w = hub slip + z'

z is its deflection, and w the slip of the tread. c is the slip stiffness over the relaxation
length, so the force lags by that distance while the tyre rolls, and is elastic at rest.
"""

import math

from ..compiled.compiler import kernel
from ..solver.tolerances import CARCASS_TIME, DAMPED_SPEED, MOST_ITERATIONS, SETTLED
from ..tyre_structs import Carcass, Footprint
from .laws import force

DIFFERENCE = 1e-6  # of a slip, by which a law's slopes are found


@kernel
def build_carcass(own: Carcass, spring: float, peak: float, rolling: float) -> None:
    """A constant damper would hide shimmy. This one vanishes at speed and small slip."""
    slowness = 0.5 + 0.5 * math.cos(math.pi * min(abs(rolling) / DAMPED_SPEED, 1.0))
    strain = min((spring * own.deflection / peak) ** 2, 1.0)
    own.spring, own.damper = spring, spring * CARCASS_TIME * max(slowness, strain)


@kernel
def least_slip(f: Footprint) -> float:
    """One at which the law is all but linear."""
    return 1e-3 * f.slip_speed * min(f.peak_x / f.stiffness_x, f.peak_y / f.stiffness_y, 1.0)


@kernel
def find_slip(f: Footprint, px: float, py: float, dx: float, dy: float) -> tuple[float, float]:
    """The least slip w at which the law gives p + d w.

    Newton's method starts from the linear law's slip. As laws level off, it goes outward from there
    and meets the least root first. Slopes are taken along the slip and across it: at rest, the
    second is so steep that its error would drown the first.
    """
    kx, ky = f.stiffness_x / f.slip_speed, f.stiffness_y / f.slip_speed
    x, y = (kx * f.free_slip_x - px) / (kx + dx), (ky * f.free_slip_y - py) / (ky + dy)
    size = abs(px) + abs(py) + kx * least_slip(f)
    for _ in range(MOST_ITERATIONS):
        fx, fy = force(f, x, y)
        miss_x, miss_y = fx - px - dx * x, fy - py - dy * y
        length = math.sqrt((x - f.free_slip_x) ** 2 + (y - f.free_slip_y) ** 2)
        ux, uy = 1.0, 0.0
        if length > 0.0:
            ux, uy = (x - f.free_slip_x) / length, (y - f.free_slip_y) / length
        step = DIFFERENCE * max(length, least_slip(f))
        ax, ay = force(f, x + step * ux, y + step * uy)
        bx, by = force(f, x - step * uy, y + step * ux)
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
        if abs(miss_x) + abs(miss_y) <= SETTLED * size:
            break
    return x, y
