"""Rays tell whether a link's collisions are masked off."""

import pybullet as p
import pytest
from ground import forms_rigs as rigs
from ground.forms_rigs import PLACE, both_coordinates, fixed, shape

from nhcontact.bullet.forms import is_seen_by_rays, read_forms

world = rigs.world

POINTS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
GRID = {"numHeightfieldRows": 3, "numHeightfieldColumns": 3}
SHAPES = {
    "plane": (p.GEOM_PLANE, {"planeNormal": (0, 0.6, 0.8)}),
    "box": (p.GEOM_BOX, {"halfExtents": (100, 100, 5)}),
    "foil": (p.GEOM_BOX, {"halfExtents": (1, 1, 1e-4)}),
    "grain": (p.GEOM_SPHERE, {"radius": 1e-3}),
    "globe": (p.GEOM_SPHERE, {"radius": 500}),
    "capsule": (p.GEOM_CAPSULE, {}),
    "cylinder": (p.GEOM_CYLINDER, {}),
    "hull": (p.GEOM_MESH, {"vertices": POINTS}),
    "mesh": (p.GEOM_MESH, {"vertices": POINTS, "indices": [0, 1, 2, 0, 1, 3]}),
    "field": (p.GEOM_HEIGHTFIELD, {"heightfieldData": [0, 1, 0, 2, 1, 0, 0, 0, 1], **GRID}),
}


@both_coordinates
@pytest.mark.parametrize(("kind", "arguments"), SHAPES.values(), ids=SHAPES)
def test_only_the_masked_one_of_three_twins_is_unseen(world, maximal, kind, arguments):
    number = shape(world, kind, **arguments)
    bodies = [fixed(world, number, maximal, **PLACE) for _ in range(3)]
    forms = read_forms(world, bodies[0], -1)
    p.setCollisionFilterGroupMask(bodies[1], -1, 0, 0, world.id)
    assert [is_seen_by_rays(world, body, -1, forms) for body in bodies] == [True, False, True]


@both_coordinates
def test_a_body_is_seen_where_it_has_just_been_put(world, maximal):
    body = fixed(world, shape(world, p.GEOM_BOX, halfExtents=(1, 1, 1)), maximal)
    forms = read_forms(world, body, -1)
    p.resetBasePositionAndOrientation(body, (50, 0, 0), rigs.TURN, world.id)
    assert is_seen_by_rays(world, body, -1, forms)


@pytest.mark.parametrize("name", ["r2d2.urdf", "mjcf/humanoid.xml"])
def test_links_are_seen_after_their_joints_have_moved(world, name):
    if name.endswith("urdf"):
        body = p.loadURDF(name, useFixedBase=True, physicsClientId=world.id)
    else:
        body = p.loadMJCF(name, physicsClientId=world.id)[-1]
    links = range(p.getNumJoints(body, world.id))
    shapes = {link: forms for link in links if (forms := read_forms(world, body, link))}
    assert len(shapes) > 10
    for angle in (None, 1.0, "step"):
        for link in links if angle == 1.0 else ():
            p.resetJointState(body, link, angle, physicsClientId=world.id)
        if angle == "step":
            p.setJointMotorControlArray(
                body,
                links,
                p.VELOCITY_CONTROL,
                targetVelocities=[50] * len(links),
                physicsClientId=world.id,
            )
            p.stepSimulation(world.id)
        assert [k for k in shapes if not is_seen_by_rays(world, body, k, shapes[k])] == [], angle
