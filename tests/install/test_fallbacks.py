"""Where the record cannot be whole there is one warning, and the motion is still right."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pybullet as p
import pytest
from install import rigs
from install.rigs import (
    SHORT_DRIVE,
    drive,
    is_exact,
    one_warning,
    position,
    rover,
    short_drive,
    step,
)

import nhcontact as nh
from nhcontact.bullet.stock import p as unwrapped

ESTIMATED = (True, pytest.approx(SHORT_DRIVE, abs=1e-3))


def test_a_client_that_was_connected_earlier():
    p.connect(p.DIRECT)
    rigs.furnish()
    drive(body := rover())
    with one_warning("client 0 was connected before"):
        nh.install()
        step(120)
    assert (is_exact(body), position(body)[0]) == ESTIMATED


def test_an_earlier_scene_becomes_the_clients():
    p.connect(p.DIRECT)
    rigs.furnish()
    drive(body := rover())
    scene = nh.Scene()
    scene.add_wheels(body)
    assert nh.scene_of() is scene
    with one_warning("connected before"):
        nh.install()
        step(120)
    assert nh.scene_of() is scene and (is_exact(body), position(body)[0]) == ESTIMATED


def test_a_motor_call_that_was_imported_earlier():
    from pybullet import setJointMotorControlArray

    with one_warning("setJointMotorControlArray was imported by name"):
        nh.install()
        p.connect(p.DIRECT)
        rigs.furnish()
        body = rover()
        setJointMotorControlArray(
            body, rigs.WHEELS, p.VELOCITY_CONTROL, [0] * 4, [5] * 4, [0.5] * 4
        )
        step(120)
    assert (is_exact(body), position(body)[0]) == ESTIMATED


def test_connect_was_imported_earlier():
    from pybullet import connect

    with one_warning("connect was imported by name"):
        nh.install()
        connect(p.DIRECT)
        assert short_drive() == ESTIMATED


@pytest.mark.parametrize("names", ["*", "stepSimulation"])
def test_steps_that_we_cannot_see_are_stock_pybullets(names):
    stock, program = rigs.connect_and_drive(), {}
    exec(f"from pybullet import {names}", program)
    try:
        with one_warning("keep pybullet's own contacts, because pybullet.stepSimulation"):
            nh.install()
            p.connect(p.DIRECT)
            rigs.furnish()
            drive(body := rover())
            for _ in range(60):
                p.stepSimulation()
                program["stepSimulation"]()
    finally:
        program.clear()
    assert (is_exact(body), position(body)[0]) == stock


def test_connect_and_disconnect_were_imported_earlier():
    from pybullet import connect, disconnect

    with one_warning("connect was imported by name"):
        nh.install()
        p.connect(p.DIRECT)
        rigs.furnish()
        drive(rover(), -5)
        disconnect()
        connect(p.DIRECT)
        assert short_drive() == ESTIMATED


def test_the_errors_of_a_sweep_raise_no_alarm():
    def point(name):
        getattr(p, name)(None)

    with ThreadPoolExecutor(1) as pool, pytest.warns(nh.NhcontactWarning):
        found = nh.sweep(point, {"name": ["connect", "disconnect"]}, executor=pool, progress=False)
    nh.install()
    assert len(found.errors) == 2 and rigs.connect_and_drive()[0]


def test_a_client_that_ends_unseen_gives_pybullets_own_error():
    """As when the user closes the window."""
    nh.install()
    p.connect(p.DIRECT)
    short_drive()
    unwrapped.disconnect()
    with pytest.raises(p.error, match="Not connected"):
        p.stepSimulation()
    assert rigs.connect_and_drive() == (True, pytest.approx(SHORT_DRIVE, abs=1e-5))


def test_names_that_do_no_harm_raise_no_alarm():
    from pybullet import DIRECT, getQuaternionFromEuler

    program = {}
    with nh.install():
        exec("from pybullet import *", program)
    assert program["getQuaternionFromEuler"]((0, 0, 1)) == getQuaternionFromEuler((0, 0, 1))
    nh.install()
    program["connect"](DIRECT)
    rigs.furnish()
    drive(body := rover())
    for _ in range(120):
        program["stepSimulation"]()
    assert position(body)[0] == pytest.approx(SHORT_DRIVE, abs=1e-5)


@pytest.mark.skipif(sys.platform != "linux", reason="needs System V shared memory")
def test_a_shared_memory_server():
    nh.install()
    with one_warning("other programs can reach its server"):
        assert p.connect(p.SHARED_MEMORY_SERVER, 1_000_000 + 16 * os.getpid()) == 0
        assert short_drive() == ESTIMATED


def test_uninstall_under_the_programs_own_scene(installed):
    drive(body := rover())
    scene = nh.Scene()
    scene.add_wheels(body)
    step(30)
    with one_warning("nh.uninstall() was called"):
        nh.uninstall()
        scene.step(90)
    assert (is_exact(body), position(body)[0]) == ESTIMATED
    scene.close()
    step(60)
    assert position(body)[2] > 0.099 and (p.getNumBodies(), p.getNumUserData(body)) == (2, 0)


def test_uninstall_gives_the_automatic_scenes_robots_back(installed):
    drive(body := rover())
    step(30)
    nh.uninstall()
    step(90)
    assert nh.scene_of() is None
    assert position(body) == pytest.approx((SHORT_DRIVE, 0, rigs.RADIUS), abs=2e-3)
