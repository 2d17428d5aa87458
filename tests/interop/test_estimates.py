"""Without a record, springs, landings and stops still move as Bullet's own laws say."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import DT, WHEELS, G, both_laws, close_to
from motors import machines as m
from motors.machines import AXLES, SLIDERS

from nhcontact.bullet.stock import p as stock


def sprung_car(scene, height=0.0, **options):
    car = m.car(sprung=True)
    p.resetBasePositionAndOrientation(car, (0, 0, m.RADIUS + height), rigs.UPRIGHT)
    scene.add_wheels(car, **options)
    return car


def give_springs(car, target, position_gain, velocity_gain):
    for slider in SLIDERS:
        gains = {"positionGain": position_gain, "velocityGain": velocity_gain}
        p.setJointMotorControl2(car, slider, p.POSITION_CONTROL, target, force=1000, **gains)


@both_laws
@pytest.mark.parametrize("rate", [60, 240])
def test_soft_position_motors_do_not_sag_under_the_contacts(scene, friction, rate):
    p.setTimeStep(1 / rate)
    car = sprung_car(scene, friction=friction)
    give_springs(car, 0, 0.01, 0.1)
    assert rigs.record(scene.step, 40, lambda: rigs.angles(car, SLIDERS)) == close_to(0, 1e-6)
    assert rigs.torques(car, SLIDERS).sum() == close_to(-20 * G, 1e-3)


def test_a_weakly_damped_spring_rings_down_at_its_velocity_gain(scene):
    car = sprung_car(scene)
    give_springs(car, 0.002, 0.05, 0.02)
    swings = np.abs(rigs.record(scene.step, 150, lambda: rigs.angles(car, [0])) - 0.002)
    assert swings[120:].max() / swings[20:50].max() == pytest.approx(0.98**50, rel=0.1)


def test_a_soft_velocity_motor_keeps_its_law_while_its_wheel_spins(scene):
    cart = rigs.add_cart(scene, 0.2)
    for wheel in WHEELS:
        p.setJointMotorControl2(cart, wheel, p.VELOCITY_CONTROL, 0, 20, 10, velocityGain=0.1)
    rates = rigs.record(scene.step, 40, lambda: rigs.rates(cart)[0])
    assert scene.contacts[0].state == "sliding"
    assert rates == close_to(20 * (1 - 0.9 ** np.arange(1, 41)), 0.05)


@pytest.mark.parametrize("height", [0.02, 0.5])
def test_strong_motors_hold_their_sliders_through_a_landing(scene, height):
    car = sprung_car(scene, height)
    m.drive(car, 0, 1e6, SLIDERS)
    scene.step(90)
    assert rigs.position(car)[2] == close_to(m.RADIUS, 1e-6)
    assert rigs.angles(car, SLIDERS) == close_to(0, 1e-6)


def test_weak_motors_give_way_by_the_work_of_the_fall(scene):
    car, force = sprung_car(scene, 0.1), 200
    m.drive(car, 0, force, SLIDERS)
    m.drive(car, 0, 1, AXLES)
    scene.step(72)
    travel, one_step = 20 * G * 0.1 / (4 * force - 20 * G), np.sqrt(2 * G * 0.1) * DT
    assert rigs.angles(car, SLIDERS) == close_to(travel, 1.5 * one_step)


@pytest.mark.parametrize(("rate", "torque"), [(10, 1), (-6, 0.2), (10, 10)])
def test_a_wheel_rests_on_a_limit_that_was_set_late(scene, rate, torque):
    cart = rigs.add_cart(scene, 1.0)
    scene.step()
    for wheel in WHEELS:
        p.changeDynamics(cart, wheel, jointLowerLimit=-1, jointUpperLimit=1, jointLimitForce=1000)
    rigs.drive(cart, rate, rate, torque)
    scene.step(200)
    assert rigs.record(scene.step, 24, lambda: rigs.velocity(cart)) == close_to(0, 1e-5)
    assert rigs.angles(cart) == close_to(np.sign(rate), 1e-4)


def test_constraint_ids_may_have_wrapped_round(scene, monkeypatch):
    def path():
        cart = rigs.add_cart(scene, 1.0)
        rigs.drive(cart, 4, 6)
        scene.step(24)
        found = rigs.state(cart)
        p.removeBody(cart)
        return found

    def shifted(function):
        return lambda number, *rest: function(number + 2**31, *rest)

    expected, create = path(), p.createConstraint
    monkeypatch.setattr(stock, "createConstraint", lambda *given: create(*given) - 2**31)
    for name in ("changeConstraint", "getConstraintState", "removeConstraint"):
        monkeypatch.setattr(stock, name, shifted(getattr(p, name)))
    assert path() == close_to(expected, 1e-9)
    assert p.getNumConstraints() == 0
