"""A thin rod that slides and spins on a plane, pressing on it evenly along its length.

In the rod's axes, the point a distance s from the centre slips at (a, y), with y = b + w s. It
feels mu m g ds / L against that slip. With r = hypot(a, y) and h = asinh(y / |a|), the integrals
of a / r, y / r and s y / r over s are a h / w, r / w and ((y r - a^2 h) / 2 - b r) / w^2.
"""

import numpy as np

from ..ode import G, solve

LENGTH, FRICTION = 1.0, 0.2
INERTIA = LENGTH**2 / 12  # per unit mass
SPEED, SPIN = 3.0, 5.0


def feet(count: int) -> np.ndarray:
    """The middles of `count` equal pieces of the rod."""
    return LENGTH * ((np.arange(count) + 0.5) / count - 0.5)


def mean_direction(a: float, b: float, w: float) -> np.ndarray:
    """The means of a / r, y / r and s y / r along the rod, in closed form."""
    y = b + w * LENGTH / 2 * np.array([-1, 1])
    r, h = np.hypot(a, y), np.arcsinh(y / max(abs(a), 1e-100))
    ends = np.array([a * h / w, r / w, ((y * r - a**2 * h) / 2 - b * r) / w**2])
    return (ends[:, 1] - ends[:, 0]) / LENGTH


def motion(t: np.ndarray, count: int | None = None) -> np.ndarray:
    """Return x, y, the heading and their rates, for a rod that starts along x and moves along x.

    With `count`, the midpoint rule on that many feet takes the place of the closed form.
    """

    def midpoint_rule(a: float, b: float, w: float) -> np.ndarray:
        s = feet(count or 1)
        y = b + w * s
        return np.mean(np.array([np.full_like(s, a), y, s * y]) / np.hypot(a, y), axis=1)

    def rates(_: float, state: np.ndarray) -> list[float]:
        _, _, heading, vx, vy, w = state
        turn = np.exp(1j * heading)
        slip = (vx + 1j * vy) / turn
        mean = (midpoint_rule if count else mean_direction)(slip.real, slip.imag, w)
        along, across, moment = -FRICTION * G * mean
        force = (along + 1j * across) * turn
        return [vx, vy, w, force.real, force.imag, moment / INERTIA]

    return solve(rates, [0, 0, 0, SPEED, 0, SPIN], t)
