"""Verdicts as text."""

from collections.abc import Iterable, Sequence

from .checks import CHECKS
from .run import ENGINES, STOCK
from .scenario import Scenario
from .verdict import CONVERGENCE, ERROR, KINDS, OURS, Verdict


def command(scenario: Scenario) -> str:
    """The command that replays a scenario."""
    settings = "".join(f" {name}={value}" for name, value in scenario.oddities().items())
    return f"python -m comparison --seed {scenario.seed} --plain{settings}"


def headline(verdict: Verdict) -> str:
    faults = [f"{x}: {', '.join(verdict.faults(x))}" for x in OURS if verdict.faults(x)]
    return f"seed {verdict.scenario.seed}: {'; '.join(faults) or 'holds'}"


def description(verdict: Verdict) -> str:
    def cell(engine: str, kind: str) -> str:
        value = verdict.measures[engine].get(kind)
        return "" if value is None else f"{value:.2g}{' FAILS' * (kind in verdict.faults(engine))}"

    tolerances = {kind: f"{check.tolerance:g}" for kind, check in CHECKS.items()}
    rows = [
        [kind, tolerances.get(kind, "stock's"), *(cell(engine, kind) for engine in ENGINES)]
        for kind in KINDS
        if kind != ERROR
    ]
    lines = [command(verdict.scenario), "", _table(["Check", "Tolerance", *ENGINES], rows), ""]
    lines += [f"{engine}: {text}" for engine, text in verdict.complaints.items() if text]
    if verdict.doubt:
        lines.append(f"The two finer runs differ by {verdict.doubt:.2g}.")
    return "\n".join([*lines, headline(verdict)])


def counts(verdicts: Sequence[Verdict]) -> str:
    def count(engine: str, kind: str) -> str:
        applies = engine != STOCK or kind not in (ERROR, CONVERGENCE)
        return str(sum(kind in verdict.faults(engine) for verdict in verdicts)) if applies else ""

    rows = [[kind, *(count(engine, kind) for engine in ENGINES)] for kind in KINDS]
    rows.append(["any", *(str(sum(bool(v.faults(x)) for v in verdicts)) for x in ENGINES)])
    rows.append(["undecided", "", *(str(sum(v.is_undecided(x) for v in verdicts)) for x in OURS)])
    return _table([f"Scenes of {len(verdicts)} that fail", *ENGINES], rows)


def _table(head: list[str], rows: Iterable[list[str]]) -> str:
    lines = [head, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
