"""A body on a spring and a damper, over a wheel on a tyre that gives."""

import numpy as np

from ..ode import G

BODY, WHEEL = 500.0, 50.0
SPRING, DAMPER, TYRE = 18_000.0, 1500.0, 180_000.0
TYRE_SAG, SPRING_SAG = (BODY + WHEEL) * G / TYRE, BODY * G / SPRING


def state_matrix() -> np.ndarray:
    """For the heights of the body and the wheel, and their rates."""
    between = np.array([[1.0, -1.0], [-1.0, 1.0]])
    forces = np.hstack([SPRING * between + np.diag([0.0, TYRE]), DAMPER * between])
    return np.vstack([np.eye(2, 4, 2), -forces / np.array([[BODY], [WHEEL]])])
