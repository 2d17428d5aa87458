"""The pool behind `sweep` and `validate`: what its workers inherit, and that they end."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

import nhcontact as nh
from nhcontact import processes
from nhcontact.analysis import progress
from nhcontact.processes import Pool, WorkerDied

posix = pytest.mark.skipif(os.name != "posix", reason="sends a signal")

BUSY = """
import os, time
from nhcontact.processes import Pool

with Pool(2) as pool:
    calls = [pool.submit(lambda: (os.write(2, b"busy\\n"), time.sleep(600))) for _ in range(3)]
    try:
        calls[0].result()
    except KeyboardInterrupt:
        raise SystemExit(130)
"""


def test_a_worker_has_the_callers_surroundings_but_one_thread_and_no_bar(monkeypatch, tmp_path):
    def look():
        sys.stderr.isatty = lambda: True
        return dict(os.environ), os.getcwd(), sys.path, progress._is_watched()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    before = dict(os.environ)
    with Pool(1) as pool:
        seen = pool.submit(look).result()
    variables = before | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    assert seen == (variables, str(tmp_path), sys.path, False)
    assert (dict(os.environ), os.getcwd()) == (before, str(tmp_path))


@posix
def test_a_crash_spares_the_call_that_runs_beside_it(tmp_path):
    def outlast():
        (tmp_path / "started").touch()
        while not (tmp_path / "crashed").exists():
            time.sleep(0.01)
        return "alive"

    def crash():
        while not (tmp_path / "started").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGKILL)

    with Pool(2) as pool:
        beside = pool.submit(outlast)
        with pytest.raises(WorkerDied, match="exit code -9"):
            pool.submit(crash).result()
        (tmp_path / "crashed").touch()
        assert beside.result() == "alive"


def test_a_thread_that_a_call_leaves_does_not_keep_the_worker(monkeypatch):
    def linger():
        threading.Thread(target=time.sleep, args=(600,)).start()
        return os.getpid()

    monkeypatch.setattr(processes, "_TIMEOUT", 0.2)
    with Pool(1) as pool:
        worker = pool.submit(linger).result()
    assert not psutil.pid_exists(worker)


def test_a_daemon_can_sweep():
    with multiprocessing.get_context("spawn").Pool(1) as daemons:
        result = daemons.apply(nh.sweep, (dict, {"x": [1]}))
    assert result.values == [{"x": 1}]


@posix
@pytest.mark.parametrize("way", ["Ctrl-C", "kill"])
def test_no_process_outlives_the_caller(way):
    with subprocess.Popen(
        [sys.executable, "-c", BUSY],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        busy = (line for line in caller.stderr if line == "busy\n")
        next(busy), next(busy)
        if way == "kill":
            caller.kill()
        else:
            os.killpg(caller.pid, signal.SIGINT)
        # Each of its children holds this pipe open.
        rest = caller.communicate(timeout=60)[1]
    if way == "kill":
        assert "Traceback" not in rest
    else:
        assert (caller.returncode, rest) == (130, "")
