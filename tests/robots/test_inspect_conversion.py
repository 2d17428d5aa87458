"""`nhcontact inspect` reports on a converted copy of a file whose form pybullet cannot read."""

import os
import sys
import tempfile

import pytest
from robots.building import ALONG_Y, Urdf, revolved, shape

from nhcontact.cli import main

FORMS = {
    f"{encoding}{' with a mark' if mark else ''}": (mark, "\r\n", encoding, encoding[:6].upper())
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
    for mark in ("\ufeff", "")
} | {"CR": ("", "\r", "utf-8", "CR alone"), "UTF-16 and CR": ("", "\r", "utf-16", "UTF-16")}
NOTE = "# First save the file as UTF-8, with LF or CRLF line ends.\n"


def tyre(path, radius):
    path.parent.mkdir(parents=True, exist_ok=True)
    revolved(path, [(radius, -0.02), (radius, 0.02)])


def write_car(folder, mesh):
    folder.mkdir(parents=True, exist_ok=True)
    path = Urdf(folder).four_wheels(shape(f"<mesh filename={mesh}/>", rpy=ALONG_Y)).write()
    path.write_text(path.read_text().replace('"w0"', '"arri\u00e8re"'), encoding="utf-8")
    return path


def save_as(path, mark="", line_end="\n", encoding="utf-16"):
    text = path.read_text(encoding="utf-8")
    path.write_bytes((mark + text.replace("\n", line_end)).encode(encoding))


def inspect(path, capfd):
    return (main(["inspect", str(path)]), *capfd.readouterr())


@pytest.fixture
def car(tmp_path):
    tyre(tmp_path / "R&D \u00e9" / "meshes" / "tyre.obj", 0.1)
    return write_car(tmp_path / "R&D \u00e9", '"meshes/tyre.obj"')


@pytest.mark.parametrize("form", FORMS)
def test_the_report_is_that_of_the_plain_file_with_a_warning(car, capfd, form):
    _, plain, _ = inspect(car, capfd)
    *options, cause = FORMS[form]
    save_as(car, *options)
    code, out, err = inspect(car, capfd)
    assert code == 0 and "4 wheels" in out and NOTE in out
    assert out.replace(NOTE, "") == plain
    assert err.startswith(f"nhcontact: warning: pybullet cannot load {car}: ")
    assert cause in err and "converted copy" in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("mesh", "places"),
    [
        ('"../meshes/t.obj"', ["kit/meshes/t.obj"]),
        ("'package://kit/a&amp;b.obj'", ["kit/a&b.obj"]),
        ('"t.obj"', ["kit/urdf/t.obj", "kit/t.obj"]),
        ('"u.obj"', ["here/u.obj", "kit/urdf/u.obj"]),
    ],
)
def test_the_copy_finds_the_mesh_that_pybullet_would(tmp_path, monkeypatch, capfd, mesh, places):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    for place, radius in zip(places, (0.1, 0.15), strict=False):
        tyre(tmp_path / place, radius)
    path = os.path.relpath(car := write_car(tmp_path / "kit" / "urdf", mesh))
    _, plain, _ = inspect(path, capfd)
    save_as(car)
    assert "4 wheels" in plain
    assert inspect(path, capfd)[1].replace(NOTE, "") == plain


def test_the_copy_of_a_urdf_ignores_a_mesh_folder_that_is_meant_for_mujoco(car, capfd):
    extension = b'<mujoco><compiler meshdir="elsewhere/"/></mujoco></robot>'
    car.write_bytes(car.read_bytes().replace(b"</robot>", extension))
    save_as(car)
    assert "4 wheels" in inspect(car, capfd)[1]


def test_nothing_is_written_beside_the_file_or_left_behind(car, tmp_path, monkeypatch, capfd):
    def state():
        paths = (car.parent, *car.parent.rglob("*"))
        return {x: (x.stat().st_mtime_ns, x.is_file() and x.read_bytes()) for x in paths}

    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    save_as(car)
    before = state()
    car.parent.chmod(0o555)
    try:
        assert inspect(car, capfd)[0] == 0
    finally:
        car.parent.chmod(0o755)
    assert state() == before and os.listdir(scratch) == []


def test_faults_of_the_copy_are_told_by_the_originals_name_and_lines(car, capfd):
    car.write_bytes(car.read_bytes().replace(b"tyre.obj", b"gone.obj", 1))
    save_as(car, line_end="\r")
    code, out, err = inspect(car, capfd)
    assert (code, out) == (2, "")
    assert f"cannot load {car}: it is saved as UTF-16" in err and "converted.urdf" not in err
    assert "line 3: the mesh 'meshes/gone.obj' is missing" in err


def test_misreadings_of_the_copy_are_warned_of(car, capfd):
    car.write_bytes(car.read_bytes().replace(b'value="4"', b'value="4,5"'))
    save_as(car)
    assert f"{car}: line 2: <mass value='4,5'> is not a number" in inspect(car, capfd)[2]


def test_a_file_that_is_cut_within_a_character_is_refused(car, capfd):
    save_as(car)
    car.write_bytes(car.read_bytes()[:1001])
    code, _, err = inspect(car, capfd)
    assert code == 2 and "not valid XML" in err


def test_with_nowhere_to_put_the_copy_the_cause_is_still_named(car, tmp_path, monkeypatch, capfd):
    save_as(car)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    code = main(["inspect", str(car)])
    monkeypatch.undo()
    err = capfd.readouterr().err
    assert code == 2 and "UTF-16" in err and "No converted copy could be made" in err


def test_a_stray_cr_that_costs_a_wheel_in_silence_is_warned_of(car, capfd):
    data = car.read_bytes().replace(b'\n<link name="w3"', b'\r<link name="w3"')
    car.write_bytes(data.replace(b'\n<joint name="w3', b'<joint name="w3'))
    code, out, err = inspect(car, capfd)
    assert code == 0 and "3 wheels" in out
    assert "line 8: pybullet drops what follows a CR alone" in err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_path_in_a_legacy_code_page_is_named_as_the_cause(car, capfd):
    code, _, err = inspect(car.rename(car.with_name(os.fsdecode(b"caf\xe9.urdf"))), capfd)
    assert code == 2 and "its path is not UTF-8" in err
