"""A wheel of unit mass with a round tyre: a torus of outer radius R and crown radius c.

Its moments are A about a diameter and C about the axle. Rolling upright with the spin S, a small
lean a and a yaw rate W obey A W' = C S a' and (A + R^2) a'' = g (R - c) a - (C + R^2) S W. The
crown enters only there: the contact moves toward the lean, which shortens gravity's arm.
"""

from dataclasses import dataclass

import numpy as np

from ..newton_euler import UP, Motion, RigidBody
from ..ode import G

RADIUS = 0.3
A, C = RADIUS**2 / 4, RADIUS**2 / 2


@dataclass(frozen=True)
class Wheel:
    """It starts upright at the origin, rolling along x. Its body's y axis is the axle."""

    crown: float

    def squared_frequency(self, speed: float) -> float:
        gyroscopic = C * (C + RADIUS**2) * (speed / RADIUS) ** 2 / A
        return (gyroscopic - G * (RADIUS - self.crown)) / (A + RADIUS**2)

    def start(self, speed: float, lean_rate: float) -> Motion:
        spin = np.array([lean_rate, speed / RADIUS, 0])
        return Motion(RADIUS * UP, np.eye(3), np.cross(spin, RADIUS * UP), spin)

    def lean(self, speed: float, lean_rate: float, t: np.ndarray) -> np.ndarray:
        """The lean to the right, of any size, from the Newton-Euler equations."""

        def arm(attitude: np.ndarray) -> np.ndarray:
            axle = attitude[:, 1]
            down = axle[2] * axle - UP
            return (RADIUS - self.crown) * down / np.sqrt(down @ down) - self.crown * UP

        body = RigidBody(np.diag([A, C, A]), [arm])
        return np.arcsin(body.integrate(self.start(speed, lean_rate), t).attitude[:, 2, 1])
