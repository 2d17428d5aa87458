"""A rigid body rolling on a plane, integrated from the Newton-Euler equations with multipliers.

It knows none of the closed forms, so it serves as their independent check. All vectors are in
the world frame. The plane passes through the origin, has the normal z and may turn about it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .ode import G, solve

UP = np.array([0.0, 0.0, 1.0])
Arm = Callable[[np.ndarray], np.ndarray]  # attitude matrix -> mass centre to contact point


class Motion(NamedTuple):
    position: np.ndarray
    attitude: np.ndarray
    velocity: np.ndarray
    spin: np.ndarray


def skew(v: np.ndarray) -> np.ndarray:
    """Return the matrix of the cross product with v."""
    return np.array([[0, -v[2], v[1]], [v[2], 0, -v[0]], [-v[1], v[0], 0]])


def sphere_arm(radius: float, centre: ArrayLike = (0.0, 0.0, 0.0)) -> Arm:
    """The arm of a sphere whose centre lies at `centre`, in body axes from the mass centre."""
    return lambda attitude: attitude @ np.asarray(centre) - radius * UP


@dataclass
class RigidBody:
    """A body of unit mass. `held` lists the world axes along which its contacts do not move."""

    inertia: np.ndarray
    arms: Sequence[Arm] = ()
    gravity: ArrayLike = (0.0, 0.0, -G)
    held: Sequence[int] = (0, 1, 2)
    table_rate: float = 0.0
    torque: ArrayLike = (0.0, 0.0, 0.0)

    def accelerations(self, state: Motion) -> tuple[np.ndarray, np.ndarray]:
        """Return the six accelerations, linear first, and the contact forces."""
        _, attitude, velocity, spin = state
        inertia = attitude @ self.inertia @ attitude.T
        inverse_mass = np.eye(6)
        inverse_mass[3:, 3:] = np.linalg.inv(inertia)
        torque = np.asarray(self.torque) - skew(spin) @ inertia @ spin
        free = inverse_mass @ np.concatenate([np.asarray(self.gravity), torque])
        if not self.arms:
            return free, np.empty(0)

        # Differentiate v + w x r = W z x (x + r), taking r' by a complex step.
        blocks, drifts = [], []
        for arm in self.arms:
            moved = arm(attitude + 1e-30j * skew(spin) @ attitude)
            r, r_rate = moved.real, moved.imag / 1e-30
            drift = skew(spin) @ r_rate - self.table_rate * skew(UP) @ (velocity + r_rate)
            blocks.append(np.hstack([np.eye(3), -skew(r)])[list(self.held)])
            drifts.append(drift[list(self.held)])
        rows = np.vstack(blocks)
        target = -np.concatenate(drifts) - rows @ free
        forces = np.linalg.lstsq(rows @ inverse_mass @ rows.T, target, rcond=1e-9)[0]
        return free + inverse_mass @ rows.T @ forces, forces

    def integrate(self, start: Motion, times: np.ndarray) -> Motion:
        """Return the motion at `times`, one row each."""

        def rates(_: float, y: np.ndarray) -> np.ndarray:
            state = Motion(y[:3], y[3:12].reshape(3, 3), y[12:15], y[15:])
            turning = skew(state.spin) @ state.attitude
            return np.concatenate([state.velocity, turning.ravel(), self.accelerations(state)[0]])

        y0 = np.concatenate([np.ravel(part) for part in start])
        y = solve(rates, y0, times).T
        return Motion(y[:, :3], y[:, 3:12].reshape(-1, 3, 3), y[:, 12:15], y[:, 15:])
