"""Primitives, hulls and compounds are read as they were given."""

import numpy as np
import pybullet as p
import pytest
from ground import forms_rigs as rigs
from ground.forms_rigs import PLACE, TURN, both_coordinates, collision, fixed, only_form, shape
from scipy.spatial.transform import Rotation

from nhcontact.bullet.forms import read_forms
from nhcontact.model import forms
from nhcontact.model.solids import box_corners

world = rigs.world

# Its sloping face has four corners, of which Bullet rounds two out of the plane.
WEDGE = np.array(
    [
        (x, y, z)
        for x, y in [(0, 0), (3, 0), (2.3, 1.7), (0.4, 1.1)]
        for z in (-1, 0.1 * x + 0.3 * y)
    ]
)


def write_obj(path, *parts):
    lines, first = [], 1
    for points in parts:
        lines += [f"o part{first}", *(f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in points)]
        lines += [f"f {k} {k + 1} {k + 2}" for k in range(first, first + len(points) - 2)]
        first += len(points)
    path.write_text("\n".join(lines) + "\n")
    return str(path)


@both_coordinates
def test_a_box_is_twelve_exact_triangles(world, maximal):
    half = np.array([1 / 3, np.pi, 0.05])
    form = only_form(world, fixed(world, shape(world, p.GEOM_BOX, halfExtents=half), maximal))
    rigs.assert_solid(form)
    assert len(form.triangles) == 12
    assert rigs.distance_between(rigs.corners(form), box_corners(2 * half)) < 1e-15


@both_coordinates
@pytest.mark.parametrize(
    ("geometry", "kind", "half_length"),
    [
        (p.GEOM_SPHERE, forms.BALL, 0),
        (p.GEOM_CAPSULE, forms.CAPSULE, 0.35),
        (p.GEOM_CYLINDER, forms.DRUM, 0.35),
    ],
)
def test_round_shapes_have_no_margin(world, maximal, geometry, kind, half_length):
    number = shape(world, geometry, radius=0.3, height=0.7, collisionFramePosition=(0.1, 0, 2))
    form = only_form(world, fixed(world, number, maximal, **PLACE))
    assert form.kind == kind
    assert (form.radius, form.half_length) == pytest.approx((0.3, half_length), abs=1e-15)
    assert form.position == pytest.approx((0.1, 0, 2), abs=1e-15)
    assert form.rotation == pytest.approx(np.eye(3), abs=1e-15)


@both_coordinates
def test_a_plane_faces_along_its_normal(world, maximal):
    number = shape(world, p.GEOM_PLANE, planeNormal=(0, 3, 4))
    form = only_form(world, fixed(world, number, maximal))
    assert form.kind == forms.HALF_SPACE
    assert form.rotation[:, 2] == pytest.approx((0, 0.6, 0.8), abs=1e-15)
    assert np.linalg.det(form.rotation) == pytest.approx(1)


@both_coordinates
def test_pybullets_floor_ends_at_zero(world, maximal):
    body = p.loadURDF("plane.urdf", useMaximalCoordinates=maximal, physicsClientId=world.id)
    assert abs(rigs.corners(only_form(world, body))[..., 2].max()) < 1e-15


@both_coordinates
def test_a_link_without_a_shape_has_no_forms(world, maximal, tmp_path):
    assert read_forms(world, fixed(world, -1, maximal, **PLACE), -1) == []
    body = rigs.urdf(world, tmp_path, "", useMaximalCoordinates=maximal, **PLACE)
    assert read_forms(world, body, -1) == []


def test_a_scaled_urdf_compound_is_in_the_inertial_frame(world, tmp_path):
    parts = collision('<box size="1 2 3"/>', "1 0 0", "0.1 0.2 0.3")
    parts += collision('<cylinder radius="0.2" length="0.9"/>', "0 1 0", "0.5 0 0")
    inertial = '<origin xyz="0 0 1" rpy="0 0 0.7"/>'
    body = rigs.urdf(world, tmp_path, parts, inertial, globalScaling=2, **PLACE)
    box, drum = read_forms(world, body, -1)
    back = Rotation.from_euler("z", -0.7)
    turned = Rotation.from_euler("xyz", (0.1, 0.2, 0.3)).apply(box_corners(np.array([2, 4, 6])))
    expected = back.apply(np.add(turned, (2, 0, -2)))
    assert rigs.distance_between(rigs.corners(box), expected) < 1e-14
    assert (drum.kind, drum.radius, drum.half_length) == (forms.DRUM, 0.4, 0.9)
    assert drum.position == pytest.approx(back.apply((0, 2, -2)), abs=1e-14)
    assert drum.rotation[:, 2] == pytest.approx(back.apply((0, -np.sin(0.5), np.cos(0.5))))


def test_a_cylinder_of_any_length_is_within_one_step_of_bullets_grid(world, tmp_path):
    for length in np.random.default_rng(0).uniform(0.1, 2, 30):
        body = rigs.urdf(world, tmp_path, collision(f'<cylinder radius="0.2" length="{length}"/>'))
        error = abs(2 * only_form(world, body).half_length / length - 1)
        assert error < (1e-15 if world.record else 2e-4)


def test_a_prism_that_was_given_as_a_mesh_stays_one(world, tmp_path):
    angles = np.arange(32) * np.pi / 16
    points = [(np.sin(a), np.cos(a), z) for a in angles for z in (-1, 1)]
    mesh = f'<mesh filename="{write_obj(tmp_path / "prism.obj", points)}"/>'
    rigs.assert_solid(only_form(world, rigs.urdf(world, tmp_path, collision(mesh))))
    rigs.assert_solid(only_form(world, fixed(world, shape(world, p.GEOM_MESH, vertices=points))))


@both_coordinates
def test_a_hull_has_its_given_corners_if_they_are_on_record(world, maximal):
    points = np.vstack([WEDGE, WEDGE.mean(axis=0)])
    number = shape(world, p.GEOM_MESH, vertices=points.tolist(), meshScale=(2, 1, 0.5))
    form = only_form(world, fixed(world, number, maximal, **PLACE))
    rigs.assert_solid(form)
    error = rigs.distance_between(rigs.corners(form), WEDGE * (2, 1, 0.5))
    assert error < (1e-15 if world.record else 6 / 10216)


def test_hull_tiles_are_flush(world):
    for size in np.random.default_rng(0).integers(1, 3000, (40, 3)) / 1000:
        points = box_corners(size) - (0, 0, size[2] / 2)
        form = only_form(world, fixed(world, shape(world, p.GEOM_MESH, vertices=points.tolist())))
        assert len(form.triangles) == 12
        assert rigs.distance_between(form.vertices, points) < 1e-15


def test_a_flat_hull_is_a_sheet_and_a_line_cannot_be_read(world):
    square = [(0, 0, 1), (2, 0, 1), (2, 2, 1), (0, 2, 1)]
    form = only_form(world, fixed(world, shape(world, p.GEOM_MESH, vertices=square)))
    assert form.sides == forms.SHEET
    assert np.abs(rigs.normals(rigs.corners(form))).sum() / 2 == pytest.approx(4)
    line = fixed(world, shape(world, p.GEOM_MESH, vertices=square[:2]))
    assert read_forms(world, line, -1) is None


@pytest.mark.parametrize("others", ["", collision('<sphere radius="1"/>')], ids=["lone", "second"])
def test_each_object_of_a_file_is_a_hull_with_the_files_corners(world, tmp_path, others):
    pieces = [WEDGE, np.add(WEDGE, (5, 0, 0))]
    mesh = f'<mesh filename="{write_obj(tmp_path / "two.obj", *pieces)}" scale="1 2 1"/>'
    rpy = (0, 0.4 if others else 0, 0)
    body = rigs.urdf(world, tmp_path, others + collision(mesh, rpy=f"0 {rpy[1]} 0"))
    found = read_forms(world, body, -1)
    assert len(found) == 2 + bool(others)
    for form, piece in zip(found[-2:], pieces, strict=True):
        rigs.assert_solid(form)
        expected = Rotation.from_euler("xyz", rpy).apply(piece * (1, 2, 1))
        assert rigs.distance_between(rigs.corners(form), expected) < 1e-14


def test_a_file_that_has_changed_does_not_change_the_hull(world, tmp_path):
    mesh = f'<mesh filename="{write_obj(tmp_path / "wedge.obj", WEDGE)}"/>'
    body = rigs.urdf(world, tmp_path, collision(mesh))
    write_obj(tmp_path / "wedge.obj", 2 * WEDGE)
    assert rigs.distance_between(only_form(world, body).vertices, WEDGE) < 3 / 10216


def test_the_hulls_of_real_models_are_closed_and_convex(world):
    count = 0
    for name in ("duck_vhacd.urdf", "teddy_vhacd.urdf", "kuka_iiwa/model.urdf", "cube.urdf"):
        body = p.loadURDF(name, physicsClientId=world.id)
        for link in range(-1, p.getNumJoints(body, world.id)):
            for form in read_forms(world, body, link):
                rigs.assert_solid(form)
                count += 1
    assert count > 15


@both_coordinates
def test_an_array_of_shapes_is_read_whole(world, maximal, tmp_path):
    number = p.createCollisionShapeArray(
        [p.GEOM_BOX, p.GEOM_MESH, p.GEOM_SPHERE],
        radii=[0, 0, 0.25],
        halfExtents=[(1, 2, 3)] * 3,
        fileNames=["", write_obj(tmp_path / "wedge.obj", WEDGE), ""],
        collisionFramePositions=[(0, 0, 0), (7, 0, 0), (0, 0, 9)],
        collisionFrameOrientations=[TURN, (0, 0, 0, 1), (0, 0, 0, 1)],
        physicsClientId=world.id,
    )
    found = read_forms(world, fixed(world, number, maximal), -1)
    box, hull, ball = sorted(found, key=lambda form: np.linalg.norm(form.position))
    expected = Rotation.from_quat(TURN).apply(box_corners(np.array([2, 4, 6])))
    is_single = maximal and not world.record
    assert rigs.distance_between(rigs.corners(box), expected) < (4e-7 if is_single else 1e-14)
    assert rigs.distance_between(hull.vertices, WEDGE) < (1e-14 if world.record else 3 / 10216)
    assert (ball.kind, ball.radius, *ball.position) == (forms.BALL, 0.25, 0, 0, 9)


def test_a_link_of_a_made_body_has_its_own_shape(world):
    body = fixed(
        world,
        -1,
        linkMasses=[0],
        linkCollisionShapeIndices=[shape(world, p.GEOM_SPHERE, radius=0.4)],
        linkVisualShapeIndices=[-1],
        linkPositions=[(1, 0, 0)],
        linkOrientations=[TURN],
        linkInertialFramePositions=[(0, 0, 0.5)],
        linkInertialFrameOrientations=[(0, 0, 0, 1)],
        linkParentIndices=[0],
        linkJointTypes=[p.JOINT_FIXED],
        linkJointAxis=[(0, 0, 1)],
    )
    form = only_form(world, body, 0)
    assert (form.radius, *form.position) == (0.4, 0, 0, -0.5)


def test_mjcf_has_capsules_between_two_points(world, tmp_path):
    path = tmp_path / "rail.xml"
    path.write_text(
        '<mujoco><worldbody><geom type="plane" size="1 1 1"/><body name="rail">'
        '<geom type="capsule" fromto="1 0 0 1 0.6 0.8" size="0.1"/>'
        '<geom type="box" size="0.1 0.2 0.3" pos="0 1 0"/></body></worldbody></mujoco>'
    )
    floor, rail = p.loadMJCF(str(path), physicsClientId=world.id)
    assert only_form(world, floor).kind == forms.HALF_SPACE
    capsule, box = read_forms(world, rail, -1)
    centre = np.array(p.getBasePositionAndOrientation(rail, world.id)[0])
    assert (capsule.kind, capsule.radius) == (forms.CAPSULE, 0.1)
    assert capsule.half_length * capsule.rotation[:, 2] == pytest.approx((0, 0.3, 0.4), abs=1e-15)
    assert capsule.position + centre == pytest.approx((1, 0.3, 0.4), abs=1e-7)
    # Bullet reads MJCF in single precision.
    assert rigs.distance_between(box.vertices, box_corners(np.array([0.2, 0.4, 0.6]))) < 3e-8


def test_sdf_has_true_cylinders(world, tmp_path):
    path = tmp_path / "drum.sdf"
    path.write_text(
        '<sdf version="1.6"><world name="w"><model name="m"><static>1</static><link name="l">'
        '<collision name="c"><geometry><cylinder><radius>0.3</radius><length>1.1</length>'
        "</cylinder></geometry></collision></link></model></world></sdf>"
    )
    (body,) = p.loadSDF(str(path), globalScaling=2, physicsClientId=world.id)
    form = only_form(world, body)
    assert (form.kind, form.radius, form.half_length) == (forms.DRUM, 0.6, 1.1)
