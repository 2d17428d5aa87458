"""A solid ball of unit mass rolls in a vertical plane, inside a bowl or over a dome.

Its centre keeps a distance d from the sphere's, at the angle a from the bottom of the bowl or the
top of the dome. It spins at its speed over its radius, so with s = 1 in the bowl and -1 on the dome
the energy is (1 + k) (d a')^2 / 2 - s g d cos a. Newton's law along the radius then gives the load
N = g cos a + s d a'^2.
"""

from dataclasses import dataclass

import numpy as np

from ..ode import G, solve

BALL, SPHERE, K = 0.1, 0.5, 2 / 5


@dataclass(frozen=True)
class Track:
    """The ball is let go from rest at the angle `release`, toward +x."""

    inside: bool
    release: float

    @property
    def side(self) -> int:
        return 1 if self.inside else -1

    @property
    def reach(self) -> float:
        return SPHERE - self.side * BALL

    @property
    def leaving_angle(self) -> float:
        """Where the load on the dome passes zero."""
        return float(np.arccos(2 * np.cos(self.release) / (3 + K)))

    def centre(self, angle: float) -> np.ndarray:
        """From the sphere's centre."""
        return self.reach * np.array([np.sin(angle), 0, -self.side * np.cos(angle)])

    def angle(self, t: np.ndarray) -> np.ndarray:
        stiffness = self.side * G / ((1 + K) * self.reach)
        return solve(lambda _, y: [y[1], -stiffness * np.sin(y[0])], [self.release, 0], t)[0]

    def load(self, angle: np.ndarray) -> np.ndarray:
        return G * (np.cos(angle) + 2 * (np.cos(angle) - np.cos(self.release)) / (1 + K))

    def integrate(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The angle and the load, from Newton's and Euler's laws with a contact force."""
        inverse_mass, weight = 1 / np.array([1, 1, K * BALL**2]), np.array([0, -G, 0])

        def solved(y: np.ndarray) -> tuple[np.ndarray, float]:
            normal, turning = -self.side * np.array([y[:2], y[2:4]]) / self.reach
            rows = np.array([[1, 0, -BALL * normal[1]], [0, 1, BALL * normal[0]]])
            drift = BALL * y[4] * np.array([-turning[1], turning[0]])
            force = np.linalg.solve(rows * inverse_mass @ rows.T, -drift - rows @ weight)
            return weight + inverse_mass * (force @ rows), force @ normal

        y = solve(
            lambda _, y: [*y[2:4], *solved(y)[0]], [*self.centre(self.release)[::2], 0, 0, 0], t
        )
        return np.arctan2(y[0], -self.side * y[1]), np.array([solved(state)[1] for state in y.T])


BOWL, DOME = Track(inside=True, release=1.2), Track(inside=False, release=0.05)
