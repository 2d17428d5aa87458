"""A trajectory at a glance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ...text import printable
from .paths import as_path, replacing
from .recording import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LABELS = 8
# A quantity that is constant to rounding should look constant.
LEAST_RANGE = 1e-6
LEAST_SLIP = 1e-4  # A slip ratio, slip angle or camber that never reaches this is not drawn.
MOST_RATIO = 2.0  # the largest slip ratio shown. A wheel that spins from rest has thousands.

Curves = dict[str, np.ndarray]


def plot_recording(recording: Recording, path: Any) -> Figure:
    if not len(recording.time):
        raise InputError("This trajectory has no samples: its run failed at the start.")
    names = recording._catalogue.names
    floating = [b.id for b in recording._catalogue.bodies.values() if b.joints[0].kind == "free"]
    panels = {label: curves for label, curves in _panels(recording, floating).items() if curves}
    count = len(panels) + bool(floating)
    rows = -(-count // 2)

    figure = _new_figure(rows, is_shown=path is None)
    axes = [figure.add_subplot(rows, 2, k + 1) for k in range(count)]

    if floating:
        above = axes.pop(0)
        for body in floating:
            x, y, _ = recording.base_position(body).T
            above.plot(x, y, marker="o", markevery=[0])
        above.set(xlabel="x (m)", ylabel="y (m)", title="Path from above, starting at the dot")
        above.set_aspect("equal", adjustable="datalim")
        _finish(above, [names[body] for body in floating])
    for panel, (label, curves) in zip(axes, panels.items(), strict=True):
        for name, values in curves.items():
            panel.plot(recording.time, values, "--" if name == "work of the inputs" else "-")
        low, high = panel.get_ylim()
        if label == "slip ratio" and low < MOST_RATIO and high > -MOST_RATIO:
            low, high = max(low, -MOST_RATIO), min(high, MOST_RATIO)
        margin = max(LEAST_RANGE * max(abs(low), abs(high), 1.0) - (high - low), 0.0)
        panel.set(xlabel="time (s)", ylabel=label, ylim=(low - margin, high + margin))
        _finish(panel, list(curves))

    if path is not None:
        kind = as_path(path).suffix[1:].lower() or "png"
        if kind not in (known := figure.canvas.get_supported_filetypes()):
            raise InputError(f"Cannot save a plot as .{kind}. Use one of: {', '.join(known)}.")
        with replacing(path) as file:
            figure.savefig(file, format=kind, dpi=120)
    return figure


def _new_figure(rows: int, is_shown: bool) -> Figure:
    """Import late, as matplotlib is slow to import and pyplot chooses a backend."""
    options: dict[str, Any] = {"figsize": (11.0, 3.0 * rows), "layout": "constrained"}
    if is_shown:
        from matplotlib import pyplot

        return pyplot.figure(**options)
    from matplotlib.figure import Figure

    return Figure(**options)


def _panels(recording: Recording, floating: list[int]) -> dict[str, Curves]:
    catalogue = recording._catalogue
    positions: Curves = {}
    rates: Curves = {}
    for body in catalogue.bodies.values():
        for joint in body.joints[1:]:
            if joint.kind != "fixed":
                in_q, in_v = catalogue.entries(body.id, joint.number)
                positions.update(zip(catalogue.coordinates[in_q], recording.q.T[in_q], strict=True))
                rates.update(zip(catalogue.velocities[in_v], recording.v.T[in_v], strict=True))

    def sizes(vectors: Any) -> Curves:
        return {catalogue.names[b]: np.linalg.norm(vectors(b), axis=1) for b in floating}

    def visible(reading: str) -> Curves:
        curves = {each.name: getattr(each, reading) for each in recording.contacts}
        return {name: x for name, x in curves.items() if (np.abs(x) > LEAST_SLIP).any()}

    internal = dict(zip(recording.internal_states, recording.internal.T, strict=True))
    deflections = {k: x for k, x in internal.items() if ".deflection_" in k}
    ratios, angles = visible("slip_ratio"), visible("slip_angle")
    slipping = {*ratios, *angles}
    return {
        "speed (m/s)": sizes(recording.base_velocity),
        "angular speed (rad/s)": sizes(recording.base_angular_velocity),
        "joint position (rad or m)": positions,
        "joint rate (rad/s or m/s)": rates,
        "contact force (N)": {c.name: np.linalg.norm(c.force, axis=1) for c in recording.contacts},
        "load (N)": {c.name: c.load for c in recording.contacts if c.name in slipping},
        "slip ratio": ratios,
        "slip angle (rad)": angles,
        "camber (rad)": {k: x for k, x in visible("camber").items() if k in slipping},
        "tyre deflection (m)": deflections,
        "motor state": {k: x for k, x in internal.items() if k not in deflections},
        "energy (J)": {
            "change of energy": recording.energy - recording.energy[0],
            "work of the inputs": recording.work,
        },
    }


def _finish(panel: Any, labels: list[str]) -> None:
    panel.grid(alpha=0.3)
    if len(labels) <= MOST_LABELS:
        # matplotlib would read dollar signs as mathematics, and may drop a label like "_left".
        legend = panel.legend(panel.lines, ["name"] * len(labels), fontsize="small")
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=printable(label), parse_math=False, usetex=False)
