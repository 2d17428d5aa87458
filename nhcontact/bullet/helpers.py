"""Helper bodies: invisible bodies that mirrors of fewer than three rows are attached to."""

from collections.abc import Callable
from functools import partial

from .atomic import call_into, remove_last
from .stock import p

MASS, INERTIA = 1e12, 1e-12
NO_CLAMP = 1e12


class Helpers:
    """A pool of helper bodies, lent out for each of Bullet's steps. It grows on demand."""

    def __init__(self, client: int, on_making: Callable[[int], None] = lambda body: None) -> None:
        self._client, self._on_making = client, on_making
        self.ids: list[int] = []
        self.lent = 0

    def lend(self) -> int:
        self.lent += 1
        if self.lent > len(self.ids):
            self.resize(self.lent)
        return self.ids[self.lent - 1]

    def resize(self, count: int) -> None:
        """Removing the newest first leaves Bullet's list of free ids as it was."""
        while len(self.ids) > count:
            remove_last(self.ids, p.removeBody, self._client)
        while len(self.ids) < count:
            self._make()

    def _make(self) -> None:
        helper = call_into(self.ids, partial(p.createMultiBody, MASS, physicsClientId=self._client))
        p.changeDynamics(
            helper,
            -1,
            localInertiaDiagonal=(INERTIA,) * 3,
            linearDamping=0.0,
            angularDamping=0.0,
            maxJointVelocity=NO_CLAMP,
            physicsClientId=self._client,
        )
        p.setCollisionFilterGroupMask(helper, -1, 0, 0, self._client)
        self._on_making(helper)
