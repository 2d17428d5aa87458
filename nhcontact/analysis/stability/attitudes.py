"""Two ways to give an orientation three coordinates and three velocities.

Leading axes are batches. Everything but `measure` takes complex numbers too, so that a complex step
differentiates it exactly.
"""

import numpy as np

from ...model.arrays import Array

IDENTITY = np.eye(3)
Z = IDENTITY[2]
_CROSS = np.cross(IDENTITY, IDENTITY[:, None]).reshape(3, 9)


def about(axis: int, angle: Array) -> Array:
    """The rotation about x, y or z."""
    i, j = (axis + 1) % 3, (axis + 2) % 3
    rotation = np.zeros((*angle.shape, 3, 3), angle.dtype)
    rotation[..., axis, axis] = 1.0
    rotation[..., i, i] = rotation[..., j, j] = np.cos(angle)
    rotation[..., j, i] = sine = np.sin(angle)
    rotation[..., i, j] = -sine
    return rotation


def times(matrix: Array, vector: Array) -> Array:
    return (matrix @ vector[..., None])[..., 0]


def skew(vector: Array) -> Array:
    """The matrix of `vector x`."""
    return (vector @ _CROSS).reshape(*vector.shape, 3)


def quaternion_of(rotation: Array) -> Array:
    """Return xyzw. Each row of `outer` is a multiple of it; the longest is most accurate."""
    trace = rotation.trace(0, -2, -1)[..., None, None]
    transposed = rotation.swapaxes(-1, -2)
    outer = np.empty((*rotation.shape[:-2], 4, 4))
    outer[..., :3, :3] = rotation + transposed + (1.0 - trace) * IDENTITY
    outer[..., 3, :3] = outer[..., :3, 3] = (rotation - transposed)[..., [2, 0, 1], [1, 2, 0]]
    outer[..., 3:, 3:] = 1.0 + trace
    longest = outer.diagonal(0, -2, -1).argmax(-1)
    row = times(outer, np.eye(4)[longest])
    return row / np.sqrt((row * row).sum(-1, keepdims=True))


def axes_around(index: int, axis: Array, guides: Array) -> Array:
    """Right-handed axes as columns. `axis` is column `index`, 1 or 2; x follows one of `guides`."""
    guide = guides[:, 0 if abs(guides[:, 0] @ axis) < 0.9 else 1]
    x = guide - (guide @ axis) * axis
    x /= np.linalg.norm(x)
    third = skew(axis) @ x
    return np.column_stack([x, third, axis] if index == 2 else [x, axis, -third])


class Angles:
    """Yaw about z, then lean about the new x, then pitch about the new y; and their rates.

    `body` holds the forward, left and upward axes in the link's inertial frame.
    """

    def __init__(self, body: Array, wheel: bool) -> None:
        self.body, self.wheel = body, wheel
        self.coordinates = ("yaw", "lean", "spin" if wheel else "pitch")
        self.velocities = tuple(f"{name}_rate" for name in self.coordinates)

    def rotation(self, y: Array) -> Array:
        return about(2, y[..., 0]) @ about(0, y[..., 1]) @ about(1, y[..., 2]) @ self.body.T

    def spins(self, y: Array) -> Array:
        """The angular velocity per unit of each rate, as columns."""
        leaned = about(2, y[..., 0]) @ about(0, y[..., 1])
        columns = leaned[..., [2, 0, 1]]
        columns[..., 0] = Z
        return columns

    def rates(self, y: Array, u: Array, turning: Array) -> Array:
        return u

    def measure(self, rotation: Array) -> Array:
        r = rotation @ self.body
        lean = np.arctan2(r[2, 1], np.hypot(r[0, 1], r[1, 1]))
        return np.array([np.arctan2(-r[0, 1], r[1, 1]), lean, np.arctan2(-r[2, 0], r[2, 2])])


class CayleyAttitude:
    """For a ball: the Cayley vector of its turn from `start`, and its angular velocity."""

    coordinates = ("turn_x", "turn_y", "turn_z")
    velocities = ("spin_x", "spin_y", "spin_z")

    def __init__(self) -> None:
        self.start = IDENTITY

    def rotation(self, y: Array) -> Array:
        cross, scale = skew(y), 1.0 + 0.25 * (y * y).sum(-1)[..., None, None]
        return (IDENTITY + (cross + 0.5 * cross @ cross) / scale) @ self.start

    def spins(self, y: Array) -> Array:
        return IDENTITY

    def rates(self, y: Array, u: Array, turning: Array) -> Array:
        spin = u - turning[..., None] * Z
        return spin - 0.5 * times(skew(y), spin) + 0.25 * y * (y * spin).sum(-1, keepdims=True)

    def measure(self, rotation: Array) -> Array:
        turn = quaternion_of(rotation @ self.start.T)
        return 2.0 * turn[:3] / (turn[3] or 1e-16)


Attitude = Angles | CayleyAttitude
