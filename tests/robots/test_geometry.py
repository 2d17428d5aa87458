"""Collision shapes are read at their true size, whatever pybullet turned them into."""

import math
from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data
import pytest

from nhcontact.bullet.collision_shapes import extent, read_link_shapes

DATA = Path(pybullet_data.getDataPath())
UP = np.array([0.0, 0.0, 1.0])
TILT = 0.3
TILTED = p.getQuaternionFromEuler((TILT, 0, 0))
TILTED_UP = np.array([0.0, -math.sin(TILT), math.cos(TILT)])


def load_link(tmp_path, collisions, **options):
    path = tmp_path / "link.urdf"
    path.write_text(f"""<robot name="r"><link name="only">
        <inertial><origin xyz="0.1 0.2 0.3" rpy="0.4 0.5 0.6"/><mass value="1"/>
        <inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>
        {collisions}</link></robot>""")
    return p.loadURDF(str(path), **options)


def collision(geometry, xyz="0 0 0", attributes=""):
    origin = f'<origin xyz="{xyz}"/>'
    return f"<collision {attributes}>{origin}<geometry>{geometry}</geometry></collision>"


@pytest.mark.parametrize("maximal", [False, True])
@pytest.mark.parametrize(
    ("name", "top"),
    [
        ("plane.urdf", 0.0),
        ("plane100.urdf", 0.0005),
        ("plane_implicit.urdf", 0.0),
        ("table/table.urdf", 0.625),
        ("sphere2.urdf", 0.5),
    ],
)
def test_top_of_a_tilted_scaled_floor_has_no_margin(client, name, top, maximal):
    position = np.array([1.0, 2.0, 3.0])
    body = p.loadURDF(str(DATA / name), position, TILTED, maximal, globalScaling=2)
    assert extent(client, body, -1, TILTED_UP) == pytest.approx(
        position @ TILTED_UP + 2 * top, abs=1e-9
    )


@pytest.mark.parametrize(
    ("geometry", "reach"),
    [
        ('<box size="1 2 3"/>', math.sin(TILT) + 1.5 * math.cos(TILT)),
        ('<sphere radius="0.4"/>', 0.4),
        ('<capsule radius="0.4" length="1"/>', 0.4 + 0.5 * math.cos(TILT)),
        ('<cylinder radius="0.4" length="1"/>', 0.4 * math.sin(TILT) + 0.5 * math.cos(TILT)),
    ],
)
@pytest.mark.parametrize("flags", [0, p.URDF_USE_IMPLICIT_CYLINDER])
def test_primitives_reach_as_far_as_their_formula(client, tmp_path, geometry, reach, flags):
    body = load_link(tmp_path, collision(geometry, "0 0 1"), baseOrientation=TILTED, flags=flags)
    assert extent(client, body, -1, UP) == pytest.approx(math.cos(TILT) + reach, abs=1e-9)


def test_cylinders_keep_their_size_through_bullets_vertex_grid(client, tmp_path):
    sizes = np.random.default_rng(0).uniform(0.01, 0.5, (60, 2)).round(5)
    text = "".join(collision(f'<cylinder radius="{r}" length="{h}"/>') for r, h in sizes)
    solids = read_link_shapes(client, load_link(tmp_path, text))[-1].solids
    found = [(solid.disc_radius, 2 * solid.extent(UP)) for solid in solids]
    np.testing.assert_allclose(found, sizes, rtol=1e-10)


def test_a_compound_of_meshes_and_primitives_is_read_whole_and_silently(client, tmp_path, capfd):
    cube = f'<mesh filename="{DATA / "cube.obj"}"/>'
    parts = [
        collision('<sphere radius="0.1"/>', "0 0 -2"),
        collision(cube, "0 0 3"),
        collision('<cylinder radius="0.1" length="0.2"/>', "4 0 0"),
        collision(cube, "0 5 0"),
    ]
    body = load_link(tmp_path, "".join(parts))
    capfd.readouterr()
    reach = [extent(client, body, -1, direction) for direction in (*np.eye(3), -UP)]
    np.testing.assert_allclose(reach, [4.1, 5.5, 3.5, 2.1], atol=1e-9)
    assert capfd.readouterr().out == ""


def test_a_concave_mesh_counts_as_its_bounding_box(client, tmp_path):
    cube = collision(f'<mesh filename="{DATA / "cube.obj"}"/>', "0 0 1", 'concave="yes"')
    path = tmp_path / "concave.urdf"
    path.write_text(f'<robot name="r"><link name="world">{cube}</link></robot>')
    body = p.loadURDF(str(path), baseOrientation=TILTED)
    assert extent(client, body, -1, TILTED_UP) == pytest.approx(1.5, abs=1e-7)


def test_a_heightfield_counts_as_its_bounding_box(client):
    shape = p.createCollisionShape(
        p.GEOM_HEIGHTFIELD,
        heightfieldData=[0, 0, 0, 1],
        numHeightfieldRows=2,
        numHeightfieldColumns=2,
    )
    assert extent(client, p.createMultiBody(0, shape), -1, UP) == pytest.approx(0.5)


def test_a_plane_is_unbounded_unless_it_faces_the_direction(client):
    body = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
    assert extent(client, body, -1, TILTED_UP) == math.inf
    assert extent(client, body, -1, -UP) == math.inf


@pytest.mark.parametrize("maximal", [False, True])
def test_a_link_without_collision_shapes_has_no_extent(client, tmp_path, maximal):
    body = load_link(tmp_path, "", useMaximalCoordinates=maximal)
    assert extent(client, body, -1, UP) is None
