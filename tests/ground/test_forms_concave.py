"""Concave meshes and height fields are read as Bullet has them."""

import struct

import numpy as np
import pybullet as p
import pytest
from ground import forms_rigs as rigs
from ground.forms_rigs import PLACE, both_coordinates, collision, fixed, only_form, shape
from PIL import Image

import nhcontact as nh
from nhcontact.bullet.forms import read_all_forms, read_forms
from nhcontact.model import forms

world = rigs.world

ROOM = np.array([(-3, -3, 0), (3, -3, 0), (3, 3, 0), (-3, 3, 0), (3, -3, 2.1), (3, 3, 2.1)])
FACES = np.array([(0, 1, 2), (0, 2, 3), (1, 4, 5), (1, 5, 2)])
SCALE = (0.1, 0.25, 2)


def room(world, points=ROOM, faces=FACES, **arguments):
    indices = np.ravel(faces).tolist()
    return shape(world, p.GEOM_MESH, vertices=points.tolist(), indices=indices, **arguments)


def field(world, heights, scale=SCALE, **arguments):
    return shape(
        world,
        p.GEOM_HEIGHTFIELD,
        heightfieldData=heights.ravel().tolist(),
        numHeightfieldRows=heights.shape[1],
        numHeightfieldColumns=heights.shape[0],
        meshScale=scale,
        **arguments,
    )


def hills(rows, columns):
    """Bullet keeps single precision, which holds these."""
    return np.random.default_rng(rows).integers(0, 256, (rows, columns)) / 1024


def height_error(form, heights, middle=None):
    middle = (heights.min() + heights.max()) / 2 if middle is None else middle
    return np.abs(form.vertices[:, 2] - SCALE[2] * (heights.ravel() - middle)).max()


@both_coordinates
def test_a_mesh_has_its_triangles_in_double_precision(world, maximal):
    points, faces = ROOM * np.pi, [*FACES, (0, 0, 1)]
    number = room(world, points, faces, meshScale=(1, 2, 3), collisionFramePosition=(0, 0.1, 0))
    body = fixed(world, number, maximal, **PLACE)
    form = only_form(world, body)
    assert (form.sides, len(form.vertices)) == (forms.SHEET, len(ROOM))
    assert rigs.corners(form) == pytest.approx((points * (1, 2, 3) + (0, 0.1, 0))[FACES], abs=1e-14)
    assert rigs.ray_error(world, body, form) < 1e-12


def test_a_concave_file_keeps_its_digits_beside_a_hull(world, tmp_path):
    path = tmp_path / "room.obj"
    lines = [f"v {x} {y} {z}" for x, y, z in ROOM] + [f"f {a} {b} {c}" for a, b, c in FACES + 1]
    path.write_text("\n".join(lines) + "\n")
    mesh = f'<mesh filename="{path}"/>'
    parts = collision(mesh, rpy="0.1 0 0", attributes='concave="yes"') + collision(mesh, "20 0 0")
    body = rigs.urdf(world, tmp_path, parts, globalScaling=2)
    sheet, hull = read_forms(world, body, -1)
    assert (sheet.sides, hull.sides) == (forms.SHEET, forms.SOLID)
    assert (sheet.vertices[sheet.triangles] == 2 * ROOM[FACES]).all()
    assert sheet.rotation[2, 1] == pytest.approx(np.sin(0.1), abs=1e-15)

    path.unlink()
    sheet, _ = read_forms(world, body, -1)
    assert rigs.ray_error(world, body, sheet) < 1e-12


def test_meshes_at_one_pose_are_told_apart(world):
    scales = np.arange(1, 7)
    bodies = {fixed(world, room(world, ROOM * k), k % 2 == 0): k for k in scales.tolist()}
    p.removeBody(0, world.id)
    del bodies[0]
    for (body, _), (form,) in read_all_forms(world, [(body, -1) for body in bodies]).items():
        assert (rigs.corners(form) == ROOM[FACES] * bodies[body]).all()


@both_coordinates
@pytest.mark.parametrize("size", [(2, 2), (2, 3), (3, 2), (5, 4), (33, 70)])
@pytest.mark.parametrize("place", [{}, PLACE], ids=["level", "turned"])
def test_a_field_has_bullets_centre_and_diagonals(world, maximal, size, place):
    heights = hills(*size) + 3
    body = fixed(world, field(world, heights), maximal, **place)
    form = only_form(world, body)
    assert form.sides == forms.FIELD
    assert (rigs.normals(rigs.corners(form))[:, 2] > 0).all()
    assert height_error(form, heights) < 1e-12
    assert rigs.ray_error(world, body, form) < 1e-12


@pytest.mark.parametrize("bump", [0, 0.5])
@pytest.mark.parametrize("scale", [SCALE, (30, 0.01, 2)])
def test_a_flat_field_shows_its_grid_and_its_one_bump(world, bump, scale):
    heights = np.zeros((101, 150))
    heights[37, 111] = bump
    form = only_form(world, fixed(world, field(world, heights, scale)))
    assert height_error(form, heights) < 1e-11


def test_a_field_lies_at_its_links_frame(world):
    number = field(world, hills(9, 8), collisionFramePosition=(5, 5, 5))
    offset = {
        "baseInertialFramePosition": (0.1, 0.2, 0.3),
        "baseInertialFrameOrientation": rigs.TURN,
    }
    body = fixed(world, number, **offset, **PLACE)
    assert rigs.ray_error(world, body, only_form(world, body)) < 1e-12


def test_a_field_is_read_through_bodies_that_cross_it(world):
    heights = hills(20, 20)
    p.loadURDF("plane.urdf", physicsClientId=world.id)
    fixed(world, field(world, hills(21, 21)))
    body = fixed(world, field(world, heights))
    p.loadURDF("r2d2.urdf", physicsClientId=world.id)
    assert height_error(only_form(world, body), heights) < 1e-12


@pytest.mark.parametrize("gain", [0.5, 3])
def test_replaced_heights_keep_the_first_centre(world, gain):
    first = hills(12, 9)
    number = field(world, first)
    body, second = fixed(world, number), first[::-1] * gain
    field(world, second, replaceHeightfieldIndex=number)
    middle = (first.min() + first.max()) / 2
    assert height_error(only_form(world, body), second, middle) < 1e-12


@pytest.mark.parametrize("name", ["hills.png", "hills.txt"])
def test_a_field_from_a_file_is_read_though_the_file_is_gone(world, tmp_path, name):
    levels, path = (hills(14, 23) * 1024).astype(np.uint8), tmp_path / name
    if name.endswith("png"):
        Image.fromarray(levels).save(path)
    else:
        path.write_text("".join(", ".join(map(str, row / 256)) + ",\n" for row in levels))
    body = fixed(world, shape(world, p.GEOM_HEIGHTFIELD, fileName=str(path), meshScale=SCALE))
    path.unlink()
    form = only_form(world, body)
    assert len(form.vertices) == levels.size
    assert rigs.ray_error(world, body, form) < 1e-12


def test_a_shape_that_is_scaled_later_is_read_as_it_is_then(world):
    for number in (room(world), field(world, hills(6, 7))):
        body = fixed(world, number)
        p.unsupportedChangeScaling(body, (2, 3, 4), world.id)
        assert rigs.ray_error(world, body, only_form(world, body)) < 1e-12
        p.removeBody(body, world.id)


def test_a_field_that_rays_pass_through_needs_a_record(world):
    body = fixed(world, field(world, hills(5, 5)))
    p.setCollisionFilterGroupMask(body, -1, 2, 4, world.id)
    assert (read_forms(world, body, -1) is not None) == bool(world.record)


def test_a_distance_field_cannot_be_read(world, tmp_path):
    path = tmp_path / "cell.cdf"
    domain = struct.pack("<6d3I6d2Q", -1, -1, -1, 1, 1, 1, 1, 1, 1, *[2] * 3, *[0.5] * 3, 1, 1)
    nodes = struct.pack("<2Q32d", 1, 32, *[0.5] * 32)
    cells = struct.pack("<2Q32I2QI", 1, 1, *range(32), 1, 1, 0)
    path.write_bytes(domain + nodes + cells)
    body = rigs.urdf(world, tmp_path, collision(f'<cdf filename="{path}"/>'))
    assert read_forms(world, body, -1) is None


@both_coordinates
def test_too_many_triangles_are_refused(world, maximal, monkeypatch):
    monkeypatch.setattr(forms, "MOST_TRIANGLES", 3)
    for number in (room(world), field(world, hills(3, 3))):
        body = fixed(world, number, maximal)
        with pytest.raises(nh.UnsupportedError, match=r"triangles.*up to 3"):
            read_forms(world, body, -1)
        assert p.getDynamicsInfo(body, -1, world.id)[1] == 0.5


def test_reading_prints_nothing_and_changes_nothing(world, capfd):
    def run(reads):
        p.resetSimulation(physicsClientId=world.id)
        p.setGravity(0, 0, -9.81, world.id)
        grounds = [fixed(world, room(world), True), fixed(world, field(world, hills(9, 9)))]
        ball = p.loadURDF("sphere_small.urdf", (0.1, 0.1, 0.5), physicsClientId=world.id)
        for body in (*grounds, ball):
            p.changeDynamics(body, -1, lateralFriction=0.7, physicsClientId=world.id)
        for _ in range(20):
            for _ in range(10):
                p.stepSimulation(world.id)
            if reads:
                assert all(read_forms(world, body, -1) for body in (*grounds, ball))
        dynamics = [p.getDynamicsInfo(body, -1, world.id)[1] for body in grounds]
        return p.getBasePositionAndOrientation(ball, world.id), dynamics

    expected = run(False)
    capfd.readouterr()
    assert run(True) == expected
    assert capfd.readouterr() == ("", "")


def test_a_mesh_cannot_be_read_without_a_place_for_the_file(world, monkeypatch, tmp_path):
    body = fixed(world, room(world), True)
    with monkeypatch.context() as patch:
        patch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
        assert read_forms(world, body, -1) is None


def test_a_world_with_cloth_is_read_but_for_the_cloth(world):
    p.resetSimulation(p.RESET_USE_DEFORMABLE_WORLD, world.id)
    body = fixed(world, room(world), True)
    cloth = p.loadSoftBody("cloth_z_up.obj", mass=1, physicsClientId=world.id)
    assert (rigs.corners(only_form(world, body)) == ROOM[FACES]).all()
    assert read_forms(world, cloth, -1) is None
