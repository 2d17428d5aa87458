"""The steady laws. Each has a struct of `Values` and three functions, which these choose among.

- `prepare(footprint)` works out what depends on the load, the camber and the speed.
- `force(footprint, slip_x, slip_y)` gives fx and fy, for the velocity of the tread over the ground.
- `moments(footprint, slip_x, slip_y, fx, fy)` gives mx, my and mz about the contact point.

They are called at a positive load, and at any speed: in reverse, and at rest. There a tyre that
does not slip has no force and no moment, and one that does obeys dry friction. `speed` and
`slip_speed` follow the slip of a tyre that relaxes, so the last two have to read them anew.
"""

from ...compiled.compiler import kernel
from ...tyre_structs import Footprint
from . import brush, linear_slip, magic_formula, tir

BRUSH, LINEAR_SLIP, MAGIC_FORMULA, TIR = range(4)
VALUES = (brush.Values, linear_slip.Values, magic_formula.Values, tir.Values)


@kernel
def prepare(f: Footprint) -> None:
    f.relaxation_x = f.relaxation_y = f.free_slip_x = f.free_slip_y = 0.0
    f.rolling_ratio, f.is_proportional, f.counts_drift = 1.0, False, False
    if f.law == BRUSH:
        brush.prepare(f)
    elif f.law == LINEAR_SLIP:
        linear_slip.prepare(f)
    elif f.law == MAGIC_FORMULA:
        magic_formula.prepare(f)
    else:
        tir.prepare(f)


@kernel
def force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    if f.law == BRUSH:
        return brush.force(f, slip_x, slip_y)
    if f.law == LINEAR_SLIP:
        return linear_slip.force(f, slip_x, slip_y)
    if f.law == MAGIC_FORMULA:
        return magic_formula.force(f, slip_x, slip_y)
    return tir.force(f, slip_x, slip_y)


@kernel
def moments(
    f: Footprint, slip_x: float, slip_y: float, fx: float, fy: float
) -> tuple[float, float, float]:
    if f.law == BRUSH:
        return brush.moments(f, slip_x, slip_y, fx, fy)
    if f.law == LINEAR_SLIP:
        return linear_slip.moments(f, slip_x, slip_y, fx, fy)
    if f.law == TIR:
        return tir.moments(f, slip_x, slip_y, fx, fy)
    return 0.0, 0.0, 0.0
