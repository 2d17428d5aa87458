"""The kinematics of wheeled robots whose wheels do not slip. x is forward and y is left."""

import numpy as np
from numpy.typing import ArrayLike


def odometry(left: np.ndarray, right: np.ndarray, radius: float, track: float) -> np.ndarray:
    """Rows of (x, y, heading) of a differential drive's axle, from samples of its wheel angles.

    Between samples the axle is taken to move on an arc.
    """
    heading = radius * ((right - right[0]) - (left - left[0])) / track
    turn = np.diff(heading)
    chord = radius * np.diff(left + right) / 2 * np.sinc(turn / (2 * np.pi))
    place = np.append(0, np.cumsum(chord * np.exp(1j * (heading[:-1] + turn / 2))))
    return np.column_stack([place.real, place.imag, heading])


def ackermann(steer: float, wheelbase: float, track: float) -> tuple[float, float, float]:
    """The rear axle's turning radius, and the left and right angles that share its centre."""
    radius = wheelbase / np.tan(steer)
    left, right = np.arctan(wheelbase / (radius + np.array([-track, track]) / 2))
    return radius, left, right


def mecanum_rates(twist: ArrayLike, radius: float, reach: float) -> np.ndarray:
    """The wheel rates (front left, front right, rear left, rear right) for a twist (vx, vy, w).

    `reach` is half the wheelbase plus half the track. Seen from above, the rollers that touch
    the ground form a diamond.
    """
    signs = np.array([[1, -1, -1], [1, 1, 1], [1, 1, -1], [1, -1, 1]])
    return signs @ (np.asarray(twist) * (1, 1, reach)) / radius
