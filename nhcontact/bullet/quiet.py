"""Keeps what Bullet's C code prints off the user's terminal."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_STDOUT = 1


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


@contextmanager
def quiet() -> Iterator[None]:
    """Discard C-level standard output within the block."""
    try:
        original = os.dup(_STDOUT)
    except OSError:  # The process has no standard output.
        yield
        return
    _c_library().fflush(None)
    try:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), _STDOUT)
        yield
    finally:
        _c_library().fflush(None)
        os.dup2(original, _STDOUT)
        os.close(original)
