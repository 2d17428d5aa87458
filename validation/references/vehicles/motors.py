"""A car that starts from rest, driven by a speed-controlled motor of limited torque.

Gears make its four wheels turn alike, so it does not matter how they share the load. Summed over
them, with F the ground's push, m v' = F and J w' = T - r F. While they grip v = r w, and while they
slip F = mu m g. The motor gives its whole torque until it has its speed, and then holds that.
"""

from dataclasses import dataclass

import numpy as np

from ..ode import G

MASS, RADIUS, INERTIA = 24.0, 0.1, 0.04  # the whole car, and its wheels' inertias summed


@dataclass(frozen=True)
class Start:
    torque: float
    rate: float
    friction: float

    @property
    def acceleration(self) -> float:
        return min(self.torque / (MASS * RADIUS + INERTIA / RADIUS), self.friction * G)

    @property
    def spin_up(self) -> float:
        return (self.torque - RADIUS * MASS * self.acceleration) / INERTIA

    def speed(self, t: np.ndarray) -> np.ndarray:
        return np.minimum(self.acceleration * t, RADIUS * self.rate)

    def distance(self, t: np.ndarray) -> np.ndarray:
        speed = self.speed(t)
        return speed * (t - 0.5 * speed / self.acceleration)

    def wheel_rate(self, t: np.ndarray) -> np.ndarray:
        return np.minimum(self.spin_up * t, self.rate)

    def impulse(self, t: np.ndarray) -> np.ndarray:
        """The integral of the motor's torque."""
        return INERTIA * self.wheel_rate(t) + RADIUS * MASS * self.speed(t)


GENTLE = Start(torque=4.0, rate=10.0, friction=0.5)
BURNOUT = Start(torque=16.0, rate=30.0, friction=0.5)
