import csv
import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import G, close
from PIL import Image

import nhcontact as nh

VERSION_1 = Path(__file__).with_name("trajectory-version-1.npz")


@pytest.fixture
def motion(scene):
    cart = make.cart(scene)
    ball, _ = make.ball(scene, (0, 1, 0.1), velocity=(1, 0, 0), friction=0.3)
    scene.add(nh.Pfaffian(ball, lambda q, t: [0, 1, 0, 0, 0, 0]))
    return nh.simulate(scene, 0.2, nh.JointTorque(cart, [0, 1], (0.2, 0.1)), every=4)


def contents(motion):
    return {name: value for name, value in vars(motion).items() if not name.startswith("_")}


def test_a_saved_trajectory_comes_back_whole_with_no_pickle_and_no_pybullet(motion, tmp_path):
    motion.save(tmp_path / "run.npz")
    p.disconnect()
    with np.load(tmp_path / "run.npz", allow_pickle=False) as arrays:
        assert dict(arrays)["version"] == 2
    loaded = nh.Trajectory.load(tmp_path / "run.npz")
    np.testing.assert_equal(contents(loaded), contents(motion))
    close(loaded.joint_velocity(0, "left_axle"), motion.joint_velocity(0, 0), 0)
    assert os.listdir(tmp_path) == ["run.npz"]


def test_a_trajectory_pickles_although_its_rows_were_a_lambda(motion):
    np.testing.assert_equal(contents(pickle.loads(pickle.dumps(motion))), contents(motion))


def test_a_file_of_version_1_stays_readable():
    """Never write this file again. It holds a ball that 1.4 N pushes along a plane on a fixed base,
    and a slider of 1 kg under 2 N."""
    motion = nh.Trajectory.load(VERSION_1)
    slider, ball = motion.bodies
    close(motion.time, (0, 0.5, 1), 0)
    close(motion.base_position(ball)[:, 0], motion.time**2 / 2, 1e-9)
    close(motion.joint_velocity(slider, 0), 2 * motion.time, 1e-12)
    close(motion.contact("ball.ball.Ball").force, [(-0.4, 0, G)] * 3, 1e-9)
    close(motion.work[-1], 2.7, 1e-9)
    assert list(motion.contact(0).state) == ["gripping"] * 3


def test_a_save_that_is_cut_short_leaves_the_old_file(motion, tmp_path, monkeypatch):
    def fill_the_disk(file, **arrays):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "run.npz"
    path.write_bytes(b"old")
    monkeypatch.setattr(np, "savez_compressed", fill_the_disk)
    with pytest.raises(nh.Error, match=r"Cannot write .*run\.npz: No space left"):
        motion.save(path)
    assert (os.listdir(tmp_path), path.read_bytes()) == (["run.npz"], b"old")


@pytest.mark.parametrize("write", [nh.Trajectory.save, nh.Trajectory.to_csv, nh.Trajectory.plot])
def test_a_path_that_cannot_be_written_is_named(motion, tmp_path, write):
    for path in (tmp_path / "missing" / "run.png", tmp_path):
        with pytest.raises(nh.Error, match="Cannot write"):
            write(motion, path)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "format version 3.*Upgrade"),
        ({"format": "other"}, "its format is not"),
        ({"q": np.zeros((3, 2))}, "q holds float64 in the shape"),
        ({"description": "{"}, "not an intact file"),
        ({"work": np.array([None] * 3)}, "allow_pickle"),
    ],
)
def test_a_foreign_or_damaged_archive_is_refused(tmp_path, change, message):
    with np.load(VERSION_1) as arrays:
        np.savez(tmp_path / "run.npz", **{**arrays, **change})
    with pytest.raises(nh.InputError, match=message):
        nh.Trajectory.load(tmp_path / "run.npz")


def test_a_missing_or_truncated_file_is_refused(tmp_path):
    with pytest.raises(nh.InputError, match="Cannot read"):
        nh.Trajectory.load(tmp_path / "run.npz")
    (tmp_path / "run.npz").write_bytes(VERSION_1.read_bytes()[:-100])
    with pytest.raises(nh.InputError, match="cut short"):
        nh.Trajectory.load(tmp_path / "run.npz")


def test_the_csv_has_named_columns_at_full_precision(motion, tmp_path):
    motion.to_csv(tmp_path / "run.csv")
    with open(tmp_path / "run.csv", newline="") as file:
        table = {name: column for name, *column in zip(*csv.reader(file), strict=True)}
    for name, expected in {
        "time": motion.time,
        "diff_drive.left_axle.rate": motion.joint_velocity(0, 0),
        "ball.x": motion.base_position(motion.bodies[1])[:, 0],
        "work": motion.work,
        "diff_drive.caster.Glide.force.z": motion.contact(2).force[:, 2],
        "ball.ball.Pfaffian.slip.0": motion.contact(4).slip[:, 0],
    }.items():
        assert list(map(float, table[name])) == list(expected)
    assert table["ball.ball.Ball.state"] == list(motion.contact(3).state)


def test_numpy_reads_the_csv_of_bodies_that_share_a_name(scene, tmp_path):
    """numpy takes a # among the names for a comment."""
    make.ball(scene)
    make.ball(scene, position=(0, 2, 0.1))
    nh.simulate(scene, 0.1).to_csv(tmp_path / "run.csv")
    table = np.genfromtxt(tmp_path / "run.csv", delimiter=",", names=True, deletechars="")
    close(table["ball@1.y"], 2, 1e-12)


def test_the_plot_shows_the_path_forces_and_energy_with_units(motion, tmp_path):
    figure = motion.plot(tmp_path / "run.png")
    lines = {axes.get_ylabel(): axes.lines for axes in figure.axes}
    close(lines["y (m)"][0].get_xydata(), motion.base_position(0)[:, :2], 0)
    close(lines["energy (J)"][1].get_ydata(), motion.work, 0)
    assert len(lines["contact force (N)"]) == 5
    with Image.open(tmp_path / "run.png") as picture:
        assert picture.width > 1000


def test_a_plot_without_a_path_is_pyplots_and_skips_empty_panels(scene):
    from matplotlib import pyplot

    make.slider(scene)
    figure = nh.simulate(scene, 0.1).plot()
    assert figure is pyplot.gcf()
    assert len(figure.axes) == 3
    pyplot.close(figure)


def test_contacts_of_one_kind_on_one_link_get_different_names(scene):
    body, _ = make.sleigh(scene, 1.0, 0.0)
    scene.add(nh.Skate(body, point=(0.2, 0, 0), direction=(1, 0, 0)))
    motion = nh.simulate(scene, 0.0)
    close(motion.contact("sleigh.sleigh.Skate@2").point[0, 0], 0.2, 1e-12)
    with pytest.raises(nh.InputError, match=r"no contact 7.*0 'sleigh\.sleigh\.Planar'"):
        motion.contact(7)


@pytest.fixture
def frames(monkeypatch):
    """Replaces the clock, and notes where the bodies are whenever the replay waits."""
    seen = []

    def sleep(seconds):
        now = seen[-1][0] + seconds if seen else seconds
        seen.append((now, [make.pybullet_state(body) for body in range(p.getNumBodies())]))

    monkeypatch.setattr(time, "sleep", sleep)
    monkeypatch.setattr(time, "monotonic", lambda: seen[-1][0] if seen else 0.0)
    return seen


def test_a_replay_keeps_its_pace_and_puts_the_bodies_back(motion, frames):
    before = make.pybullet_state(0)
    motion.replay(speed=0.25)
    assert frames[-1][0] == pytest.approx(0.8, abs=0.04)
    (position, _), _, joints = frames[-1][1][0]
    close(position, motion.base_position(0)[-1], 1e-12)
    close(joints[0][0], motion.joint_position(0, 0)[-1], 1e-12)
    assert make.pybullet_state(0) == before


def test_a_loaded_trajectory_replays_in_another_world_with_its_turning_ground(
    scene, frames, tmp_path
):
    table = p.createMultiBody(0)
    p.resetBaseVelocity(table, (0.5, 0, 0), (0, 0, 2))
    ball, _ = make.ball(scene, (1, 0, 0.1), ground=nh.Plane(table))
    nh.simulate(scene, 0.5).save(tmp_path / "run.npz")
    scene.close()
    p.resetSimulation()
    new_ball, new_table = make.load("ball", (0, 0, 0)), p.createMultiBody(0)
    motion = nh.Trajectory.load(tmp_path / "run.npz")

    with pytest.raises(nh.InputError, match="no body 1 like the recorded 'ball'"):
        motion.replay()
    motion.replay(bodies={ball: new_ball, table: new_table})
    position, orientation = frames[-1][1][new_table][0]
    close((*position, p.getEulerFromQuaternion(orientation)[2]), (0.25, 0, 0, 1), 1e-6)
    assert p.getBaseVelocity(new_table) == ((0, 0, 0), (0, 0, 0))


def test_a_replay_ends_quietly_when_its_window_closes(motion, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", lambda seconds: waits.append(p.disconnect()))
    motion.replay(speed=1e-6)
    assert len(waits) == 1


def test_matplotlib_is_imported_only_for_a_plot_and_pyplot_only_to_show_it(tmp_path):
    program = f"""
import sys, nhcontact as nh
motion = nh.Trajectory.load({str(VERSION_1)!r})
motion.save("run.npz"), motion.to_csv("run.csv")
assert "matplotlib" not in sys.modules
motion.plot("run.png")
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
