"""The automatic scene never kills a program, and leaves a world without wheels as it is."""

import math
from pathlib import Path

import numpy as np
import pybullet as p
import pytest
from install.rigs import (
    DATA,
    WHEELS,
    both,
    drive,
    is_exact,
    one_warning,
    position,
    rover,
    state,
    step,
    taken,
)

FOLDERS = (
    "a1 aliengo biped franka_panda gripper humanoid kuka_iiwa laikago mini_cheetah quadruped xarm"
)
ROBOTS = (
    "ant half_cheetah hopper humanoid* inverted* pusher reacher striker swimmer thrower walker2d"
)
PATTERNS = [
    *(f"{folder}/**/*.{kind}" for folder in FOLDERS.split() for kind in ("urdf", "sdf")),
    *(f"mjcf/{name}.xml" for name in ROBOTS.split()),
    *("TwoJointRobot*.urdf", "cartpole.urdf", "pendulum5.urdf", "pr2_gripper.urdf"),
]
# Single links, and models that pybullet cannot load
UNUSABLE = (
    "xarm/[bl]*",
    "*gripper_free_base.sdf",
    "kuka_world.sdf",
    "model2.sdf",
    "model_for_sdf.urdf",
)
# In stock pybullet too, two runs of these differ.
UNREPEATABLE = "mjcf/pusher.xml", "mjcf/striker.xml", "mjcf/thrower.xml"
WHEELLESS = sorted(
    str(path.relative_to(DATA))
    for pattern in PATTERNS
    for path in Path(DATA).glob(pattern)
    if not any(map(path.match, UNUSABLE))
)


def load(name):
    path = f"{DATA}/{name}"
    if name.endswith(".urdf"):
        return [p.loadURDF(path, (0, 0, 0.5), flags=p.URDF_IGNORE_VISUAL_SHAPES)]
    return p.loadSDF(path) if name.endswith(".sdf") else p.loadMJCF(path)


@pytest.mark.parametrize("name", WHEELLESS)
def test_legged_robots_and_arms_step_bit_for_bit_as_in_stock(name):
    def program():
        bodies = load(name)
        for count in range(10):
            for body in bodies:
                for joint in range(p.getNumJoints(body)):
                    p.setJointMotorControl2(body, joint, p.POSITION_CONTROL, 0.02 * count, force=9)
            p.stepSimulation()
        return np.array([x for body in bodies for x in state(body)]).tobytes(), taken()

    ours, stock = both(program)
    assert ours[1] == set() and (ours == stock or name in UNREPEATABLE)


def chain(count):
    """A rover with more links on its turret."""
    extra = count - 5
    ball = p.createCollisionShape(p.GEOM_SPHERE, radius=0.1)
    return rover(
        linkMasses=[1.0] * 5 + [0.01] * extra,
        linkCollisionShapeIndices=[ball] * 4 + [-1] * (extra + 1),
        linkVisualShapeIndices=[-1] * count,
        linkPositions=[(x, y, 0) for x in (0.3, -0.3) for y in (0.26, -0.26)]
        + [(0, 0, 0.1)] * (extra + 1),
        linkOrientations=[(0, 0, 0, 1)] * count,
        linkInertialFramePositions=[(0, 0, 0)] * count,
        linkInertialFrameOrientations=[(0, 0, 0, 1)] * count,
        linkParentIndices=[0] * count,
        linkJointTypes=[p.JOINT_REVOLUTE] * 4 + [p.JOINT_PRISMATIC] * (extra + 1),
        linkJointAxis=[(0, 1, 0)] * 4 + [(0, 0, 1)] * (extra + 1),
    )


ODD_ROBOTS = {
    "a massless link": lambda: rover(linkMasses=[1.0] * 4 + [0.0]),
    "massless wheels": lambda: rover(linkMasses=[0.0] * 4 + [1.0]),
    "a planar joint": lambda: rover(linkJointTypes=[p.JOINT_REVOLUTE] * 4 + [p.JOINT_PLANAR]),
    "maximal coordinates": lambda: p.loadURDF(f"{DATA}/husky/husky.urdf", useMaximalCoordinates=1),
    "122 joints": lambda: chain(122),
}


@pytest.mark.parametrize("name", ODD_ROBOTS)
def test_a_robot_that_we_cannot_take_moves_as_in_stock(name):
    def program():
        body = ODD_ROBOTS[name]()
        for wheel in WHEELS[: p.getNumJoints(body)]:
            p.setJointMotorControl2(body, wheel, p.VELOCITY_CONTROL, targetVelocity=3, force=0.3)
        step(30)
        try:
            return position(body)
        except p.error:  # pybullet reports nothing of so large a body.
            return np.array(p.getAABB(body))

    with one_warning("Body 1 keeps pybullet's own contacts"):
        ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=2e-5)


def test_the_other_robots_stay_exact(installed):
    good = rover(at=(0, 3, 0.1))
    ODD_ROBOTS["a planar joint"]()
    with one_warning("Body 2"):
        step(24)
    assert taken() == {good} and is_exact(good)


def push(size):
    p.applyExternalForce(1, -1, (size, 0, size), (1, 1, 0), p.LINK_FRAME)


MISHAPS = {
    "a NaN position": lambda: p.resetBasePositionAndOrientation(1, (math.nan, 0, 0), (0, 0, 0, 1)),
    "a NaN velocity": lambda: p.resetBaseVelocity(1, (math.nan, 0, 0)),
    "a NaN joint": lambda: p.resetJointState(1, 0, math.nan),
    "a NaN target": lambda: drive(1, math.nan),
    "no orientation": lambda: p.resetBasePositionAndOrientation(1, (0, 0, 0.1), (0, 0, 0, 0)),
    "a NaN force": lambda: push(math.nan),
    "a huge force": lambda: push(1e12),
    "an absurd force": lambda: push(1e300),
    "an absurd motor": lambda: drive(1, 1e30, 1e30),
    "an endless motor": lambda: drive(1, 5, math.inf),
    "an absurd speed": lambda: p.resetBaseVelocity(1, (1e9, 0, 0), (1e9, 1e9, 0)),
    "no mass": lambda: p.changeDynamics(1, 0, mass=0),
    "a fixed base": lambda: p.changeDynamics(1, -1, mass=0),
    "under the floor": lambda: p.resetBasePositionAndOrientation(1, (0, 0, -50), (0, 0, 0, 1)),
    "no time step": lambda: p.setTimeStep(0),
    "a long time step": lambda: p.setTimeStep(10),
    "no gravity": lambda: p.setGravity(0, 0, 0),
    "a NaN gravity": lambda: p.setGravity(0, 0, math.nan),
    "no iterations": lambda: p.setPhysicsEngineParameter(numSolverIterations=0, erp=0),
    "another solver": lambda: p.setPhysicsEngineParameter(
        constraintSolverType=p.CONSTRAINT_SOLVER_LCP_DANTZIG, globalCFM=1e-4
    ),
    "no floor": lambda: p.removeBody(0),
}


@pytest.mark.parametrize("steps_before", [0, 3])
@pytest.mark.parametrize("name", MISHAPS)
def test_no_mishap_ends_a_program(name, steps_before, recwarn):
    def program():
        drive(body := rover())
        step(steps_before)
        MISHAPS[name]()
        p.getContactPoints()
        step(12)
        p.getContactPoints()
        return np.isfinite(state(body)).all()

    ours, stock = both(program)
    assert ours >= stock
    assert [each.category.__name__ for each in recwarn] in ([], ["NhcontactWarning"])


@pytest.mark.parametrize("kind", [p.RESET_USE_DEFORMABLE_WORLD, p.RESET_USE_SIMPLE_BROADPHASE])
def test_other_kinds_of_world(kind):
    def program():
        p.resetSimulation(kind)
        p.setGravity(0, 0, -9.81)
        p.loadURDF(f"{DATA}/plane.urdf")
        drive(body := rover())
        step(120)
        return position(body)

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=3e-3)
