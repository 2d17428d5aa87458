"""Plots as plain data. The report gives each source the same look in every case."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Source = Literal["reference", "nhcontact", "stock", "guide", "stable"]


@dataclass(frozen=True)
class Curve:
    """Points from one source. The source sets the colour, and the `label` the shape of markers."""

    source: Source
    x: np.ndarray
    y: np.ndarray
    label: str
    marker: str | None

    def __post_init__(self) -> None:
        if self.x.ndim != 1 or self.x.shape != self.y.shape:
            raise ValueError(f"A curve needs equal 1-D arrays, not {self.x.shape}, {self.y.shape}.")


@dataclass(frozen=True)
class Plot:
    """One pair of axes."""

    title: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    caption: str = ""
    log: Literal["", "x", "y", "xy"] = ""
    equal: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None


def reference(x: ArrayLike, y: ArrayLike, label: str = "", marker: str | None = None) -> Curve:
    """The known answer: a wide pale line, or hollow markers given a matplotlib `marker`."""
    return _curve("reference", x, y, label, marker)


def simulated(x: ArrayLike, y: ArrayLike, label: str = "", marker: str | None = None) -> Curve:
    """What nhcontact gave: a thin line, or filled markers."""
    return _curve("nhcontact", x, y, label, marker)


def stock(x: ArrayLike, y: ArrayLike, label: str = "", marker: str | None = None) -> Curve:
    """What pybullet gave without nhcontact: a dashed line."""
    return _curve("stock", x, y, label, marker)


def guide(x: ArrayLike, y: ArrayLike, label: str = "", marker: str | None = None) -> Curve:
    """A bound, a slope or a tolerance: a dotted black line."""
    return _curve("guide", x, y, label, marker)


def stable(x: ArrayLike, y: ArrayLike, label: str = "stable") -> Curve:
    """A shaded polygon. Shade means stable in every plot, so nothing else is shaded."""
    return _curve("stable", x, y, label, None)


def compared(
    x: ArrayLike,
    exact: ArrayLike,
    ours: ArrayLike,
    theirs: ArrayLike | None = None,
    label: str = "",
) -> list[Curve]:
    """One quantity from the reference, from nhcontact and, if given, from stock pybullet."""
    curves = [reference(x, exact, label), simulated(x, ours, label)]
    return curves if theirs is None else [*curves, stock(x, theirs, label)]


def compared_paths(
    exact: np.ndarray, ours: np.ndarray, theirs: np.ndarray | None = None, label: str = ""
) -> list[Curve]:
    """As `compared`, for paths whose first two columns are x and y."""
    paths = ((reference, exact), (simulated, ours), (stock, theirs))
    return [source(xy[:, 0], xy[:, 1], label) for source, xy in paths if xy is not None]


def error_plot(
    label: str,
    unit: str,
    time: ArrayLike,
    ours: np.ndarray,
    theirs: np.ndarray | None,
    tolerance: float,
) -> Plot:
    """The largest errors so far, which rise steadily where the errors themselves would flicker."""
    t = np.asarray(time)

    def so_far(errors: np.ndarray) -> np.ndarray:
        if len(errors) != len(t):
            raise ValueError(
                f"Errors of shape {errors.shape} need a row for each of {len(t)} times."
            )
        return np.maximum.accumulate(errors.reshape(len(t), -1).max(axis=1))[1:]

    curves = [simulated(t[1:], so_far(ours))]
    curves += [] if theirs is None else [stock(t[1:], so_far(theirs))]
    curves.append(guide(t[[0, -1]], tolerance, "tolerance"))
    return Plot(
        f"{label} (error)", "time (s)", f"largest error so far ({unit})", tuple(curves), log="y"
    )


def _curve(source: Source, x: ArrayLike, y: ArrayLike, label: str, marker: str | None) -> Curve:
    xs, ys = (np.array(values, dtype=float, ndmin=1) for values in (x, y))
    if ys.size == 1:
        ys = np.full(xs.shape, ys.item())
    return Curve(source, xs, ys, label, marker)
