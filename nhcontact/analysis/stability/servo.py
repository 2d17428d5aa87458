"""A motor with soft gains, whose law is sampled, as a law in continuous time.

Through each period T the motor gives its joint the constant acceleration

    -kp e / T^2 + b (speed - v) / T + (1 - kd) free,    b = kd + kp max(1 - kd, 0) / 2,

where e is the joint's distance from its target, and `free` the acceleration that it would have
without contacts and motors. From period to period e then changes by the roots z of

    z^2 - (2 - b - kp / 2) z + 1 - b + kp / 2.

The continuous law has the eigenvalues log(z) / T, and the same steady states.
"""

from typing import NamedTuple

import numpy as np

from ...model.fittings import Motor

DEAD_BEAT = 1e-6  # the least |z|, as 0 has no logarithm


class Servo(NamedTuple):
    """v' = -stiffness e - damping v + pull speed + share free."""

    stiffness: float
    damping: float
    pull: float
    share: float


def is_firm(law: Motor) -> bool:
    """Whether it brings its joint to its target, and no force within its limit has any effect."""
    return law.speed_gain == 1.0 and 0.0 <= law.position_gain < 2.0


def servo_of(law: Motor, period: float) -> Servo:
    kp, kd = law.position_gain, law.speed_gain
    b = kd + 0.5 * kp * max(1.0 - kd, 0.0)
    roots = np.roots([1.0, b + 0.5 * kp - 2.0, 1.0 - b + 0.5 * kp]) if kp else np.array([1, 1 - b])
    # A negative root alternates from period to period. Only its decay has a counterpart.
    angles = np.where(roots.imag != 0.0, np.angle(roots), 0.0)
    exponents = np.log(np.maximum(np.abs(roots), DEAD_BEAT)) + 1j * angles
    stiffness, damping = float(exponents.prod().real), float(-exponents.sum().real)
    gain = stiffness / kp if kp else damping / b if b else 1.0
    return Servo(stiffness / period**2, damping / period, gain * b / period, gain * (1.0 - kd))
