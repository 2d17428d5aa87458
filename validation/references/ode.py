"""Ordinary differential equations, solved far more closely than any case's tolerance."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

G = 9.81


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
