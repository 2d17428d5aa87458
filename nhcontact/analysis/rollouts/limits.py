"""How large a trajectory may be. `simulate` and `Trajectory.load` state these limits."""

import math
import os
from contextlib import suppress
from pathlib import Path

MOST_STEPS = 1e15  # Beyond it, a step is lost in the rounding of the time.
MOST_BYTES = 8e9
MOST_CHARACTERS = 100_000_000  # of a file's description, and of the names that it implies
MOST_PFAFFIAN_ROWS = 100_000  # The solver's matrix for so many would take 80 GB.


def memory() -> float:
    """The memory of the machine or container, in bytes. Using more can get a process killed."""
    try:
        size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Windows raises MemoryError instead.
        return math.inf
    with suppress(OSError, ValueError):  # Without a limit, the file holds "max".
        size = min(size, int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    return size if size > 0 else math.inf
