"""Bodies and probes that the interoperability tests share."""

from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data
import pytest

import nhcontact as nh

G, DT = 9.81, 1 / 240
UPRIGHT = (0, 0, 0, 1)

# The shipped differential drive
WHEELS, RADIUS, TRACK = (0, 1), 0.1, 0.4
CART_MASS = 4.25
CART_INERTIA = CART_MASS + 2 * 0.0005 / RADIUS**2  # what a push along x has to move
NOSE = 0.3  # from the axle to the chassis's front face

# The shipped ball
BALL_RADIUS, BALL_INERTIA = 0.1, 1.4

both_laws = pytest.mark.parametrize("friction", [None, 1.0], ids=["ideal", "coulomb"])


def load(name, position, orientation=UPRIGHT, flags=0, **options):
    flags |= p.URDF_USE_INERTIA_FROM_FILE
    return p.loadURDF(nh.urdf_path(name), position, orientation, flags=flags, **options)


def load_changed(folder, name, old, new, position):
    """Load a shipped model with a piece of its text replaced."""
    shipped, path = Path(nh.urdf_path(name)), folder / "changed.urdf"
    text = shipped.read_text().replace('filename="', f'filename="{shipped.parent}/')
    path.write_text(text.replace(old, new))
    return p.loadURDF(str(path), position, flags=p.URDF_USE_INERTIA_FROM_FILE)


def floor(height=0.0, friction=1.0):
    body = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE), basePosition=(0, 0, height))
    p.changeDynamics(body, -1, lateralFriction=friction)
    return body


def steady_floor(friction=1.0, **options):
    """Boxes rest on this one. On a GEOM_PLANE they rattle, in stock pybullet too."""
    body = p.loadURDF(f"{pybullet_data.getDataPath()}/plane.urdf", **options)
    p.changeDynamics(body, -1, lateralFriction=friction)
    return body


def box(mass, size, position, friction=1.0):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=np.divide(size, 2))
    body = p.createMultiBody(mass, shape, basePosition=position)
    p.changeDynamics(body, -1, lateralFriction=friction, linearDamping=0, angularDamping=0)
    return body


def chain(base_mass, base_shape, position, links):
    """Make a body. Each link is (mass, shape, joint position, centre, parent, joint type, axis)."""
    masses, shapes, pivots, centres, parents, kinds, axes = zip(*links, strict=True)
    return p.createMultiBody(
        base_mass,
        base_shape,
        basePosition=position,
        linkMasses=masses,
        linkCollisionShapeIndices=shapes,
        linkVisualShapeIndices=[-1] * len(links),
        linkPositions=pivots,
        linkOrientations=[UPRIGHT] * len(links),
        linkInertialFramePositions=centres,
        linkInertialFrameOrientations=[UPRIGHT] * len(links),
        linkParentIndices=[parent + 1 for parent in parents],
        linkJointTypes=kinds,
        linkJointAxis=axes,
    )


def box_shape(*size):
    return p.createCollisionShape(p.GEOM_BOX, halfExtents=np.divide(size, 2))


def hinged_plate(axis, inertia=2.0):
    """A plate whose top is z = 0, on a hinge through the origin."""
    shape = p.createCollisionShape(
        p.GEOM_BOX, halfExtents=(2, 2, 0.05), collisionFramePosition=(0, 0, -0.05)
    )
    plate = chain(0, -1, (0, 0, 0), [(5, shape, (0, 0, 0), (0, 0, 0), -1, p.JOINT_REVOLUTE, axis)])
    p.changeDynamics(plate, 0, localInertiaDiagonal=(inertia,) * 3)
    release(plate, [0])
    return plate


def cart_contacts(cart, friction=None, ground=None):
    wheel = {"radius": RADIUS, "axis": (0, 1, 0), "friction": friction, "ground": ground}
    lift = None if friction is None else 0.0
    caster = nh.Glide(cart, "caster", radius=0.04, friction=lift, ground=ground)
    return nh.Disc(cart, "left_wheel", **wheel), nh.Disc(cart, "right_wheel", **wheel), caster


def add_cart(scene, friction=None, position=(0, 0, RADIUS), orientation=UPRIGHT, ground=None):
    """A differential drive whose wheels turn freely."""
    cart = load("diff_drive", position, orientation)
    release(cart, WHEELS)
    scene.add(*cart_contacts(cart, friction, ground))
    return cart


def add_hitched_carts(scene, friction, length, angle):
    tractor, behind = add_cart(scene, friction), -length * np.array([np.cos(angle), np.sin(angle)])
    trailer = add_cart(scene, friction, (*behind, RADIUS), p.getQuaternionFromEuler((0, 0, angle)))
    # The hitch lies on the tractor's axle. Pivots count from the mass centres.
    pivots = (-0.1, 0, 0), (length - 0.1, 0, 0)
    p.createConstraint(tractor, -1, trailer, -1, p.JOINT_POINT2POINT, (0, 0, 0), *pivots)
    return tractor, trailer


def add_ball(scene, friction=None, position=(0, 0, BALL_RADIUS), velocity=(0, 0), ground=None):
    """A ball that rolls at this velocity. Returns its contact."""
    ball = load("ball", position)
    roll(ball, velocity)
    return scene.add(nh.Ball(ball, radius=BALL_RADIUS, friction=friction, ground=ground))


def roll(ball, velocity, radius=BALL_RADIUS):
    x, y = velocity
    p.resetBaseVelocity(ball, (x, y, 0), (-y / radius, x / radius, 0))


def add_wobbling_disc(scene, friction=None):
    disc = load("disc", (0, 0, 0.3 * np.sin(1.4)), p.getQuaternionFromEuler((1.4, 0, 0)))
    p.resetBaseVelocity(disc, (2, 0, 0), (0.3, 6.6, 0))
    rim = nh.Disc(disc, radius=0.3, axis=(0, 0, 1))
    scene.add(rim)
    if friction is None:
        return rim
    scene.remove(rim)  # The ideal contact has taken the slip out of the start.
    return scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1), friction=friction))


def release(body, joints):
    p.setJointMotorControlArray(body, joints, p.VELOCITY_CONTROL, forces=[0] * len(joints))


def drive(cart, left, right, torque=1.0):
    p.setJointMotorControlArray(
        cart, WHEELS, p.VELOCITY_CONTROL, targetVelocities=(left, right), forces=(torque, torque)
    )


def push(body, force):
    p.applyExternalForce(body, -1, force, position(body), p.WORLD_FRAME)


def position(body):
    return np.array(p.getBasePositionAndOrientation(body)[0])


def rotation(body):
    return np.reshape(p.getMatrixFromQuaternion(p.getBasePositionAndOrientation(body)[1]), (3, 3))


def velocity(body):
    return np.array(p.getBaseVelocity(body)[0])


def spin(body):
    return np.array(p.getBaseVelocity(body)[1])


def angles(body, joints=WHEELS):
    return np.array([state[0] for state in p.getJointStates(body, joints)])


def rates(body, joints=WHEELS):
    return np.array([state[1] for state in p.getJointStates(body, joints)])


def torques(body, joints=WHEELS):
    return np.array([state[3] for state in p.getJointStates(body, joints)])


def state(body):
    joints = [p.getJointState(body, joint)[:2] for joint in range(p.getNumJoints(body))]
    return np.concatenate(
        [*p.getBasePositionAndOrientation(body), *p.getBaseVelocity(body), *joints]
    )


def angular_momentum(body):
    """About the origin."""
    total = np.zeros(3)
    for link in range(-1, p.getNumJoints(body)):
        mass, _, moments = p.getDynamicsInfo(body, link)[:3]
        if link < 0:
            motion = *p.getBasePositionAndOrientation(body), *p.getBaseVelocity(body)
        else:
            found = p.getLinkState(body, link, 1, 1)
            motion = *found[:2], *found[6:]
        axes = np.reshape(p.getMatrixFromQuaternion(motion[1]), (3, 3))
        total += mass * np.cross(motion[0], motion[2]) + axes @ (moments * (motion[3] @ axes))
    return total


def record(step, steps, probe, before=None):
    """Probe after each step. `before(t)` is called ahead of each, with the time at its start."""
    samples = []
    for count in range(steps):
        if before:
            before(count * DT)
        step()
        samples.append(probe())
    return np.array(samples)


def normal_force(body, other):
    return sum(point[9] for point in p.getContactPoints(body, other))


def inventory():
    """All that pybullet can report of its world."""
    bodies = [p.getBodyUniqueId(index) for index in range(p.getNumBodies())]
    return (
        [state(body).tobytes() for body in bodies],
        {body: p.getNumUserData(body) for body in bodies},
        p.getNumConstraints(),
        p.getPhysicsEngineParameters(),
    )


def close_to(expected, tolerance):
    return pytest.approx(expected, rel=0, abs=tolerance)
