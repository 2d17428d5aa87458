"""Write the tutorial's pictures beside this file: `python docs/images/make_tutorial.py`.

It runs the page's own code, and plots the variables that this leaves.
"""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image

FOLDER = Path(__file__).parent
STOCK, EXACT, TYRES = "#c8553d", "#1f6fb2", "#2a9d6f"
TIMES = np.arange(1, 241) / 240


def run_page() -> dict[str, Any]:
    text = (FOLDER.parent / "tutorial.md").read_text(encoding="utf-8")
    variables: dict[str, Any] = {}
    exec("".join(re.findall(r"^```python\n(.*?)^```", text, re.M | re.S)), variables)
    return variables


def new_axes(x: str, y: str) -> Axes:
    axes = Figure(figsize=(6.4, 2.9), layout="constrained").subplots()
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def save(axes: Axes, name: str) -> None:
    """With a palette, which takes a third of the space."""
    picture = io.BytesIO()
    axes.figure.savefig(picture, dpi=110)
    small = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(FOLDER / f"tutorial_{name}.png", optimize=True)


def plot_yaw_rates(page: dict[str, Any]) -> None:
    axes = new_axes("time since the step steer (s)", "yaw rate (rad/s)")
    axes.plot(TIMES, page["stock"], color=STOCK, linewidth=1, label="stock pybullet")
    axes.plot(TIMES, page["exact"], color=EXACT, linewidth=2, label="exact wheels")
    axes.plot(TIMES, page["tyres"], color=TYRES, linewidth=2, label="brush tyres")
    axes.legend(frameon=False, loc="lower right")
    save(axes, "yaw")


def plot_linear_model(page: dict[str, Any]) -> None:
    axes = new_axes("time since the step steer (s)", "yaw rate (rad/s)")
    axes.plot(TIMES, page["tyres"], color=TYRES, linewidth=2, label="simulation, on brush tyres")
    axes.plot(page["times"], page["predicted"], "k--", linewidth=1.2, label="linear model")
    axes.legend(frameon=False, loc="lower right")
    save(axes, "linear")


def plot_batch(page: dict[str, Any]) -> None:
    axes = new_axes("x (m)", "y (m)")
    scale = ScalarMappable(Normalize(page["grips"][0], page["grips"][-1]), "viridis_r")
    for grip, run in zip(page["grips"], page["states"], strict=True):
        axes.plot(run[:, 0], run[:, 1], color=scale.to_rgba(grip), linewidth=1.2)
    axes.set_aspect("equal")
    axes.figure.colorbar(scale, ax=axes, label="friction coefficient", shrink=0.8)
    save(axes, "batch")


def main() -> None:
    page = run_page()
    plot_yaw_rates(page)
    plot_linear_model(page)
    plot_batch(page)


if __name__ == "__main__":
    main()
