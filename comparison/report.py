"""Verdicts as text."""

from collections.abc import Callable, Iterable, Sequence
from statistics import median

from .checks import CHECKS
from .run import STOCK
from .scenario import Scenario
from .verdict import CONVERGENCE, COST, DEAREST, ERROR, LAWS, Verdict


def command(scenario: Scenario) -> str:
    """The command that replays a scenario."""
    settings = "".join(f" {name}={value}" for name, value in scenario.oddities().items())
    return f"python -m comparison --seed {scenario.seed} --plain{settings}"


def headline(verdict: Verdict) -> str:
    faults = [f"{x}: {', '.join(verdict.faults(x))}" for x in verdict.ours if verdict.faults(x)]
    return f"seed {verdict.scenario.seed}: {'; '.join(faults) or 'holds'}"


def description(verdict: Verdict) -> str:
    def cell(engine: str, kind: str) -> str:
        value = verdict.measures[engine].get(kind)
        return "" if value is None else f"{value:.2g}{' FAILS' * (kind in verdict.faults(engine))}"

    tolerances = {kind: f"{check.tolerance:g}" for kind, check in CHECKS.items()}
    tolerances |= {COST: f"{DEAREST:g}", CONVERGENCE: "stock's"}
    engines = verdict.engines
    rows = [[kind, text, *(cell(x, kind) for x in engines)] for kind, text in tolerances.items()]
    lines = [command(verdict.scenario), "", _table(["Check", "Tolerance", *engines], rows), ""]
    lines += [f"{engine}: {text}" for engine, text in verdict.complaints.items() if text]
    if verdict.doubt:
        lines.append(f"The two finer runs differ by {verdict.doubt:.2g}.")
    return "\n".join([*lines, headline(verdict)])


def counts(verdicts: Sequence[Verdict]) -> str:
    """One table of the laws of physics, and one of what is only asked of nhcontact."""
    engines, ours, scenes = verdicts[0].engines, verdicts[0].ours, f"Scenes of {len(verdicts)}"

    def row(name: str, columns: list[str], test: Callable[[Verdict, str], object] | None) -> list:
        test = test or (lambda verdict, engine: name in verdict.faults(engine))
        found = {x: str(sum(bool(test(verdict, x)) for verdict in verdicts)) for x in columns}
        return [name, *("" if (name, x) == (ERROR, STOCK) else found[x] for x in columns)]

    laws = [*(row(law, engines, None) for law in LAWS), row("any", engines, Verdict.broken_laws)]
    text = _table([f"{scenes} that break a law", *engines], laws)
    if not ours:
        return text
    rows = [row(COST, ours, None)]
    if CONVERGENCE in verdicts[0].measures[ours[0]]:
        rows += [row(CONVERGENCE, ours, None), row("undecided", ours, Verdict.is_undecided)]
    lines = [text, "", _table([f"{scenes} that fail otherwise", *ours], rows), ""]
    for engine in ours:
        costs = {verdict.scenario.seed: verdict.measures[engine][COST] for verdict in verdicts}
        seed = max(costs, key=costs.__getitem__)
        lines.append(
            f"{engine}: the worst step costs {median(costs.values()):.0f} in the median scene, "
            f"and {costs[seed]:.0f} in seed {seed}."
        )
    return "\n".join(lines)


def _table(head: list[str], rows: Iterable[list[str]]) -> str:
    lines = [head, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
