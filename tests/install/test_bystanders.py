"""What a robot does not touch goes on as in stock pybullet."""

import numpy as np
import pybullet as p
import pytest
from install import rigs
from install.rigs import (
    block,
    both,
    crate,
    drive,
    is_exact,
    joint_xml,
    link_xml,
    load_xml,
    position,
    rover,
    shape_xml,
    state,
    step,
    taken,
)

import nhcontact as nh


def pairs(body):
    return sorted(point[1:5] for point in p.getContactPoints() if body in point[1:3])


@pytest.mark.parametrize("robot_comes", ["first", "second", "last", "late", "anew"])
def test_the_contacts_of_others_keep_their_sides_and_their_history(robot_comes):
    """The robot has the floor and a ramp for its grounds, and a crate slides on each.

    A pile would prove nothing: in stock, its order of solving depends on contacts far away. The
    reference has collisions detected between steps, as we do, which changes a crate's points.
    """

    def program():
        def advance(steps):
            for _ in range(steps):
                if robot is not None and not nh.scene_of():
                    p.performCollisionDetection()
                step(1)

        p.removeBody(rigs.FLOOR)
        robot = rover() if robot_comes == "first" else None
        block(0, (9, 9, 0.5), (0, 0, -0.5))
        robot = rover() if robot_comes in ("second", "anew") else robot
        block(0, (0.2, 4, 0.01), (1.4, 0, 0))
        crates = [crate(1.4, 2, 0.11), crate(3, 3)]
        for each in crates:
            p.resetBaseVelocity(each, (0, 1, 0), (0, 0, 2))
        robot = rover() if robot_comes == "last" else robot
        advance(20)
        if robot_comes == "anew":
            p.removeBody(robot)
        drive(robot := rover() if robot_comes in ("late", "anew") else robot, 12, 3)
        advance(260)
        assert any(x[7][2] > 0 and x[5][2] > 0.005 for x in p.getContactPoints(robot))
        return taken(), [pairs(x) for x in crates], [state(x) for x in crates]

    (ours, sides, states), (_, stock_sides, stock_states) = both(program)
    assert len(ours) == 1 and sides == stock_sides and all(sides)
    assert np.array(states) == pytest.approx(np.array(stock_states), abs=1e-9)


def test_a_robot_that_comes_late_has_exact_wheels_and_only_our_points(installed):
    crate(3, 3)
    step(5)
    drive(robot := rover())
    step(120)
    points = p.getContactPoints(robot)
    assert is_exact(robot) and position(robot)[0] == pytest.approx(rigs.SHORT_DRIVE, abs=1e-5)
    assert len(points) == 4 and sum(x[9] for x in points) == pytest.approx(rigs.MASS * rigs.G)


def test_a_body_that_gets_a_removed_robots_id_stands_on_the_floor(installed):
    robot = rover()
    step(5)
    p.removeBody(robot)
    assert rover(linkJointTypes=[p.JOINT_FIXED] * 5, at=(0, 0, 0.2)) == robot
    step(120)
    assert position(robot)[2] == pytest.approx(rigs.RADIUS, abs=1e-3) and not taken()


def machine(folder, at, axis="0 0 1", arm="0 0 0", inside="", kind="continuous"):
    bob = link_xml("bob", 1, shape_xml('<sphere radius="0.1"/>', at=arm), arm)
    parts = link_xml("post", 0) + bob + joint_xml("post", "bob", kind, axis, inside)
    body = load_xml(folder, parts, at)
    if kind != "spherical":
        p.setJointMotorControl2(body, 0, p.VELOCITY_CONTROL, force=0)
    return body


@pytest.mark.parametrize("rate", [10, 300])
def test_a_machine_nearby_keeps_its_damping_and_its_clamp(tmp_path, rate):
    def program():
        spinner = machine(tmp_path, (0, 0.5, 0.15))
        p.resetJointState(spinner, 0, 0, rate)
        rover()
        step(240)
        return state(spinner)

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-9) and ours[-1] < 0.8 * min(rate, 100)


@pytest.mark.parametrize("installed", [True, False])
def test_it_keeps_its_damping_beside_a_scene_of_the_programs(tmp_path, installed):
    def program(is_ours):
        spinner = machine(tmp_path, (0, 0.5, 0.15))
        p.resetJointState(spinner, 0, 0, 10)
        robot = rover()
        if is_ours:
            with nh.Scene() as scene:
                scene.add_wheels(robot)
                scene.step(240)
        else:
            step(240)
        return state(spinner)[-1]

    stock = rigs.run(lambda: program(False), installed=False)
    assert rigs.run(lambda: program(True), installed) == pytest.approx(stock, rel=2e-3)


def test_a_machine_is_a_ground_from_the_first_touch_until_the_robot_has_left(installed, tmp_path):
    deck = link_xml("deck", 50, shape_xml('<box size="1.6 2 0.1"/>'))
    limits = '<limit lower="-1" upper="1" effort="1" velocity="1"/>'
    parts = link_xml("post", 0) + deck + joint_xml("post", "deck", "prismatic", inside=limits)
    lift = load_xml(tmp_path, parts, (1.3, 0, -0.045))
    p.setCollisionFilterPair(lift, rigs.FLOOR, 0, -1, False)
    p.setJointMotorControl2(lift, 0, p.VELOCITY_CONTROL, force=1e5)
    robot = rover()
    for rate, steps in ((10, 330), (-10, 900), (10, 900)):
        drive(robot, rate, 5)
        step(steps)
        top = 0.005 + p.getJointState(lift, 0)[0] if rate > 0 else 0.0
        assert position(robot)[2] == pytest.approx(rigs.RADIUS + top, abs=1e-8)
        assert (lift in nh.scene_of().system().bodies) == (rate > 0)


@pytest.mark.parametrize("sub_steps", [2, 5])
@pytest.mark.parametrize("drives", ["PD", "weak PD", "damping", "ball's damping"])
def test_an_arm_under_sub_steps(tmp_path, sub_steps, drives):
    def program():
        p.setPhysicsEngineParameter(numSubSteps=sub_steps)
        inside = '<dynamics damping="2"/>' * ("damping" in drives)
        kind = "spherical" if "ball" in drives else "continuous"
        arm = machine(tmp_path, (0, 5, 2), "0 1 0", "0.5 0 0", inside, kind)
        if "PD" in drives:
            force = 2 if "weak" in drives else 100
            p.setJointMotorControl2(arm, 0, p.PD_CONTROL, 0.2, 0.1, force, 10, 2)
        if "ball" in drives:
            p.setJointMotorControlMultiDof(arm, 0, p.POSITION_CONTROL, (0, 0, 0, 1), force=(0,) * 3)
        drive(rover())
        step(60)
        return state(arm)

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-9) and max(map(abs, stock[13:])) > 0.01


def test_a_soft_body_from_a_urdf_falls(tmp_path):
    def program():
        p.resetSimulation(p.RESET_USE_DEFORMABLE_WORLD)
        rigs.furnish()
        inertial = link_xml("", 3).partition(">")[2].removesuffix("</link>")
        springs = '<spring elastic_stiffness="40" damping_stiffness="0.1" bending_stiffness="1"/>'
        mesh = f'<visual filename="{rigs.DATA}/cloth_z_up.obj"/>'
        parts = f'<deformable name="cloth">{inertial}{springs}{mesh}</deformable>'
        cloth = load_xml(tmp_path, parts, (3, 0, 1), globalScaling=0.15)
        rover()
        step(30)
        return position(cloth)[2]

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-9) and stock < 0.95


def test_the_solvers_analytics_are_returned(installed):
    p.setPhysicsEngineParameter(reportSolverAnalytics=1)
    drive(robot := rover())
    results = [p.stepSimulation() for _ in range(20)]
    assert is_exact(robot) and all("numIterationsUsed" in each[0] for each in results)


@pytest.mark.parametrize("sub_steps", [0, 3])
def test_the_points_of_a_far_crate_come_in_the_same_step(sub_steps):
    def program():
        p.setPhysicsEngineParameter(numSubSteps=sub_steps)
        rover()
        box, found = crate(3, 3, 0.11), []
        for _ in range(20):
            step(1)
            found += [p.getContactPoints(box), p.getContactPoints(bodyB=box)]
            found.append([point for point in p.getContactPoints() if box in point[1:3]])
        return [[(*x[:5], *x[5], x[8], x[9]) for x in points] for points in found]

    for ours, stock in zip(*both(program), strict=True):
        assert np.array(ours) == pytest.approx(np.array(stock), abs=1e-6)


@pytest.mark.parametrize("flags", [0, p.RESET_USE_DEFORMABLE_WORLD])
def test_a_soft_body_keeps_its_speed_when_a_robot_comes(flags):
    def program():
        p.resetSimulation(flags)
        rigs.furnish()
        cloth = p.loadSoftBody(f"{rigs.DATA}/cloth_z_up.obj", (3, 0, 1), scale=0.2, mass=1)
        step(10)
        rover()
        step(10)
        return position(cloth)

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-9) and stock[2] < 0.97


def save_empty_world(path, gravity, **settings):
    other = p.connect(p.DIRECT)
    p.setGravity(0, 0, gravity, other)
    p.setPhysicsEngineParameter(physicsClientId=other, **settings)
    p.saveBullet(str(path), other)
    p.disconnect(other)
    return str(path)


def test_load_bullet_gives_a_robot_the_files_gravity(tmp_path):
    def program():
        robot = rover(at=(0, 0, 1))
        step(2)
        p.loadBullet(save_empty_world(tmp_path / "moon.bullet", -1.6))
        step(24)
        return p.getBaseVelocity(robot)[0][2]

    assert both(program) == pytest.approx([-(2 * rigs.G + 24 * 1.6) * rigs.DT] * 2, abs=1e-6)


@pytest.mark.parametrize("erp", [0.02, 0.1])
def test_load_bullet_gives_a_robots_constraint_the_files_erp(tmp_path, erp):
    def program():
        robot = rover(at=(0, 0, 1))
        step(1)
        p.loadBullet(save_empty_world(tmp_path / "world.bullet", 0, erp=erp))
        above = np.add(position(robot), (0, 0, 0.01))
        p.createConstraint(robot, -1, -1, -1, p.JOINT_POINT2POINT, (0, 0, 1), (0, 0, 0), above)
        step(2)  # In its first step the robot still has its old speed.
        gap = above[2] - position(robot)[2]
        step(12)
        return (above[2] - position(robot)[2]) / gap

    assert both(program) == pytest.approx([(1 - erp) ** 12] * 2, rel=1e-3)


def test_a_shared_step_puts_back_the_residual_that_load_bullet_has_left(tmp_path):
    def program():
        rover()
        block(1, (0.05,) * 3, (0.3, 0, 0.18), useMaximalCoordinates=True)
        p.loadBullet(save_empty_world(tmp_path / "world.bullet", -rigs.G))
        step(5)
        p.resetBasePositionAndOrientation(2, (0, 3, 9), (0, 0, 0, 1))
        step(5)
        box = crate(3, 3, 0.11)
        step(20)
        return state(box)

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-9)
