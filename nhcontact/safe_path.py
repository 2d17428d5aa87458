"""Keeps the current folder off the import path, where `python -c` and `python -m` put it.

A numpy.py that lies there would run in place of numpy. So the package imports this file first,
and it uses only modules that Python has loaded by then.
"""

import os
import sys

_HAS_OPTION = sys.version_info >= (3, 11)  # -P


def python_command(program: str, *options: str) -> list[str]:
    """The command that runs this text in a new Python, with these options of the interpreter."""
    if _HAS_OPTION:
        return [sys.executable, *options, "-P", "-c", program]
    guard = "import sys; sys.path[:] = filter(None, sys.path)"
    return [sys.executable, *options, "-c", f"{guard}\n{program}"]


def _guard_the_command() -> None:
    """`python -m nhcontact` imports the whole package before `__main__` could do this."""
    arguments = getattr(sys, "argv", [])
    if arguments[:1] != ["-m"] or len(arguments) >= len(sys.orig_argv):
        return
    module = sys.orig_argv[-len(arguments)]
    if module.startswith("-"):  # as in -mnhcontact
        module = module.partition("m")[2]
    is_added = not (sys.flags.isolated or getattr(sys.flags, "safe_path", False))
    # In a clone the package itself comes from that folder, and so it must for its workers.
    is_ours = os.path.dirname(os.path.dirname(__file__)) == sys.path[0]
    if module == "nhcontact" and is_added and not is_ours:
        del sys.path[0]


_guard_the_command()
