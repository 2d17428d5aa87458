"""The benchmark bicycle on linear tyres that relax, about straight running.

As in the benchmark, y is to the right and z down. The speeds are those of the rear contact point
sideways, and of yaw, lean and steer. Gravity's stiffness is the benchmark's own, as the heights
depend on lean and steer alone.
"""

from typing import NamedTuple

import numpy as np

from ..vehicles.bicycle import P, matrices

# Rear wheel, frame, fork, front wheel
_MASS = np.array([P.mR, P.mB, P.mH, P.mF])
_X, _Z = np.array([0, P.xB, P.xH, P.w]), np.array([-P.rR, P.zB, P.zH, -P.rF])
_WHEELS = [0, 3]

LOADS = P.g * np.array([_MASS @ (P.w - _X), _MASS @ _X]) / P.w  # rear and front


class Tyres(NamedTuple):
    """Stiffnesses are for a unit of load."""

    stiffness: float = 14.0  # along and across
    camber: float = 1.0
    relaxation: float = 0.1


def lateral_matrix(tyres: Tyres, speed: float) -> np.ndarray:
    """For (lean, steer, the four speeds, the rear and the front tyre's force)."""
    sin, cos = np.sin(P.lam), np.cos(P.lam)
    steered, none, each = np.array([0, 0, 1, 1]), np.zeros(4), np.ones(4)
    sway = np.array([each, _X, -_Z, steered * ((_X - P.w - P.c) * cos - _Z * sin)])
    roll = np.array([none, none, each, steered * sin])
    yaw = np.array([none, each, none, steered * cos])
    product = roll * [0, P.IBxz, P.IHxz, 0] @ yaw.T
    mass = sway * _MASS @ sway.T + product + product.T
    mass += roll * [P.IRxx, P.IBxx, P.IHxx, P.IFxx] @ roll.T
    mass += yaw * [P.IRxx, P.IBzz, P.IHzz, P.IFxx] @ yaw.T
    gyroscopic = roll * [P.IRyy / P.rR, 0, 0, P.IFyy / P.rF] @ yaw.T
    contacts = np.array([[1, 0, 0, 0], [1, P.w, 0, -P.c * cos]])

    forces = np.zeros((4, 8))
    forces[2:, :2] = -P.g * matrices()["K0"]
    forces[:, 2:6] = speed * (gyroscopic.T - gyroscopic)
    forces[:, 3] -= speed * mass[:, 0]
    forces[:, 6:] = contacts.T

    slip_angles = np.hstack([-yaw[2:, _WHEELS].T, contacts / speed])
    cambers = np.hstack([roll[2:, _WHEELS].T, np.zeros((2, 4))])
    steady = LOADS[:, None] * (tyres.camber * cambers - tyres.stiffness * slip_angles)
    relaxing = speed / tyres.relaxation * np.hstack([steady, -np.eye(2)])
    return np.vstack([np.eye(2, 8, 4), np.linalg.solve(mass, forces), relaxing])


def surge_matrix(tyres: Tyres, speed: float) -> np.ndarray:
    """For the two tyres' slip velocities along their headings, and their forces."""
    mobility = 1.0 / _MASS.sum() + np.diag([P.rR**2 / P.IRyy, P.rF**2 / P.IFyy])
    relaxing = -np.hstack([np.diag(tyres.stiffness * LOADS), speed * np.eye(2)]) / tyres.relaxation
    return np.vstack([np.hstack([np.zeros((2, 2)), mobility]), relaxing])


def eigenvalues(tyres: Tyres, speed: float) -> np.ndarray:
    """All twelve, without the zero of the forward speed."""
    blocks = lateral_matrix(tyres, speed), surge_matrix(tyres, speed)
    return np.concatenate([np.linalg.eigvals(block) for block in blocks])
