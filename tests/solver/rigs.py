"""Robots that land, skid and jam, under `nh.install()`."""

import numpy as np
import pybullet as p
from motors.machines import assemble, drive, new_world
from worlds import spin, velocity

import nhcontact as nh

WHEELS = (0, 1, 2, 3)


def world(rate=240, floor=True, **engine):
    nh.install()
    new_world(rate)
    p.setPhysicsEngineParameter(**engine)
    if not floor:
        p.removeBody(0)


def words(numbers):
    return " ".join(repr(float(x)) for x in numbers)


def tyre(radius, width=0.04):
    form = f'<geometry><cylinder radius="{radius}" length="{width}"/></geometry>'
    return f'<collision><origin rpy="{np.pi / 2} 0 0"/>{form}</collision>'


def link(name, mass, inertia, shape="", friction=1.0, centre=(0, 0, 0)):
    x, y, z = np.broadcast_to(inertia, 3)
    return (
        f'<link name="{name}"><contact><lateral_friction value="{friction}"/></contact>'
        f'<inertial><origin xyz="{words(centre)}"/><mass value="{mass}"/>'
        f'<inertia ixy="0" ixz="0" iyz="0" ixx="{x}" iyy="{y}" izz="{z}"/>'
        f"</inertial>{shape}</link>"
    )


def hinge(parent, child, at=(0, 0, 0), axis=(0, 1, 0)):
    return (
        f'<joint name="to_{child}" type="continuous"><origin xyz="{words(at)}"/>'
        f'<axis xyz="{words(axis)}"/><parent link="{parent}"/><child link="{child}"/></joint>'
    )


def build(parts, at, euler=(0, 0, 0)):
    """With free joints and no damping."""
    body = assemble(parts, at, baseOrientation=p.getQuaternionFromEuler(euler))
    p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
    return body


def wagon(friction=0.6, height=0.0, euler=(0, 0, 0), centre=(0.02, 0, 0.04), extra=(), shape=None):
    """15 kg on four wheels of radius 0.1 m, which are its first joints."""
    parts = [link("chassis", 13, (0.3, 0.4, 0.6), centre=centre)]
    for k, corner in enumerate([(0.2, 0.22), (0.2, -0.22), (-0.2, 0.22), (-0.2, -0.22)]):
        parts += [link(f"wheel{k}", 0.5, 0.005, tyre(0.1) if shape is None else shape, friction)]
        parts += [hinge("chassis", f"wheel{k}", (*corner, 0))]
    return build([*parts, *extra], (0, 0, 0.1 + height), euler)


def skid_steer(friction=0.6, extra=()):
    """A scene with the wagon on declared wheels."""
    world()
    body, scene = wagon(extra=extra, shape=""), nh.Scene()
    for wheel in WHEELS:
        scene.add(nh.Disc(body, wheel, radius=0.1, axis=(0, 1, 0), friction=friction))
    return scene, body


def steer(body, left, right, force):
    drive(body, [left, right] * 2, force, WHEELS)


def box(half, at, euler=(0, 0, 0), friction=1.0):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=half)
    body = p.createMultiBody(0, shape, -1, at, p.getQuaternionFromEuler(euler))
    p.changeDynamics(body, -1, lateralFriction=friction)
    return body


def _links(body):
    """Each link's mass, inertia, position, axes, velocity and spin, as pybullet reports them."""
    states = p.getLinkStates(body, range(p.getNumJoints(body)), 1, 1)
    base = (*p.getBasePositionAndOrientation(body), velocity(body), spin(body))
    for index, (at, turn, linear, angular) in enumerate([base, *(x[:2] + x[6:] for x in states)]):
        mass, _, inertia = p.getDynamicsInfo(body, index - 1)[:3]
        axes = np.reshape(p.getMatrixFromQuaternion(turn), (3, 3))
        yield mass, np.array(inertia), np.array(at), axes, np.array(linear), np.array(angular)


def momentum(body):
    return sum(mass * linear for mass, _, _, _, linear, _ in _links(body))


def energy(body):
    return sum(
        mass * (9.81 * at[2] + 0.5 * linear @ linear) + 0.5 * inertia @ (angular @ axes) ** 2
        for mass, inertia, at, axes, linear, angular in _links(body)
    )


def reported_force(body):
    """As in stock pybullet, the friction is that on the body with the lower id: the ground."""
    total = np.zeros(3)
    for point in p.getContactPoints(body):
        for sign, size, direction in ((1, 9, 7), (-1, 10, 11), (-1, 12, 13)):
            total += sign * point[size] * np.array(point[direction])
    return total


def counts(scene=None):
    return dict((scene or nh.scene_of()).solver_counts)
