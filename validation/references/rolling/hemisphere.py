"""A thin hemispherical shell rocking in one plane, tilted by the angle a.

Its mass centre lies d = R / 2 below the sphere's centre, and its central inertia is
J = 2 m R^2 / 3 - m d^2 = 5 m R^2 / 12. The energy is I(a) a'^2 / 2 - m g d cos a. Rolling, it
turns about the contact point, so I = J + m (R^2 + d^2 - 2 R d cos a). Without friction the mass
centre only rises and falls, so I = J + m d^2 sin^2 a. Small rocking has the squared frequency
m g d / I(0).
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..newton_euler import Motion, RigidBody, sphere_arm
from ..ode import G, solve

RADIUS = 0.25
DEPTH = RADIUS / 2
INERTIA = RADIUS**2 * np.array([5 / 12, 5 / 12, 2 / 3])  # per unit mass


@dataclass(frozen=True)
class Hemisphere:
    rolls: bool

    @property
    def squared_frequency(self) -> float:
        return 3 * G / (4 * RADIUS) if self.rolls else 6 * G / (5 * RADIUS)

    def tilt(self, release: float, t: np.ndarray) -> np.ndarray:
        """The tilt about y after a release from rest, from I a'' + I' a'^2 / 2 = -m g d sin a."""

        def rates(_: float, y: np.ndarray) -> list[float]:
            cos, sin = np.cos(y[0]), np.sin(y[0])
            if self.rolls:
                extra = RADIUS**2 + DEPTH**2 - 2 * RADIUS * DEPTH * cos
                half_slope = RADIUS * DEPTH * sin
            else:
                extra, half_slope = (DEPTH * sin) ** 2, DEPTH**2 * sin * cos
            return [y[1], -(G * DEPTH * sin + half_slope * y[1] ** 2) / (INERTIA[1] + extra)]

        return solve(rates, [release, 0], t)[0]

    def integrate(self, release: float, t: np.ndarray) -> np.ndarray:
        """The same tilt from the Newton-Euler equations in space."""
        arm = sphere_arm(RADIUS, (0, 0, DEPTH))
        body = RigidBody(np.diag(INERTIA), [arm], held=(0, 1, 2) if self.rolls else (2,))
        attitude = Rotation.from_euler("y", release).as_matrix()
        motion = body.integrate(Motion(-arm(attitude), attitude, np.zeros(3), np.zeros(3)), t)
        return np.arctan2(motion.attitude[:, 0, 2], motion.attitude[:, 2, 2])
