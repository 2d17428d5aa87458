"""Every way to command a motor or apply a force means what it does in stock."""

from decimal import Decimal

import numpy as np
import pybullet as p
import pytest
from install.rigs import (
    DT,
    MASS,
    TURRET,
    WHEELS,
    both,
    drive,
    position,
    rover,
    run,
    state,
    step,
    taken,
)

import nhcontact as nh

POSITION, VELOCITY, TORQUE = p.POSITION_CONTROL, p.VELOCITY_CONTROL, p.TORQUE_CONTROL
T = TURRET


def one(*args, **kwargs):
    p.setJointMotorControl2(1, T, *args, **kwargs)


def several(*args, **kwargs):
    p.setJointMotorControlArray(1, [T], *args, **kwargs)


def multi(*args, **kwargs):
    p.setJointMotorControlMultiDof(1, T, *args, **kwargs)


def multi_array(*args, **kwargs):
    p.setJointMotorControlMultiDofArray(1, [T], *args, **kwargs)


def stable_pd():
    """Bullet reads every joint's gains, so a joint that is left out gets whatever is in memory."""
    joints = [k for k in range(p.getNumJoints(1)) if p.getJointInfo(1, k)[2] != p.JOINT_FIXED]
    targets, forces, kp, kd = (np.multiply(x, np.equal(joints, T)) for x in (0.3, 5, 2, 0.2))
    lists = (x[:, None].tolist() for x in (targets, 0 * targets, forces))
    p.setJointMotorControlMultiDofArray(1, joints, p.STABLE_PD_CONTROL, *lists, kp, kd)


def changed_later(command, values):
    command(values)
    values[...] = 9.0


def turret_after(command, repeat=False):
    """Its angle under a command: given once, or in each step to a turret without a brake."""

    def program():
        body = rover()
        one(VELOCITY, force=0) if repeat else command()
        for _ in range(48):
            if repeat:
                command()
            p.stepSimulation()
        return p.getJointState(body, T)[0]

    return program


SPELLINGS = {
    "velocity": [
        lambda: one(VELOCITY, targetVelocity=2, force=0.5),
        lambda: one(VELOCITY, 7, 2, 0.5, 0.3, 1, -1, 0),
        lambda: one(VELOCITY, targetVelocity=Decimal(2), force=np.float32(0.5)),
        lambda: p.setJointMotorControl2(
            bodyIndex=np.int64(1),
            jointIndex=np.array(T),
            controlMode=np.int32(VELOCITY),
            targetVelocity=2,
            force=0.5,
            physicsClientId=np.array(0),
        ),
        lambda: changed_later(lambda x: one(VELOCITY, targetVelocity=x, force=0.5), np.array(2.0)),
        lambda: p.setJointMotorControl(1, T, VELOCITY, 2, 0.5),
        lambda: p.setJointMotorControl(1, T, VELOCITY, 2, 0.5, 1),
        lambda: p.setJointMotorControl(1, T, VELOCITY, 0, 2, 0.5, 0.1, 1),
        lambda: several(VELOCITY, targetVelocities=[2], forces=(0.5,)),
        lambda: changed_later(lambda x: several(VELOCITY, [0], x, [0.5]), np.array([2.0])),
        lambda: p.setJointMotorControlArray(
            bodyIndex=1,
            jointIndices=range(T, T + 1),
            controlMode=VELOCITY,
            targetVelocities=[2],
            forces=[0.5],
        ),
        lambda: (one(POSITION, 1, maxVelocity=0.1), one(VELOCITY, 0, 2, 0.5)),
        lambda: (one(VELOCITY, 0, -1), several(VELOCITY), one(VELOCITY, 0, 2, 0.5)),
        lambda: (
            *(p.setTimeStep(DT / 2), one(VELOCITY, 0, 2, 1)),  # Bullet keeps the impulse.
            p.setPhysicsEngineParameter(fixedTimeStep=DT),
        ),
    ],
    "position": [
        lambda: one(POSITION, targetPosition=0.1, force=2, positionGain=0.05),
        lambda: p.setJointMotorControl(1, T, POSITION, 0.1, 2, 0.05),
        lambda: several(POSITION, [0.1], forces=[2], positionGains=[0.05]),
        lambda: multi(POSITION, [0.1], [0], [2], 0.05),
        lambda: multi(POSITION, [0.1], force=[2], positionGain=[0.05], velocityGain=[1]),
        lambda: changed_later(lambda x: multi(POSITION, x, [0], [2], 0.05), np.array([0.1])),
        lambda: multi_array(POSITION, [[0.1]], [[0]], [[2]], [0.05], [1], maxVelocities=[0.01]),
        lambda: multi_array(POSITION, np.array([[0.1]]), [], [[2]], positionGains=[0.05]),
        # pybullet passes over lists of the wrong length.
        lambda: (one(POSITION, 0.1, 0, 2, 0.05), multi_array(POSITION, [[1], [1]])),
        lambda: (one(POSITION, 0.1, 0, 2, 0.05), multi(POSITION, [1, 1])),
    ],
    "limited speed": [
        lambda: one(POSITION, 1, force=9, maxVelocity=0.5),
        lambda: (one(POSITION, -1, maxVelocity=0.5), one(POSITION, 1, force=9)),
        lambda: (one(POSITION, -1, maxVelocity=0.5), several(POSITION, [1], forces=[9])),
        lambda: (multi(POSITION, [-1], maxVelocity=0.5), multi(POSITION, [1], force=[9])),
    ],
    "plugin": [
        lambda: (one(VELOCITY, force=0), one(p.PD_CONTROL, 0.3, 0, 5, 2, 0.2)),
        lambda: (one(VELOCITY, force=0), several(p.PD_CONTROL, [0.3], [0], [5], [2], [0.2])),
        lambda: (
            one(VELOCITY, force=0),
            multi_array(p.PD_CONTROL, [[0.3]], [[0]], [[5]], [2], [0.2]),
        ),
    ],
    "torque": [
        lambda: one(TORQUE, force=0.25),
        lambda: (one(TORQUE, force=0.125), one(TORQUE, 0, 0, 0.125)),
        lambda: p.setJointMotorControl(1, T, TORQUE, 0.25),
        lambda: changed_later(lambda x: several(TORQUE, forces=x), np.array([0.25])),
        lambda: multi(TORQUE, force=[0.25]),
        lambda: multi_array(TORQUE, forces=[[0.25]]),
    ],
    "stable torque": [stable_pd],
}


@pytest.mark.parametrize(
    ("law", "index"), [(law, k) for law, each in SPELLINGS.items() for k in range(len(each))]
)
def test_each_spelling_of_a_command_gives_the_same_motion(law, index):
    first, command, repeat = SPELLINGS[law][0], SPELLINGS[law][index], "torque" in law
    ours, stock = both(turret_after(command, repeat))
    assert ours == pytest.approx(run(turret_after(first, repeat)), rel=1e-12)
    assert stock > 0.05
    assert ours == pytest.approx(stock, rel=0.03)  # Bullet's own error is half a step's travel.


@pytest.mark.parametrize(("torque", "turns"), [(200, False), (250, True)])
def test_the_default_brake_holds_an_impulse_of_one(torque, turns):
    def program():
        body = rover()
        p.changeDynamics(body, -1, mass=1e4, localInertiaDiagonal=(1e3,) * 3)
        one(TORQUE, force=torque)
        p.stepSimulation()
        return p.getJointState(body, T)[1]

    ours, stock = both(program)
    assert ours == pytest.approx(10 * DT / 0.02 * turns, abs=1e-3)
    assert stock == pytest.approx(ours, abs=1e-2)


def test_a_refused_command_leaves_no_record(installed):
    body = rover()
    with pytest.raises(p.error):
        p.setJointMotorControlArray(body, [0, 1, 9], VELOCITY, targetVelocities=[5] * 3)
    step(24)
    assert taken() == {body}
    assert position(body)[0] == pytest.approx(0, abs=1e-12)


def force(link, frame, vector, point):
    vector, point = np.array(vector, float), np.array(point, float)
    p.applyExternalForce(1, link, vector, point + (frame == p.WORLD_FRAME) * position(1), frame)
    vector[:] = point[:] = 9


def torque(link, frame, vector):
    p.applyExternalTorque(objectUniqueId=1, linkIndex=link, torqueObj=vector, flags=frame)


@pytest.mark.parametrize("frame", [p.LINK_FRAME, p.WORLD_FRAME])
@pytest.mark.parametrize(
    "push",
    [
        lambda frame: force(-1, frame, (10, 5, 0), (0, 0, 0.05)),
        lambda frame: force(T, frame, (2, 1, 0), (0.1, 0.2, 0.1)),
        lambda frame: torque(T, frame, (0, 0, 0.3)),
        lambda frame: torque(0, frame, [0.2, 0.5, 0]),
    ],
)
def test_applied_forces_act_as_in_stock(push, frame):
    def program():
        body = rover(yaw=0.7)
        p.setJointMotorControlArray(body, range(5), VELOCITY, forces=[0] * 5)
        for _ in range(60):
            push(frame)
            p.stepSimulation()
        step(12)  # A force lasts for one step.
        return np.array([*p.getBaseVelocity(body)[0], p.getJointState(body, T)[1]])

    ours, stock = both(program)
    assert np.abs(ours - stock).max() < 0.01 * np.abs(stock).max() > 1e-4


def test_a_force_stays_where_it_was_applied_when_the_body_is_then_turned():
    def program():
        drive(body := rover(), force=0)
        step(2)
        p.applyExternalForce(body, -1, (30, 0, 0), (0, 0, 0), p.LINK_FRAME)
        p.resetBasePositionAndOrientation(body, (0, 0, 0.1), (0, 0, 1, 0))
        step(2)
        return p.getBaseVelocity(body)[0][0]

    assert both(program) == pytest.approx([30 * DT / (MASS + 1.6)] * 2, rel=0.02)


def test_forces_from_before_the_robot_was_taken_are_forgotten():
    nh.install(wheels=False)
    p.connect(p.DIRECT)
    drive(body := rover(), force=0)
    for _ in range(3):
        p.applyExternalForce(body, -1, (30, 0, 0), (0, 0, 0), p.LINK_FRAME)
        p.stepSimulation()
    speed = p.getBaseVelocity(body)[0][0]
    nh.Scene().include(body)
    step(2)
    assert p.getBaseVelocity(body)[0][0] == pytest.approx(speed, rel=1e-9)


def test_a_constraint_holds_a_robot_until_it_is_removed():
    def program():
        drive(body := rover(), force=0.2)
        step(1)
        leash = p.createConstraint(
            body, -1, -1, -1, p.JOINT_POINT2POINT, *[(0, 0, 0)] * 2, (0, 0, 0.1)
        )
        p.changeConstraint(leash, maxForce=9)
        step(60)
        held = position(body)[0]
        p.changeConstraint(leash, maxForce=4)
        step(60)
        dragged = position(body)[0]
        p.removeConstraint(leash)
        step(60)
        return held, dragged, position(body)[0], p.getNumConstraints()

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-3)
    assert ours[0] < 1e-4 and ours[1] > 5e-3


def test_a_gear_drives_the_turret():
    def program():
        drive(body := rover())
        one(VELOCITY, force=0)
        gear = p.createConstraint(
            body, WHEELS[0], body, T, p.JOINT_GEAR, (0, 1, 0), *[(0, 0, 0)] * 2
        )
        p.changeConstraint(gear, gearRatio=2, maxForce=100)
        step(240)
        return p.getJointState(body, T)[1]

    assert both(program) == pytest.approx([-2.5] * 2, rel=1e-3)


ODD_CALLS = [
    lambda: p.setJointMotorControl2(1, 0),
    lambda: p.setJointMotorControl2(1, 0, 99),
    lambda: p.setJointMotorControl2(1, 9, VELOCITY),
    lambda: p.setJointMotorControl2(7, 0, VELOCITY),
    lambda: p.setJointMotorControl2(1, 0.0, VELOCITY),
    lambda: p.setJointMotorControl2(1, 0, VELOCITY, bodyIndex=1),
    lambda: one(VELOCITY, force=None),
    lambda: one(VELOCITY, force="1"),
    lambda: one(VELOCITY, forces=1),
    lambda: one(VELOCITY, physicsClientId=3),
    lambda: p.setJointMotorControl(1, T, TORQUE, 1, 1),
    lambda: p.setJointMotorControl(1, T, TORQUE, 1, 1, 1, 1, 1),
    lambda: p.setJointMotorControl(1, T, VELOCITY, 1, physicsClientId=0),
    lambda: p.setJointMotorControlArray(1, 0, VELOCITY),
    lambda: p.setJointMotorControlArray(1, controlMode=VELOCITY),
    lambda: p.setJointMotorControlArray(1, [], TORQUE, forces=3),
    lambda: p.setJointMotorControlArray(1, [np.array(T)], VELOCITY),
    lambda: several(VELOCITY, forces=None),
    lambda: several(VELOCITY, forces=[1, 2]),
    lambda: several(VELOCITY, forces=(x for x in [1])),
    lambda: multi(VELOCITY),
    lambda: multi(TORQUE),
    lambda: multi(POSITION),
    lambda: multi(POSITION, [0], positionGain=[]),
    lambda: multi_array(TORQUE, forces=[[]]),
    lambda: multi_array(POSITION, [[0]], positionGains=[1, 1]),
    lambda: p.setJointMotorControlMultiDofArray(1, [], POSITION),
    lambda: p.applyExternalForce(1, -1, (1, 2), (0, 0, 0), p.LINK_FRAME),
    lambda: p.applyExternalForce(1, -1, (1, 2, 3), (0, 0, 0), 7),
    lambda: p.applyExternalForce(1, -1, (1, 2, 3), (0, 0, 0)),
    lambda: p.applyExternalForce(7, -1, (1, 2, 3), (0, 0, 0), p.LINK_FRAME),
    lambda: p.applyExternalTorque(1, -1, (1, 2), p.WORLD_FRAME),
    lambda: p.stepSimulation(3),
    lambda: p.stepSimulation(None),
    lambda: p.stepSimulation(0.0),
    lambda: p.stepSimulation(0, 0),
    lambda: p.stepSimulation(np.int64(0)),
    lambda: p.disconnect(3),
    lambda: p.disconnect(0, 0),
    lambda: p.connect(),
    lambda: p.loadURDF("no such file.urdf"),
    lambda: p.loadURDF(nh.urdf_path("ball"), 3, 3, 3),
    lambda: p.loadURDF(nh.urdf_path("ball"), None),
    lambda: p.createMultiBody(0, batchPositions=[(3, 3, 3), (4, 4, 4)]),
    lambda: p.createMultiBody(1, linkMasses=[1]),
    lambda: p.removeBody(7),
    lambda: p.removeBody([]),
    lambda: p.removeConstraint(77),
    lambda: p.changeDynamics(7, -1, mass=1),
    lambda: p.changeDynamics(1, 9, lateralFriction=1),
    lambda: p.changeDynamics(1, -1, localInertiaDiagonal=(1, 1)),
    lambda: p.changeDynamics(1),
    lambda: p.setCollisionFilterPair(1, 7, 0, -1, 0),
    lambda: p.setCollisionFilterGroupMask(7, -1, 0, 0),
    lambda: p.restoreState(5),
    lambda: p.removeState(5),
    lambda: p.stopStateLogging(5),
    lambda: p.getJointState(1, 9),
    lambda: p.getJointStates(1, []),
    lambda: p.getJointStatesMultiDof(1, jointIndex=[]),
    lambda: p.getContactPoints(7),
    lambda: p.getContactPoints("a"),
    lambda: p.getOverlappingObjects((5, 5, 5), (6, 6, 6)),
    lambda: p.getMouseEvents(),
    lambda: p.resetJointState(1, 9, 0),
    lambda: p.resetBaseVelocity(7, (1, 0, 0)),
]


@pytest.mark.parametrize("call", ODD_CALLS)
def test_odd_calls_are_accepted_and_refused_as_in_stock(call):
    def program():
        body = rover()
        step(1)
        try:
            outcome = call()
        except Exception as error:
            outcome = type(error)
        step(2)
        return outcome, np.isfinite(state(body)).all()

    ours, stock = both(program)
    assert ours == stock
