"""The Magic Formula 5.2 and 6.1 as one function of plain numbers, and files to try it on."""

import re
from math import atan, cos, exp, pi, sin, sqrt, tan
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import nhcontact as nh
from nhcontact.dynamics.tyres.laws.tir.values import SECTIONS

CAR = Path(nh.urdf_path("car.tir")).read_text()


def car_values():
    numbers = re.findall(r"^(\w+) *= *(-?[\d.]+)", CAR, re.MULTILINE)
    return {key: float(value) for key, value in numbers if key in SECTIONS}


def random_values(seed):
    """The shipped tyre's, a little off, and something for every key that it lacks."""
    rng, values = np.random.default_rng(seed), {"PTX1": 1.5, "PTY1": 1.8, "PTY2": 2.0}
    values |= car_values()
    for key in SECTIONS:
        usual = values.get(key, 1.0 if key[0] == "L" else 0.0)
        small = 0.003 if key[1:2] in "HV" or key[:3] in ("QSY", "QDZ") else 0.2
        values[key] = float(usual * rng.uniform(0.85, 1.15) or rng.uniform(-small, small))
    return values | {"Q_RE0": 0.99}


def tir_text(values, fittyp=61, head=""):
    sections = {"MODEL": [f"FITTYP = {fittyp}"]}
    for key, value in values.items():
        sections.setdefault(SECTIONS.get(key, "MODEL"), []).append(f"{key} = {value!r}")
    return head + "".join(
        f"[{k}]\n" + "".join(f"{x}\n" for x in own) for k, own in sections.items()
    )


def load_text(folder, text):
    path = folder / "tyre.tir"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return nh.MagicFormula.load(path)


def _angle(b, c, e, x):
    return c * atan(b * x - min(e, 1.0) * (b * x - atan(b * x)))


def _weight(b, c, e, x, shift):
    return cos(_angle(b, c, e, x + shift)) / cos(_angle(b, c, e, shift))


def _lateral(p, is_six, fz, q, alpha, g):
    f1 = p.LFZO * p.FNOMIN
    f = fz / f1 - 1
    k = p.PKY1 * f1 * (1 + p.PPY1 * q) * (1 - p.PKY3 * abs(g)) * p.LKY
    k *= sin(p.PKY4 * atan(fz / (f1 * (p.PKY2 + p.PKY5 * g * g) * (1 + p.PPY2 * q))))
    mu = (p.PDY1 + p.PDY2 * f) * (1 + p.PPY3 * q + p.PPY4 * q * q) * (1 - p.PDY3 * g * g) * p.LMUY
    c = p.PCY1 * p.LCY
    b = k / (c * mu * fz)
    sg = fz * (p.PVY3 + p.PVY4 * f) * g * p.LKYC * p.LMUY
    sv = fz * (p.PVY1 + p.PVY2 * f) * p.LVY * p.LMUY + sg
    sh = (p.PHY1 + p.PHY2 * f) * p.LHY
    if is_six:
        sh += (fz * (p.PKY6 + p.PKY7 * f) * (1 + p.PPY5 * q) * p.LKYC * g - sg) / k
    else:
        sh += p.PHY3 * g * p.LKYC
    e = 1 + p.PEY5 * g * g - (p.PEY3 + p.PEY4 * g) * np.sign(alpha + sh)
    e *= (p.PEY1 + p.PEY2 * f) * p.LEY
    return mu * fz * sin(_angle(b, c, e, alpha + sh)) + sv, k, mu, b * c, sh, sv


def reference(values, is_six, kappa, alpha, fz, g, speed, pressure):
    p = SimpleNamespace(**values)
    f0, f1, r = p.FNOMIN, p.LFZO * p.FNOMIN, p.UNLOADED_RADIUS
    f, q = fz / f1 - 1, pressure / p.NOMPRES - 1 if is_six else 0.0
    gx, gy, gz = (g, g, g) if is_six else (g * p.LGAX, g * p.LGAY, g * p.LGAZ)

    mu = (p.PDX1 + p.PDX2 * f) * (1 + p.PPX3 * q + p.PPX4 * q * q) * (1 - p.PDX3 * gx**2) * p.LMUX
    c, k = p.PCX1 * p.LCX, kappa + (p.PHX1 + p.PHX2 * f) * p.LHX
    kx = fz * (p.PKX1 + p.PKX2 * f) * exp(p.PKX3 * f) * (1 + p.PPX1 * q + p.PPX2 * q * q) * p.LKX
    e = (p.PEX1 + p.PEX2 * f + p.PEX3 * f * f) * (1 - p.PEX4 * np.sign(k)) * p.LEX
    fx = mu * fz * sin(_angle(kx / (c * mu * fz), c, e, k))
    fx += fz * (p.PVX1 + p.PVX2 * f) * p.LVX * p.LMUX
    b = (p.RBX1 + p.RBX3 * g * g) * cos(atan(p.RBX2 * kappa)) * p.LXAL
    fx *= _weight(b, p.RCX1, p.REX1 + p.REX2 * f, alpha, p.RHX1)

    pure, ky, mu, bc, sh, sv = _lateral(p, is_six, fz, q, alpha, gy)
    b = (p.RBY1 + p.RBY4 * g * g) * cos(atan(p.RBY2 * (alpha - p.RBY3))) * p.LYKA
    weight = _weight(b, p.RCY1, p.REY1 + p.REY2 * f, kappa, p.RHY1 + p.RHY2 * f)
    sk = mu * fz * (p.RVY1 + p.RVY2 * f + p.RVY3 * g) * cos(atan(p.RVY4 * alpha)) * p.LVYKA
    fy = weight * pure + sk * sin(p.RVY5 * atan(p.RVY6 * kappa))

    def equivalent(x):
        return np.sign(x) * atan(sqrt(tan(x) ** 2 + (kappa * kx / ky) ** 2))

    at = alpha + p.QHZ1 + p.QHZ2 * f + (p.QHZ3 + p.QHZ4 * f) * gz
    b = (p.QBZ1 + p.QBZ2 * f + p.QBZ3 * f * f) * (1 + p.QBZ4 * gz + p.QBZ5 * abs(gz))
    b *= p.LKY / p.LMUY
    e = 1 + (p.QEZ4 + p.QEZ5 * gz) * 2 / pi * atan(b * p.QCZ1 * at)
    e *= p.QEZ1 + p.QEZ2 * f + p.QEZ3 * f * f
    trail = (p.QDZ1 + p.QDZ2 * f) * (1 - p.PPZ1 * q) * (1 + p.QDZ3 * gz + p.QDZ4 * gz * gz)
    trail *= fz * r / f1 * p.LTR * cos(_angle(b, p.QCZ1, e, equivalent(at))) * cos(alpha) * p.LFZO
    mr = (p.QDZ8 + p.QDZ9 * f) * (1 + p.PPZ2 * q) + (p.QDZ10 + p.QDZ11 * f) * abs(gz)
    mr = fz * r * ((p.QDZ6 + p.QDZ7 * f) * p.LRES + mr * gz * p.LKZC) * p.LMUY * cos(alpha)
    mr *= cos(atan((p.QBZ9 * p.LKY / p.LMUY + p.QBZ10 * bc) * equivalent(alpha + sh + sv / ky)))
    side = weight * (_lateral(p, True, fz, q, alpha, 0.0)[0] if is_six else pure)
    arm = r * (p.SSZ1 + p.SSZ2 * fy / f0 + (p.SSZ3 + p.SSZ4 * f) * g) * p.LS
    mz = -np.sign(speed) * trail * side + mr + arm * fx

    mx = p.QSX4 * cos(p.QSX5 * atan((p.QSX6 * fz / f0) ** 2))
    mx *= sin(p.QSX7 * g + p.QSX8 * atan(p.QSX9 * fy / f0))
    mx += p.QSX1 * p.LVMX - p.QSX2 * g * (1 + p.PPMX1 * q) + p.QSX3 * fy / f0
    mx += p.QSX10 * g * atan(p.QSX11 * fz / f0) - p.QSX12 * g * abs(g)
    mx = r * p.LMX * (fz * mx + fy * (p.QSX13 + p.QSX14 * abs(g)))

    v = speed / p.LONGVL
    rr = p.QSY1 + p.QSY2 * fx / f0 + p.QSY3 * abs(v) + p.QSY4 * v**4
    if is_six:
        rr = (rr + (p.QSY5 + p.QSY6 * fz / f0) * g * g) * (fz / f0) ** p.QSY7 * (1 + q) ** p.QSY8
    return fx, fy, mx, -np.sign(speed) * r * p.LMY * (f0 if is_six else fz) * rr, mz
