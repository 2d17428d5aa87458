"""A whole run, and its stored form `results.json`."""

import json
import math
import platform
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime, timezone
from importlib.metadata import version

from .lab import Check, Settings
from .runner import Outcome

FORMAT = "nhcontact-validation"
VERSION = 1

_PACKAGES = ("nhcontact", "pybullet", "numpy", "scipy", "numba", "matplotlib")


def _environment() -> dict[str, str]:
    return {
        **{package: version(package) for package in _PACKAGES},
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
    }


@dataclass(frozen=True)
class Results:
    """The outcomes of a run, in the report's order."""

    outcomes: Sequence[Outcome]
    settings: Settings
    seconds: float
    created: datetime = field(default_factory=lambda: datetime.now(timezone.utc))
    environment: dict[str, str] = field(default_factory=_environment)

    @property
    def passed(self) -> bool:
        return all(outcome.status == "passed" for outcome in self.outcomes)

    @property
    def verdict(self) -> str:
        """One sentence that says what passed, or names what did not."""
        cases = _count(len(self.outcomes), "case")
        if self.passed:
            checks = sum(len(outcome.checks) for outcome in self.outcomes)
            return f"{cases} passed, with {_count(checks, 'check')}."
        bad = [outcome.name for outcome in self.outcomes if outcome.status != "passed"]
        return f"{len(bad)} of {cases} did not pass: {', '.join(bad)}."

    def to_json(self) -> str:
        stored = {
            "format": FORMAT,
            "version": VERSION,
            "created": self.created.isoformat(timespec="seconds"),
            "passed": self.passed,
            "seconds": round(self.seconds, 2),
            "settings": asdict(self.settings),
            "environment": self.environment,
            "cases": [
                {
                    "name": outcome.name,
                    "title": outcome.title,
                    "path": outcome.path,
                    "status": outcome.status,
                    "seconds": round(outcome.seconds, 2),
                    "crash": outcome.crash,
                    "checks": [_stored_check(check) for check in outcome.checks],
                }
                for outcome in self.outcomes
            ],
        }
        return json.dumps(stored, indent=1, allow_nan=False) + "\n"


def _stored_check(check: Check) -> dict[str, object]:
    # JSON has no NaN or infinity.
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in asdict(check).items()
    }


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
