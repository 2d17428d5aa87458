"""The figure and the program of the report's opening lesson."""

from pathlib import Path

import numpy as np

from ..sketches import Sketch, View, arc
from .figures import draw_sketch
from .images import Drawing


def program() -> str:
    """The text of `first_sleigh.py`, without its docstring."""
    source = Path(__file__).with_name("first_sleigh.py").read_text(encoding="utf-8")
    return source.split("\n", 1)[1].strip()


def skate_sketch() -> Drawing:
    """A skate's one forbidden velocity, and the manoeuvre that gets round it."""
    sketch = Sketch(
        "A skate cannot move across its blade. It still gets from the start to the end, by two "
        "arcs forward and a straight run back.",
        View(),
    )
    x, y, _ = np.eye(3)
    at, heading = 1.75 * y + 0.9 * x, 0.45
    ahead = np.cos(heading) * x + np.sin(heading) * y
    left = np.cos(heading) * y - np.sin(heading) * x
    sketch.axes(1.35 * y - 0.55 * x, 0.4, "xy")
    sketch.draw("bar", [at - 0.35 * ahead, at + 0.35 * ahead])
    sketch.draw("arrow", [at, at + 1.1 * ahead], "allowed", (0.5, 0))
    sketch.draw("dashed", [at - 0.55 * left, at + 0.55 * left])
    sketch.label("forbidden", at + 0.55 * left, (0, 0.8))
    sketch.draw("thin", [at, at + 1.1 * x])
    sketch.draw("thin", arc(at, 0.7 * x, 0.7 * y, 0, heading), r"$\theta$", (0.9, 0.1))
    sketch.draw("dot", at)
    sketch.label("$(x, y)$", at, (-2.6, 0.7))

    radius, turn = 2.2, 0.6
    out = arc(radius * y, -radius * y, radius * x, 0, turn)
    end = 2 * out[-1]
    sketch.draw("arrow", [*out, *(end - out[-2::-1])])
    sketch.draw("arrow", [end, end[1] * y + 0.4 * x])
    for name, place in (("start", 0 * y), ("end", end[1] * y)):
        sketch.draw("bar", [place - 0.3 * x, place + 0.3 * x])
        sketch.label(name, place - 0.3 * x, (-0.8, 0))
    return draw_sketch(sketch)
