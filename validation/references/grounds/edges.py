"""A ball rolls along x and meets a sharp edge or a crease, which lies along y.

On an edge it is an inverted pendulum, (1 + k) r a'' = g sin a, with a measured from the vertical.
A plastic, gripping impact keeps its angular momentum about the new point of contact. If the normal
turns by b there, speed and spin both fall by the factor (k + cos b) / (1 + k).

Each `path` gives rows of the centre's x and z.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from ..ode import G
from .ball import RADIUS, K

RUN_UP = 0.1037  # s before the ball meets anything, which is no whole number of steps


def impact_factor(turn: float) -> float:
    return float((K + np.cos(turn)) / (1 + K))


@dataclass(frozen=True)
class _Pivot:
    """A turn about an edge at the origin, which lasts `duration` and ends at `speed`."""

    angle: Callable[[np.ndarray], np.ndarray]
    duration: float
    speed: float

    def path(self, t: np.ndarray) -> np.ndarray:
        angle = self.angle(np.clip(t, 0, self.duration))
        return RADIUS * np.column_stack([np.sin(angle), np.cos(angle)])


def _pivot(start: float, speed: float, end: float, direction: int) -> _Pivot:
    """Turn until the angle passes `end` in this direction."""

    def arrival(_: float, y: np.ndarray) -> float:
        return y[0] - end

    vars(arrival).update(terminal=True, direction=direction)
    result = solve_ivp(
        lambda _, y: [y[1], G * np.sin(y[0]) / ((1 + K) * RADIUS)],
        (0, 10),
        [start, speed / RADIUS],
        "DOP853",
        dense_output=True,
        events=arrival,
        rtol=1e-13,
        atol=1e-14,
    )
    return _Pivot(lambda t: result.sol(t)[0], result.t[-1], RADIUS * result.y[1, -1])


@dataclass(frozen=True)
class TableEdge:
    """The table's top is z = 0, and ends at x = 0."""

    speed: float

    @property
    def leaving_cosine(self) -> float:
        return (2 + (1 + K) * self.speed**2 / (G * RADIUS)) / (3 + K)

    @property
    def leaving_time(self) -> float:
        return RUN_UP + self._turn().duration

    def path(self, t: np.ndarray) -> np.ndarray:
        turn, angle = self._turn(), np.arccos(self.leaving_cosine)
        before, flight = np.minimum(t - RUN_UP, 0), np.maximum(t - self.leaving_time, 0)
        thrown = np.outer(flight, turn.speed * np.array([np.cos(angle), -np.sin(angle)]))
        fallen = np.outer(flight**2, (0, -G / 2))
        return np.outer(before, (self.speed, 0)) + turn.path(t - RUN_UP) + thrown + fallen

    def _turn(self) -> _Pivot:
        return _pivot(0, self.speed, np.arccos(self.leaving_cosine), 1)


@dataclass(frozen=True)
class Step:
    """The step's top is z = 0, and begins at x = 0. The ball must not be so fast that it jumps."""

    height: float

    @property
    def factor(self) -> float:
        return (1 + K - self.height / RADIUS) / (1 + K)

    @property
    def least_speed(self) -> float:
        return float(np.sqrt(2 * G * self.height * (1 + K)) / (1 + K - self.height / RADIUS))

    def path(self, speed: float, t: np.ndarray) -> np.ndarray:
        start, climbs = -np.arccos(1 - self.height / RADIUS), speed > self.least_speed
        turn = _pivot(start, self.factor * speed, *((0, 1) if climbs else (start, -1)))
        away = turn.speed * (1 if climbs else self.factor)  # Falling back is a second impact.
        before, after = np.minimum(t - RUN_UP, 0), np.maximum(t - RUN_UP - turn.duration, 0)
        return turn.path(t - RUN_UP) + np.outer(speed * before + away * after, (1, 0))


@dataclass(frozen=True)
class Crease:
    """The floor is z = 0, and a ramp rises from it at x = 0. The ball goes up and comes back."""

    angle: float
    speed: float

    @property
    def braking(self) -> float:
        return float(G * np.sin(self.angle) / (1 + K))

    def path(self, t: np.ndarray) -> np.ndarray:
        factor = impact_factor(self.angle)
        stay = 2 * factor * self.speed / self.braking
        before, after = np.minimum(t - RUN_UP, 0), np.maximum(t - RUN_UP - stay, 0)
        on_ramp = np.clip(t - RUN_UP, 0, stay)
        up = factor * self.speed * on_ramp - self.braking * on_ramp**2 / 2
        level = self.speed * (before - factor**2 * after) - RADIUS * np.tan(self.angle / 2)
        return np.column_stack([level + up * np.cos(self.angle), RADIUS + up * np.sin(self.angle)])
