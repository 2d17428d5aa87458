"""`nhcontact inspect` reports a robot's wheels, or names what is wrong with its file."""

import struct

import pybullet as p
import pytest
from robots.building import Urdf, cylinder, shape, sphere

import nhcontact as nh
from nhcontact.cli import main
from nhcontact.cli.model_files.formats import load_faults, misreadings


@pytest.fixture
def cart(tmp_path):
    robot = Urdf(tmp_path).two_wheels().swivel("trailing", -0.15)
    robot.add("lidar", cylinder(0.04, rpy=(0, 0, 0)), (0, 0, 0.1), axis=(0, 0, 1))
    return robot.add("spare", cylinder(), (0, 0, 0.25)).write()


def edited(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    return path


def test_the_report_has_wheels_casters_and_reasons_and_no_noise(cart, capfd):
    assert main(["inspect", str(cart)]) == 0
    out, err = capfd.readouterr()
    assert out.startswith("robot: 2 wheels and 1 caster\n")
    assert "swivel caster" in out
    assert "lidar: its axle is vertical" in out
    assert "spare: it clears the ground by 250 mm" in out
    assert "b3" not in out and "?" not in out and err == ""


@pytest.mark.parametrize("name", ["cart", "racecar/racecar_differential.urdf", "diff_drive"])
def test_the_printed_lines_run_and_declare_what_add_wheels_does(client, cart, capfd, name):
    assert main(["inspect", str(cart) if name == "cart" else name]) == 0
    out = capfd.readouterr().out
    names = {"p": p, "nh": nh}
    exec(out[out.index("# scene.add_wheels") :], names)
    scene, printed = names["scene"], list(names["scene"].contacts)
    points = [contact.point.copy() for contact in printed]
    assert all(abs(point[2]) < 1e-6 for point in points)
    for contact in printed:
        scene.remove(contact)

    found = scene.add_wheels(names["robot"])
    assert [(type(c), c.radius, c.friction) for c in found] == [
        (type(c), c.radius, c.friction) for c in printed
    ]
    for contact, point in zip(found, points, strict=True):
        assert contact.point == pytest.approx(point, abs=1e-9)


def test_a_differential_drive_has_five_coordinates_and_two_velocities(capfd):
    assert main(["inspect", "diff_drive"]) == 0
    assert "5 coordinates and 2 velocities: nonholonomic" in capfd.readouterr().out


def test_a_sphere_robot_has_a_ball_and_no_caster(tmp_path, capfd):
    robot = Urdf(tmp_path, sphere(0.2)).add("pendulum", cylinder(0.02, xyz=(0, 0, -0.1)))
    assert main(["inspect", str(robot.write())]) == 0
    assert capfd.readouterr().out.startswith("robot: 1 ball\n")


def test_unequal_radii_are_warned_of(tmp_path, capfd):
    assert main(["inspect", str(Urdf(tmp_path).two_wheels(radii=(0.1, 0.101)).write())]) == 0
    assert "warning: The wheels on link 'left'" in capfd.readouterr().err


def test_a_robot_without_wheels_is_reported_and_is_no_error(capfd):
    assert main(["inspect", "cartpole.urdf"]) == 0
    assert "no wheels" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</robot>", "", "not valid XML"),
        ('<robot name="robot">', "<robot>", "<robot> needs a name"),
        ("</robot>", '<link name="stray"/></robot>', "no joint ties these links together"),
        ("</robot>", '<link name="left"/></robot>', "a second link is named 'left'"),
        ('<parent link="chassis"/>', '<parent link="body"/>', "the parent 'body', and no link"),
        ('type="continuous"', 'type="revolute"', "line 4: joint 'left_joint' is revolute and has"),
        ('type="continuous"', 'type="wheel"', "has type 'wheel'"),
        ('<box size="0.4 0.3 0.08"/>', '<mesh filename="package://a/b.stl"/>', "b.stl' is missing"),
        ('<box size="0.4 0.3 0.08"/>', '<mesh filename="b.ply"/>', "not an STL, OBJ or DAE"),
        ('<child link="left"/>', '<child link="${side}"/>', "xacro"),
        (' length="0.04"', "", "both length and radius"),
    ],
)
def test_a_file_that_pybullet_refuses_or_crashes_on_gets_its_cause(cart, capfd, old, new, cause):
    assert main(["inspect", str(edited(cart, old, new))]) == 2
    out, err = capfd.readouterr()
    assert cause in err and out == ""


@pytest.mark.parametrize(
    ("convert", "cause"),
    [
        (lambda text: text.encode("utf-16"), "UTF-16"),
        (lambda text: text.replace("\n", "\r").encode(), "CR alone"),
        (lambda text: b"\n", "empty"),
        (lambda text: b"PK\x03\x04\0\0zip", "binary"),
        (lambda text: b"<launch/>", "it starts with <launch>, not URDF's <robot>, SDF's"),
        (lambda text: text.replace("\n", " " * 900).encode(), "longer than"),
    ],
)
def test_files_that_are_not_plain_urdf_text_are_told_apart(cart, convert, cause):
    cart.write_bytes(convert(cart.read_text()))
    assert cause in load_faults(cart)[0]


def test_a_missing_file_and_a_folder_are_named(tmp_path, capfd):
    assert main(["inspect", str(tmp_path / "nowhere.urdf")]) == 2
    assert "There is no file" in capfd.readouterr().err
    assert main(["inspect", str(tmp_path)]) == 2
    assert "is a folder" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ('radius="0.1"', 'radius="0,1"', "line 3: <cylinder radius='0,1'> is not a number"),
        ('radius="0.1"', 'radius="100mm"', "is not a number"),
        ('radius="0.1"', 'radius="-0.1"', "is negative"),
        ('xyz="0.1 0.2 0.0"', 'xyz="0.1\t0.2\t0.0"', "is not 3 numbers"),
        ('xyz="0.1 0.2 0.0"', 'xyz="0.1\u00a00.2 0.0"', "is not 3 numbers"),
        ("</robot>", '<xacro:wheel side="left"/></robot>', "xacro"),
    ],
)
def test_what_pybullet_misreads_in_silence_is_named(cart, old, new, doubt):
    assert misreadings(cart) == []
    assert doubt in misreadings(edited(cart, old, new))[0]


def test_a_name_in_a_legacy_code_page_is_warned_of_and_declared_by_index(cart, capfd):
    cart.write_bytes(cart.read_text().replace('"left"', '"arri\u00e8re"').encode("cp1252"))
    assert main(["inspect", str(cart)]) == 0
    out, err = capfd.readouterr()
    assert "nh.Disc(robot, 0, radius=0.1" in out
    assert "not UTF-8" in err


def test_a_wheel_whose_mesh_pybullet_drops_is_warned_of(tmp_path, capfd):
    (tmp_path / "tyre.stl").write_bytes(bytes(80) + struct.pack("<I", 0))
    path = Urdf(tmp_path).four_wheels(shape('<mesh filename="tyre.stl"/>')).write()
    assert main(["inspect", str(path)]) == 0
    assert "cannot extract mesh" in capfd.readouterr().err
