"""Small scenes for the tests of systems and rollouts."""

from contextlib import contextmanager

import numpy as np
import pybullet as p
import pybullet_data
import pytest

import nhcontact as nh

G = 9.81


def load(name, position, euler=(0, 0, 0), **options):
    orientation = p.getQuaternionFromEuler(euler)
    flags = p.URDF_USE_INERTIA_FROM_FILE
    return p.loadURDF(nh.urdf_path(name), position, orientation, flags=flags, **options)


def wobbling_disc(scene, y=0.0):
    disc = load("disc", (0, y, 0.3), (1.4, 0, 0))
    p.resetBaseVelocity(disc, (2, 0, 0), (0, 6, 0.3))
    return disc, scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1)))


def sleigh_body(speed, yaw_rate):
    sleigh = load("sleigh", (0, 0, 0.05))
    p.resetBaseVelocity(sleigh, (speed, 0.1 * yaw_rate, 0), (0, 0, yaw_rate))
    return sleigh


def sleigh(scene, speed, yaw_rate):
    body = sleigh_body(speed, yaw_rate)
    skate = nh.Skate(body, point=(-0.1, 0, -0.05), direction=(1, 0, 0))
    return body, scene.add(nh.Planar(body), skate)[1]


def ball(scene, position=(0, 0, 0.1), velocity=(0, 0, 0), **contact):
    body = load("ball", position)
    p.resetBaseVelocity(body, velocity)
    return body, scene.add(nh.Ball(body, radius=0.1, **contact))


def cart(scene, y=0.0, friction=None):
    body = load("diff_drive", (0, y, 0.1))
    wheels = [
        nh.Disc(body, wheel, radius=0.1, axis=(0, 1, 0), friction=friction)
        for wheel in ("left_wheel", "right_wheel")
    ]
    scene.add(*wheels, nh.Glide(body, "caster", radius=0.04))
    return body


def massless_ezyroller(scene):
    roller = load("ezyroller", (0.5, 0, 0.1))
    p.changeDynamics(roller, 0, mass=0, localInertiaDiagonal=(0, 0, 0))
    _, rear, _ = scene.add(
        nh.Planar(roller),
        nh.Skate(roller, point=(-0.5, 0, -0.1), direction=(1, 0, 0)),
        nh.Skate(roller, "steering", point=(-0.25, 0, -0.1), direction=(1, 0, 0)),
    )
    return roller, rear


def bicycle(scene, friction=None):
    body = load("bicycle", (0, 0, 0.3))
    for wheel, radius in (("rear_wheel", 0.3), ("front_wheel", 0.35)):
        scene.add(nh.Disc(body, wheel, radius=radius, axis=(0, 1, 0), friction=friction))
    return body


def moving_disc(scene, motion, **contact):
    """In one of the reference's motions."""
    body = load("disc", motion.position, globalScaling=motion.radius / 0.3)
    inertia = motion.radius**2 * np.array([0.25, 0.25, 0.5])
    p.changeDynamics(body, -1, mass=1, localInertiaDiagonal=inertia)
    p.resetBasePositionAndOrientation(body, motion.position, motion.orientation)
    p.resetBaseVelocity(body, motion.velocity, motion.angular_velocity)
    scene.add(nh.Disc(body, radius=motion.radius, axis=(0, 0, 1), **contact))
    return body


def snake(scene):
    body = load("snake", (0, 0, 0.03))
    skates = [nh.Skate(body, i, point=(-0.1, 0, -0.03), direction=(1, 0, 0)) for i in range(-1, 7)]
    scene.add(nh.Planar(body), *skates)
    return body


def husky(scene, height=0.0, **options):
    body = p.loadURDF(f"{pybullet_data.getDataPath()}/husky/husky.urdf", (0, 0, height))
    scene.add_wheels(body, **options)
    return body


def racecar(scene):
    scene.add_wheels(p.loadURDF(f"{pybullet_data.getDataPath()}/racecar/racecar.urdf"))


def ballbot(scene):
    ball, robot = load("ball", (0, 0, 0.1)), load("ballbot", (0, 0, 0.1))
    surface = nh.SphereSurface(ball, radius=0.1)
    wheels = [nh.OmniWheel(robot, j, radius=0.04, axis=(0, 0, 1), ground=surface) for j in range(3)]
    scene.add(nh.Ball(ball, radius=0.1), *wheels)
    return robot


def turntable(rate):
    table = p.createMultiBody(0)
    p.resetBaseVelocity(table, (0, 0, 0), (0, 0, rate))
    return nh.Plane(table)


def chain(joints, masses, *, base_mass=0.0, offset=(0, 0, 0), position=(0, 0, 0)):
    """Links in series, with 0.01 kg m^2 about every axis. A joint is (type, axis)."""
    count = len(joints)
    body = p.createMultiBody(
        baseMass=base_mass,
        basePosition=position,
        linkMasses=masses,
        linkCollisionShapeIndices=[-1] * count,
        linkVisualShapeIndices=[-1] * count,
        linkPositions=[offset] * count,
        linkOrientations=[(0, 0, 0, 1)] * count,
        linkInertialFramePositions=[offset] * count,
        linkInertialFrameOrientations=[(0, 0, 0, 1)] * count,
        linkParentIndices=list(range(count)),
        linkJointTypes=[kind for kind, _ in joints],
        linkJointAxis=[axis for _, axis in joints],
    )
    for link in range(-1 if base_mass else 0, count):
        p.changeDynamics(body, link, localInertiaDiagonal=(0.01, 0.01, 0.01))
    release_motors(body)
    return body


def slider(scene, mass=1.0):
    body = chain([(p.JOINT_PRISMATIC, (1, 0, 0))], [mass])
    scene.include(body)
    return body


def release_motors(body):
    for joint in range(p.getNumJoints(body)):
        if p.getJointInfo(body, joint)[2] in (p.JOINT_REVOLUTE, p.JOINT_PRISMATIC):
            p.setJointMotorControl2(body, joint, p.VELOCITY_CONTROL, force=0)


def pybullet_state(body):
    joints = [p.getJointState(body, joint)[:2] for joint in range(p.getNumJoints(body))]
    return p.getBasePositionAndOrientation(body), p.getBaseVelocity(body), joints


def close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


@contextmanager
def dask_client(**size):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    # Without its dashboard, the scheduler still serves a page of metrics.
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(**size, **loopback) as cluster,
        distributed.Client(cluster) as dask,
    ):
        yield dask
