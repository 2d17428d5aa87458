from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..model.arrays import Array
from ..model.touches import TouchSpec
from . import arguments
from .contact import Contact, Site


class Pfaffian(Contact):
    """A velocity constraint of your own on one body: A(q, t) v + a(q, t) = 0.

    It is always ideal, and acts in the scene's step and in the analysis. Its `force` and `torque`
    are what it exerts on a floating base, about that base's position `point`. Its `slip` is A v +
    a, with an entry for each row. A system that has one can be pickled if its function can.

    Args:
        body: pybullet's id.
        rows: A function `rows(q, t)` that returns A, with a column for each entry of the body's v,
            or the tuple `(A, a)`. q and v are the body's own, as in an `nh.System`, and t is
            `scene.time`. It is differentiated numerically, so it must be smooth, and defined from a
            millisecond before the start to a millisecond beyond the end.

    Examples:
        >>> particle = load("ball", (0, 2, 5))
        >>> p.resetBaseVelocity(particle, (1, 1, 2))
        >>> row = scene.add(nh.Pfaffian(particle, lambda q, t: [-q[1], 0, 1, 0, 0, 0]))  # z' = y x'
        >>> scene.step(24)
        >>> print(abs(row.slip) < 1e-9)
        [ True]
    """

    def __init__(self, body: int, rows: Callable[[Array, float], Any]) -> None:
        super().__init__(body, -1, None, None)
        if not (callable(rows) and arguments.takes_arguments(rows, 2)):
            raise InputError(f"rows must be a function rows(q, t), not {rows!r}.")
        self.rows = rows

    def _touches(self, site: Site) -> list[TouchSpec]:
        return []
