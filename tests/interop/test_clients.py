"""Scenes on several clients, and on a BulletClient."""

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from interop import rigs
from interop.rigs import RADIUS, G, both_laws, close_to
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh


def add_driving_cart(scene, friction, gravity):
    where = {"physicsClientId": scene.client}
    p.setGravity(0, 0, -gravity, **where)
    p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE, **where), **where)
    cart = rigs.load("diff_drive", (0, 0, RADIUS), **where)
    scene.add_wheels(cart, friction=friction)
    p.setJointMotorControlArray(
        cart, rigs.WHEELS, p.VELOCITY_CONTROL, targetVelocities=(4, 6), forces=(0.3, 0.3), **where
    )
    return cart


@both_laws
def test_clients_stepped_in_turn_do_not_meet(client, friction):
    bystander = rigs.load("ball", (0, 0, 1))
    before = rigs.inventory()
    wrapped, plain, other = BulletClient(p.DIRECT), p.connect(p.DIRECT), p.connect(p.DIRECT)
    try:
        scenes = [nh.Scene(wrapped), nh.Scene(plain), nh.Scene(other)]
        gravities = G, G, 2 * G
        carts = [add_driving_cart(s, friction, g) for s, g in zip(scenes, gravities, strict=True)]
        for _ in range(120):
            for scene in scenes:
                scene.step()
        poses = [
            p.getBasePositionAndOrientation(cart, scene.client)
            for cart, scene in zip(carts, scenes, strict=True)
        ]
        assert poses[0] == poses[1]
        for scene, cart, gravity in zip(scenes, carts, gravities, strict=True):
            assert p.getBaseVelocity(cart, scene.client)[1][2] == pytest.approx(0.5, rel=1e-3)
            load = sum(contact.force[2] for contact in scene.contacts)
            assert load == close_to(rigs.CART_MASS * gravity, 1e-6)
            scene.close()
    finally:
        wrapped.disconnect()
        p.disconnect(plain)
        p.disconnect(other)
    assert rigs.inventory() == before
    assert rigs.position(bystander)[2] == 1


def test_a_scene_needs_no_client_zero():
    first, second = p.connect(p.DIRECT), p.connect(p.DIRECT)
    p.disconnect(first)
    try:
        with nh.Scene(second) as scene:
            cart = add_driving_cart(scene, 1.0, G)
            scene.draw()
            scene.step(120)
            assert p.getBaseVelocity(cart, second)[1][2] == pytest.approx(0.5, rel=1e-3)
    finally:
        p.disconnect(second)


def test_a_scene_keeps_its_bullet_client_alive(client):
    scene = nh.Scene(BulletClient(p.DIRECT))
    cart = add_driving_cart(scene, None, G)
    scene.step(120)
    assert np.linalg.norm(p.getBaseVelocity(cart, scene.client)[0]) > 0.4
    p.disconnect(scene.client)


@pytest.mark.parametrize("ending", ["close", "remove"])
def test_an_old_scene_that_lets_go_of_a_body_leaves_it_to_the_new_one(scene, ending):
    floor = rigs.floor()
    old = nh.Scene()
    first = rigs.add_ball(old, velocity=(1, 0))
    old.step()
    scene.add(nh.Ball(first.body, radius=rigs.BALL_RADIUS))
    scene.step()
    old.close() if ending == "close" else old.remove(first)
    scene.step(24)
    assert rigs.velocity(first.body) == close_to((1, 0, 0), 1e-10)
    assert not p.getContactPoints(first.body, floor)

    scene.close()
    p.stepSimulation()
    assert p.getContactPoints(first.body, floor)


def test_another_scene_that_closes_does_not_loosen_the_solver(client):
    ends = []
    for disturbed in (False, True):
        p.resetSimulation()
        with nh.Scene() as scene:
            cart = add_driving_cart(scene, None, G)
            scene.step(10)
            if disturbed:
                with nh.Scene() as other:
                    visitor = rigs.add_cart(other, position=(0, 5, RADIUS))
                p.removeBody(visitor)
            scene.step(120)
            ends.append(rigs.state(cart))
    assert ends[1] == close_to(ends[0], 1e-12)


def test_a_soft_body_can_share_the_world_but_takes_no_contact(scene):
    p.resetSimulation(p.RESET_USE_DEFORMABLE_WORLD)
    cloth = p.loadSoftBody(f"{pybullet_data.getDataPath()}/cloth_z_up.obj", (0, 5, 3), mass=1)
    with pytest.raises(nh.UnsupportedError, match="is soft"):
        scene.add(nh.Ball(cloth, radius=0.1))
    cart = add_driving_cart(scene, None, G)
    scene.step(120)
    assert rigs.rates(cart) / (4, 6) == close_to(1, 1e-4)
