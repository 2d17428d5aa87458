"""Draw a plot. A curve's source sets its colour and line, and its label its markers."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from ..plots import Curve, Plot, Source
from .colours import COLOURS
from .images import Drawing, svg_uri

_INK, _GREY = COLOURS["ink"], COLOURS["faint"]
_NAMES = {"reference": "reference", "nhcontact": "nhcontact", "stock": "stock pybullet"}
_LINES: dict[Source, dict[str, Any]] = {
    "reference": {"linewidth": 5.5, "alpha": 0.55, "zorder": 2, "solid_capstyle": "round"},
    "nhcontact": {"linewidth": 1.3, "zorder": 4},
    "stock": {"linewidth": 1.5, "linestyle": (0, (4, 2.5)), "zorder": 3},
    "guide": {"linewidth": 1.0, "linestyle": ":", "zorder": 2},
    "stable": {"linewidth": 9, "solid_capstyle": "butt"},
}
_MARKERS: dict[Source, dict[str, Any]] = {
    "reference": {"markersize": 9, "markerfacecolor": "none", "zorder": 2},
    "nhcontact": {"markersize": 5, "zorder": 5},
    "stock": {"markersize": 7.5, "markerfacecolor": "white", "zorder": 3},
    "guide": {"markersize": 6, "zorder": 6},
}
_SHAPES = "o^sxDv+"
_MARKER_SPACING = 0.16  # of the plot's diagonal, along a line
_LEGEND_LETTERS, _HANDLE_LETTERS = 72, 8  # the widths of a legend and of one sample line
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GUIDE_DASHES = (":", "-.", (0, (7, 3)))
_STYLE: Any = {
    "font.size": 10.5,
    "text.color": _INK,
    "axes.labelcolor": _INK,
    "axes.edgecolor": _GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "grid.linewidth": 0.5,
    "grid.color": COLOURS["rule"],
    "xtick.color": _GREY,
    "ytick.color": _GREY,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "legend.columnspacing": 1.4,
    "svg.hashsalt": "nhcontact",
}


def draw_plot(plot: Plot) -> Drawing:
    """Draw a plot with its legend below."""
    with matplotlib.rc_context(_STYLE):
        styles = _styles(plot.curves)
        legend = _legend(plot.curves, styles)
        columns = _columns(list(legend))
        # Fixed margins, in inches, line the plots up and halve the time that drawing takes.
        below = 0.6 + 0.21 * max(map(len, columns), default=0)
        height = below + 2.95
        figure = Figure(figsize=(5.4, height))
        figure.subplots_adjust(left=0.155, right=0.975, bottom=below / height, top=1 - 0.2 / height)
        axes = figure.add_subplot(xlabel=plot.x_label, ylabel=plot.y_label)
        for curve, style in zip(plot.curves, styles, strict=True):
            if curve.source == "stable":
                axes.fill(curve.x, curve.y, color=style["color"], linewidth=0, zorder=0)
            else:
                axes.plot(curve.x, curve.y, **style)
        _scale(axes, plot)
        if texts := [text for column in columns for text in column]:
            handles = [legend[text] for text in texts]
            figure.legend(handles, texts, loc="lower center", ncols=len(columns), borderaxespad=0)
        return Drawing(svg_uri(figure), plot.title, plot.caption)


def _scale(axes: Axes, plot: Plot) -> None:
    if "x" in plot.log:
        axes.set_xscale("log", nonpositive="mask")
    if "y" in plot.log:
        axes.set_yscale("log", nonpositive="mask")
    if plot.x_range:
        axes.set_xlim(plot.x_range)
    if plot.y_range:
        axes.set_ylim(plot.y_range)
    axes.minorticks_off()
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high < 100 * low:  # too short for powers of ten alone
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
        elif axis.get_scale() == "log":  # mathtext would double the time that a plot takes
            axis.set_major_formatter(lambda x, _: "10" + str(round(np.log10(x))).translate(_RAISED))
    if plot.equal:
        axes.set_aspect("equal", adjustable="box" if plot.x_range or plot.y_range else "datalim")


def _shapes(curves: tuple[Curve, ...]) -> dict[str, str]:
    """A marker for each label, where there are several to tell apart."""
    labels = dict.fromkeys(c.label for c in curves if c.label and c.source in _NAMES)
    rivals = max(len({c.label for c in curves if c.source == source}) for source in _NAMES)
    own = {c.label: c.marker for c in curves if c.label in labels and c.marker}
    if len(set(own.values())) == len(labels):
        return own
    return {text: _SHAPES[i % len(_SHAPES)] for i, text in enumerate(labels) if rivals > 1}


def _styles(curves: tuple[Curve, ...]) -> list[dict[str, Any]]:
    shapes = _shapes(curves)
    guides = list(dict.fromkeys(c.label for c in curves if c.label and c.source == "guide"))
    styles = []
    for curve in curves:
        style = dict(_LINES[curve.source])
        shape = shapes.get(curve.label) if curve.source in _NAMES else None
        if curve.marker:
            style = dict(_MARKERS[curve.source], marker=shape or curve.marker, linestyle="none")
        elif shape and curve.source != "reference":  # which lies under nhcontact's line
            # Each label's markers start elsewhere, so that those of close curves all show.
            first = _MARKER_SPACING * (list(shapes).index(curve.label) + 0.5) / len(shapes)
            style |= _MARKERS[curve.source]
            style |= {"marker": shape, "markevery": (first, _MARKER_SPACING)}
        elif curve.source == "guide" and curve.label:
            style["linestyle"] = _GUIDE_DASHES[guides.index(curve.label) % len(_GUIDE_DASHES)]
        styles.append(style | {"color": _INK if curve.source == "guide" else COLOURS[curve.source]})
    return styles


def _legend(curves: tuple[Curve, ...], styles: list[dict[str, Any]]) -> dict[str, Line2D]:
    """Name each look once. A label that several sources share is named by its marker alone."""
    shapes = _shapes(curves)
    sources: dict[str, Line2D] = {}
    labels: dict[str, Line2D] = {}
    for curve, style in zip(curves, styles, strict=True):
        name = _NAMES.get(curve.source)
        look: dict[str, Any] = {**style, "markevery": None}
        shared = len({c.source for c in curves if c.label == curve.label}) > 1
        if name is None:
            if curve.label:
                labels.setdefault(curve.label, Line2D([], [], **look))
        elif shared and curve.label in shapes:
            plain: dict[str, Any] = look if curve.marker else {**look, "marker": None}
            sources.setdefault(name, Line2D([], [], **plain))
            marker = Line2D([], [], color=_INK, marker=shapes[curve.label], linestyle="none")
            labels.setdefault(curve.label, marker)
        else:
            text = curve.label if name in curve.label else f"{name}: {curve.label}"
            (labels if curve.label else sources).setdefault(
                text.removesuffix(": "), Line2D([], [], **look)
            )
    return sources | labels


def _columns(texts: list[str]) -> list[list[str]]:
    """Deal a legend's entries into rows, as few as fit the figure's width."""
    columns: list[list[str]] = []
    for rows in range(1, len(texts) + 1):
        count = -(-len(texts) // rows)
        columns = [texts[first::count] for first in range(count)]
        if sum(max(map(len, column)) + _HANDLE_LETTERS for column in columns) <= _LEGEND_LETTERS:
            break
    return columns
