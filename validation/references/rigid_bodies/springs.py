"""Masses and springs that stand for continua: a line, a heat bath and a beam. Kepler's vector."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import jv


class Line:
    """A free chain of equal masses and springs. From t = 0 on, a force pushes the first."""

    count, mass, stiffness, force = 30, 4.0, 1600.0, 8.0
    wave_speed = float(np.sqrt(stiffness / mass))  # masses a second
    final_speed = force / float(np.sqrt(stiffness * mass))

    def speeds(self, t: np.ndarray) -> np.ndarray:
        """A column for each mass. Mode r has the shape cos(r pi (j + 1/2) / count)."""
        halves = np.pi * np.arange(1, self.count) / (2 * self.count)
        rates = 2 * self.wave_speed * np.sin(halves)
        shapes = np.cos(np.outer(halves, 2 * np.arange(self.count) + 1))
        swings = 2 * np.cos(halves) * np.sin(np.outer(t, rates)) / rates
        return self.force / (self.count * self.mass) * (t[:, None] + swings @ shapes)

    def endless_speed(self, t: np.ndarray) -> np.ndarray:
        """Of the first mass, if no echo comes: the integral of J1(s) / s up to 2 wave_speed t."""
        s = 2 * self.wave_speed * t
        odd = jv(np.arange(1, s.max() + 60, 2)[:, None], s)
        return self.final_speed * (2 * odd.sum(axis=0) - odd[0])


class HeatBath:
    """A unit mass on a unit spring carries oscillators. It alone is struck, to unit speed."""

    count, stiffness, spacing = 100, 0.01, 0.08
    frequencies = spacing * np.arange(1, count + 1)
    masses = stiffness / frequencies**2
    damping = np.pi * stiffness / (2 * spacing)
    recurrence = 2 * np.pi / spacing

    def position(self, t: np.ndarray) -> np.ndarray:
        """Of the carrier, as a sum of normal modes."""
        springs = self.stiffness * np.eye(self.count + 1)
        springs[0, 1:] = springs[1:, 0] = -self.stiffness
        springs[0, 0] = 1 + self.count * self.stiffness
        squares, shapes = eigh(springs, np.diag([1, *self.masses]))
        return np.sin(np.outer(t, np.sqrt(squares))) @ (shapes[0] ** 2 / np.sqrt(squares))

    def damped_position(self, t: np.ndarray) -> np.ndarray:
        """With a damper in the oscillators' place."""
        rate = np.sqrt(1 - self.damping**2 / 4)
        return np.exp(-self.damping * t / 2) * np.sin(rate * t) / rate


@dataclass(frozen=True)
class Beam:
    """A cantilever with EI = M = L = 1, cut into thin rigid rods."""

    count: int

    @property
    def stiffnesses(self) -> np.ndarray:
        """EI over the length that a hinge stands for, which at the wall is half a rod's."""
        return self.count * np.array([2.0] + [1.0] * (self.count - 1))

    def frequencies(self) -> np.ndarray:
        """In the deflections of the rods' ends, the mass matrix is that of linear interpolation."""
        n = self.count
        ends, starts = np.eye(n), np.eye(n, k=-1)
        middles, slopes = (ends + starts) / 2, n * (ends - starts)
        mass = (middles.T @ middles + slopes.T @ slopes / (12 * n**2)) / n
        bends = (ends - starts) @ slopes
        return np.sqrt(eigh(bends.T * self.stiffnesses @ bends, mass, eigvals_only=True))


def cantilever_frequencies() -> np.ndarray:
    """The first two of Euler and Bernoulli's beam: b^2, where cos b cosh b = -1."""
    brackets = (1, 3), (4, 6)
    return np.array([brentq(lambda b: np.cos(b) * np.cosh(b) + 1, *x) for x in brackets]) ** 2


def runge_lenz(q: np.ndarray, v: np.ndarray, attraction: float) -> np.ndarray:
    """v x L - attraction r / |r| of a unit mass in polar coordinates, as x + iy."""
    (angle, distance), momentum = q, q[1] ** 2 * v[0]
    return (momentum**2 / distance - attraction - 1j * momentum * v[1]) * np.exp(1j * angle)
