"""From starting Python to the end of the first step, with an empty cache and with a full one."""

import os
import subprocess
import tempfile
import time
from functools import partial

from nhcontact.safe_path import python_command

from .report import Row
from .timing import WrongResult, best_times, require_near

PROGRAM = """
import os
import pybullet as p
import nhcontact as nh

p.connect(p.DIRECT)
p.setGravity(0, 0, -9.81)
disc = p.loadURDF(nh.urdf_path("disc"), (0, 0, 0.3), (1, 0, 0, 1))
p.resetBaseVelocity(disc, (2.4, 0, 0), (0, 8, 0))
scene = nh.Scene()
scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1)))
scene.step()
print(p.getBasePositionAndOrientation(disc)[0][0], flush=True)
os._exit(0)
"""


def measure(quick: bool) -> list[Row]:
    """A quick run leaves out the compile, and starts from the usual cache."""
    if quick:
        first_step({})
        return [_warm_start({}, rounds=1)]
    with tempfile.TemporaryDirectory() as cache:
        variables = {"NUMBA_CACHE_DIR": cache}
        cold = first_step(variables, compiles=True)
        return [Row("First compile and step", cold, "budget", 40, 1), _warm_start(variables, 5)]


def first_step(variables: dict[str, str], compiles: bool | None = None) -> float:
    """The seconds that a new process takes. `compiles` says whether it must or must not compile."""
    start = time.perf_counter()
    done = subprocess.run(
        python_command(PROGRAM), env=os.environ | variables, capture_output=True, text=True
    )
    seconds = time.perf_counter() - start
    if done.returncode:
        raise WrongResult(f"The first step failed:\n{done.stderr}")
    require_near("The first step's length", float(done.stdout.split()[-1]), 2.4 / 240, 1e-9)
    if compiles is not None and compiles != ("compiling" in done.stderr):
        raise WrongResult(
            "The cold start did not compile." if compiles else "A warm start compiled again."
        )
    return seconds


def _warm_start(variables: dict[str, str], rounds: int) -> Row:
    seconds = best_times({"warm": partial(first_step, variables, compiles=False)}, rounds)["warm"]
    return Row("Warm import and first step", seconds, "budget", 1, 1)
