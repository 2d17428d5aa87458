"""Mecanum and omni wheels whose rollers are links."""

import math

import numpy as np
import pybullet as p
import pytest
from robots.building import (
    CORNERS,
    DATA,
    RADIUS,
    Urdf,
    cylinder,
    drive,
    indices,
    release,
    revolved,
    shape,
    sphere,
    twist,
)
from scipy.spatial.transform import Rotation

import nhcontact as nh
from nhcontact.cli import main

ROLLER, LENGTH = 0.015, 0.03
PITCH = RADIUS - ROLLER  # from the axle to each roller's axis
SLANTS = np.array([-1, 1, 1, -1]) * math.pi / 4  # in the order of CORNERS
HUBS = [f"w{number}" for number in range(4)]
BALL = sphere(ROLLER)


def add_wheel(robot, name, at, angle, roller=BALL, *, count=8, rows=(0.0,), hub=0.06, odd=0.0):
    """Each roller turns about its own z axis. `odd` is added to every other one's angle."""
    robot.add(name, cylinder(hub, 0.02) if hub else "", at)
    for k in range(count):
        round_axle = Rotation.from_euler("y", 2 * math.pi * k / count + 0.1)
        lying = Rotation.from_euler("yz", (math.pi / 2, angle + odd * (k % 2)))
        place = round_axle.apply((0, rows[k % len(rows)], -PITCH))
        rpy = (round_axle * lying).as_euler("xyz")
        options = {"parent": name, "axis": (0, 0, (-1) ** k), "mass": 0.01, "friction": 0.6}
        robot.add(f"{name}_roller{k}", roller, place, rpy, **options)
    return robot


def base(folder, angles=SLANTS, **options):
    robot = Urdf(folder)
    for name, (x, y), angle in zip(HUBS, CORNERS, angles, strict=True):
        add_wheel(robot, name, (x, y, 0), angle, **options)
    return robot


def barrel(folder):
    profile = [(0.6 * ROLLER, -LENGTH / 2), (ROLLER, 0), (0.6 * ROLLER, LENGTH / 2)]
    return shape(revolved(folder / "barrel.obj", profile))


@pytest.mark.parametrize("angle", [0.0, math.pi / 4, -math.pi / 4, 0.5])
@pytest.mark.parametrize("kind", ["sphere", "capsule", "cylinder", "mesh"])
def test_the_hub_gets_the_outer_radius_and_the_angle(client, tmp_path, kind, angle):
    ahead = LENGTH / 2 * math.cos(angle)
    roller, radius = {
        "sphere": (BALL, RADIUS),
        "capsule": (
            shape(f'<capsule radius="{ROLLER}" length="{LENGTH}"/>'),
            math.hypot(PITCH, ahead) + ROLLER,
        ),
        "cylinder": (cylinder(ROLLER, LENGTH, rpy=(0, 0, 0)), math.hypot(RADIUS, ahead)),
        "mesh": (barrel(tmp_path), RADIUS),
    }[kind]
    robot = add_wheel(Urdf(tmp_path).two_wheels(), "omni", (-0.35, 0, 0), angle, roller).load()
    *_, wheel = nh.Scene().add_wheels(robot)
    assert (type(wheel), wheel.link) == (nh.OmniWheel, indices(robot)["omni"])
    assert wheel.radius == pytest.approx(radius, rel=1e-3 if kind in ("mesh", "cylinder") else 1e-9)
    assert wheel.roller_angle == pytest.approx(angle, abs=1e-9)
    assert wheel.friction.static == 0.6


def test_two_rows_on_a_bare_hub_make_one_wheel_between_them(client, tmp_path):
    robot = base(tmp_path, [0.0] * 4, count=6, rows=(0.0, 0.03), hub=0).load()
    wheels = nh.Scene().add_wheels(robot)
    np.testing.assert_allclose([x.center for x in wheels], [(0, 0.015, 0)] * 4, atol=1e-9)


def strafe(robot):
    """Return the mean twist under commands for 0.1 m/s ahead and 0.2 m/s to the left."""
    release(robot, range(p.getNumJoints(robot)))
    drive(robot, dict(zip(HUBS, (0.1 + 0.2 * np.sign(SLANTS)) / RADIUS, strict=True)))
    return np.mean([(p.stepSimulation(), twist(robot))[1] for _ in range(120)][60:], axis=0)


def test_an_unchanged_program_strafes_as_in_stock_pybullet_but_exactly(tmp_path):
    def run():
        p.connect(p.DIRECT)
        try:
            p.setGravity(0, 0, -9.81)
            p.loadURDF(str(DATA / "plane.urdf"))
            robot = base(tmp_path, count=12).load()
            return strafe(robot), {point[3] for point in p.getContactPoints(robot)}
        finally:
            p.disconnect()

    stock, _ = run()
    with nh.install():
        exact, touching = run()
    assert exact == pytest.approx([0.1, 0.2, 0], abs=1e-6)
    assert stock == pytest.approx(exact, abs=0.03)
    assert touching == {0, 13, 26, 39}


def test_rollers_leave_the_floor_alone_until_the_scene_closes(client, tmp_path):
    p.loadURDF(str(DATA / "plane.urdf"))
    robot = base(tmp_path).load()
    with nh.Scene() as scene:
        wheels = scene.add_wheels(robot)
        drive(robot, dict.fromkeys(HUBS, 2.0))
        for _ in range(100):
            scene.step()
            assert p.getContactPoints(robot) == ()
        assert {wheel.state for wheel in wheels} == {"gripping"}
    for _ in range(60):
        p.stepSimulation()
    assert p.getBasePositionAndOrientation(robot)[0][2] > 0.9 * RADIUS


def test_a_roller_names_its_wheel(client, tmp_path):
    robot = base(tmp_path).load()
    overrides = {"w1_roller2": {"roller_angle": 0.3}}
    (wheel,) = nh.Scene().add_wheels(robot, links=["w1_roller5", "w1"], overrides=overrides)
    assert (wheel.link, wheel.roller_angle) == (indices(robot)["w1"], 0.3)


def test_a_hub_that_hides_its_rollers_is_a_plain_wheel(client, tmp_path):
    wheels = nh.Scene().add_wheels(base(tmp_path, hub=0.101).load())
    assert [(type(wheel), wheel.radius) for wheel in wheels] == [(nh.Disc, 0.101)] * 4


def test_rollers_at_different_angles_are_refused_with_the_reason(client, tmp_path):
    with pytest.raises(nh.InputError, match="w0: its rollers lie at different angles"):
        nh.Scene().add_wheels(base(tmp_path, [0.0] * 4, odd=0.5).load())


def test_inspect_reports_the_wheels_and_its_lines_strafe(tmp_path, capfd):
    assert main(["inspect", str(base(tmp_path).write())]) == 0
    out = capfd.readouterr().out
    assert out.count("mecanum wheel, -45 deg") == out.count("mecanum wheel, +45 deg") == 2
    assert "roller0" not in out
    with nh.install():
        p.connect(p.DIRECT)
        try:
            p.setGravity(0, 0, -9.81)
            p.loadURDF(str(DATA / "plane.urdf"))
            names = {"p": p, "nh": nh}
            exec(out[out.index("# scene.add_wheels") :], names)
            assert strafe(names["robot"]) == pytest.approx([0.1, 0.2, 0], abs=1e-6)
        finally:
            p.disconnect()
