"""Callbacks that report the last step's forces, where Bullet did not solve them."""

from collections.abc import Callable

Forces = tuple[float, ...]


class SolvedForces:
    """The keys are the record's own entries, as pybullet reuses a removed body's id."""

    def __init__(self) -> None:
        self.in_joints: dict[object, Callable[[int], Forces]] = {}  # by body
        self.in_constraints: dict[object, Callable[[], Forces]] = {}  # () if it is inactive

    def clear(self) -> None:
        """Call before each of Bullet's steps. A scene that then solves a body registers again."""
        self.in_joints.clear()
        self.in_constraints.clear()
