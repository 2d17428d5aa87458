"""Run one case and keep all that it found, whatever goes wrong in it."""

import time
import traceback
from dataclasses import dataclass, field
from typing import Literal

from .case import Case, load_case
from .excerpts import Excerpt
from .lab import Check, Lab, Settings, Table
from .report.animations import Film, draw_animation
from .report.charts import draw_plot
from .report.figures import draw_equation, draw_picture, draw_sketch
from .report.images import Drawing


@dataclass
class Outcome:
    """A finished case, ready to print and to send between processes."""

    name: str
    title: str
    topic: str = ""
    question: str = ""
    symbols: str = ""
    path: str = ""
    seconds: float = 0.0
    crash: str | None = None
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    excerpts: list[Excerpt] = field(default_factory=list)
    constraints: list[tuple[list[Drawing], str]] = field(default_factory=list)
    equations: list[list[Drawing]] = field(default_factory=list)
    sketches: list[Drawing] = field(default_factory=list)
    films: list[Film] = field(default_factory=list)
    pictures: list[Drawing] = field(default_factory=list)
    plots: list[Drawing] = field(default_factory=list)

    @property
    def status(self) -> Literal["passed", "failed", "crashed"]:
        if self.crash is not None:
            return "crashed"
        return "passed" if all(check.passed for check in self.checks) else "failed"


def run_case(name: str, settings: Settings) -> Outcome:
    """Run a case and draw its figures. An exception becomes the outcome's `crash`."""
    started = time.perf_counter()
    lab = Lab(settings)
    outcome = Outcome(name, name, checks=lab.checks, notes=lab.notes, tables=lab.tables)
    case = None
    try:
        case = load_case(name)
        outcome.title, outcome.topic, outcome.path = case.title, case.topic, case.path
        outcome.question, outcome.symbols = case.question, case.symbols
        case.run(lab)
        if not lab.checks:
            outcome.crash = "The case recorded no check."
        elif not lab.excerpts:
            outcome.crash = "The case shows no code. Set it up under `with world.shown():`."
    except Exception:
        outcome.crash = traceback.format_exc()
    try:
        if case is not None:
            _draw(case, lab, outcome)
    except Exception:
        outcome.crash = outcome.crash or traceback.format_exc()
    outcome.seconds = time.perf_counter() - started
    return outcome


def _draw(case: Case, lab: Lab, outcome: Outcome) -> None:
    outcome.excerpts = list(lab.excerpts.values())
    outcome.constraints = [(draw_equation(rule), text) for rule, text in case.constraints.items()]
    outcome.equations = [draw_equation(equation) for equation in case.equations]
    outcome.sketches = [draw_sketch(sketch) for sketch in lab.sketches]
    outcome.pictures = [draw_picture(picture) for picture in lab.pictures]
    outcome.plots = [draw_plot(plot) for plot in lab.plots + lab.error_plots]
    outcome.films = [draw_animation(animation) for animation in lab.animations]
