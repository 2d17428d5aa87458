"""Scenes on several clients, and on a BulletClient."""

import numpy as np
import pybullet as p
import pytest
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh
from interop import rigs
from interop.rigs import RADIUS, G, both_laws, close_to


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
