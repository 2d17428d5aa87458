"""A ball rolls on a smooth surface z = f(x, y), by Routh's equations in vector form.

With the normal n, the centre moves at v = r w x n. Taking the contact force out of Newton's and
Euler's laws leaves (1 + k) r w' = n x (g - r w x n'). The centre is the contact point plus r n,
which gives that point's rate from v.
"""

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval2d
from numpy.typing import ArrayLike

from ..ode import G, solve
from .ball import RADIUS, K

# TERMS[i, j] multiplies x^i y^j: two hollows, with a saddle between them.
TERMS = np.zeros((5, 3))
TERMS[4, 0], TERMS[2, 0], TERMS[0, 2], TERMS[1, 1], TERMS[1, 2] = 0.4, -0.25, 0.35, 0.08, 0.1
PLACE, SPIN = (-0.95, 0.3), (4.0, 3.0, 5.0)

_DERIVATIVES = np.stack(
    [
        np.pad(polyder(polyder(TERMS, i, axis=0), j, axis=1), ((0, i), (0, j)))
        for i, j in ((1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
    ]
)


def height(x: ArrayLike, y: ArrayLike) -> np.ndarray:
    return polyval2d(np.asarray(x), np.asarray(y), TERMS)


def centre(x: float, y: float) -> np.ndarray:
    return np.array([x, y, height(x, y)]) + RADIUS * _geometry(x, y)[0]


def first_velocity() -> np.ndarray:
    return RADIUS * np.cross(SPIN, _geometry(*PLACE)[0])


def energy(centres: np.ndarray, velocities: np.ndarray, spins: np.ndarray) -> np.ndarray:
    return G * centres[:, 2] + np.sum(velocities**2 + K * (RADIUS * spins) ** 2, axis=1) / 2


def motion(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows of the centre, and of the angular velocity."""

    def rates(_: float, state: np.ndarray) -> np.ndarray:
        (normal, turning), spin = _geometry(*state[:2]), state[2:]
        travel = np.linalg.solve(np.eye(2) + RADIUS * turning[:2], np.cross(spin, normal)[:2])
        pull = np.array([0, 0, -G / RADIUS]) - np.cross(spin, turning @ (RADIUS * travel))
        return np.concatenate([RADIUS * travel, np.cross(normal, pull) / (1 + K)])

    states = solve(rates, [*PLACE, *SPIN], t).T
    return np.array([centre(x, y) for x, y in states[:, :2]]), states[:, 2:]


def _geometry(x: float, y: float) -> tuple[np.ndarray, np.ndarray]:
    """The normal, and its derivatives by x and y as columns."""
    fx, fy, fxx, fxy, fyy = _DERIVATIVES @ y ** np.arange(3) @ x ** np.arange(5)
    length = np.sqrt(1 + fx**2 + fy**2)
    normal = np.array([-fx, -fy, 1]) / length
    bending = -np.array([[fxx, fxy], [fxy, fyy], [0, 0]]) / length
    return normal, bending - np.outer(normal, normal @ bending)
