"""The ball on the turntable when it creeps: F = -C s / |z' - i W z|, where s is the slip.

`path` integrates the laws of motion directly. `miss` is an independent result for large C. With
w = k W / (1 + k), the laws have the integral z' = z'(0) + i w (z - z(0)) + k s / (1 + k). On the
rolling orbit, of radius r, the force is m i w z' and the speed over the table is
2 (W - w) r |sin(w t / 2)|, which gives s to first order in 1 / C. Its effect, summed over one
period, moves the ball by -8 i m k (W - w) r z'(0) / ((1 + k) C).
"""

import numpy as np

from ..ode import solve
from ..rolling.turntable import MASS, ORBIT_RADIUS, ORBIT_RATE, START, TABLE_RATE, VELOCITY, K


def path(stiffness: float, t: np.ndarray) -> np.ndarray:
    """The centre, as x + i y."""

    def rates(_: float, y: np.ndarray) -> np.ndarray:
        # `rim` is the velocity of the ball's lowest point relative to its centre.
        z, velocity, rim = y[0::2] + 1j * y[1::2]
        over_table = velocity - 1j * TABLE_RATE * z
        # The start is 0 / 0, and the motion forgets at once how that is resolved.
        push = -stiffness * (over_table + rim) / max(abs(over_table), 1e-7) / MASS
        return np.array([velocity, push, push / K]).view(float)

    y = solve(rates, np.array([START, VELOCITY, 0]).view(float), t, "LSODA")
    return y[0] + 1j * y[1]


def miss(stiffness: float) -> complex:
    """How far from its start the ball is after one period, to first order in 1 / C."""
    sweep = (TABLE_RATE - ORBIT_RATE) * ORBIT_RADIUS
    return -8j * MASS * K / (1 + K) * sweep * VELOCITY / stiffness
