"""Figures read off a sampled motion."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import linear_sum_assignment


def crossings(time: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The times at which a smooth signal passes zero."""
    return CubicSpline(time, values).roots(extrapolate=False)


def squared_frequency(time: np.ndarray, values: np.ndarray) -> float:
    """Of a signal that oscillates about zero, or NaN if it does not."""
    zeros = crossings(time, values)
    return float(np.pi / np.mean(np.diff(zeros))) ** 2 if len(zeros) > 1 else np.nan


def slope(time: np.ndarray, values: np.ndarray) -> float:
    """Of the straight line that fits best."""
    return float(np.polyfit(time, values, 1)[0])


def turning_rate(time: np.ndarray, vectors: np.ndarray) -> float:
    """The mean rate at which vectors turn about z."""
    return slope(time, np.unwrap(np.arctan2(vectors[:, 1], vectors[:, 0])))


def paired(found: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Eigenvalues in the order of the known ones that they are nearest to."""
    if len(found) != len(known):
        raise ValueError(f"There should be {len(known)} eigenvalues, and there are {found}.")
    return found[linear_sum_assignment(np.abs(known[:, None] - found))[1]]
