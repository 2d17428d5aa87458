"""What `nhcontact validate` does: run cases, show the table, write the files."""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column, Table
from rich.text import Text

from nhcontact.errors import InputError
from nhcontact.text import printable

from .case import Topic, case_names, load_case
from .lab import DEFAULT_DT, Settings
from .report.page import render_page
from .results import Results
from .runner import Outcome
from .schedule import case_pool, compile_parts, parts_to_compile, run_cases

_TOPICS = (*get_args(Topic), "")  # a case that cannot be imported has no topic
_FIRST = "sleigh"  # which carries on from the report's lesson


def list_cases(wanted: Sequence[str]) -> None:
    """Print the name and title of the wanted cases, or of all."""
    rows = []
    for name in case_names(wanted):
        try:
            case = load_case(name)
            rows.append((_rank(case.topic), name, case.title))
        except Exception as error:
            rows.append((_rank(""), name, f"cannot be loaded: {error!r}"))
    width = max(len(name) for _, name, _ in rows)
    for _, name, title in sorted(rows):
        print(f"{name:{width}}  {title}")


def validate(wanted: Sequence[str], out: Path, dt: float | None, substeps: int | None) -> bool:
    """Run the wanted cases, or all, write the report into `out`, and return whether all passed."""
    names = case_names(wanted)
    settings = Settings(DEFAULT_DT if dt is None else dt, substeps)
    _prepare_folder(out)

    started = time.perf_counter()
    outcomes = _run_with_progress(names, settings)
    outcomes.sort(key=lambda outcome: (_rank(outcome.topic), outcome.name != _FIRST, outcome.name))
    results = Results(outcomes, settings, time.perf_counter() - started)

    _write(out / "results.json", results.to_json())
    _write(out / "index.html", render_page(results))
    _print_results(results, out)
    return results.passed


def _rank(topic: str) -> int:
    return _TOPICS.index(topic if topic in _TOPICS else "")


def _prepare_folder(out: Path) -> None:
    """Refuse a folder that cannot be written now, and not after minutes of running."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError(
            f"Cannot write the report into {printable(out)}: {error.strerror}. "
            "Choose a folder with --out."
        ) from error


def _write(path: Path, text: str) -> None:
    """Replace the file whole, so that a failure leaves the last report as it was."""
    partial = path.with_name(path.name + ".partial")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise InputError(f"Cannot write {printable(path)}: {error.strerror}.") from error


def _run_with_progress(names: Sequence[str], settings: Settings) -> list[Outcome]:
    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    progress = Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    parts = parts_to_compile(is_whole=len(names) == len(case_names()))
    task = progress.add_task("compiling", total=len(parts))
    running: list[str] = []
    outcomes: list[Outcome] = []

    def on_start(name: str) -> None:
        running.append(name)
        progress.update(task, description=", ".join(running))

    with case_pool(names) as pool, progress:
        console.print("Loading the solver. The first run compiles it, which takes about a minute.")
        for count, part in enumerate(compile_parts(pool, parts), 1):
            progress.advance(task)
            console.print(f"Loaded {count} of {len(parts)}: the {part}")
        progress.update(task, completed=0, total=len(names))
        for outcome in run_cases(pool, names, settings, on_start):
            outcomes.append(outcome)
            running.remove(outcome.name)
            progress.update(task, advance=1, description=", ".join(running))
            console.print(
                f"[{len(outcomes)}/{len(names)}] {outcome.name} {outcome.status} "
                f"in {outcome.seconds:.1f} s"
            )
    return outcomes


def _print_results(results: Results, out: Path) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 160  # one line a check, for grep
    table = Table(
        Column("Case", overflow="fold"),
        Column("Check", overflow="fold"),
        *(Column(name, justify="right", no_wrap=True) for name in ("Error", "Tolerance")),
        Column("Unit", overflow="fold"),
        Column("Stock", justify="right", no_wrap=True),
        Column("", no_wrap=True),
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
    )
    for outcome in results.outcomes:
        for check in outcome.checks:
            table.add_row(
                outcome.name,
                _printable(check.label, console),
                _figure(check.error),
                _figure(check.tolerance),
                _printable(check.unit, console),
                _figure(check.stock_error),
                Text("ok", "green") if check.passed else Text("FAIL", "bold red"),
            )
        if outcome.crash is not None:
            cause = _printable(outcome.crash.strip().splitlines()[-1], console)
            table.add_row(outcome.name, cause, "", "", "", "", Text("CRASH", "bold red"))
        table.add_section()
    console.print(table)
    if any(check.stock_error is not None for o in results.outcomes for check in o.checks):
        console.print("Stock is the error of pybullet without nhcontact.")
    console.print(results.verdict, style="green" if results.passed else "bold red")
    console.print(_printable(f"Report: {(out / 'index.html').resolve()}", console), soft_wrap=True)


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:.1e}"


def _printable(text: str, console: Console) -> str:
    """Labels hold Greek letters, which a legacy encoding would refuse."""
    return printable(text).encode(console.encoding, "replace").decode(console.encoding)
