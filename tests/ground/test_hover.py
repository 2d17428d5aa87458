"""A contact on an assumed plane says so when the real ground is elsewhere."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import BALL_RADIUS, both_laws

import nhcontact as nh


@pytest.fixture(params=[False, True], ids=["plain", "recorded"])
def scene(request):
    """Any warning that a test does not expect fails it."""
    if request.param:
        nh.install(wheels=False)
    client = p.connect(p.DIRECT)
    p.setGravity(0, 0, -rigs.G)
    with nh.Scene() as scene:
        yield scene
    p.disconnect(client)
    nh.uninstall()


def warning_of(scene, steps):
    """The only one in some steps, and in as many again."""
    with pytest.warns(nh.NhcontactWarning, match=r"nh\.World") as caught:
        scene.step(steps)
    assert len(caught) == 1
    scene.refresh()
    scene.step(steps)
    return str(caught[0].message)


def table(length=2.0, top=0.0):
    return rigs.box(0, (length, 2, 0.2), (0, 0, top - 0.1))


@both_laws
def test_a_lower_floor_is_named_once_for_all_wheels(scene, friction):
    rigs.floor(-0.5)
    floor = table(top=-0.3)
    cart = rigs.add_cart(scene, friction)
    message = warning_of(scene, 64)
    assert f"Body {cart} hovers" in message
    assert f"body {floor}, 0.3 m lower" in message


@both_laws
@pytest.mark.parametrize("named", [False, True], ids=["default", "top"])
def test_the_end_of_the_floor_is_noticed_when_it_comes(scene, friction, named):
    floor = table()
    rigs.add_ball(scene, friction, velocity=(1, 0), ground=floor if named else None)
    scene.step(230)
    message = warning_of(scene, 64)
    assert "has ended" in message
    assert (f"top of body {floor}" if named else "default plane") in message


def test_a_valley_in_a_height_field_is_noticed(scene):
    profile = np.where(np.arange(41) > 25, -0.2, 0.0)
    shape = p.createCollisionShape(
        p.GEOM_HEIGHTFIELD,
        meshScale=(0.2, 0.2, 1),
        heightfieldData=np.tile(profile, 41).tolist(),
        numHeightfieldRows=41,
        numHeightfieldColumns=41,
    )
    field = p.createMultiBody(0, shape, basePosition=(0, 0, -0.1))
    rigs.add_ball(scene, 1.0, velocity=(1, 0))
    scene.step(230)
    assert f"is body {field}" in warning_of(scene, 64)


def test_a_lift_that_goes_down_is_noticed(scene):
    deck = (5, rigs.box_shape(2, 2, 0.2), (0, 0, 0), (0, 0, 0), -1, p.JOINT_PRISMATIC, (0, 0, 1))
    lift = rigs.chain(0, -1, (0, 0, -0.105), [deck])
    p.resetJointState(lift, 0, 0.003)
    rigs.add_ball(scene, 1.0)
    scene.step(64)
    p.setJointMotorControl2(lift, 0, p.VELOCITY_CONTROL, targetVelocity=-0.5, force=1e4)
    assert f"is body {lift}" in warning_of(scene, 64)


def test_a_floor_that_is_removed_has_ended(scene):
    floor = table()
    rigs.add_ball(scene, 1.0)
    scene.step(64)
    p.removeBody(floor)
    assert "has ended" in warning_of(scene, 64)


def test_a_plane_that_was_asked_for_is_silent(scene):
    table(top=-0.3)
    ball = rigs.add_ball(scene, 1.0, ground=nh.Plane())
    scene.step(300)
    assert ball.state == "gripping"


def test_a_scene_without_a_floor_is_silent(scene):
    rigs.box(0, (0.2, 2, 1), (2, 0, 0.5))
    rigs.box(1, (1, 1, 0.1), (0, 0, -0.2))
    ball = rigs.add_ball(scene, 1.0)
    scene.step(300)
    assert ball.state == "gripping"


def test_tiles_and_a_masked_floor_are_silent(scene):
    tiles = [rigs.box(0, (1, 1, 0.2), (x, 0, -0.1)) for x in range(4)]
    p.setCollisionFilterGroupMask(tiles[2], -1, 2, 2)
    rigs.floor(-1)
    ball = rigs.add_ball(scene, 1.0, velocity=(2, 0))
    scene.step(360)
    assert rigs.position(ball.body)[0] == pytest.approx(3)


def test_flying_over_a_pit_is_silent(scene):
    table()
    ball = rigs.add_ball(scene, 1.0, (5, 0, 10))
    scene.step(300)
    assert ball.state == "airborne"


@pytest.mark.parametrize("mass", [0, 20], ids=["fixed", "loose"])
def test_a_wheel_that_rides_on_pybullets_contact_names_its_carrier(scene, mass):
    rigs.steady_floor()
    platform = rigs.box(mass, (1, 1, 0.1), (0, 0, 0.05))
    ball = rigs.add_ball(scene, 1.0, (0, 0, 0.1 + BALL_RADIUS))
    scene.step(230)
    message = warning_of(scene, 100)
    assert f"Body {ball.body} rides on body {platform} " in message
    assert (f"nh.World({platform})" if mass else "nh.World()") in message


def test_a_short_ride_is_silent(scene):
    rigs.steady_floor()
    rigs.box(0, (1, 1, 0.05), (0, 0, 0.025))
    ball = rigs.add_ball(scene, 1.0, (0, 0, 0.05 + BALL_RADIUS), velocity=(1, 0))
    scene.step(480)
    assert ball.state == "gripping"


def test_the_first_step_names_the_upper_of_two_floors_and_no_more_is_said(scene):
    rigs.floor(0.05)
    upper = table(top=0.4)
    rigs.add_ball(scene, 1.0, (0, 0, 0.4 + BALL_RADIUS))
    assert f"stands on body {upper}, 0.4 m above" in warning_of(scene, 1)
    scene.step(300)


def test_the_first_step_does_not_name_the_floor_under_a_loose_carrier(scene):
    rigs.steady_floor(basePosition=(0, 0, 0.05))
    tray = rigs.box(20, (1, 1, 0.1), (0, 0, 0.1))
    rigs.add_ball(scene, 1.0, (0, 0, 0.15 + BALL_RADIUS))
    scene.step()
    assert f"rides on body {tray} " in warning_of(scene, 300)
