"""Checks of the arrays that a plant takes, and room for those that it gives."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...model.arrays import Array
from ...text import quoted
from ..rollouts import limits

_LEADING = {1: ("",), 2: ("", "n, "), 3: ("", "steps, ", "n, steps, ")}


def shaped(name: str, value: ArrayLike, size: int, entries: str, least: int, most: int) -> Array:
    """With `least` to `most` axes, of which the last has `size` entries."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "fiubO":
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of real numbers, not {quoted(value)}.") from None
    if not least <= array.ndim <= most or array.shape[-1] != size:
        leading = _LEADING.get(most, ("..., ",))[least - 1 :]
        shapes = " or ".join(f"({axes}{size}{'' if axes else ','})" for axes in leading)
        raise InputError(
            f"{name} must have shape {shapes}, not {array.shape}. Its last axis is {entries}."
        )
    return array


def checked(name: str, value: ArrayLike, size: int, entries: str, least: int, most: int) -> Array:
    """The same, and finite."""
    array = shaped(name, value, size, entries, least, most)
    if array.size and not (math.isfinite(array.min()) and math.isfinite(array.max())):
        place = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise InputError(f"{name} must be finite, but {name}{list(place)} is {array[place]}.")
    return array


def broadcast(name: str, array: Array, other_name: str, other: Array) -> tuple[int, ...]:
    """The shape of their leading axes together."""
    try:
        return np.broadcast_shapes(array.shape[:-1], other.shape[:-1])
    except ValueError:
        raise InputError(
            f"{name} has shape {array.shape} and {other_name} has {other.shape}. All axes but the "
            "last must be equal, or be 1 or missing in one of them."
        ) from None


def room(runs: int, steps: int, size: int) -> Array:
    try:
        if (count := 8 * runs * steps * size) > 1e8 and count > limits.memory():
            raise MemoryError
        return np.empty((runs, steps, size))
    except MemoryError:
        raise InputError(
            f"{runs} runs of {steps} steps would take {count / 1e9:.3g} GB, which does not fit in "
            "memory. Split the batch."
        ) from None
