"""Motors on a four-wheeler at the limit of its grip."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import DT, G, close_to

import nhcontact as nh

WHEELS, RADIUS, MASS, WHEEL_INERTIA = range(4), 0.1, 24.0, 0.005
HALF_BASE, HALF_TRACK = 0.2, 0.25
LOAD = MASS * G / 4


def add_four_wheeler(scene, friction, speed=0.0):
    places = [(x, y, 0) for x in (HALF_BASE, -HALF_BASE) for y in (HALF_TRACK, -HALF_TRACK)]
    links = [(1.0, -1, place, (0, 0, 0), -1, p.JOINT_REVOLUTE, (0, 1, 0)) for place in places]
    robot = rigs.chain(MASS - 4, rigs.box_shape(0.6, 0.3, 0.05), (0, 0, RADIUS), links)
    p.resetBaseVelocity(robot, (speed, 0, 0), (0, 0, 0))
    for wheel in WHEELS:
        p.changeDynamics(robot, wheel, localInertiaDiagonal=(0.003, WHEEL_INERTIA, 0.003))
        p.resetJointState(robot, wheel, 0, speed / RADIUS)
    scene.add(
        *(nh.Disc(robot, k, radius=RADIUS, axis=(0, 1, 0), friction=friction) for k in WHEELS)
    )
    return robot


@pytest.mark.parametrize("speed", [0.0, 5.0])
@pytest.mark.parametrize("friction", [0.02, 0.1])
def test_torque_control_acts_in_full_and_friction_stays_in_its_cone(scene, friction, speed):
    robot = add_four_wheeler(scene, friction, speed)
    rigs.release(robot, WHEELS)

    def momenta():
        linear = MASS * rigs.velocity(robot)[0]
        return np.array([linear, RADIUS * linear + WHEEL_INERTIA * rigs.rates(robot, WHEELS).sum()])

    for torque in np.random.default_rng(0).uniform(-2, 2, 120) * friction * LOAD * RADIUS:
        before = momenta()
        p.setJointMotorControlArray(robot, WHEELS, p.TORQUE_CONTROL, forces=[torque] * 4)
        scene.step()
        traction, total = (momenta() - before) / DT
        assert total == close_to(4 * torque, 1e-6)
        assert abs(traction) < 4 * friction * LOAD * (1 + 1e-5)


@pytest.mark.parametrize("friction", [0.05, 0.8])
@pytest.mark.parametrize(("margin", "turns"), [(0.95, False), (1.05, True)])
def test_velocity_motors_skid_steer_once_they_outdo_the_scrub(scene, friction, margin, turns):
    robot = add_four_wheeler(scene, friction)
    scrub = friction * LOAD * RADIUS * HALF_BASE / np.hypot(HALF_BASE, HALF_TRACK)
    p.setJointMotorControlArray(
        robot, WHEELS, p.VELOCITY_CONTROL, targetVelocities=(-2, 2) * 2, forces=[margin * scrub] * 4
    )
    scene.step(240)
    assert rigs.spin(robot)[2] > 0.05 if turns else rigs.spin(robot) == close_to(0, 1e-6)


def test_each_wheels_force_stays_in_its_cone_while_the_commands_jump(scene):
    robot, random = add_four_wheeler(scene, 0.6), np.random.default_rng(0)
    for _ in range(12):
        speeds = random.uniform(-8, 8, 4)
        p.setJointMotorControlArray(
            robot, WHEELS, p.VELOCITY_CONTROL, targetVelocities=speeds, forces=[20] * 4
        )
        forces = rigs.record(scene.step, 20, lambda: [each.force for each in scene.contacts])
        assert (np.linalg.norm(forces[..., :2], axis=-1) - 0.6 * forces[..., 2]).max() < 1e-6


def test_brakes_under_a_heavy_parcel_are_no_locked_motion(scene):
    robot = add_four_wheeler(scene, None)
    parcel = rigs.box(20, (0.2, 0.2, 0.2), (0.1, 0.03, 0.4))
    scene.step(240)  # A warning would be an error.
    assert rigs.normal_force(parcel, robot) == pytest.approx(20 * G, rel=1e-2)


def test_a_strong_motor_keeps_its_wheel_on_command_through_a_landing(scene):
    robot = add_four_wheeler(scene, 0.8)
    p.setJointMotorControlArray(
        robot, WHEELS, p.VELOCITY_CONTROL, targetVelocities=[5] * 4, forces=[100] * 4
    )
    scene.step(60)
    # A hop whose landing needs less torque than the start did. The tumble keeps the motors busy.
    p.resetBaseVelocity(robot, (0.2, 0, 0.06), (0.001, 0, 0.01))
    states = rigs.record(
        scene.step, 30, lambda: [*rigs.rates(robot, WHEELS), scene.contacts[0].gap]
    )
    assert states[:, 4].max() > 1.5e-4
    assert states[:, :4] == close_to(5, 1e-3)


@pytest.mark.parametrize("heading", [0.0, 0.6])
@pytest.mark.parametrize("slope", [0.1, 0.3])
def test_brakes_hold_on_a_slope_that_static_friction_barely_allows(scene, slope, heading):
    downhill = G * np.sin(slope) * np.array([np.cos(heading), np.sin(heading)])
    p.setGravity(*downhill, -G * np.cos(slope))
    static = 1.05 * np.tan(slope)
    robot = add_four_wheeler(scene, nh.Coulomb(static, 0.75 * static))
    scene.step(480)
    assert rigs.position(robot) == close_to((0, 0, RADIUS), 1e-6)


def test_a_tyre_without_a_cap_does_not_fling_its_wheel_as_it_lifts(scene):
    robot = add_four_wheeler(scene, nh.LinearSlip(1e4))
    p.setJointMotorControlArray(
        robot, WHEELS, p.VELOCITY_CONTROL, targetVelocities=[10] * 4, forces=[20] * 4
    )
    rates = rigs.record(scene.step, 120, lambda: rigs.rates(robot, WHEELS))
    assert rates.max() < 11
    assert rates[-1] == close_to(10, 1e-6)
