"""Small bodies and scenes that several tests build."""

import numpy as np
import pybullet as p
from scipy.spatial.transform import Rotation

import nhcontact as nh

G = 9.81
DT = 1 / 240


def load(name, position=(0, 0, 0), euler=(0, 0, 0)):
    orientation = p.getQuaternionFromEuler(euler)
    return p.loadURDF(nh.urdf_path(name), position, orientation, flags=p.URDF_USE_INERTIA_FROM_FILE)


def rigid_body(mass, inertia, position, rotation=None, mass_center=(0, 0, 0)):
    """A body with no shape. `position` is that of its URDF frame."""
    body = p.createMultiBody(
        mass,
        basePosition=position,
        baseOrientation=(rotation or Rotation.identity()).as_quat(),
        baseInertialFramePosition=mass_center,
    )
    p.changeDynamics(body, -1, localInertiaDiagonal=inertia)
    return body


def release_motors(body):
    for joint in range(p.getNumJoints(body)):
        if p.getJointInfo(body, joint)[2] == p.JOINT_SPHERICAL:
            p.setJointMotorControlMultiDof(
                body, joint, p.POSITION_CONTROL, [0, 0, 0, 1], force=[0] * 3
            )
        else:
            p.setJointMotorControl2(body, joint, p.VELOCITY_CONTROL, force=0)


def position(body):
    return np.array(p.getBasePositionAndOrientation(body)[0])


def rotation(body):
    return Rotation.from_quat(p.getBasePositionAndOrientation(body)[1])


def velocity(body):
    return np.array(p.getBaseVelocity(body)[0])


def spin(body):
    return np.array(p.getBaseVelocity(body)[1])


def diff_drive(scene, friction=None, at=(0, 0, 0.1)):
    robot = load("diff_drive", at)
    contacts = scene.add(
        nh.Disc(robot, "left_wheel", radius=0.1, axis=(0, 1, 0), friction=friction),
        nh.Disc(robot, "right_wheel", radius=0.1, axis=(0, 1, 0), friction=friction),
        nh.Glide(robot, "caster", radius=0.04, friction=None if friction is None else 0),
    )
    return robot, contacts
