"""Stock pybullet: a true cylinder with no margin and no damping, on a plane with friction 1.

The defaults would model another disc, with a polygon for its rim. At 1 mm thick its error falls to
0.02 m at fine steps. Maximal coordinates were less accurate at 240 Hz, and the contact breaking
threshold made no difference.
"""

from collections.abc import Callable
from functools import partial

import pybullet as p

from nhcontact_validation.world import GRAVITY, BulletWorld, StockWorld

from ..circling import DURATION, Run, error_of, launch_disc
from ..timing import stopwatch

# A thin disc is better at fine steps. At 240 Hz a thick one's error partly cancels the step's.
THIN, THICK = 0.001, 0.006


def roll(steps: int, thickness: float = THICK) -> Run:
    with StockWorld(GRAVITY, DURATION / steps, friction=1.0) as world:
        # Bullet's defaults: with one contact, more iterations only cost time.
        world.bullet.setPhysicsEngineParameter(numSolverIterations=50, solverResidualThreshold=1e-7)
        disc = launch_disc(world, thickness)
        world.bullet.changeDynamics(disc, -1, collisionMargin=0)
        seconds = stopwatch(bare_step(world), steps)
        return Run(seconds, error_of(world.position(disc)))


def bare_step(world: BulletWorld) -> Callable[[], object]:
    """`stepSimulation` without the microseconds that `BulletClient` adds to each call."""
    return partial(p.stepSimulation, world.bullet._client)
