"""What several laws use."""

import math

from ...compiled.compiler import kernel

TURNING = 1e-2  # m/s: below this rolling speed, a trail moves smoothly to the other side
GREAT_SLIP = 1.5  # A locked wheel has 1. Beyond this no curve was measured.
WIDEST = 3.0  # rad: a Magic Formula's sine would change its sign at pi


@kernel
def ramp(x: float) -> float:
    """An odd and smooth ramp, which is 1 from x = 1 on."""
    x = min(max(x, -1.0), 1.0)
    return x * (1.5 - 0.5 * x * x)


@kernel
def smooth_step(x: float) -> float:
    """A smooth step, which is 0 up to x = 0, and 1 from x = 1 on."""
    x = min(max(x, 0.0), 1.0)
    return x * x * (3.0 - 2.0 * x)


@kernel
def magic_angle(c: float, e: float, bx: float) -> float:
    """C atan(Bx - E (Bx - atan Bx)), whose sine is a force and whose cosine is a weight."""
    return c * math.atan(bx if e == 0.0 else (1.0 - e) * bx + e * math.atan(bx))


@kernel
def magic_sine(c: float, e: float, bx: float, is_bounded: bool) -> float:
    """The Magic Formula's sine. If it `is_bounded`, it keeps the sign of its slip."""
    angle = magic_angle(c, e, bx)
    return math.sin(min(max(angle, -WIDEST), WIDEST) if is_bounded else angle)
