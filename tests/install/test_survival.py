"""A program goes on after Ctrl-C, after a failure of ours, and beside its own threads."""

import math
import os
import sys
from functools import partial

import numpy as np
import pybullet as p
import pytest
from install import rigs
from install.rigs import block, drive, is_exact, one_warning, position, rover, step, taken

import nhcontact as nh
from nhcontact.coupling.island import Island


def interrupt(work, after, error=KeyboardInterrupt):
    """Raise as a signal's handler does, after some of pybullet's calls. Return whether it did."""
    left = after

    def count(frame, event, function):
        nonlocal left
        if event == "c_return" and (
            function.__module__ == "pybullet" or function.__name__ in ("extend", "pop")
        ):
            left -= 1
            if left == 0:
                raise error

    sys.setprofile(count)
    try:
        work()
    except error:
        return True
    finally:
        sys.setprofile(None)
    return False


def world_is_as_the_program_made_it(bodies, settings):
    found = p.getNumConstraints(), p.getNumBodies(), p.getPhysicsEngineParameters()
    return found == (0, bodies, settings)


@pytest.mark.parametrize("way", ["guest", "mirrors", "plain"])
def test_ctrl_c_anywhere_in_a_step(way):
    def program():
        p.setPhysicsEngineParameter(numSubSteps=0 if way == "plain" else 2)
        drive(robot := rover(), 3, 2)
        block(0.2, (0.05,) * 3, (0.25, 0, 0.08 + 0.1), useMaximalCoordinates=way == "mirrors")
        scene = nh.Scene() if way == "plain" else None
        advance = scene.step if scene else step
        scene and scene.add_wheels(robot)
        advance(120)
        bodies, settings, after = p.getNumBodies(), p.getPhysicsEngineParameters(), 0
        while interrupt(lambda: advance(1), after := after + 1 + after // 30):
            assert world_is_as_the_program_made_it(bodies, settings)
            advance(3)
            assert abs(position(robot)[2] - rigs.RADIUS) < 1e-5
            assert p.getBaseVelocity(robot)[0] == pytest.approx((0.3, 0, 0), abs=0.02)
        assert after > 5

    rigs.run(program, installed=way != "plain")


@pytest.mark.parametrize("error", [KeyboardInterrupt, TimeoutError])
def test_an_interrupt_while_a_robot_is_taken(installed, error):
    after = 0
    while True:
        p.resetSimulation()
        rigs.furnish()
        drive(robot := rover())
        if not interrupt(lambda: step(1), after := after + 1 + after // 3, error):
            break
        step(12)
        assert is_exact(robot) and len(nh.scene_of().contacts) == 4
    assert after > 100


def test_ctrl_c_after_a_call_and_before_its_note(installed):
    drive(robot := rover())
    step(5)
    for after in (1, 2):
        assert interrupt(partial(p.loadURDF, f"{rigs.DATA}/cube_small.urdf", (3, after, 1)), after)
    step(115)
    assert is_exact(robot) and p.getNumBodies() == 4
    assert max(position(body)[2] for body in (2, 3)) < 0.1


def test_an_error_that_we_did_not_foresee_gives_the_robot_back(installed, monkeypatch):
    drive(robot := rover())
    step(60)
    with monkeypatch.context() as patch, one_warning("nhcontact has failed: LinAlgError"):
        patch.setattr(Island, "finish", lambda *_: np.linalg.inv([[0.0]]))
        step(60)
    assert not taken() and position(robot)[0] == pytest.approx(rigs.SHORT_DRIVE, abs=2e-3)


@pytest.mark.filterwarnings("ignore::nhcontact.NhcontactWarning")
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("mass", [1e30, 1e300, 1e-300, math.inf])
@pytest.mark.parametrize("link", [-1, 0, rigs.TURRET])
def test_a_robot_is_ours_again_once_its_absurd_mass_is_undone(installed, mass, link):
    drive(robot := rover())
    step(10)
    p.changeDynamics(robot, link, mass=mass)
    step(5)
    if math.isnan(position(robot)[0]):  # Bullet's own step has spoilt its broadphase for good.
        p.resetSimulation()
        rigs.furnish()
        robot = rover()
    p.changeDynamics(robot, link, mass=1)
    p.resetBasePositionAndOrientation(robot, (0, 0, rigs.RADIUS), (0, 0, 0, 1))
    for joint in range(5):
        p.resetJointState(robot, joint, 0, 0)
    step(10)
    assert is_exact(robot)


def test_a_robot_that_always_fails_is_tried_ever_more_seldom(installed):
    drive(robot := rover(), 5, -1)
    with one_warning("negative force"):
        for _ in range(40):
            p.resetBasePositionAndOrientation(robot, (0, 0, rigs.RADIUS), (0, 0, 0, 1))
            step(2)
    assert "(6 times)" in " ".join(nh.report().split())  # after 0, 1, 3, 7, 15 and 31 resets


def test_a_gear_can_be_asked_about_after_uninstall(installed):
    robot = rover()
    step(2)
    gear = p.createConstraint(robot, 0, robot, 1, p.JOINT_GEAR, (0, 1, 0), (0, 0, 0), (0, 0, 0))
    step(2)
    nh.uninstall()
    assert len(p.getConstraintState(gear)) == 1


FORKS = """
import faulthandler, os, threading
import pybullet as p
import nhcontact as nh
from install import rigs

nh.install()
p.connect(p.DIRECT)
rigs.short_drive()
faulthandler.dump_traceback_later(120, exit=True)
over = threading.Event()

def episodes():
    while not over.is_set():
        p.resetSimulation()
        rigs.furnish()
        rigs.rover()
        rigs.step(2)

(thread := threading.Thread(target=episodes)).start()
for k in range(12):
    if (child := os.fork()) == 0:
        p.stepSimulation()
        os._exit(0)
    print(os.waitpid(child, 0)[1], flush=True)
over.set()
thread.join()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_forks_beside_a_thread_that_runs_episodes():
    done = rigs.python("-c", FORKS)
    assert (done.returncode, done.stdout.split()) == (0, ["0"] * 12), done.stderr
