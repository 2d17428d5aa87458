"""The forces, at pure and combined slip."""

import math

from ....compiled.compiler import kernel
from ....tyre_structs import Footprint
from ..common import GREAT_SLIP, WIDEST, smooth_step
from .packs import magic_sines
from .terms import Curve, Terms, terms_at, values_at
from .values import Values

_SLIDING = 2.0 * GREAT_SLIP  # From this slip on, the force is dry friction.
_SINE, _COSINE = 0.0, 0.5 * math.pi  # phases
_LEAST_WHOLE = 0.1  # the least divisor of a weight, in motion


@kernel
def force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    p, t = values_at(f.values), terms_at(f.scratch)
    ratio, tangent = -slip_x / f.slip_speed, t.mirror * slip_y / f.slip_speed
    fx = fy = dry = 0.0
    if t.in_motion and ratio * ratio + tangent * tangent > GREAT_SLIP**2:
        dry = smooth_step(math.sqrt(ratio * ratio + tangent * tangent) / GREAT_SLIP - 1.0)
        fx, fy = _dry_friction(t, ratio, tangent)
    if dry < 1.0:
        along, across, induced = combined(p, t, t.y, ratio, math.atan(tangent))
        fx, fy = dry * fx + (1.0 - dry) * along, dry * fy + (1.0 - dry) * (across + induced)
    return t.scale * fx, t.scale * t.mirror * fy


@kernel
def combined(
    p: Values, t: Terms, y: Curve, ratio: float, angle: float
) -> tuple[float, float, float]:
    """fx, and fy in two parts: that of the curve `y`, and that which the slip ratio induces."""
    x, widest, u, v = t.x, WIDEST if t.in_motion else math.inf, ratio + t.x.SH, angle + y.SH
    if p.has_ellipse > 0.0:
        return _ellipse(x, y, u, v, ratio, angle, widest)
    bx = t.Bx / math.sqrt(1.0 + (p.RBX2 * ratio) ** 2)
    by = t.By / math.sqrt(1.0 + (p.RBY2 * (angle - p.RBY3)) ** 2)
    formulas = (
        (x.C, _curvature(x, u), x.B * u, widest, _SINE),
        (y.C, _curvature(y, v), y.B * v, widest, _SINE),
        (p.RCX1, t.Ex, bx * (angle + p.RHX1), widest, _COSINE),
        (p.RCY1, t.Ey, by * (ratio + t.SHy), widest, _COSINE),
        (p.RCX1, t.Ex, bx * p.RHX1, widest, _COSINE),
        (p.RCY1, t.Ey, by * t.SHy, widest, _COSINE),
        (p.RVY5, 0.0, p.RVY6 * ratio, math.inf, _SINE),
    )
    sine_x, sine_y, weight_x, weight_y, whole_x, whole_y, induced = magic_sines(formulas)
    induced *= t.DVy / math.sqrt(1.0 + (p.RVY4 * angle) ** 2)
    if t.in_motion:
        weight_x, weight_y = max(weight_x, 0.0), max(weight_y, 0.0)
        whole_x, whole_y = max(whole_x, _LEAST_WHOLE), max(whole_y, _LEAST_WHOLE)
    fx, fy = x.D * sine_x + x.SV, y.D * sine_y + y.SV
    return fx * weight_x / whole_x, fy * weight_y / whole_y, induced


@kernel
def _curvature(c: Curve, slip: float) -> float:
    return c.E_rising if slip > 0.0 else c.E_falling


@kernel
def _ellipse(
    x: Curve, y: Curve, u: float, v: float, ratio: float, angle: float, widest: float
) -> tuple[float, float, float]:
    """Each direction has its part of its curve at the slip of both.

    Slips are added as parts of that at which the curve's tangent meets its peak.
    """
    gain = (y.K / y.D) / (x.K / x.D)
    all_x = max(math.sqrt(u * u + (angle * gain) ** 2), 1e-150)
    all_y = max(math.sqrt(v * v + (ratio / gain) ** 2), 1e-150)
    along = x.C, _curvature(x, u), x.B * all_x, widest, _SINE
    across = y.C, _curvature(y, v), y.B * all_y, widest, _SINE
    sine_x, sine_y = magic_sines((along, across))
    return x.SV + x.D * sine_x * u / all_x, y.SV + y.D * sine_y * v / all_y, 0.0


@kernel
def _dry_friction(t: Terms, ratio: float, tangent: float) -> tuple[float, float]:
    """The point of the ellipse of sliding that takes the most power."""
    if t.sliding_x == 0.0:
        x, y, u, v = t.x, t.y, t.x.B * _SLIDING, t.y.B * math.atan(_SLIDING)
        formulas = (
            (x.C, x.E_rising, u, WIDEST, _SINE),
            (x.C, x.E_falling, u, WIDEST, _SINE),
            (y.C, y.E_rising, v, WIDEST, _SINE),
            (y.C, y.E_falling, v, WIDEST, _SINE),
        )
        driving, braking, left, right = magic_sines(formulas)
        t.sliding_x = 0.5 * abs(x.D * (driving + braking))
        t.sliding_y = 0.5 * abs(y.D * (left + right))
    along, across = t.sliding_x * ratio, t.sliding_y * tangent
    size = max(math.sqrt(along * along + across * across), 1e-150)
    return t.sliding_x * along / size, -t.sliding_y * across / size
