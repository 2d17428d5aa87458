"""Checks of the arrays that a plant takes, and allocation of those that it returns."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...model.arrays import Array, converted, distinct
from ...text import quoted
from ..rollouts import limits

_LEADING = {1: ("",), 2: ("", "n, "), 3: ("", "steps, ", "n, steps, ")}


def shaped(name: str, value: ArrayLike, size: int, entries: str, least: int, most: int) -> Array:
    """Check that an array has `least` to `most` axes, of which the last has `size` entries."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "fiubO":
            raise TypeError
        array = converted(array)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of real numbers, not {quoted(value)}.") from None
    if not least <= array.ndim <= most or array.shape[-1] != size:
        leading = _LEADING.get(most, ("..., ",))[least - 1 :]
        shapes = " or ".join(f"({axes}{size}{'' if axes else ','})" for axes in leading)
        raise InputError(
            f"{name} must have shape {shapes}, not {array.shape}. Its last axis is {entries}."
        )
    return array


def require_finite(name: str, array: Array) -> None:
    own = distinct(array)
    if own.size and not (math.isfinite(own.min()) and math.isfinite(own.max())):
        place = tuple(np.argwhere(~np.isfinite(own))[0].tolist())
        raise InputError(f"{name} must be finite, but {name}{list(place)} is {own[place]}.")


def for_workers(array: Array) -> Array:
    """Make an array contiguous, with a single run if all runs share it."""
    return np.ascontiguousarray(array if array.strides[0] else array[:1])


def broadcast(name: str, array: Array, other_name: str, other: Array) -> tuple[int, ...]:
    """The broadcast shape of two arrays' leading axes."""
    try:
        return np.broadcast_shapes(array.shape[:-1], other.shape[:-1])
    except ValueError:
        raise InputError(
            f"{name} has shape {array.shape} and {other_name} has {other.shape}. All axes but the "
            "last must be equal, or be 1 or missing in one of them."
        ) from None


def require_memory(count: float, what: str) -> None:
    if count > 1e8 and count > limits.memory():
        raise _too_large(count, what)


def allocate_states(runs: int, steps: int, size: int, besides: float) -> Array:
    """Allocate the states, if they fit in memory together with `besides` more bytes."""
    count, what = 8 * runs * steps * size + besides, f"{runs} runs of {steps} steps"
    require_memory(count, what)
    try:
        return np.empty((runs, steps, size))
    except MemoryError:
        raise _too_large(count, what) from None


def _too_large(count: float, what: str) -> InputError:
    return InputError(
        f"{what} would take {count / 1e9:.3g} GB, which does not fit in memory. Split the batch."
    )
