"""A thin uniform disc that rolls on a level plane: steady motions and Routh's criterion.

Take axes e1 forward and level, e2 along the axle to the left, e3 from the contact point to the
centre. The disc leans left by a, yaws at W and spins at S, so its angular velocity is
(w1, w2, w3) = (-a', S - W sin a, W cos a), and rolling moves its centre at R (w2, -w1, 0).
Eliminating the ground's force from Newton's and Euler's laws leaves

    5 a'' = 4 g sin a / R - 6 w2 w3 - w3^2 tan a
    3 w2' = 2 w3 a'
      w3' = (2 w2 + w3 tan a) a'

The motion is steady where a'' = 0. The last two lines make w2 and w3 functions of a, so a small
change x of lean obeys x'' + X x = const, with X = -d(a'')/da taken along them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from ..ode import G, solve


@dataclass(frozen=True)
class DiscMotion:
    """A disc that touches the origin heading along x. Its body's z axis is the axle."""

    radius: float
    lean: float
    yaw_rate: float
    spin: float
    lean_rate: float = 0.0

    @property
    def axes(self) -> np.ndarray:
        """The rows e1, e2, e3."""
        sin, cos = np.sin(self.lean), np.cos(self.lean)
        return np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])

    @property
    def rates(self) -> np.ndarray:
        """(w1, w2, w3)."""
        about_axle = self.spin - self.yaw_rate * np.sin(self.lean)
        return np.array([-self.lean_rate, about_axle, self.yaw_rate * np.cos(self.lean)])

    @property
    def position(self) -> np.ndarray:
        return self.radius * self.axes[2]

    @property
    def orientation(self) -> np.ndarray:
        return Rotation.from_euler("x", -np.pi / 2 - self.lean).as_quat()

    @property
    def angular_velocity(self) -> np.ndarray:
        return self.rates @ self.axes

    @property
    def velocity(self) -> np.ndarray:
        return np.cross(self.angular_velocity, self.position)

    @property
    def routh(self) -> float:
        """X of a steady motion: the squared frequency of small changes of lean, if positive."""
        s, w, a = self.spin, self.yaw_rate, self.lean
        return (12 * s**2 - 14 * s * w * np.sin(a) + 5 * w**2 - 4 * G * np.cos(a) / self.radius) / 5

    def centre(self, t: ArrayLike) -> np.ndarray:
        """The centre of a steady motion that yaws, at these times."""
        circle = self.radius * self.rates[1] / self.yaw_rate
        turned = self.yaw_rate * np.asarray(t)
        swept = np.stack([np.sin(turned), 1 - np.cos(turned), 0 * turned], axis=-1)
        return self.position + circle * swept

    def force(self, t: ArrayLike, mass: float) -> np.ndarray:
        """The ground's force in a steady motion: the weight, and what turns the centre."""
        inward = self.radius * self.rates[1] * self.yaw_rate
        turned = self.yaw_rate * np.asarray(t)
        parts = [-inward * np.sin(turned), inward * np.cos(turned), G + 0 * turned]
        return mass * np.stack(parts, axis=-1)

    def integrate_lean(self, t: np.ndarray) -> np.ndarray:
        """The lean in any motion, from the three equations above."""

        def rates(_: float, state: np.ndarray) -> list[float]:
            a, rate, w2, w3 = state
            topple = (4 * G * np.sin(a) / self.radius - 6 * w2 * w3 - w3**2 * np.tan(a)) / 5
            return [rate, topple, 2 * w3 * rate / 3, (2 * w2 + w3 * np.tan(a)) * rate]

        start = [self.lean, self.lean_rate, *self.rates[1:]]
        return solve(rates, start, t)[0]


def circling_exists(radius: float, lean: float, circle: float) -> bool:
    """Whether any steady motion at this lean has its contact point draw this circle."""
    return bool(6 * circle > 5 * radius * np.sin(lean))


def circling(radius: float, lean: float, circle: float) -> DiscMotion:
    """The steady motion at this lean whose contact point draws this circle."""
    if not circling_exists(radius, lean, circle):
        raise ValueError("No steady motion exists unless c > 5 R sin(a) / 6.")
    yaw_rate = np.sqrt(4 * G * np.tan(lean) / (6 * circle - 5 * radius * np.sin(lean)))
    return DiscMotion(radius, lean, yaw_rate, circle * yaw_rate / radius)


def centre_at_rest(radius: float, lean: float) -> DiscMotion:
    """Euler's disc: the contact point circles below a centre that stands still."""
    yaw_rate = np.sqrt(4 * G / (radius * np.cos(lean)))
    return DiscMotion(radius, lean, yaw_rate, yaw_rate * np.sin(lean))


def with_rates(radius: float, yaw_rate: float, spin: float) -> DiscMotion:
    """The steady motion with these rates. Exactly one lean balances them."""

    def imbalance(a: float) -> float:
        return 4 * G * np.tan(a) / radius - 6 * spin * yaw_rate + 5 * yaw_rate**2 * np.sin(a)

    return DiscMotion(radius, brentq(imbalance, -1.57, 1.57, xtol=1e-15), yaw_rate, spin)


def critical_speed(radius: float) -> float:
    """Straight rolling is stable above this speed."""
    return float(np.sqrt(G * radius / 3))


def critical_yaw_rate(radius: float) -> float:
    """Spinning upright on the spot is stable above this rate."""
    return float(np.sqrt(4 * G / (5 * radius)))


def stability_boundary(radius: float, points: int = 90) -> np.ndarray:
    """Rows of (R S, W) at which X = 0, from the critical speed round to the critical yaw rate."""

    def routh(scale: float, speed: float, yaw_rate: float) -> float:
        return with_rates(radius, scale * yaw_rate, scale * speed / radius).routh

    angles = np.linspace(0, np.pi / 2, points)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    rays *= (critical_speed(radius), critical_yaw_rate(radius))
    return np.array([brentq(routh, 0.5, 2, args=tuple(ray)) * ray for ray in rays])
