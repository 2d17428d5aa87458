"""What a case declares, and how cases are found."""

import importlib
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from nhcontact.errors import InputError

from . import cases
from .lab import Lab

Topic = Literal["Headline", "Rolling and skating", "Friction", "Rigid bodies", "Vehicles"]


@dataclass(frozen=True)
class Case:
    """One system with a known answer."""

    title: str
    topic: Topic
    question: str
    equations: tuple[str, ...]
    symbols: str
    path: str
    run: Callable[[Lab], None]


def case(
    *,
    title: str,
    topic: Topic,
    question: str,
    equations: Sequence[str],
    symbols: str = "",
    path: str = "scene.step()",
) -> Callable[[Callable[[Lab], None]], Case]:
    """Turn the function `run(lab)` of a file in `cases/` into that file's case.

    `question` is two sentences. `equations` are lines of matplotlib mathtext without the dollar
    signs, and `symbols` says in plain text what their letters mean. `path` names the way
    through nhcontact that the case takes.
    """
    return lambda run: Case(title, topic, question, tuple(equations), symbols, path, run)


def case_names(wanted: Sequence[str] = ()) -> list[str]:
    """Return the wanted names without repeats, or all names. A case is named after its file."""
    modules = pkgutil.iter_modules(cases.__path__)
    known = [module.name.replace("_", "-") for module in modules if module.name[0] != "_"]
    names = list(dict.fromkeys(name.replace("_", "-") for name in wanted))
    for name in names:
        if name not in known:
            raise InputError(f"No case is named {name!r}. Choose from: {', '.join(known)}.")
    return names or known


def load_case(name: str) -> Case:
    """Import a case's file and return its case."""
    module = importlib.import_module(f"{cases.__name__}.{name.replace('-', '_')}")
    found = getattr(module, "run", None)
    if not isinstance(found, Case):
        raise InputError(f"{module.__file__} needs a function `run(lab)` decorated with @case.")
    return found
