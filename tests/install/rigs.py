"""Small programs, and ways to run them in stock pybullet and under `nh.install()`."""

import os
import subprocess
import sys
import warnings
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data

import nhcontact as nh

G, DT = 9.81, 1 / 240
DATA = pybullet_data.getDataPath()
TESTS = Path(__file__).parents[1]

FLOOR = 0
RADIUS, WHEELS, TURRET, MASS = 0.1, (0, 1, 2, 3), 4, 13.0


def furnish(api=p):
    api.setGravity(0, 0, -G)
    return api.loadURDF(f"{DATA}/plane.urdf")


def rover(api=p, at=(0, 0, RADIUS), yaw=0.0, **changes):
    """A box on four balls, which stock pybullet rolls well, with a turret."""
    box = api.createCollisionShape(p.GEOM_BOX, halfExtents=(0.45, 0.15, 0.03))
    ball = api.createCollisionShape(p.GEOM_SPHERE, radius=RADIUS)
    knob = api.createCollisionShape(p.GEOM_BOX, halfExtents=(0.05, 0.05, 0.02))
    places = [(x, y, 0) for x in (0.3, -0.3) for y in (0.26, -0.26)] + [(0, 0, 0.1)]
    description = {
        "baseMass": 8.0,
        "baseCollisionShapeIndex": box,
        "basePosition": at,
        "baseOrientation": p.getQuaternionFromEuler((0, 0, yaw)),
        "linkMasses": [1.0] * 5,
        "linkCollisionShapeIndices": [ball] * 4 + [knob],
        "linkVisualShapeIndices": [-1] * 5,
        "linkPositions": places,
        "linkOrientations": [(0, 0, 0, 1)] * 5,
        "linkInertialFramePositions": [(0, 0, 0)] * 5,
        "linkInertialFrameOrientations": [(0, 0, 0, 1)] * 5,
        "linkParentIndices": [0] * 5,
        "linkJointTypes": [p.JOINT_REVOLUTE] * 5,
        "linkJointAxis": [(0, 1, 0)] * 4 + [(0, 0, 1)],
    }
    body = api.createMultiBody(**description | changes)
    if not changes:
        api.changeDynamics(body, TURRET, localInertiaDiagonal=(0.02,) * 3)
        api.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
    return body


def crate(x=0.8, y=0.0, z=0.1):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.1, 0.1, 0.1))
    return p.createMultiBody(1.0, shape, basePosition=(x, y, z))


def drive(body, rate=5.0, force=0.5, api=p):
    for wheel in WHEELS:
        api.setJointMotorControl2(body, wheel, p.VELOCITY_CONTROL, targetVelocity=rate, force=force)


def step(steps, api=p):
    for _ in range(steps):
        api.stepSimulation()


def position(body, api=p):
    return np.array(api.getBasePositionAndOrientation(body)[0])


def state(body, api=p):
    joints = api.getJointStatesMultiDof(body, range(api.getNumJoints(body))) or ()
    parts = *api.getBasePositionAndOrientation(body), *api.getBaseVelocity(body)
    return [x for part in (*parts, *(x for each in joints for x in each[:2])) for x in part]


def taken(client=0):
    """The bodies that have our contacts."""
    scene = nh.scene_of(client)
    return {contact.body for contact in scene.contacts} if scene else set()


def is_exact(body, api=p):
    """Stock pybullet lets a wheel sink by 10 µm."""
    return abs(position(body, api)[2] - RADIUS) < 1e-9


def short_drive(api=p):
    """From rest, in a new world. Return whether the wheels were exact, and the distance."""
    furnish(api)
    drive(body := rover(api), api=api)
    step(120, api)
    return is_exact(body, api), position(body, api)[0]


def _distance_of_short_drive():
    acceleration = 4 * 0.5 / RADIUS / (MASS + 4 * 0.4)
    return 0.5 * 0.5 - 0.5**2 / (2 * acceleration)


SHORT_DRIVE = _distance_of_short_drive()


def connect_and_drive():
    p.connect(p.DIRECT)
    try:
        return short_drive()
    finally:
        p.disconnect()


def run(program, installed=True):
    """In a new world with a floor."""
    with nh.install() if installed else nullcontext():
        p.connect(p.DIRECT)
        try:
            furnish()
            return program()
        finally:
            p.disconnect()


def both(program):
    """Our result, and stock pybullet's."""
    return run(program), run(program, installed=False)


@contextmanager
def one_warning(words):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    messages = [str(each.message) for each in caught]
    assert len(messages) == 1 and words in messages[0], messages


def python(*arguments, path=(), before=(), **options):
    """Run a new Python that can import these tests."""
    paths = [*map(str, path), str(TESTS), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    return subprocess.run(
        [*before, sys.executable, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )


def link_xml(name, mass, shapes="", centre="0 0 0"):
    inertia = '<inertia ixx="1e-3" iyy="1e-3" izz="1e-3" ixy="0" ixz="0" iyz="0"/>'
    inertial = f'<inertial><origin xyz="{centre}"/><mass value="{mass}"/>{inertia}</inertial>'
    return f'<link name="{name}">{inertial}{shapes}</link>'


def joint_xml(parent, child, kind="continuous", axis="0 0 1", inside=""):
    ends = f'<parent link="{parent}"/><child link="{child}"/><axis xyz="{axis}"/>'
    return f'<joint name="to_{child}" type="{kind}">{ends}{inside}</joint>'


def shape_xml(geometry, attributes="", at="0 0 0"):
    inside = f'<origin xyz="{at}"/><geometry>{geometry}</geometry>'
    return f"<collision {attributes}>{inside}</collision>"


def load_xml(folder, parts, at, **options):
    (path := folder / "model.urdf").write_text(f'<robot name="model">{parts}</robot>')
    return p.loadURDF(str(path), at, **options)


def block(mass, half, at, **options):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=half)
    return p.createMultiBody(mass, shape, basePosition=at, **options)
