"""The nhcontact command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from ..errors import Error
from ..text import printable
from . import demo, inspect, run, validate

# Each has `register(subparsers)`, which adds a parser whose default `run(arguments)` returns
# the exit code.
_SUBCOMMANDS = (run, validate, inspect, demo)

_USAGE_ERROR = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))  # It may quote file names that a shell expanded.


def make_parser() -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = _Parser(
        prog="nhcontact", description="Exact skates and rolling contacts for pybullet."
    )
    parser.add_argument("--version", action="version", version=f"nhcontact {version('nhcontact')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for subcommand in _SUBCOMMANDS:
        subcommand.register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, by default the process's, and return its exit code."""
    parser = make_parser()
    arguments = parser.parse_args(
        run.split_module_flag(list(sys.argv[1:] if argv is None else argv))
    )
    arguments.owns_process = argv is None
    if "run" not in arguments:
        parser.print_help(sys.stderr)
        return _USAGE_ERROR
    try:
        code = int(arguments.run(arguments))
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        # As under `| head`. Python would complain once more when it flushes at its exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except Error as error:
        print(f"nhcontact: error: {error}", file=sys.stderr)
        return _USAGE_ERROR
    except KeyboardInterrupt:
        print("nhcontact: interrupted", file=sys.stderr)
        return _INTERRUPTED
