"""The moments: overturning, of rolling resistance, and aligning."""

import math

from ....compiled.compiler import kernel
from ....tyre_structs import Footprint
from ..common import magic_angle, ramp
from .slip import combined
from .terms import Terms, fill_lateral, terms_at, values_at
from .values import Values

_ROLLING = 0.1  # m/s: below this rolling speed, its resistance fades
_FASTEST = 10.0  # times LONGVL


@kernel
def moments(
    f: Footprint, slip_x: float, slip_y: float, fx: float, fy: float
) -> tuple[float, float, float]:
    p, t = values_at(f.values), terms_at(f.scratch)
    fx, fy, size = fx / t.scale, t.mirror * fy / t.scale, t.scale * f.radius
    resistance, turning = _resistance(p, t, f.speed, fx), math.copysign(1.0, f.speed)
    if t.in_motion:
        resistance, turning = max(resistance, 0.0), ramp((f.speed - slip_x) / _ROLLING)
    my = -size * turning * resistance
    if t.fade == 0.0:
        return 0.0, my, 0.0
    ratio, angle = -slip_x / f.slip_speed, math.atan(t.mirror * slip_y / f.slip_speed)
    size *= t.mirror * t.fade
    return size * _overturning(p, t, fy), my, size * _aligning(f, ratio, angle, fx, fy)


@kernel
def _overturning(p: Values, t: Terms, fy: float) -> float:
    """The overturning moment over the radius. The next two functions are over the radius too."""
    load, side, camber = t.load / p.FNOMIN, fy / p.FNOMIN, t.camber
    arm = p.QSX1 * p.LVMX - p.QSX2 * camber * (1.0 + p.PPMX1 * t.dp) + p.QSX3 * side
    arm -= p.QSX12 * camber * abs(camber)
    if p.QSX10 != 0.0:
        arm += p.QSX10 * camber * math.atan(p.QSX11 * load)
    if p.QSX4 != 0.0:
        wave = math.sin(p.QSX7 * camber + p.QSX8 * math.atan(p.QSX9 * side))
        arm += p.QSX4 * math.cos(p.QSX5 * math.atan((p.QSX6 * load) ** 2)) * wave
    return p.LMX * (t.load * arm + fy * (p.QSX13 + p.QSX14 * abs(camber)))


@kernel
def _resistance(p: Values, t: Terms, speed: float, fx: float) -> float:
    pace, load = abs(speed) / p.LONGVL, t.load / p.FNOMIN
    pace = min(pace, _FASTEST) if t.in_motion else pace
    part = p.QSY1 + p.QSY2 * fx / p.FNOMIN + p.QSY3 * pace + p.QSY4 * pace**4
    if p.version < 6.0:
        return p.LMY * t.load * part
    part += (p.QSY5 + p.QSY6 * load) * t.camber**2
    part *= 1.0 if t.dp == 0.0 else (1.0 + t.dp) ** p.QSY8
    return p.LMY * p.FNOMIN * part * load**p.QSY7


@kernel
def _aligning(f: Footprint, ratio: float, angle: float, fx: float, fy: float) -> float:
    p, t = values_at(f.values), terms_at(f.scratch)
    df, camber, friction = t.df, t.camber * p.LGAZ, p.LMUY * f.friction
    cosine, along = math.cos(angle), ratio * t.x.K / t.y.K

    x = angle + p.QHZ1 + p.QHZ2 * df + (p.QHZ3 + p.QHZ4 * df) * camber
    b = (p.QBZ1 + df * (p.QBZ2 + p.QBZ3 * df)) * p.LKY / friction
    b *= 1.0 + p.QBZ4 * camber + p.QBZ5 * abs(camber)
    e = 1.0 + (p.QEZ4 + p.QEZ5 * camber) * (2.0 / math.pi) * math.atan(b * p.QCZ1 * x)
    e = min(e * (p.QEZ1 + df * (p.QEZ2 + p.QEZ3 * df)), 1.0)
    trail = (p.QDZ1 + p.QDZ2 * df) * (1.0 - p.PPZ1 * t.dp) * p.LTR * t.load / p.FNOMIN
    trail *= (1.0 + camber * (p.QDZ3 + p.QDZ4 * camber)) * math.copysign(cosine, f.speed)
    trail *= math.cos(magic_angle(p.QCZ1, e, b * _equivalent(x, along)))

    lean = (p.QDZ8 + p.QDZ9 * df) * (1.0 + p.PPZ2 * t.dp) + (p.QDZ10 + p.QDZ11 * df) * abs(camber)
    residual = ((p.QDZ6 + p.QDZ7 * df) * p.LRES + lean * camber * p.LKZC) * friction * cosine
    b = p.QBZ9 * p.LKY / friction + p.QBZ10 * t.y.B * t.y.C
    residual /= math.sqrt(1.0 + (b * _equivalent(angle + t.y.SH + t.y.SV / t.y.K, along)) ** 2)

    if p.version > 6.0 and t.upright.K == 0.0:
        fill_lateral(f, t.upright, 0.0)
    cornering = combined(p, t, t.upright if p.version > 6.0 else t.y, ratio, angle)[1]
    arm = (p.SSZ1 + p.SSZ2 * fy / p.FNOMIN + (p.SSZ3 + p.SSZ4 * df) * t.camber) * p.LS
    return -trail * cornering + t.load * residual + arm * fx


@kernel
def _equivalent(angle: float, along: float) -> float:
    """The size of the slip angle that stands for both slips."""
    return math.atan(math.sqrt(math.tan(angle) ** 2 + along * along))
