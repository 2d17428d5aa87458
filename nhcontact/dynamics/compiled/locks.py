"""Lets one thread, and one process, compile at a time."""

import errno
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

LOCK_TIMEOUT = 600.0  # s, after which the holder is taken to be suspended
_POLL = 0.05  # s

# A child forked in the middle of a compile would inherit numba's locks taken and LLVM half changed.
# So a fork waits. A step may compile, so a fork must take the step's lock before this one, which it
# does as long as this file is imported first.
COMPILING = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=COMPILING.acquire,
        after_in_parent=COMPILING.release,
        after_in_child=COMPILING.release,
    )

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _unlock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        """Unlike `flock`'s, this lock does not pass to a forked child."""
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _unlock(descriptor: int) -> None:
        fcntl.lockf(descriptor, fcntl.LOCK_UN)


@contextmanager
def file_lock(path: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """Lock a file until exit or the process's death. It only saves work, so go on if it fails."""
    with ExitStack() as stack:
        with suppress(OSError):
            descriptor = stack.enter_context(path.open("ab")).fileno()
            if _acquire(descriptor, on_wait):
                stack.callback(_unlock, descriptor)
        yield


def _acquire(descriptor: int, on_wait: Callable[[], None]) -> bool:
    if _try_lock(descriptor):
        return True
    on_wait()
    deadline = time.monotonic() + LOCK_TIMEOUT
    while time.monotonic() < deadline:
        time.sleep(_POLL)
        if _try_lock(descriptor):
            return True
    return False


def _try_lock(descriptor: int) -> bool:
    try:
        _lock(descriptor)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EAGAIN):  # The file system has no locks.
            raise
        return False
    return True
