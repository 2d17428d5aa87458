"""The errors and warnings of nhcontact."""

import sys
import traceback
import warnings

from .text import printable_lines

_CALLED_BY_US = {"nhcontact", "numpy", "scipy", "numba", "llvmlite", *sys.stdlib_module_names}


class Error(Exception):
    """The root of every nhcontact error."""

    _bodies: tuple[int, ...] = ()  # whose step failed, if it was a step

    def __str__(self) -> str:
        # Messages quote names and paths, which must not command the terminal.
        return printable_lines(super().__str__())


class InputError(Error, ValueError):
    """An argument is wrong. Nothing was changed."""


class UnsupportedError(Error):
    """The scene uses something that nhcontact cannot integrate."""


class AssemblyError(Error):
    """No pose near the present one satisfies all the contacts."""


class SingularError(Error):
    """The equations of motion have no unique solution at this state."""


class NhcontactWarning(UserWarning):
    """The root of every nhcontact warning."""

    def __str__(self) -> str:
        return printable_lines(super().__str__())


def warn(message: str) -> None:
    """Blame the nearest line that is the user's, however deep in nhcontact this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "nhcontact":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NhcontactWarning, stacklevel=level)


def is_our_failure(error: Exception) -> bool:
    """Whether it was raised by us or by what we call, and is no warning that was made an error.

    A program's signal handlers run within our code too. Their errors have to reach the program.
    """
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    package = frames[-1].f_globals.get("__name__", "").partition(".")[0] if frames else "nhcontact"
    return package in _CALLED_BY_US and not isinstance(error, Warning)
