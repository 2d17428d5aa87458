"""Worlds with and without a record, and checks of forms against Bullet's rays."""

import numpy as np
import pybullet as p
import pybullet_data
import pytest

import nhcontact as nh
from nhcontact.bullet.client import Client
from nhcontact.bullet.collision_shapes import mass_pose
from nhcontact.bullet.forms import read_forms
from nhcontact.model import forms

TURN = p.getQuaternionFromEuler((0.3, -0.2, np.pi / 4))
PLACE = {"basePosition": (1.5, -2.25, 0.7), "baseOrientation": TURN}

both_coordinates = pytest.mark.parametrize("maximal", [False, True], ids=["reduced", "maximal"])


@pytest.fixture(params=[False, True], ids=["plain", "recorded"])
def world(request):
    """A Client. It is not client 0, so that a call without its id fails."""
    if request.param:
        nh.install(wheels=False)
    other = p.connect(p.DIRECT)
    client = Client(p.connect(p.DIRECT))
    p.setAdditionalSearchPath(pybullet_data.getDataPath(), client.id)
    assert bool(client.record) == request.param
    yield client
    p.disconnect(client.id)
    p.disconnect(other)
    nh.uninstall()


def shape(world, kind, **arguments):
    return p.createCollisionShape(kind, physicsClientId=world.id, **arguments)


def fixed(world, number, maximal=False, **arguments):
    return p.createMultiBody(
        0, number, useMaximalCoordinates=maximal, physicsClientId=world.id, **arguments
    )


def urdf(world, folder, collisions, inertial="", **arguments):
    path = folder / f"ground{p.getNumBodies(world.id)}.urdf"  # Bullet caches a file by its name.
    path.write_text(
        f'<robot name="ground"><link name="base"><inertial>{inertial}<mass value="0"/>'
        '<inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/></inertial>'
        f"{collisions}</link></robot>"
    )
    return p.loadURDF(str(path), physicsClientId=world.id, **arguments)


def collision(geometry, xyz="0 0 0", rpy="0 0 0", attributes=""):
    return (
        f'<collision {attributes}><origin xyz="{xyz}" rpy="{rpy}"/>'
        f"<geometry>{geometry}</geometry></collision>"
    )


def only_form(world, body, link=-1):
    (form,) = read_forms(world, body, link)
    return form


def corners(form):
    """Of each triangle, in the link's inertial frame."""
    return (form.vertices @ form.rotation.T + form.position)[form.triangles]


def normals(triangles):
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def distance_between(points, others):
    """The farthest that a point of either set is from the other set."""
    gaps = np.abs(np.reshape(points, (-1, 1, 3)) - np.reshape(others, (1, -1, 3))).max(axis=2)
    return max(gaps.min(axis=0).max(), gaps.min(axis=1).max())


def assert_solid(form):
    """Closed, convex, wound outwards, and with no needle."""
    assert (form.kind, form.sides) == (forms.TRIANGLES, forms.SOLID)
    edges = form.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()
    assert sorted(edges) == sorted(edge[::-1] for edge in edges)
    triangles = form.vertices[form.triangles]
    areas = np.linalg.norm(normals(triangles), axis=1, keepdims=True)
    assert areas.min() > 1e-12
    outward = normals(triangles) / areas
    assert (form.vertices @ outward.T - (triangles[:, 0] * outward).sum(axis=1)).max() < 1e-10


def ray_error(world, body, form, count=300):
    """How far from the form's triangles Bullet's rays end."""
    random = np.random.default_rng(1)
    triangles = corners(form)[random.integers(len(form.triangles), size=count)]
    triangles = mass_pose(world.id, body, -1).apply(triangles)
    points = np.einsum("ij,ijk->ik", random.dirichlet([8] * 3, count), triangles)
    reach = normals(triangles)
    reach *= 1e-3 / np.linalg.norm(reach, axis=1, keepdims=True)
    hits = p.rayTestBatch(points + reach, points - reach, physicsClientId=world.id)
    assert {hit[0] for hit in hits} == {body}
    return np.abs(np.array([hit[3] for hit in hits]) - points).max()
