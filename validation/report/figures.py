"""Draw equations, sketches and pictures."""

import re
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from ..camera import HEIGHT, WIDTH, Picture
from ..sketches import Sketch, Stroke
from .colours import COLOURS
from .images import Drawing, jpeg_uri, svg_uri

_INK, _RULE = COLOURS["ink"], COLOURS["rule"]
_STROKES: dict[Stroke, dict[str, Any]] = {
    "body": {"linewidth": 1.5, "facecolor": (_RULE, 0.7), "fill": True},
    "bar": {"linewidth": 2.2, "capstyle": "round", "joinstyle": "round"},
    "thin": {"linewidth": 0.7},
    "dashed": {"linewidth": 0.7, "linestyle": (0, (5, 4))},
    "arrow": {"linewidth": 1.1, "arrowstyle": "-|>", "fill": True, "facecolor": _INK},
    "span": {"linewidth": 0.7, "arrowstyle": "<|-|>", "fill": True, "facecolor": _INK},
}
_LABEL_GAP = 10  # points


def draw_equation(mathtext: str) -> list[Drawing]:
    """Typeset a line of mathtext in pieces, between which a narrow page may break it."""
    return [_typeset(piece.strip()) for piece in mathtext.split(r"\qquad")]


@cache
def _typeset(mathtext: str) -> Drawing:
    # mathtext leaves out the thin space that TeX puts before a function or after an integral,
    # and pads a colon.
    spaced = re.sub(r"(?<=[\w)}])\s*(?=\\(sin|cos|tan|arctan|exp|ln)h?\b)", r"\\,", mathtext)
    spaced = spaced.replace(":}", r"\!:}").replace(r"\int", r"\int\;")
    font = FontProperties(size=14.5, math_fontfamily="cm")
    outline = TextPath((0, 0), f"${spaced}$", prop=font)
    ink = outline.vertices[outline.codes != Path.CLOSEPOLY]
    (left, bottom), (right, top) = ink.min(axis=0) - 1, ink.max(axis=0) + 1
    # Equal room above and below the fraction bar lines the pieces up on the page.
    axis = font.get_size() / 4
    half = max(top - axis, axis - bottom)
    figure = Figure(figsize=((right - left) / 72, 2 * half / 72), frameon=False)
    placed = Path((outline.vertices + np.array([-left, half - axis])) / 72, outline.codes)
    figure.add_artist(PathPatch(placed, color=_INK, linewidth=0, transform=figure.dpi_scale_trans))
    return Drawing(svg_uri(figure), mathtext)


def draw_sketch(sketch: Sketch) -> Drawing:
    """Draw a sketch to fill the shape of a picture."""
    figure = Figure(figsize=(4.8, 3.2))
    axes = figure.add_axes((0.04, 0.06, 0.92, 0.89))
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    for stroke, points, curved in sketch.lines:
        axes.update_datalim(points)
        if stroke == "dot":
            axes.plot(*points.T, "o", markersize=6, color=_INK, markeredgecolor="white")
            continue
        codes = [Path.MOVETO] + [Path.CURVE4 if curved else Path.LINETO] * (len(points) - 1)
        path = Path(points, codes)
        style: dict[str, Any] = {"edgecolor": _INK, "fill": False, **_STROKES[stroke]}
        if "arrowstyle" in style:
            axes.add_patch(FancyArrowPatch(path=path, mutation_scale=10, **style))
        else:
            axes.add_patch(PathPatch(path, **style))
    axes.autoscale_view()
    for text, at, (right, up) in sketch.labels:
        is_symbol = text.startswith("$") and text.endswith("$")
        axes.annotate(
            text,
            tuple(at),
            (right * _LABEL_GAP, up * _LABEL_GAP),
            textcoords="offset points",
            ha="center" if is_symbol or not right else "left" if right > 0 else "right",
            va="center",
            color=_INK,
            fontsize=14 if is_symbol else 9.5,
            math_fontfamily="cm",
            annotation_clip=False,
        )
    return Drawing(svg_uri(figure), sketch.caption)


def draw_picture(picture: Picture) -> Drawing:
    """Draw a picture's trails and labels over it. Bodies are grey, as each colour has a meaning."""
    dpi = 200
    figure = Figure(figsize=(WIDTH / dpi, HEIGHT / dpi), dpi=dpi)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0), autoscale_on=False)
    axes.set_axis_off()
    # Green tells the paints apart best, but would leave a pure blue or red black.
    grey = np.maximum(picture.image[..., 1], picture.image.max(axis=-1) // 2)
    figure.figimage(np.dstack([grey] * 3), zorder=-1)
    for trail in picture.trails:
        axes.plot(*trail.T, color=COLOURS["nhcontact"], linewidth=1.2)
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
            bbox={"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": _RULE},
            arrowprops={"arrowstyle": "-", "color": _INK, "linewidth": 0.7, "shrinkA": 0},
        )
    return Drawing(jpeg_uri(figure), picture.caption)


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
