"""A block with dry friction on a line, by brute force.

Tiny steps apply Coulomb's law as it is stated, with no knowledge of when the block will switch.
Each switch is placed to one step, so the error is of the order of the step.
"""

from collections.abc import Callable

import numpy as np


def slide(
    times: np.ndarray,
    static: float,
    kinetic: float,
    *,
    force: Callable[[float, float], float] = lambda t, x: 0.0,
    table: Callable[[float], float] = lambda t: 0.0,
    start: tuple[float, float] = (0.0, 0.0),
    step: float = 2e-5,
) -> np.ndarray:
    """Return the position (row 0) and velocity (row 1) of a block of unit mass and weight.

    `force(t, x)` pulls it, `table(t)` is its ground's velocity, and `start` is its first state.
    """
    x, v = start
    stuck = v == table(0.0)
    samples, done = [], 0
    for goal in np.rint(times / step).astype(int).tolist():
        for n in range(done, goal):
            free = v + step * force((n + 0.5) * step, x + v * step / 2)
            needed = table((n + 1) * step) - free
            stuck = abs(needed) <= step * (static if stuck else kinetic)
            after = free + (needed if stuck else step * kinetic * (1 if needed > 0 else -1))
            x, v = x + step * (v + after) / 2, after
        samples.append((x, v))
        done = goal
    return np.array(samples).T
