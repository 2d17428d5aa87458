import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import close

import nhcontact as nh


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as executor:
        yield executor


@pytest.fixture
def pushed_ball(client):
    """A closure over a system. A duration below zero fails."""
    scene = nh.Scene()
    ball, _ = make.ball(scene)
    system = scene.system()

    def distance(force, duration):
        push = nh.Force(ball, value=lambda t, q, v: (force, 0, 0))
        return nh.simulate(system, duration, push).base_position(ball)[-1, 0]

    return distance


def check_grid(function, **where):
    forces, durations = np.array([1.4, 2.8]), np.array([0.1, -1.0, 0.2])
    with pytest.warns(nh.NhcontactWarning, match="2 of 6 points failed.*force=1.4, duration=-1"):
        result = nh.sweep(function, {"force": forces, "duration": durations}, **where)
    close(result.array(), np.outer(forces / 2.8, [0.01, np.nan, 0.04]), 1e-9)
    assert {i: type(e) for i, e in result.errors.items()} == {1: nh.InputError, 4: nh.InputError}
    assert (result.points[4], result.values[4]) == ({"force": 2.8, "duration": -1.0}, None)
    return result


def test_rollouts_run_on_local_processes_and_a_failure_keeps_its_traceback(pushed_ball):
    assert "in distance" in str(check_grid(pushed_ball, workers=2).errors[1].__cause__)


def test_rollouts_run_on_threads(pushed_ball, threads):
    check_grid(pushed_ball, executor=threads)
    assert threads.submit(int, "1").result() == 1


def test_rollouts_run_on_the_standard_process_pool(pushed_ball):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        check_grid(pushed_ball, executor=executor)


def test_rollouts_run_on_a_dask_cluster(pushed_ball):
    with make.dask_client(n_workers=2, threads_per_worker=1) as dask:
        check_grid(pushed_ball, executor=dask.get_executor())
        processes = nh.sweep(lambda k: os.getpid(), {"k": range(8)}, executor=dask).values
        assert set(processes) <= set(dask.run(os.getpid).values())


def test_no_way_of_failing_loses_the_other_points():
    class Fussy(Exception):
        def __init__(self, first, second):
            super().__init__(f"{first} {second}")

    def attempt(way):
        os.write(1, b"noise on stdout\n")
        if way == "crash":
            os._exit(3)
        if way == "exit":
            sys.exit(4)
        if way == "odd exception":
            raise Fussy("cannot", "unpickle")
        return threading.Lock() if way == "odd value" else way

    ways = ["before", "crash", "exit", "odd exception", "odd value", "after"]
    with pytest.warns(nh.NhcontactWarning, match="4 of 6"):
        result = nh.sweep(attempt, {"way": ways}, workers=1)
    assert result.values == ["before", None, None, None, None, "after"]
    for index, words in {1: "exit code 3", 2: "4", 3: "cannot unpickle", 4: "pickle"}.items():
        assert words in str(result.errors[index])


def test_each_point_connects_to_a_pybullet_of_its_own(client):
    def world(k):
        return p.connect(p.DIRECT), p.createMultiBody(1.0)

    assert nh.sweep(world, {"k": range(3)}, workers=1).values == [(0, 0)] * 3


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "beside.py").write_text("def square(x):\n    return x * x\n")
    (tmp_path / "script.py").write_text(
        "import nhcontact as nh, beside\n"
        "print(nh.sweep(lambda x: beside.square(x), {'x': [2, 3]}, workers=1).values)\n"
    )
    run = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "[4, 9]\n")


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_ends_the_workers_and_gives_the_points_done():
    caller = os.getpid()

    def work(k):
        if k == 2:
            os.kill(caller, signal.SIGUSR1)
            time.sleep(600)
        return os.getpid()

    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            nh.sweep(work, {"k": range(5)}, workers=1)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    partial = caught.value.sweep
    assert {i: type(e) for i, e in partial.errors.items()} == dict.fromkeys(
        (2, 3, 4), CancelledError
    )
    with pytest.raises(ProcessLookupError):
        os.kill(partial.values[0], 0)


def test_a_list_of_points_and_values_that_are_records(threads, capsys):
    points = [{"x": 1, "y": 2}, {"x": 3, "y": 4}]
    result = nh.sweep(lambda x, y: {"pair": (x, y)}, points, executor=threads, progress=True)
    assert result.array(lambda value: value["pair"]).tolist() == [[1, 2], [3, 4]]
    assert "100%" in capsys.readouterr().err
    with pytest.raises(nh.InputError, match="not numbers"):
        result.array()


def test_an_array_of_nothing_but_failures_raises_the_first(threads):
    with pytest.warns(nh.NhcontactWarning):
        result = nh.sweep(lambda x: 1 / x, {"x": [0]}, executor=threads)
    with pytest.raises(nh.Error, match="x=0: ZeroDivisionError"):
        result.array()


def test_a_function_that_holds_a_scene_is_told_to_take_its_system(client):
    scene = nh.Scene()
    make.ball(scene)
    with pytest.raises(nh.InputError, match=r"scene\.system\(\)"):
        nh.sweep(lambda duration: nh.simulate(scene, duration), {"duration": [1]})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"function": 3}, "must be callable"),
        ({"grid": {}}, "grid must name each parameter"),
        ({"grid": [1, 2]}, "grid must name each parameter"),
        ({"grid": {"x": 1.0}}, "'x' must be a list"),
        ({"grid": {"x": "abc"}}, "'x' must be a list"),
        ({"grid": {"x": []}}, "'x' must be a list"),
        ({"workers": 0}, "workers must be an integer"),
        ({"executor": "dask"}, "executor must be"),
        ({"executor": ThreadPoolExecutor}, "executor must be"),
        ({"executor": object(), "workers": 2}, "give one"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(nh.InputError, match=message):
        nh.sweep(**{"function": lambda x: x, "grid": {"x": [1]}, **arguments})
