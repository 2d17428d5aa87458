"""Sums over frames that have been evaluated: composite mass properties and momenta."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.arrays import Array


class MassProperties(NamedTuple):
    """The mass and inertia of one or more bodies, in world axes: a named tuple.

    Attributes:
        mass: In kg.
        center: The centre of mass, in m, of shape (3,).
        inertia: The tensor about that centre, in kg m^2, of shape (3, 3).
        principal_moments: In kg m^2, in rising order.
        principal_axes: The columns of a rotation matrix, in the same order.

    Examples:
        >>> print(scene.system().mass_properties().center[0].round(3))  # ahead of the axle
        0.097
    """

    mass: float
    center: Array
    inertia: Array
    principal_moments: Array  # ascending
    principal_axes: Array  # the columns of a rotation


class Momentum(NamedTuple):
    """The momentum of one or more bodies, in world axes: a named tuple.

    Attributes:
        linear: In kg m/s, of shape (3,).
        angular: In kg m^2/s, of shape (3,).

    Examples:
        >>> linear, angular = scene.system().momentum(about=(0, 0, 0))
    """

    linear: Array
    angular: Array


def _parts(frames: np.ndarray) -> tuple[Array, Array, Array]:
    """Each frame's mass, centre of mass and central inertia, in the world."""
    if not frames["mass"].sum() > 0.0:
        raise InputError("These links have no mass, and so no centre of mass. Give them a mass.")
    transposed = frames["rotation"]
    centers = frames["origin"] + np.einsum("ki,kij->kj", frames["center"], transposed)
    return frames["mass"], centers, transposed.transpose(0, 2, 1) @ frames["inertia"] @ transposed


def mass_properties(frames: np.ndarray) -> MassProperties:
    masses, centers, inertias = _parts(frames)
    center = masses @ centers / masses.sum()
    spread = (masses * (centers - center).T) @ (centers - center)
    inertia = inertias.sum(0) + np.trace(spread) * np.eye(3) - spread
    moments, axes = np.linalg.eigh(inertia)
    axes *= np.sign(axes[np.abs(axes).argmax(0), range(3)])
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    return MassProperties(float(masses.sum()), center, inertia, moments, axes)


def momentum(frames: np.ndarray, about: Array | None) -> Momentum:
    masses, centers, inertias = _parts(frames)
    if about is None:
        about = masses @ centers / masses.sum()
    velocities = frames["velocity"] + np.cross(frames["spin"], centers - frames["origin"])
    linear = masses[:, None] * velocities
    angular = np.einsum("kij,kj->ki", inertias, frames["spin"]) + np.cross(centers - about, linear)
    return Momentum(linear.sum(0), angular.sum(0))
