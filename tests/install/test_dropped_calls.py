"""Calls that Bullet drops, or takes otherwise than they read."""

import itertools
import math

import pybullet as p
import pytest
from install import rigs
from install.rigs import TURRET, both, drive, is_exact, one_warning, rover, state, step, taken

import nhcontact as nh

BESIDE = {
    "maxJointVelocity": 100,
    "collisionMargin": 0.0,
    "activationState": p.ACTIVATION_STATE_WAKE_UP,
    "contactProcessingThreshold": 1e9,
    "linearDamping": 0,
    "restitution": 0,
}


def turret(robot):
    return p.getJointState(robot, TURRET)[:2]


@pytest.mark.parametrize("names", list(itertools.combinations(BESIDE, 2)), ids="+".join)
@pytest.mark.parametrize(
    "change", [{"jointDamping": 0.1}, {"jointLowerLimit": -0.1, "jointUpperLimit": 0.1}], ids=str
)
def test_some_arguments_send_a_whole_change_to_the_base(change, names):
    def program():
        robot = rover()
        p.changeDynamics(robot, TURRET, **change, **{name: BESIDE[name] for name in names})
        p.setJointMotorControl2(robot, TURRET, p.VELOCITY_CONTROL, force=0)
        for _ in range(40):
            p.setJointMotorControl2(robot, TURRET, p.TORQUE_CONTROL, force=0.5)
            step(1)
        return turret(robot)[0]

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=0.01)


def test_the_force_of_a_limit_that_is_not_there_yet_is_dropped():
    def program():
        robot = rover()
        p.changeDynamics(robot, TURRET, jointLimitForce=0.01)
        p.changeDynamics(robot, TURRET, jointLowerLimit=-0.1, jointUpperLimit=0.1)
        p.setJointMotorControl2(robot, TURRET, p.VELOCITY_CONTROL, targetVelocity=2, force=1)
        step(120)
        return turret(robot)[0]

    assert both(program) == pytest.approx((0.1, 0.1), abs=2e-3)


@pytest.mark.parametrize("steps_between", [0, 5])
@pytest.mark.parametrize("mode", [p.POSITION_CONTROL, p.PD_CONTROL])
def test_a_target_is_bounded_by_the_limits_at_the_time_of_its_command(steps_between, mode):
    def program():
        robot = rover()
        p.changeDynamics(robot, TURRET, jointLowerLimit=-0.3, jointUpperLimit=0.3)
        p.setJointMotorControl2(robot, TURRET, p.VELOCITY_CONTROL, force=0)
        gains = (0.1, 1) if mode == p.POSITION_CONTROL else (8, 0.8)
        p.setJointMotorControl2(robot, TURRET, mode, 1.0, 0, 5, *gains)
        step(steps_between)
        p.changeDynamics(robot, TURRET, jointLowerLimit=-2, jointUpperLimit=2)
        step(200)
        return turret(robot)[0]

    assert both(program) == pytest.approx((0.3, 0.3), abs=1e-3)


@pytest.mark.parametrize(("split", "end"), [(0, 0.3), (1, 1.0)])
def test_a_joint_far_beyond_its_limit_comes_back_only_without_split_impulses(split, end):
    def program():
        robot = rover()
        p.setPhysicsEngineParameter(useSplitImpulse=split)
        p.changeDynamics(robot, TURRET, jointLowerLimit=-0.3, jointUpperLimit=0.3)
        p.setJointMotorControl2(robot, TURRET, p.POSITION_CONTROL, 0.3, force=0.5 * (1 - split))
        p.resetJointState(robot, TURRET, 1.0)
        p.changeDynamics(robot, TURRET, jointDamping=2)
        step(200)
        return turret(robot)[0]

    assert both(program) == pytest.approx((end, end), abs=2e-3)


def test_a_joints_last_torque_in_an_array_replaces_its_others():
    def program():
        robot = rover()
        p.setJointMotorControl2(robot, TURRET, p.VELOCITY_CONTROL, force=0)
        for _ in range(24):
            p.setJointMotorControlArray(robot, [TURRET] * 2, p.TORQUE_CONTROL, forces=[0.5, 0.1])
            p.setJointMotorControl2(robot, TURRET, p.TORQUE_CONTROL, force=0.1)
            step(1)
        return turret(robot)[1]

    assert both(program) == pytest.approx((1, 1), abs=2e-3)


@pytest.mark.parametrize("force", [-0.05, -1.0])
def test_a_negative_force_is_left_to_pybullet_until_the_next_episode(force):
    def program():
        drive(robot := rover(), 5, force)
        step(60)
        return robot, state(robot)

    stock = rigs.run(program, installed=False)[1]

    def episodes():
        with one_warning("has a negative force"):
            robot, ours = program()
        assert ours == pytest.approx(stock, abs=1e-3) and abs(stock[7]) > 0.02 and not taken()
        drive(robot)
        p.resetBasePositionAndOrientation(robot, (0, 0, rigs.RADIUS), (0, 0, 0, 1))
        step(60)
        assert is_exact(robot)

    rigs.run(episodes)


def test_a_scene_of_the_programs_warns_of_a_negative_force(installed):
    drive(robot := rover(), 5, -1)
    nh.Scene().add_wheels(robot)
    with one_warning("counts as 0"):
        step(10)


@pytest.mark.parametrize(
    "command",
    [
        lambda x: p.setJointMotorControl2(x, TURRET, p.VELOCITY_CONTROL, 0, 1, math.inf),
        lambda x: p.setJointMotorControl2(x, TURRET, p.POSITION_CONTROL, 1, 0, math.inf),
        lambda x: p.setJointMotorControl2(x, TURRET, p.POSITION_CONTROL, 1, maxVelocity=math.inf),
        lambda x: p.setJointMotorControl2(x, TURRET, p.PD_CONTROL, 1, 0, math.inf, 300, 1),
        lambda x: p.changeDynamics(x, -1, maxJointVelocity=math.inf),
        lambda x: p.changeDynamics(x, TURRET, jointLowerLimit=-math.inf, jointUpperLimit=math.inf),
        lambda x: p.changeDynamics(
            x, TURRET, jointLowerLimit=0.2, jointUpperLimit=1, jointLimitForce=math.inf
        ),
        lambda x: p.changeConstraint(
            p.createConstraint(x, 0, x, 1, p.JOINT_GEAR, (0, 1, 0), (0, 0, 0), (0, 0, 0)),
            gearRatio=-1,
            maxForce=math.inf,
        ),
        lambda x: p.changeConstraint(
            p.createConstraint(
                x, -1, rigs.crate(z=0.5, x=0), -1, p.JOINT_FIXED, (0, 0, 1), (0, 0, 0.4), (0, 0, 0)
            ),
            maxForce=math.inf,
        ),
    ],
)
def test_an_infinite_limit_is_no_limit(command):
    def program():
        drive(robot := rover(), 5, math.inf)
        command(robot)
        step(120)
        return taken(), state(robot)[7], turret(robot)[0]

    (robots, *ours), (_, *stock) = both(program)
    assert len(robots) == 1 and ours == pytest.approx(stock, abs=0.02)


@pytest.mark.parametrize("forces", [[[0.5], [0.3], [0.2]], [[0.5], [0.2], [0.3, 0.3]]], ids=str)
def test_a_joints_last_torque_that_fits_counts_in_a_multi_dof_array(forces):
    def program():
        robot = rover()
        p.setJointMotorControl2(robot, TURRET, p.VELOCITY_CONTROL, force=0)
        for _ in range(24):
            p.setJointMotorControlMultiDofArray(
                robot, [TURRET] * 3, p.TORQUE_CONTROL, forces=forces
            )
            step(1)
        return turret(robot)[1]

    assert both(program) == pytest.approx((1, 1), abs=2e-3)


def test_a_wrong_call_for_mouse_events_is_refused(installed):
    assert p.getMouseEvents() == ()
    with pytest.raises(TypeError):
        p.getMouseEvents(client=0)
