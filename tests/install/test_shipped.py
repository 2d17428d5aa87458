"""The wheeled programs that come with pybullet, unchanged, beside stock.

They are steered from outside: a window becomes DIRECT, sliders and keys are set, and loops end.
"""

import gc
import itertools
import random
import runpy
import sys
import time
from contextlib import nullcontext, suppress
from types import SimpleNamespace

import numpy as np
import pybullet as p
import pytest
from install.rigs import one_warning, position, step, taken
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*found in sys.modules", "ignore:.*precision lowered"
)


class Enough(Exception):
    pass


@pytest.fixture(autouse=True)
def _old_gym(monkeypatch):
    gymnasium = pytest.importorskip("gymnasium")
    registry = SimpleNamespace(env_specs={})
    registration = SimpleNamespace(
        registry=registry, make=None, spec=None, register=lambda *_, **__: None
    )
    envs = SimpleNamespace(registration=registration)
    modules = {
        "gym": SimpleNamespace(**{**vars(gymnasium), "envs": envs}),
        "gym.envs": envs,
        "gym.envs.registration": registration,
        "gym.utils": gymnasium.utils,
        "pkg_resources": SimpleNamespace(parse_version=lambda text: (0,)),
    }
    for name, module in modules.items():
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.setattr(sys, "path", list(sys.path))


def beside_stock(program):
    """Our position, heading and speed, and stock's, of the robot that `program(patch)` returns."""
    ends = []
    for installed in (True, False):
        with nh.install() if installed else nullcontext(), pytest.MonkeyPatch.context() as patch:
            patch.setattr(p, "connect", headless(p.connect))
            patch.delattr(BulletClient, "__del__")  # We look at its world after its end.
            patch.setattr(time, "sleep", lambda seconds: None)
            patch.setattr(random, "random", lambda: 0.5)
            robot = program(patch)
            assert taken() == ({robot} if installed else set())
            heading = p.getEulerFromQuaternion(p.getBasePositionAndOrientation(robot)[1])[2]
            speed = np.linalg.norm(p.getBaseVelocity(robot)[0])
            ends.append(np.array([*position(robot), heading, speed]))
            disconnect_all()
            gc.collect()
    return ends


def headless(connect):
    return lambda method, **options: -1 if method == p.SHARED_MEMORY else connect(p.DIRECT)


def named(name):
    return next(k for k in range(p.getNumBodies()) if name in p.getBodyInfo(k)[1].lower())


def ends_after(calls, answer):
    """A function for a program to call in its endless loop."""
    count = itertools.count()

    def function(*args, **kwargs):
        if next(count) == calls:
            raise Enough
        return answer(*args)

    return function


def run_until_enough(patch, module):
    with suppress(Enough):
        runpy.run_module(module, run_name="__main__")


@pytest.mark.parametrize(("demo", "turns"), [("racecarGymEnvTest", 6), ("racecarZEDGymEnvTest", 4)])
def test_the_racecar_demos(demo, turns):
    def program(patch):
        patch.setattr(p, "addUserDebugParameter", lambda name, *_: name)
        sliders = {"wheelVelocity": 0.5, "steering": 0.4}
        patch.setattr(p, "readUserDebugParameter", ends_after(2 * turns, sliders.get))
        run_until_enough(patch, f"pybullet_envs.examples.{demo}")
        return named(b"racecar")

    ours, stock = beside_stock(program)
    assert_keeps_up(ours, stock, speed=0.5)


def assert_keeps_up(ours, stock, speed):
    """Stock's solver does not converge on the differential's gears, so its car lags."""
    assert ours[4] == pytest.approx(speed, rel=0.03)
    assert ours[:2] == pytest.approx(stock[:2], abs=0.25 * np.linalg.norm(stock[:2]))
    assert ours[0] > stock[0] and ours[2:4] == pytest.approx(stock[2:4], abs=0.12)


def test_the_racecar_environment_over_two_episodes():
    from pybullet_envs.bullet.racecarGymEnv import RacecarGymEnv

    rewards = []

    def program(patch):
        environment = RacecarGymEnv(isDiscrete=True)
        for actions in ([1, 2], [7, 7, 8, 7]):
            environment.reset()
            rewards.append([environment.step(action)[1] for action in actions][-1])
        return named(b"racecar")

    ours, stock = beside_stock(program)
    assert_keeps_up(ours, stock, speed=1.0)
    assert rewards[:2] == pytest.approx(rewards[2:], rel=0.05)


def test_the_husky_with_an_arm():
    def program(patch):
        clock = itertools.count(step=1 / 60)

        def keys():
            step(4)  # as the window's real-time mode would
            return {p.B3G_UP_ARROW: p.KEY_IS_DOWN}

        patch.setattr(p, "getKeyboardEvents", ends_after(120, keys))
        patch.setattr(time, "time", clock.__next__)
        run_until_enough(patch, "pybullet_examples.inverse_kinematics_husky_kuka")
        return named(b"husky")

    with one_warning("enableConeFriction"):
        ours, stock = beside_stock(program)
    assert stock[0] < 0 and ours == pytest.approx(stock, abs=0.02)
