"""Points, arrays and rotations, as Python holds them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Triple = tuple[float, float, float]
ORIGIN: Triple = (0.0, 0.0, 0.0)
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def rotation_matrix(quaternion: Sequence[float] | Array) -> Array:
    """The rotation of a quaternion xyzw."""
    x, y, z, w = map(float, quaternion)
    size = math.sqrt(x * x + y * y + z * z + w * w) or math.nan
    x, y, z, w = x / size, y / size, z / size, w / size
    return np.array(
        [
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y - z * w), 2.0 * (x * z + y * w)],
            [2.0 * (x * y + z * w), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z - x * w)],
            [2.0 * (x * z - y * w), 2.0 * (y * z + x * w), 1.0 - 2.0 * (x * x + y * y)],
        ]
    )


def distinct(array: np.ndarray) -> np.ndarray:
    """The array with one entry along each axis that is only broadcast."""
    if 0 not in array.strides:
        return array
    return array[tuple(slice(None if stride else 1) for stride in array.strides)]


def converted(array: np.ndarray, copy: bool = False) -> Array:
    """Convert to floats. Broadcast axes stay broadcast, and take no memory."""
    if array.dtype == float and not copy:
        return array
    floats = distinct(array).astype(float, copy=copy)
    return floats if floats.shape == array.shape else np.broadcast_to(floats, array.shape)


def cross(a: Array, b: Array) -> Array:
    """The cross product along the last axes. numpy's takes three times as long on a few vectors."""
    return a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT]
