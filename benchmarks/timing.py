"""How contenders are timed, and the check that they did the work.

Times are wall times of the stepping alone, without set-up or garbage collection. Contenders take
turns, and each keeps its best round.
"""

import gc
import math
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

Key = TypeVar("Key")


class WrongResult(Exception):
    """A contender did not do the work that it was timed for."""


def require_near(what: str, value: ArrayLike, expected: ArrayLike, tolerance: float) -> None:
    if not np.abs(np.subtract(value, expected)).max() <= tolerance:
        raise WrongResult(f"{what} is {value!s}, not within {tolerance:g} of {expected!s}.")


def stopwatch(work: Callable[[], object], calls: int = 1) -> float:
    """The wall time of all the calls, with garbage collection held off as in `timeit`."""
    gc.disable()
    try:
        start = time.perf_counter()
        for _ in range(calls):
            work()
        return time.perf_counter() - start
    finally:
        gc.enable()


def best_times(contenders: Mapping[Key, Callable[[], float]], rounds: int) -> dict[Key, float]:
    """The least time that each reports. They take turns, so a busy spell slows them all."""
    best = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        for key, contender in contenders.items():
            best[key] = min(best[key], contender())
    return best
