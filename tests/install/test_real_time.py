"""Real-time mode, which only a window has."""

import json
import shutil

import pybullet as p
import pytest
from install.rigs import SHORT_DRIVE, drive, position, python, rover, step

ROLLS = ["on before loading, asleep", "busy with calls", "busy by itself", "on after loading"]


@pytest.fixture(scope="module")
def seen():
    if not shutil.which("xvfb-run"):
        pytest.skip("needs Xvfb")
    screen = ["xvfb-run", "-a", "-s", "-screen 0 320x240x24"]
    done = python("-W", "error::UserWarning", "-m", "install.window_run", before=screen)
    output = done.stdout + done.stderr
    assert done.returncode == 0 and "Traceback" not in output, output
    return json.loads(next(line[line.index("{") :] for line in output.splitlines() if '{"' in line))


def test_wheels_are_exact_in_a_real_window(seen):
    """One test, so that one process opens the window."""
    for name in ROLLS:
        assert seen[name]["exact"] and abs(seen[name]["slip"]) < 1e-3, name
        assert seen[name]["pace"] < 1.05, name  # A busy machine may only slow it.
    assert (seen["reported"], seen["moved while off"]) == (1, 0)
    assert seen.get("drag", {"pressed": True}) == {"pressed": True}


def test_without_a_window_it_does_nothing_as_in_stock(installed):
    p.setRealTimeSimulation(1)
    drive(body := rover())
    step(120)
    assert position(body)[0] == pytest.approx(SHORT_DRIVE, abs=1e-5)
    assert p.getPhysicsEngineParameters()["useRealTimeSimulation"] == 1
