"""Ordinary differential equations, solved far more closely than any case's tolerance."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

G = 9.81

Held = TypeVar("Held")

# Butcher's fifth-order rule.
_WEIGHTS = np.array([7, 0, 32, 12, 32, 7]) / 90
_TABLEAU = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 4, 0, 0, 0, 0, 0],
        [1 / 8, 1 / 8, 0, 0, 0, 0],
        [0, -1 / 2, 1, 0, 0, 0],
        [3 / 16, 0, 0, 9 / 16, 0, 0],
        [-3 / 7, 2 / 7, 12 / 7, -12 / 7, 8 / 7, 0],
    ]
)


def solve(
    rates: Callable[[float, np.ndarray], ArrayLike],
    start: ArrayLike,
    times: np.ndarray,
    method: str = "DOP853",
) -> np.ndarray:
    """Integrate from time 0, and return one row for each variable, sampled at `times`."""
    result = solve_ivp(rates, (0, times[-1]), start, method, times, rtol=1e-12, atol=1e-13)
    if not result.success:
        raise ArithmeticError(f"The reference integration failed: {result.message}")
    return result.y


def solve_held(
    rates: Callable[[Held, np.ndarray], ArrayLike],
    sample: Callable[[float, np.ndarray], Held],
    start: ArrayLike,
    times: np.ndarray,
    dt: float,
) -> np.ndarray:
    """As `solve`, for an input that is sampled before each step dt and then held, as in pybullet.

    The steps are fixed, because an adaptive solver would have to restart at each one.
    """
    steps = np.rint(times / dt).astype(int)
    states = np.zeros((steps[-1] + 1, np.size(start)))
    states[0] = start
    stages = np.zeros((len(_WEIGHTS), np.size(start)))
    rows, weights = list(dt * _TABLEAU), dt * _WEIGHTS
    for n, y in enumerate(states[:-1]):
        held = sample(n * dt, y)
        for i, row in enumerate(rows):
            stages[i] = rates(held, y + row @ stages)
        states[n + 1] = y + weights @ stages
    return states[steps].T
