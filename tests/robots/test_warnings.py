"""Locked motions and unequal radii are warned of. Any other warning fails a test by itself."""

import math

import pybullet as p
import pytest
from robots.building import DATA, RADIUS, Urdf, cylinder, drive, release, sphere, twist

import nhcontact as nh

WHEELS = (0, 1, 2, 3)


@pytest.fixture
def scene(client):
    return nh.Scene()


@pytest.fixture
def ideal(scene, tmp_path):
    robot = Urdf(tmp_path).four_wheels().load()
    scene.add_wheels(robot, friction=None)
    return robot


@pytest.mark.parametrize("force", [0.5, 20, 1e5])
@pytest.mark.parametrize("rates", [(-2, 2, -2, 2), (3, 5, 3, 5), (0, 4, 0, 4)])
def test_skid_steering_on_ideal_wheels_warns_once_with_the_fix(scene, ideal, rates, force):
    drive(ideal, dict(zip(WHEELS, rates, strict=True)), force)
    with pytest.warns(nh.NhcontactWarning, match="lock.*'w0'.*skid.*Give.*friction") as caught:
        scene.step(240)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert abs(twist(ideal)[2]) < 1e-9


def test_skid_steering_by_torque_control_warns_too(scene, ideal):
    release(ideal, WHEELS)
    with pytest.warns(nh.NhcontactWarning, match="lock"):
        for _ in range(100):
            p.setJointMotorControlArray(ideal, WHEELS, p.TORQUE_CONTROL, forces=(-1, 1, -1, 1))
            scene.step()


def test_parallel_steering_on_ideal_wheels_warns(scene):
    car = p.loadURDF(str(DATA / "racecar/racecar.urdf"))
    for hinge in (4, 6):
        p.resetJointState(car, hinge, 0.4)
    scene.add_wheels(car, friction=None)
    release(car, (3, 5, 7))
    drive(car, {2: 10.0}, force=1)
    with pytest.warns(nh.NhcontactWarning, match="lock.*left_rear_wheel"):
        scene.step(100)


@pytest.mark.parametrize("gravity", [(3, 0, -9), (0, 5, -8), (2, 3, -9)])
def test_standing_braked_on_a_slope_is_no_lock(scene, ideal, gravity):
    p.setGravity(*gravity)
    scene.step(130)
    assert twist(ideal) == pytest.approx([0, 0, 0], abs=1e-6)


@pytest.mark.parametrize("slant", [0, 0.3])
def test_pushing_a_wall_is_no_lock(scene, ideal, slant):
    wall = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.1, 2, 1))
    p.createMultiBody(0, wall, -1, (0.55, 0, 0), p.getQuaternionFromEuler((0, 0, slant)))
    drive(ideal, dict.fromkeys(WHEELS, 5.0), force=1)
    scene.step(240)
    assert abs(twist(ideal)[0]) < 1e-2


@pytest.mark.parametrize("drag", [0, 0.02])
def test_driving_one_wheel_while_the_others_idle_is_no_lock(scene, ideal, drag):
    drive(ideal, dict.fromkeys(WHEELS, 0.0), force=drag)
    drive(ideal, {0: 5.0})
    scene.step(130)
    assert twist(ideal)[0] == pytest.approx(5.0 * RADIUS, rel=1e-3)


@pytest.mark.parametrize("shape", [cylinder, sphere])
def test_found_wheels_of_slightly_different_radii_warn(scene, tmp_path, shape):
    robot = Urdf(tmp_path).add("left", shape(0.1), (0, 0.2, 0))
    robot.add("right", shape(0.1005), (0, -0.2, 0))
    with pytest.warns(nh.NhcontactWarning, match=r"'left'.*'right'.*0\.1 and 0\.1005.*overrides"):
        scene.add_wheels(robot.load())


def test_declared_wheels_of_slightly_different_radii_warn_once(scene, tmp_path):
    robot = Urdf(tmp_path).two_wheels().load()
    scene.add(nh.Disc(robot, "left", radius=0.1, axis=(0, 1, 0), friction=1))
    with pytest.warns(nh.NhcontactWarning, match="share an axle") as caught:
        scene.add(nh.Disc(robot, "right", radius=0.102, axis=(0, -1, 0), friction=1))
        scene.add(nh.Glide(robot, center=(-0.2, 0, -0.1), friction=0))
    assert [warning.filename for warning in caught] == [__file__]


def test_radii_may_differ_between_axles_or_by_design(scene, tmp_path):
    car = Urdf(tmp_path).four_wheels().load()
    rear = {link: {"radius": 0.098} for link in ("w2", "w3")}
    assert len(scene.add_wheels(car, overrides=rear)) == 4
    cone = Urdf(tmp_path).two_wheels(radii=(0.1, 0.06)).load((2, 0, 0.2), (math.atan(0.1), 0, 0))
    assert len(scene.add_wheels(cone, links=["left", "right"])) == 2


def test_flush_floors_of_unequal_friction_are_named_unless_each_is_felt(scene):
    ice = p.createCollisionShape(p.GEOM_BOX, halfExtents=(1, 1, 0.5))
    for friction in (0.02, 1.0):
        tile = p.createMultiBody(0, ice, basePosition=(0, 0, -0.499))
        p.changeDynamics(tile, -1, lateralFriction=friction)
    robot = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1))
    with pytest.warns(nh.NhcontactWarning, match=r"frictions \[0.02, 1.0\]"):
        scene.add_wheels(robot, ground=nh.Plane())
    scene.add_wheels(p.loadURDF(nh.urdf_path("diff_drive"), (0, 0.6, 0.1)))
