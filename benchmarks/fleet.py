"""How time and memory grow from 1 to 10 to 100 racecars in one scene.

Memory is the growth of a new process's resident set as the robots are loaded and driven, with no
visual meshes. Small fleets are averaged over several worlds. It includes pybullet's share, so
stock's figure stands beside it.
"""

import gc
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from itertools import pairwise

import psutil

from nhcontact.processes import Pool

from .driving import Wheels, course, racecar
from .report import Row, quantity
from .timing import best_times

DRIVE = racecar(20, 0)
KINDS: tuple[Wheels, ...] = ("default", "stock")

Costs = Mapping[tuple[Wheels, int], float]


def measure(quick: bool) -> list[Row]:
    sizes = (1, 10) if quick else (1, 10, 100)
    fleets = [(kind, size) for size in sizes for kind in KINDS]
    with ExitStack() as stack:
        timers = {}
        for kind, size in fleets:
            fleet = stack.enter_context(course(DRIVE, kind))
            fleet.start(size)
            timers[kind, size] = partial(fleet.time_step, max(10, 240 // size))
        times = best_times(timers, rounds=2 if quick else 8)
    memory = {fleet: memory_in_new_process(*fleet) for fleet in fleets}
    return _growth("`scene.step()`", times, sizes, "s") + _growth("Memory", memory, sizes, "B")


def memory_in_new_process(wheels: Wheels, size: int) -> float:
    with Pool(1, quiet=True) as pool:
        return pool.submit(_memory, wheels, size).result()


def _memory(wheels: Wheels, size: int) -> float:
    """The resident bytes that the robots add to a world that has only its floor."""
    process = psutil.Process()
    with ExitStack() as stack:
        # The first world pays for the solver. It stays, or its memory would be reused.
        stack.enter_context(course(DRIVE, wheels)).start()
        # One robot fits into the heap's slack, so small fleets are averaged over several worlds.
        fleets = [stack.enter_context(course(DRIVE, wheels)) for _ in range(max(1, 20 // size))]
        for fleet in fleets:
            fleet.step()
        gc.collect()
        before = process.memory_info().rss
        for fleet in fleets:
            fleet.load(size)
            for _ in range(10):
                fleet.step()
        return float(process.memory_info().rss - before) / len(fleets)


def _growth(what: str, costs: Costs, sizes: tuple[int, ...], unit: str) -> list[Row]:
    return [
        Row(
            f"{what}, {many} racecars",
            costs["default", many],
            f"{few} of them",
            costs["default", few],
            12,
            "stock: " + " to ".join(quantity(costs["stock", n], unit) for n in (few, many)),
            unit,
        )
        for few, many in pairwise(sizes)
    ]
