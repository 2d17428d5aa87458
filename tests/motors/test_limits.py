"""Joints stop at the ends of their travel, and speeds at a top that the program has set."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import ROTOR, SLIDERS, near
from worlds import DT, G, position, velocity


def limited_rotor(source):
    if source == "urdf":
        return m.rotors(kind="revolute", extra=m.limit(-0.2, 0.3))
    rotor = m.rotors(kind="revolute", extra=m.limit(-2, 2))
    m.run(1)
    p.changeDynamics(rotor, 0, jointLowerLimit=-0.2, jointUpperLimit=0.3)
    return rotor


@pytest.mark.parametrize("source", ["urdf", "changeDynamics"])
def test_a_driven_joint_stops_at_each_limit_and_leaves_it_again(source):
    rotor = limited_rotor(source)
    for rate, end in ((5, 0.3), (-5, -0.2)):
        m.drive(rotor, rate, 0.5, [0])
        q = m.run(120, lambda: m.joints(rotor)[0, 0])
        assert (np.sign(rate) * q).max() == near(abs(end), 1e-4)
        assert m.joints(rotor)[:, 0] == near((end, 0, 0.5 * np.sign(rate)), 1e-4)


@pytest.fixture(params=["stock", "alone", "with Bullet"])
def stopped_rotor(request):
    rotor = m.rotors(exact=request.param != "stock", kind="revolute", extra=m.limit(-0.2, 0.3))
    if request.param == "with Bullet":
        m.bring_bullet_in(rotor)
    return rotor


@pytest.mark.parametrize("force", [100, 1e4, 1e5])
def test_a_strong_motor_does_not_break_through_a_stop(stopped_rotor, force):
    for rate, end in ((1, 0.3), (-1, -0.2)):
        m.drive(stopped_rotor, rate, force, [0])
        angles, rates = m.run(180, lambda: m.joints(stopped_rotor)[:2, 0])[130:].T
        assert angles == near(end, 1e-3)
        assert rates == near(0, 1e-3)


@pytest.mark.parametrize("start", [1.0, -1.0])
def test_a_joint_far_beyond_its_limit_is_not_flung_back(stopped_rotor, start):
    p.resetJointState(stopped_rotor, 0, start)
    m.run(24, before=lambda: m.twist(stopped_rotor, start))
    assert m.joints(stopped_rotor)[:2, 0] == near((start, 0), 1e-8)
    m.run(24, before=lambda: p.applyExternalTorque(stopped_rotor, 0, (0, 0, -start), p.WORLD_FRAME))
    assert m.joints(stopped_rotor)[1, 0] == near(-0.1 * start / ROTOR, 1e-8)


@pytest.mark.parametrize("exact", [False, True])
def test_a_stop_that_the_program_has_weakened_gives_way(exact):
    rotor = m.rotors(exact=exact, kind="revolute", extra=m.limit(-0.2, 0.3))
    p.changeDynamics(rotor, 0, jointLimitForce=0.5)
    m.drive(rotor, 1, 5, [0])
    m.run(240)
    assert m.joints(rotor)[1:, 0] == near((1, 0.5), 1e-6)


@pytest.mark.parametrize("exact", [False, True])
def test_a_continuous_joint_is_not_stopped_by_its_limit_tag(exact):
    rotor = m.rotors(exact=exact, extra=m.limit(-0.2, 0.3))
    p.resetJointState(rotor, 0, 0, 2)
    m.run(240)
    assert m.joints(rotor)[:2, 0] == near((2, 2), 1e-9)


def test_a_car_without_springs_comes_to_rest_on_its_stops():
    """Bullet gives a stop an impulse of 100 N s a step, so it takes some way to catch the fall."""
    car, weight = m.on_wheels(m.car(sprung=True)), 20 * G
    travel = 0.05 * (1 + weight / (4 * 100 / DT - weight))
    m.run(120)
    assert m.joints(car, SLIDERS)[0] == near(travel, 1e-5)
    assert position(car)[2] == near(0.1 - travel, 1e-5)
    assert velocity(car) == near(0, 1e-8)


def test_max_joint_velocity_caps_a_joint_only_if_the_program_sets_it():
    rotor = m.rotors()
    m.run(120, before=lambda: m.twist(rotor, 6))
    assert m.joints(rotor)[1, 0] == near(0.5 * 6 / ROTOR, 1e-8)

    p.resetJointState(rotor, 0, 0, 0)
    p.changeDynamics(rotor, -1, maxJointVelocity=7)
    rate = m.run(48, lambda: m.joints(rotor)[1, 0], lambda: m.twist(rotor, 1))
    assert rate == near(np.minimum(m.times(48) / ROTOR, 7), 1e-7)


def test_max_joint_velocity_caps_a_motor():
    cart = m.cart()
    p.changeDynamics(cart, -1, maxJointVelocity=3)
    m.drive(cart, 10, 0.5)
    assert m.run(120, lambda: m.joints(cart, (0, 1))[1]).max() == near(3, 1e-7)
    assert velocity(cart)[0] == near(0.3, 1e-7)
