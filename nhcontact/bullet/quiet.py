"""Keeps what Bullet's C code prints off the user's terminal."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

_STDOUT = 1


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


class _Diversion:
    """Threads share one standard output, so the first in diverts it and the last restores it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._holders: set[object] = set()
        self._original: int | None = None
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=self._lock.acquire,
                after_in_parent=self._lock.release,
                after_in_child=self._start_afresh,
            )

    def hold(self, holder: object) -> None:
        with self._lock:
            self._holders.add(holder)
            if self._original is None:
                self._divert()

    def release(self, holder: object) -> None:
        with self._lock:
            self._holders.discard(holder)
            if not self._holders:
                self._restore()

    def _divert(self) -> None:
        # What was printed before must not be flushed into the sink by another thread.
        with suppress(AttributeError, OSError, ValueError):
            sys.stdout.flush()
        _c_library().fflush(None)
        try:
            self._original = os.dup(_STDOUT)
        except OSError:  # The process has no standard output.
            return
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), _STDOUT)

    def _restore(self) -> None:
        if self._original is not None:
            _c_library().fflush(None)
            os.dup2(self._original, _STDOUT)
            original, self._original = self._original, None
            os.close(original)

    def _start_afresh(self) -> None:
        """A forked child lacks the threads that would have restored its output."""
        self._holders.clear()
        self._restore()
        self._lock.release()


_diversion = _Diversion()


@contextmanager
def quiet() -> Iterator[None]:
    """Discard C-level standard output within the block. It is all threads', so keep it short."""
    holder = object()
    try:
        _diversion.hold(holder)
        yield
    finally:
        _diversion.release(holder)
