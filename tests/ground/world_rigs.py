"""Grounds and things that roll on them."""

import numpy as np
import pybullet as p
import pybullet_data
import pytest

import nhcontact as nh

G, R, K = 9.81, 0.1, 0.4


@pytest.fixture(params=[False, True], ids=["plain", "recorded"])
def scene(request):
    if request.param:
        nh.install(wheels=False)
    client = p.connect(p.DIRECT)
    p.setAdditionalSearchPath(pybullet_data.getDataPath())
    p.setGravity(0, 0, -G)
    with nh.Scene() as scene:
        yield scene
    p.disconnect(client)
    nh.uninstall()


def fixed(kind, at=(0, 0, 0), turn=(0, 0, 0), friction=1.0, mass=0, **shape):
    number = p.createCollisionShape(kind, **shape)
    body = p.createMultiBody(mass, number, -1, at, p.getQuaternionFromEuler(turn))
    p.changeDynamics(body, -1, lateralFriction=friction)
    return body


def box(half, at, **options):
    return fixed(p.GEOM_BOX, at, halfExtents=half, **options)


def floor(**options):
    return box((50, 50, 0.5), (0, 0, -0.5), **options)


def grid(height, count, cell):
    x = (np.arange(count) - (count - 1) / 2) * cell
    x, y = np.meshgrid(x, x)
    return x, y, height(x, y) + 0 * x


def field(height, count=65, cell=0.125):
    z = grid(height, count, cell)[2]
    return fixed(
        p.GEOM_HEIGHTFIELD,
        (0, 0, (z.min() + z.max()) / 2),
        meshScale=(cell, cell, 1),
        heightfieldData=z.ravel().tolist(),
        numHeightfieldRows=count,
        numHeightfieldColumns=count,
    )


def mesh(height, count=33, cell=0.25):
    corners = np.stack(grid(height, count, cell), -1).reshape(-1, 3)
    k = np.arange(count * count).reshape(count, count)[:-1, :-1].ravel()
    faces = np.stack([k, k + 1, k + count, k + 1, k + count, k + count + 1], -1)
    return fixed(p.GEOM_MESH, vertices=corners.tolist(), indices=faces.ravel().tolist())


def load(name, at, turn=(0, 0, 0)):
    flags = p.URDF_USE_INERTIA_FROM_FILE
    return p.loadURDF(nh.urdf_path(name), at, p.getQuaternionFromEuler(turn), flags=flags)


def ball(scene, at=(0, 0, R), velocity=(0, 0, 0), friction=10.0, ground=None, rolls=True):
    body = load("ball", at)
    p.resetBaseVelocity(body, velocity, np.cross((0, 0, rolls / R), velocity))
    return scene.add(nh.Ball(body, radius=R, ground=ground or nh.World(), friction=friction))


def cart(scene, at=(0, 0, R), turn=(0, 0, 0), rates=(0, 0), torque=0.6, **options):
    body = load("diff_drive", at, turn)
    for wheel in (0, 1):
        p.changeDynamics(body, wheel, lateralFriction=1)
    forces = [torque] * 2
    p.setJointMotorControlArray(body, (0, 1), p.VELOCITY_CONTROL, [0, 0], rates, forces)
    return scene.add_wheels(body, **options)[0]


def place(contact):
    return np.array(p.getBasePositionAndOrientation(contact.body)[0])


def velocity(contact):
    return np.array(p.getBaseVelocity(contact.body)[0])


def energies(scene, steps):
    found = [scene.energy()]
    for _ in range(steps):
        scene.step()
        found.append(scene.energy())
    return np.array(found)
