"""A scene knows which of pybullet's bodies are a contact's floor."""

import pybullet as p
import pytest
from interop import rigs
from interop.rigs import BALL_RADIUS, RADIUS, both_laws, close_to

import nhcontact as nh

FLOORS = {
    "plane": rigs.floor,
    "box": lambda: rigs.box(0, (50, 50, 1), (0, 0, -0.5)),
    "urdf": rigs.steady_floor,
    "maximal": lambda: rigs.steady_floor(useMaximalCoordinates=True),
}


@pytest.mark.parametrize("load_floor", FLOORS.values(), ids=FLOORS)
def test_a_floor_loaded_after_the_contact_does_not_rub(scene, load_floor):
    disc = rigs.add_wobbling_disc(scene).body
    scene.step(10)
    energy, floor = scene.energy(), load_floor()
    assert not rigs.record(scene.step, 120, lambda: len(p.getContactPoints(disc, floor))).any()
    assert scene.energy() == close_to(energy, 1e-8)


@pytest.mark.parametrize("load_floor", FLOORS.values(), ids=FLOORS)
def test_a_floor_that_replaces_another_does_not_rub(scene, load_floor):
    old = rigs.floor()
    disc = rigs.add_wobbling_disc(scene).body
    scene.step(10)
    p.removeBody(old)
    assert load_floor() == old
    assert not rigs.record(scene.step, 24, lambda: len(p.getContactPoints(disc, old))).any()


def test_a_floor_that_is_moved_into_place_does_not_rub_after_refresh(scene):
    floor = rigs.floor(height=-1)
    disc = rigs.add_wobbling_disc(scene).body
    scene.step()
    p.resetBasePositionAndOrientation(floor, (0, 0, 0), rigs.UPRIGHT)
    scene.refresh()
    assert not rigs.record(scene.step, 24, lambda: len(p.getContactPoints(disc, floor))).any()


def test_an_obstacle_that_gets_a_removed_floors_id_collides(scene):
    floor = rigs.box(0, (9, 9, 1), (0, 0, -0.5))
    ball = rigs.add_ball(scene, velocity=(1, 0)).body
    scene.step()
    p.removeBody(floor)
    assert rigs.box(0, (0.2, 2, 1), (0.4, 0, 0.5), friction=0) == floor
    scene.step(120)
    assert rigs.position(ball)[0] < 0.2 + 1e-3


def test_a_floor_that_gets_a_removed_obstacles_id_does_not_rub(scene):
    obstacle = rigs.box(0, (1, 1, 1), (0, 5, 0))
    disc = rigs.add_wobbling_disc(scene).body
    scene.step()
    p.removeBody(obstacle)
    assert rigs.box(0, (9, 9, 1), (0, 0, -0.5)) == obstacle
    assert not rigs.record(scene.step, 24, lambda: len(p.getContactPoints(disc))).any()


@both_laws
@pytest.mark.parametrize("load_floor", FLOORS.values(), ids=FLOORS)
def test_a_floor_above_the_ground_is_named_once_with_the_fix(scene, friction, load_floor):
    floor = load_floor()
    p.resetBasePositionAndOrientation(floor, (0, 0, rigs.position(floor)[2] + 0.01), rigs.UPRIGHT)
    cart = rigs.add_cart(scene, friction, (0, 0, 0.3))
    with pytest.warns(nh.NhcontactWarning, match=f"m above.*ground={floor}") as caught:
        scene.step()
    assert len(caught) == 1
    scene.refresh()
    scene.step()

    for contact in scene.contacts:
        scene.remove(contact)
    scene.add(*rigs.cart_contacts(cart, friction, ground=floor))
    scene.step(120)
    assert rigs.position(cart)[2] == close_to(RADIUS + 0.01, 1e-3)
    assert not p.getContactPoints(cart, floor)


def test_walls_ceilings_and_platforms_on_a_floor_are_no_missed_floors(scene):
    rigs.box(0, (0.2, 2, 1), (0.5, 0, 0.5))
    rigs.box(0, (2, 2, 0.1), (0, 0, 1))
    rigs.add_ball(scene, 1.0)
    scene.step()

    rigs.floor()
    platform = rigs.box(0, (1, 1, 0.1), (0, 3, 0.05))
    raised = rigs.add_ball(scene, 1.0, (0, 3, 0.1 + BALL_RADIUS))
    scene.step(24)
    assert raised.state == "airborne"
    assert rigs.normal_force(raised.body, platform) == pytest.approx(rigs.G, rel=1e-2)


def test_a_floor_that_is_one_shape_with_its_wall_is_named_and_the_fix_works(scene):
    room = p.createCollisionShapeArray(
        [p.GEOM_BOX] * 2,
        halfExtents=[(9, 9, 0.5), (0.1, 9, 1)],
        collisionFramePositions=[(0, 0, -0.5), (0.7, 0, 1)],
    )
    p.createMultiBody(0, room)
    rubbing = rigs.add_ball(scene, position=(0, 3, BALL_RADIUS))
    with pytest.warns(nh.NhcontactWarning, match="taller parts.*5 mm above"):
        scene.step()
    p.removeBody(rubbing.body)

    ball = rigs.add_ball(scene, velocity=(1, 0), ground=nh.Plane(point=(0, 0, 0.005))).body
    scene.step(60)
    assert rigs.velocity(ball) == close_to((1, 0, 0), 1e-10)
    scene.step(120)
    assert rigs.position(ball)[0] < 0.5 + 1e-3
