"""A rigid body with no torque on it.

Euler's equations are A w1' = (B - C) w2 w3 and their cyclic shifts. About a spin w on the first
axis, small w2 and w3 obey w2'' = (A - C)(B - A) w^2 / (B C) w2, which grows only if A is the middle
moment. In the large, the energy E and the momentum L leave one equation, solved by Jacobi's
functions. The axle of a symmetric body circles the momentum at L / A; a thin disc has C = 2 A.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ellipj, ellipk

from ..newton_euler import Motion, RigidBody

EDGES = np.array([0.3, 0.2, 0.05])
MOMENTS = (EDGES @ EDGES - EDGES**2) / 12  # of a brick of unit mass, in rising order


def squared_exponent(axis: int, spin: float) -> float:
    a, b, c = np.roll(MOMENTS, -axis)
    return (a - c) * (b - a) * spin**2 / (b * c)


def tumble(spin: float, nudge: float, t: np.ndarray) -> np.ndarray:
    """The brick's body rates, starting from (0, spin, nudge), both positive."""
    a, b, c = MOMENTS
    below = b * (c - b) * spin**2  # 2 E C - L^2
    above = b * (b - a) * spin**2 + c * (c - a) * nudge**2  # L^2 - 2 E A
    parameter = (b - a) * below / ((c - b) * above)
    rate = np.sqrt((c - b) * above / (a * b * c))
    sn, cn, dn, _ = ellipj(ellipk(parameter) + rate * t, parameter)
    peaks = np.sqrt([below / (a * (c - a)), spin**2, above / (c * (c - a))])
    return np.column_stack([cn, sn, dn]) * peaks


def wobble_rate(spin: float, nudge: float) -> float:
    """The rate at which a thin disc's axle circles: twice the spin, for a small nudge across it."""
    return float(np.hypot(2 * spin, nudge))


def integrate(moments: ArrayLike, rates: ArrayLike, t: np.ndarray) -> Motion:
    """Integrate in world axes, where Euler's equations in the form above do not appear."""
    body = RigidBody(np.diag(moments), gravity=np.zeros(3))
    return body.integrate(Motion(np.zeros(3), np.eye(3), np.zeros(3), np.asarray(rates)), t)
