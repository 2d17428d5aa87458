"""nhcontact, through pybullet and without it. `substeps=None` is the default, automatic."""

import nhcontact as nh
from nhcontact_validation.world import GRAVITY, World

from ..circling import DURATION, RADIUS, Run, error_of, launch_disc
from ..timing import stopwatch


def roll(steps: int, substeps: int | None = None) -> Run:
    with World(GRAVITY, DURATION / steps, substeps) as world:
        disc = _add_disc(world)
        seconds = stopwatch(world.scene.step, steps)
        return Run(seconds, error_of(world.position(disc)))


def simulate(steps: int, substeps: int | None = None, record: bool = False) -> Run:
    """Like the peers, it keeps only the end of the motion unless told to `record`."""
    with World(GRAVITY, DURATION / steps, substeps) as world:
        disc, every, results = _add_disc(world), 1 if record else steps, []
        seconds = stopwatch(
            lambda: results.append(nh.simulate(world.scene, DURATION, every=every, progress=False))
        )
        return Run(seconds, error_of(results[0].base_position(disc)[-1]))


def _add_disc(world: World) -> int:
    return world.scene.add(nh.Disc(launch_disc(world), radius=RADIUS, axis=(0, 0, 1))).body
