"""What follows from the matrix A of x' = A x."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm
from scipy.optimize import brentq


def response(matrix: np.ndarray, start: ArrayLike, times: np.ndarray) -> np.ndarray:
    """A row of x for each time."""
    return expm(times[:, None, None] * matrix) @ np.asarray(start, dtype=float)


def boundary(matrix: Callable[[float], np.ndarray], slow: float, fast: float) -> float:
    """The speed between two at which stability is lost or gained."""
    return float(brentq(lambda v: np.linalg.eigvals(matrix(v)).real.max(), slow, fast, xtol=1e-12))
