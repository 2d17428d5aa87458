"""Machines whose motion under motors has a closed form."""

import tempfile
from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from worlds import G, load, release_motors

import nhcontact as nh

RADIUS = 0.1
CART_MASS = 4.25
CART_INERTIA = CART_MASS + 2 * 0.0005 / RADIUS**2  # kg, with the spin of its wheels
ROTOR = 0.02  # kg m^2
FLOOR = 0
SLIDERS, AXLES = (0, 2, 4, 6), (1, 3, 5, 7)


def near(expected, tolerance):
    return pytest.approx(expected, rel=0, abs=tolerance)


def new_world(rate=240):
    if p.isConnected():
        p.disconnect()
    assert p.connect(p.DIRECT) == 0, "an earlier test left a client connected"
    p.setAdditionalSearchPath(pybullet_data.getDataPath())
    p.setGravity(0, 0, -G)
    p.setTimeStep(1 / rate)
    p.loadURDF("plane.urdf")


def link(name, mass, inertia, geometry=""):
    moments = " ".join(f'i{a}{a}="{inertia}"' for a in "xyz")
    shape = f'<collision><origin rpy="{np.pi / 2} 0 0"/><geometry>{geometry}</geometry></collision>'
    return (
        f'<link name="{name}"><contact><lateral_friction value="1"/></contact><inertial>'
        f'<mass value="{mass}"/><inertia {moments} ixy="0" ixz="0" iyz="0"/></inertial>'
        f"{shape if geometry else ''}</link>"
    )


def joint(parent, child, kind="continuous", at="0 0 0", axis="0 0 1", extra=""):
    return (
        f'<joint name="{child}_joint" type="{kind}"><origin xyz="{at}"/><axis xyz="{axis}"/>'
        f'<parent link="{parent}"/><child link="{child}"/>{extra}</joint>'
    )


def limit(lower, upper):
    return f'<limit lower="{lower}" upper="{upper}" effort="1" velocity="1"/>'


def load_parts(parts, position, flags=0, **options):
    flags |= p.URDF_USE_INERTIA_FROM_FILE
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "machine.urdf")
        path.write_text("\n".join(['<robot name="machine">', *parts, "</robot>"]))
        return p.loadURDF(str(path), position, flags=flags, **options)


def assemble(parts, position, flags=0, **options):
    """Load these links and joints, with the joints free."""
    release_motors(body := load_parts(parts, position, flags, **options))
    return body


def rotors(count=1, exact=True, inertia=ROTOR, **fitting):
    """Flywheels on a fixed stand, in a scene or left to stock pybullet."""
    parts = [link("stand", 1, 1)]
    for k in range(count):
        parts += [link(f"rotor{k}", 1, inertia), joint("stand", f"rotor{k}", **fitting)]
    body = assemble(parts, (0, 0, 1), useFixedBase=True)
    if exact:
        nh.Scene().include(body)
    else:
        p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
    return body


def on_wheels(body, **options):
    nh.Scene().add_wheels(body, **options)
    return body


def cart(friction=1.0):
    body = load("diff_drive", (0, 0, RADIUS))
    for wheel in (0, 1):
        p.changeDynamics(body, wheel, lateralFriction=friction)
    return on_wheels(body)


def car(sprung=False, flags=0):
    """A 20 kg chassis on four 1 kg wheels and 0.5 kg hubs. Its joints are SLIDERS and AXLES."""
    parts = [link("chassis", 20, 2, '<box size="1 0.06 0.3"/>')]
    for k, at in enumerate(["0.3 0.3 0", "0.3 -0.3 0", "-0.3 0.3 0", "-0.3 -0.3 0"]):
        kind, travel = ("prismatic", limit(-0.05, 0.05)) if sprung else ("fixed", "")
        parts += [link(f"hub{k}", 0.5, 0.005), joint("chassis", f"hub{k}", kind, at, extra=travel)]
        parts += [link(f"wheel{k}", 1, 0.005, f'<cylinder radius="{RADIUS}" length="0.04"/>')]
        parts += [joint(f"hub{k}", f"wheel{k}", axis="0 1 0")]
    return assemble(parts, (0, 0, RADIUS), flags)


def block(mass, x, friction=1.0):
    """A 0.3 m cube on the floor, with its near face at x. Without mass it is a wall."""
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.15, 0.15, 0.15))
    body = p.createMultiBody(mass, shape, basePosition=(x + 0.15, 0, 0.15))
    p.changeDynamics(body, -1, lateralFriction=friction, linearDamping=0, angularDamping=0)
    return body


def gear(body, first, second, ratio, force=1000, **options):
    origin = (0, 0, 0)
    made = p.createConstraint(body, first, body, second, p.JOINT_GEAR, (0, 1, 0), origin, origin)
    p.changeConstraint(made, gearRatio=ratio, maxForce=force, **options)
    return made


def bring_bullet_in(body):
    """Only Bullet can step a body in maximal coordinates. The tie to it has next to no force."""
    weight = p.createMultiBody(1, basePosition=(9, 9, 9), useMaximalCoordinates=True)
    origin = (0, 0, 0)
    made = p.createConstraint(body, 0, weight, -1, p.JOINT_POINT2POINT, origin, origin, origin)
    p.changeConstraint(made, maxForce=1e-15)


def in_stock_and_ours(program):
    """What program(take) returns in two new worlds. In the second, take(body) joins a scene."""
    scenes = []

    def take(body):
        scenes[:] = scenes or [nh.Scene()]
        scenes[0].include(body)
        return body

    results = []
    for each in (lambda body: body, take):
        new_world()
        results.append(program(each))
    return results


def pendulum(kind="spherical", extra="", **options):
    """A bob with unequal moments and turned axes, 0.2 m below its joint. Its motor is untouched."""
    origin = '<inertial><origin xyz="0 0 -0.2" rpy="0.2 0.1 0.4"/>'
    bob = link("bob", 1, 0.02).replace("<inertial>", origin).replace('iyy="0.02"', 'iyy="0.03"')
    hinge = joint("stand", "bob", kind, axis="0 1 0", extra=extra)
    body = load_parts([link("stand", 1, 1), bob, hinge], (0, 0, 1), useFixedBase=True, **options)
    p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
    return body


def drive(body, rates, force, joints=(0, 1)):
    rates, forces = np.broadcast_to(rates, len(joints)), [force] * len(joints)
    p.setJointMotorControlArray(
        body, joints, p.VELOCITY_CONTROL, targetVelocities=rates, forces=forces
    )


def twist(body, torque, joint=0):
    p.setJointMotorControl2(body, joint, p.TORQUE_CONTROL, force=torque)


def joints(body, indices=(0,)):
    """Rows of positions, rates and motor torques."""
    return np.array([(x[0], x[1], x[3]) for x in p.getJointStates(body, indices)]).T


def run(steps, probe=lambda: 0, before=lambda: 0):
    """Return what `probe` gives after each step."""
    samples = []
    for _ in range(steps):
        before()
        p.stepSimulation()
        samples.append(probe())
    return np.array(samples)


def times(steps):
    return np.arange(1, steps + 1) / 240
