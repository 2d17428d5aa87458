"""The pool of processes for sweeps and validation.

loky starts them without the caller's pybullet, and without running its script again. A crash fails
all that a loky executor holds, so each process has an executor to itself, and one call at a time.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

import cloudpickle
import loky
from loky.backend.context import LokyContext

from .bullet.connections import Caller, own_connections
from .errors import Error

# The workers fill the cores, and BLAS threads would compete for them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Read only as a worker starts. With a limit, loky would replace a worker that has grown.
_AT_START = {"PYTHONSAFEPATH": "1", "PYTHONUNBUFFERED": "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}
_HAS_SAFE_PATH = sys.version_info >= (3, 11) and not sys.flags.ignore_environment
_TIMEOUT = 5.0  # seconds for a worker to end by itself
_launch = threading.Lock()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerTraceback(Exception):
    """The cause of a worker's exception: its traceback, as text."""


class WorkerDied(Error):
    """A process ended in the middle of a call."""


class Pool(ThreadPoolExecutor):
    """Each thread passes its calls to a process of its own, and replaces it if it dies.

    What the calls print goes to stderr, or nowhere if `quiet`. An exception that leaves a `with`
    block ends the calls that are running.
    """

    def __init__(self, count: int, *, quiet: bool = False) -> None:
        super().__init__(count)
        self._quiet, self._stopped = quiet, False
        self._workers: dict[int, _Worker] = {}  # by thread

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        self.shutdown(cancel_futures=kind is not None)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        return super().submit(self._call, (function, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, calls that are running are ended too."""
        if cancel_futures:
            with _launch:
                self._stopped = True
            for worker in list(self._workers.values()):
                worker.close(kill=True)
        super().shutdown(cancel_futures=cancel_futures)
        while self._workers:
            self._workers.popitem()[1].close()

    def _call(self, call: tuple) -> Any:
        # Sent as bytes, since loky treats a failure to unpickle as a crash.
        request, thread = cloudpickle.dumps(call), threading.get_ident()
        try:
            with _launch:
                if self._stopped:
                    raise CancelledError
                if thread not in self._workers:
                    self._workers[thread] = _Worker(self._quiet)
                answer = self._workers[thread].executor.submit(_answer, request, Caller.here())
            reply, trace = answer.result()
        except loky.BrokenProcessPool:
            raise WorkerDied(
                f"The worker process died with exit code {self._workers.pop(thread).close()}. "
                "Look for a crash in compiled code, or too little memory."
            ) from None
        if not trace:
            return pickle.loads(reply)
        try:
            error = pickle.loads(reply)
        except Exception:
            error = Error(trace.strip().splitlines()[-1])
        raise error from WorkerTraceback(f"\n{trace}")


class _Context(LokyContext):
    """Keeps the process that it makes, whose exit code loky gives only within a message."""

    def Process(self, **arguments: Any) -> Any:
        self.process = LokyContext.Process(**arguments)
        return self.process


class _Worker:
    """One process, from the caller's side."""

    def __init__(self, quiet: bool) -> None:
        self._context, self._closing = _Context(), threading.Lock()
        caller_pipe, self._caller_pipe = multiprocessing.Pipe(duplex=False)
        variables = {name: os.environ.get(name) for name in _AT_START}
        settings = (caller_pipe, list(sys.path), os.getcwd(), variables, quiet)
        with _launching():
            self.executor = loky.ProcessPoolExecutor(
                1,
                context=self._context,
                initializer=_initialise,
                initargs=settings,
                env=_ONE_THREAD | dict(os.environ) | _AT_START,
            )
            self.executor.submit(int)  # The first call starts the process.

    def close(self, kill: bool = False) -> int | None:
        """End the process and return its exit code."""
        process = self._context.process
        with self._closing:
            deadline = threading.Timer(_TIMEOUT, process.terminate)  # A thread may keep it alive.
            deadline.start()
            try:
                self.executor.shutdown(kill_workers=kill)
            finally:
                deadline.cancel()
                self._caller_pipe.close()
        return process.exitcode


@contextmanager
def _launching() -> Iterator[None]:
    """Set for a moment what a worker and the resource trackers inherit, as loky has no option."""
    with ExitStack() as stack:
        # They start as `python -m` or `python -c`, which would import from the current folder.
        if _HAS_SAFE_PATH:
            stack.callback(_set_variables, {"PYTHONSAFEPATH": os.environ.get("PYTHONSAFEPATH")})
            _set_variables({"PYTHONSAFEPATH": "1"})
        else:
            stack.callback(os.chdir, os.getcwd())
            os.chdir(sysconfig.get_path("stdlib"))
        # A daemon, such as a Dask worker, may have no children, in case they outlive it. Ours do
        # not.
        if (caller := multiprocessing.current_process()).daemon:
            stack.callback(setattr, caller, "daemon", True)
            caller.daemon = False
        # Ctrl-C during a worker's imports would print a traceback.
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # Starting it later would unblock SIGINT.
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _set_variables(variables: dict[str, str | None]) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def _initialise(
    caller_pipe: Any, path: list[str], folder: str, variables: dict[str, str | None], quiet: bool
) -> None:
    """Give a new worker the caller's environment, now that it has imported its libraries."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The caller handles Ctrl-C.
    os.dup2(os.open(os.devnull, os.O_WRONLY) if quiet else 2, 1)
    os.chdir(folder)
    sys.path[:] = path
    _set_variables(variables)
    multiprocessing.set_start_method(None, force=True)  # loky made itself the default.
    threading.Thread(target=_end_with_the_caller, args=(caller_pipe,), daemon=True).start()


def _end_with_the_caller(caller_pipe: Any) -> None:
    """Exit when the caller's pipe closes. If it is killed, loky's workers would wait for ever."""
    with suppress(EOFError, OSError):
        caller_pipe.recv_bytes()
    os._exit(1)


def _answer(request: bytes, caller: Caller) -> tuple[bytes, str]:
    try:
        with own_connections(caller):
            function, args, kwargs = pickle.loads(request)
            return cloudpickle.dumps(function(*args, **kwargs)), ""
    except BaseException as error:
        trace = traceback.format_exc()
        with suppress(Exception):
            return cloudpickle.dumps(error), trace
        return b"", trace
