"""The report of `nhcontact inspect` on a .tir file."""

import sys
from collections.abc import Iterator
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..analysis.rollouts.paths import as_path, replacing
from ..contacts.tyres.magic_formula import FileFormula
from ..errors import Error, InputError
from ..text import printable
from .tyre_files import load_tyre

_LOADS = (0.5, 1.0, 1.5)  # of the nominal load
_RATIOS, _ANGLES = np.linspace(-1.0, 1.0, 2001), np.linspace(-0.5, 0.5, 1001)
_COMBINED_ANGLES = (0.0, 2.0, 4.0, 8.0)  # degrees


def inspect_tyre(name: str, picture: str | None) -> None:
    law = load_tyre(name)
    figure, path = _plot(law), as_path(picture or f"{Path(name).stem}_curves.png")
    kind = path.suffix[1:].lower() or "png"
    if kind not in (known := figure.canvas.get_supported_filetypes()):
        raise InputError(f"Cannot save a plot as .{kind}. Use one of: {', '.join(known)}.")
    lacks = [
        line
        for x in _lacks(law)
        for line in wrap(x, 100, initial_indent="  ", subsequent_indent="      ")
    ]
    _show(
        [*_summary(law), "", *_table(law), "", "It lacks" if lacks else "It lacks nothing.", *lacks]
    )
    try:
        with replacing(path) as file:
            figure.savefig(file, format=kind, dpi=120)
    except Error as error:
        if picture:
            raise
        print(f"nhcontact: warning: {error} Choose another place with --plot.", file=sys.stderr)
    else:
        _show(["", f"Its curves are in {path}"])


def _show(lines: list[str]) -> None:
    encoding, text = sys.stdout.encoding or "utf-8", "\n".join(map(printable, lines))
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _summary(law: FileFormula) -> Iterator[str]:
    own, side = law.coefficients, "left" if law._file.side > 0.0 else "right"
    yield f"{law.name}: Magic Formula {law.version}, taken as a {side} tyre"
    figures = {
        "unloaded radius": (law.radius, "m"),
        "nominal load": (law.nominal_load, "N"),
        "pressure": ((law.pressure or 0.0) / 1e3, "kPa"),
        "nominal speed": (own["LONGVL"], "m/s"),
        "vertical stiffness": (
            own["VERTICAL_STIFFNESS"],
            "N/m, which acts only if given as stiffness=",
        ),
        "vertical damping": (own["VERTICAL_DAMPING"], "N s/m, likewise as damping="),
    }
    yield from (f"  {label:<20}{x:.6g} {unit}" for label, (x, unit) in figures.items() if x)


def _table(law: FileFormula) -> list[str]:
    columns = [_figures(law, part * law.nominal_load) for part in _LOADS]
    return [
        f"  {label:<38}" + "".join(f"{column[label] + 0.0:>12{form}}" for column in columns)
        for label in columns[0]
        for form in [".0f" if abs(columns[1][label]) >= 1e3 else ".3g"]
    ]


def _figures(law: FileFormula, load: float) -> dict[str, float]:
    def at(ratio: Any = 0.0, angle: Any = 0.0, camber: Any = 0.0) -> np.ndarray:
        return law._points(
            {"slip_ratio": ratio, "slip_angle": angle, "load": load, "camber": camber}
        )

    free, braking = at(), -at(ratio=_RATIOS[_RATIOS <= 0.0])["fx"][::-1]
    sideways, step = np.abs(at(angle=_ANGLES)["fy"]), np.array([-1e-3, 1e-3])
    turned, leaning = at(angle=step), at(camber=step)
    return {
        "load (N)": load,
        "peak friction, braking": braking.max() / load,
        "  at a slip ratio of": -_RATIOS[_RATIOS >= 0.0][braking.argmax()],
        "friction of a locked wheel": braking[-1] / load,
        "peak friction, across": sideways.max() / load,
        "  at a slip angle of (degrees)": abs(np.degrees(_ANGLES[sideways.argmax()])),
        "slip stiffness (N)": float(free["stiffness_x"]),
        "cornering stiffness (N/rad)": float(free["stiffness_y"]),
        "camber stiffness (N/rad)": -np.diff(leaning["fy"])[0] / np.diff(step)[0],
        "trail (mm)": 1e3 * np.diff(turned["mz"])[0] / np.diff(step)[0] / free["stiffness_y"],
        "relaxation length, along (m)": float(free["relaxation_x"]),
        "relaxation length, across (m)": float(free["relaxation_y"]),
        "rolling radius (mm)": 1e3 * float(free["rolling_radius"]),
        "rolling resistance, over the load": -float(free["my"]) / (load * law.radius),
    }


def _lacks(law: FileFormula) -> Iterator[str]:
    file, own = law._file, law.coefficients

    def has(*starts: str) -> bool:
        return any(value for key, value in own.items() if key.startswith(starts))

    def missing(found: tuple[bool, bool], *keys: str) -> str:
        return " and ".join(key for key, is_there in zip(keys, found, strict=True) if not is_there)

    if keys := missing(file.combines, "RBX1, RCX1", "RBY1, RCY1"):
        where = "In motion, a" if any(file.combines) else "A"
        yield f"combined slip ({keys}). {where} friction ellipse takes its place."
    lengths = (
        ("PTX1", "PTY1, PTY2")
        if law.version == "5.2"
        else ("LONGITUDINAL_STIFFNESS", "LATERAL_STIFFNESS")
    )
    if keys := missing(file.relaxes, *lengths):
        effect = (
            "The other length serves for both." if any(file.relaxes) else "Its forces have no lag."
        )
        yield f"relaxation ({keys}). {effect}"
    if not has("PHY3", "PVY3", "PKY6"):
        yield "camber thrust (PVY3, and PHY3 or PKY6). A lean gives no side force."
    if not own["QDZ1"]:
        yield "a trail (QDZ1). It does not steer itself straight."
    if not has("QSX"):
        yield "an overturning moment (QSX1 and so on). Mx is 0."
    if not has("QSY1", "QSY2", "QSY3", "QSY4"):
        yield "rolling resistance (QSY1 and so on). It rolls freely."
    if not (has("VERTICAL_STIFFNESS") and has("DREFF", "FREFF")):
        yield "an effective rolling radius (VERTICAL_STIFFNESS, DREFF). Load does not shorten it."
    if not (law.pressure and has("PPX", "PPY")):
        yield "the effect of pressure (NOMPRES and PPX1 and so on, in version 6)."


def _plot(law: FileFormula) -> Figure:
    figure = Figure(figsize=(11.0, 7.0), layout="constrained")
    along, across, aligning, combined = figure.subplots(2, 2).flat
    for load in np.multiply(_LOADS, law.nominal_load):
        label, turned = f"load {load:.0f} N", law.forces(0.0, _ANGLES, load)
        along.plot(_RATIOS, law.forces(_RATIOS, 0.0, load).fx, label=label)
        across.plot(np.degrees(_ANGLES), turned.fy, label=label)
        aligning.plot(np.degrees(_ANGLES), turned.mz, label=label)
    for angle in _COMBINED_ANGLES:
        both = law.forces(_RATIOS, np.radians(angle), law.nominal_load)
        combined.plot(both.fx, both.fy, label=f"slip angle {angle:g}°")
    along.set(xlabel="slip ratio", ylabel="Fx (N)", title="Driving and braking")
    across.set(xlabel="slip angle (degrees)", ylabel="Fy (N)", title="Cornering")
    aligning.set(xlabel="slip angle (degrees)", ylabel="Mz (N m)", title="Aligning moment")
    combined.set(
        xlabel="Fx (N)", ylabel="Fy (N)", title="Slip ratios from -1 to 1, at the nominal load"
    )
    for panel in figure.axes:
        panel.grid(alpha=0.3)
        panel.legend(fontsize="small")
    figure.suptitle(
        printable(law.name).encode("ascii", "backslashreplace").decode(), parse_math=False
    )
    return figure
