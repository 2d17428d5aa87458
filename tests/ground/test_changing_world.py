"""Grounds that move, come and go, and differ in friction and masks."""

import numpy as np
import pybullet as p
import pytest
from ground import world_rigs as rigs
from ground.world_rigs import G, K, R, place, scene, velocity  # noqa: F401

import nhcontact as nh
from nhcontact.bullet import scenery

# ruff: noqa: F811


@pytest.mark.parametrize("motion", [(0.3, 0, 0), (0, 0, 0.3), (0, 0.2, -0.3)])
def test_a_body_that_is_moved_by_resets_carries_a_robot(scene, motion):
    deck = rigs.box((2, 2, 0.1), (0, 0, -0.1))
    robot = rigs.cart(scene, torque=5)
    start = place(robot)
    for k in range(481):
        shift = np.multiply(motion, 1 - np.cos(np.pi * k / 480))
        p.resetBasePositionAndOrientation(deck, shift - (0, 0, 0.1), (0, 0, 0, 1))
        scene.step()
    assert place(robot) == pytest.approx(start + shift, abs=2e-3)


def test_a_floor_that_is_placed_anew_flings_nothing(scene):
    deck = rigs.box((2, 2, 0.1), (0, 0, -0.1))
    robot = rigs.cart(scene)
    start = place(robot)
    scene.step(10)
    p.resetBasePositionAndOrientation(deck, (0.5, 0, -0.07), (0, 0, 0, 1))
    scene.step(10)
    assert place(robot) - start == pytest.approx([0, 0, 0.03], abs=1e-6)
    assert np.abs(velocity(robot)).max() < 1e-6


def test_a_body_that_stays_in_place_despite_its_velocity_is_a_belt(scene):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(1, 1, 0.1))
    belt = p.createMultiBody(0, shape, -1, (0, 0, -0.1), useMaximalCoordinates=True)
    p.resetBaseVelocity(belt, (0.5, 0, 0))
    ball = rigs.ball(scene)
    p.resetBaseVelocity(ball.body, (0, 0, 0), (0, -0.5 / R, 0))
    scene.step(960)
    assert place(ball) == pytest.approx([0, 0, R], abs=1e-8)


def test_an_arm_is_in_the_system_only_while_it_is_near(scene):
    rigs.floor()
    p.loadURDF("kuka_iiwa/model.urdf", (1, 0.45, 0), useFixedBase=True)
    rigs.cart(scene, rates=(8, 8))
    scene.step(300)
    assert len(scene.system().v) == 8 + 7
    scene.step(900)
    assert len(scene.system().v) == 8


@pytest.mark.parametrize("scene", [False], ids=["plain"], indirect=True)
def test_wheels_that_ride_on_a_loose_body_say_how_to_roll_on_it(scene):
    rigs.floor()
    tray = rigs.box((1, 1, 0.05), (0, 0, 0.05), mass=20)
    rigs.cart(scene, (0, 0, 0.2))
    with pytest.warns(nh.NhcontactWarning, match=rf"nh\.World\({tray}\)"):
        scene.step(300)


def test_a_named_loose_body_is_pushed_back(scene):
    rigs.floor(friction=0)
    tray = rigs.box((3, 1, 0.05), (0, 0, 0.05), mass=4)
    ball = rigs.ball(scene, (0, 0, 0.2), (1, 0, 0), 0.5, nh.World(tray), rolls=False)
    scene.step(240)
    assert ball.state == "gripping"
    assert velocity(ball)[0] + 4 * p.getBaseVelocity(tray)[0][0] == pytest.approx(1, abs=1e-6)
    assert velocity(ball)[0] == pytest.approx(1 - 1 / (1 + 1 / K + 1 / 4), abs=1e-4)


def hinged(axis, inertia=1.0):
    deck = p.createCollisionShape(p.GEOM_BOX, halfExtents=(2, 2, 0.05))
    still, zero = [(0, 0, 0, 1)], [(0, 0, 0)]
    body = p.createMultiBody(
        0, -1, -1, (0, 0, -0.05), linkMasses=[10], linkCollisionShapeIndices=[deck],
        linkVisualShapeIndices=[-1], linkPositions=zero, linkOrientations=still,
        linkInertialFramePositions=zero, linkInertialFrameOrientations=still,
        linkParentIndices=[0], linkJointTypes=[p.JOINT_REVOLUTE], linkJointAxis=[axis],
    )  # fmt: skip
    p.changeDynamics(body, 0, localInertiaDiagonal=[inertia] * 3, lateralFriction=1)
    p.setJointMotorControl2(body, 0, p.VELOCITY_CONTROL, force=0)
    return body


def test_a_seesaw_feels_its_load(scene):
    seesaw = hinged((0, 1, 0), inertia=20)
    rigs.ball(scene, (1, 0, R))
    assert np.ptp(rigs.energies(scene, 120)) < 1e-8
    assert p.getJointState(seesaw, 0)[0] == pytest.approx(0.5 * G / 21 * 0.25, rel=0.05)


def test_a_ball_circles_on_a_turntable_at_two_sevenths_of_its_rate(scene):
    table = hinged((0, 0, 1), inertia=1e9)
    p.resetJointState(table, 0, 0, 3.5 * np.pi)
    ball = rigs.ball(scene, (0, 0, R), (0.5, 0, 0))
    scene.step(480)
    assert place(ball) == pytest.approx([0, 0, R], abs=1e-6)


def test_grounds_come_and_go(scene):
    upper = rigs.box((2, 2, 0.1), (0, 0, -0.1))
    robot = rigs.cart(scene)
    scene.step(10)
    p.removeBody(upper)
    assert rigs.box((2, 2, 0.1), (0, 0, -0.4), friction=0.3) == upper
    scene.step(240)
    assert place(robot)[2] == pytest.approx(R - 0.3, abs=1e-6)
    assert robot.friction == nh.Coulomb(0.3)
    p.removeBody(upper)
    scene.step(120)
    assert velocity(robot)[2] == pytest.approx(-G / 2, abs=1e-6)


def test_the_plane_stands_in_until_there_is_a_floor(scene):
    robot = rigs.cart(scene)
    scene.step(60)
    assert place(robot)[2] == pytest.approx(R, abs=1e-9)
    p.loadURDF("plane.urdf", (0, 0, -0.2))
    scene.step(240)
    assert place(robot)[2] == pytest.approx(R - 0.2, abs=1e-6)


def test_a_masked_ground_is_fallen_through(scene):
    p.setCollisionFilterGroupMask(rigs.box((2, 2, 0.01), (0, 0, -0.01)), -1, 0, 0)
    rigs.box((2, 2, 0.1), (0, 0, -0.6))
    ball = rigs.ball(scene)
    scene.step(240)
    assert place(ball)[2] == pytest.approx(R - 0.5, abs=1e-6)


@pytest.mark.parametrize("overlaps", [False, True])
def test_flush_ice_is_felt(scene, overlaps):
    rigs.box((5 if overlaps else 1, 2, 0.1), (0, 0, -0.1), friction=0.5)
    rigs.box((2, 1, 0.1), (3, 0, -0.1), friction=0.0)
    ball = rigs.ball(scene, (0.7, 0, R), (3, 0, 0), "pybullet", rolls=False)
    p.changeDynamics(ball.body, -1, lateralFriction=1)
    scene.step(120)
    assert velocity(ball)[0] == pytest.approx(np.sqrt(9 - G * 0.3), abs=5e-3)
    assert ball.friction == nh.Coulomb(0.0)


def test_a_system_copies_the_whole_ground(scene):
    rigs.box((1, 1, 0.1), (0, 0, -0.1))
    rigs.box((3, 1, 0.1), (4, 0, -0.3))
    ball = rigs.ball(scene, velocity=(2, 0, 0), friction=0.7)
    system = scene.system()
    scene.step(480)
    expected = place(ball)
    p.resetSimulation()
    assert expected[2] == pytest.approx(R - 0.2)
    assert nh.simulate(system, 2.0).q[-1, :3] == pytest.approx(expected, abs=1e-4)


def test_a_body_that_is_not_flat_on_top_means_its_true_shape(scene):
    bowl = rigs.field(lambda x, y: 0.25 * np.maximum(np.abs(x) - 1, 0))
    ball = scene.add(nh.Ball(rigs.load("ball", (0, 0, R)), radius=R, ground=bowl))
    scene.step(24)
    assert place(ball)[2] == pytest.approx(R, abs=1e-9)


def test_a_shape_that_cannot_be_read_keeps_pybullets_contact(scene, monkeypatch):
    rigs.box((2, 2, 0.1), (0, 0, -0.6))
    odd = rigs.box((2, 2, 0.1), (0, 0, -0.1))
    read = scenery.read_all_forms

    def read_all_but_one(client, links):
        return {k: None if k[0] == odd else forms for k, forms in read(client, links).items()}

    monkeypatch.setattr(scenery, "read_all_forms", read_all_but_one)
    with pytest.warns(nh.NhcontactWarning, match=rf"body {odd} .*nh\.install\(\)") as caught:
        ball = rigs.ball(scene)
        scene.step(120)
    assert len(caught) == 1
    assert ball.state == "airborne"
    assert place(ball)[2] == pytest.approx(R, abs=1e-3)
