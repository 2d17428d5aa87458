"""Run one case and keep all that it found, whatever goes wrong in it."""

import time
import traceback
from dataclasses import dataclass, field
from typing import Literal

import nhcontact as nh

from .case import load_case
from .lab import Check, Lab, Settings, Table
from .report.figures import Drawing, draw_equation, draw_picture, draw_plot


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
    equations: list[Drawing] = field(default_factory=list)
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
    equations: tuple[str, ...] = ()
    try:
        case = load_case(name)
        outcome.title, outcome.topic, outcome.path = case.title, case.topic, case.path
        outcome.question, outcome.symbols, equations = case.question, case.symbols, case.equations
        case.run(lab)
        if not lab.checks:
            outcome.crash = "The case recorded no check."
    except Exception:
        outcome.crash = traceback.format_exc()
    try:
        outcome.equations = [draw_equation(equation) for equation in equations]
        outcome.pictures = [draw_picture(picture) for picture in lab.pictures]
        outcome.plots = [draw_plot(plot) for plot in lab.plots + lab.error_plots]
    except Exception:
        outcome.crash = outcome.crash or traceback.format_exc()
    outcome.seconds = time.perf_counter() - started
    return outcome


def compile_solver() -> None:
    """Take one step, so that the solver is compiled and cached once and not by every worker."""
    with Lab(Settings()).world() as world:
        world.scene.add(nh.Ball(world.load("ball", (0, 0, 0.1)), radius=0.1))
        world.step()
