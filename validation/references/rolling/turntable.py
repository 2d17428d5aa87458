"""A ball of inertia k m R^2 rolling on a table that turns at W. Points are complex, z = x + i y.

A force F at the contact point speeds the centre by F / m, and the ball's lowest point by a further
F / (k m). That point must keep the table's velocity i W z. With a pull g sin e along x from a tilt,
(1 + k) z'' = i k W z' + g sin e: a charge in crossed fields. It circles at k W / (1 + k) about a
centre that drifts at i g sin e / (k W).
"""

from dataclasses import dataclass

import numpy as np

from ..newton_euler import UP, Motion, RigidBody, sphere_arm
from ..ode import G

K, RADIUS, MASS, TABLE_RATE = 2 / 3, 0.025, 0.05, 1.0
START, VELOCITY = 1 + 0j, 1j  # the table's own velocity there, so the ball starts without spin
ORBIT_RATE = K * TABLE_RATE / (1 + K)
PERIOD = 2 * np.pi / ORBIT_RATE
CENTRE = START + 1j * VELOCITY / ORBIT_RATE
ORBIT_RADIUS = abs(VELOCITY) / ORBIT_RATE


@dataclass(frozen=True)
class Turntable:
    """A table that slopes down toward +x by `tilt`, in its own axes."""

    tilt: float = 0.0

    @property
    def gravity(self) -> np.ndarray:
        return G * np.array([np.sin(self.tilt), 0, -np.cos(self.tilt)])

    @property
    def drift(self) -> complex:
        return 1j * G * np.sin(self.tilt) / (K * TABLE_RATE)

    def path(self, t: np.ndarray) -> np.ndarray:
        circling = (VELOCITY - self.drift) * np.expm1(1j * ORBIT_RATE * t) / (1j * ORBIT_RATE)
        return START + self.drift * t + circling

    def integrate(self, t: np.ndarray) -> np.ndarray:
        inertia = K * RADIUS**2 * np.eye(3)
        ball = RigidBody(inertia, [sphere_arm(RADIUS)], self.gravity, table_rate=TABLE_RATE)
        at, velocity = (np.array([z.real, z.imag, 0]) for z in (START, VELOCITY))
        motion = ball.integrate(Motion(at + RADIUS * UP, np.eye(3), velocity, np.zeros(3)), t)
        return motion.position @ np.array([1, 1j, 0])
