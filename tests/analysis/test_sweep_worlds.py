"""Wherever the points of a sweep run, each that connects to pybullet has a world to itself."""

import gc
import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pybullet as p
import pytest
from analysis import specimens as make
from pybullet import connect
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all

GRID = {"k": range(4)}


def processes(method, **options):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this platform cannot {method}")
    return ProcessPoolExecutor(1, multiprocessing.get_context(method), **options)


EXECUTORS = {
    "one thread": lambda: ThreadPoolExecutor(1),
    "threads": lambda: ThreadPoolExecutor(3),
    "fork": lambda: processes("fork"),
    "spawn": lambda: processes("spawn"),
    "dask": lambda: make.dask_client(n_workers=1, threads_per_worker=2),
}


def points():
    """Ways to connect, each of which returns its number of bodies. Local, to pickle by value."""

    def fill(bullet, **client):
        bullet.createMultiBody(1.0, **client)
        time.sleep(0.02)  # for other threads to come in
        return bullet.getNumBodies(**client)

    def plain(k):
        p.connect(p.DIRECT)
        return fill(p)

    def tidy(k):
        try:
            return plain(k)
        finally:
            p.disconnect()

    def thrifty(k):
        if not p.isConnected():
            p.connect(p.DIRECT)
        return fill(p)

    def by_id(k):
        return fill(p, physicsClientId=p.connect(p.DIRECT))

    def by_client(k):
        bullet = BulletClient(p.DIRECT)
        try:
            return fill(bullet)
        finally:
            bullet.disconnect()

    return {each.__name__: each for each in (plain, tidy, thrifty, by_id, by_client)}


@pytest.fixture(autouse=True)
def pybullet_is_left_as_it_was():
    before = dict(vars(p))
    yield
    disconnect_all()
    assert vars(p) == before


@pytest.mark.parametrize("caller_has_a_world", [False, True])
@pytest.mark.parametrize("kind", EXECUTORS)
def test_points_see_neither_each_other_nor_the_caller(kind, caller_has_a_world):
    ways = points()
    if caller_has_a_world:
        p.connect(p.DIRECT)
        for _ in range(5):
            p.createMultiBody(1.0)
    with EXECUTORS[kind]() as executor:
        grid = {"way": list(ways), **GRID}
        result = nh.sweep(lambda way, k: ways[way](k), grid, executor=executor)
    assert result.array().tolist() == [[1] * 4] * len(ways)
    assert [p.getNumBodies(c) for c in range(30) if p.isConnected(c)] == [5] * caller_has_a_world


def test_a_point_that_fails_leaves_no_world_and_its_client_closes_no_other():
    def fail(k):
        bullet = BulletClient(p.DIRECT)
        raise ValueError(bullet.createMultiBody(1.0))

    with ThreadPoolExecutor(1) as executor, pytest.warns(nh.NhcontactWarning):
        result = nh.sweep(fail, GRID, executor=executor)
    assert [error.args for error in result.errors.values()] == [(0,)] * 4
    assert p.connect(p.DIRECT) == 0
    del result
    gc.collect()
    assert p.isConnected()


def test_a_client_collected_late_does_not_close_the_next_points_world():
    def cycle(k):
        bullet = BulletClient(p.DIRECT)
        gc.collect()
        bullet.itself = bullet
        return bullet.getNumBodies()

    assert nh.sweep(cycle, GRID, workers=1).values == [0] * 4


def test_points_that_do_not_connect_run_side_by_side(client):
    meeting = threading.Barrier(2, timeout=30)
    with ThreadPoolExecutor(2) as executor:
        result = nh.sweep(lambda k: meeting.wait(), GRID, executor=executor)
    assert sorted(result.values) == [0, 0, 1, 1]


def test_a_point_that_names_its_client_stays_on_its_thread(client):
    by_client = points()["by_client"]
    with ThreadPoolExecutor(2) as executor:
        result = nh.sweep(lambda k: (by_client(k), os.getpid()), GRID, executor=executor)
    assert result.values == [(1, os.getpid())] * 4


def test_a_point_that_can_neither_stay_nor_move_is_refused_even_if_it_catches_that(client):
    lock, plain = threading.Lock(), points()["plain"]

    def guarded(k):
        try:
            with lock:
                return plain(k)
        except Exception:
            return -1

    with ThreadPoolExecutor(2) as executor, pytest.warns(nh.NhcontactWarning, match="BulletClient"):
        result = nh.sweep(guarded, GRID, executor=executor)
    assert (len(result.errors), p.getNumBodies()) == (4, 0)


def test_a_connection_that_another_thread_opens_meanwhile_survives():
    with ThreadPoolExecutor(1) as executor, ThreadPoolExecutor(1) as other:
        result = nh.sweep(
            lambda k: other.submit(lambda: p.connect(p.DIRECT)).result(), GRID, executor=executor
        )
    assert [p.isConnected(each) for each in result.values] == [1] * 4


def test_a_workers_own_connection_is_kept_and_not_passed_off_as_a_new_one():
    def point(connects):
        return p.connect(p.DIRECT) if connects else p.getNumBodies()

    with (
        processes("spawn", initializer=connect, initargs=(p.DIRECT,)) as executor,
        pytest.warns(nh.NhcontactWarning, match="client 0 was connected before"),
    ):
        result = nh.sweep(point, {"connects": [False, True, False]}, executor=executor)
    assert result.values == [0, None, 0]


def test_a_connection_made_unseen_is_closed_or_reported():
    def unseen(k):
        return connect(p.DIRECT)

    with ThreadPoolExecutor(1) as executor:
        assert nh.sweep(unseen, GRID, executor=executor).values == [0] * 4
        p.connect(p.DIRECT)
        with pytest.warns(nh.NhcontactWarning, match="4 of 4.*may have shared a world"):
            nh.sweep(unseen, GRID, executor=executor)


def test_a_point_with_a_world_can_sweep_on_threads_itself():
    plain = points()["plain"]

    def outer(k):
        plain(k)
        with ThreadPoolExecutor(2) as inner:
            return nh.sweep(plain, GRID, executor=inner).values, p.getNumBodies()

    with ThreadPoolExecutor(1) as executor:
        assert nh.sweep(outer, {"k": [0]}, executor=executor).values == [([1] * 4, 1)]
