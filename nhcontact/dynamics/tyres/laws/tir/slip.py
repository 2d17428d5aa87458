"""The forces, at pure and combined slip."""

import math

from ....compiled.compiler import kernel
from ....tyre_structs import Footprint
from ..common import GREAT_SLIP, magic_angle, magic_sine, smooth_step
from .terms import Curve, Terms, terms_at, values_at
from .values import Values

_SLIDING = 2.0 * GREAT_SLIP  # From this slip on, it is dry friction.


@kernel
def force(f: Footprint, slip_x: float, slip_y: float) -> tuple[float, float]:
    p, t = values_at(f.values), terms_at(f.scratch)
    ratio, tangent = -slip_x / f.slip_speed, t.mirror * slip_y / f.slip_speed
    fx = fy = dry = 0.0
    if t.in_motion and ratio * ratio + tangent * tangent > GREAT_SLIP**2:
        dry = smooth_step(math.sqrt(ratio * ratio + tangent * tangent) / GREAT_SLIP - 1.0)
        fx, fy = _dry_friction(t, ratio, tangent)
    if dry < 1.0:
        angle = math.atan(tangent)
        fx = dry * fx + (1.0 - dry) * _longitudinal(p, t, ratio, angle)
        side_force = lateral(p, t, t.y, ratio, angle) + induced(p, t, ratio, angle)
        fy = dry * fy + (1.0 - dry) * side_force
    return t.scale * fx, t.scale * t.mirror * fy


@kernel
def _longitudinal(p: Values, t: Terms, ratio: float, angle: float) -> float:
    if p.has_ellipse > 0.0:
        return _shared(t, t.x, ratio, angle * t.y.K / t.y.D)
    slope = t.Bx / math.sqrt(1.0 + (p.RBX2 * ratio) ** 2)
    weight = _weight(t, slope, p.RCX1, t.Ex, angle, p.RHX1)
    return weight * (_curve(t, t.x, ratio + t.x.SH) + t.x.SV)


@kernel
def lateral(p: Values, t: Terms, c: Curve, ratio: float, angle: float) -> float:
    """Without the force that the slip ratio induces."""
    if p.has_ellipse > 0.0:
        return _shared(t, c, angle, ratio * t.x.K / t.x.D)
    slope = t.By / math.sqrt(1.0 + (p.RBY2 * (angle - p.RBY3)) ** 2)
    weight = _weight(t, slope, p.RCY1, t.Ey, ratio, t.SHy)
    return weight * (_curve(t, c, angle + c.SH) + c.SV)


@kernel
def induced(p: Values, t: Terms, ratio: float, angle: float) -> float:
    if t.DVy == 0.0 or p.RVY6 == 0.0:
        return 0.0
    peak = t.DVy / math.sqrt(1.0 + (p.RVY4 * angle) ** 2)
    return peak * math.sin(p.RVY5 * math.atan(p.RVY6 * ratio))


@kernel
def _curve(t: Terms, c: Curve, x: float) -> float:
    return c.D * magic_sine(c.C, c.E_rising if x > 0.0 else c.E_falling, c.B * x, t.in_motion)


@kernel
def _weight(t: Terms, b: float, c: float, e: float, slip: float, shift: float) -> float:
    weight = math.cos(magic_angle(c, e, b * (slip + shift)))
    unslipped = 1.0 if shift == 0.0 else math.cos(magic_angle(c, e, b * shift))
    return max(weight, 0.0) / max(unslipped, 0.1) if t.in_motion else weight / unslipped


@kernel
def _shared(t: Terms, c: Curve, slip: float, other: float) -> float:
    """The friction ellipse: this direction's part of the curve at the slip of both.

    Slips are added as parts of that at which the tangent meets the peak, as `other` is given.
    """
    x = slip + c.SH
    whole = math.sqrt(x * x + (other * c.D / c.K) ** 2)
    return c.SV + (_curve(t, c, math.copysign(whole, x)) * abs(x) / whole if whole > 0.0 else 0.0)


@kernel
def _dry_friction(t: Terms, ratio: float, tangent: float) -> tuple[float, float]:
    """The point of the ellipse of sliding that takes the most power."""
    if t.sliding_x == 0.0:
        angle = math.atan(_SLIDING)
        t.sliding_x = 0.5 * abs(_curve(t, t.x, _SLIDING) - _curve(t, t.x, -_SLIDING))
        t.sliding_y = 0.5 * abs(_curve(t, t.y, angle) - _curve(t, t.y, -angle))
    x, y = t.sliding_x * ratio, t.sliding_y * tangent
    size = max(math.sqrt(x * x + y * y), 1e-150)
    return t.sliding_x * x / size, -t.sliding_y * y / size
