"""A motion that is returned is steady in `nh.simulate`, and near its start."""

import numpy as np
import pybullet as p
import pytest
from analysis import linkages
from analysis import specimens as make
from analysis import vehicles as v
from analysis.specimens import G, close
from analysis.test_steady_cars import scene, sprung_car  # noqa: F401
from scipy.linalg import expm

import nhcontact as nh

# ruff: noqa: F811

CAPPED = nh.LinearSlip(80000, 45000, friction=0.9)
either_law = pytest.mark.parametrize("law", [0.9, CAPPED], ids=["coulomb", "capped"])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("vehicle", v.VEHICLES)
def test_a_seeded_vehicle_stays_in_its_motion(scene, vehicle, seed):
    body, wish = vehicle(scene, np.random.default_rng(seed))
    motion = nh.steady_motion(scene, **wish)
    assert v.wander(motion, body) < 1e-3
    assert abs(motion.get("pitch", 0)) < 0.1


@pytest.mark.parametrize(("speed", "angle"), [(20, 0.02), (21, -0.03), (6, 0.3)])
def test_a_sprung_car_with_two_driven_wheels_turns_as_it_settles(scene, speed, angle):
    laws = nh.LinearSlip(80000, 40000), nh.LinearSlip(80000, 45000)
    body = v.car(scene, laws, speed, stiffness=30000)
    motion = nh.steady_motion(scene, motors=(motors := v.driver(body, angle, speed)))
    settled = v.invariants(nh.simulate(scene, 8, motors, every=240), body)[-1]
    close(v.invariants(nh.simulate(motion.system, 0), body)[0], settled, 1e-5)


def drift(scene, law):
    body = v.car(scene, (law, law), 10)
    p.resetBaseVelocity(body, (10, -4, 0), (0, 0, 0.8))
    v.set_joints(body, dict.fromkeys(v.STEERING, (-0.25, 0)))
    v.set_joints(body, dict.fromkeys(v.DRIVEN, (0, 14 / v.RADIUS)))
    return body, nh.steady_motion(scene, motors=v.driver(body, -0.25, 14))


@either_law
def test_a_drift_is_found_with_opposite_lock_and_a_predicts_its_loss(scene, law):
    body, motion = drift(scene, law)
    assert motion["yaw_rate"] > 0.5 and motion["side_speed"] < -2
    assert v.wander(motion, body) < 1e-4
    linear = nh.linearize(motion)
    assert linear.eigenvalues[0].real > 0

    def ends(size):
        pulse = (motion.system.time + 0.025 * np.arange(3), np.outer([0, size, 0], (0.5, 1, 0)))
        inputs = [*motion.motors, nh.Force(body, value=pulse, point=(-1, 0, 0))]
        run = nh.simulate(motion.system, 0.35, inputs, dt=0.05, substeps=240)
        return np.array([linear.deviation_at(run.time[i], run.q[i], run.v[i]) for i in (1, -1)])

    first, last = ends(20) - ends(-20)
    close(expm(0.3 * linear.A) @ first, last, 2e-3 * abs(last).max())


@either_law
def test_a_drift_is_followed_along_its_family_by_motors_and_by_holds(scene, law):
    body, motion = drift(scene, law)
    for angle in (-0.27, -0.3, -0.33):
        wider = nh.steady_motion(motion, motors=v.driver(body, angle, 14))
        assert motion["side_speed"] - 1.5 < wider["side_speed"] < motion["side_speed"]
        motion = wider
    hold = {"forward_speed": 1.05 * motion["forward_speed"]}
    steering = v.driver(body, -0.33, 14)[0]
    faster = nh.steady_motion(motion, hold=hold, motors=steering, drive=v.DRIVEN)
    close(faster["yaw_rate"], motion["yaw_rate"], 0.2)
    assert v.wander(faster, body) < 1e-4


@either_law
def test_a_guess_chooses_the_drift_from_straight_running(scene, law):
    body, motion = drift(scene, law)
    p.resetBaseVelocity(body, (10, 0, 0), (0, 0, 0))
    v.set_joints(body, {f"{name}_joint": (0, 10 / v.RADIUS) for name in v.CORNERS})
    v.set_joints(body, dict.fromkeys(v.STEERING, (0, 0)))
    guess = {"forward_speed": 10, "side_speed": -4, "yaw_rate": 0.8}
    found = nh.steady_motion(scene, guess=guess, motors=motion.motors)
    close([found[name] for name in guess], [motion[name] for name in guess], 1e-6)


@pytest.mark.parametrize("seed", [211, 243])
def test_a_drift_is_found_from_a_start_in_which_its_steering_wheels_slide_too(scene, seed):
    body, wish = v.drifting_car(scene, np.random.default_rng(seed))
    motion = nh.steady_motion(scene, **wish)
    assert motion["yaw_rate"] > 0.4 and motion["side_speed"] < -3
    assert v.wander(motion, body) < 1e-4


def test_a_drift_that_spins_out_is_not_answered_with_a_circle_the_other_way(scene):
    _, wish = v.drifting_car(scene, np.random.default_rng(102))
    with pytest.raises(nh.Error, match=r"yaw_rate = -.*steady, but turns the other way"):
        nh.steady_motion(scene, **wish)


def test_a_turn_on_three_wheels_is_found(scene):
    body = v.car(scene, [nh.LinearSlip(80000, 60000)] * 2, 15, height=0.6)
    motion = nh.steady_motion(scene, motors=v.driver(body, 0.115, 15))
    loads = [each.force[0, 2] for each in nh.simulate(motion.system, 0, motion.motors).contacts]
    close(min(loads), 0, 1e-6)
    assert v.wander(motion, body) < 1e-4


@pytest.mark.parametrize("stiffness", [None, 30000])
def test_a_turn_that_would_roll_the_car_over_is_refused(scene, stiffness):
    body = v.car(scene, [nh.LinearSlip(80000)] * 2, 20, stiffness=stiffness, height=0.6)
    with pytest.raises(nh.Error, match=r"ended at .*yaw_rate = .*Off the ground: .*'fl'"):
        nh.steady_motion(scene, motors=v.driver(body, 0.15, 20))


def test_a_car_that_sinks_through_the_ground_on_its_springs_is_refused(scene):
    body = v.car(scene, (1.0, 1.0), 5, stiffness=30000)
    p.setGravity(0, 0, -80)
    with pytest.raises(nh.Error, match=r"centre of link 'chassis' .* below the ground"):
        nh.steady_motion(scene, motors=v.driver(body, 0, 5))


def test_a_chassis_that_sags_into_the_ground_is_named(scene):
    """The box reaches 3 cm below its centre, which is 10 cm high until the springs give."""
    sprung_car(scene, stiffness=20 * G / (4 * 0.08))
    with pytest.warns(nh.NhcontactWarning, match=r"link 'chassis' of body 1 is 0\.01 m in the"):
        nh.steady_motion(scene, hold={"forward_speed": 1})


@pytest.mark.parametrize("rates", [(-1, 9), (1, -9)])
def test_a_turn_that_is_too_tight_for_a_trailer_is_refused(scene, rates):
    tractor, *_ = linkages.tractor_and_trailer(scene)
    with pytest.raises(nh.Error, match=r"machine\.yaw"):
        nh.steady_motion(scene, motors=nh.JointVelocity(tractor, (0, 1), rates, force=5))


def test_a_balancer_that_has_fallen_through_the_ground_is_no_answer(scene):
    """Its motors are too weak to hold it on this slope, and a run ends with it hanging."""
    body = make.load("balancer", (0, 0, 0.2))
    scene.add_wheels(body, friction=None)
    p.setGravity(-3, 0, -9)
    with pytest.raises(nh.Error, match="No steady motion"):
        nh.steady_motion(scene, motors=nh.JointVelocity(body, (0, 1), (2, 2), force=0.01))


def test_a_car_that_settles_on_the_verge_of_sliding_is_found(scene):
    """Its rigid wheels disagree by less than a millimetre in a second."""
    body, wish = v.turning_car(scene, np.random.default_rng(51))
    motion = nh.steady_motion(scene, **wish)
    settled = v.invariants(nh.simulate(scene, 8, wish["motors"], every=240), body)[-1]
    close(v.invariants(nh.simulate(motion.system, 0), body)[0], settled, 1e-4)
