"""Draw equations, pictures and plots as images that a page can embed."""

import base64
import io
import re
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from ..camera import HEIGHT, WIDTH, Picture
from ..plots import Curve, Plot, Source

_INK = "#1f2933"
_GREY = "#616e7c"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
_PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")
_PLAIN: dict[Source, str] = {
    "reference": _PALETTE[0],
    "nhcontact": _PALETTE[0],
    "stock": "#d55e00",
    "guide": _GREY,
    "region": _GREY,
}
_NAMES = {"reference": "reference", "nhcontact": "nhcontact", "stock": "stock pybullet"}
_LINES: dict[Source, dict[str, Any]] = {
    "reference": {"linewidth": 5.5, "alpha": 0.25, "zorder": 2, "solid_capstyle": "round"},
    "nhcontact": {"linewidth": 1.3, "zorder": 4},
    "stock": {"linewidth": 1.3, "linestyle": (0, (4, 2.5)), "zorder": 3},
    "guide": {"linewidth": 1.2, "linestyle": ":", "zorder": 2},
    "region": {"linewidth": 9, "alpha": 0.14, "solid_capstyle": "butt"},
}
_LEGEND_LETTERS, _HANDLE_LETTERS = 76, 8  # the widths of a legend and of one sample line
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GUIDE_DASHES = (":", "-.", (0, (7, 3)))
_MARKERS: dict[Source, dict[str, Any]] = {
    "reference": {"markersize": 9, "markerfacecolor": "none", "alpha": 0.6, "zorder": 2},
    "nhcontact": {"markersize": 4.5, "zorder": 5},
    "stock": {"markersize": 7.5, "markerfacecolor": "white", "zorder": 3},
    "guide": {"markersize": 6, "zorder": 6},
}
_STYLE: Any = {
    "font.size": 9.5,
    "text.color": _INK,
    "axes.labelcolor": _INK,
    "axes.edgecolor": _GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "grid.color": "#e9ecef",
    "xtick.color": _GREY,
    "ytick.color": _GREY,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.4,
    "svg.hashsalt": "nhcontact",
}


@dataclass(frozen=True)
class Drawing:
    """An image as a data URI, with its text."""

    uri: str
    title: str
    caption: str = ""


def draw_equation(mathtext: str) -> Drawing:
    """Typeset one line of mathtext."""
    figure = Figure(figsize=(0.01, 0.01))
    # mathtext leaves out the thin space that TeX puts before a function or after an integral,
    # and pads a colon.
    spaced = re.sub(r"(?<=[\w)}])\s*(?=\\(sin|cos|tan|arctan|exp|ln)h?\b)", r"\\,", mathtext)
    spaced = spaced.replace(":}", r"\!:}").replace(r"\int", r"\int\;")
    figure.text(0, 0, f"${spaced}$", fontsize=13, color=_INK, math_fontfamily="cm")
    uri = _encode(figure, "svg", bbox_inches="tight", pad_inches=0.04, transparent=True)
    return Drawing(uri, mathtext)


def draw_picture(picture: Picture) -> Drawing:
    """Draw a picture's trails and labels over it."""
    dpi = 200
    figure = Figure(figsize=(WIDTH / dpi, HEIGHT / dpi), dpi=dpi)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0), autoscale_on=False)
    axes.set_axis_off()
    figure.figimage(picture.image, zorder=-1)
    for i, trail in enumerate(picture.trails):
        axes.plot(*trail.T, color=_PALETTE[(5 + 2 * i) % len(_PALETTE)], linewidth=1.1, alpha=0.85)
    places = _label_places(list(picture.labels.values()))
    for (text, point), place in zip(picture.labels.items(), places, strict=True):
        axes.plot(*point, "o", markersize=4, color=_INK, markeredgecolor="white")
        axes.annotate(
            text,
            tuple(point),
            tuple(place),
            ha="center",
            va="center",
            color=_INK,
            fontsize=9.5,
            bbox={"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": "#cbd2d9"},
            arrowprops={"arrowstyle": "-", "color": _INK, "linewidth": 0.7, "shrinkA": 0},
        )
    return Drawing(_encode(figure, "jpeg", dpi=dpi, pil_kwargs={"quality": 88}), picture.caption)


def _label_places(points: list[np.ndarray]) -> list[np.ndarray]:
    """Put each label on a ring about its point: outward, and clear of the other labels."""
    half_label = np.array([140.0, 32.0])
    size = np.array([WIDTH, HEIGHT])
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ring = np.column_stack([200 * np.cos(angles), 130 * np.sin(angles)])
    places: list[np.ndarray] = []
    for point in points:
        options = np.clip(point + ring, half_label, size - half_label)
        score = np.linalg.norm((options - size / 2) / size, axis=1)
        for other in points + places:
            score -= np.all(np.abs(options - other) < 2 * half_label, axis=1)
        places.append(options[np.argmax(score)])
    return places


def draw_plot(plot: Plot) -> Drawing:
    """Draw a plot with its legend below."""
    with matplotlib.rc_context(_STYLE):
        styles = _styles(plot.curves)
        legend = _legend(plot.curves, styles)
        columns = _columns(list(legend))
        # Fixed margins, in inches, line the plots up and halve the time that drawing takes.
        below = 0.58 + 0.2 * max(map(len, columns), default=0)
        height = below + 2.95
        figure = Figure(figsize=(5.4, height))
        figure.subplots_adjust(left=0.145, right=0.975, bottom=below / height, top=1 - 0.2 / height)
        axes = figure.add_subplot(xlabel=plot.x_label, ylabel=plot.y_label)
        for curve, style in zip(plot.curves, styles, strict=True):
            if curve.source == "region":
                axes.fill(curve.x, curve.y, color=style["color"], alpha=style["alpha"], linewidth=0)
            else:
                axes.plot(curve.x, curve.y, **style)
        _scale(axes, plot)
        if texts := [text for column in columns for text in column]:
            handles = [legend[text] for text in texts]
            figure.legend(handles, texts, loc="lower center", ncols=len(columns), borderaxespad=0)
        return Drawing(_encode(figure, "svg"), plot.title, plot.caption)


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


def _styles(curves: tuple[Curve, ...]) -> list[dict[str, Any]]:
    """A curve's source sets its line, and its label its colour."""
    labels = list(dict.fromkeys(c.label for c in curves if c.label and c.source in _NAMES))
    guides = list(dict.fromkeys(c.label for c in curves if c.label and c.source == "guide"))
    taken = {_PLAIN[c.source] for c in curves if not c.label and c.source in _NAMES}
    palette = [colour for colour in _PALETTE if colour not in taken]
    styles = []
    for curve in curves:
        style = dict(_LINES[curve.source], color=_PLAIN[curve.source])
        if curve.marker:
            style = dict(_MARKERS[curve.source], color=style["color"], marker=curve.marker)
            style["linestyle"] = "none"
        elif curve.source == "guide" and curve.label:
            style["linestyle"] = _GUIDE_DASHES[guides.index(curve.label) % len(_GUIDE_DASHES)]
        if curve.label in labels and curve.source != "guide":
            style["color"] = palette[labels.index(curve.label) % len(palette)]
        styles.append(style)
    return styles


def _legend(curves: tuple[Curve, ...], styles: list[dict[str, Any]]) -> dict[str, Line2D]:
    """Name each look once. A label that several sources share is named by its colour alone."""
    sources: dict[str, Line2D] = {}
    labels: dict[str, Line2D] = {}
    for curve, style in zip(curves, styles, strict=True):
        name = _NAMES.get(curve.source)
        shared = len({c.source for c in curves if c.label == curve.label}) > 1
        if name is None:
            if curve.label:
                labels.setdefault(curve.label, Line2D([], [], **style))
        elif not curve.label:
            sources[name] = Line2D([], [], **style)
        elif shared:
            sources.setdefault(name, Line2D([], [], **{**style, "color": _GREY}))
            swatch = Line2D([], [], color=style["color"], marker="s", linestyle="none")
            labels.setdefault(curve.label, swatch)
        else:
            text = curve.label if name in curve.label else f"{name}: {curve.label}"
            labels.setdefault(text, Line2D([], [], **style))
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


def _encode(figure: Figure, kind: str, **options: Any) -> str:
    data = io.BytesIO()
    if kind == "svg":
        options["metadata"] = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(data, format=kind, **options)
    media = "svg+xml" if kind == "svg" else kind
    return f"data:image/{media};base64,{base64.b64encode(data.getvalue()).decode()}"
