"""The record follows bodies, worlds, clients, threads and processes."""

import inspect
import multiprocessing
import os
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pybullet as p
import pytest
from install import rigs
from install.rigs import SHORT_DRIVE, drive, is_exact, position, rover, short_drive, step, taken
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh

EXACT = (True, pytest.approx(SHORT_DRIVE, abs=1e-5))


def test_only_an_installed_program_is_exact():
    identities, environment = {name: id(each) for name, each in vars(p).items()}, dict(os.environ)
    assert rigs.connect_and_drive() == (False, pytest.approx(SHORT_DRIVE, abs=5e-3))
    for _ in range(2):
        with nh.install():
            assert rigs.connect_and_drive() == EXACT
        assert {name: id(each) for name, each in vars(p).items()} == identities
        assert os.environ == environment


def test_blocks_nest_and_wheels_can_be_left_alone():
    with nh.install():
        with nh.install(wheels=False):
            assert not rigs.connect_and_drive()[0]
        assert rigs.connect_and_drive() == EXACT
    with pytest.raises(nh.InputError, match="wheels"):
        nh.install(wheels="yes")


def test_wrapped_functions_pass_for_pybullets_own(installed):
    assert inspect.isbuiltin(p.stepSimulation)
    assert (p.loadURDF.__name__, p.loadURDF.__module__) == ("loadURDF", "pybullet")
    assert pickle.loads(pickle.dumps(p.stepSimulation)) is p.stepSimulation


def test_a_programs_own_patch_outlives_uninstall_and_install(monkeypatch):
    nh.install()
    inner, calls = p.stepSimulation, []
    monkeypatch.setattr(p, "stepSimulation", lambda: calls.append(inner()))
    nh.uninstall()
    assert not rigs.connect_and_drive()[0]
    nh.install()
    assert rigs.connect_and_drive() == EXACT
    assert len(calls) == 240
    monkeypatch.undo()


def test_the_programs_own_scene_is_the_clients(installed):
    body, other = rover(), rover(at=(0, 2, 0.1))
    step(1)
    assert taken() == {body, other}
    scene = nh.Scene()
    scene.add_wheels(body)
    step(23)
    scene.step()
    assert nh.scene_of() is scene and scene.time == pytest.approx(0.1)
    assert is_exact(body) and not is_exact(other) and position(other)[2] > 0.099
    scene.close()
    step(24)
    assert nh.scene_of() is None and position(body)[2] > 0.099


def test_a_scene_that_outlives_the_record_is_not_the_next_connections(installed):
    scene = nh.Scene()
    scene.add_wheels(rover())
    nh.uninstall()
    assert nh.scene_of() is scene
    p.disconnect()
    p.connect(p.DIRECT)
    assert nh.scene_of() is None


def test_a_body_that_reuses_an_id_starts_with_brakes(installed):
    drive(first := rover())
    step(24)
    p.applyExternalForce(first, -1, (1e3, 0, 0), (0, 0, 0), p.LINK_FRAME)
    p.removeBody(first)
    assert rover() == first
    step(24)
    assert is_exact(first) and position(first)[0] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("own_scene", [False, True])
@pytest.mark.parametrize("again", ["reset", "connect"])
def test_a_new_world_has_a_new_record(installed, again, own_scene):
    drive(body := rover(), -9, 9)
    if own_scene:
        nh.Scene().add_wheels(body)
    rigs.crate(-0.6)
    step(48)
    if again == "connect":
        p.disconnect()
        p.connect(p.DIRECT)
    else:
        p.resetSimulation()
    rigs.furnish()
    drive(body := rover())
    if own_scene:
        nh.Scene().add_wheels(body)
    step(120)
    assert (is_exact(body), position(body)[0]) == EXACT and p.getNumBodies() == 2


def test_clients_keep_their_commands_apart():
    nh.install()
    clients = [BulletClient(p.DIRECT) for _ in range(3)]
    for client, rate in zip(clients, (5, -5, 0), strict=True):
        rigs.furnish(client)
        drive(rover(client), rate, api=client)
    for _ in range(120):
        for client in clients:
            client.stepSimulation()
    ends = [position(1, client)[0] for client in clients]
    assert ends == pytest.approx([SHORT_DRIVE, -SHORT_DRIVE, 0], abs=1e-5)
    assert [nh.scene_of(client).client for client in clients] == [0, 1, 2]
    for client in clients:
        client.disconnect()


@pytest.fixture
def hasty_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def test_threads_with_a_client_each(hasty_threads):
    nh.install()
    with ThreadPoolExecutor(3) as pool:
        assert (
            list(pool.map(lambda _: short_drive(BulletClient(p.DIRECT)), range(6))) == [EXACT] * 6
        )


def test_a_thread_that_shares_a_client_never_sees_half_a_step(installed, hasty_threads):
    body, done, seen = rover(), threading.Event(), set()
    rigs.crate(0.56)
    step(1)
    drive(body)  # The other thread may get its first turn late.

    def meddle():
        while not done.is_set():
            drive(body)
            seen.add((p.getNumConstraints(), p.getNumBodies()))
            p.removeBody(rigs.crate(5, 5))

    with ThreadPoolExecutor(1) as pool:
        meddling = pool.submit(meddle)
        try:
            step(120)
        finally:
            done.set()
        meddling.result()
    assert seen == {(0, 3)} and position(body)[0] > 0.05


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_child_processes_are_installed(method):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"needs {method}")
    with nh.install(), multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply(rigs.connect_and_drive) == EXACT


def test_a_subprocess_is_installed_before_it_imports_by_name():
    program = "from pybullet import *; from install.rigs import *; print(connect_and_drive()[0])"
    with nh.install():
        done = rigs.python("-W", "error", "-c", program)
    assert done.stdout.split()[-1:] == ["True"], done.stderr


def test_the_workers_of_a_sweep_are_installed():
    with nh.install():
        found = nh.sweep(
            lambda k: rigs.connect_and_drive(), {"k": [0, 1]}, workers=1, progress=False
        )
    assert found.values == [EXACT] * 2


def test_a_sweeps_points_may_install_for_themselves():
    def point(leaves):
        installation = nh.install()
        result = short_drive(BulletClient(p.DIRECT))
        if leaves:
            installation.__exit__()
        return result

    held = p.connect(p.DIRECT)  # So the points' BulletClients have to be recognised.
    grid = {"leaves": [True, False, False]}
    with ThreadPoolExecutor(1) as pool, pytest.warns(nh.NhcontactWarning, match="connected before"):
        assert nh.sweep(point, grid, executor=pool, progress=False).values == [EXACT] * 3
    p.disconnect(held)
    nh.uninstall()
    assert type(p.connect) is type(len)
    with nh.install():
        assert rigs.connect_and_drive() == EXACT
