"""The mass properties of a machine and its rider, joined rigidly.

The mass centre is the mean of the parts' centres, weighted by mass. A part whose centre lies at d
from it adds its own tensor and m (d.d - d d^T). Jxz is the tensor's entry, minus the integral of
x z dm. The y axis is principal, and the other two are turned about it by the angle t with
tan 2t = 2 Jxz / (Jzz - Jxx).
"""

import itertools
from typing import NamedTuple

import numpy as np

from ..newton_euler import Motion, RigidBody


class Part(NamedTuple):
    mass: float
    centre: np.ndarray
    inertia: np.ndarray


MACHINE = Part(200, np.array([0.75, 0, 0.55]), np.array([[10, 0, -2], [0, 45, 0], [-2, 0, 35]]))
RIDER = Part(80, np.array([0.6, 0, 0.9]), np.diag([6.5, 6.5, 4]))
PARTS = (MACHINE, RIDER)


def composite() -> Part:
    mass = sum(part.mass for part in PARTS)
    centre = np.sum([part.mass * part.centre for part in PARTS], axis=0) / mass
    inertia = np.zeros((3, 3))
    for part in PARTS:
        d = part.centre - centre
        inertia += part.inertia + part.mass * (d @ d * np.eye(3) - np.outer(d, d))
    return Part(mass, centre, inertia)


def principal() -> tuple[np.ndarray, float]:
    """The principal moments in rising order, and the angle by which the least axis dips below x."""
    (xx, _, xz), (_, yy, _), (_, _, zz) = composite().inertia
    middle, spread = (xx + zz) / 2, np.hypot((zz - xx) / 2, xz)
    return np.array([middle - spread, middle + spread, yy]), np.arctan2(2 * xz, zz - xx) / 2


def integrate() -> Part:
    """Sum the defining integrals over eight particles for each part, which share its moments."""
    signs = np.array(list(itertools.product((-1, 1), repeat=3)))
    clouds = []
    for part in PARTS:
        second_moments = np.trace(part.inertia) / 2 * np.eye(3) - part.inertia
        squares, axes = np.linalg.eigh(second_moments / part.mass)
        clouds.append(part.centre + signs * np.sqrt(np.abs(squares)) @ axes.T)
    masses = np.repeat([part.mass / 8 for part in PARTS], 8)
    centre = np.average(np.vstack(clouds), axis=0, weights=masses)
    arms = np.vstack(clouds) - centre
    momenta = [masses @ np.cross(arms, np.cross(axis, arms)) for axis in np.eye(3)]
    return Part(masses.sum(), centre, np.array(momenta))


def spin(start: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The angular velocity of the whole, in world axes, when nothing acts on it."""
    body = RigidBody(composite().inertia, gravity=np.zeros(3))
    return body.integrate(Motion(np.zeros(3), np.eye(3), np.zeros(3), start), t).spin
