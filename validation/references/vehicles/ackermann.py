"""A steering trapezoid as a planar four-bar, by Freudenstein's equation. x is forward, y is left.

A knuckle's steer angle is positive to the left. Its arm points back, and inward by INWARD.
"""

import numpy as np
from numpy.typing import ArrayLike

WHEELBASE, TRACK, ARM = 2.6, 1.5, 0.2
INWARD = float(np.arctan(TRACK / (2 * WHEELBASE)))  # The arms aim at the middle of the rear axle.
ROD = TRACK - 2 * ARM * np.sin(INWARD)

# With a and b the arms' angles from the axle, both measured from the direction left to right,
# K1 cos b - K1 cos a + K2 = cos(a - b).
_K1, _K2 = TRACK / ARM, (2 * ARM**2 + TRACK**2 - ROD**2) / (2 * ARM**2)


def _arm_angles(left: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    a = np.pi / 2 - INWARD - np.asarray(left)
    cosine, sine, rest = _K1 - np.cos(a), -np.sin(a), _K1 * np.cos(a) - _K2
    return a, np.arctan2(sine, cosine) + np.arccos(rest / np.hypot(cosine, sine))


def right_angle(left: ArrayLike) -> np.ndarray:
    """The right knuckle's steer angle."""
    return np.pi / 2 + INWARD - _arm_angles(left)[1]


def ratio(left: ArrayLike) -> np.ndarray:
    """The right knuckle's rate over the left one's."""
    a, b = _arm_angles(left)
    return (_K1 * np.sin(a) + np.sin(a - b)) / (_K1 * np.sin(b) + np.sin(a - b))


def ideal_right_angle(left: ArrayLike) -> np.ndarray:
    """With which both front axles would meet the rear one in a point."""
    return np.arctan(np.tan(left) / (1 + np.tan(left) * TRACK / WHEELBASE))
