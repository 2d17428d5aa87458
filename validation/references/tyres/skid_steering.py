"""Four equally loaded wheels turn a robot on the spot, as one side runs forward and one back."""

import numpy as np

from ..ode import G

WHEELBASE, TRACK, RADIUS = 0.5, 0.56, 0.16
MASS, INERTIA = 48.0, 3.0  # of the whole
RIM_SPEED = 0.5
FRICTION, LONGITUDINAL, CORNERING = 0.8, 600.0, 240.0


def effective_track(ratio: float = 1.0) -> float:
    """`ratio` is the cornering stiffness over the longitudinal one. Round friction has 1."""
    return TRACK * (1.0 + ratio * (WHEELBASE / TRACK) ** 2)


def yaw_rate(ratio: float = 1.0) -> float:
    return 2.0 * RIM_SPEED / effective_track(ratio)


def coulomb_eigenvalue() -> float:
    """Of the yaw rate. Each slip points at the centre, and a change of that rate only turns it."""
    slip = yaw_rate() * WHEELBASE / TRACK
    return float(-FRICTION * MASS * G * np.hypot(WHEELBASE, TRACK) / (2.0 * INERTIA * slip))


def linear_eigenvalues() -> np.ndarray:
    """Of the forward speed, the side speed and the yaw rate, by a complex step."""
    x, y = np.array([[1, 1, -1, -1], [1, -1, 1, -1]]) * [[WHEELBASE / 2], [TRACK / 2]]

    def rates(u: complex, v: complex, r: complex) -> np.ndarray:
        along, across = u - r * y, v + r * x
        speed = np.sqrt(along**2 + across**2)
        fx = -LONGITUDINAL * (along + RIM_SPEED * np.sign(y)) / speed
        fy = -CORNERING * across / speed
        moment = (x * fy - y * fx).sum()
        return np.array([fx.sum() / MASS + r * v, fy.sum() / MASS - r * u, moment / INERTIA])

    steps = np.array([0, 0, yaw_rate(CORNERING / LONGITUDINAL)]) + 1e-30j * np.eye(3)
    return np.linalg.eigvals(np.array([rates(*step).imag / 1e-30 for step in steps]))
