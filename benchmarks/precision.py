"""The plot of error against wall time for the circling disc, over step sizes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .circling import DURATION, Run
from .disc import best_runs
from .tools import ours, stock

RATES = (15, 30, 60, 120, 240, 480, 960, 1920, 3840, 7680)
USUAL_RATE = 240


class Curve(NamedTuple):
    label: str
    colour: str
    line: str
    roll: Callable[[int], Run]
    rates: tuple[int, ...]


def draw(path: Path, quick: bool) -> None:
    from .tools import exudyn, mujoco

    # substeps=1, or ours would split the long steps. Beyond 1920 Hz only rounding is left.
    # Below 240 Hz stock pybullet ends more than a metre off.
    curves = [
        Curve("stock pybullet, 6 mm thick", "0.4", "--", stock.roll, RATES[4:]),
        Curve(
            "stock pybullet, 1 mm thick",
            "0.4",
            "-",
            partial(stock.roll, thickness=stock.THIN),
            RATES[4:],
        ),
        Curve("MuJoCo, fast", "#cc79a7", "--", partial(mujoco.roll, tuning=mujoco.FAST), RATES[1:]),
        Curve("MuJoCo, accurate", "#cc79a7", "-", mujoco.roll, RATES[1:]),
        Curve("Exudyn", "#e69f00", "-", exudyn.roll, RATES[1:]),
        Curve("nhcontact, scene.step", "#009e73", "-", partial(ours.roll, substeps=1), RATES[:-2]),
        Curve(
            "nhcontact, simulate", "#0072b2", "-", partial(ours.simulate, substeps=1), RATES[:-2]
        ),
    ]
    rolls = {
        (curve.label, rate): partial(curve.roll, round(rate * DURATION))
        for curve in curves
        for rate in curve.rates
        if rate <= 2 * USUAL_RATE or not quick
    }
    _plot(curves, best_runs(rolls, rounds=1 if quick else 4)).savefig(path, dpi=130)


def _plot(curves: list[Curve], runs: dict[tuple[str, int], Run]) -> Figure:
    figure = Figure(figsize=(8.5, 5), layout="constrained")
    axes = figure.subplots()
    for label, colour, line, _, rates in curves:
        points = [runs[label, rate] for rate in rates if (label, rate) in runs]
        axes.loglog(*zip(*points, strict=True), line, marker=".", color=colour, label=label)
        axes.loglog(*runs[label, USUAL_RATE], "o", color=colour, markersize=10, fillstyle="none")
    axes.set(
        title="A 0.3 m disc circles for 5 s. From dot to dot the step is halved.",
        xlabel="wall time (s)",
        ylabel="distance from the exact centre at the end (m)",
    )
    axes.grid(color="0.9")
    ring = Line2D([], [], color="k", linestyle="", marker="o", markersize=10, fillstyle="none")
    handles, labels = axes.get_legend_handles_labels()
    labels.append(f"at {USUAL_RATE} Hz")
    figure.legend([*handles, ring], labels, loc="outside right center", frameon=False)
    return figure
