"""A solid cone rolling on a level plane, with its apex at the origin.

Its half-angle a has sin a = R / L. The whole contact line is at rest, so the angular velocity lies
along it. The centre of the base is L cos a sin a above that line and L cos^2 a from the vertical
through the apex. So when the line turns at W, the angular velocity is W cot a, which is
W sqrt(L^2 - R^2) / R. The height of the mass centre is fixed, so the energy keeps W constant.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from ..newton_euler import UP, Motion, RigidBody
from ..ode import G

RADIUS, SLANT, TURN_RATE = 0.1, 0.3, 2.0
HEIGHT = np.sqrt(SLANT**2 - RADIUS**2)
SPIN = TURN_RATE * HEIGHT / RADIUS

# The body's z axis runs from the apex to the base. The contact line starts along x.
ATTITUDE = Rotation.from_euler("y", np.arccos(RADIUS / SLANT))
CENTRE = 3 / 4 * HEIGHT * UP
INERTIA = 3 / 80 * np.array([4 * RADIUS**2 + HEIGHT**2] * 2 + [8 * RADIUS**2])  # per unit mass


def _turned(t: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return Rotation.from_rotvec(np.outer(TURN_RATE * t, UP)).apply(vector)


def angular_velocity(t: np.ndarray) -> np.ndarray:
    return _turned(t, np.array([-SPIN, 0, 0]))


def mass_centre(t: np.ndarray) -> np.ndarray:
    return _turned(t, ATTITUDE.apply(CENTRE))


def ground_force(t: np.ndarray) -> np.ndarray:
    """The sum of the contact forces per unit mass: the weight and the centripetal force."""
    return G * UP - TURN_RATE**2 * mass_centre(t) * (1, 1, 0)


def start() -> Motion:
    centre, spin = ATTITUDE.apply(CENTRE), np.array([-SPIN, 0, 0])
    return Motion(centre, ATTITUDE.as_matrix(), np.cross(spin, centre), spin)


def integrate(t: np.ndarray) -> Motion:
    """Roll a free body on its apex and on the lowest point of its rim."""

    def rim(attitude: np.ndarray) -> np.ndarray:
        axis = attitude[:, 2]
        down = axis[2] * axis - UP
        return HEIGHT / 4 * axis + RADIUS * down / np.sqrt(down @ down)

    body = RigidBody(np.diag(INERTIA), [lambda attitude: -attitude @ CENTRE, rim])
    return body.integrate(start(), t)
