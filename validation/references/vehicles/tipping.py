"""A truck on flat treads tips about the line through their outer edges.

Gravity leans by the slope toward one side. The mass centre is h above that line and b from it, so
the truck stands while tan(slope) < b / h. Beyond that it is a compound pendulum about the line.
"""

import numpy as np

from ..ode import G, solve

RADIUS, WIDTH, HALF_TRACK, HALF_BASE = 0.1, 0.1, 0.15, 0.3
CHASSIS, CHASSIS_ROLL, RISE = 36.0, 1.0, 0.3  # its mass, its inertia, and its height over the axles
WHEEL, WHEEL_ROLL = 1.0, 0.004

MASS = CHASSIS + 4 * WHEEL
HEIGHT = RADIUS + CHASSIS * RISE / MASS
EDGE = HALF_TRACK + WIDTH / 2
INERTIA = (
    CHASSIS_ROLL
    + CHASSIS * (EDGE**2 + (RADIUS + RISE) ** 2)
    + 4 * (WHEEL_ROLL + WHEEL * (EDGE**2 + HALF_TRACK**2 + RADIUS**2))
)


def steepest_slope() -> float:
    return float(np.arctan(EDGE / HEIGHT))


def roll(slope: float, times: np.ndarray) -> np.ndarray:
    """From rest, toward the low side."""
    moment = MASS * G * np.hypot(EDGE, HEIGHT) / INERTIA

    def rates(_: float, y: np.ndarray) -> list[float]:
        return [y[1], moment * np.sin(slope + y[0] - steepest_slope())]

    return solve(rates, [0, 0], times)[0] if slope > steepest_slope() else np.zeros(len(times))
