"""Names and paths stay text: no terminal, spreadsheet or plot obeys them."""

import csv
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pybullet as p
import pytest
from robots.building import Urdf, cylinder, shape

import nhcontact as nh
from nhcontact.cli import main

# Two ways to clear a terminal, a reversal of the line, and a line break.
NASTY, SPELLED = "a\x1b[2J\x9b2J\u202e\nb", r"a\x1b[2J\x9b2J\u202e\nb"


def is_text(shown):
    categories = {unicodedata.category(x) for x in shown.replace("\n", "")}
    return not categories & {"Cc", "Cf", "Cs"}


def write_cart(folder, robot="robot", wheel="left", spare="spare"):
    urdf = Urdf(folder).add(wheel, cylinder(), (0.1, 0.2, 0))
    urdf.add("right", cylinder(), (0.1, -0.2, 0)).swivel("trailing", -0.15)
    path = urdf.add(spare, cylinder(), (0, 0, 0.25)).write()
    path.write_text(path.read_text().replace('name="robot"', f'name="{robot}"'))
    return path


def cart_scene(folder, **names):
    scene = nh.Scene()
    scene.add_wheels(p.loadURDF(str(write_cart(folder, **names)), (0, 0, 0.1)), friction=None)
    return scene


def header(motion, folder, delimiter=","):
    motion.to_csv(folder / "run.csv")
    with open(folder / "run.csv", newline="", encoding="utf-8") as file:
        return next(csv.reader(file, delimiter=delimiter))


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, f"'{name}.x") for name in ("=1+1", "+1", "-1", "@SUM(A1)", " =1", "'=1")),
        ("a;=1+1", "a;'=1+1.x"),
        ("\t=1", r"\t=1.x"),
        (NASTY, f"{SPELLED}.x"),
        *((name, f"{name}.x") for name in ("a-b", "a,=1", "arri\u00e8re \u8eca")),
    ],
)
def test_no_cell_of_a_csv_is_a_formula(client, tmp_path, name, cell):
    motion = nh.simulate(cart_scene(tmp_path, robot=name, wheel="x;=2+2"), 0)
    assert header(motion, tmp_path)[1] == cell
    for delimiter in ",;":
        assert not [x for x in header(motion, tmp_path, delimiter) if x.lstrip()[0] in "=+-@"]
    motion.save(tmp_path / "run.npz")
    assert nh.Trajectory.load(tmp_path / "run.npz").coordinates[0] == f"{name}.x"


def test_a_state_from_a_foreign_file_is_no_formula_either(client, tmp_path):
    nh.simulate(cart_scene(tmp_path), 0).save(tmp_path / "run.npz")
    with np.load(tmp_path / "run.npz") as arrays:
        np.savez(tmp_path / "other.npz", **{**arrays, "contact0_state": ["=1+1"]})
    nh.Trajectory.load(tmp_path / "other.npz").to_csv(tmp_path / "run.csv")
    assert ",'=1+1," in (tmp_path / "run.csv").read_text()


@pytest.mark.parametrize(
    ("name", "label"), [(NASTY, SPELLED), ("_cart", "_cart"), (r"$\frac$ \$", r"$\frac$ \$")]
)
def test_a_plot_shows_a_name_as_it_is_spelled(client, tmp_path, name, label):
    figure = nh.simulate(cart_scene(tmp_path, robot=name), 0.01).plot(tmp_path / "run.svg")
    assert [text.get_text() for text in figure.axes[0].get_legend().get_texts()] == [label]
    ElementTree.parse(tmp_path / "run.svg")


def test_results_spell_names_out(client, tmp_path):
    scene = cart_scene(tmp_path, wheel=NASTY)
    motion = nh.steady_motion(scene, hold={f"{NASTY}_joint": 0.5})
    linear = nh.linearize(scene, keep=[f"{NASTY}_joint"])
    for shown in (repr(motion), str(linear), repr(linear)):
        assert SPELLED in shown and is_text(shown)


def test_errors_spell_names_and_paths_out(client, tmp_path):
    scene = cart_scene(tmp_path, wheel=NASTY)
    motion = nh.simulate(scene, 0)
    legless = p.loadURDF(str(Urdf(tmp_path).add(NASTY).write()))
    (tmp_path / f"{NASTY}.npz").write_text("no archive")
    for fail in (
        lambda: nh.linearize(scene, inputs=["nothing"]),
        lambda: scene.add_wheels(legless),
        lambda: scene.add_wheels(0, overrides={"spare": {"radius": 1}}),
        lambda: motion.save(tmp_path / NASTY / "run.npz"),
        lambda: nh.Trajectory.load(tmp_path / NASTY),
        lambda: nh.Trajectory.load(tmp_path / f"{NASTY}.npz"),
    ):
        with pytest.raises(nh.Error) as caught:
            fail()
        assert SPELLED in str(caught.value) and is_text(str(caught.value))


def test_a_warning_spells_out_what_it_quotes():
    with ThreadPoolExecutor(1) as executor, pytest.warns(nh.NhcontactWarning) as caught:
        nh.sweep(lambda name: 1 / 0, {"name": [NASTY]}, executor=executor)
    assert r"a\x1b[2J" in str(caught[0].message) and is_text(str(caught[0].message))


def test_inspect_prints_only_text_and_its_lines_still_run(client, tmp_path, capfd):
    (folder := tmp_path / NASTY).mkdir()
    wheel = NASTY + "\x7f&quot;\\"
    assert main(["inspect", str(write_cart(folder, NASTY, wheel, NASTY + "2"))]) == 0
    out, err = capfd.readouterr()
    assert is_text(out) and err == ""
    assert out.startswith(f"{SPELLED}: 2 wheels") and f"  {SPELLED}2: it clears" in out
    names = {"p": p, "nh": nh}
    exec(out[out.index("# scene.add_wheels") :], names)
    assert names["scene"].contacts[0].link == NASTY + '\x7f"\\'


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</robot>", '<link name="\x1b[2J"/></robot>'),  # which pybullet quotes
        ("</robot>", '<link name="\x9b2J"/></robot>'),
        ('radius="0.1"', 'radius="0,1"'),
    ],
)
def test_inspect_complains_only_in_text(tmp_path, capfd, old, new):
    (folder := tmp_path / NASTY).mkdir()
    path = write_cart(folder)
    path.write_text(path.read_text().replace(old, new, 1))
    main(["inspect", str(path)])
    out, err = capfd.readouterr()
    assert SPELLED in err and is_text(out + err)


def test_pybullets_own_complaint_is_quoted_as_text(tmp_path, capfd):
    (tmp_path / "\x1b[2J.stl").write_bytes(bytes(84))
    path = Urdf(tmp_path).four_wheels(shape('<mesh filename="\x1b[2J.stl"/>')).write()
    assert main(["inspect", str(path)]) == 0
    out, err = capfd.readouterr()
    assert "pybullet says" in err and r"\x1b[2J.stl" in err and is_text(out + err)


def test_the_command_spells_its_arguments_out(tmp_path, capfd):
    assert main(["inspect", NASTY]) == 2
    with pytest.raises(SystemExit):
        main(["inspect", "one.urdf", NASTY])
    assert main(["demo", "coin", "--seconds", "0.05", "--gif", str(tmp_path / NASTY)]) == 0
    assert main(["validate", "--out", str(tmp_path / NASTY / "report")]) == 2
    shown = "".join(capfd.readouterr())
    assert shown.count(SPELLED) == 4 and is_text(shown)


def test_the_reports_folder_is_neither_markup_nor_an_emoji(tmp_path, capfd):
    out = tmp_path / f"[red]:smile:{NASTY}"
    assert main(["validate", "free-body", "--out", str(out)]) == 0
    assert f"[red]:smile:{SPELLED}" in capfd.readouterr().out
