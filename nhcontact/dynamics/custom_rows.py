"""Rows that a Python function supplies."""

import numpy as np

from ..errors import InputError
from ..model.arrays import Array
from ..model.touches import CustomSpec
from ..text import quoted

# Central differences over one, two and three steps. At first a step lets the fastest coordinate
# move by _REACH. The step shrinks while the two orders disagree, which shows rows with finer
# features.
_SIXTH_ORDER, _FOURTH_ORDER = np.array([45.0, -9.0, 1.0]) / 60.0, np.array([8.0, -1.0, 0.0]) / 12.0
_REACH, _SHRINKINGS = 2e-3, 4


def call_rows(custom: CustomSpec, q: Array, t: float, nv: int) -> tuple[Array, Array]:
    """Return A and a, checked. A count of -1 accepts any number of rows."""
    given = custom.function(q.copy(), t)
    has_offset = isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) > 0
    matrix, offset = given if has_offset else (given, 0.0)
    try:
        matrix = np.atleast_2d(np.asarray(matrix, dtype=float))
        offset = np.broadcast_to(np.asarray(offset, dtype=float), len(matrix))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"A Pfaffian's function must return A or the tuple (A, a), with one entry of a for "
            f"each row of A. It returned {quoted(given)}."
        ) from error
    expected = (len(matrix) if custom.count < 0 else custom.count, nv)
    if matrix.shape != expected:
        raise InputError(
            f"The Pfaffian on body {custom.body} returned an A of shape {matrix.shape}, not "
            f"{expected}. A needs a fixed number of rows, and a column for each of the body's "
            "velocities: linear and angular for a floating base, then the joints."
        )
    if not (np.isfinite(matrix).all() and np.isfinite(offset).all()):
        raise InputError(f"The Pfaffian on body {custom.body} is not finite at t = {t:g}, q = {q}.")
    return matrix, offset


def evaluate_rows(
    custom: CustomSpec, q: Array, rates: Array, v: Array, t: float, quaternions: list[slice]
) -> tuple[Array, Array, Array]:
    """Return A, the slip A v + a, and the slip's rate of change along q' at constant v."""

    def rows_after(delay: float) -> tuple[Array, Array]:
        moved = q + delay * rates
        for part in quaternions:
            moved[part] /= np.linalg.norm(moved[part])
        matrix, offset = call_rows(custom, moved, t + delay, len(v))
        return matrix, matrix @ v + offset

    matrix, slip = rows_after(0.0)
    rounding = 1e-12 * (np.abs(matrix) @ np.abs(v) + np.abs(slip))
    for step in _REACH / max(10.0, np.abs(rates).max()) / 8.0 ** np.arange(_SHRINKINGS + 1):
        changes = [rows_after(k * step)[1] - rows_after(-k * step)[1] for k in (1, 2, 3)]
        change = _SIXTH_ORDER @ changes
        if (np.abs(change - _FOURTH_ORDER @ changes) <= 1e-7 * np.abs(change) + rounding).all():
            break
    return matrix, slip, change / step
