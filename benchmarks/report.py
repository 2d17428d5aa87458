"""The table of results."""

import os
import platform
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

PACKAGES = ("nhcontact", "pybullet", "mujoco", "exudyn", "numba", "numpy", "scipy")
HEADINGS = ("Work", "nhcontact", "Against", "Ratio", "Target", "Met", "Notes")
PREFIXES = {
    "s": ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs")),
    "B": ((1e9, "GB"), (1e6, "MB"), (1e3, "kB")),
}


@dataclass(frozen=True)
class Row:
    """Our cost, set `against` a `baseline`. Their ratio should be at most `limit`."""

    work: str
    ours: float
    against: str
    baseline: float
    limit: float | None
    notes: str = ""
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.ours / self.baseline

    def cells(self) -> tuple[str, ...]:
        verdict = ("none", "")
        if self.limit is not None:
            verdict = f"≤ {self.limit:g}", "yes" if self.ratio <= self.limit else "**no**"
        ours, baseline = (quantity(value, self.unit) for value in (self.ours, self.baseline))
        against = f"{self.against}: {baseline}"
        return self.work, ours, against, _three_digits(self.ratio), *verdict, self.notes


def quantity(value: float, unit: str = "s") -> str:
    scales = PREFIXES[unit]
    scale, name = next((pair for pair in scales if value >= pair[0]), scales[-1])
    return f"{_three_digits(value / scale)} {name}"


def markdown(rows: Iterable[Row], remarks: Iterable[str]) -> str:
    """The table, padded to read well in a terminal, then the remarks and the machine."""
    lines = [HEADINGS, *(row.cells() for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, tuple("-" * width for width in widths))
    table = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
    return "\n\n".join([table, *remarks, _machine()]) + "\n"


def _three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _machine() -> str:
    versions = [f"Python {platform.python_version()}"]
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    system = f"{platform.system()} {platform.machine()}"
    return f"{_processor()}, {os.cpu_count()} logical cores, {system}. {', '.join(versions)}."


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "Unknown processor"
