"""The tyre law."""

import numpy as np
import pybullet as p
import pytest
from scipy.spatial.transform import Rotation
from worlds import G, diff_drive, load, position, rigid_body, rotation, spin, velocity

import nhcontact as nh

MASS, FRONT, REAR, RADIUS = 1200.0, 1.1, 1.5, 0.3
FRONT_TYRE, REAR_TYRE = 4e4, 5e4  # N/rad, each


def car(scene, steer):
    """Rear wheels 0 and 1; the front wheels are fixed at the steering angle."""
    places = [(x, y, 0) for x in (-REAR, FRONT) for y in (0.7, -0.7)]
    turns = [Rotation.from_euler("z", angle).as_quat() for angle in (0, 0, steer, steer)]
    body = p.createMultiBody(
        baseMass=MASS - 4,
        basePosition=(0, 0, RADIUS),
        linkMasses=[1] * 4,
        linkCollisionShapeIndices=[-1] * 4,
        linkVisualShapeIndices=[-1] * 4,
        linkPositions=places,
        linkOrientations=turns,
        linkInertialFramePositions=[(0, 0, 0)] * 4,
        linkInertialFrameOrientations=[(0, 0, 0, 1)] * 4,
        linkParentIndices=[0] * 4,
        linkJointTypes=[p.JOINT_REVOLUTE] * 4,
        linkJointAxis=[(0, 1, 0)] * 4,
    )
    p.changeDynamics(body, -1, localInertiaDiagonal=(500, 1800, 2000))
    for wheel, cornering in enumerate([REAR_TYRE] * 2 + [FRONT_TYRE] * 2):
        p.changeDynamics(body, wheel, localInertiaDiagonal=(0.5, 1, 0.5))
        p.setJointMotorControl2(body, wheel, p.VELOCITY_CONTROL, force=0)
        law = nh.LinearSlip(1e5, cornering)
        scene.add(nh.Disc(body, wheel, radius=RADIUS, axis=(0, 1, 0), friction=law))
    return body


@pytest.mark.parametrize("speed", [10, 25])
def test_a_cars_understeer_gradient_matches_the_single_track_formula(client, speed):
    scene, steer, base = nh.Scene(), 0.005, FRONT + REAR
    body = car(scene, steer)
    p.resetBaseVelocity(body, (speed, 0, 0))
    for wheel in range(4):
        p.resetJointState(body, wheel, 0, speed / RADIUS)
    scene.step(720)
    forward, yaw_rate = rotation(body).inv().apply(velocity(body))[0], spin(body)[2]
    measured = (steer - base * yaw_rate / forward) / (forward * yaw_rate)
    expected = MASS / base * (REAR / (2 * FRONT_TYRE) - FRONT / (2 * REAR_TYRE))
    assert measured == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("stiffness", [50, 1e4, 1e9])
def test_force_is_stiffness_times_slip_ratio_from_rest_and_at_any_stiffness(client, stiffness):
    p.setGravity(1, 0, -G)
    ball, scene = load("ball", (0, 0, 0.1)), nh.Scene()
    contact = scene.add(nh.Ball(ball, radius=0.1, friction=nh.LinearSlip(stiffness)))
    scene.step(480)
    # The slip ratio s is constant: a = 1 - C s, and the rim gains (1 - s) a = C s / 0.4.
    ratio = min(np.roots([stiffness, -(1 + 3.5 * stiffness), 1]))
    assert velocity(ball)[0] == pytest.approx(2 * (1 - stiffness * ratio), rel=1e-5)
    assert contact.force[0] == pytest.approx(-stiffness * ratio, rel=1e-4)


@pytest.mark.parametrize("stiffness", [1e3, 1e7])
def test_stiff_tyres_stand_still_start_and_stop(client, stiffness):
    p.setGravity(0.5, 0.5, -G)
    scene = nh.Scene()
    robot, _ = diff_drive(scene, nh.LinearSlip(stiffness))
    start = position(robot)
    scene.step(480)
    assert position(robot) == pytest.approx(start, abs=1e-6)
    for rate in (5, 0):
        p.setJointMotorControlArray(
            robot, (0, 1), p.VELOCITY_CONTROL, targetVelocities=[rate] * 2, forces=[1] * 2
        )
        scene.step(240)
        assert velocity(robot)[0] == pytest.approx(0.1 * rate, rel=2e-3, abs=1e-6)


def test_the_cap_limits_the_force(client):
    ball, scene = load("ball", (0, 0, 0.1)), nh.Scene()
    contact = scene.add(nh.Ball(ball, radius=0.1, friction=nh.LinearSlip(1e3, friction=0.2)))
    p.resetBaseVelocity(ball, (1.2, 1.6, 0))
    scene.step(24)
    assert contact.state == "sliding"
    assert contact.force == pytest.approx(G * np.array([-0.12, -0.16, 1]), abs=1e-6)
    scene.step(240)
    assert velocity(ball) == pytest.approx(5 / 7 * np.array([1.2, 1.6, 0]), abs=1e-8)


def test_a_skates_side_slip_decays_at_stiffness_over_momentum(client):
    body, scene = rigid_body(2, (0.1, 0.1, 0.2), (0, 0, 0)), nh.Scene()
    blade = nh.Skate(body, point=(0, 0, 0), direction=(1, 0, 0), friction=nh.LinearSlip(20))
    scene.add(nh.Planar(body), blade)
    p.resetBaseVelocity(body, (5, 1e-3, 0))
    scene.step(240)
    assert velocity(body)[1] == pytest.approx(1e-3 * np.exp(-20 / (2 * 5)), rel=1e-6)


@pytest.mark.parametrize("torque", [300, 1e4])
def test_velocity_motors_hold_their_speed_on_soft_tyres(client, torque):
    scene = nh.Scene()
    body = car(scene, 0)
    p.resetBaseVelocity(body, (25, 0, 0), (0, 0, 0))
    for wheel in range(4):
        p.resetJointState(body, wheel, 0, 25 / RADIUS)
    p.setJointMotorControlArray(
        body, (0, 1), p.VELOCITY_CONTROL, targetVelocities=[26 / RADIUS] * 2, forces=[torque] * 2
    )
    scene.step(240)
    for _ in range(24):
        scene.step()
        assert RADIUS * p.getJointState(body, 0)[1] == pytest.approx(26, abs=1e-6)
    assert velocity(body) == pytest.approx((26, 0, 0), abs=0.02)
