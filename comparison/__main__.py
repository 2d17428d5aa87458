"""Run seeded scenes in stock pybullet and in nhcontact, and count those that break physics."""

import argparse
import ast
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from nhcontact.bullet.quiet import quiet
from nhcontact.processes import Pool, cores

from . import report
from .run import ENGINES
from .scenario import CHOICES, Scenario, draw
from .shrink import has_fault, shrink
from .verdict import Verdict, judge

Judge = Callable[[Scenario], Verdict]


def main(argv: Sequence[str] | None = None) -> int:
    """Return 1 if nhcontact has a fault in any scene."""
    parser = _parser()
    options = parser.parse_args(argv)
    if options.count < 1 or options.jobs < 1:
        parser.error("--count and --jobs must be at least 1.")
    if options.shrink and options.seed is None:
        parser.error("--shrink needs a --seed.")
    make, settings = Scenario if options.plain else draw, dict(options.settings)
    engines = [engine for engine in ENGINES if engine in (options.only or ENGINES)]
    judging = partial(judge, engines=engines, converges=not options.laws)
    if options.seed is not None:
        return _replay(replace(make(options.seed), **settings), judging, options.shrink)
    seeds = range(options.first, options.first + options.count)
    return _survey([replace(make(seed), **settings) for seed in seeds], judging, options.jobs)


def _survey(scenarios: list[Scenario], judging: Judge, jobs: int) -> int:
    verdicts, failed = [], False
    with Pool(jobs, quiet=True) as pool:
        for verdict in pool.map(judging, scenarios):
            verdicts.append(verdict)
            if any(map(verdict.faults, verdict.ours)):
                print(report.headline(verdict), flush=True)
                failed = True
    print(f"\n{report.counts(verdicts)}")
    return int(failed)


def _replay(scenario: Scenario, judging: Judge, shrinks: bool) -> int:
    with quiet():
        verdict = judging(scenario)
        faults = [(engine, kind) for engine in verdict.ours for kind in verdict.faults(engine)]
        if shrinks and faults:
            engine, kind = faults[0]
            verdict = judging(shrink(scenario, partial(has_fault, engine=engine, kind=kind)))
    print(report.description(verdict))
    return int(bool(faults))


def _setting(text: str) -> tuple[str, Any]:
    name, _, word = text.partition("=")
    plain = asdict(Scenario(0))
    if name not in plain:
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(plain)}.")
    kind = type(plain[name])
    try:
        value = word if kind is str else kind(ast.literal_eval(word))
    except (ValueError, SyntaxError, TypeError):
        raise argparse.ArgumentTypeError(f"{name} is a value like {plain[name]}.") from None
    if name in CHOICES and value not in CHOICES[name]:
        raise argparse.ArgumentTypeError(f"{name} is one of {CHOICES[name]}.")
    if kind is float and not (0 < float(value) < math.inf or value == plain[name]):
        raise argparse.ArgumentTypeError(f"{name} must be positive.")
    return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m comparison", description=__doc__)
    add = parser.add_argument
    add("settings", nargs="*", type=_setting, metavar="NAME=VALUE", help="change each scenario")
    add("--count", type=int, default=1000, help="how many seeds to run (default: %(default)s)")
    add("--first", type=int, default=0, help="the first of them (default: %(default)s)")
    add("--jobs", type=int, default=cores(), help="processes (default: one for each core)")
    add("--only", action="append", choices=ENGINES, help="run this engine; may be repeated")
    add("--laws", action="store_true", help="leave out the convergence, and so all finer runs")
    add("--seed", type=int, help="replay and describe this seed alone")
    add("--shrink", action="store_true", help="simplify it for as long as its first fault stays")
    add("--plain", action="store_true", help="start from the plainest scenario, not the seed's")
    return parser


if __name__ == "__main__":
    sys.exit(main())
