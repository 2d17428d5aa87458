"""The arguments of `add_wheels` let the user decide, and wrong ones change nothing."""

import pybullet as p
import pytest
from robots.building import DATA, RADIUS, Urdf, box, cylinder, drive, twist

import nhcontact as nh


@pytest.fixture
def cart(client, tmp_path):
    return Urdf(tmp_path).four_wheels().load()


def test_friction_is_the_links_times_the_floors(cart):
    p.changeDynamics(p.loadURDF(str(DATA / "plane.urdf")), -1, lateralFriction=0.5)
    p.changeDynamics(cart, 3, lateralFriction=1.2)
    wheels = nh.Scene().add_wheels(cart)
    assert [wheel.friction.static for wheel in wheels] == pytest.approx([0.4, 0.4, 0.4, 0.6])


def test_a_raised_ground_lends_its_top_and_its_friction(client, tmp_path):
    table = p.loadURDF(str(DATA / "table/table.urdf"))
    p.changeDynamics(table, -1, lateralFriction=0.25)
    robot = Urdf(tmp_path).four_wheels().load((0, 0, 0.625 + RADIUS))
    scene = nh.Scene()
    wheels = scene.add_wheels(robot, ground=table)
    scene.step(24)
    assert [wheel.friction.static for wheel in wheels] == pytest.approx([0.2] * 4)
    assert [wheel.point[2] for wheel in wheels] == pytest.approx([0.625] * 4, abs=1e-9)


def test_links_picks_wheels_by_name_or_index_in_the_order_given(cart):
    assert [wheel.link for wheel in nh.Scene().add_wheels(cart, links=["w3", 0])] == [3, 0]


def test_links_takes_a_wheel_that_was_passed_over(client, tmp_path):
    robot = Urdf(tmp_path).four_wheels().add("spare", cylinder(0.07), (0, 0, 0.3)).load()
    (spare,) = nh.Scene().add_wheels(robot, links=["spare"])
    assert spare.radius == 0.07


def test_overrides_change_only_their_own_wheel(cart):
    overrides = {"w0": {"friction": 0.1}, 1: {"crown": 0.01}, "w2": {"roller_angle": 0.0}}
    slick, crowned, omni, plain = nh.Scene().add_wheels(cart, overrides=overrides)
    assert (slick.friction.static, plain.friction.static) == (0.1, 0.8)
    assert (crowned.crown, plain.crown) == (0.01, 0)
    assert (type(omni), type(plain)) == (nh.OmniWheel, nh.Disc)


def test_a_radius_makes_a_wheel_of_a_link_with_no_shape(client, tmp_path):
    robot = Urdf(tmp_path).four_wheels("").load()
    sizes = {link: {"radius": RADIUS} for link in range(4)}
    scene = nh.Scene()
    scene.add_wheels(robot, links=range(4), overrides=sizes)
    drive(robot, dict.fromkeys(range(4), 2.0))
    scene.step(60)
    assert twist(robot)[0] == pytest.approx(2.0 * RADIUS, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"links": ["w9"]}, "no link 'w9'.*w0"),
        ({"links": [7]}, "no link 7"),
        ({"links": []}, "empty"),
        ({"links": ["w0", "paddle"]}, "'paddle'.*round.*radius"),
        ({"links": ["chassis"]}, "no joint turns it"),
        ({"overrides": {"paddle": {"radius": 0.1}}}, "not among the wheels.*links="),
        ({"overrides": {"w0": {"diameter": 0.2}}}, "'diameter'.*radius"),
        ({"overrides": {"w0": 0.1}}, "must map links to arguments"),
        ({"overrides": {"w3": {"radius": -0.1}}}, "radius"),
        ({"friction": -1}, "friction|static"),
    ],
)
def test_a_wrong_argument_is_named_and_adds_nothing(client, tmp_path, arguments, message):
    robot = Urdf(tmp_path).four_wheels().add("paddle", box((0.1, 0.1, 0.1)), (0, 0, 0.2)).load()
    scene = nh.Scene()
    with pytest.raises(nh.Error, match=message):
        scene.add_wheels(robot, **arguments)
    assert not scene.contacts


def test_an_unknown_body_is_refused(client):
    with pytest.raises(nh.Error, match="body"):
        nh.Scene().add_wheels(5)


def test_declaring_the_wheels_twice_is_refused(cart):
    scene = nh.Scene()
    scene.add_wheels(cart)
    with pytest.raises(nh.Error, match="already"):
        scene.add_wheels(cart)
    assert len(scene.contacts) == 4
