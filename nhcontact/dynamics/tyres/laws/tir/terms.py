"""What depends on the load, the camber, the pressure and the speed, but not on the slip."""

import math

from ....compiled.compiler import kernel
from ....compiled.memory import struct_at
from ....tyre_structs import Footprint
from ..common import smooth_step
from .values import Values

_LIGHTEST, _HEAVIEST = 0.05, (2.0, 3.0)  # of the nominal load. FZMAX chooses within _HEAVIEST.
_LEAST_RANGE, _USUAL_RANGE = 0.1, 0.3  # rad of camber
_LEAST_PART = 0.1  # the least part of a nominal friction or stiffness that is left, in motion
_TINY = 1e-12


class Curve:
    """D sin(C atan(Bx - E (Bx - atan Bx))) + SV, at x = slip + SH. Its slope there is K."""

    B: float
    C: float
    D: float
    E_rising: float  # where x is positive
    E_falling: float
    SH: float
    SV: float
    K: float


class Terms:
    x: Curve
    y: Curve
    upright: Curve  # y with no camber. Its K is 0 until it is needed.
    load: float
    scale: float  # the true load over `load`
    df: float  # the load's rise over the nominal
    dp: float  # the pressure's rise over the nominal
    camber: float
    mirror: float
    fade: float
    in_motion: bool

    # For combined slip
    Bx: float
    Ex: float
    By: float
    Ey: float
    SHy: float
    DVy: float
    sliding_x: float  # the force at great slip, or 0 until it is needed
    sliding_y: float


values_at, terms_at = struct_at(Values), struct_at(Terms)


@kernel
def prepare(f: Footprint) -> None:
    p, t = values_at(f.values), terms_at(f.scratch)
    nominal, t.in_motion = p.LFZO * p.FNOMIN, p.in_motion > 0.0
    t.mirror = -1.0 if f.side * p.side < 0.0 else 1.0
    t.load, t.camber, t.fade = f.load, t.mirror * f.camber, 1.0
    if t.in_motion:
        heaviest = min(max(p.FZMAX, _HEAVIEST[0] * nominal), _HEAVIEST[1] * nominal)
        t.load = min(max(f.load, _LIGHTEST * nominal), heaviest)
        t.camber = min(max(t.camber, -_camber_range(-p.CAMMIN)), _camber_range(p.CAMMAX))
        t.fade = smooth_step(abs(f.speed) / p.VXLOW)
    t.scale, t.df = f.load / t.load, t.load / nominal - 1.0
    t.dp = p.pressure / p.NOMPRES - 1.0 if p.version > 6.0 and p.NOMPRES > 0.0 else 0.0
    _fill_longitudinal(f, t.x)
    fill_lateral(f, t.y, t.camber * p.LGAY)
    _fill_combined(p, t)
    t.upright.K = t.sliding_x = t.sliding_y = 0.0

    f.stiffness_x, f.stiffness_y = t.scale * t.x.K, -t.scale * t.y.K
    f.peak_x = t.scale * (abs(t.x.D) + abs(t.x.SV))
    f.peak_y = t.scale * (abs(t.y.D) + abs(t.y.SV))
    f.slip_speed = max(abs(f.speed), f.least_speed)
    f.free_slip_x = f.slip_speed * (t.x.SH + t.x.SV / t.x.K)
    f.free_slip_y = -t.mirror * f.slip_speed * (t.y.SH + t.y.SV / t.y.K)
    f.rolling_ratio = _rolling_ratio(f)
    if p.relaxes > 0.0:
        along, across = _relaxation_lengths(p, t)
        size = f.radius / p.UNLOADED_RADIUS
        f.relaxation_x = size * (along if along > 0.0 else across)
        f.relaxation_y = size * (across if across > 0.0 else along)


@kernel
def _camber_range(given: float) -> float:
    return max(given, _LEAST_RANGE) if given > 0.0 else _USUAL_RANGE


@kernel
def _kept(t: Terms, value: float, nominal: float) -> float:
    """In motion, keep the nominal's sign and a part of its size. The result is never 0."""
    if t.in_motion:
        return nominal * max(value / nominal, _LEAST_PART)
    return value if value != 0.0 else _TINY * nominal


@kernel
def _fill_longitudinal(f: Footprint, c: Curve) -> None:
    p, t = values_at(f.values), terms_at(f.scratch)
    df, dp, friction = t.df, t.dp, p.LMUX * f.friction
    mu = (p.PDX1 + p.PDX2 * df) * (1.0 + dp * (p.PPX3 + p.PPX4 * dp))
    mu *= 1.0 - p.PDX3 * (t.camber * p.LGAX) ** 2
    slope = (p.PKX1 + p.PKX2 * df) * math.exp(p.PKX3 * df) * (1.0 + dp * (p.PPX1 + p.PPX2 * dp))
    c.C, c.D = p.PCX1 * p.LCX, _kept(t, mu, p.PDX1) * friction * t.load
    c.K = _kept(t, slope, p.PKX1) * p.LKX * t.load
    c.B = c.K / (c.C * c.D)
    curvature = (p.PEX1 + df * (p.PEX2 + p.PEX3 * df)) * p.LEX
    c.E_rising = min(curvature * (1.0 - p.PEX4), 1.0)
    c.E_falling = min(curvature * (1.0 + p.PEX4), 1.0)
    c.SH = t.fade * (p.PHX1 + p.PHX2 * df) * p.LHX
    c.SV = t.fade * t.load * (p.PVX1 + p.PVX2 * df) * p.LVX * friction


@kernel
def fill_lateral(f: Footprint, c: Curve, camber: float) -> None:
    p, t = values_at(f.values), terms_at(f.scratch)
    df, dp, friction, nominal = t.df, t.dp, p.LMUY * f.friction, p.LFZO * p.FNOMIN
    mu = (p.PDY1 + p.PDY2 * df) * (1.0 + dp * (p.PPY3 + p.PPY4 * dp)) * (1.0 - p.PDY3 * camber**2)
    peak_load = nominal * (p.PKY2 + p.PKY5 * camber**2) * (1.0 + p.PPY2 * dp)
    slope = p.PKY1 * nominal * (1.0 + p.PPY1 * dp) * (1.0 - p.PKY3 * abs(camber))
    slope *= math.sin(p.PKY4 * math.atan(t.load / peak_load))
    c.C, c.D = p.PCY1 * p.LCY, _kept(t, mu, p.PDY1) * friction * t.load
    c.K = _kept(t, slope, -min(t.load, abs(p.PKY1) * nominal)) * p.LKY
    c.B = c.K / (c.C * c.D)
    curvature, bias = (p.PEY1 + p.PEY2 * df) * p.LEY, p.PEY3 + p.PEY4 * camber
    c.E_rising = min(curvature * (1.0 + p.PEY5 * camber**2 - bias), 1.0)
    c.E_falling = min(curvature * (1.0 + p.PEY5 * camber**2 + bias), 1.0)
    thrust = t.load * (p.PVY3 + p.PVY4 * df) * camber * p.LKYC * friction
    if p.version > 6.0:
        stiffness = t.load * (p.PKY6 + p.PKY7 * df) * (1.0 + p.PPY5 * dp) * p.LKYC
        shift = (stiffness * camber - thrust) / c.K
    else:
        shift = p.PHY3 * camber * p.LKYC
    c.SH = t.fade * ((p.PHY1 + p.PHY2 * df) * p.LHY + shift)
    c.SV = t.fade * (t.load * (p.PVY1 + p.PVY2 * df) * p.LVY * friction + thrust)


@kernel
def _fill_combined(p: Values, t: Terms) -> None:
    t.Bx, t.Ex = (p.RBX1 + p.RBX3 * t.camber**2) * p.LXAL, min(p.REX1 + p.REX2 * t.df, 1.0)
    t.By, t.Ey = (p.RBY1 + p.RBY4 * t.camber**2) * p.LYKA, min(p.REY1 + p.REY2 * t.df, 1.0)
    t.SHy = p.RHY1 + p.RHY2 * t.df
    t.DVy = t.fade * t.y.D * (p.RVY1 + p.RVY2 * t.df + p.RVY3 * t.camber) * p.LVYKA


@kernel
def _rolling_ratio(f: Footprint) -> float:
    """The effective rolling radius over the radius. Its growth with spin assumes free rolling."""
    p, t = values_at(f.values), terms_at(f.scratch)
    load, sag = min(f.load, t.load) / p.FNOMIN, 0.0
    if p.VERTICAL_STIFFNESS > 0.0:
        sag = p.FNOMIN * (p.DREFF * math.atan(p.BREFF * load) + p.FREFF * load)
        sag /= p.VERTICAL_STIFFNESS * max(1.0 + p.PFZ1 * t.dp, _LEAST_PART) * p.UNLOADED_RADIUS
    slow = max(p.Q_RE0 - sag, 0.5)
    return min(max(slow + p.Q_V1 * (f.speed / (slow * p.LONGVL)) ** 2, 0.5), 1.1)


@kernel
def _relaxation_lengths(p: Values, t: Terms) -> tuple[float, float]:
    """The relaxation lengths along and across, with 0 for one that the file lacks."""
    df, along, across = t.df, 0.0, 0.0
    if p.version > 6.0:
        if p.LONGITUDINAL_STIFFNESS > 0.0:
            rise = (1.0 + df * (p.PCFX1 + p.PCFX2 * df)) * (1.0 + p.PCFX3 * t.dp)
            along = abs(t.x.K) / (p.LONGITUDINAL_STIFFNESS * _kept(t, rise, 1.0))
        if p.LATERAL_STIFFNESS > 0.0:
            rise = (1.0 + df * (p.PCFY1 + p.PCFY2 * df)) * (1.0 + p.PCFY3 * t.dp)
            across = abs(t.y.K) / (p.LATERAL_STIFFNESS * _kept(t, rise, 1.0))
        return along, across
    if p.PTX1 > 0.0:
        along = _kept(t, (p.PTX1 + p.PTX2 * df) * math.exp(-p.PTX3 * df), p.PTX1)
        along *= p.LSGKP * t.load / p.FNOMIN
    if p.PTY1 > 0.0 and p.PTY2 > 0.0:
        load = (1.0 + df) / p.PTY2
        across = p.PTY1 * 2.0 * load / (1.0 + load * load) * p.LFZO * p.LSGAL
        across *= _kept(t, 1.0 - p.PKY3 * abs(t.camber * p.LGAY), 1.0)
    return along * p.UNLOADED_RADIUS, across * p.UNLOADED_RADIUS
