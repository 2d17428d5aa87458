"""A round body of inertia k m R^2 on a slope of angle e.

With friction F uphill, m a = m g sin e - F and k m R^2 (a / R) = F R. So a = g sin e / (1 + k)
and F = k m a, which the normal force m g cos e can supply while mu >= k tan e / (1 + k). On a ball
no force has a moment about the normal, and none acts across the slope.
"""

from dataclasses import dataclass

import numpy as np

from ..newton_euler import UP, Motion, RigidBody, sphere_arm
from ..ode import G

SLOPE, RADIUS = 0.3, 0.1


@dataclass(frozen=True)
class Roller:
    k: float

    @property
    def acceleration(self) -> float:
        return G * np.sin(SLOPE) / (1 + self.k)

    @property
    def least_friction(self) -> float:
        return self.k * np.tan(SLOPE) / (1 + self.k)

    def integrate(self, t: np.ndarray, twist: float) -> tuple[Motion, np.ndarray]:
        """Return the motion from rest but for a spin about the normal, and the last force."""
        gravity = G * np.array([np.sin(SLOPE), 0, -np.cos(SLOPE)])
        body = RigidBody(self.k * RADIUS**2 * np.eye(3), [sphere_arm(RADIUS)], gravity)
        motion = body.integrate(Motion(RADIUS * UP, np.eye(3), np.zeros(3), twist * UP), t)
        return motion, body.accelerations(Motion(*(part[-1] for part in motion)))[1]


def sliding_acceleration(friction: float | np.ndarray) -> np.ndarray:
    """Without enough grip F = mu m g cos e, whatever the body's inertia."""
    return G * (np.sin(SLOPE) - friction * np.cos(SLOPE))
