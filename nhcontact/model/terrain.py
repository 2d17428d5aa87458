"""Grounds that are more than a plane or a sphere."""

from dataclasses import dataclass
from typing import NamedTuple

from .arrays import Array, Triple
from .forms import Form

ISOTROPIC: Triple = (1.0, 1.0, 1.0)
LARGEST_FRICTION = 10.0  # Bullet clamps each product of two coefficients here.
PLAIN_DAMPING = 0.1  # N s/m: of a link whose `contactStiffness` is not set


class Surface(NamedTuple):
    """pybullet's coefficients of one link."""

    lateral: float = 1.0
    rolling: float = 0.0
    spinning: float = 0.0
    anisotropy: Triple = ISOTROPIC  # scales friction along the axes of the link's inertial frame
    restitution: float = 0.0
    stiffness: float = 0.0  # its `contactStiffness`, or 0 if it is rigid
    damping: float = PLAIN_DAMPING


PLAIN = Surface()


@dataclass(frozen=True, eq=False)
class Heights:
    x: Array
    y: Array
    z: Array


@dataclass(frozen=True, eq=False)
class Patch:
    """The forms of one link, as a ground."""

    link: tuple[int, int]
    forms: tuple[Form, ...]
    surface: Surface
    # The position and rotation of its inertial frame; None if its body is among the system's.
    pose: tuple[Array, Array] | None
    admits: frozenset[tuple[int, int]]  # the links whose touches collide with this patch
