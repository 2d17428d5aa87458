"""A gear holds v1 + ratio * v2 at zero, or at the rate of its auxiliary joint."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import AXLES, RADIUS, ROTOR, near
from worlds import G, position, release_motors, velocity

# first, second, ratio and auxiliary joint, as pybullet's own programs tie this model
DIFFERENTIALS = [(9, 11, 1, -1), (10, 13, -1, -1), (9, 13, -1, -1), (16, 18, 1, -1)]
DIFFERENTIALS += [(16, 19, -1, -1), (17, 19, -1, -1), (1, 18, -1, 15), (3, 19, -1, 15)]


@pytest.mark.parametrize("ratio", [-1, 2, -0.25])
def test_a_gear_adds_the_inertia_of_its_other_joint(ratio):
    pair = m.rotors(2)
    m.gear(pair, 0, 1, ratio)
    m.run(48, before=lambda: m.twist(pair, 0.1))
    rate = 0.2 * 0.1 / (ROTOR * (1 + ratio**-2))
    assert m.joints(pair, (0, 1))[1] == near((rate, -rate / ratio), 1e-9)


def test_a_gear_slips_at_its_force():
    pair = m.rotors(2)
    m.gear(pair, 0, 1, -1, force=0.02)
    m.run(48, before=lambda: m.twist(pair, 0.1))
    assert m.joints(pair, (0, 1))[1] == near(0.2 * np.array([0.08, 0.02]) / ROTOR, 1e-9)


@pytest.mark.parametrize("exact", [False, True])
def test_erp_draws_a_gear_to_its_relative_position(exact):
    pair = m.rotors(2, exact)
    m.gear(pair, 0, 1, -1, erp=0.5, relativePositionTarget=0.4)
    m.run(240)
    assert m.joints(pair, (0, 1))[0] == near((0.2, -0.2), 1e-6)


def test_an_auxiliary_joint_sets_the_difference_as_in_stock():
    def rates(exact):
        m.new_world()
        three = m.rotors(3, exact)
        m.gear(three, 0, 1, -1, gearAuxLink=2)
        m.drive(three, (1, 3), 10, (1, 2))
        m.run(24)
        return m.joints(three, (0, 1, 2))[1]

    assert rates(True) == near(rates(False), 1e-6)


@pytest.mark.parametrize("mass", [None, 5])
def test_one_motor_drives_four_geared_wheels(mass):
    car = m.on_wheels(m.car())
    for axle in AXLES[1:]:
        m.gear(car, AXLES[0], axle, -1)
    if mass:
        m.block(mass, 0.52, friction=0.3)
        p.changeDynamics(car, -1, lateralFriction=0)  # or it would carry a part of the crate
    m.drive(car, 3, 5, AXLES[:1])
    m.run(240)
    _, rates, torques = m.run(60, lambda: m.joints(car, AXLES)).mean(axis=0)
    assert rates == near(3, 1e-6)
    assert velocity(car)[0] == near(3 * RADIUS, 1e-6)
    assert torques[0] == near(0.3 * (mass or 0) * G * RADIUS, 1e-3)


@pytest.mark.parametrize("pushes", [False, True])
def test_the_racecar_with_differentials_drives_as_in_stock(pushes):
    def outcome(exact):
        m.new_world()
        p.setPhysicsEngineParameter(numSolverIterations=50 if exact else 2000)  # or gears slip
        flags = p.URDF_USE_IMPLICIT_CYLINDER
        car = p.loadURDF("racecar/racecar_differential.urdf", (0, 0, 0.05), flags=flags)
        release_motors(car)
        p.changeDynamics(car, -1, linearDamping=0, angularDamping=0)
        for first, second, ratio, auxiliary in DIFFERENTIALS:
            m.gear(car, first, second, ratio, 10000, gearAuxLink=auxiliary)
        p.setJointMotorControlArray(car, (0, 2), p.POSITION_CONTROL, (0, 0))
        if pushes:
            m.block(0.5, 0.6, friction=0.2)
        if exact:
            m.on_wheels(car)
        m.run(48)
        m.drive(car, 10, 20, (8, 15))
        m.run(240)
        return position(car)[0], velocity(car)[0]

    (our_x, our_speed), (their_x, _) = outcome(True), outcome(False)
    assert our_speed == near(10 * 0.05, 1e-3)
    assert our_x == near(their_x, 0.003)
