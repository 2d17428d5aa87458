"""Contacts follow the friction that the program gives pybullet."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import AXLES, FLOOR, RADIUS, near
from worlds import G, load, spin, velocity

import nhcontact as nh


def ball(speed=0, turning=(0, 0, 0), friction="pybullet", **surface):
    body = load("ball", (0, 0, RADIUS))
    p.changeDynamics(body, -1, **surface)
    p.resetBaseVelocity(body, (speed, 0, 0), turning)
    return body, nh.Scene().add(nh.Ball(body, radius=RADIUS, friction=friction))


def test_a_skid_follows_each_change_of_the_wheels_and_of_the_floor():
    car = m.on_wheels(m.car())
    m.drive(car, 0, 100, AXLES)
    p.resetBaseVelocity(car, (5, 0, 0))
    for wheels, floor in ((0.5, 1), (0.2, 1), (0.2, 3), (0, 3), (0.4, 0.5)):
        p.changeDynamics(FLOOR, -1, lateralFriction=floor)
        for axle in AXLES:
            p.changeDynamics(car, axle, lateralFriction=wheels)
        start = velocity(car)[0]
        m.run(24)
        assert start - velocity(car)[0] == near(0.1 * wheels * floor * G, 1e-6)


@pytest.mark.parametrize(("friction", "later"), [("pybullet", 0.3 * 0.5), (0.3, 0.3)])
def test_a_contact_declared_by_hand_follows_pybullet_only_if_it_is_told_to(friction, later):
    body, contact = ball(4, friction=friction, lateralFriction=0.3)
    m.run(24)
    p.changeDynamics(FLOOR, -1, lateralFriction=0.5)
    m.run(24)
    assert velocity(body)[0] == near(4 - 0.1 * G * (0.3 + later), 1e-9)
    assert contact.friction == nh.Coulomb(later)


def test_a_restitution_that_is_set_later_acts_without_a_warning():
    body, contact = ball()
    p.changeDynamics(FLOOR, -1, restitution=0.8)
    p.changeDynamics(body, -1, restitution=0.5)
    p.resetBaseVelocity(body, (0, 0, -1))
    m.run(1)
    assert contact.friction.restitution == near(0.4, 1e-12)
    assert velocity(body)[2] == near(0.4 - G / 240, 1e-8)


@pytest.mark.parametrize("bounce", [None, 0.8])
def test_a_floor_in_maximal_coordinates_has_the_restitution_that_it_was_given(bounce):
    p.removeBody(FLOOR)
    floor = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE), useMaximalCoordinates=True)
    if bounce:
        p.changeDynamics(floor, -1, restitution=bounce)
    _, contact = ball(restitution=0.5)
    assert contact.friction.restitution == near(0.5 * (bounce or 0), 1e-12)


def test_rolling_friction_is_a_moment_arm_times_the_other_surfaces_friction():
    p.changeDynamics(FLOOR, -1, lateralFriction=0.8)
    body, _ = ball(1, (0, 1 / RADIUS, 0), lateralFriction=1, rollingFriction=0.005)
    m.run(120)
    assert velocity(body)[0] == near(1 - 0.5 * 0.8 * 0.005 * G / (1.4 * RADIUS), 1e-8)


def test_spinning_friction_stops_a_spin_at_a_constant_rate():
    body, _ = ball(0, (0, 0, 5), lateralFriction=1, spinningFriction=0.004)
    rate = m.run(180, lambda: spin(body)[2])
    assert rate == near(np.maximum(5 - 0.004 * G / (0.4 * RADIUS**2) * m.times(180), 0), 1e-6)


def test_rolling_friction_slows_a_car_as_in_stock_with_true_cylinders():
    def loss(exact):
        m.new_world()
        car = m.car(flags=p.URDF_USE_IMPLICIT_CYLINDER)
        p.changeDynamics(car, -1, linearDamping=0, angularDamping=0)
        p.resetBaseVelocity(car, (1, 0, 0))
        for axle in AXLES:
            p.changeDynamics(car, axle, rollingFriction=0.003)
            p.resetJointState(car, axle, 0, 1 / RADIUS)
        if exact:
            m.on_wheels(car)
        m.run(240)
        return 1 - velocity(car)[0]

    ours = loss(True)
    assert ours == near(0.003 * 26 * G / RADIUS / (26 + 4 * 0.005 / RADIUS**2), 1e-7)
    assert ours == pytest.approx(loss(False), rel=0.05)


@pytest.mark.parametrize(("axis", "share"), [(0, 0.8), (1, 0.25)])
def test_anisotropic_friction_scales_the_grip_along_and_across_a_wheel(axis, share):
    car = m.on_wheels(m.car())
    m.drive(car, 0, 100, AXLES)
    for axle in AXLES:
        p.changeDynamics(car, axle, anisotropicFriction=(0.8, 0.25, 0.8))
    p.resetBaseVelocity(car, 3 * np.eye(3)[axis])
    m.run(48)
    assert velocity(car) == near((3 - 0.2 * share * G) * np.eye(3)[axis], 1e-6)


@pytest.mark.parametrize(
    "setting",
    [
        {"anisotropicFriction": (1, 1, 0.2)},
        {"contactStiffness": 1e4, "contactDamping": 100},
        {"collisionMargin": 0.01},
    ],
    ids=lambda setting: next(iter(setting)),
)
def test_a_setting_that_does_not_act_is_named_once(setting):
    cart = m.cart()
    link = (
        (FLOOR, -1) if "collisionMargin" in setting else (cart, 0)
    )  # Bullet gives that to a base.
    p.changeDynamics(*link, **setting)
    with pytest.warns(nh.NhcontactWarning, match=next(iter(setting))) as caught:
        m.run(3)
        p.changeDynamics(cart, 1, **setting)
        m.run(3)
    assert len(caught) == 1


def test_a_cart_with_global_velocities_keeps_its_energy():
    flags = p.URDF_USE_INERTIA_FROM_FILE | p.URDF_GLOBAL_VELOCITIES_MB
    cart, scene = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1), flags=flags), nh.Scene()
    m.drive(cart, 0, 0)
    p.resetBaseVelocity(cart, (1, 0, 0), (0, 0, 1))
    scene.add_wheels(cart, friction=None)
    energy = scene.energy()
    scene.step(720)
    assert scene.energy() == pytest.approx(energy, rel=1e-9)
