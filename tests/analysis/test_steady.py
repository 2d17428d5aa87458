import re

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from analysis import specimens as make
from analysis.specimens import G, close

import nhcontact as nh
from nhcontact_validation.references.headline import disc
from nhcontact_validation.references.vehicles import bicycle

ROLLING = disc.DiscMotion(0.3, 0, 0, 5)


@pytest.mark.parametrize("degrees", [5, 20, 45, 70])
@pytest.mark.parametrize("circle", [0.4, 1.5, 10.0])
def test_the_discs_family_is_recovered_from_straight_rolling(scene, degrees, circle):
    """The reference leans to the left, and `lean` is right-handed about the forward axis."""
    make.moving_disc(scene, ROLLING)
    exact = disc.circling(0.3, np.radians(degrees), circle)
    motion = nh.steady_motion(scene, hold={"lean": -exact.lean, "yaw_rate": exact.yaw_rate})
    close(motion["spin_rate"], exact.spin, 1e-9)
    close(motion["forward_speed"], exact.velocity[0], 1e-9)
    close(motion["z"], exact.position[2], 1e-12)


def test_the_lean_is_found_from_the_rates(scene):
    make.moving_disc(scene, ROLLING)
    motion = nh.steady_motion(scene, hold={"yaw_rate": 2, "spin_rate": 7})
    close(motion["lean"], -disc.with_rates(0.3, 2, 7).lean, 1e-10)


def test_eulers_disc_is_followed_down_its_family(scene):
    make.moving_disc(scene, disc.centre_at_rest(0.025, 0.3))
    motion = scene
    for lean in np.radians([30, 45, 70, 85, 89]):
        motion = nh.steady_motion(motion, hold={"lean": -lean, "forward_speed": 0})
        close(motion["yaw_rate"], disc.centre_at_rest(0.025, lean).yaw_rate, 1e-7)


def test_a_motion_that_does_not_exist_is_refused_with_the_nearest_miss(scene):
    make.moving_disc(scene, ROLLING)
    with pytest.raises(nh.Error, match=r"No steady motion was found.*lean_rate changes at"):
        nh.steady_motion(scene, hold={"lean": -np.pi / 4, "spin_rate": 0})


def test_a_held_lean_stays_the_discs_own_when_no_motion_has_it(scene):
    """Standing upright, the disc can turn its URDF's y axis to any slant."""
    make.moving_disc(scene, disc.DiscMotion(0.3, 0, 0, 0))
    p.resetBasePositionAndOrientation(0, (0, 0, 0.3), p.getQuaternionFromEuler((0, np.pi / 2, 0)))
    with pytest.raises(nh.Error, match="No steady motion was found"):
        nh.steady_motion(scene, hold={"lean": 0.5, "yaw_rate": 0})


@pytest.mark.parametrize("friction", [None, nh.LinearSlip(500)])
def test_a_slip_is_not_hidden_under_a_huge_speed(scene, friction):
    """R2-D2 rolls along its y axis, so that its forward speed is all slip."""
    robot = p.loadURDF(f"{pybullet_data.getDataPath()}/r2d2.urdf", (0, 0, 0.5))
    scene.add_wheels(robot, friction=friction)
    with pytest.raises(nh.Error, match="No steady motion was found near the start"):
        nh.steady_motion(scene, hold={"forward_speed": 1})
    close(nh.steady_motion(scene, hold={"side_speed": 1})["forward_speed"], 0, 1e-9)


def test_a_turn_that_needs_more_friction_than_there_is_is_refused(scene):
    make.moving_disc(scene, ROLLING, friction=0.2)
    nh.steady_motion(scene, hold={"lean": -0.1, "spin_rate": 10})
    with pytest.raises(nh.Error, match="Against friction"):
        nh.steady_motion(scene, hold={"lean": -0.6, "spin_rate": 10})


def test_a_bicycle_that_is_put_in_its_hands_free_turn_stays_there_in_pybullet(scene):
    body = make.bicycle(scene)
    make.release_motors(body)
    before = make.pybullet_state(body)
    motion = nh.steady_motion(scene, hold={"lean": 0.3}, guess={"forward_speed": 6})
    assert make.pybullet_state(body) == before
    assert motion.torques == {}
    assert motion["steer"] < -0.05

    motion.apply(scene)
    scene.step(480)
    roll, _, yaw = p.getEulerFromQuaternion(scene.system().q[3:7])
    start_roll, _, start_yaw = p.getEulerFromQuaternion(motion.system.q[3:7])
    close([roll, yaw - start_yaw], [start_roll, 2 * motion["yaw_rate"]], 1e-6)
    close(p.getJointState(body, 1)[:2], [motion["steer"], 0], 1e-6)


def test_hands_free_turns_branch_from_straight_running_at_the_capsize_speed(scene):
    make.bicycle(scene)
    motion = nh.steady_motion(scene, hold={"lean": 1e-3}, guess={"forward_speed": 5})
    close(motion["forward_speed"], bicycle.PUBLISHED["capsize_speed"], 1e-5)


def test_the_steer_torque_of_a_gentle_turn_is_the_benchmarks(scene):
    make.bicycle(scene)
    motion = nh.steady_motion(scene, hold={"lean": 1e-4, "forward_speed": 4}, drive=["steer"])
    matrices = bicycle.matrices()
    stiffness = G * matrices["K0"] + 16 * matrices["K2"]
    steer = -1e-4 * stiffness[0, 0] / stiffness[0, 1]
    found = -np.array([motion["steer"], motion.torques["steer"]])  # to the right
    np.testing.assert_allclose(found, [steer, stiffness[1] @ (1e-4, steer)], rtol=1e-6)


def test_a_car_on_a_slope_is_held_by_its_weights_share(scene):
    p.setGravity(-G * np.sin(0.1), 0, -G * np.cos(0.1))
    make.cart(scene)
    hold, wheels = {"forward_speed": 1, "yaw": 0}, ["left_axle", "right_axle"]
    motion = nh.steady_motion(scene, hold=hold, drive=wheels)
    pull = scene.system().mass_properties().mass * G * np.sin(0.1)
    close(list(motion.torques.values()), [0.1 * pull / 2] * 2, 1e-9)


def test_an_arm_is_held_by_the_torques_of_bullets_inverse_dynamics(scene):
    arm = p.loadURDF(f"{pybullet_data.getDataPath()}/kuka_iiwa/model.urdf", useFixedBase=True)
    scene.include(arm)
    joints = [f"lbr_iiwa_joint_{i}" for i in range(1, 8)]
    motion = nh.steady_motion(scene, hold=dict.fromkeys(joints, 0.4), drive=joints)
    expected = p.calculateInverseDynamics(arm, [0.4] * 7, [0] * 7, [0] * 7)
    close(list(motion.torques.values()), expected, 1e-9)


def test_a_robot_in_the_air_is_set_down(scene):
    make.husky(scene, height=0.5)
    motion = nh.steady_motion(scene, hold={"forward_speed": 1})
    close(motion["front_left_wheel_rate"], 1 / 0.17775, 1e-6)
    close(nh.simulate(motion.system, 0).contact(0).gap, 0, 1e-9)


def test_a_slightly_crooked_car_does_not_wander_from_straight(scene):
    make.racecar(scene)
    assert abs(nh.steady_motion(scene, hold={"forward_speed": 1})["yaw_rate"]) < 0.005


def test_wheels_that_are_slightly_out_of_true_are_named_with_a_tolerance_that_works(scene):
    scene.add_wheels(p.loadURDF(f"{pybullet_data.getDataPath()}/bicycle/bike.urdf", (0, 0, 1.5)))
    hold = {"forward_speed": 5}
    with pytest.raises(nh.Error, match=r"frame_to_backwheel by only") as refusal:
        nh.steady_motion(scene, hold=hold)
    tolerance = float(re.search(r"tolerance=(\S+)", str(refusal.value))[1])
    motion = nh.steady_motion(scene, hold=hold, tolerance=tolerance)
    linear, run = nh.linearize(motion), nh.simulate(motion.system, 0.5)
    assert "frame_to_backwheel" in linear.ignored
    close(linear.deviation_at(run.time[-1], run.q[-1], run.v[-1])[:2], 0, tolerance)


def test_a_ball_circles_a_turntables_axis_at_two_sevenths_of_its_rate(scene):
    make.ball(scene, (0.2, 0.1, 0.1), ground=make.turntable(3.0))
    motion = nh.steady_motion(scene, hold={"radius": 0.5}, guess={"forward_speed": 0.5})
    close(motion["forward_speed"], 0.5 * 6 / 7, 1e-10)


def test_torques_carry_over_to_the_next_search(scene):
    make.slider(scene)
    p.setGravity(2, 0, 0)
    first = nh.steady_motion(scene, torques={"joint1": lambda x: -8 * x["joint1"]})
    close(nh.steady_motion(first, guess={"joint1": 1})["joint1"], 0.25, 1e-10)
    close(nh.steady_motion(first, drive=["joint1"]).torques["joint1"], -2, 1e-10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hold": {"speed": 1}}, "hold names 'speed'. Choose from: x, y"),
        ({"guess": {"roll": 1}}, "guess names 'roll'"),
        ({"hold": ["lean"]}, "must be a dict"),
        ({"hold": {"lean": np.nan}}, "lean"),
        ({"hold": {"lean": 2}}, "singular"),
        ({"hold": {"lean": 20}}, "in radians"),
        ({"torques": {"steer": lambda t, q, v: 0}}, "one dict"),
        ({"drive": ["pedal"]}, "drive names 'pedal'"),
        ({"drive": ["steer"], "torques": {"steer": 1}}, "in both"),
    ],
)
def test_bad_arguments_are_named(scene, arguments, message):
    make.bicycle(scene)
    with pytest.raises(nh.InputError, match=message):
        nh.steady_motion(scene, **arguments)


def test_a_motion_is_applied_only_to_the_scene_that_it_fits(scene):
    make.bicycle(scene)
    motion = nh.steady_motion(scene, hold={"forward_speed": 1})
    with pytest.raises(nh.InputError, match="never changes"):
        motion.apply(scene.system())
    with pytest.raises(nh.InputError, match="motion's `system`"):
        nh.simulate(motion, 1)
    make.ball(scene)
    with pytest.raises(nh.InputError, match="does not fit"):
        motion.apply(scene)
