"""Wheels that scrub on a very sticky floor slide steadily, and do not hop."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from worlds import position, velocity

import nhcontact as nh

RADIUS, AXLES, KINGPINS = 0.1, (1, 2, 4, 5), (0, 3)


def heavy_wheeled_car():
    parts, tyre = [m.link("chassis", 1000, 150)], f'<sphere radius="{RADIUS}"/>'
    for side, y in (("left", 0.25), ("right", -0.25)):
        parts += [m.link(side, 1, 1e-3), m.joint("chassis", side, at=f"0.4 {y} 0")]
        for parent, name, at in ((side, "front", "0 0 0"), ("chassis", "rear", f"-0.4 {y} 0")):
            parts += [m.link(side + name, 1e4, 35, tyre)]
            parts += [m.joint(parent, side + name, at=at, axis="0 1 0")]
    return m.assemble(parts, (0, 0, RADIUS))


@pytest.mark.parametrize("recorded", [True, False], ids=["installed", "plain"])
@pytest.mark.parametrize("angle", np.linspace(0.1, 0.6, 21).round(3))
def test_a_turn_with_parallel_steering_is_steady_at_friction_10(recorded, angle):
    if not recorded:
        p.disconnect()
        nh.uninstall()
        m.new_world()
    p.changeDynamics(m.FLOOR, -1, lateralFriction=10)
    car, scene = heavy_wheeled_car(), nh.Scene()
    scene.add_wheels(car)
    m.drive(car, 1 / RADIUS, 1e5, AXLES)
    for kingpin in KINGPINS:
        p.setJointMotorControl2(car, kingpin, p.POSITION_CONTROL, angle, maxVelocity=1)
    scene.step(240)
    speeds = []
    for _ in range(60):
        scene.step()
        speeds.append(np.linalg.norm(velocity(car)))
    assert np.ptp(speeds) < 1e-3
    assert 0.7 < speeds[-1] < 1.1
    assert position(car)[2] == m.near(RADIUS, 1e-6)
