import runpy
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
import pybullet as p
import pytest
from gymnasium.utils.env_checker import check_env
from numpy.testing import assert_allclose

import nhcontact as nh
from nhcontact_validation.references.vehicles.bicycle import PUBLISHED

EXAMPLES = Path(__file__).parents[1] / "examples"


def load(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


@pytest.fixture(autouse=True)
def tidy():
    yield
    nh.uninstall()
    gym.registry.pop("DriveToGoal-v0", None)
    if p.isConnected(0):
        p.disconnect(0)


@pytest.fixture
def watch(monkeypatch):
    """Record, after every eighth step, a body's pose and the states of all contacts."""

    def start(body):
        poses, states, step = [], set(), nh.Scene.step

        def watched(scene, steps=1):
            step(scene, steps)
            if round(240 * scene.time) % 8 == 0:
                position, orientation = p.getBasePositionAndOrientation(body)
                poses.append((scene.time, *position, *p.getEulerFromQuaternion(orientation)))
                states.update(contact.state for contact in scene.contacts)

        monkeypatch.setattr(nh.Scene, "step", watched)
        return poses, states

    return start


def test_every_example_is_tested_here():
    source = Path(__file__).read_text(encoding="utf-8")
    assert [x.name for x in EXAMPLES.glob("*.py") if f'load("{x.stem}")' not in source] == []


def test_the_lqr_brings_the_balancer_home_upright(watch):
    poses, _ = watch(1)
    load("balance_lqr")["main"]()
    _, x, _, z, _, pitch, yaw = np.transpose(poses)
    assert x[0] < -0.4 and pitch[0] > 0.15 and yaw[0] > 0.3
    assert abs(pitch).max() < 0.26
    assert_allclose([x[-1], z[-1], pitch[-1], yaw[-1]], [0, 0.35, 0, 0], atol=1e-3)


def test_the_ballbot_rights_itself_and_rides_to_its_goal_without_slipping(watch):
    poses, states = watch(2)
    load("ballbot")["main"]()
    roll, pitch = np.transpose(poses)[4:6]
    assert 0.01 < np.hypot(roll, pitch).max() < 0.1
    assert_allclose(poses[-1][1:], [0.5, -0.3, 0.48, 0, 0, 0.5], atol=1e-3)
    assert states == {"gripping"}


def test_the_bicycle_balances_between_the_published_speeds(tmp_path):
    speeds = load("bicycle_eigenvalues")["main"](out=tmp_path / "plot.png")
    assert_allclose(speeds, [PUBLISHED["weave_speed"], PUBLISHED["capsize_speed"]], 0, 1e-6)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_path_follower_joins_its_figure_of_eight(watch):
    poses, _ = watch(1)
    load("path_follower")["main"]()
    t, x, y, *_, yaw = np.transpose(poses)
    axle = x + 1j * y - 0.1 * np.exp(1j * yaw)
    off = abs(axle - 1.5 * np.sin(np.pi * t / 10) - 0.6j * np.sin(np.pi * t / 5))
    assert off[0] > 0.3 and t[-1] > 19.9
    assert off[t > 5].max() < 1e-3


def test_mppi_parks_the_car_between_the_boxes_without_touching_them(monkeypatch, tmp_path):
    car, clearances, step = 3, [], nh.Scene.step

    def watched(scene):
        step(scene)
        near = [x for box in (1, 2) for x in p.getClosestPoints(car, box, 1.0)]
        clearances.append(min(point[8] for point in near))

    monkeypatch.setattr(nh.Scene, "step", watched)
    states = load("park_mppi")["main"](out=tmp_path / "plot.png")
    (x, y), yaw = states[-1, :2], p.getEulerFromQuaternion(states[-1, 3:7])[2]
    assert states[0, 1] > 0.4 and min(clearances) > 0.005
    assert abs(x) < 0.1 and abs(y) < 0.04 and abs(yaw) < 0.03
    assert_allclose(states[-1, 13:19], 0, atol=0.02)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("seed", [0, 1])
def test_the_fit_finds_the_wheels_within_the_spread_that_it_states(seed, tmp_path, capsys):
    values, spreads = load("fit_wheels")["main"](out=tmp_path / "plot.png", seed=seed)
    assert int(capsys.readouterr().out.split("skids in ")[1].split()[0]) > 10
    assert (abs(values - [0.097, 0.102, 0.43, 0.35]) < 3 * spreads).all()
    assert (spreads < [5e-4, 5e-4, 5e-3, 0.02]).all()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_fit_finds_the_tyres_motor_and_steering_of_a_car(monkeypatch, tmp_path, capsys):
    monkeypatch.syspath_prepend(EXAMPLES)
    example = load("fit_car")
    found, spreads = example["main"](out=tmp_path / "plot.png")["brush"]
    for name, true in example["made_log"].TRUE.items():
        # Each guess is off by more than this.
        assert abs(found[name] - true) < 0.1 * example["UNKNOWNS"][name].spread, name
        assert spreads[name] < 0.5 * example["UNKNOWNS"][name].spread, name
    paced, free, speed = map(float, capsys.readouterr().out.splitlines()[-1].split()[1:4])
    assert max(paced, free) < 0.035 and speed < 0.01  # The noise alone leaves 0.03 and 0.006.
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_abs_stops_the_car_near_its_tyres_peak_and_locked_wheels_at_their_sliding_force(tmp_path):
    example = load("brake_abs")
    runs, weight = example["main"](out=tmp_path / "plot.png"), 1500 * 9.81 / 4
    grips = -example["TYRE"].forces(np.linspace(-1, 0, 101), 0, weight).fx / weight
    locked, best = 25**2 / (2 * 9.81 * np.array([grips[0], grips.max()]))
    assert_allclose(runs["locked wheels"][-1, 0], locked, rtol=0.02)
    assert best < runs["ABS"][-1, 0] < 1.06 * best < 0.8 * locked
    assert runs["ABS"][runs["ABS"][:, 1] > 1, 2:].min() > -0.25
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error::nhcontact.NhcontactWarning")
def test_the_lqr_holds_a_drift_through_a_knock_that_otherwise_spins_the_car(tmp_path):
    runs = load("drift_lqr")["main"](out=tmp_path / "plot.png")
    *_, yaw, side_slip, steer = runs["LQR"].T
    assert side_slip[0] < -0.35 and side_slip.min() < side_slip[0] - 0.1
    assert_allclose(side_slip[-480:], side_slip[0], atol=1e-3)
    assert np.unwrap(yaw)[-1] > 5 and steer[-1] < -0.2  # it turns left, and steers right
    assert runs["controls held"][:, 3].min() < -np.pi / 2
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error")
def test_the_environment_passes_gymnasiums_check():
    load("gym_env")
    with gym.make("DriveToGoal-v0") as env:
        # The only way to render is a window.
        check_env(env.unwrapped, skip_render_check=True)


def test_two_environments_repeat_each_other_and_drive_at_radius_times_rate():
    def episode(env):
        env.reset(seed=3)
        return np.array([env.step(np.float32([0.5, 0.5]))[0] for _ in range(20)])

    make = load("gym_env")["DriveToGoal"]
    with make() as first, make() as second:
        second.reset(seed=1)
        for _ in range(10):
            second.step(np.float32([1, -0.3]))
        seen = episode(first)
        assert_allclose(episode(second), seen, rtol=0, atol=1e-6)
    assert_allclose(seen[-2, :2] - seen[-1, :2], [0.1 * 4 / 20, 0], atol=1e-5)


def test_the_environments_policy_reaches_its_goals_from_the_command_line(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["gym_env.py"])
    runpy.run_path(str(EXAMPLES / "gym_env.py"), run_name="__main__")
    assert "Reached 3 of 3 goals." in capsys.readouterr().out
