"""The steady laws. Each is one file with three functions, and one line in each function here.

- `prepare(footprint)` works out what depends on the load, the camber and the speed.
- `force(footprint, slip_x, slip_y)` gives fx and fy, for the velocity of the tread over the ground.
- `moments(footprint, slip_x, slip_y, fx, fy)` gives mx, my and mz about the contact point.

They are asked at a positive load, and at any speed: in reverse, and at rest. There a tyre that does
not slip has no force and no moment, and one that does obeys dry friction.
"""

from ...compiled.compiler import kernel
from ...tyre_structs import Footprint
from . import brush

BRUSH = 0


@kernel
def prepare(f: Footprint) -> None:
    f.relaxation_x = f.relaxation_y = f.free_slip_x = f.free_slip_y = 0.0
    f.rolling_ratio, f.is_proportional = 1.0, False
    brush.prepare(f)


@kernel
def force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    return brush.force(f, slip_x, slip_y)


@kernel
def moments(
    f: Footprint, slip_x: float, slip_y: float, fx: float, fy: float
) -> tuple[float, float, float]:
    return brush.moments(f, slip_x, slip_y, fx, fy)
