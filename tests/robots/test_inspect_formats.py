"""`nhcontact inspect` reads SDF and MJCF files as it reads URDF files."""

import re

import numpy as np
import pybullet as p
import pytest
from robots.building import revolved
from robots.twins import (
    MJCF_FLOOR,
    MJCF_TYRES,
    SDF_FLOOR,
    mjcf_cart,
    mjcf_file,
    sdf_cart,
    sdf_file,
    urdf_cart,
)

import nhcontact as nh
from nhcontact.cli import main
from nhcontact.cli.model_files.formats import format_of, load_faults, misreadings

FORMATS = {"sdf": (sdf_file, sdf_cart, SDF_FLOOR), "mjcf": (mjcf_file, mjcf_cart, MJCF_FLOOR)}
SDF, MJCF = sdf_file(sdf_cart()), mjcf_file(mjcf_cart())


@pytest.fixture
def write(tmp_path):
    def write(text, name="model.xml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.fixture
def inspect(capfd):
    return lambda path: (main(["inspect", str(path)]), *capfd.readouterr())


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def findings(out):
    """What does not depend on the format: the tally, each link's role and radius, and mobility."""
    rows = re.findall(r"^  (\w+) +\d+ +([a-z ]+?) +\d* +(0\.\d+) +[\d.]+$", out, re.M)
    return out.splitlines()[0].partition(":")[2], rows, re.findall(r"\d coordinates.*", out)


def run_script(out):
    names = {"p": p, "nh": nh}
    exec(out[out.index("# scene.add_wheels") :], names)
    return names["scene"], names["bodies"]


def test_a_cart_has_the_same_report_in_all_three_formats(tmp_path, write, inspect):
    expected = findings(inspect(urdf_cart(tmp_path))[1])
    assert expected[0] == " 2 wheels and 1 caster" and len(expected[1]) == 3 and expected[2]
    swept = mjcf_file(mjcf_cart(place=(1, -2, 3), yaw=2.0, tyre=MJCF_TYRES["fromto"]))
    for text in (SDF, MJCF, swept):
        code, out, err = inspect(write(text))
        assert (code, findings(out), err) == (0, expected, "")


@pytest.mark.parametrize("top", [None, 0.5])
@pytest.mark.parametrize("kind", FORMATS)
def test_the_printed_lines_stand_each_robot_of_a_world_on_its_floor(
    client, write, inspect, kind, top
):
    file, cart, floor = FORMATS[kind]
    floors, radii = [] if top is None else [floor.format(top=top)], (0.1, 0.15)
    carts = [cart(f"cart{k}", (2 * k, 1, 0.5 + x), 0.7 * k, x) for k, x in enumerate(radii)]
    code, out, err = inspect(write(file(*floors, *carts)))
    assert (code, err) == (0, "")
    for k in range(2):
        assert f"cart{k} (body {k + len(floors)}): 2 wheels and 1 caster" in out
    assert ("No joint that moves: floor (body 0)" in out) == bool(floors)
    assert out.count("5 coordinates") == 2

    scene, bodies = run_script(out)
    scene.step(60)
    assert [x.radius for x in scene.contacts] == pytest.approx([0.1, 0.1, 0.03, 0.15, 0.15, 0.03])
    assert [x.state for x in scene.contacts] == ["gripping"] * 6
    places = [p.getBasePositionAndOrientation(body)[0] for body in bodies[len(floors) :]]
    expected = [(2 * k, 1, (top or 0) + radius) for k, radius in enumerate(radii)]
    assert np.allclose(places, expected, rtol=0, atol=1e-5)


def test_a_robot_that_its_file_lays_on_its_side_is_stood_up(client, write, inspect):
    scene, (body,) = run_script(inspect(write(edited(SDF, "0.1 0 0 0.0<", "2 1.2 0.3 0.5<")))[1])
    assert np.allclose([contact.point[2] for contact in scene.contacts], 0, atol=1e-6)
    assert p.getBasePositionAndOrientation(body)[0] == pytest.approx((0, 0, 0.1), abs=1e-6)


@pytest.mark.parametrize("kind", FORMATS)
def test_mesh_tyres_have_the_size_that_pybullet_gives_them_in_a_converted_copy_too(
    tmp_path, write, inspect, kind
):
    """It scales an SDF file's, and not an MJCF file's."""
    (tmp_path / "R&D").mkdir()
    revolved(tmp_path / "R&D" / "tyre.obj", [(0.1, -0.02), (0.1, 0.02)])
    if kind == "sdf":
        tyre = "<mesh><uri>model://R&amp;D/tyre.obj</uri><scale>2 2 2</scale></mesh>"
        text, radius = sdf_file(sdf_cart(radius=0.2, tyre=tyre)), 0.2
    else:
        asset = (
            '<compiler meshdir="R&amp;D/"/><asset><mesh name="t" file="tyre.obj" scale="2 2 2"/>'
        )
        tyre = 'type="mesh" mesh="t" quat="0.7071067811865476 0.7071067811865476 0 0"'
        text = edited(mjcf_file(mjcf_cart(tyre=tyre)), "<worldbody>", f"{asset}</asset><worldbody>")
        radius = 0.1
    _, plain, err = inspect(write(text))
    assert [float(row[2]) for row in findings(plain)[1][:2]] == pytest.approx([radius] * 2, 1e-3)
    assert ("ignores a mesh's scale" in err) == (kind == "mjcf")
    code, out, err = inspect(write(text, encoding="utf-16"))
    assert (code, findings(out)) == (0, findings(plain)) and "converted copy" in err


@pytest.mark.parametrize(
    ("text", "name", "loader"),
    [
        (MJCF, "a.urdf", "loadMJCF"),
        (SDF, "a.xml", "loadSDF"),
        ('<?xml version="1.0"?>\n<!-- <mujoco> --><!DOCTYPE robot><robot', "a.xml", "loadURDF"),
        ("<robot name='a'><mujoco/></robot>", "a.sdf", "loadURDF"),
        ("", "A.WORLD", "loadSDF"),
    ],
)
def test_the_root_element_tells_the_format(write, text, name, loader):
    assert format_of(write(text, name)).loader == loader


def test_a_world_without_wheels_says_so_in_the_files_own_names(inspect):
    code, out, err = inspect("mjcf/humanoid.xml")
    assert (code, err) == (0, "")
    assert out.startswith("humanoid.xml: no wheels on any of its 2 bodies")
    assert out.count("right_thigh") == 1 and not re.search(r"link\d", out)


def test_a_roller_whose_shape_pybullet_hides_gets_the_fix(write, inspect):
    tyre = MJCF_TYRES["fromto"].replace("cylinder", "capsule")
    out = inspect(write(mjcf_file(mjcf_cart(tyre=tyre))))[1]
    assert "left, right: pybullet hides its shapes" in out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SDF[:500], "it is not valid XML"),
        ("<html><body/></html>", "it starts with <html>"),
        ("<mujoco/>", "it holds no model that pybullet reads"),
        (sdf_file("<include><uri>model://cart</uri></include>"), "does not follow <include>"),
        (
            edited(SDF, "<pose>0 0 0 0 0 0</pose>", "<pose/>"),
            "line 3: pybullet crashes unless <pose>",
        ),
        (edited(MJCF, 'type="hinge" ', 'type="hinge" limited="true" '), "has no range"),
        (
            edited(MJCF, 'axis="0 1 0"', 'axis="0 0 0"'),
            "'cart' cannot be measured",
        ),
    ],
    ids=lambda value: value[-20:],
)
def test_a_file_that_pybullet_refuses_or_crashes_on_gets_its_cause(write, inspect, text, cause):
    code, out, err = inspect(write(text))
    assert (code, out) == (2, "") and cause in err and "b3" not in err


LIMIT = "<limit><lower>-1e16</lower><upper>1e16</upper></limit>"
BOX = "<box><size>0.4 0.3 0.08</size></box>"
FAULTS = [
    (SDF, LIMIT, "", "joint 'left_joint' is revolute and has no <limit>"),
    (SDF, 'type="revolute"', 'type="revolute2"', "has type 'revolute2'"),
    (SDF, "<parent>chassis", "<parent>world", 'Add <link name="world"/>'),
    (SDF, "<child>left", "<child> left", "the child ' left', and no link"),
    (SDF, ' name="cart"', "", "a <model> has no name"),
    (SDF, BOX, "<heightmap/>", "pybullet has no <heightmap>"),
    (SDF, BOX, "<mesh><uri>model://a/b.stl</uri></mesh>", "b.stl' is missing"),
    (SDF, "<mass>4</mass>", "", "needs the <mass>"),
    (SDF, "</link>", '<contact><lateral_friction value="1"/></contact></link>', "between its tags"),
    (SDF, "<mass>4", "<mass>${m}", "xacro FILE > robot.sdf"),
    (MJCF, 'type="hinge" ', "", "line 6: pybullet needs the type on each <joint>"),
    (MJCF, 'type="hinge"', 'type="ball"', "no 'ball' joint"),
    (MJCF, 'size="0.1 0.02" ', "", "needs the size on each <geom>"),
    (MJCF, 'name="right"', 'name="left"', "a second body is named 'left'"),
]
TURNED = edited(SDF, "0.1 0.2 0 0 0 0", "0.1 0.2 0 1.57 0 0")
MISREADINGS = [
    (SDF, "<radius>0.1", "<radius>0,1", "line 6: <radius> holds '0,1', which is not a number"),
    (SDF, "0.1 0.2 0 0 0 0", "0.1 0.2 0", "is not 6 numbers"),
    (SDF, "<pose>0.1 0.2", '<pose relative_to="chassis">0.1 0.2', "ignores relative_to"),
    (SDF, "<pose>0.1 0.2", '<pose degrees="true">0.1 0.2', "as radians"),
    (SDF, "<axis>", "<pose>0 0 0.1 0 0 0</pose><axis>", "ignores a joint's <pose>"),
    (TURNED, "<xyz>", '<xyz expressed_in="__model__">', "axis in its child's frame"),
    (SDF, "</model>", "<static>true</static></model>", "as false"),
    (SDF, "</model>", '<model name="inner"/></model>', "a <model> within a model"),
    (SDF, "</sdf>", '<model name="beside"/></sdf>', "only the models of the first <world>"),
    (
        SDF,
        "</geometry>",
        "</geometry><surface><friction><ode><mu>1</mu></ode></friction></surface>",
        "<mu>",
    ),
    (MJCF, 'size="0.1 0.02"', 'size="0,1 0,02"', "is not 2 numbers"),
    (MJCF, 'type="sphere" ', "", "a <geom> that has no type"),
    (MJCF, 'type="sphere"', 'type="ellipsoid"', "leaves out 'ellipsoid' geoms"),
    (MJCF, 'type="sphere"', 'type="mesh" mesh="m"', "lacks its name or its file"),
    (MJCF, 'type="box"', 'type="box" euler="90 0 0"', "line 4: pybullet ignores euler"),
    (MJCF, 'type="box"', 'type="box" axisangle="1 0 0 90"', "axisangle in radians"),
    (MJCF, ' axis="0 1 0"', "", "along x"),
    (MJCF, 'type="hinge"', 'type="hinge" range="-9 9"', "ignores a range"),
    (MJCF, "</mujoco>", '<include file="b.xml"/></mujoco>', "ignores <include>"),
]


@pytest.mark.parametrize(
    ("find", "text", "old", "new", "cause"),
    [(load_faults, *each) for each in FAULTS] + [(misreadings, *each) for each in MISREADINGS],
    ids=[each[-1] for each in FAULTS + MISREADINGS],
)
def test_what_pybullet_would_refuse_or_misread_is_named(write, find, text, old, new, cause):
    assert find(write(text)) == []
    assert any(cause in each for each in find(write(edited(text, old, new))))
