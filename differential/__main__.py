"""Run seeded sequences of pybullet's calls in stock and under nhcontact, and show what differs."""

import argparse
import os
import re
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from nhcontact.processes import Pool, cores

from . import report
from .cases import Case, judge_seed, shrunk_script


def main(argv: Sequence[str] | None = None) -> int:
    """Return 1 if any sequence has a fault."""
    parser = _parser()
    options = parser.parse_args(argv)
    if options.count < 1 or options.jobs < 1 or options.examples < 0:
        parser.error("--count and --jobs must be at least 1, and --examples at least 0.")
    seeds = range(options.first, options.first + options.count)
    if options.seed is not None:
        seeds = range(options.seed, options.seed + 1)
    # Each child connects anew, and large pages save it most of that time.
    os.environ.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")
    with Pool(min(options.jobs, len(seeds)), quiet=True) as pool:
        verdicts = list(pool.map(judge_seed, seeds))
        kinds: dict[str, list[Case]] = defaultdict(list)
        for seed, verdict in zip(seeds, verdicts, strict=True):
            for title, fault in {x.title: x for x in reversed(verdict.faults)}.items():
                kinds[title].append(Case(seed, verdict, fault))
        print(report.counts(verdicts))
        chosen = []
        for title, cases in sorted(kinds.items(), key=lambda kind: -len(kind[1])):
            print(f"  {len(cases):6} {title} (seeds {' '.join(str(x.seed) for x in cases[:6])})")
            if options.only in title:
                chosen += sorted(cases, key=lambda case: case.fault.line)[: options.examples]
        sys.stdout.flush()
        for case, script in zip(chosen, pool.map(shrunk_script, chosen), strict=True):
            print(f"\n{script}", end="", flush=True)
            if options.out:
                options.out.mkdir(parents=True, exist_ok=True)
                name = re.sub(r"\W+", "_", f"{case.fault.title} {case.seed}")
                (options.out / f"{name}.py").write_text(script)
    return int(bool(kinds))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m differential", description=__doc__)
    add = parser.add_argument
    add("--count", type=int, default=3000, help="how many seeds to run (default: %(default)s)")
    add("--first", type=int, default=0, help="the first of them (default: %(default)s)")
    add("--jobs", type=int, default=cores(), help="processes (default: one for each core)")
    add("--seed", type=int, help="replay this seed alone")
    add("--examples", type=int, default=1, help="programs for each kind of fault (default: 1)")
    add("--only", default="", metavar="TEXT", help="give programs only for kinds with this text")
    add("--out", type=Path, metavar="FOLDER", help="also write each program to a file there")
    return parser


if __name__ == "__main__":
    sys.exit(main())
