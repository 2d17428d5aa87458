"""Six textbook systems with no rolling in them, each given by its Lagrangian.

`accelerations` holds Lagrange's equations, worked out from the two energies. Masses are 1 kg
unless named. Where there is a cyclic coordinate it is the first.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy import cos, sin

from ..ode import G, solve, solve_held

Start = tuple[tuple[float, ...], tuple[float, ...]]  # coordinates and their rates


class System(ABC):
    start: Start

    @abstractmethod
    def kinetic(self, q: np.ndarray, v: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def potential(self, q: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def accelerations(self, q: np.ndarray, v: np.ndarray) -> list[float]: ...

    def energy(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.kinetic(q, v) + self.potential(q)

    def momentum(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The momentum of the first coordinate. The difference is exact for a quadratic form."""
        unit = np.zeros_like(v)
        unit[0] = 1
        return (self.kinetic(q, v + unit) - self.kinetic(q, v - unit)) / 2

    def motion(self, t: np.ndarray) -> np.ndarray:
        """The coordinates, one row each."""
        n = len(self.start[0])
        return solve(
            lambda _, y: [*y[n:], *self.accelerations(y[:n], y[n:])], np.ravel(self.start), t
        )[:n]


class Sprung(System):
    """A system with a force that the joints must supply. It acts on coordinates of unit mass."""

    @abstractmethod
    def pull(self, q: np.ndarray) -> np.ndarray: ...

    def held_pull(self, q: np.ndarray, v: np.ndarray, dt: float) -> np.ndarray:
        """The pull where the present rates lead by the middle of a step."""
        return self.pull(q + v * dt / 2)

    def held_motion(self, t: np.ndarray, dt: float) -> np.ndarray:
        """The coordinates when `held_pull` stands in for the pull through each step."""
        n = len(self.start[0])

        def rates(held: np.ndarray, y: np.ndarray) -> list[float]:
            return [*y[n:], *(held - self.pull(y[:n]) + self.accelerations(y[:n], y[n:]))]

        return solve_held(
            rates, lambda _, y: self.held_pull(y[:n], y[n:], dt), np.ravel(self.start), t, dt
        )[:n]


class SliderPendulum(System):
    """A pendulum on a free slider: the slider's place, and the angle from hanging."""

    slider_mass, length = 2.0, 1.0
    start = ((0.0, 1.2), (0.1, 0.0))

    def kinetic(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        swing = self.length * v[1]
        return ((self.slider_mass + 1) * v[0] ** 2 + swing**2) / 2 + v[0] * swing * cos(q[1])

    def potential(self, q: np.ndarray) -> np.ndarray:
        return G * self.length * (1 - cos(q[1]))

    def accelerations(self, q: np.ndarray, v: np.ndarray) -> list[float]:
        c, s = cos(q[1]), sin(q[1])
        slider = s * (self.length * v[1] ** 2 + G * c) / (self.slider_mass + s**2)
        return [slider, -(G * s + slider * c) / self.length]


class SpringPendulum(Sprung):
    """A bob on a spring, sliding on a pivoted guide: the angle from hanging, and the distance."""

    guide_inertia, stiffness, slack_length = 0.05, 20.0, 1.0
    start = ((0.5, 1.2), (0.0, 0.0))

    def kinetic(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        return ((self.guide_inertia + q[1] ** 2) * v[0] ** 2 + v[1] ** 2) / 2

    def potential(self, q: np.ndarray) -> np.ndarray:
        return self.stiffness * (q[1] - self.slack_length) ** 2 / 2 - G * q[1] * cos(q[0])

    def accelerations(self, q: np.ndarray, v: np.ndarray) -> list[float]:
        return [
            -q[1] * (2 * v[0] * v[1] + G * sin(q[0])) / (self.guide_inertia + q[1] ** 2),
            q[1] * v[0] ** 2 + G * cos(q[0]) + self.pull(q)[1],
        ]

    def pull(self, q: np.ndarray) -> np.ndarray:
        return np.array([0, self.stiffness * (self.slack_length - q[1])])


class BeadOnHoop(System):
    """A hoop that spins freely about its vertical diameter, and a bead's angle from the bottom."""

    hoop_inertia, radius = 0.125, 0.5
    start = ((0.0, 0.4), (6.0, 0.0))

    def kinetic(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        about_vertical = self.hoop_inertia + (self.radius * sin(q[1])) ** 2
        return (about_vertical * v[0] ** 2 + (self.radius * v[1]) ** 2) / 2

    def potential(self, q: np.ndarray) -> np.ndarray:
        return G * self.radius * (1 - cos(q[1]))

    def accelerations(self, q: np.ndarray, v: np.ndarray) -> list[float]:
        c, s = cos(q[1]), sin(q[1])
        return [
            -2 * s * c * v[0] * v[1] / (self.hoop_inertia / self.radius**2 + s**2),
            s * (c * v[0] ** 2 - G / self.radius),
        ]


class Kepler(Sprung):
    """A planet under the pull `attraction` / r^2: its polar angle and its distance r."""

    attraction = 4.0
    start = ((0.0, 1.5), (0.8, 0.0))

    def kinetic(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        return ((q[1] * v[0]) ** 2 + v[1] ** 2) / 2

    def potential(self, q: np.ndarray) -> np.ndarray:
        return -self.attraction / q[1]

    def accelerations(self, q: np.ndarray, v: np.ndarray) -> list[float]:
        return [-2 * v[0] * v[1] / q[1], q[1] * v[0] ** 2 + self.pull(q)[1]]

    def pull(self, q: np.ndarray) -> np.ndarray:
        return np.array([0, -self.attraction / q[1] ** 2])


class TwoMasses(Sprung):
    """Two masses and three springs between walls. The sum and the difference are the modes."""

    stiffness = 4.0
    squared_frequencies = (stiffness, 3 * stiffness)
    start = ((0.2, 0.0), (0.0, 0.0))

    def kinetic(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        return (v[0] ** 2 + v[1] ** 2) / 2

    def potential(self, q: np.ndarray) -> np.ndarray:
        return self.stiffness * (q[0] ** 2 + (q[1] - q[0]) ** 2 + q[1] ** 2) / 2

    def accelerations(self, q: np.ndarray, v: np.ndarray) -> list[float]:
        return list(self.pull(q))

    def pull(self, q: np.ndarray) -> np.ndarray:
        return self.stiffness * (q[::-1] - 2 * q)


class HingedDisc(System):
    """A disc, level at rest, hinged at its rim on an axle that leans 45 degrees toward its centre.

    The centre is R / sqrt(2) from the axle, and g / sqrt(2) acts across the axle. The inertia
    about it is (1/4 + 1/2) R^2 / 2 + R^2 / 2 = 7 R^2 / 8.
    """

    radius = 0.4
    squared_frequency = 4 * G / (7 * radius)
    start = ((1.5,), (0.0,))

    def kinetic(self, q: np.ndarray, v: np.ndarray) -> np.ndarray:
        return 7 / 16 * (self.radius * v[0]) ** 2

    def potential(self, q: np.ndarray) -> np.ndarray:
        return G * self.radius * (1 - cos(q[0])) / 2

    def accelerations(self, q: np.ndarray, v: np.ndarray) -> list[float]:
        return [-self.squared_frequency * sin(q[0])]
