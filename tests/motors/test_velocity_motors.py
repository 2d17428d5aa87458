"""A velocity motor gives what is asked of it, up to its force and no more."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import CART_INERTIA, CART_MASS, RADIUS, ROTOR, near
from worlds import DT, G, velocity


def test_a_flywheel_speeds_up_at_the_limit_and_then_holds_its_speed():
    rotor = m.rotors()
    m.drive(rotor, 4.9, 0.5, [0])
    angle, rate, torque = m.run(96, lambda: m.joints(rotor)[:, 0]).T
    exact = np.minimum(0.5 / ROTOR * m.times(96), 4.9)
    assert rate == near(exact, 1e-9)
    assert torque == near(ROTOR * np.diff(exact, prepend=0) / DT, 1e-8)
    assert angle[-1] == near(4.9 * (0.4 - 0.5 * 4.9 * ROTOR / 0.5), 1e-6)


@pytest.mark.parametrize("friction", [1.0, 0.1, 0.0])
def test_momentum_never_shows_more_than_the_limit_nor_another_torque_than_is_reported(friction):
    """A wheel's spin and the cart's momentum add up to the motors' impulse, slip or no slip."""
    cart, random = m.cart(friction), np.random.default_rng(1)

    def impulse():
        rates = m.joints(cart, (0, 1))[1]
        return CART_MASS * RADIUS * velocity(cart)[0] + 0.0005 * rates.sum()

    for _ in range(20):
        force, start = random.uniform(0.05, 0.6), impulse()
        m.drive(cart, random.uniform(-20, 20), force)
        total, reported = m.run(7, lambda: (impulse(), m.joints(cart, (0, 1))[2].sum())).T
        true = np.diff(total, prepend=start) / DT
        assert np.abs(true).max() <= 2 * force * (1 + 1e-6)
        assert reported == near(true, 1e-6)


@pytest.mark.parametrize("force", [0.1, 1.0, 1e5])
@pytest.mark.parametrize("friction", [1.0, 0.1])
def test_a_wheel_never_passes_the_speed_that_is_asked_for(friction, force):
    cart = m.cart(friction)
    for target in (2.0, -1.0, 0.0):
        side = np.sign(target - m.joints(cart)[1, 0])
        m.drive(cart, target, force)
        rates = m.run(180, lambda: m.joints(cart, (0, 1))[1])
        assert (side * (rates - target)).max() < 1e-6
        assert rates[-1] == near(target, 1e-9)


def test_a_motor_that_holds_a_cart_on_a_slope_reports_the_load():
    cart = m.cart()
    p.setGravity(-G * np.sin(0.1), 0, -G * np.cos(0.1))
    m.drive(cart, 0, 1)
    m.run(10)
    assert m.joints(cart, (0, 1))[2] == near(0.5 * CART_MASS * G * np.sin(0.1) * RADIUS, 1e-9)


def test_a_joint_that_was_never_commanded_has_pybullets_brake():
    cart = m.cart()
    m.run(24, before=lambda: p.applyExternalForce(cart, -1, (3, 0, 0), (0, 0, 0), p.LINK_FRAME))
    assert velocity(cart) == near(0, 1e-9)
    assert m.joints(cart, (0, 1))[2] == near(-0.5 * 3 * RADIUS, 1e-9)


def test_torque_control_adds_to_a_motor_at_its_limit():
    cart = m.cart()
    m.drive(cart, 100, 0.1)
    m.run(24, before=lambda: [m.twist(cart, 0.2, wheel) for wheel in (0, 1)])
    assert velocity(cart)[0] == near(0.1 * 2 * 0.3 / RADIUS / CART_INERTIA, 1e-9)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("setting", "factor"), [({"numSubSteps": 4}, 4), ({"fixedTimeStep": DT / 2}, 2)]
)
def test_the_limit_is_the_impulse_that_bullet_gives_the_motor(setting, factor, exact):
    rotor = m.rotors(exact=exact)
    m.drive(rotor, 50, 0.1, [0])
    p.setPhysicsEngineParameter(**setting)
    m.run(10)
    _, rate, torque = m.joints(rotor)[:, 0]
    assert rate == near(10 * setting.get("fixedTimeStep", DT) * factor * 0.1 / ROTOR, 1e-9)
    if exact:
        assert torque == near(factor * 0.1, 1e-9)


@pytest.mark.parametrize("kind", ["continuous", "prismatic"])
def test_a_joint_axis_that_is_not_a_unit_vector_acts_as_in_stock(kind):
    def outcome(exact):
        m.new_world()
        rotor = m.rotors(exact=exact, kind=kind, axis="2 0 0", extra=m.limit(1, -1))
        m.drive(rotor, 0.3, 2 if kind == "prismatic" else 0.1, [0])
        log = m.run(240, lambda: m.joints(rotor)[1:, 0])
        state = p.getLinkState(rotor, 0, computeLinkVelocity=True)
        return np.concatenate([log.ravel(), state[6], state[7]])

    assert outcome(True) == near(outcome(False), 1e-6)
