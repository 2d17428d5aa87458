"""The true surfaces of collision shapes, without Bullet's margin."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Array

# Form.kind
HALF_SPACE, BALL, CAPSULE, DRUM, TRIANGLES = range(5)
# Form.sides. A SOLID is convex and closed. Its triangles and a FIELD's run anticlockwise, seen from
# outside or above. A SHEET has two faces, and its triangles may run either way.
SOLID, FIELD, SHEET = range(3)

MOST_TRIANGLES = 10_000_000  # in one form


@dataclass(frozen=True, eq=False)
class Form:
    """One shape, at a pose in its link's inertial frame.

    A HALF_SPACE lies below its own plane z = 0. A CAPSULE and a DRUM, which is a cylinder, lie
    along z, to `half_length` either way; a capsule's caps come on top of that.
    """

    kind: int
    position: Array = field(default_factory=lambda: np.zeros(3))
    rotation: Array = field(default_factory=lambda: np.eye(3))
    radius: float = 0.0
    half_length: float = 0.0
    vertices: Array = field(default_factory=lambda: np.zeros((0, 3)))
    triangles: np.ndarray = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    sides: int = SOLID
