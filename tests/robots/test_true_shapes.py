"""Robots whose wheels have the profile of their collision shapes."""

import math
import warnings

import numpy as np
import pybullet as p
import pytest
from robots.building import ALONG_Y, CORNERS, DATA, Urdf, cylinder, drive, revolved, shape, twist

import nhcontact as nh

TO_LEFT = (-math.pi / 2, 0, 0)  # turns a mesh's z into y


@pytest.fixture(params=["plain", "automatic"])
def take(request):
    """Gives a robot its wheels' profiles, and returns the function that steps it."""
    is_plain = request.param == "plain"
    if not is_plain:
        nh.install()
    p.connect(p.DIRECT)
    p.setGravity(0, 0, -9.81)
    p.loadURDF(str(DATA / "plane.urdf"))

    def taken(robot):
        if not is_plain:
            return lambda steps: [p.stepSimulation() for _ in range(steps)]
        scene = nh.Scene()
        scene.add_wheels(robot, profile="pybullet")
        return scene.step

    with warnings.catch_warnings():
        warnings.simplefilter("error", nh.NhcontactWarning)
        yield taken
    p.disconnect()
    nh.uninstall()


def place(body):
    at, turn = p.getBasePositionAndOrientation(body)
    return np.array([*at, *p.getEulerFromQuaternion(turn)])


def lathe(path, profile):
    return shape(revolved(path, [(r, y) for y, r in profile], 96), rpy=TO_LEFT)


def two_drums(folder):
    urdf = Urdf(folder, "", centre=(0, 0, 0.1)).add("fork", xyz=(0.3, 0, 0), axis=(0, 0, 1))
    urdf.add("front", cylinder(length=0.2), parent="fork")
    return urdf.add("rear", cylinder(length=0.2), (-0.3, 0, 0)).load()


def rails(length, count):
    form = p.createCollisionShape(p.GEOM_BOX, halfExtents=(length / 2, 0.01, 0.1))
    for k in range(count):
        for y in (0.2, -0.2):
            p.createMultiBody(0, form, -1, (k * length, y, 0.1))


def trolley(folder, shapes):
    urdf = Urdf(folder)
    for k, (x, y) in enumerate(CORNERS):
        urdf.add(f"w{k}", shapes(math.copysign(1, y)), (x, y, 0), friction=0.4)
    return urdf.load((0, 0, 0.303))


CONE = [(-0.025, 0.1025), (0.025, 0.0975)]
FLANGE = [(-0.04, 0.12), (-0.032, 0.12), (-0.025, 0.1025)]
SHAPES = {
    "cylinder": (lambda _: cylinder(), [(-0.02, 0.1), (0.02, 0.1)], 0),
    "twin tyres": (
        lambda _: cylinder(xyz=(0, 0.03, 0)) + cylinder(xyz=(0, -0.03, 0)) + cylinder(0.05, 0.03),
        [(-0.05, 0.1), (-0.01, 0.1), (-0.01, 0.05), (0.01, 0.05), (0.01, 0.1), (0.05, 0.1)],
        0,
    ),
    "flange": (
        lambda _: cylinder(0.1, 0.05) + cylinder(0.12, 0.01, (0, -0.03, 0)),
        [(-0.035, 0.12), (-0.025, 0.12), (-0.025, 0.1), (0.025, 0.1)],
        0,
    ),
    "capsule": (
        lambda _: shape('<capsule radius="0.1" length="0.06"/>', rpy=ALONG_Y),
        [(-0.03, 0.1), (0.03, 0.1)],
        0.1,
    ),
    "long roller": (lambda _: cylinder(0.1, 0.5), [(-0.25, 0.1), (0.25, 0.1)], 0),
    "cone": (lambda folder: lathe(folder / "a.obj", CONE), CONE, 0),
    "two meshes": (
        lambda folder: lathe(folder / "a.obj", CONE) + lathe(folder / "b.obj", FLANGE),
        FLANGE + CONE[1:],
        0,
    ),
}


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("name", SHAPES)
def test_the_profile_is_measured_from_the_links_shapes(client, tmp_path, name, declared):
    shapes, profile, crown = SHAPES[name]
    robot, scene = Urdf(tmp_path, "").add("wheel", shapes(tmp_path)).load((0, 0, 1)), nh.Scene()
    if declared:
        disc = scene.add(nh.Disc(robot, 0, axis=(0, 1, 0), profile="pybullet", friction=1))
    else:
        (disc,) = scene.add_wheels(robot, profile="pybullet")
    found = np.add(disc.profile, (disc.center[1], 0))
    assert found == pytest.approx(np.array(profile), abs=5e-5) and disc.crown == crown


def test_a_given_radius_calibrates_the_tread_and_a_wrong_one_is_refused(client, tmp_path):
    robot, scene = Urdf(tmp_path).four_wheels().add("arm").load(), nh.Scene()
    discs = scene.add_wheels(robot, links=[0], profile="pybullet", overrides={0: {"radius": 0.09}})
    measured = {"axis": (0, 1, 0), "profile": "pybullet", "friction": 1}
    discs.append(scene.add(nh.Disc(robot, 3, radius=0.099, **measured)))
    assert [x.profile[0][1] for x in discs] == pytest.approx([0.09, 0.099], abs=1e-15)
    with pytest.raises(nh.InputError, match=r"shapes have 0\.1 m"):
        scene.add(nh.Disc(robot, 2, radius=0.2, **measured))
    with pytest.raises(nh.InputError, match="needs a collision shape that is round"):
        scene.add(nh.Disc(robot, "arm", **measured))
    assert scene.contacts == tuple(discs)


def test_two_drums_in_line_stand_and_steer_without_scrubbing(take, tmp_path):
    step = take(robot := two_drums(tmp_path))
    p.setJointMotorControl2(robot, 0, p.POSITION_CONTROL, 0.4, force=50, maxVelocity=2)
    drive(robot, {"front": 0}, force=0)
    drive(robot, {"rear": 6}, force=2)
    step(300)
    assert place(robot)[2:5] == pytest.approx((0.2, 0, 0), abs=1e-9)
    assert twist(robot)[[0, 2]] == pytest.approx((0.6, math.tan(0.4)), abs=1e-5)


@pytest.mark.parametrize(("slope", "stands"), [(0.3, True), (0.46, True), (0.53, False)])
def test_a_narrow_truck_stands_until_it_tips_about_its_treads_edges(take, tmp_path, slope, stands):
    """Its weight passes the treads' middles at 0.405 rad, and their edges at 0.492."""
    urdf = Urdf(tmp_path, "", centre=(0, 0, 0.44))
    step = take(robot := urdf.four_wheels(cylinder(length=0.1), friction=3).load())
    for k in range(120):
        lean = slope * min(k / 30, 1)
        p.setGravity(0, 9.81 * math.sin(lean), -9.81 * math.cos(lean))
        step(1)
    assert abs(place(robot)[3]) < 1e-9 if stands else place(robot)[3] < -0.02


@pytest.mark.parametrize(("camber", "half_track"), [(0, 0.2), (8e-4, 0.2), (0.02, 0.16)])
def test_a_cambered_tread_rolls_on_its_edge_but_one_that_is_rounded_off_does_not(
    take, tmp_path, camber, half_track
):
    urdf = Urdf(tmp_path, "", centre=(-0.05, 0, 0))
    for side in (1, -1):
        urdf.add(f"w{side}", cylinder(length=0.08), (0, 0.2 * side, 0), (side * camber, 0, 0))
    step = take(robot := urdf.swivel("caster", -0.2).load((0, 0, 0.101)))
    drive(robot, {"caster_fork": 0, "caster": 0}, force=0)
    drive(robot, {0: 3, 1: 6}, force=1)
    step(240)
    half_track += 0.1 * math.sin(camber)
    assert 0.15 / twist(robot)[2] == pytest.approx(half_track, abs=2e-5)


def test_flat_treads_drive_as_thin_rims_do(client, tmp_path):
    p.loadURDF(str(DATA / "plane.urdf"))
    ends = []
    for profile in (None, "pybullet"):
        with nh.Scene() as scene:
            scene.add_wheels(robot := Urdf(tmp_path).four_wheels().load(), profile=profile)
            drive(robot, dict(enumerate((2, 5, 2, 5))), force=2)
            scene.step(240)
        ends.append(place(robot))
        p.removeBody(robot)
    assert ends[1] == pytest.approx(ends[0], abs=1e-9) and ends[0][5] > 0.1


@pytest.mark.parametrize("pull", [3, -1])
@pytest.mark.parametrize("name", ["flat", "coned", "meshes"])
def test_flanges_hold_a_trolley_on_its_rails_over_their_joints(take, tmp_path, name, pull):
    def shapes(side):
        cone, flange = (
            lathe(tmp_path / f"{k}{side}.obj", sorted((side * y, r) for y, r in points))
            for k, points in enumerate((CONE, FLANGE))
        )
        flange = flange if name == "meshes" else cylinder(0.12, 0.01, (0, -0.03 * side, 0))
        return (cylinder(0.1, 0.05) if name == "flat" else cone) + flange

    rails(0.8, 4)
    step = take(robot := trolley(tmp_path, shapes))
    step(24)
    drive(robot, dict.fromkeys(range(4), 10), force=1)
    p.setGravity(0, pull, -9.81)
    path = np.array([(step(4), place(robot))[1] for _ in range(90)])
    assert path[-1, 0] > 1.2 and np.abs(path[:, 1]).max() < 0.017
    # It hops as its flanges first strike. From then on, it runs level.
    height, tolerance = (0.3, 1e-5) if name == "flat" else (0.301, 1e-3)
    assert path[30:, 2] == pytest.approx(height, abs=tolerance)


@pytest.mark.parametrize("turn", [(1.6, 0, 0), (0, -1.9, 0), (3, 0, 0)])
def test_a_robot_that_starts_tipped_over_is_taken_whole(take, tmp_path, turn):
    urdf = Urdf(tmp_path).two_wheels(x=-0.2).add("front", cylinder(), (0.25, 0, 0))
    step = take(robot := urdf.load((0, 0, 0.4), turn))
    step(120)
    floor = [point[8] for point in p.getClosestPoints(robot, 0, 0.1)]
    assert -3e-3 < min(floor) < 1e-3
    p.resetBasePositionAndOrientation(robot, (0, 0, 0.1), (0, 0, 0, 1))
    drive(robot, dict.fromkeys(range(3), 5), force=1)
    step(120)
    assert twist(robot) == pytest.approx((0.5, 0, 0), abs=1e-7)
    assert place(robot)[2] == pytest.approx(0.1, abs=1e-9)


@pytest.mark.parametrize("ground", [None, nh.Plane()], ids=["world", "plane"])
def test_a_thin_rim_warns_once_its_shape_sinks(client, tmp_path, ground):
    p.loadURDF(str(DATA / "plane.urdf"))
    scene, robot = nh.Scene(), two_drums(tmp_path)
    scene.add_wheels(robot, ground=ground)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        scene.step(64)
    p.resetBaseVelocity(robot, (0, -0.1, 0), (1, 0, 0))
    with pytest.warns(nh.NhcontactWarning, match='sunk .* profile="pybullet"') as caught:
        scene.step(96)
    assert len(caught) == 1


def test_a_thin_rim_warns_as_its_tread_falls_through_a_rail(client, tmp_path):
    p.loadURDF(str(DATA / "plane.urdf"))
    rails(2, 1)
    robot = trolley(
        tmp_path, lambda x: cylinder(0.1, 0.05) + cylinder(0.12, 0.01, (0, -0.03 * x, 0))
    )
    (scene := nh.Scene()).add_wheels(robot)
    with pytest.warns(nh.NhcontactWarning, match="has sunk"):
        scene.step(96)


@pytest.mark.parametrize("ground", [nh.World(), nh.Plane()], ids=["world", "plane"])
@pytest.mark.parametrize("friction", [1.0, None])
def test_the_analysis_sees_two_drums_stand(client, tmp_path, ground, friction):
    p.loadURDF(str(DATA / "plane.urdf"))
    scene, robot = nh.Scene(), two_drums(tmp_path)
    scene.add_wheels(robot, ground=ground, friction=friction, profile="pybullet")
    push = nh.JointTorque(robot, 2, 0.5)
    way = 0.5 * 0.5**2 * 5 / (4.6 + 2 * 0.002 / 0.1**2)
    for method, tolerance in (("exact", 1e-9), ("implicit", 1e-4)):
        run = nh.simulate(scene, 0.5, push, method=method)
        assert run.q[-1, :3] - run.q[0, :3] == pytest.approx((way, 0, 0), abs=tolerance)
    plant = nh.Plant(scene, [nh.JointTorque(robot, 2)], dt=0.1)
    assert plant.rollout(plant.state(scene), [[0.5]] * 5)[0, -1, 0] == pytest.approx(way, abs=1e-9)
    assert "2 velocities" in str(nh.mobility(scene))  # It drives and steers, and cannot lean.
    turn = nh.steady_motion(scene, hold={"forward_speed": 1, "yaw_rate": 0.5})
    assert turn["fork_joint"] == pytest.approx(math.atan(0.3), abs=1e-7)


def test_a_coned_wheelset_is_linearized_to_klingels_frequency(client):
    form = p.createCollisionShape(p.GEOM_BOX, halfExtents=(5, 0.02, 0.05))
    body, scene = p.createMultiBody(1000, -1, -1, (0, 0, 0.45)), nh.Scene()
    p.changeDynamics(body, -1, localInertiaDiagonal=(600, 100, 600))
    p.resetBaseVelocity(body, (4.5, 0, 0), (0, 10, 0))
    cone = {"profile": [(-0.06, 0.456), (0.06, 0.444)], "ground": nh.World(), "friction": 0.4}
    for side in (1, -1):
        p.createMultiBody(0, form, -1, (0, 0.77 * side, -0.05))
        scene.add(nh.Disc(body, axis=(0, side, 0), center=(0, 0.75 * side, 0), **cone))
    frequency = np.abs(nh.linearize(scene).eigenvalues.imag).max()
    assert frequency == pytest.approx(4.5 * math.sqrt(0.1 / (0.45 * 0.75)), rel=1e-6)
