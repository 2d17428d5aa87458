from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..model.arrays import Array
from ..model.touches import TouchSpec
from . import arguments
from .contact import Contact, Site


class Pfaffian(Contact):
    """The user's own ideal rows A(q, t) v + a(q, t) = 0 on one body.

    `rows(q, t)` returns A, or the tuple (A, a). For a floating base q starts with the position and
    the quaternion xyzw that pybullet reports, and v with the linear and angular velocity in world
    axes; the movable joints follow. t is `scene.time`. The function must be smooth: it is
    differentiated numerically.

    `force` and `torque` are what the rows exert on a floating base, about its position `point`.
    `slip` is A v + a, with one entry per row.
    """

    def __init__(self, body: int, rows: Callable[[Array, float], Any]) -> None:
        super().__init__(body, -1, None, None)
        if not (callable(rows) and arguments.takes_arguments(rows, 2)):
            raise InputError(f"rows must be a function rows(q, t), not {rows!r}.")
        self.rows = rows

    def _touches(self, site: Site) -> list[TouchSpec]:
        return []
