"""What a .tir file means: its version, its values in SI units, and whether they make a tyre."""

import math
from dataclasses import dataclass, field
from typing import Any

from ...dynamics.tyres.laws.tir.values import SECTIONS
from ...model.tyres import POSITIVE_SCALES, SCALES
from .tir_text import TirText

_POUND = 4.4482216152605
_UNITS = {
    "LENGTH": {
        "METER METRE M": 1.0,
        "MILLIMETER MILLIMETRE MM": 1e-3,
        "CENTIMETER CENTIMETRE CM": 1e-2,
        "KILOMETER KILOMETRE KM": 1e3,
        "INCH INCHES IN": 0.0254,
        "FOOT FEET FT": 0.3048,
        "MILE": 1609.344,
    },
    "FORCE": {
        "NEWTON N": 1.0,
        "KILONEWTON KNEWTON KN": 1e3,
        "DECANEWTON DAN": 10.0,
        "MILLINEWTON": 1e-3,
        "KILOGRAM_FORCE KG_FORCE KGF": 9.80665,
        "POUND_FORCE POUND LBF LB": _POUND,
        "KPOUND_FORCE": 1e3 * _POUND,
        "OUNCE_FORCE": _POUND / 16.0,
        "DYNE": 1e-5,
    },
    "ANGLE": {"RADIAN RAD": 1.0, "DEGREE DEG": math.pi / 180.0},
    "TIME": {"SECOND SEC S": 1.0, "MILLISECOND MS": 1e-3, "MINUTE MIN": 60.0, "HOUR H": 3600.0},
    "PRESSURE": {
        "PASCAL PA": 1.0,
        "KILOPASCAL KPA": 1e3,
        "MEGAPASCAL MPA": 1e6,
        "BAR": 1e5,
        "PSI": _POUND / 0.0254**2,
    },
}
_HOMES = (
    SECTIONS
    | dict.fromkeys(_UNITS, "UNITS")
    | dict.fromkeys(("FITTYP", "PROPERTY_FILE_FORMAT", "TYRESIDE"), "MODEL")
    | {"LMUV": "SCALING_COEFFICIENTS", "VERTICAL_DAMPING": "VERTICAL"}
)
_VERSIONS = dict.fromkeys((5, 6, 21, 52, 5.2), "5.2") | {
    61: "6.1",
    6.1: "6.1",
    62: "6.2",
    6.2: "6.2",
}
_FORMATS_OF_5 = ("PAC2002", "MF_05", "MF_TYRE")

_REQUIRED = ("UNLOADED_RADIUS", "FNOMIN", "PCX1", "PDX1", "PKX1", "PCY1", "PDY1", "PKY1", "PKY2")
_FOR_ZERO = {"PKY4": 2.0, "Q_RE0": 1.0, "LONGVL": 16.7, "VXLOW": 1.0}  # a file's 0 means these
_POSITIVE = ("UNLOADED_RADIUS", "FNOMIN", "PKX1", "LONGVL", "VXLOW", "Q_RE0", *POSITIVE_SCALES)
_ONLY_IN_5 = ("LGAX", "LGAY", "LGAZ")
_EXPONENTS = ("PKX3", "PTX3", "QSY7", "QSY8")
_LARGEST_EXPONENT, _LARGEST, _LEAST = 20.0, 1e12, 1e-9


@dataclass(frozen=True)
class TirFile:
    path: str = field(compare=False)
    version: str
    side: float  # 1 for a left tyre, and -1 for a right one
    values: dict[str, float]

    @property
    def combines(self) -> tuple[bool, bool]:
        """Whether the file gives how each force falls with the other direction's slip."""
        own = self.values
        return bool(own["RBX1"] and own["RCX1"]), bool(own["RBY1"] and own["RCY1"])

    @property
    def relaxes(self) -> tuple[bool, bool]:
        own = self.values
        if self.version != "5.2":
            return own["LONGITUDINAL_STIFFNESS"] > 0.0, own["LATERAL_STIFFNESS"] > 0.0
        return min(own["PTX1"], own["LSGKP"]) > 0.0, min(
            own["PTY1"], own["PTY2"], own["LSGAL"]
        ) > 0.0


def read_tir(path: Any) -> TirFile:
    text = TirText(path, _HOMES)
    if text.is_empty:
        text.refuse(1, "this is no .tir file, as it has none of the format's KEY = value lines.")
    version, factors, values = _version(text), _factors(text), {}
    for key in (*SECTIONS, "LMUV", "VERTICAL_DAMPING"):
        if (value := text.number(key)) is None and key in _REQUIRED:
            text.refuse(text.line_of(key), f"{key} is missing, and [{_HOMES[key]}] must give it.")
        values[key] = float(key in SCALES) if value is None else value * factors.get(key, 1.0)
    values |= {key: usual for key, usual in _FOR_ZERO.items() if values[key] == 0.0}
    if version != "5.2":
        values |= dict.fromkeys(_ONLY_IN_5, 1.0)
    has_pressure = version != "5.2" and values["NOMPRES"] > 0.0
    values["INFLPRES"] = (values["INFLPRES"] or values["NOMPRES"]) if has_pressure else 0.0
    _check(text, values)
    return TirFile(text.path, version, -1.0 if text.word("TYRESIDE") == "RIGHT" else 1.0, values)


def _version(text: TirText) -> str:
    wanted = "Versions 5.2, 6.1 and 6.2 can be read, whose FITTYP is 6, 61 and 62."
    if (number := text.number("FITTYP")) is not None:
        if number not in _VERSIONS:
            text.refuse(text.line_of("FITTYP"), f"FITTYP is {number:g}. {wanted}")
        return _VERSIONS[number]
    if (form := text.word("PROPERTY_FILE_FORMAT")) not in _FORMATS_OF_5:
        other = f", and PROPERTY_FILE_FORMAT is {form[:40]}" if form else ""
        line = text.line_of("PROPERTY_FILE_FORMAT" if form else "FITTYP")
        text.refuse(line, f"FITTYP is missing{other}. {wanted}")
    return "5.2"


def _factors(text: TirText) -> dict[str, float]:
    """The factors from the file's units to SI, by key. Coefficients are always for radians."""
    found = {}
    for quantity, units in _UNITS.items():
        sizes = {name: size for names, size in units.items() for name in names.split()}
        found[quantity] = sizes.get(text.word(quantity, sizes))
    length, force, angle, time = (found[x] or 1.0 for x in ("LENGTH", "FORCE", "ANGLE", "TIME"))
    by_keys = {
        "UNLOADED_RADIUS": length,
        "LONGVL VXLOW": length / time,
        "FNOMIN FZMIN FZMAX": force,
        "VERTICAL_STIFFNESS LONGITUDINAL_STIFFNESS LATERAL_STIFFNESS": force / length,
        "VERTICAL_DAMPING": force * time / length,
        "CAMMIN CAMMAX": angle,
        "INFLPRES NOMPRES": found["PRESSURE"] or force / length**2,
    }
    return {key: factor for keys, factor in by_keys.items() for key in keys.split()}


def _check(text: TirText, values: dict[str, float]) -> None:
    for key, value in values.items():
        most = _LARGEST_EXPONENT if key in _EXPONENTS else _LARGEST
        if abs(value) > most and key != "FZMAX":
            text.refuse(
                text.line_of(key), f"{key} is {value:g}, and may be at most {most:g} in size."
            )
        if (value < _LEAST and key in _POSITIVE) or (value < 0.0 and key == "INFLPRES"):
            text.refuse(text.line_of(key), f"{key} must be positive, not {value:g}.")
        if abs(value) < _LEAST and key in _REQUIRED:
            text.refuse(text.line_of(key), f"{key} is {value:g}, so the tyre would give no force.")
    if not values["PKY1"] * math.sin(values["PKY4"] * math.atan(1.0 / values["PKY2"])) < 0.0:
        text.refuse(
            text.line_of("PKY1"),
            "PKY1, PKY2 and PKY4 give a side force along the slip, which would drive the tyre. In "
            "the format's ISO axes, PKY1 is negative and PKY2 positive.",
        )
    if not 1e-3 <= (radius := values["UNLOADED_RADIUS"]) <= 10.0:
        text.refuse(
            text.line_of("UNLOADED_RADIUS"),
            f"UNLOADED_RADIUS is {radius:g} m, which is no tyre's. Check LENGTH in [UNITS].",
        )
