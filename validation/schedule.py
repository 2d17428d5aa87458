"""Hand the cases to worker processes. Even a worker that dies loses only its own case."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, as_completed, wait

from nhcontact.coupling.collisions import kernels as collisions
from nhcontact.coupling.kernels import commands as step
from nhcontact.dynamics import commands as solver
from nhcontact.dynamics.design import commands as model
from nhcontact.dynamics.terrain import commands as terrain
from nhcontact.dynamics.tyres import commands as tyres
from nhcontact.processes import Pool, WorkerDied, cores

from .lab import Settings
from .runner import Outcome, run_case

_MOST_WORKERS = 8  # each holds its own pybullet, numba and matplotlib
# The compiled parts, slowest first. Every case needs the first two.
_PARTS = {
    "solver": solver,
    "step": step,
    "terrain": terrain,
    "model": model,
    "tyres": tyres,
    "collisions": collisions,
}


def case_pool(names: Sequence[str]) -> Pool:
    """A pool for these cases. It is quiet, as pybullet prints at every connection."""
    return Pool(_worker_count(names), quiet=True)


def parts_to_compile(is_whole: bool) -> list[str]:
    """What to compile before the cases start. A case compiles anything else that it needs."""
    return list(_PARTS)[: None if is_whole else 2]


def compile_parts(pool: Pool, parts: Sequence[str]) -> Iterator[str]:
    """Compile side by side, and yield each part when it is done. The cases report any failure."""
    futures = {pool.submit(_load, part): part for part in parts}
    for future in as_completed(futures):
        yield futures[future]


def _load(part: str) -> None:
    _PARTS[part].load_runner()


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
