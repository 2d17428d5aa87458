"""Steps in which nothing is new take short cuts. They must not change the motion."""

import numpy as np
import pybullet as p
import pytest
from install.rigs import TURRET, WHEELS, crate, drive, furnish, position, rover, state, step

import nhcontact as nh
from nhcontact.coupling.stepper import Stepper
from nhcontact.coupling.surroundings import Surroundings
from nhcontact.coupling.vicinity import Vicinity


def _tie(robot):
    p.createConstraint(robot, -1, crate(-1.0), -1, p.JOINT_POINT2POINT, *[(0, 0, 0.1)] * 3)


def _restore(robot):
    saved = p.saveState()
    step(5)
    p.restoreState(saved)


def _move_floor(robot):
    p.resetBasePositionAndOrientation(0, (0, 0, -0.01), (0, 0, 0, 1))


def _reload(robot):
    p.removeBody(robot)
    drive(rover())


CALLS = {
    "command": lambda robot: drive(robot, -3.0),
    "torque": lambda robot: p.setJointMotorControl2(robot, TURRET, p.TORQUE_CONTROL, force=500),
    "force": lambda robot: p.applyExternalForce(robot, -1, (0, 300, 0), (0.2, 0, 0), p.LINK_FRAME),
    "joint state": lambda robot: p.resetJointState(robot, TURRET, 1.0, 2.0),
    "velocity": lambda robot: p.resetBaseVelocity(robot, (0, 0, 1)),
    "mass": lambda robot: p.changeDynamics(robot, -1, mass=30.0),
    "friction": lambda robot: p.changeDynamics(0, -1, lateralFriction=0.01),
    "gravity": lambda robot: p.setGravity(0, 3, -9),
    "time step": lambda robot: p.setTimeStep(0.002),
    "sub-steps": lambda robot: p.setPhysicsEngineParameter(numSubSteps=3),
    "crate": lambda robot: crate(position(robot)[0] + 0.56),
    "detection": lambda robot: p.performCollisionDetection(),
    "reading": lambda robot: nh.scene_of().contacts[0].force,
    "floor": _move_floor,
    "tie": _tie,
    "restore": _restore,
    "reload": _reload,
}


def _states_around(call):
    with nh.install():
        p.connect(p.DIRECT)
        furnish()
        drive(robot := rover())
        step(20)
        call(robot)
        states = []
        for _ in range(40):
            step(1)
            states.append((state(robot), p.getJointStates(robot, WHEELS), p.getContactPoints()))
        p.disconnect()
    return states


@pytest.mark.parametrize("name", CALLS)
def test_routine_steps_are_those_of_the_general_path_around_a_call(name, monkeypatch):
    taken, routine = [], Stepper._step_routinely
    monkeypatch.setattr(Stepper, "_step_routinely", lambda *x: taken.append(1) or routine(*x))
    states = _states_around(CALLS[name])
    assert len(taken) >= 10
    monkeypatch.setattr(Stepper, "_is_routine", lambda *_: False)
    assert states == _states_around(CALLS[name])


def _path_over_a_sill(is_late):
    """It comes 0.5 m ahead of the wheels, unless it is there from the start."""
    with nh.install():
        p.connect(p.DIRECT)
        furnish()
        drive(robot := rover(), 30.0, 3.0)
        shape, path = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.5, 1, 0.01)), []
        while position(robot)[0] < (7.2 if is_late else 0.0):
            step(1)
        p.createMultiBody(0, shape, basePosition=(8.5, 0, 0.0))
        for _ in range(1000):
            step(1)
            path.append(position(robot))
        p.disconnect()
    return np.array(path)


@pytest.mark.parametrize("is_late", [False, True])
def test_a_robot_that_seldom_looks_around_on_an_open_floor_meets_a_sill(is_late, monkeypatch):
    path = _path_over_a_sill(is_late)
    assert path[:, 2].max() > 0.109
    monkeypatch.setattr(Vicinity, "widen", lambda *_: None)
    assert path == pytest.approx(_path_over_a_sill(is_late), abs=1e-9)


def _slab():
    return p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.5, 1, 0.005))


def _carry_in():
    """Bullet moves a fixed base that has a velocity."""
    slab = p.createMultiBody(0.0, _slab(), basePosition=(2.0, 0, 0.005))
    p.resetBaseVelocity(slab, (-1.0, 0, 0))
    return slab


def _slide_on_a_joint():
    frames = {f"link{x}Positions": [(0, 0, 0)] for x in ("", "InertialFrame")}
    frames |= {f"link{x}Orientations": [(0, 0, 0, 1)] for x in ("", "InertialFrame")}
    slide = p.createMultiBody(
        basePosition=(2.0, 0, 0.006),
        linkMasses=[5.0],
        linkCollisionShapeIndices=[_slab()],
        linkVisualShapeIndices=[-1],
        linkParentIndices=[0],
        linkJointTypes=[p.JOINT_PRISMATIC],
        linkJointAxis=[(1, 0, 0)],
        **frames,
    )
    p.setJointMotorControl2(slide, 0, p.VELOCITY_CONTROL, targetVelocity=-1.0, force=500)
    return slide


def _path_onto(arrive):
    with nh.install():
        p.connect(p.DIRECT)
        furnish()
        crate(y=9.0)
        robot = rover()
        step(5)
        slab, path, is_ground = arrive(), [], []
        for _ in range(600):
            step(1)
            path.append(position(robot))
            is_ground.append(slab in nh.scene_of()._registry.bindings[0].moving_grounds)
        p.disconnect()
    return np.array(path), is_ground


@pytest.mark.parametrize("arrive", [_carry_in, _slide_on_a_joint])
def test_a_parked_robot_meets_a_ground_that_bullet_brings_near(arrive, monkeypatch):
    path, is_ground = _path_onto(arrive)
    assert path[:, 2].max() > 0.105 and any(is_ground)
    monkeypatch.setattr(Surroundings, "is_undisturbed", lambda _: False)
    expected, was_ground = _path_onto(arrive)
    assert is_ground == was_ground
    assert path == pytest.approx(expected, abs=1e-9)
