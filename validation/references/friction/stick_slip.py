"""A block on a spring with dry friction, in units where m = k = g = 1.

While the block slides one way, friction is a constant force, so each slide is a harmonic motion
about a shifted centre. The three motions below are such pieces, joined where the block stops.
"""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Dragged:
    """The spring's far end moves at `speed`, from a slack start.

    The block breaks away when the stretch reaches the static limit. With D the drop to kinetic
    friction, its velocity a time s later is V (1 - cos s) + D sin s. That is zero again at
    s = 2 pi - 2 atan(D / V), with the stretch 2 D short of the limit.
    """

    static: float = 0.4
    kinetic: float = 0.3
    speed: float = 0.05
    start: float = 0.0

    @property
    def first_slip(self) -> float:
        return self.static / self.speed

    @property
    def slip_time(self) -> float:
        return 2 * math.pi - 2 * math.atan((self.static - self.kinetic) / self.speed)

    @property
    def cycle(self) -> float:
        return self.slip_time + 2 * (self.static - self.kinetic) / self.speed

    def force(self, t: float, x: float) -> float:
        return self.speed * t - x

    def position(self, t: float | np.ndarray) -> np.ndarray:
        cycles, s = np.divmod(np.maximum(t - self.first_slip, 0), self.cycle)
        s = np.minimum(s, self.slip_time)
        slid = self.speed * (s - np.sin(s)) + (self.static - self.kinetic) * (1 - np.cos(s))
        return self.speed * self.cycle * cycles + slid


@dataclass(frozen=True)
class Swinging:
    """The far end is fixed, and the block is let go at `start` under the force `drive` sin t.

    Each swing takes the time pi. Friction takes 2 mu from its amplitude. The drive, which is in
    step with the velocity if `start` is negative, adds pi / 2 times its own amplitude. With no
    drive the block stays where a swing ends within mu of the middle.
    """

    start: float
    drive: float = 0.0
    static: float = 0.6
    kinetic: float = 0.6

    @property
    def gain(self) -> float:
        """The change of amplitude in one swing, which is half a period."""
        return math.pi * self.drive / 2 - 2 * self.kinetic

    @property
    def swings(self) -> float:
        """How many swings there are before the block sticks."""
        return math.inf if self.drive else math.ceil((abs(self.start) - self.static) / -self.gain)

    def force(self, t: float, x: float) -> float:
        return self.drive * math.sin(t) - x

    def position(self, t: float | np.ndarray) -> np.ndarray:
        done, s = np.divmod(np.minimum(t, self.swings * math.pi), math.pi)
        amplitude = abs(self.start) + done * self.gain
        free = self.kinetic + (amplitude - self.kinetic) * np.cos(s)
        driven = self.drive * (np.sin(s) - s * np.cos(s)) / 2
        return np.sign(self.start) * (-1) ** done * (free - driven)
