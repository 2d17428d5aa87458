"""A force in proportion to the slip, over the centre's speed, up to a round limit."""

import math

from ...compiled.compiler import kernel
from ...compiled.memory import struct_at
from ...tyre_structs import Footprint
from .common import TURNING, ramp


class Values:
    longitudinal: float  # N
    cornering: float  # N/rad, as is the next
    camber: float
    trail: float
    relaxation: float


_values_at = struct_at(Values)


@kernel
def prepare(f: Footprint) -> None:
    own = _values_at(f.values)
    f.stiffness_x, f.stiffness_y = own.longitudinal, own.cornering
    f.slip_speed, f.counts_drift = max(f.travel, f.least_speed), True
    f.peak_x = f.peak_y = f.friction * f.load
    f.relaxation_x = f.relaxation_y = own.relaxation
    f.free_slip_y = -abs(f.speed) * f.camber * own.camber / own.cornering


@kernel
def force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    """At the limit it is the nearest force in the metric of the compliances."""
    a, b = f.stiffness_x, f.stiffness_y
    thrust = abs(f.speed) * f.camber * _values_at(f.values).camber
    x, y = -a * slip_x / f.slip_speed, -(b * slip_y + thrust) / f.slip_speed
    multiplier = 0.0
    for _ in range(20):  # Newton's method on 1 / |force|, which is nearly linear
        part_a, part_b = 1.0 / (1.0 + multiplier * a), 1.0 / (1.0 + multiplier * b)
        first, second = (part_a * x) ** 2, (part_b * y) ** 2
        excess = math.sqrt(first + second) / f.peak_x - 1.0
        if not excess > 1e-14:
            break
        multiplier += excess * (first + second) / (first * a * part_a + second * b * part_b)
    return part_a * x, part_b * y


@kernel
def moments(
    f: Footprint, slip_x: float, slip_y: float, fx: float, fy: float
) -> tuple[float, float, float]:
    return 0.0, 0.0, -_values_at(f.values).trail * ramp(f.speed / TURNING) * fy
