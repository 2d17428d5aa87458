"""A ball circles inside a vertical tube, starting level and with no spin about the normal.

Its rate W about the axis stays constant. Sinking turns its spin toward the normal, and that spin,
carried round the tube, lifts it again: z'' = -g / (1 + k) - w^2 z, with w^2 = k W^2 / (1 + k).
"""

import numpy as np

from ..ode import G
from .ball import RADIUS, K

TUBE, RATE = 0.4, 11.0
REACH = TUBE - RADIUS
START, VELOCITY, SPIN = (REACH, 0, 0), (0, RATE * REACH, 0), (0, 0, -RATE * REACH / RADIUS)


def path(t: np.ndarray) -> np.ndarray:
    height = -G * (1 - np.cos(RATE * np.sqrt(K / (1 + K)) * t)) / (K * RATE**2)
    return np.column_stack([REACH * np.cos(RATE * t), REACH * np.sin(RATE * t), height])
