"""The brush law: bristles under a parabolic pressure (Pacejka, Tire and Vehicle Dynamics, 3.2).

With the slip s = -w / |rolling speed|, the part x = |C s / (3 mu)| of the footprint slides:

    F = load (C s (1 - x)^2 + sliding x^2 (3 - 2 x) s / |s|)

Where friction is an ellipse, the second term is that point of it which takes the most power.
"""

import math

from ...compiled.compiler import kernel
from ...compiled.memory import struct_at
from ...compiled.vectors import hypot
from ...tyre_structs import Footprint
from .common import TURNING, ramp


class Values:
    longitudinal: float  # for a unit of load, as are the next two
    cornering: float
    camber: float
    across: float  # the coefficient across, over that along
    sliding: float  # the sliding coefficient along, which is at most the static one
    sliding_across: float  # the sliding coefficient across, over that along
    trail: float
    relaxation: float


_values_at = struct_at(Values)


@kernel
def prepare(f: Footprint) -> None:
    own, speed = _values_at(f.values), hypot(f.speed, f.side_speed)
    f.stiffness_x, f.stiffness_y = own.longitudinal * f.load, own.cornering * f.load
    f.slip_speed, f.is_proportional = max(speed, f.least_speed), True
    f.peak_x, f.peak_y = f.friction * f.load, f.friction * own.across * f.load
    f.relaxation_x = f.relaxation_y = own.relaxation
    f.free_slip_y = -speed * f.camber * own.camber / own.cornering


@kernel
def _demand(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    """The force that gripping bristles would give, over three times the peak."""
    own, along = _values_at(f.values), f.speed - slip_x
    across = 0.0 if f.side_speed == 0.0 else f.side_speed - slip_y
    rolling = math.sqrt(along * along + across * across)
    slip_y += rolling * f.camber * own.camber / own.cornering
    scale = -1.0 / (3.0 * max(rolling, f.least_speed))
    return scale * slip_x * f.stiffness_x / f.peak_x, scale * slip_y * f.stiffness_y / f.peak_y


@kernel
def force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    a, b = _demand(f, slip_x, slip_y)
    own, x = _values_at(f.values), min(math.sqrt(a * a + b * b), 1.0)
    along = min(own.sliding * f.load, f.peak_x)
    across = min(own.sliding * own.sliding_across * f.load, f.peak_y)
    u, v = along * a * f.peak_x / f.stiffness_x, across * b * f.peak_y / f.stiffness_y
    grip = 3.0 * (1.0 - x) ** 2
    slide = x * x * (3.0 - 2.0 * x) / max(math.sqrt(u * u + v * v), 1e-150)
    return grip * a * f.peak_x + slide * along * u, grip * b * f.peak_y + slide * across * v


@kernel
def moments(
    f: Footprint, slip_x: float, slip_y: float, fx: float, fy: float
) -> tuple[float, float, float]:
    a, b = _demand(f, slip_x, slip_y)
    x, rolling = min(math.sqrt(a * a + b * b), 1.0), f.speed - slip_x
    trail = _values_at(f.values).trail * ramp(rolling / TURNING)
    return 0.0, 0.0, -3.0 * trail * (1.0 - x) ** 3 * b * f.peak_y
