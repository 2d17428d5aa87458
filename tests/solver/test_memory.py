"""The model is constant, the state is all that lasts, and no index leaves its span."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pybullet as p
import pytest
from motors.machines import run
from solver import rigs

import nhcontact as nh
from nhcontact.dynamics import commands
from nhcontact.dynamics.compiled.compiler import kernel
from nhcontact.dynamics.compiled.memory import struct_at
from nhcontact.dynamics.work import Work
from nhcontact.dynamics.workspace import Workspace, recall

CHECKED = {**os.environ, "NHCONTACT_CHECK_BOUNDS": "1"}
OVERRUN = """
import sys
from nhcontact.dynamics.compiled.compiler import compile_entry
from nhcontact.dynamics.compiled.memory import Block, struct_at
from nhcontact.dynamics.convex_structs import Problem

at, block = struct_at(Problem), Block(Problem)
block.allocate(change=(3,))
block.arrays["change"][:] = 3, 4, 5
entry = compile_entry(lambda a, i, t, h: int(at(a).change[i]), "a probe", ("model",))
print(entry.run(block.address, 2, 0.0, 0.0), flush=True)
print(entry.run(block.address, int(sys.argv[1]), 0.0, 0.0))
"""


def test_a_kernel_that_assigns_to_the_model_does_not_compile():
    at = struct_at(Work)

    @kernel
    def meddle(address):
        at(address).model.period = 1.0

    with pytest.raises(Exception, match=r"Model\.period is constant"):
        meddle.compile("(int64,)")


@pytest.mark.parametrize("steps", [3, 40, 41, 60, 100])
def test_the_state_alone_repeats_a_motion_whatever_the_scratch_holds(steps):
    scene, body = rigs.skid_steer()
    p.resetBasePositionAndOrientation(body, (0, 0, 0.25), (0.02, 0.03, 0, 1))
    p.resetBaseVelocity(body, (1, 0.8, 0), (0, 0, 2))
    (part,) = scene.system(complete=True)._parts
    space = Workspace(part.snapshot)

    def advance(start, count):
        for k in range(start, start + count):
            space.run(commands.ADVANCE, k / 240, 1 / 240)
        return np.append(space.q, space.v)

    advance(0, steps)
    memory, end = space.remember(), advance(steps, 50)
    assert not np.array_equal(advance(steps + 50, 70), end)
    recall(memory)
    assert np.array_equal(advance(steps, 50), end)


def test_a_scene_counts_what_its_solver_does():
    scene, body = rigs.skid_steer()
    rigs.steer(body, 3, 3, 1)
    run(120)
    before = rigs.counts()
    run(50)
    assert rigs.counts() == {**before, "exact_substeps": before["exact_substeps"] + 50}
    p.resetBasePositionAndOrientation(body, (0, 0, 0.2), (0, 0, 0, 1))
    scene.add(nh.Ball(body, radius=0.01, friction=1.0))  # The counts outlast a new system.
    run(60)
    for name in ("exact_substeps", "impacts", "events", "newton_iterations"):
        assert scene.solver_counts[name] > before[name]


@pytest.mark.parametrize("index", [3, -1])
def test_the_checked_mode_stops_at_an_index_beyond_its_span(index):
    command = [sys.executable, "-c", OVERRUN, str(index)]
    done = subprocess.run(command, env=CHECKED, capture_output=True, text=True)
    assert done.returncode != 0
    assert done.stdout.startswith(f"5\n{index} is out of bounds for a length of 3")


def test_landings_jams_and_plants_stay_within_their_spans():
    tests = Path(__file__).parents[1]
    files = [f"solver/test_{name}.py" for name in ("landings", "jams", "rotors", "implicit")]
    files += ["core/test_every_contact.py", "motors/test_limits.py", "interop/test_stops.py"]
    command = [sys.executable, "-m", "pytest", "-qxs", "-p", "no:cacheprovider", *files]
    done = subprocess.run(command, env=CHECKED, cwd=tests, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:]
