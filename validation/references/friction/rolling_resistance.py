"""A ball of inertia k m R^2 whose contact resists rolling with the moment b N.

With friction F backward, m v' = -F and k m R v' = F R - b m g. So the ball slows at
b g / (R (1 + k)), and needs only mu >= b / (R (1 + k)) to do so without slipping.
"""

import numpy as np

from ..newton_euler import UP, Motion, RigidBody, sphere_arm
from ..ode import G

K, RADIUS, ARM, SPEED = 0.4, 0.1, 0.005, 1.0
DECELERATION = ARM * G / (RADIUS * (1 + K))
STOP_TIME = SPEED / DECELERATION


def speed(t: np.ndarray) -> np.ndarray:
    return np.maximum(SPEED - DECELERATION * t, 0)


def distance(t: np.ndarray) -> np.ndarray:
    return (SPEED**2 - speed(t) ** 2) / (2 * DECELERATION)


def integrate(t: np.ndarray) -> Motion:
    """Roll along x against a constant moment, which is right until the ball stops."""
    ball = RigidBody(K * RADIUS**2 * np.eye(3), [sphere_arm(RADIUS)], torque=(0, -ARM * G, 0))
    velocity, spin = np.array([SPEED, 0, 0]), np.array([0, SPEED / RADIUS, 0])
    return ball.integrate(Motion(RADIUS * UP, np.eye(3), velocity, spin), t)
