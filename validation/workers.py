"""Run cases in worker processes. Even a worker that dies loses only its own case."""

import contextlib
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from .lab import Settings
from .runner import Outcome, compile_solver, run_case

_MOST_WORKERS = 8  # each holds its own pybullet, numba and matplotlib
_COMPILE = None
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Workers:
    """A pool for these cases. Entering it compiles the solver; leaving it ends the processes."""

    def __init__(self, names: Sequence[str], settings: Settings) -> None:
        self._waiting = deque(names)
        self._settings = settings
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}

    def __enter__(self) -> "Workers":
        try:
            for _ in range(min(len(self._waiting), _cores(), _MOST_WORKERS)):
                self._start_worker()
            first = next(iter(self._processes))
            with contextlib.suppress(EOFError, OSError):  # the cases will report a broken solver
                first.send(_COMPILE)
                first.recv()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        for pipe in list(self._processes):
            self._end_worker(pipe)

    def outcomes(self, on_start: Callable[[str], object]) -> Iterator[Outcome]:
        """Yield each case's outcome as it finishes."""
        idle = [pipe for pipe, process in self._processes.items() if process.is_alive()]
        running: dict[Connection, str] = {}
        while self._waiting or running:
            while self._waiting and (idle or not running):
                pipe = idle.pop(0) if idle else self._start_worker()
                running[pipe] = name = self._waiting.popleft()
                on_start(name)
                with contextlib.suppress(OSError):  # a dead worker shows when it is read
                    pipe.send(name)
            ready = wait(list(running))
            pipe = next(pipe for pipe in running if pipe in ready)
            name = running.pop(pipe)
            try:
                outcome = pipe.recv()
            except (EOFError, OSError):
                self._processes[pipe].join(5)
                code = self._end_worker(pipe)
                outcome = Outcome(name, name, crash=f"Its process died with exit code {code}.")
                pipe = self._start_worker()
            idle.append(pipe)
            yield outcome

    def _start_worker(self) -> Connection:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self._settings))
        with _one_thread_each(), _interrupts_blocked():
            process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _end_worker(self, pipe: Connection) -> int | None:
        process = self._processes.pop(pipe)
        process.terminate()
        process.join()
        pipe.close()
        return process.exitcode


@contextlib.contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A worker inherits this, so that Ctrl-C during its imports prints no traceback."""
    with contextlib.ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # Its start would lift the block.
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


@contextlib.contextmanager
def _one_thread_each() -> Iterator[None]:
    """A worker inherits this. The workers fill the cores, and BLAS threads would fight for them."""
    unset = [name for name in _THREAD_COUNTS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield
    finally:
        for name in unset:
            del os.environ[name]


def _serve(pipe: Connection, settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # pybullet prints at every connection
    with contextlib.suppress(EOFError, BrokenPipeError):  # the parent is gone
        while True:
            name = pipe.recv()
            if name is _COMPILE:
                with contextlib.suppress(Exception):
                    compile_solver()
                pipe.send(None)
            else:
                pipe.send(run_case(name, settings))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
