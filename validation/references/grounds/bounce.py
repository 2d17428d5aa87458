"""A ball is thrown along x with backspin, and bounces on the floor z = 0.

An impulse P along the floor changes the velocity by P and the slip by P (1 + k) / k. It reverses
the part t of the slip, unless that takes more than mu times the normal impulse (1 + e) u.
"""

from dataclasses import dataclass

import numpy as np

from ..ode import G
from .ball import RADIUS, K

DROP, SPEED, SPIN = 0.5, 1.0, -12.0
FALL = float(np.sqrt(2 * DROP / G))


@dataclass(frozen=True)
class Floor:
    friction: float
    restitution: float
    tangential_restitution: float

    @property
    def resting_time(self) -> float:
        return FALL * (1 + self.restitution) / (1 - self.restitution)

    def kick(self, landing: float, slip: float) -> float:
        """The change of the velocity along x."""
        most = self.friction * (1 + self.restitution) * landing
        return float(np.clip(-(1 + self.tangential_restitution) * K * slip / (1 + K), -most, most))

    def motion(self, t: np.ndarray) -> np.ndarray:
        """Rows of x, z and the spin about y, for times before `resting_time`."""
        rows = np.column_stack([SPEED * t, RADIUS + DROP - G * t**2 / 2, np.full(len(t), SPIN)])
        when, landing, slip = FALL, G * FALL, SPEED - RADIUS * SPIN
        while when < t[-1]:
            kick, since = self.kick(landing, slip), np.maximum(t - when, 0)
            rows[:, :2] += np.outer(since, (kick, (1 + self.restitution) * landing))
            rows[t > when, 2] -= kick / (K * RADIUS)
            slip, landing = slip + kick * (1 + K) / K, self.restitution * landing
            when += 2 * landing / G
        return rows
