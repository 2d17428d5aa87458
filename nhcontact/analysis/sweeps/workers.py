"""Local processes for a sweep.

The standard process pool will not do. Forked, it hands each worker the caller's pybullet
connection; spawned, it runs the caller's script again; and one crash fails all later points.
"""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any

from numba import cloudpickle

from ...bullet.connections import disconnect_all
from ...errors import Error
from .. import progress

# Results go out on a copy of stdout, and what is printed goes to stderr. Ctrl-C is the caller's.
_START = """
import os, pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.stdin, sys.path[:] = open(os.devnull), pickle.load(requests)
from nhcontact.analysis.sweeps.workers import serve
serve(requests, replies)
"""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerTraceback(Exception):
    """The cause of a worker's exception: its traceback, as text."""


class Workers(ThreadPoolExecutor):
    """Each thread passes its calls to a process of its own, and replaces it if it dies."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._starting, self._stopped = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        return super().submit(self._call, (function, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, calls that are running are ended too."""
        if cancel_futures:
            with self._starting:
                self._stopped = True
                for process in list(self._processes.values()):
                    process.kill()
        super().shutdown(cancel_futures=cancel_futures)
        while self._processes:
            _retire(self._processes.popitem()[1])

    def _call(self, call: tuple) -> Any:
        request, thread = cloudpickle.dumps(call), threading.get_ident()
        with self._starting:
            if self._stopped:
                raise CancelledError
            is_new = thread not in self._processes
            if is_new:
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-u", "-c", _START],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=_ONE_THREAD | dict(os.environ),
                )
            process: Any = self._processes[thread]
        try:
            for message in [sys.path, request] if is_new else [request]:
                _send(message, process.stdin)
            reply, trace = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = _retire(self._processes.pop(thread))
            raise Error(
                f"The worker process died with exit code {code}. Look for a crash in compiled "
                "code, or too little memory."
            ) from None
        if not trace:
            return pickle.loads(reply)
        try:
            error = pickle.loads(reply)
        except Exception:
            error = Error(trace.strip().splitlines()[-1])
        raise error from WorkerTraceback(f"\n{trace}")


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """The life of a worker process."""
    progress.silence()
    with suppress(EOFError, BrokenPipeError):
        while True:
            _send(_answer(pickle.load(requests)), replies)
            # Otherwise the next call would load its bodies into this one's world.
            disconnect_all()


def _answer(request: bytes) -> tuple[bytes, str]:
    try:
        function, args, kwargs = pickle.loads(request)
        return cloudpickle.dumps(function(*args, **kwargs)), ""
    except BaseException as error:
        trace = traceback.format_exc()
        with suppress(Exception):
            return cloudpickle.dumps(error), trace
        return b"", trace


def _send(message: Any, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _retire(process: "subprocess.Popen[bytes]") -> int:
    """Close its input, which ends it, and return its exit code."""
    try:
        process.communicate(timeout=5.0)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    return process.returncode
