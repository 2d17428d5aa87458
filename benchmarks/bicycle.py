"""`linearize` on the benchmark bicycle, from its scene."""

import numpy as np

import nhcontact as nh
from nhcontact_validation.references.vehicles.bicycle import P, published_eigenvalues
from nhcontact_validation.world import GRAVITY, World

from .report import Row
from .timing import best_times, require_near, stopwatch

SPEED = 5.0


def measure(quick: bool) -> list[Row]:
    with World(GRAVITY, 1 / 240, None) as world:
        bicycle, scene = world.load("bicycle", (0, 0, P.rR)), world.scene
        scene.add(
            nh.Disc(bicycle, "rear_wheel", radius=P.rR, axis=(0, 1, 0)),
            nh.Disc(bicycle, "front_wheel", radius=P.rF, axis=(0, 1, 0)),
        )
        nh.steady_motion(scene, hold={"forward_speed": SPEED, "lean": 0, "steer": 0}).apply(scene)
        found = nh.linearize(scene).eigenvalues
        error = max(np.abs(found - value).min() for value in published_eigenvalues()[SPEED])
        require_near("The error of the bicycle's eigenvalues", error, 0, 1e-7)
        timers = {"ours": lambda: stopwatch(lambda: nh.linearize(scene).eigenvalues)}
        seconds = best_times(timers, rounds=3 if quick else 100)["ours"]
    notes = f"eigenvalues within {error:.0e} of the published ones"
    return [Row("`linearize`, bicycle", seconds, "budget", 0.010, 1, notes)]
