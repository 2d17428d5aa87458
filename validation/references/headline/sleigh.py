"""The Chaplygin sleigh in closed form.

The skate lies a distance l behind the mass centre and moves along the body at speed u, so the
mass centre moves at (u, l w) in body axes. Newton along the blade gives u' = l w^2. Newton across
it, m (l w' + u w) = F, and Euler, J w' = -l F, give w' = -m l u w / (J + m l^2). The energy
2 E = m u^2 + (J + m l^2) w^2 then turns the first into a Riccati equation, solved by tanh.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..ode import solve


@dataclass(frozen=True)
class Sleigh:
    """A sleigh that starts at heading 0 with its mass centre at the origin."""

    u0: float
    w0: float
    mass: float = 1.0
    inertia: float = 0.1
    offset: float = 0.1

    @property
    def skate_inertia(self) -> float:
        return self.inertia + self.mass * self.offset**2

    @property
    def energy(self) -> float:
        return (self.mass * self.u0**2 + self.skate_inertia * self.w0**2) / 2

    @property
    def final_speed(self) -> float:
        return float(np.sqrt(2 * self.energy / self.mass))

    @property
    def decay_rate(self) -> float:
        return self.mass * self.offset * self.final_speed / self.skate_inertia

    @property
    def force_bound(self) -> float:
        """Caratheodory's bound: u w is largest when the two share the energy equally."""
        k = np.sqrt(self.skate_inertia / (self.mass * self.offset**2))
        return float(self.energy * (k**2 - 1) / (self.offset * k**3))

    @property
    def cusp_time(self) -> float:
        """When a sleigh that starts backward stops its skate and goes on forward."""
        return float(np.arctanh(-self.u0 / self.final_speed) / self.decay_rate)

    def speed(self, t: ArrayLike) -> np.ndarray:
        top, tanh = self.final_speed, np.tanh(self.decay_rate * np.asarray(t))
        return top * (self.u0 + top * tanh) / (top + self.u0 * tanh)

    def yaw_rate(self, t: ArrayLike) -> np.ndarray:
        top, rt = self.final_speed, self.decay_rate * np.asarray(t)
        return top * self.w0 / (top * np.cosh(rt) + self.u0 * np.sinh(rt))

    def heading(self, t: ArrayLike) -> np.ndarray:
        top, r = self.final_speed, self.decay_rate
        s = np.sqrt(top**2 - self.u0**2)
        swept = np.arctan((top * np.tanh(r * np.asarray(t) / 2) + self.u0) / s)
        return 2 * top * self.w0 / (r * s) * (swept - np.arctan(self.u0 / s))

    def side_force(self, t: ArrayLike) -> np.ndarray:
        """The ice's force on the skate, positive to the left."""
        return self.mass * self.inertia * self.speed(t) * self.yaw_rate(t) / self.skate_inertia

    def centre(self, t: np.ndarray) -> np.ndarray:
        """The mass centre's x and y, by quadrature of the closed-form velocity."""

        def velocity(time: float, _: np.ndarray) -> list[float]:
            in_body = self.speed(time) + 1j * self.offset * self.yaw_rate(time)
            in_world = in_body * np.exp(1j * self.heading(time))
            return [in_world.real, in_world.imag]

        return solve(velocity, [0, 0], t).T

    def integrate(self, t: np.ndarray) -> dict[str, np.ndarray]:
        """Integrate Newton's laws in world axes with a multiplier, using none of the above."""
        inverse_mass = 1 / np.array([self.mass, self.mass, self.inertia])

        def row_and_force(state: np.ndarray) -> tuple[np.ndarray, float]:
            _, _, heading, vx, vy, w = state
            row = np.array([-np.sin(heading), np.cos(heading), -self.offset])
            turning = w * (vx * np.cos(heading) + vy * np.sin(heading))
            return row, turning / (row @ (inverse_mass * row))

        def rates(_: float, state: np.ndarray) -> np.ndarray:
            row, force = row_and_force(state)
            return np.concatenate([state[3:], inverse_mass * row * force])

        start = [0, 0, 0, self.u0, self.offset * self.w0, self.w0]
        y = solve(rates, start, t)
        return {
            "speed": y[3] * np.cos(y[2]) + y[4] * np.sin(y[2]),
            "yaw_rate": y[5],
            "heading": y[2],
            "side_force": np.array([row_and_force(state)[1] for state in y.T]),
            "centre": y[:2].T,
        }
