"""Checks of an input's value: a constant, a table, or what its function returned."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.arrays import Array
from ...text import quoted
from .inputs import Input


def is_table(value: Any) -> bool:
    return (
        isinstance(value, tuple | list)
        and len(value) == 2
        and isinstance(value[0], Iterable)
        and getattr(value[0], "ndim", 1) > 0
    )


def _numbers(value: Any) -> Array:
    """Convert to floats, or return NaN if the value is not numeric."""
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return np.array(np.nan)


def checked(source: Input, given: Any, count: int, verb: str, time: float | None = None) -> Array:
    value = _numbers(given)
    if value.size != count or not abs(sum(value.ravel().tolist())) < np.inf:
        wanted = "one finite number" if count == 1 else f"{count} finite numbers"
        when = "" if time is None else f" at t = {time:g} s"
        raise InputError(
            f"The value of {source._label()} must be {wanted}. It {verb} {quoted(given)}{when}."
        )
    return value.ravel()


def checked_table(source: Input, count: int) -> tuple[Array, Array]:
    pair: Any = source.value
    times, values = map(_numbers, pair)
    start = f"In the table (times, values) of {source._label()},"
    if times.ndim != 1 or not times.size or not np.isfinite(times).all():
        raise InputError(f"{start} times must be a list of finite numbers, not {quoted(pair[0])}.")
    if (np.diff(times) < 0.0).any():
        raise InputError(f"{start} times must increase. For a jump, give one time twice.")
    if not np.isfinite(values).all():
        raise InputError(f"{start} values must be finite numbers, not {quoted(pair[1])}.")
    shape = (len(times), count)
    if values.shape != shape and not (count == 1 and values.shape == times.shape):
        raise InputError(
            f"{start} values has shape {values.shape}. It needs a row for each time: {shape}."
        )
    return times, values.reshape(shape)


def spread_jumps(source: Input, times: Array, width: float) -> Array:
    """Widen each jump evenly into a ramp, which keeps its impulse."""
    spread, jumps = times.copy(), np.flatnonzero(np.diff(times) < width)
    middles = 0.5 * (times[jumps] + times[jumps + 1])
    spread[jumps], spread[jumps + 1] = middles - 0.5 * width, middles + 0.5 * width
    crowded = np.append(
        jumps[1:][np.diff(jumps) == 1], np.flatnonzero(np.diff(spread) < 0.5 * width)
    )
    if len(crowded):
        raise InputError(
            f"The table of {source._label()} has three times within {2.0 * width:g} s, near "
            f"t = {times[crowded[0]]:g} s. Use a shorter dt, or fewer times: a jump takes two."
        )
    return spread
