"""Hand the cases to worker processes. Even a worker that dies loses only its own case."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager

from nhcontact.processes import Pool, WorkerDied, cores

from .lab import Settings
from .runner import Outcome, compile_solver, run_case

_MOST_WORKERS = 8  # each holds its own pybullet, numba and matplotlib


@contextmanager
def case_pool(names: Sequence[str]) -> Iterator[Pool]:
    """A pool for these cases, with the solver compiled."""
    count = _worker_count(names)
    with Pool(count, quiet=True) as pool:  # pybullet prints at every connection
        # One worker compiles while the others start. The cases will report a broken solver.
        wait([pool.submit(compile_solver), *(pool.submit(Settings) for _ in range(count - 1))])
        yield pool


def run_cases(
    pool: Pool, names: Sequence[str], settings: Settings, on_start: Callable[[str], object]
) -> Iterator[Outcome]:
    """Yield each case's outcome as it finishes."""
    waiting, count = deque(names), _worker_count(names)
    running: dict[Future[Outcome], str] = {}
    while waiting or running:
        while waiting and len(running) < count:
            name = waiting.popleft()
            on_start(name)
            running[pool.submit(run_case, name, settings)] = name
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            name, error = running.pop(future), future.exception()
            if error is None:
                yield future.result()
            else:
                yield Outcome(name, name, crash=_crash(error))


def _crash(error: BaseException) -> str:
    """What `run_case` could not catch. The cause of a worker's exception is its traceback."""
    return str(error) if isinstance(error, WorkerDied) else str(error.__cause__ or repr(error))


def _worker_count(names: Sequence[str]) -> int:
    return min(len(names), cores(), _MOST_WORKERS)
