"""A cart that a DC motor starts from rest, on wheels that grip.

With J all the inertia that the motor feels, J w' = S (u - w / W) - F once that is positive. The
voltage u = 1 - exp(-t / L) overcomes the friction F at the time t0 = -L log(1 - F / S). From then
on the speed is the step response of two lags in series, L and T = J W / S.
"""

from dataclasses import dataclass

import numpy as np

MASS, RADIUS, WHEEL_INERTIA = 6.0, 0.05, 2e-4  # the whole cart, and one of its two wheels
STALL_TORQUE, FREE_SPEED, ARMATURE, FRICTION = 0.5, 30.0, 1e-3, 0.1  # of each wheel's motor


@dataclass(frozen=True)
class Start:
    inertia: float  # at one wheel
    lag: float

    @property
    def breakaway(self) -> float:
        return -self.lag * np.log(1 - FRICTION / STALL_TORQUE)

    def rate(self, t: np.ndarray) -> np.ndarray:
        own, t = self.inertia * FREE_SPEED / STALL_TORQUE, np.maximum(t - self.breakaway, 0)
        late = self.lag * np.exp(-t / self.lag) if self.lag else 0
        part = 1 - (own * np.exp(-t / own) - late) / (own - self.lag)
        return FREE_SPEED * (1 - FRICTION / STALL_TORQUE) * part


def on_the_ground(lag: float) -> Start:
    return Start(ARMATURE + WHEEL_INERTIA + 0.5 * MASS * RADIUS**2, lag)


def in_the_air(lag: float) -> Start:
    return Start(ARMATURE + WHEEL_INERTIA, lag)
