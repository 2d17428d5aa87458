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


class _StreamDiversion:
    """glibc lets a program assign to C's `stdout`, which leaves Python's output alone."""

    def __init__(self) -> None:
        library = _c_library()
        library.fmemopen.restype = ctypes.c_void_p
        self._stdout = ctypes.c_void_p.in_dll(library, "stdout")
        self._sink = library.fmemopen(None, ctypes.c_size_t(1), b"w+")  # It drops the excess.
        self._original: int | None = None

    def begin(self) -> None:
        if self._original is None and self._sink:
            self._original = self._stdout.value
            self._stdout.value = self._sink

    def end(self) -> None:
        if self._original is not None:
            self._stdout.value = self._original
            self._original = None


class _FileDiversion:
    """Without glibc, redirect the process's standard output, and so that of all threads."""

    def __init__(self) -> None:
        self._original: int | None = None

    def begin(self) -> None:
        if self._original is not None:
            return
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

    def end(self) -> None:
        if self._original is not None:
            _c_library().fflush(None)
            os.dup2(self._original, _STDOUT)
            original, self._original = self._original, None
            os.close(original)


class _Holders:
    """Threads share one standard output, so the first in diverts it and the last restores it."""

    def __init__(self, diversion: _StreamDiversion | _FileDiversion) -> None:
        self._lock, self._diversion = threading.RLock(), diversion
        self._holders: set[object] = set()
        if hasattr(os, "register_at_fork"):
            # Taking the lock before a fork could deadlock with a thread that is in a step.
            os.register_at_fork(after_in_child=self._start_afresh)

    def hold(self, holder: object) -> None:
        with self._lock:
            self._holders.add(holder)
            self._diversion.begin()

    def release(self, holder: object) -> None:
        with self._lock:
            self._holders.discard(holder)
            if not self._holders:
                self._diversion.end()

    def _start_afresh(self) -> None:
        """A forked child lacks the threads that would have restored its output."""
        self._lock, self._holders = threading.RLock(), set()
        self._diversion.end()


_HAS_GLIBC = sys.platform == "linux" and hasattr(_c_library(), "gnu_get_libc_version")
_holders = _Holders(_StreamDiversion() if _HAS_GLIBC else _FileDiversion())


@contextmanager
def quiet() -> Iterator[None]:
    """Discard what C code prints within the block. It affects all threads, so keep it short."""
    holder = object()
    try:
        _holders.hold(holder)
        yield
    finally:
        _holders.release(holder)
