"""`nhcontact run`: run a pybullet program, unchanged, as if it began with nh.install()."""

import argparse
import os
import subprocess
import sys

from ..contacts import Brush
from ..contacts.friction import PYBULLET, Friction
from ..errors import InputError
from ..program.children import include_children
from ..program.options import Options
from ..text import quoted
from .tyre_files import load_tyre


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the subcommand."""
    parser = subparsers.add_parser(
        "run",
        help="run an unchanged pybullet program with exact wheels",
        usage="%(prog)s [-h] [--report] [--strict] [--tyre LAW] "
        "(SCRIPT | -m MODULE) [ARGUMENT ...]",
        description="Run a Python program as `python` would. Every wheeled robot that it loads "
        "gets exact wheels, in its child processes too.",
    )
    parser.add_argument(
        "--report",
        action="store_true",
        help="at the end, write to standard error which wheels were taken, what was passed over "
        "or fell back on pybullet, and where the time went",
    )
    parser.add_argument(
        "--strict", action="store_true", help="raise an error in place of each fall-back"
    )
    parser.add_argument(
        "--tyre",
        metavar="LAW",
        help="give every wheel a tyre: `brush`, with pybullet's coefficients, or a .tir file",
    )
    parser.add_argument("-m", dest="is_module", action="store_true", help="run a module")
    parser.add_argument(
        "program",
        nargs=argparse.REMAINDER,
        metavar="SCRIPT",
        help="the script or module, and then its own arguments",
    )
    parser.set_defaults(run=_run)


def split_module_flag(words: list[str]) -> list[str]:
    """Python takes `-mpackage` for `-m package`, and argparse does not."""
    for k, word in enumerate(words[1:] if words[:1] == ["run"] else (), 1):
        if word.startswith("-m") and word != "-m":
            return [*words[:k], "-m", word[2:], *words[k + 1 :]]
        is_value = len(words[k - 1]) > 2 and "--tyre".startswith(words[k - 1])
        if word in ("-m", "--") or not (word.startswith("-") or is_value):
            break
    return words


def _law(name: str | None) -> Friction:
    if name is None:
        return PYBULLET
    if name.lower() == "brush":
        return Brush()
    if name.lower().endswith(".tir") or (os.path.exists(name) and not name.endswith(".py")):
        return load_tyre(name)
    raise InputError(f"--tyre takes `brush` or a .tir file, not {quoted(name)}.")


def _run(arguments: argparse.Namespace) -> int:
    words = arguments.program[arguments.program[:1] == ["--"] :]
    if not words:
        raise InputError("Name the program, as in `nhcontact run train.py` or `run -m package`.")
    command = [sys.executable, *(["-m"] if arguments.is_module else []), *words]
    environment = dict(os.environ)
    options = Options(True, arguments.strict, arguments.report, _law(arguments.tyre))
    include_children(environment, options)
    # Replacing this process gives exactly the argv, __main__, signals and tracebacks of `python`.
    if arguments.owns_process and os.name == "posix":
        sys.stdout.flush()
        os.execve(sys.executable, command, environment)
    return subprocess.call(command, env=environment)
