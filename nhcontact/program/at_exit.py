"""Write to standard error when a process ends, in the program's child processes too."""

import atexit
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import util


class AtExit:
    """Keep a reference to it. It also serves multiprocessing's forks, which skip `atexit`."""

    def __init__(self, compose: Callable[[], str]) -> None:
        self._compose = compose
        self._written_by: int | None = None
        atexit.register(self._write)
        util.register_after_fork(self, AtExit._follow_into_child)

    def _follow_into_child(self) -> None:
        util.Finalize(None, self._write, exitpriority=0)

    def _write(self) -> None:
        if self._written_by != os.getpid() and (text := self._compose()):
            self._written_by = os.getpid()
            with suppress(AttributeError, OSError, ValueError):  # It may have been closed.
                sys.stdout.flush()
            with suppress(AttributeError, OSError, ValueError):
                sys.stderr.write(f"\n{text}\n")
                sys.stderr.flush()
