"""The Magic Formula of four coefficients. Its force opposes the slip, and has the size

D load sin(C atan(Bx - E (Bx - atan Bx))),   x = hypot(slip ratio, slip angle)
"""

import math

from ...compiled.compiler import kernel
from ...compiled.memory import struct_at
from ...compiled.vectors import hypot
from ...tyre_structs import Footprint
from .common import GREAT_SLIP, magic_sine


class Values:
    B: float
    C: float
    D: float
    E: float
    relaxation: float
    in_motion: float  # 1, or 0 for the bare formula


_values_at = struct_at(Values)


@kernel
def prepare(f: Footprint) -> None:
    """`f.friction` scales the peak, and leaves the stiffness."""
    own = _values_at(f.values)
    f.stiffness_x = f.stiffness_y = own.B * own.C * own.D * f.load
    f.slip_speed = max(hypot(f.speed, f.side_speed), f.least_speed)
    f.peak_x = f.peak_y = f.friction * own.D * f.load
    f.relaxation_x = f.relaxation_y = own.relaxation
    f.is_proportional = True


@kernel
def force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    own, speed = _values_at(f.values), math.sqrt(slip_x * slip_x + slip_y * slip_y)
    if speed == 0.0:
        return 0.0, 0.0
    x, y, slip = slip_x / speed, slip_y / speed, speed / f.slip_speed
    if own.in_motion > 0.0 and slip > GREAT_SLIP:  # The slip levels off at twice that.
        slip = GREAT_SLIP * (2.0 - GREAT_SLIP / slip)
    if f.side_speed == 0.0:
        slip = math.sqrt((slip * x) ** 2 + math.atan(slip * y) ** 2)
    size = f.peak_x * magic_sine(own.C, own.E, own.B * slip / f.friction, own.in_motion > 0.0)
    return -size * x, -size * y
