"""Robots on `add_wheels` follow their textbook kinematics while they grip, and skid when not."""

import math
from contextlib import nullcontext

import numpy as np
import pybullet as p
import pytest
from robots.building import DATA, drive, indices, planar_pose, release, twist
from scipy.optimize import minimize

import nhcontact as nh

HUSKY_WHEELS, HUSKY_RADIUS, HUSKY_HALF_TRACK = (2, 3, 4, 5), 0.17775, 0.2854
WHEELBASE, KINGPIN, CAR_RADIUS = 0.325, 0.1, 0.05
SLANTS = {"front_left": -1, "front_right": 1, "rear_left": 1, "rear_right": -1}
TWISTS = [(0.4, 0, 0), (0, 0.4, 0), (0, 0, 1.0), (0.2, -0.3, 0.8)]


@pytest.fixture
def scene(client):
    p.loadURDF(str(DATA / "plane.urdf"))
    return nh.Scene()


def shipped(name, height):
    return p.loadURDF(nh.urdf_path(name), (0, 0, height), flags=p.URDF_USE_INERTIA_FROM_FILE)


def rates(body, joints):
    return np.array([state[1] for state in p.getJointStates(body, joints)])


def record(scene, steps, read):
    samples = []
    for _ in range(steps):
        scene.step()
        samples.append(read())
    return np.array(samples)


@pytest.mark.parametrize("friction", ["pybullet", None])
def test_the_huskys_speed_is_r_w(scene, friction):
    husky = p.loadURDF(str(DATA / "husky/husky.urdf"))
    scene.add_wheels(husky, friction=friction)
    drive(husky, dict.fromkeys(HUSKY_WHEELS, 5.0), force=100)
    scene.step(240)
    start = planar_pose(husky)
    scene.step(240)
    assert twist(husky)[0] == pytest.approx(5.0 * HUSKY_RADIUS, rel=1e-4)
    assert planar_pose(husky) - start == pytest.approx([5.0 * HUSKY_RADIUS, 0, 0], abs=8e-5)


@pytest.mark.parametrize("friction", ["pybullet", None])
@pytest.mark.parametrize(
    ("name", "height", "joints", "radius"),
    [
        ("r2d2.urdf", 0.47, (2, 3, 6, 7), 0.035),
        ("racecar/racecar_differential.urdf", 0, (1, 3, 11, 13), CAR_RADIUS),
        ("bicycle/bike.urdf", 0.994, (1, 2), 0.564985),
    ],
)
def test_pybullets_other_vehicles_drive_at_r_w(scene, name, height, joints, radius, friction):
    robot = p.loadURDF(str(DATA / name), (0, 0, height))
    wheels = scene.add_wheels(robot, friction=friction)
    for step in range(90):  # gently, as r2d2 is top-heavy, and briefly, as the bike falls over
        drive(robot, dict.fromkeys(joints, min(step / 60, 1) * 0.2 / radius), force=100)
        scene.step()
    ahead = 1 if name == "r2d2.urdf" else 0
    assert abs(p.getBaseVelocity(robot)[0][ahead]) == pytest.approx(0.2, rel=1e-4)
    assert {wheel.state for wheel in wheels} == {"gripping"}


@pytest.mark.parametrize("rate", [0.5, 2.0, 6.0])
def test_the_husky_skid_steers_on_the_spot_with_its_wheels_on_command(scene, rate):
    husky = p.loadURDF(str(DATA / "husky/husky.urdf"))
    wheels = scene.add_wheels(husky)
    commands = rate * np.array([-1, 1, -1, 1])
    drive(husky, dict(zip(HUSKY_WHEELS, commands, strict=True)), force=100)
    scene.step(120)
    samples = record(scene, 480, lambda: [*rates(husky, HUSKY_WHEELS), twist(husky)[2]])
    assert np.abs(samples[:, :4] / commands - 1).max() < 0.01
    assert {wheel.state for wheel in wheels} == {"sliding"}
    assert samples[:, 4].min() > 0.9 * samples[:, 4].max() > 0
    assert np.linalg.norm(planar_pose(husky)[:2]) < 0.3


def test_a_slow_skid_turn_dissipates_least(scene):
    """Steady Coulomb sliding minimises the sum of load times slip speed."""
    husky = p.loadURDF(str(DATA / "husky/husky.urdf"))
    scene.add_wheels(husky)
    drive(husky, dict(zip(HUSKY_WHEELS, (-0.2, 0.2, -0.2, 0.2), strict=True)), force=100)
    links = range(p.getNumJoints(husky))
    masses = [p.getDynamicsInfo(husky, link)[0] for link in (-1, *links)]
    places = [(0, 0, 0), *(p.getLinkState(husky, link)[0] for link in links)]
    centre = np.average(places, axis=0, weights=masses)
    x, y = 0.256 * np.array([1, 1, -1, -1]), HUSKY_HALF_TRACK * np.array([1, -1, 1, -1])
    loads = 1 + centre[0] / x + centre[1] / y

    def power(motion):
        vx, vy, yaw_rate = motion
        rims = -0.2 * HUSKY_RADIUS * np.sign(y)
        return loads @ np.hypot(vx - yaw_rate * y - rims, vy + yaw_rate * x)

    best = minimize(power, (0, 0, 0.1), method="Nelder-Mead", tol=1e-9).x
    scene.step(120)
    assert twist(husky) == pytest.approx(best, abs=0.005 * best[2])


def steered_racecar(scene, left, right, friction="pybullet"):
    car = p.loadURDF(str(DATA / "racecar/racecar.urdf"))
    for joint, angle in ((4, left), (6, right)):
        p.resetJointState(car, joint, angle)
        p.setJointMotorControl2(car, joint, p.POSITION_CONTROL, angle, force=10)
    wheels = scene.add_wheels(car, friction=friction)
    release(car, (3, 5, 7))
    drive(car, {2: 10.0}, force=1)
    return car, wheels


@pytest.mark.parametrize("friction", ["pybullet", None])
@pytest.mark.parametrize("steer", [0.15, -0.4])
def test_the_racecar_with_ackermann_angles_drives_radius_l_over_tan_delta(scene, steer, friction):
    radius = WHEELBASE / math.tan(steer)
    angles = [math.atan(WHEELBASE / (radius + side)) for side in (-KINGPIN, KINGPIN)]
    car, _ = steered_racecar(scene, *angles, friction)
    scene.step(240)
    path = record(scene, 480, lambda: planar_pose(car)[:2])  # the middle of the rear axle
    fit = np.linalg.lstsq(np.c_[2 * path, np.ones(len(path))], (path**2).sum(axis=1), rcond=None)[0]
    assert np.linalg.norm(path - fit[:2], axis=1) == pytest.approx(abs(radius), rel=0.002)


def test_the_racecar_grips_while_it_drives_straight(scene):
    """Its URDF's 1.5708 steers the front wheels by 4e-6 rad, which must not count as a skid."""
    car, wheels = steered_racecar(scene, 0.0, 0.0)
    drive(car, dict.fromkeys((2, 3, 5, 7), 20.0), force=2)
    scene.step(240)
    assert {wheel.state for wheel in wheels} == {"gripping"}
    assert np.abs([wheel.force[:2] for wheel in wheels]).max() < 0.1


def test_the_racecar_with_parallel_steering_scrubs_smoothly(scene):
    car, wheels = steered_racecar(scene, 0.4, 0.4)
    scene.step(360)
    speed, _, yaw_rate = record(scene, 360, lambda: twist(car)).T
    assert "sliding" in {wheel.state for wheel in wheels}
    assert np.ptp(yaw_rate) < 0.01 * yaw_rate.mean()
    # It turns between the circles that either front wheel would choose alone.
    assert abs(speed.mean() / yaw_rate.mean() - WHEELBASE / math.tan(0.4)) < KINGPIN * 1.01


@pytest.mark.parametrize("friction", ["pybullet", None])
def test_odometry_on_a_figure_of_eight_is_within_1_mm_in_20_m(scene, friction):
    robot = shipped("diff_drive", 0.1)
    scene.add_wheels(robot, friction=friction)
    pose, angles, travelled, headings = np.zeros(3), np.zeros(2), 0.0, []
    while travelled < 20:
        # The heading swings by twice the first zero of Bessel's J0, which closes an eight.
        speed = min(scene.time, 1.0)
        yaw_rate = speed * 2.405 * (math.tau / 10) * math.sin(math.tau * travelled / 10)
        drive(robot, {0: (speed - 0.2 * yaw_rate) / 0.1, 1: (speed + 0.2 * yaw_rate) / 0.1})
        scene.step()
        previous, angles = angles, np.array([state[0] for state in p.getJointStates(robot, (0, 1))])
        left, right = 0.1 * (angles - previous)
        advance, turn = (left + right) / 2, (right - left) / 0.4
        pose += advance * math.cos(pose[2] + turn / 2), advance * math.sin(pose[2] + turn / 2), turn
        travelled += advance
        headings.append(pose[2])
    x, y, heading = planar_pose(robot)
    axle = np.array([x, y]) - 0.1 * np.array([math.cos(heading), math.sin(heading)])
    assert max(headings) == pytest.approx(2 * 2.405, rel=0.02)
    assert np.linalg.norm(axle - pose[:2]) < 1e-3


@pytest.mark.parametrize("friction", ["pybullet", None])
@pytest.mark.parametrize(("vx", "vy", "yaw_rate"), TWISTS)
def test_a_mecanum_base_follows_its_kinematics(scene, vx, vy, yaw_rate, friction):
    robot = shipped("mecanum", 0.05)
    overrides = {link: {"roller_angle": sign * math.pi / 4} for link, sign in SLANTS.items()}
    scene.add_wheels(robot, friction=friction, overrides=overrides)
    swing = (0.2 + 0.15) * yaw_rate
    speeds = [vx - vy - swing, vx + vy + swing, vx + vy - swing, vx - vy + swing]
    drive(robot, dict(enumerate(np.array(speeds) / 0.05)))
    scene.step(120)
    assert twist(robot) == pytest.approx([vx, vy, yaw_rate], abs=1e-4)


@pytest.mark.parametrize("friction", ["pybullet", None])
@pytest.mark.parametrize(("vx", "vy", "yaw_rate"), TWISTS)
def test_a_three_wheel_omni_base_follows_its_kinematics(scene, vx, vy, yaw_rate, friction):
    robot = shipped("omni_base", 0.05)
    overrides = {link: {"roller_angle": 0} for link in indices(robot)}
    scene.add_wheels(robot, friction=friction, overrides=overrides)
    bearings = np.radians([60, 180, 300])
    speeds = vx * np.sin(bearings) - vy * np.cos(bearings) - 0.18 * yaw_rate
    drive(robot, dict(enumerate(speeds / 0.05)))
    scene.step(120)
    assert twist(robot) == pytest.approx([vx, vy, yaw_rate], abs=1e-4)


@pytest.mark.parametrize("rpy", [(0, 0, 0), (0.3, -0.2, 1.0)])
@pytest.mark.parametrize(
    ("name", "height"), [("husky/husky.urdf", 0), ("racecar/racecar.urdf", 0), ("r2d2.urdf", 0.47)]
)
def test_a_robot_spawned_in_the_air_falls_and_lands_on_its_wheels(scene, name, height, rpy):
    rpy = np.array(rpy) * (0.05 if name == "r2d2.urdf" else 1)  # It is top-heavy.
    robot = p.loadURDF(str(DATA / name), (0, 0, height + 0.4), p.getQuaternionFromEuler(rpy))
    wheels = scene.add_wheels(robot)
    scene.step(24)
    assert {wheel.state for wheel in wheels} == {"airborne"}
    assert p.getBaseVelocity(robot)[0][2] == pytest.approx(-0.981, rel=1e-6)
    scene.step(720)  # r2d2 rocks until 2.7 s, at any sub-step.
    assert [wheel.gap for wheel in wheels] == pytest.approx([0] * 4, abs=1e-6)
    assert np.abs(p.getBaseVelocity(robot)).max() < 1e-4


@pytest.mark.parametrize(
    ("name", "joints", "radius", "force"),
    [
        ("husky/husky.urdf", HUSKY_WHEELS, HUSKY_RADIUS, 100),
        ("racecar/racecar.urdf", (2, 3, 5, 7), CAR_RADIUS, 2),
    ],
)
@pytest.mark.parametrize("ground", [None, nh.Plane()], ids=["world", "plane"])
def test_a_robot_drives_up_a_ramp_and_off_it_again(scene, name, joints, radius, force, ground):
    slope, length = 0.12, 1.5
    slab = p.createCollisionShape(
        p.GEOM_BOX, halfExtents=(length / 2, 1, 0.1), collisionFramePosition=(length / 2, 0, -0.1)
    )
    ramp = p.createMultiBody(0, slab, -1, (0.8, 0, 0), p.getQuaternionFromEuler((0, -slope, 0)))
    p.changeDynamics(ramp, -1, lateralFriction=1)
    robot = p.loadURDF(str(DATA / name))
    wheels = scene.add_wheels(robot, ground=ground)
    for hinge in [index for link, index in indices(robot).items() if "steering" in link]:
        p.setJointMotorControl2(robot, hinge, p.POSITION_CONTROL, 0.0, force=10)
    drive(robot, dict.fromkeys(joints, 1.0 / radius), force=force)
    rides = pytest.warns(nh.NhcontactWarning, match=f"rides on body {ramp}")
    with rides if ground else nullcontext():
        heights = record(scene, 1000, lambda: min(wheel.point[2] for wheel in wheels))
    assert heights.max() > 0.6 * length * math.sin(slope)
    assert heights.min() > -1e-6
    assert planar_pose(robot)[0] > 3.5
    assert max(wheel.gap for wheel in wheels) < 1e-6  # The racecar's are 1.7e-7 out of plane.
    assert twist(robot)[0] == pytest.approx(1.0, rel=1e-4)


def test_an_ideal_racecar_that_steers_and_drives_at_once_does_not_jam(scene):
    car, radius = p.loadURDF(str(DATA / "racecar/racecar.urdf")), 0.325 / math.tan(0.4)
    scene.add_wheels(car, friction=None)
    drive(car, dict.fromkeys((3, 5, 7), 0), force=0)
    drive(car, {2: 10}, force=10)
    for hinge, side in ((4, 0.1), (6, -0.1)):
        p.setJointMotorControl2(car, hinge, p.POSITION_CONTROL, math.atan(0.325 / (radius - side)))
    scene.step(300)
    speed, _, yaw_rate = twist(car)
    assert speed / yaw_rate == pytest.approx(radius, rel=1e-4)
    assert rates(car, [2]) == pytest.approx(10, rel=1e-4)
