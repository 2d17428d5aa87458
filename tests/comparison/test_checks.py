"""Each check passes a sound run of stock pybullet, and fails one that is rigged to break it."""

from dataclasses import replace

import pybullet as p
import pytest

import nhcontact as nh
from comparison import run as running
from comparison import verdict
from comparison.checks import CHECKS, distance, measure
from comparison.driver import Driver
from comparison.grounds import Ground
from comparison.run import run
from comparison.scenario import CHOICES, Scenario

PLAIN = Scenario(0, layout="skid", rate=120)
FLOOR, ROBOT, LOOSE = 0, 1, 2
WEIGHT = 9.81 * 15


def failed(scenario):
    measures = measure(run(scenario, "stock"))
    return {kind for kind, check in CHECKS.items() if measures[kind] > check.tolerance}


def meddle(monkeypatch, action):
    """Do something before each step."""
    push = Driver.push
    monkeypatch.setattr(Driver, "push", lambda self: (push(self), action()))


def shove(force, body=ROBOT):
    at = p.getBasePositionAndOrientation(body)[0]
    p.applyExternalForce(body, -1, force, at, p.WORLD_FRAME)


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


@pytest.mark.parametrize(
    "hazard",
    [
        {"walls": "pen"},
        {"clutter": "boxes"},
        {"rival": "ahead"},
        {"arm": "gripper"},
        {"load": 0.5, "cargo": "stack", "fall": 0.05},
        {"layout": "car", "linkage": "tie_rod"},
        *({"linkage": kind} for kind in ("four_bar", "weld", "tether")),
    ],
    ids=str,
)
def test_a_sound_run_among_hazards_passes(hazard):
    gentle = replace(PLAIN, tyre="sphere", size=1.5, rate=500, launch=0.5, seconds=0.6)
    assert failed(replace(gentle, **hazard)) == set()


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


@pytest.mark.parametrize("ground", ["flat", "slope", "stairs"])
def test_a_bounce_that_loses_energy_is_still_a_rebound(monkeypatch, ground):
    def make_springy():
        for body in map(p.getBodyUniqueId, range(p.getNumBodies())):
            for link in range(-1, p.getNumJoints(body)):
                p.changeDynamics(body, link, restitution=0.7)

    dropped = replace(PLAIN, ground=ground, tyre="sphere", motor="off", drop=1.0, rate=500)
    assert "rebound" not in failed(dropped)
    meddle(monkeypatch, make_springy)
    assert failed(dropped) - {"sinking"} == {"rebound"}


def test_a_load_that_rests_6_mm_deep_in_the_deck_is_an_overlap(monkeypatch):
    soft = {"contactStiffness": 0.5 * 12.5 * 9.81 / 4 / 6e-3, "contactDamping": 100}
    meddle(monkeypatch, lambda: p.changeDynamics(LOOSE, -1, **soft))
    assert failed(replace(PLAIN, load=0.5, motor="off")) == {"overlap"}


def test_a_chassis_that_passes_through_a_wall_is_an_overlap(monkeypatch):
    meddle(monkeypatch, lambda: p.setCollisionFilterPair(ROBOT, ROBOT + 1, -1, -1, False))
    assert "overlap" in failed(replace(PLAIN, layout="differential", walls="ahead", seconds=1.0))


def test_a_load_that_floats_above_the_deck_is_hovering(monkeypatch):
    meddle(monkeypatch, lambda: shove((0, 0, 0.5 * 12.5 * 9.81), LOOSE))
    assert failed(replace(PLAIN, load=0.5, fall=0.012, motor="off")) == {"hovering"}


@pytest.mark.parametrize(
    "tie", [{"trailer": "hitched"}, {"linkage": "weld"}, {"linkage": "tether"}]
)
def test_a_constraint_that_gives_way_is_parting(monkeypatch, tie):
    meddle(monkeypatch, lambda: p.changeConstraint(p.getConstraintUniqueId(0), maxForce=1))
    assert "parting" in failed(replace(PLAIN, **tie))


@pytest.mark.parametrize(("towards", "laws"), [(1, set()), (-1, {"energy"})])
def test_a_loose_body_is_judged_only_while_it_touches_a_robot(monkeypatch, towards, laws):
    meddle(monkeypatch, lambda: shove((towards * 0.2 * WEIGHT, 0, 0), LOOSE + 2 * (towards > 0)))
    assert failed(replace(PLAIN, clutter="boxes", motor="off", friction=0.3)) & {"energy"} == laws


def test_a_wheel_that_a_torque_spun_up_may_fling_a_light_link():
    light = {"wheel_mass": 0.0022, "bracket_mass": 0.0012, "springs": "force", "motor": "torque"}
    trace = run(replace(PLAIN, drop=30.0, rate=1000, **light), "stock")
    flung = trace.states.copy()
    flung[-1, 1, 9] = 30.0
    assert measure(replace(trace, states=flung))["divergence"] < 1
    assert measure(replace(trace, states=flung, torques=0 * trace.torques))["divergence"] > 1


def test_a_step_with_the_work_of_hundreds_fails_on_cost_and_breaks_no_law(monkeypatch):
    parked = replace(PLAIN, motor="off", rate=240, seconds=0.1)
    assert verdict.judge(parked, ["install"], converges=False).faults("install") == []
    extra = iter([0, 300])
    meddle(monkeypatch, lambda: (steps := next(extra, 0)) and nh.scene_of().step(steps))
    judged = verdict.judge(parked, ["install"], converges=False)
    assert (judged.faults("install"), judged.broken_laws("install")) == (["cost"], [])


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
