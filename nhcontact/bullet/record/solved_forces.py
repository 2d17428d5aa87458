"""Who can tell of the last step's forces, where Bullet did not solve them."""

from collections.abc import Callable

Forces = tuple[float, ...]


class SolvedForces:
    """The keys are the record's own entries, as pybullet gives a removed body's id out again."""

    def __init__(self) -> None:
        self.in_joints: dict[object, Callable[[int], Forces]] = {}  # by body
        self.in_constraints: dict[object, Callable[[], Forces]] = {}  # An idle one gives ().

    def clear(self) -> None:
        """Before each of Bullet's steps. Those who then solve a body anew sign in again."""
        self.in_joints.clear()
        self.in_constraints.clear()
