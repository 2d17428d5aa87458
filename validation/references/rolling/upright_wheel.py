"""A wheel held vertical, with coordinates x, y, heading h and spin angle s.

Rolling demands x' = R s' cos h and y' = R s' sin h. The ground's force has no moment about the
vertical, so h' is constant. It does no work, so s' is constant too, and the path is a circle.
"""

from dataclasses import dataclass

import numpy as np

from ..ode import solve


@dataclass(frozen=True)
class UprightWheel:
    """A wheel that starts at the origin, heading along x."""

    radius: float = 0.3
    spin_rate: float = 5.0
    yaw_rate: float = 1.2

    @property
    def path_radius(self) -> float:
        return self.radius * self.spin_rate / self.yaw_rate

    def centre(self, t: np.ndarray) -> np.ndarray:
        heading = self.yaw_rate * t
        return self.path_radius * np.column_stack([np.sin(heading), 1 - np.cos(heading)])

    def integrate(self, t: np.ndarray) -> np.ndarray:
        """Return x, y, h and s from Lagrange's equations with two multipliers."""
        r = self.radius
        inverse_mass = 1 / np.array([1, 1, r**2 / 4, r**2 / 2])

        def rates(_: float, y: np.ndarray) -> np.ndarray:
            cos, sin = np.cos(y[2]), np.sin(y[2])
            rows = np.array([[1, 0, 0, -r * cos], [0, 1, 0, -r * sin]])
            drift = r * y[6] * y[7] * np.array([sin, -cos])
            force = np.linalg.solve(rows * inverse_mass @ rows.T, -drift)
            return np.concatenate([y[4:], inverse_mass * (force @ rows)])

        start = [0, 0, 0, 0, r * self.spin_rate, 0, self.yaw_rate, self.spin_rate]
        return solve(rates, start, t)[:4]
