"""`scene.draw()` shows contact points, forces and trails, and a scene works in the GUI."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import BALL_RADIUS, G, close_to
from PIL import features

import nhcontact as nh
from nhcontact.bullet.gui import drawing
from nhcontact.model import kinds

GRIPPING, SLIPPING = (drawing.STATE_COLOURS[key] for key in (kinds.GRIPPING, kinds.SLIPPING))


class Window:
    """The debug lines of pybullet's GUI, for a client that has none."""

    def __init__(self):
        self.clear()

    def clear(self):
        self.lines, self.made = {}, 0

    def add(self, start, end, colour=None, width=1, replaceItemUniqueId=-1, **_):
        line = replaceItemUniqueId
        if line < 0:
            line, self.made = self.made, self.made + 1
        elif line not in self.lines:
            return -1
        self.lines[line] = np.array([start, end], dtype=float), colour, width
        return line

    def visible(self, colour=None, width=None):
        found = [
            ends
            for ends, own_colour, own_width in self.lines.values()
            if (ends[0] != ends[1]).any() and colour in (None, own_colour)
            if width in (None, own_width)
        ]
        return np.reshape(found, (-1, 2, 3))

    def forces(self):
        return self.visible(drawing.FORCE_COLOUR)

    def trail(self, colour=None):
        return self.visible(colour, width=2)


@pytest.fixture
def window(monkeypatch):
    window = Window()
    monkeypatch.setattr(p, "getConnectionInfo", lambda _: {"connectionMethod": p.GUI})
    monkeypatch.setattr(p, "addUserDebugLine", window.add)
    monkeypatch.setattr(p, "removeUserDebugItem", lambda line, _: window.lines.pop(line))
    return window


def test_a_force_is_drawn_from_its_contact_point_at_the_given_scale(window, scene):
    rigs.add_ball(scene, position=(1, 2, BALL_RADIUS))
    p.setGravity(1.4, 0, -G)
    for scale in (0.1, 0.02):
        scene.draw(force_scale=scale)
        ((start, end),) = window.forces()
        assert start == close_to((1, 2, 0), 2e-3)
        assert end - start == close_to(scale * np.array([-0.4, 0, G]), 1e-10)
    assert window.visible(GRIPPING).mean(axis=1) == close_to(np.array([start, start]), 1e-12)


def test_a_trail_shows_where_a_ball_slid_and_where_it_rolled(window, scene):
    ball = rigs.add_ball(scene, 0.2).body
    p.resetBaseVelocity(ball, (2, 0, 0))
    scene.draw()
    scene.step(160)
    sliding_distance = 12 / 49 * 2**2 / (0.2 * G)
    slid, rolled = window.trail(SLIPPING)[..., 0], window.trail(GRIPPING)[..., 0]
    assert slid.min() == close_to(0, 1e-10)
    assert slid.max() == rolled.min() == close_to(sliding_distance, 2 * drawing.PERIOD)
    assert rolled.max() == close_to(rigs.position(ball)[0], 1e-10)


def test_a_trail_is_bounded_and_does_not_bridge_a_reset(window, scene, monkeypatch):
    monkeypatch.setattr(drawing, "TRAIL_LINES", 5)
    ball = rigs.add_ball(scene, velocity=(1, 0)).body
    scene.draw()
    made = window.made
    scene.step(80)
    p.resetBasePositionAndOrientation(ball, (0, 5, BALL_RADIUS), rigs.UPRIGHT)
    rigs.roll(ball, (1, 0))
    scene.step(24)
    assert window.made == made
    assert np.linalg.norm(np.diff(window.trail(), axis=1), axis=2) == close_to(
        np.full((5, 1), drawing.PERIOD), 1e-10
    )


def test_the_drawing_follows_contacts_and_leaves_the_users_lines(window, scene):
    own = window.add((0, 0, 0), (0, 0, 1))
    scene.draw()
    rigs.drive(cart := rigs.add_cart(scene), 5, 5)
    ball = rigs.add_ball(scene, position=(0, 3, BALL_RADIUS), velocity=(1, 0))
    scene.add(nh.Pfaffian(ball.body, lambda q, t: np.eye(1, 6, 5)))
    scene.step(24)
    assert len(window.forces()) == 4
    p.removeBody(cart)
    scene.step()
    assert len(window.forces()) == 1
    assert window.trail()[..., 1] == close_to(3, 1e-10)

    made = window.made
    scene.draw(False)
    scene.step(24)
    assert len(window.visible()) == 1
    scene.draw()
    assert (len(window.forces()), window.made) == (1, made)
    scene.close()
    assert list(window.lines) == [own]


def test_the_drawing_returns_after_the_user_removes_all_debug_items(window, scene):
    rigs.add_ball(scene, velocity=(1, 0))
    scene.draw()
    window.clear()
    own = window.add((0, 0, 0), (0, 0, 1), "blue")
    scene.step(24)
    assert len(window.forces()) == len(window.visible("blue")) == 1
    scene.close()
    assert list(window.lines) == [own]


def test_lines_whose_ids_bullet_loses_are_still_used_and_removed(window, scene, monkeypatch):
    def racing(*arguments, **options):
        line = window.add(*arguments, **options)
        return -1 if "replaceItemUniqueId" not in options and line % 3 else line

    monkeypatch.setattr(p, "addUserDebugLine", racing)
    rigs.add_ball(scene, velocity=(1, 0))
    scene.draw()
    scene.step(80)
    assert (len(window.forces()), len(window.trail())) == (1, 10)
    scene.close()
    assert not window.lines


def test_a_server_that_cannot_draw_says_so_and_steps_on(window, scene, monkeypatch):
    monkeypatch.setattr(p, "addUserDebugLine", lambda *_, **__: -1)
    ball = rigs.add_ball(scene, velocity=(1, 0)).body
    with pytest.raises(nh.UnsupportedError, match="draws no debug lines"):
        scene.draw()
    scene.step(24)
    assert rigs.position(ball)[0] == close_to(0.1, 1e-10)


@rigs.both_laws
def test_drawing_does_not_change_the_motion(window, client, friction):
    ends = []
    for drawn in (False, True):
        p.resetSimulation()
        p.setGravity(0, 0, -G)
        with nh.Scene() as scene:
            rigs.drive(cart := rigs.add_cart(scene, friction), 4, 6)
            scene.draw(drawn)
            scene.step(60)
            assert len(window.forces()) == 3 * drawn
            ends.append(rigs.state(cart).tobytes())
    assert ends[0] == ends[1]


@pytest.mark.parametrize("scale", [0, -1, np.nan, "large"])
def test_a_bad_force_scale_is_refused(scene, scale):
    with pytest.raises(nh.InputError, match="force_scale"):
        scene.draw(force_scale=scale)


@pytest.mark.skipif(not (shutil.which("xvfb-run") and features.check("xcb")), reason="needs Xvfb")
def test_the_gui_shows_the_drawing_and_moves_as_direct_does(tmp_path):
    report, screen = tmp_path / "report.json", "-screen 0 400x300x24"
    run = subprocess.run(
        ["xvfb-run", "-a", "-s", screen, sys.executable, "-m", "interop.gui_run", report],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert report.exists(), run.stdout + run.stderr
    found = json.loads(report.read_text())
    assert found["gui"] == found["direct"]
    assert min(found["drawn"].values()) > 30
    assert max(found["hidden"].values()) == 0
    assert "failed" not in run.stdout
