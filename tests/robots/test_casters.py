"""Casters carry their share of a robot and do not steer it."""

import numpy as np
import pybullet as p
import pytest
from robots.building import (
    CORNERS,
    DATA,
    HALF_TRACK,
    RADIUS,
    Urdf,
    box,
    cylinder,
    drive,
    indices,
    release,
    sphere,
    twist,
)

import nhcontact as nh

TURNING = {"left": 2.0, "right": 4.0}
SPEED, YAW_RATE = 3.0 * RADIUS, RADIUS / HALF_TRACK


def cart(folder):
    """Two wheels on an axle through the base's origin, with the weight behind them."""
    return Urdf(folder, box((0.3, 0.3, 0.04), (-0.1, 0, 0.02)), centre=(-0.1, 0, 0)).two_wheels(x=0)


def ball_caster(robot, x, *, name="caster", lift=0.0, friction=0.0):
    place = (x, 0, 0.03 - RADIUS + lift)
    return robot.add(name, sphere(0.03), place, joint="fixed", friction=friction)


def assert_turns_about_its_axle(robot):
    # The base's velocity is that of its mass centre, 0.1 behind the axle.
    assert twist(robot) == pytest.approx([SPEED, -0.1 * YAW_RATE, YAW_RATE], abs=1e-4 * SPEED)


@pytest.fixture
def scene(client):
    p.loadURDF(str(DATA / "plane.urdf"))
    return nh.Scene()


@pytest.mark.parametrize("friction", [0.8, None])
def test_a_swivel_caster_swings_round_and_trails(scene, tmp_path, friction):
    robot = cart(tmp_path).swivel("caster", -0.25).load()
    fork = indices(robot)["caster_fork"]
    p.resetJointState(robot, fork, 2.5)
    *_, caster = scene.add_wheels(robot, friction=friction)
    release(robot, ["caster_fork", "caster"])
    drive(robot, TURNING)
    scene.step(720)
    assert_turns_about_its_axle(robot)
    # Its axle must point at the centre of the turn, which is 0.6 to the left.
    angle = -np.arctan2(0.25, 0.6) - np.arcsin(0.03 / np.hypot(0.25, 0.6))
    assert np.exp(1j * p.getJointState(robot, fork)[0]) == pytest.approx(
        np.exp(1j * angle), abs=1e-4
    )
    assert np.linalg.norm(caster.slip) < 1e-9


@pytest.mark.parametrize("friction", ["pybullet", 0.9, None])
def test_a_fixed_frictionless_caster_only_carries_weight(scene, tmp_path, friction):
    robot = ball_caster(cart(tmp_path), -0.25).load()
    *_, caster = scene.add_wheels(robot, friction=friction)
    assert isinstance(caster, nh.Glide)
    scene.step(10)
    assert caster.force == pytest.approx([0, 0, 9.81 * (4 * 0.1 / 0.25 + 0.2)], abs=1e-3)
    drive(robot, TURNING)
    scene.step(240)
    assert_turns_about_its_axle(robot)
    assert caster.force[:2] == pytest.approx([0, 0], abs=1e-9)


def test_a_fixed_caster_with_friction_drags_as_in_pybullet(scene, tmp_path):
    robot = ball_caster(cart(tmp_path), -0.25, friction=0.1).load()
    *_, caster = scene.add_wheels(robot)
    drive(robot, {"left": 3.0, "right": 3.0})
    scene.step(120)
    assert caster.state == "sliding"
    assert caster.force[0] == pytest.approx(-0.1 * caster.force[2], rel=1e-6)


@pytest.mark.parametrize("friction", [0.8, None])
def test_a_second_caster_may_hang_just_clear(scene, tmp_path, friction):
    robot = ball_caster(ball_caster(cart(tmp_path), -0.25), 0.2, name="nose", lift=0.002).load()
    *_, tail, nose = scene.add_wheels(robot, friction=friction)
    scene.step(30)
    assert tail.force[2] > 10
    assert nose.state == "airborne"
    assert nose.gap == pytest.approx(0.002, abs=1e-8)


@pytest.mark.parametrize(
    "skid", [box((0.03, 0.01, 0.02)), cylinder(0.01, 0.02), cylinder(0.02, 0.02, rpy=(0, 0, 0))]
)
def test_a_small_block_or_stud_is_a_caster_too(scene, tmp_path, skid):
    robot = cart(tmp_path).add("skid", skid, (-0.25, 0, 0.01 - RADIUS), joint="fixed", friction=0)
    *_, caster = scene.add_wheels(robot.load())
    assert isinstance(caster, nh.Glide)
    assert caster.point == pytest.approx([-0.25, 0, 0], abs=1e-9)


def test_a_caster_may_be_a_shape_of_the_chassis(scene, tmp_path):
    shapes = box((0.3, 0.3, 0.04)) + sphere(0.03, (-0.25, 0, 0.03 - RADIUS))
    robot = Urdf(tmp_path, shapes, centre=(-0.1, 0, 0)).two_wheels(x=0).load()
    caster, *_ = scene.add_wheels(robot, friction=None)
    assert (type(caster), caster.link) == (nh.Glide, -1)
    drive(robot, TURNING)
    scene.step(240)
    assert_turns_about_its_axle(robot)


def test_a_round_chassis_on_a_vertical_joint_keeps_its_casters(scene, tmp_path):
    robot = Urdf(tmp_path, "").add("drum", cylinder(0.3, rpy=(0, 0, 0)), axis=(0, 0, 1), mass=4)
    for name, y in (("left", HALF_TRACK), ("right", -HALF_TRACK)):
        robot.add(name, cylinder(), (0.05, y, 0), parent="drum")
    place = (-0.25, 0, 0.03 - RADIUS)
    robot.add("caster", sphere(0.03), place, parent="drum", joint="fixed", friction=0)
    assert [type(x) for x in scene.add_wheels(robot.load())] == [nh.Disc, nh.Disc, nh.Glide]


def test_a_ball_in_a_socket_rolls(scene, tmp_path):
    place = (-0.25, 0, 0.03 - RADIUS)
    robot = cart(tmp_path).add("ball", sphere(0.03), place, joint="spherical", mass=0.05).load()
    *_, ball = scene.add_wheels(robot)
    p.setJointMotorControlMultiDof(robot, 2, p.POSITION_CONTROL, (0, 0, 0, 1), force=(0, 0, 0))
    drive(robot, TURNING)
    scene.step(240)
    assert_turns_about_its_axle(robot)
    assert (type(ball), ball.state) == (nh.Ball, "gripping")


def test_casters_are_found_although_sprung_wheels_hang_below_them(scene, tmp_path):
    robot = Urdf(tmp_path)
    for side, y in (("left", HALF_TRACK), ("right", -HALF_TRACK)):
        strut = {"joint": "prismatic", "axis": (0, 0, 1), "limits": (0, 0.03)}
        robot.add(f"{side}_strut", "", (0, y, -0.02), **strut)
        robot.add(side, cylinder(), parent=f"{side}_strut")
    body = ball_caster(robot, 0.18, name="nose").swivel("tail", -0.15).load((0, 0, 0.12))
    found = [contact.link for contact in scene.add_wheels(body)]
    assert found == [indices(body)[name] for name in ("left", "right", "nose", "tail")]


def test_the_automatic_scene_takes_a_swerve_drive_that_looks_like_four_casters(tmp_path):
    robot = Urdf(tmp_path)
    for n, (x, y) in enumerate(CORNERS):
        robot.add(f"fork{n}", "", (x, y, 0), axis=(0, 0, 1))
        robot.add(f"w{n}", sphere(RADIUS), parent=f"fork{n}")
    with nh.install():
        p.connect(p.DIRECT)
        try:
            p.loadURDF(str(DATA / "plane.urdf"))
            robot.load()
            p.stepSimulation()
            assert len(nh.scene_of().contacts) == 4
        finally:
            p.disconnect()


@pytest.mark.parametrize("hitch", ["continuous", "spherical", "fixed"])
@pytest.mark.parametrize("is_swivel", [True, False])
def test_a_caster_is_found_where_a_hitch_lets_it_down(client, tmp_path, hitch, is_swivel):
    robot = cart(tmp_path)
    if is_swivel:
        robot.add("fork", "", (-0.25, 0, 0), axis=(0, 0, 1))
        robot.add("caster", cylinder(0.03), (-0.03, 0, 0.05 - RADIUS), parent="fork")
    else:
        ball_caster(robot, -0.25, lift=0.02)
    robot.add("trailer", "", (-0.4, 0, 0), joint=hitch)
    for name, y in (("near", HALF_TRACK), ("off", -HALF_TRACK)):
        robot.add(name, cylinder(), (-0.3, y, 0), parent="trailer")
    body = robot.load()
    links = [contact.link for contact in nh.Scene().add_wheels(body)]
    assert (indices(body)["caster"] in links) == (hitch != "fixed")
