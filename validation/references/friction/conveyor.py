"""A block on a table that shakes too fast for it to stick, with g = 1.

Friction is mu forward while the table is the faster, and mu backward otherwise. So the block
settles where each holds half the time: at the table's median velocity, not its mean of zero.
On a table at the velocity U cos(w t), a block at v is the slower for the fraction acos(v / U) / pi
of the time. On average v' = -(2 mu / pi) asin(v / U), so a slow block decays at 2 mu / (pi U).
"""

import math
from dataclasses import dataclass

import numpy as np

from .dry_friction import slide

FRICTION, FREQUENCY = 0.4, 20.0
PERIOD = 2 * math.pi / FREQUENCY


@dataclass(frozen=True)
class Conveyor:
    """A table whose position is the sum of amplitudes[n - 1] sin(n w t)."""

    amplitudes: tuple[float, ...]

    def table_velocity(self, t: float) -> float:
        velocity = 0.0
        for n, amplitude in enumerate(self.amplitudes, 1):
            velocity += amplitude * n * FREQUENCY * math.cos(n * FREQUENCY * t)
        return velocity

    @property
    def largest_jerk(self) -> float:
        """A bound on the second derivative of the table's velocity."""
        return sum(abs(a) * (n * FREQUENCY) ** 3 for n, a in enumerate(self.amplitudes, 1))

    @property
    def median_velocity(self) -> float:
        times = np.linspace(0, PERIOD, 20_000, endpoint=False)
        return float(np.median([self.table_velocity(t) for t in times]))

    @property
    def decay_rate(self) -> float:
        """Of a slow block, under the first term alone."""
        return 2 * FRICTION / (math.pi * self.amplitudes[0] * FREQUENCY)

    def integrate(self, velocity: float, t: np.ndarray) -> np.ndarray:
        """The block's velocity, with no averaging."""
        return slide(t, FRICTION, FRICTION, table=self.table_velocity, start=(0.0, velocity))[1]
