"""What a case declares, and how cases are found."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from nhcontact.errors import InputError

from . import cases
from .lab import Lab

Topic = Literal[
    "Headline",
    "Rolling and skating",
    "Friction",
    "Grounds and bounces",
    "Rigid bodies",
    "Vehicles",
    "Tyres",
]


@dataclass(frozen=True)
class Case:
    """One system with a known answer."""

    title: str
    topic: Topic
    question: str
    constraints: dict[str, str]
    equations: tuple[str, ...]
    symbols: str
    path: str
    run: Callable[[Lab], None]


def case(
    *,
    title: str,
    topic: Topic,
    question: str,
    constraints: Mapping[str, str],
    equations: Sequence[str],
    symbols: str = "",
    path: str = "scene.step()",
) -> Callable[[Callable[[Lab], None]], Case]:
    """Turn the function `run(lab)` of a file under `cases/` into that file's case.

    `question` is two sentences. `constraints` maps each constraint equation to a sentence that says
    what it means, and `equations` are the known answer. All are matplotlib mathtext without the
    dollar signs, and may break at a `\\qquad`. `symbols` says in plain text what their letters
    mean. `path` names the way through nhcontact that the case takes.

    `run` must make a check, and must set something up under `with world.shown():`.
    """
    if not constraints or not all(constraints.values()):
        raise InputError(f"The case {title!r} needs its constraints, each with its meaning.")
    return lambda run: Case(
        title, topic, question, dict(constraints), tuple(equations), symbols, path, run
    )


def case_names(wanted: Sequence[str] = ()) -> list[str]:
    """Return the wanted names without repeats, or all names. A case is named after its file."""
    known = list(_modules())
    names = list(dict.fromkeys(name.replace("_", "-") for name in wanted))
    for name in names:
        if name not in known:
            raise InputError(f"No case is named {name!r}. Choose from: {', '.join(known)}.")
    return names or known


def load_case(name: str) -> Case:
    """Import a case's file and return its case."""
    module = importlib.import_module(_modules()[case_names([name])[0]])
    found = getattr(module, "run", None)
    if not isinstance(found, Case):
        raise InputError(f"{module.__file__} needs a function `run(lab)` decorated with @case.")
    return found


def _modules() -> dict[str, str]:
    """The module of each case, in the order of their names."""
    root = Path(cases.__file__).parent
    modules: dict[str, str] = {}
    for path in sorted(root.rglob("*.py"), key=lambda path: (path.stem, path)):
        parts = path.relative_to(root).with_suffix("").parts
        if any(part[0] in "_." for part in parts):
            continue
        name, module = path.stem.replace("_", "-"), ".".join([cases.__name__, *parts])
        if modules.setdefault(name, module) != module:
            raise InputError(f"{modules[name]} and {module} are both named {name!r}. Rename one.")
    return modules
