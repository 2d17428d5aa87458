"""`nhcontact demo` films each scene, plays it in a window, and each does what its caption says."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pybullet as p
import pytest
from PIL import Image, ImageSequence

from nhcontact.cli import main
from nhcontact.cli.demos.demo_run import DemoRun, connected
from nhcontact.cli.demos.scenes import DEMOS


def run(name):
    """Return the base's position, the matrix of its axes and its yaw rate, ten times a second."""
    with connected(p.DIRECT) as bullet:
        run, samples = DemoRun(bullet, name), []
        demo = run.demo
        while run.time < demo.seconds:
            run.advance(0.1)
            position, orientation = bullet.getBasePositionAndOrientation(demo.body)
            axes = np.reshape(p.getMatrixFromQuaternion(orientation), (3, 3))
            samples.append((position, axes, bullet.getBaseVelocity(demo.body)[1][2]))
            assert np.linalg.norm((position - run.target)[:2]) < 0.4 * demo.distance
    return map(np.array, zip(*samples, strict=True))


def test_the_sleigh_starts_backward_and_leaves_nose_first():
    position, axes, _ = run("sleigh")
    speed = np.sum(np.gradient(position, 0.1, axis=0) * axes[:, :, 0], axis=1)
    assert speed[[0, -1]] == pytest.approx([-1.5, 1.5], abs=0.01)


def test_the_coin_goes_round_and_stays_up():
    position, _, _ = run("coin")
    assert np.ptp(position[:, :2], axis=0) == pytest.approx([0.17, 0.17], abs=0.05)
    assert position[:, 2].min() > 0.02


def test_the_rattleback_turns_back():
    *_, spin = run("rattleback")
    assert spin[[0, -1]] == pytest.approx([-3, 3], abs=0.1)


def test_the_bicycle_leans_and_rights_itself():
    _, axes, _ = run("bicycle")
    lean = np.degrees(np.arcsin(np.abs(axes[:, 2, 1])))
    assert lean.max() > 10 and lean[-10:].max() < 2


def test_the_snake_travels():
    position, _, _ = run("snake")
    assert np.linalg.norm(position[-1] - position[0]) > 3


def test_the_robot_crosses_the_bump_and_turns():
    position, axes, _ = run("robot")
    assert position[:, 2].max() > 0.08 and abs(position[-1, 2]) < 1e-4
    assert axes[-1, 1, 0] < -0.9


def test_both_rovers_cross_the_hills_and_ours_parks_on_a_slope_without_creeping():
    with connected(p.DIRECT) as bullet:
        run, heights = DemoRun(bullet, "hills"), []
        demo = run.demo
        while run.time < demo.seconds:
            run.advance(0.1)
            places = np.array([bullet.getBasePositionAndOrientation(x)[0] for x in demo.bodies])
            heights.append(places[:, 2])
        assert {contact.body for contact in run.scene.contacts} == {demo.body}
        assert bullet.getContactPoints(demo.twin) and not bullet.getContactPoints(demo.body)
        assert np.linalg.norm(bullet.getBaseVelocity(demo.body)[0]) < 1e-6
    assert np.max(heights, axis=0).min() > 0.3 and places[:, 0].min() > 5.5


@pytest.mark.parametrize("name", ["coin", "snake"])
def test_a_rewound_demo_repeats_itself(name):
    with connected(p.DIRECT) as bullet:
        run, ends = DemoRun(bullet, name), []
        for _ in range(2):
            run.advance(0.25)
            ends.append(bullet.getBasePositionAndOrientation(run.demo.body)[0])
            run.rewind()
    assert ends[1] == pytest.approx(ends[0], abs=1e-3)


@pytest.mark.parametrize("name", DEMOS)
def test_a_gif_shows_the_subject_moving_in_real_time(name, tmp_path, capfd):
    path = tmp_path / "demo.gif"
    assert main(["demo", name, "--gif", str(path), "--seconds", "0.1"]) == 0
    assert capfd.readouterr().out == f"Wrote {path}: 0.1 s of the {name}.\n"
    with Image.open(path) as gif:
        assert gif.info["duration"] == 50
        first, second = (np.array(f.convert("RGB"), int) for f in ImageSequence.Iterator(gif))
    assert np.count_nonzero(np.ptp(first, axis=2) > 80) > 300  # Only the subject has colour.
    assert np.count_nonzero(np.abs(first - second).max(axis=2) > 40) > 10
    assert not p.isConnected()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["tank"], "rattleback"),
        (["coin", "--seconds", "nan"], "not a positive number"),
        (["coin", "--seconds", "0,5"], "not a positive number"),
        (["coin", "--gif", "a.gif", "--seconds", "600"], "up to 60 s"),
        (["coin", "--gif", "nowhere/a.gif"], "Cannot write"),
        (["coin", "--gif", "."], "Cannot write"),
    ],
)
def test_a_bad_argument_is_named_and_nothing_is_written(
    arguments, cause, tmp_path, monkeypatch, capfd
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="2"):
        sys.exit(main(["demo", *arguments]))
    assert cause in capfd.readouterr().err
    assert not os.listdir()


@pytest.mark.skipif(sys.platform != "linux", reason="only X11 can be hidden")
def test_without_a_screen_it_says_how_to_film_instead(monkeypatch, capfd):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert main(["demo", "coin"]) == 2
    assert "nhcontact demo coin --gif coin.gif" in capfd.readouterr().err


# Reports the window's camera and its copy of the bicycle, just before the window closes.
WATCH = """
import numpy as np, pybullet as p
from pybullet_utils.bullet_client import BulletClient
from nhcontact.cli import main

def disconnect(client):
    if client.getConnectionInfo()["connectionMethod"] != p.DIRECT:
        client.configureDebugVisualizer(p.COV_ENABLE_GUI, 0)  # waits for a frame
        distance, target = client.getDebugVisualizerCamera()[10:12]
        np.savetxt("seen.txt", [distance, target[0], client.getBasePositionAndOrientation(0)[0][0]])
    p.disconnect(client._client)

BulletClient.disconnect = disconnect
raise SystemExit(main(["demo", "bicycle", "--seconds", "0.5"]))
"""


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_the_window_shows_the_motion_and_its_camera_follows(tmp_path):
    command = ["xvfb-run", "-a", sys.executable, "-c", WATCH]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=300)
    distance, camera, bicycle = np.loadtxt(tmp_path / "seen.txt")
    assert distance == pytest.approx(2.4)
    assert 2.69 < bicycle < 3.2  # 0.3 + 4.8 t, and the last frame may add 0.1 s
    assert abs(camera - bicycle) < 1
