"""A thin rod across two rollers, a distance D apart, whose tops run toward each other.

With the rod's centre at x, the moments give the loads m g (1/2 -+ x / D) on the left and the right
roller. Both slip, so each pulls inward with mu times its load: x'' = -2 mu g x / D.
"""

import numpy as np

from ..ode import G, solve

SPACING, FRICTION, RELEASE = 0.6, 0.3, 0.15
RIM_SPEED = 2.0  # well above the rod's, so that neither roller ever grips
SQUARED_FREQUENCY = 2 * FRICTION * G / SPACING


def position(t: np.ndarray) -> np.ndarray:
    return RELEASE * np.cos(np.sqrt(SQUARED_FREQUENCY) * t)


def loads(t: np.ndarray) -> np.ndarray:
    """The normal forces per unit mass, in columns left and right."""
    return G * (0.5 + np.outer(position(t), (-1, 1)) / SPACING)


def integrate(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the position and the loads, solving the balance and the slips at each instant."""
    sides = np.array([-1, 1])

    def balance(x: float) -> np.ndarray:
        return np.linalg.solve([np.ones(2), sides * SPACING / 2 - x], [G, 0])

    def rates(_: float, y: np.ndarray) -> list[float]:
        return [y[1], -FRICTION * balance(y[0]) @ np.sign(y[1] + sides * RIM_SPEED)]

    x = solve(rates, [RELEASE, 0], t)[0]
    return x, np.array([balance(value) for value in x])
