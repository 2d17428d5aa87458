"""Share a batch of runs among threads."""

import math
import os
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache

import numpy as np
from loky import cpu_count

from ...dynamics import batches
from ...dynamics.compiled.memory import dtype_of, view_of
from ...errors import warn
from ...model.arrays import Array
from .parameters import Values
from .worker import Recipe, Worker

MOST_THREADS = 1024
LEAST_SHARE = 4  # the fewest steps that are worth waking a thread for


@cache
def count_cores() -> int:
    """The cores that this process may use, which a container can limit."""
    return int(cpu_count())


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, as a fork loses the threads. They start as they are needed."""
    return ThreadPoolExecutor(MOST_THREADS, "nhcontact-plant")


class BatchRunner:
    """Runs batches on threads. Several callers may share it: each borrows its own workers."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._idle = recipe, [Worker(recipe)]
        self.designs = self._idle[0].designs  # All workers' designs have the same layout.

    def run(
        self,
        starts: Array,
        controls: Array,
        values: Values | None,
        states: Array,
        time: float,
        threads: int,
    ) -> int:
        """Fill `states`. All arrays are contiguous, and each input may have one run for all.

        Return the count of events and convex steps.
        """
        runs, steps, _ = states.shape
        next_run, job = np.zeros(1, np.int64), np.empty(1, dtype_of(batches.Job))
        rows, derivation = (
            (None, batches.NO_VALUES) if values is None else (values.rows, values.command)
        )
        varies = rows is not None and len(rows) > 1
        strides = int(len(starts) > 1), steps * (len(controls) > 1), int(varies)
        grids = map(_grid, (starts, controls, rows, states))
        job[0] = *grids, *strides, derivation, runs, steps, time, view_of(next_run)
        address, is_cancelled = job.ctypes.data, list[bool]()
        busy: list[Worker] = []

        def work(memory: object = (starts, controls, values, states, next_run, job)) -> None:
            """The default keeps the arrays alive, in case Ctrl-C ends the caller's wait."""
            worker = self._borrow()
            try:
                worker.work_on(address, values, is_cancelled)
            finally:
                busy.append(worker)

        helpers: list[Future[None]] = []
        try:
            for _ in range(min(threads, runs, runs * steps // LEAST_SHARE) - 1):
                helpers.append(_pool(os.getpid()).submit(work))
            work()
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
            _warn_of_failures(busy, runs, time)
            return sum(worker.switches for worker in busy)
        finally:
            is_cancelled.append(True)
            self._idle += busy

    def _borrow(self) -> Worker:
        try:
            return self._idle.pop()
        except IndexError:
            return Worker(self._recipe)


def _grid(array: Array | None) -> tuple[int, int, int, int]:
    """Describe an array as a Grid, with a row for each run and step."""
    if array is None:
        return 0, 0, 1, 0
    return array.ctypes.data, array.shape[-1], math.prod(array.shape[:-1]), array.shape[-1]


def _warn_of_failures(workers: list[Worker], runs: int, time: float) -> None:
    if count := sum(worker.failures for worker in workers):
        run, step, reason = min(each.first_failure(time) for each in workers if each.failures)
        warn(
            f"{count} of {runs} runs diverged or could not go on, and their states are NaN from "
            f"there on. The first is run {run}, in step {step}: {reason}"
        )
