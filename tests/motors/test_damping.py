"""Damping acts inside the integrator."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import CART_INERTIA, RADIUS, ROTOR, near
from worlds import rigid_body, spin, velocity

import nhcontact as nh


@pytest.mark.parametrize("source", ["urdf", "changeDynamics"])
def test_joint_damping_is_an_exact_exponential(source):
    rotor = m.rotors(extra='<dynamics damping="0.05"/>' if source == "urdf" else "")
    if source == "changeDynamics":
        m.run(1)
        p.changeDynamics(rotor, 0, jointDamping=0.05)
    p.resetJointState(rotor, 0, 0, 4)
    rate = m.run(240, lambda: m.joints(rotor)[1, 0])
    assert rate == near(4 * np.exp(-0.05 / ROTOR * m.times(240)), 1e-9)


def test_damping_that_stock_cannot_bear_settles_at_the_exact_speed():
    def rates(exact):
        m.new_world()
        rotor = m.rotors(exact=exact, inertia=1e-4)
        p.changeDynamics(rotor, 0, jointDamping=1)
        return m.run(48, lambda: m.joints(rotor)[1, 0], lambda: m.twist(rotor, 2))

    assert np.abs(rates(False)).max() > 50
    ours = rates(True)
    assert ours.max() <= 2 + 1e-9
    assert ours[24:] == near(2, 1e-8)


def test_stiff_damping_on_light_wheels_slows_the_whole_cart_exactly():
    cart = m.cart()
    m.drive(cart, 2, 1)
    m.run(48)
    m.drive(cart, 0, 0)
    for wheel in (0, 1):
        p.changeDynamics(cart, wheel, jointDamping=0.3)
    speed = m.run(48, lambda: velocity(cart)[0])
    assert speed == near(0.2 * np.exp(-0.6 / RADIUS**2 / CART_INERTIA * m.times(48)), 1e-7)


@pytest.mark.parametrize(("name", "read"), [("linearDamping", velocity), ("angularDamping", spin)])
@pytest.mark.parametrize("is_set_first", [False, True])
def test_a_bodys_damping_follows_bullets_law_if_the_program_sets_it(name, read, is_set_first):
    """With v' = -k (1 + v) v, the quantity v / (1 + v) decays exponentially."""
    p.setGravity(0, 0, 0)
    body, scene = rigid_body(2, (0.1, 0.1, 0.1), (0, 0, 1)), nh.Scene()
    actions = [lambda: scene.include(body), lambda: p.changeDynamics(body, -1, **{name: 0.5})]
    for action in actions[:: -1 if is_set_first else 1]:
        action()
    p.resetBaseVelocity(body, (3, 0, 0), (3, 0, 0))
    rate = m.run(240, lambda: read(body)[0])
    assert rate / (1 + rate) == near(0.75 * np.exp(-0.5 * m.times(240)), 1e-9)
    assert (spin if read is velocity else velocity)(body)[0] == near(3, 1e-12)
