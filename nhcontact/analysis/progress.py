"""A progress bar on stderr."""

import multiprocessing
import sys
import threading
import time
from typing import Any

from ..errors import InputError
from ..text import quoted

DELAY = 1.0  # seconds before a bar that was not asked for appears


class Progress:
    """With `wanted=None` it appears once the work has proved long, if somebody is watching."""

    def __init__(self, label: str, total: int, wanted: bool | None) -> None:
        if wanted not in (None, True, False):
            raise InputError(f"progress must be True, False or None, not {quoted(wanted)}.")
        self._label, self._total = label, total
        self._due = time.monotonic() + (0.0 if wanted else DELAY)
        self._enabled = _is_watched() if wanted is None else wanted
        self._transient = wanted is None
        self._bar: Any = None

    def show(self, done: int) -> None:
        if self._enabled and self._bar is None and time.monotonic() >= self._due:
            from rich import console, progress

            self._bar = progress.Progress(
                console=console.Console(stderr=True),
                transient=self._transient,
                # All threads share the streams, and rich would read their text as markup.
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._task = self._bar.add_task(self._label, total=self._total, completed=done)
            self._bar.start()
        if self._bar is not None:
            self._bar.update(self._task, completed=done)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.stop()


def _is_watched() -> bool:
    """Whether a user sees stderr. A sweep's workers share its terminal, and show no bars."""
    in_thread = threading.current_thread() is not threading.main_thread()
    if in_thread or multiprocessing.parent_process():
        return False
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
