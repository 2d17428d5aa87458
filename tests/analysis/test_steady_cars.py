"""Steady motions and linear equations of whole cars: held steering, motors, gears and springs."""

import pickle
import re

import numpy as np
import pybullet as p
import pytest
from analysis.specimens import G, close
from analysis.test_linearize import assert_spectrum
from motors import machines as m
from motors.test_gears import DIFFERENTIALS
from scipy.linalg import expm
from worlds import release_motors

import nhcontact as nh

HINGES = ["left_steering_hinge_joint", "right_steering_hinge_joint"]
WHEELBASE, HALF_KINGPINS, RADIUS = 0.325, 0.1, 0.05
RACECAR, HUSKY = "racecar/racecar.urdf", "husky/husky.urdf"
either_wheels = pytest.mark.parametrize("friction", ["pybullet", None])


@pytest.fixture
def scene():
    with nh.install(wheels=False):
        try:
            m.new_world()
            yield nh.Scene()
        finally:
            p.disconnect()


def load(scene, name, friction="pybullet"):
    body = p.loadURDF(name)
    release_motors(body)
    scene.add_wheels(body, friction=friction)
    return body


def ackermann(curvature):
    return np.arctan(WHEELBASE * curvature / (1 + HALF_KINGPINS * curvature * np.array([-1, 1])))


def rolling_mass(scene, body):
    """The racecar's mass, with the spin of its wheels."""
    spin = p.getDynamicsInfo(body, 2)[2][2] / RADIUS**2
    return scene.system().mass_properties().mass + 4 * spin


def by_motors(scene, car, angles):
    steering = nh.JointPosition(car, HINGES, angles, force=10)
    return nh.steady_motion(scene, hold={"forward_speed": 1}, motors=steering)


def by_hold(scene, car, angles, **options):
    hold = {"forward_speed": 1, **dict(zip(HINGES, angles, strict=True))}
    return nh.steady_motion(scene, hold=hold, **options)


def by_hold_and_drive(scene, car, angles):
    return by_hold(scene, car, angles, drive=HINGES)


def by_brakes(scene, car, angles):
    return by_hold(scene, car, angles, motors=[nh.JointVelocity(car, HINGES, (0, 0), force=10)])


def by_a_record(scene, car, angles):
    p.setJointMotorControlArray(car, (4, 6), p.POSITION_CONTROL, angles, forces=(10, 10))
    return nh.steady_motion(scene.system(complete=True), hold={"forward_speed": 1})


@either_wheels
@pytest.mark.parametrize("way", [by_motors, by_hold, by_hold_and_drive, by_brakes, by_a_record])
def test_the_racecar_with_held_steering_has_its_speed_alone_as_a_state(scene, way, friction):
    car = load(scene, RACECAR, friction)
    for curvature in (1.0, 0.0):
        motion = way(scene, car, ackermann(curvature))
        linear = nh.linearize(motion, inputs=["left_rear_wheel_joint", HINGES[0]], keep=["yaw"])
        close(motion["yaw_rate"], curvature, 3e-5)  # The URDF has 1.5708 for a right angle.
        assert (linear.states, list(linear.held)) == (("forward_speed", "yaw"), HINGES)
        close(linear.A, [[0, 0], [curvature, 0]], 3e-5)
    close(linear.B[0] * RADIUS * rolling_mass(scene, car), [1, 0], 1e-5)


def test_a_stepped_racecar_slows_at_the_rate_that_its_damping_gives(scene):
    car = load(scene, RACECAR)
    p.setJointMotorControlArray(car, (4, 6), p.POSITION_CONTROL, (0, 0), forces=(10, 10))
    p.changeDynamics(car, 2, jointDamping=0.01)
    scene.step(24)
    linear = nh.linearize(scene.system(complete=True))
    assert_spectrum(linear, [-0.01 / RADIUS**2 / rolling_mass(scene, car)], 1e-5)
    assert f"held:          {', '.join(HINGES)}" in str(linear)


def racecar_on_tyres(scene):
    car = load(scene, RACECAR, nh.LinearSlip(30))
    steering = nh.JointPosition(car, HINGES, (0.3, 0.3), force=10)
    return car, scene, [steering, nh.JointVelocity(car, (2, 3), (20, 20), force=10)]


def racecar_that_scrubs(scene):
    """As pybullet's own programs drive it: both hinges at one angle, and one speed."""
    car = load(scene, RACECAR)
    p.setJointMotorControlArray(car, (4, 6), p.POSITION_CONTROL, (0.6, 0.6), forces=(10, 10))
    m.drive(car, 60, 10, (2, 3))
    return car, scene.system(complete=True), None


def husky_in_a_skid(scene):
    husky = load(scene, HUSKY)
    return husky, scene, nh.JointVelocity(husky, range(2, 6), (2, 6, 2, 6), force=100)


def sprung_car_in_a_skid(scene):
    car = sprung_car(scene, damping=20)
    return car, scene, nh.JointVelocity(car, m.AXLES, (5, 15, 5, 15), force=100)


@pytest.mark.parametrize(
    "build", [racecar_on_tyres, racecar_that_scrubs, husky_in_a_skid, sprung_car_in_a_skid]
)
def test_a_driven_car_is_found_from_rest_and_a_predicts_a_knock(scene, build):
    body, system, motors = build(scene)
    motion = nh.steady_motion(system, motors=motors)
    linear = nh.linearize(motion, keep=["x", "y", "yaw"])
    assert motion["yaw_rate"] > 0.3
    knock = motion.system.mass_properties().mass * np.array([0.6, -1, 0.3])

    def ends(size):
        pulse = (motion.system.time + 0.025 * np.arange(3), np.outer([0, 10 * size, 0], knock))
        inputs = [*motion.motors, nh.Force(body, value=pulse, point=(0.03, 0.02, 0.01))]
        run = nh.simulate(motion.system, 0.1, inputs, dt=0.05, substeps=480)
        return np.array([linear.deviation_at(run.time[i], run.q[i], run.v[i]) for i in (1, 2)])

    close(ends(0), 0, 1e-6)
    first, last = (ends(1e-4) - ends(-1e-4)) / 2e-4
    assert abs(last - first).max() > 1e-3
    close(expm(0.05 * linear.A) @ first, last, 1e-4 * abs(first).max())


@either_wheels
def test_the_husky_runs_at_its_motors_speed_and_no_force_can_change_that(scene, friction):
    m.drive(load(scene, HUSKY, friction), 5, 100, range(2, 6))
    motion = nh.steady_motion(scene.system(complete=True))
    close(motion["forward_speed"], 5 * 0.17775, 1e-9)
    linear = nh.linearize(motion, keep=["y", "yaw"])
    assert len(linear.held) == 4
    close(linear.A, [[0, 5 * 0.17775], [0, 0]], 1e-9)
    close(linear.B, 0, 1e-9)


@either_wheels
def test_the_racecar_with_differentials_turns_as_its_step_does(scene, friction):
    """Its rings carry two spiders each, and so are not quite round."""
    car = load(scene, "racecar/racecar_differential.urdf", friction)
    for first, second, ratio, auxiliary in DIFFERENTIALS[:3]:
        m.gear(car, first, second, ratio, 10000, gearAuxLink=auxiliary)
    p.setJointMotorControlArray(car, (0, 2), p.POSITION_CONTROL, ackermann(1), forces=(10, 10))
    m.drive(car, 20, 10, [8])
    motion = nh.steady_motion(scene.system(complete=True), tolerance=0.008)
    close([motion["forward_speed"], motion["yaw_rate"]], 1, 1e-4)
    close(motion["diff_sideB_ring_rate"], 0.1225 / RADIUS, 1e-3)
    assert "forward_speed" not in nh.linearize(motion).states
    motion.apply(scene)
    scene.step(120)
    close(p.getBaseVelocity(car)[1][2], motion["yaw_rate"], 1e-4)


def test_all_eight_gears_leave_the_freedoms_of_the_plain_racecar(scene):
    car = load(scene, "racecar/racecar_differential.urdf")
    for first, second, ratio, auxiliary in DIFFERENTIALS:
        m.gear(car, first, second, ratio, 10000, gearAuxLink=auxiliary)
    p.setJointMotorControlArray(car, (0, 2), p.POSITION_CONTROL, (0, 0), forces=(10, 10))
    m.drive(car, 20, 10, (8, 15))
    system = scene.system(complete=True)
    found = nh.mobility(system)
    assert (found.coordinates, found.velocities, found.integrable) == (9, 3, False)
    assert nh.mobility(scene).coordinates == 17
    close(nh.steady_motion(system, tolerance=0.008)["forward_speed"], 20 * RADIUS, 1e-6)


def sprung_car(scene, friction="pybullet", stiffness=2000, damping=0):
    car = m.car(sprung=True)
    scene.add_wheels(car, friction=friction)
    scene.add(*(nh.Spring(car, j, stiffness=stiffness, damping=damping) for j in m.SLIDERS))
    return car


@either_wheels
@pytest.mark.parametrize(("complete", "damping"), [(False, 0), (True, 30)])
def test_a_sprung_car_bounces_pitches_and_rolls(scene, friction, complete, damping):
    sprung_car(scene, friction, damping=damping)
    motion = nh.steady_motion(scene.system(complete=complete), hold={"forward_speed": 2})
    mass, inertia, corners, k, half = 20, 2, 4 * 1.5, 4 * 2000, 0.3
    sag = mass * G / k
    height, rolling = m.RADIUS - sag, corners + 4 * 0.005 / m.RADIUS**2
    # It rolls about the ground, and pitches against the wheels, which then move the other way.
    pitching = inertia + 4 * 0.005 + sag**2 * mass * rolling / (mass + rolling)
    leaning = inertia + mass * height**2 + corners * m.RADIUS**2 + 8 * 0.005
    modes = [
        (mass, 4 * damping, k),
        (pitching, 4 * damping * half**2, k * half**2 + mass * G * sag),
        (leaning, 4 * damping * half**2, k * half**2 - G * (mass * height + corners * m.RADIUS)),
    ]
    close(motion["z"], height, 1e-12)
    assert_spectrum(nh.linearize(motion), np.concatenate([*map(np.roots, modes)]), 1e-7)


def test_a_car_that_is_too_heavy_for_its_springs_rests_on_its_limits(scene):
    sprung_car(scene, stiffness=500)
    close(nh.steady_motion(scene.system())["hub0_joint"], 20 * G / 2000, 1e-12)
    motion = nh.steady_motion(scene.system(complete=True), hold={"forward_speed": 1})
    close(motion["hub0_joint"], 0.05, 1.001e-3)  # It may rest within the stop's slop.
    linear = nh.linearize(motion)
    assert (linear.states, len(linear.held)) == (("forward_speed",), 4)


def test_motors_that_were_never_released_are_named(scene):
    scene.add_wheels(p.loadURDF(RACECAR))
    with pytest.raises(nh.Error, match=r"force of 0 switches off: left_rear_wheel_joint"):
        nh.steady_motion(scene.system(complete=True), hold={"forward_speed": 1})


def test_steering_that_is_held_on_one_side_only_is_refused_with_the_ways_to_hold_it(scene):
    load(scene, RACECAR)
    motion = nh.steady_motion(scene, hold={"forward_speed": 1, HINGES[0]: 0}, tolerance=1e-4)
    with pytest.raises(nh.SingularError, match=re.escape("motors=[nh.JointPosition(...)]")):
        nh.linearize(motion)


def test_steering_in_hold_stays_held_along_a_family(scene):
    car = load(scene, RACECAR)
    slow = by_hold(scene, car, ackermann(1))
    fast = nh.steady_motion(slow, hold={"forward_speed": 1.5, **{x: slow[x] for x in HINGES}})
    assert list(fast.torques) == HINGES
    close(fast["yaw_rate"], 1.5, 1e-4)
    assert list(nh.linearize(fast).held) == HINGES


def test_motors_carry_over_and_pickle_and_others_replace_them(scene):
    car = load(scene, RACECAR)
    turn = pickle.loads(pickle.dumps(by_motors(scene, car, ackermann(1))))
    close(nh.steady_motion(turn, hold={"forward_speed": 1.5})["yaw_rate"], 1.5, 1e-4)
    wider = nh.JointPosition(car, HINGES, ackermann(0.5), force=10)
    close(nh.steady_motion(turn, hold={"forward_speed": 1}, motors=wider)["yaw_rate"], 0.5, 1e-4)
