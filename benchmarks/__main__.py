"""Run the benchmarks, and print and save their table."""

import argparse
import io
import sys
import time
import traceback
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

from nhcontact.bullet.quiet import quiet

from .causes import CAUSES
from .report import Row, markdown

# Each is a module. `precision` draws the plot; the others have `measure(quick)`, which gives rows.
NAMES = (
    "robots",
    "programs",
    "disc",
    "precision",
    "terrain",
    "policies",
    "tyres",
    "jams",
    "handling",
    "episodes",
    "changes",
    "fleet",
    "snake",
    "bicycle",
    "plant",
    "startup",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Return 1 if a benchmark failed. A missed target is a result, not a failure."""
    options = _parse(argv)
    rows: list[Row] = []
    remarks = ["A quick run: its timings are rough."] if options.quick else []
    failed = False
    for name in options.names:
        print(f"{name} ...", end=" ", file=sys.stderr, flush=True)
        start = time.perf_counter()
        try:
            with quiet(), redirect_stdout(io.StringIO()):
                rows += (own := _run(name, options.quick, options.out))
            if name in CAUSES and any(x.limit is not None and x.ratio > x.limit for x in own):
                remarks.append(f"**{name} misses a target.** {CAUSES[name]}")
            print(f"{time.perf_counter() - start:.0f} s", file=sys.stderr)
        except ModuleNotFoundError as error:
            print("skipped", file=sys.stderr)
            remarks.append(f'**{name} needs {error.name}:** `pip install -e ".[bench]"`')
            failed = True
        except Exception as error:
            traceback.print_exc()
            remarks.append(f"**{name} failed:** {error}")
            failed = True
    text = markdown(rows, remarks)
    (options.out / "results.md").write_text(text, encoding="utf-8")
    print(text)
    print(f"Saved in {options.out}", file=sys.stderr)
    return int(failed)


def _run(name: str, quick: bool, out: Path) -> list[Row]:
    module = import_module(f".{name}", __package__)
    if name == "precision":
        module.draw(out / "precision.png", quick)
        return []
    return list(module.measure(quick))


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    parser.add_argument("--quick", action="store_true", help="few rounds, small sizes, no compile")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("build/benchmarks"),
        metavar="DIR",
        help="the folder for results.md and precision.png (default: %(default)s)",
    )
    options = parser.parse_args(argv)
    for name in options.names:
        if name not in NAMES:
            parser.error(f"there is no benchmark {name!r}. Choose from {', '.join(NAMES)}.")
    options.names = list(dict.fromkeys(options.names or NAMES))
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {options.out}: {error.strerror}.")
    return options


if __name__ == "__main__":
    sys.exit(main())
