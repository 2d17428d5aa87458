"""A ball rolls down a V on both walls.

It turns about the line through its two contacts, r sin b below its centre, so its energy of motion
is (1 + k / sin^2 b) v^2 / 2.
"""

import numpy as np

from ..ode import G
from .ball import K


def acceleration(half_angle: float, slope: float) -> float:
    return float(G * np.sin(slope) / (1 + K / np.sin(half_angle) ** 2))
