"""A tyre on a test rig, which imposes its slip, gives its law's steady force."""

import math

import numpy as np
import pybullet as p
import pytest
from tyres.driving import LAWS, road, world
from worlds import G

import nhcontact as nh

RADIUS, LOAD, SPEED = 0.31, 4000.0, 12.0
CARRIAGE, SLIDE, AXLE = range(3)
# Slip ratios and angles: below the peak, near it, beyond it, and locked
SLIPS = [(0.02, 0.01), (-0.1, 0.0), (0.0, -0.15), (0.4, 0.3), (-0.8, 0.1), (-1.0, -0.05)]


def rig(yaw, axle_sign):
    """A carriage along x, a vertical slide, and a wheel that is turned by `yaw`."""
    masses = [10.0, LOAD / G - 20.0, 20.0]
    shape = p.createCollisionShape(p.GEOM_SPHERE, radius=0.2)
    level, turned = (0, 0, 0, 1), p.getQuaternionFromEuler((0, 0, yaw))
    body = p.createMultiBody(
        0,
        basePosition=(0, 0, RADIUS),
        linkMasses=masses,
        linkCollisionShapeIndices=[shape] * 3,
        linkVisualShapeIndices=[-1] * 3,
        linkPositions=[(0, 0, 0)] * 3,
        linkOrientations=[level, level, turned],
        linkInertialFramePositions=[(0, 0, 0)] * 3,
        linkInertialFrameOrientations=[level] * 3,
        linkParentIndices=[0, 1, 2],
        linkJointTypes=[p.JOINT_PRISMATIC, p.JOINT_PRISMATIC, p.JOINT_REVOLUTE],
        linkJointAxis=[(1, 0, 0), (0, 0, 1), (0, axle_sign, 0)],
    )
    p.setJointMotorControl2(body, SLIDE, p.VELOCITY_CONTROL, force=0)
    return body


@pytest.mark.parametrize(
    ("direction", "axle_sign", "way"), [(1, 1, "plain"), (-1, 1, "installed"), (1, -1, "installed")]
)
@pytest.mark.parametrize("name", LAWS)
def test_the_force_is_the_laws_at_any_slip(name, direction, axle_sign, way):
    law = LAWS[name](LOAD, RADIUS)
    for ratio, angle in SLIPS:
        with world(way) as scene:
            road()
            body = rig(-direction * angle, axle_sign)
            contact = scene.add(nh.Disc(body, AXLE, radius=RADIUS, axis=(0, 1, 0), friction=law))
            forward = direction * SPEED * math.cos(angle)
            spin = axle_sign * (forward + ratio * abs(forward)) / RADIUS
            for joint, speed in ((CARRIAGE, direction * SPEED), (AXLE, spin)):
                p.resetJointState(body, joint, 0, speed)
                p.setJointMotorControl2(
                    body, joint, p.VELOCITY_CONTROL, targetVelocity=speed, force=1e5
                )
            scene.step(120)
            assert contact.load == pytest.approx(LOAD, rel=1e-4)
            assert contact.slip_angle == pytest.approx(angle, abs=1e-4)
            # A file's tyre rolls on its effective radius.
            assert contact.slip_ratio == pytest.approx(ratio, abs=0.05 if name == "file" else 1e-4)
            wanted = law.forces(contact.slip_ratio, contact.slip_angle, LOAD, speed=forward)
            turn = np.exp(1j * direction * angle)
            found = complex(*contact.force[:2]) * turn
            # A locked tread does not roll, so it lacks the offsets that a file's curves have.
            offsets = 2e-4 if name == "file" and ratio == -1.0 else 0.0
            assert abs(found - complex(wanted.fx, wanted.fy)) < (1e-4 + offsets) * LOAD
