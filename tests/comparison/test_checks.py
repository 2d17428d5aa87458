"""Each check passes a sound run of stock pybullet, and fails one that is rigged to break it."""

from dataclasses import replace

import numpy as np
import pybullet as p
import pytest

import nhcontact as nh
from comparison import run as running
from comparison import verdict
from comparison.checks import CHECKS, distance, measure
from comparison.driver import Driver
from comparison.grounds import Ground, ground_of
from comparison.run import run
from comparison.scenario import CHOICES, Scenario

PLAIN = Scenario(0, layout="skid", rate=120)
FLOOR, ROBOT = 0, 1
WEIGHT = 9.81 * 15


def failed(scenario):
    measures = measure(run(scenario, "stock"))
    return {kind for kind, check in CHECKS.items() if measures[kind] > check.tolerance}


def meddle(monkeypatch, action):
    """Do something before each step."""
    push = Driver.push
    monkeypatch.setattr(Driver, "push", lambda self: (push(self), action()))


def shove(force):
    at = p.getBasePositionAndOrientation(ROBOT)[0]
    p.applyExternalForce(ROBOT, -1, force, at, p.WORLD_FRAME)


def floor_at(monkeypatch, height):
    build = Ground.build

    def shifted(self):
        floors = build(self)
        p.resetBasePositionAndOrientation(FLOOR, (0, 0, height), (0, 0, 0, 1))
        return floors

    monkeypatch.setattr(Ground, "build", shifted)


@pytest.mark.parametrize("motor", CHOICES["motor"])
def test_a_sound_run_passes(motor):
    assert failed(replace(PLAIN, motor=motor, launch=1.0, friction=0.3)) == set()


def test_a_runaway_has_diverged(monkeypatch):
    meddle(monkeypatch, lambda: shove((5 * WEIGHT, 0, 0)))
    assert "divergence" in failed(PLAIN)


def test_a_gentle_push_is_energy_from_nowhere(monkeypatch):
    meddle(monkeypatch, lambda: shove((0.03 * WEIGHT, 0, 0)))
    assert failed(replace(PLAIN, motor="off")) == {"energy"}


def test_a_floor_that_grips_a_tenth_too_well_is_found(monkeypatch):
    meddle(monkeypatch, lambda: p.changeDynamics(FLOOR, -1, lateralFriction=0.22))
    assert failed(replace(PLAIN, friction=0.2, pace=1.0)) == {"friction"}


def test_motors_that_are_a_fifth_too_strong_are_found(monkeypatch):
    command = p.setJointMotorControl2

    def stronger(*arguments, force, **law):
        command(*arguments, force=1.2 * force, **law)

    monkeypatch.setattr(p, "setJointMotorControl2", stronger)
    heavy_wheels = replace(PLAIN, friction=0.05, wheel_inertia=100.0)
    assert failed(heavy_wheels) == {"energy", "torque", "reported torque"}


def test_a_floor_that_is_3_mm_low_is_sinking(monkeypatch):
    floor_at(monkeypatch, -3e-3)
    assert failed(PLAIN) == {"sinking"}


def test_a_floor_that_is_5_mm_high_is_hovering(monkeypatch):
    floor_at(monkeypatch, 5e-3)
    assert failed(replace(PLAIN, drop=0.1, pace=0.1)) == {"hovering"}


def test_a_drift_that_shrinks_with_the_step_is_further_than_stock(monkeypatch):
    def drift():
        if nh.scene_of():
            shove((0, 30 * WEIGHT * p.getPhysicsEngineParameters()["fixedTimeStep"], 0))

    meddle(monkeypatch, drift)
    judged = verdict.judge(replace(PLAIN, rate=50, friction=0.05, motor="off"))
    assert all("convergence" in judged.faults(engine) for engine in verdict.OURS)


def test_an_error_and_a_robot_that_was_not_taken_are_complaints(monkeypatch):
    with monkeypatch.context() as patch:
        meddle(patch, lambda: nh.Disc(ROBOT, radius=-1, axis=(0, 1, 0)))
        assert "InputError" in run(PLAIN, "scene").complaint
    install = nh.install
    monkeypatch.setattr(running.nh, "install", lambda: install(wheels=False))
    assert "wheel1 has no contact" in run(PLAIN, "install").complaint


@pytest.mark.parametrize("change", [{"motor": "position", "strength": 0.3}, {"layout": "car"}])
def test_a_finer_run_is_of_the_same_machine(change):
    """Gains that were left per step would make each finer run a stiffer machine."""
    scenario = replace(PLAIN, tyre="sphere", **change)  # Stock's cylinders do not converge.
    coarse, fine, finest = (run(scenario, "stock", finer) for finer in (1, 8, 64))
    assert distance(fine, finest) < 0.4 * distance(coarse, finest) < 0.01


@pytest.mark.parametrize("kind", CHOICES["ground"])
def test_each_ground_measures_gaps_from_where_pybullet_has_it(client, kind):
    ground = ground_of(Scenario(3, ground=kind))
    ground.build()
    places = np.random.default_rng(0).uniform(-1.2, 1.2, (200, 2))
    hits = p.rayTestBatch([(*xy, 2) for xy in places], [(*xy, -2) for xy in places])
    assert np.abs(ground.gaps(np.array([hit[3] for hit in hits]))).max() < 1.1e-3
