"""The rattleback of Kane and Levinson (1982), rolling without slip. Vectors are in body axes.

The upward normal n turns as n' = n x w. The ellipsoid with semi-axes s touches the ground at
r = c - s^2 n / |s n| from the mass centre, where c is the ellipsoid's centre. The mass centre
moves at r x w. Moments about the contact point then leave, for unit mass,

    (J + r.r - r r^T) w' = -w x J w + r x (g n + r' x w + w x (r x w)).

There is no closed form, so the reference is this equation, integrated closely.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from ..newton_euler import Motion, RigidBody, skew
from ..ode import G, solve

SEMI_AXES = np.array([0.2, 0.03, 0.02])
CENTRE = np.array([0, 0, 0.01])
INERTIA = np.array([[2, -0.2, 0], [-0.2, 16, 0], [0, 0, 17]]) * 1e-4
ATTITUDE = Rotation.from_euler("XY", [0.5, 0.5], degrees=True)
RATES = np.array([0.0, 0.0, -5.0])


def motion(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the body rates and the upward normal, each with one row for each time."""
    squares, identity = SEMI_AXES**2, np.eye(3)

    def rates(_: float, y: np.ndarray) -> np.ndarray:
        w, n = y[:3], y[3:]
        turn = skew(w)
        n_rate, reach = -turn @ n, squares * n
        height = np.sqrt(reach @ n)
        r = CENTRE - reach / height
        r_rate = (reach * (reach @ n_rate) / height**2 - squares * n_rate) / height
        moment = skew(r) @ (G * n - turn @ (r_rate + turn @ r)) - turn @ INERTIA @ w
        about_contact = INERTIA + (r @ r) * identity - np.outer(r, r)
        return np.concatenate([np.linalg.solve(about_contact, moment), n_rate])

    y = solve(rates, [*RATES, *ATTITUDE.as_matrix()[2]], t, "LSODA")
    return y[:3].T, y[3:].T


def start() -> Motion:
    """The first state in world axes, with the contact point at the origin."""
    attitude, spin = ATTITUDE.as_matrix(), ATTITUDE.apply(RATES)
    return Motion(-_arm(attitude), attitude, np.cross(_arm(attitude), spin), spin)


def integrate(t: np.ndarray) -> np.ndarray:
    """The body rates from the Newton-Euler equations with multipliers, in world axes."""
    world = RigidBody(INERTIA, [_arm]).integrate(start(), t)
    return np.einsum("nij,ni->nj", world.attitude, world.spin)


def _arm(attitude: np.ndarray) -> np.ndarray:
    stretched = SEMI_AXES * attitude[2]
    return attitude @ (CENTRE - SEMI_AXES * stretched / np.sqrt(stretched @ stretched))
