"""`add_wheels` finds wheels from geometry alone, and the robot then rolls on them."""

import math

import numpy as np
import pybullet as p
import pytest
from robots.building import (
    ALONG_Y,
    CORNERS,
    DATA,
    HALF_TRACK,
    RADIUS,
    Urdf,
    box,
    cylinder,
    drive,
    revolved,
    shape,
    sphere,
    twist,
)

import nhcontact as nh
from nhcontact.wheels.declare import declare_wheels

FLAT = [(RADIUS, -0.02), (RADIUS, 0.02)]
ARC = np.linspace(-np.pi / 2, np.pi / 2, 17)


def plain(folder):
    return Urdf(folder).four_wheels()


def mesh(folder):
    hub = [(0.03, 0.07)]
    return Urdf(folder).four_wheels(shape(revolved(folder / "w.obj", FLAT + hub), rpy=ALONG_Y))


def mesh_at_1_57(folder):
    return Urdf(folder).four_wheels(shape(revolved(folder / "w.obj", FLAT), rpy=(1.57, 0, 0)))


def crowned_mesh(folder):
    profile = zip(RADIUS - 0.02 + 0.02 * np.cos(ARC), 0.02 * np.sin(ARC), strict=True)
    return Urdf(folder).four_wheels(shape(revolved(folder / "w.obj", profile), rpy=ALONG_Y))


def spheres(folder):
    return Urdf(folder).four_wheels(sphere(RADIUS))


def mesh_spheres(folder):
    profile = zip(RADIUS * np.cos(ARC), RADIUS * np.sin(ARC), strict=True)
    return Urdf(folder).four_wheels(shape(revolved(folder / "w.obj", profile, sides=16)))


def tyre_two_links_down(folder):
    robot = Urdf(folder)
    for n, (x, y) in enumerate(CORNERS):
        robot.add(f"w{n}", cylinder(0.02), (x, y - 0.03, 0))
        robot.add(f"rim{n}", "", (0.05, 0.01, 0), (0, 0, np.pi / 2), parent=f"w{n}", joint="fixed")
        tyre = cylinder(rpy=(0, np.pi / 2, 0))
        robot.add(f"tyre{n}", tyre, (0.02, 0.05, 0), parent=f"rim{n}", joint="fixed")
    return robot


def coaxial_cylinders(folder):
    twins = cylinder(xyz=(0, 0.025, 0)) + cylinder(xyz=(0, -0.025, 0))
    return Urdf(folder).four_wheels(cylinder(0.02, 0.2) + twins + cylinder(0.095, xyz=(0, 0.06, 0)))


def odd_frames(folder):
    robot = Urdf(folder, centre=(0.03, 0.01, 0.02))
    for n, (x, y) in enumerate(CORNERS):
        tyre = cylinder(xyz=(0, 0.04, 0))
        robot.add(f"w{n}", tyre, (x, y - 0.04, 0), centre=(0, 0.02, 0), inertia_rpy=(0.3, 0.7, 1.1))
    return robot


def shape_at_1_57(folder):
    return Urdf(folder).four_wheels(cylinder(rpy=(1.57, 0, 0)))


def joint_at_1_57(folder):
    return Urdf(folder).four_wheels(cylinder(rpy=(0, 0, 0)), rpy=(-1.57, 0, 0), axis=(0, 0, 1))


def axle_along_x(folder):
    tyre = cylinder(rpy=(0, np.pi / 2, 0))
    return Urdf(folder).four_wheels(tyre, rpy=(0, 0, np.pi / 2), axis=(1, 0, 0))


def oblique_axle(folder):
    tyre = cylinder(rpy=(0, np.pi / 2, np.pi / 4))
    return Urdf(folder).four_wheels(tyre, rpy=(0, 0, np.pi / 4), axis=(0.5**0.5, 0.5**0.5, 0))


def mirrored_by_3_14(folder):
    robot = Urdf(folder)
    for n, (x, y) in enumerate(CORNERS):
        robot.add(f"w{n}", cylinder(), (x, y, 0), (0, 0, 3.14 * (y < 0)), axis=(0, np.sign(y), 0))
    return robot


def capsules(folder):
    return Urdf(folder).four_wheels(shape('<capsule radius="0.1" length="0.02"/>', rpy=ALONG_Y))


def huge_limits(folder):
    return Urdf(folder).four_wheels(joint="revolute", limits=(-1e16, 1e16))


def decoys(folder):
    robot = Urdf(folder).four_wheels()
    for n, x in enumerate(np.linspace(-0.18, 0.18, 12)):
        robot.add(f"conveyor{n}", cylinder(0.012, 0.04), (x, 0, 0.2), mass=0.01)
        post = cylinder(0.005, 0.1, rpy=(0, 0, 0))
        robot.add(f"post{n}", post, (x, 0.1, -0.04), joint="fixed", mass=0.01)
        robot.add(f"pipe{n}", cylinder(0.01), (x, -0.1, -0.06), joint="fixed", mass=0.01)
    robot.add("spare", cylinder(), (0, 0.1, 0.15))
    robot.add("gear", cylinder(0.08, 0.01), (0.25, 0.15, 0))
    return robot.add("brush", cylinder(0.05, 0.02, rpy=(0, 0, 0)), (0, 0, -0.085), axis=(0, 0, 1))


AWKWARD = [
    plain,
    mesh,
    mesh_at_1_57,
    crowned_mesh,
    spheres,
    mesh_spheres,
    tyre_two_links_down,
    coaxial_cylinders,
    odd_frames,
    shape_at_1_57,
    joint_at_1_57,
    axle_along_x,
    oblique_axle,
    mirrored_by_3_14,
    capsules,
    huge_limits,
    decoys,
]


@pytest.mark.parametrize("friction", [0.8, None])
@pytest.mark.parametrize("build", AWKWARD)
def test_an_awkward_robot_gets_four_wheels_and_drives_at_r_w(client, tmp_path, build, friction):
    p.loadURDF(str(DATA / "plane.urdf"))
    robot = build(tmp_path).load()
    scene = nh.Scene()
    wheels = scene.add_wheels(robot, friction=friction)
    exact = 1e-4 if "mesh" in build.__name__ else 1e-12
    assert [wheel.radius for wheel in wheels] == pytest.approx([RADIUS] * 4, rel=exact)
    expected = [(x, y, 0) for x, y in CORNERS]
    np.testing.assert_allclose([wheel.point for wheel in wheels], expected, atol=1e-4)

    drive(robot, {f"w{n}": 3.0 for n in range(4)})
    scene.step(60)
    # Equal tyres share the toe of one side's wheels, so the robot crabs by half of it.
    crab = (3.14 - np.pi) / 2 if build is mirrored_by_3_14 and friction else 0.0
    assert twist(robot) / (3.0 * RADIUS) == pytest.approx([1, crab, 0], abs=1e-4)
    assert {wheel.state for wheel in wheels} == {"gripping"}


@pytest.mark.parametrize(
    ("name", "links", "radius"),
    [
        ("husky/husky.urdf", [2, 3, 4, 5], 0.17775),
        ("racecar/racecar.urdf", [2, 3, 5, 7], 0.05),
        ("racecar/racecar_differential.urdf", [1, 3, 12, 14], 0.05),
        ("r2d2.urdf", [2, 3, 6, 7], 0.035),
        ("bicycle/bike.urdf", [1, 2], pytest.approx(0.565, abs=1e-4)),
    ],
)
@pytest.mark.parametrize(
    "rpy", [(0, 0, 0), (0.4, -0.6, 2), (np.pi / 2, 0, 0), (0, 1.5, 0), (3, 0, 0)]
)
def test_pybullets_own_robots_have_their_wheels_in_any_attitude(client, name, links, radius, rpy):
    robot = p.loadURDF(str(DATA / name), (1, 2, 3), p.getQuaternionFromEuler(rpy))
    wheels = declare_wheels(client, robot)
    assert [(wheel.link, wheel.radius) for wheel in wheels] == [(link, radius) for link in links]


@pytest.mark.parametrize("name", ["kuka_iiwa/model.urdf", "a1/a1.urdf", "quadruped/minitaur.urdf"])
def test_arms_and_legs_have_no_wheels_and_the_error_says_why(client, name):
    scene = nh.Scene()
    with pytest.raises(nh.Error, match=r"(?s)no wheels.*links=.*Passed over"):
        scene.add_wheels(p.loadURDF(str(DATA / name)))
    assert not scene.contacts


def test_scaling_and_implicit_cylinders_are_followed(client, tmp_path):
    robot = plain(tmp_path).load(flags=p.URDF_USE_IMPLICIT_CYLINDER, globalScaling=0.5)
    assert [wheel.radius for wheel in nh.Scene().add_wheels(robot)] == [RADIUS / 2] * 4


def test_a_rounded_tyre_gets_its_crown_and_a_flat_one_none(client, tmp_path):
    scene = nh.Scene()
    assert scene.add_wheels(crowned_mesh(tmp_path).load())[0].crown == pytest.approx(0.02, rel=0.02)
    (tmp_path / "flat").mkdir()
    assert scene.add_wheels(mesh(tmp_path / "flat").load((2, 0, RADIUS)))[0].crown == 0


def test_lugs_set_the_radius(client, tmp_path):
    lugs = "".join(box((0.004, 0.04, 0.2), rpy=(0, turn * math.pi / 8, 0)) for turn in range(8))
    wheels = nh.Scene().add_wheels(Urdf(tmp_path).four_wheels(cylinder(0.09) + lugs).load())
    assert [wheel.radius for wheel in wheels] == pytest.approx([math.hypot(0.1, 0.002)] * 4)


def test_a_solid_axle_has_a_wheel_at_each_end(client, tmp_path):
    ends = "".join(cylinder(xyz=(0, y, 0)) for y in (HALF_TRACK, -HALF_TRACK))
    robot = Urdf(tmp_path).add("axle", ends + cylinder(0.01, 0.4) + cylinder(0.04), (-0.2, 0, 0))
    wheels = nh.Scene().add_wheels(robot.add("front", cylinder(), (0.35, 0, 0)).load())
    expected = [(-0.2, HALF_TRACK, 0), (-0.2, -HALF_TRACK, 0), (0.35, 0, 0)]
    np.testing.assert_allclose([wheel.point for wheel in wheels], expected, atol=1e-9)


def test_a_robot_on_two_wide_rollers_stands_on_their_ends(client, tmp_path):
    robot = Urdf(tmp_path)
    for name, x in (("front", 0.35), ("rear", -0.35)):
        robot.add(name, cylinder(length=0.6), (x, 0, 0))
    wheels = nh.Scene().add_wheels(robot.load())
    assert sorted(wheel.point[1] for wheel in wheels) == pytest.approx([-0.3, -0.3, 0.3, 0.3])


def test_wheels_of_two_sizes_are_found_though_the_urdf_holds_the_axles_level(client, tmp_path):
    robot = Urdf(tmp_path, box((0.3, 0.2, 0.02))).two_wheels(x=0.2)
    robot.add("tail", cylinder(0.03), (-0.4, 0, 0))
    assert [wheel.radius for wheel in nh.Scene().add_wheels(robot.load())] == [0.1, 0.1, 0.03]


def test_an_arm_that_hangs_below_the_floor_does_not_hide_the_wheels(client, tmp_path):
    robot = plain(tmp_path).add("arm", box((0.03, 0.03, 0.6), (0, 0, -0.3)), (0.3, 0, 0.1))
    assert len(nh.Scene().add_wheels(robot.load())) == 4


def test_a_model_with_y_up_is_stood_on_its_wheels(client, tmp_path):
    robot = Urdf(tmp_path, box((0.3, 0.08, 0.4)))
    for n, (z, x) in enumerate(CORNERS):
        robot.add(f"w{n}", cylinder(rpy=(0, np.pi / 2, 0)), (x, 0, z), axis=(1, 0, 0))
    for rpy in ((0, 0, 0), (np.pi / 2, 0, 0)):
        assert len(nh.Scene().add_wheels(robot.load((0, 0, 1), rpy))) == 4
