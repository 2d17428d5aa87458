"""The motors of a robot that touches something."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import CART_INERTIA, RADIUS, near
from worlds import G, position, velocity

import nhcontact as nh

NOSE = 0.3  # of the cart


def test_a_cart_meets_a_wall_and_leaves_it_without_bullets_step(bullet_steps):
    cart = m.cart()
    m.block(0, NOSE + 0.2)
    m.drive(cart, 5, 0.4)
    start = position(cart)
    m.run(240)
    assert position(cart) - start == near((0.2, 0, 0), 1e-3)

    m.drive(cart, -100, 0.2)
    speed = m.run(120, lambda: velocity(cart)[0])
    assert speed == near(-0.4 / RADIUS / CART_INERTIA * m.times(120), 1e-5)
    assert not bullet_steps


@pytest.mark.parametrize(("rates", "force"), [((100, 100), 0.2), ((5, 5), 0.4), ((6, 5), 1)])
def test_a_feather_in_the_way_leaves_no_jolt(rates, force):
    def motion(has_feather):
        m.new_world()
        cart = m.cart()
        feather = m.block(1e-6, NOSE + 0.05) if has_feather else None
        m.drive(cart, rates, force)
        speeds = [m.run(120, lambda: velocity(cart))]
        if has_feather:
            assert position(feather)[0] > NOSE + 0.22
            p.resetBasePositionAndOrientation(feather, (5, 5, 0.15), (0, 0, 0, 1))
        return np.vstack([*speeds, m.run(24, lambda: velocity(cart))])

    assert motion(True) == near(motion(False), 1e-5)


@pytest.mark.parametrize("friction", [1.0, 0.2])
def test_a_cart_pushes_a_wall_with_its_torque_or_with_its_grip(friction):
    cart, wall = m.cart(friction), m.block(0, NOSE + 0.01, friction=0)
    m.drive(cart, 3, 0.4)
    m.run(240)
    push = sum(point[9] for point in p.getContactPoints(cart, wall))
    wheels = nh.scene_of().contacts[:2]
    load = sum(wheel.force[2] for wheel in wheels)
    assert push == pytest.approx(min(2 * 0.4 / RADIUS, friction * load), rel=1e-3)
    assert sum(wheel.force[0] for wheel in wheels) == pytest.approx(push, rel=1e-3)
    assert m.joints(cart, (0, 1))[2].sum() == pytest.approx(push * RADIUS, rel=1e-3)
    assert velocity(cart) == near(0, 1e-4)


def test_a_cart_pushes_a_crate_with_the_crates_friction():
    cart, crate = m.cart(), m.block(2, NOSE + 0.01, friction=0.3)
    p.changeDynamics(cart, -1, lateralFriction=0)  # or it would carry a part of the crate
    m.drive(cart, 3, 1)
    m.run(240)
    torque = m.run(120, lambda: m.joints(cart, (0, 1))[2].sum())
    assert torque.mean() == pytest.approx(0.3 * 2 * G * RADIUS, rel=1e-3)
    assert velocity(cart)[0] == near(0.3, 1e-8)
    assert velocity(crate)[0] == near(0.3, 1e-4)
    assert np.ptp(torque) < 0.01
