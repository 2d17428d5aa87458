"""Bullet rounds a turned static body's orientation anew in each step. That is no move."""

import pybullet as p
import pytest
from worlds import load, velocity

import nhcontact as nh

RESTLESS = (0.0, 0.0, -0.08568189405555206, 0.9963225446766991)


def speeds_on(orientation, ground):
    p.resetSimulation()
    p.setGravity(0, 0, -9.81)
    slab = p.createCollisionShape(p.GEOM_BOX, halfExtents=(5, 5, 0.5))
    floor = p.createMultiBody(0, slab, -1, (0, 0, -0.5), orientation)
    cart, speeds, poses = load("diff_drive", (0, 0, 0.1)), [], set()
    with nh.Scene() as scene:
        scene.add_wheels(cart, ground=ground(floor), friction=0.5)
        p.setJointMotorControlArray(
            cart, (0, 1), p.VELOCITY_CONTROL, targetVelocities=(8, 5), forces=(0.4, 0.4)
        )
        for _ in range(120):
            scene.step()
            speeds.append(velocity(cart)[0])
            poses.add(p.getBasePositionAndOrientation(floor))
    return speeds, len(poses)


@pytest.mark.parametrize("ground", [nh.World, lambda floor: floor], ids=["world", "top"])
def test_a_cart_drives_on_a_turned_slab_as_on_a_straight_one(client, ground):
    (turned, poses), (straight, _) = (speeds_on(x, ground) for x in (RESTLESS, (0, 0, 0, 1)))
    assert poses > 1
    assert turned == pytest.approx(straight, abs=1e-8)
