"""The contact points that Bullet's own step has left, before we have it detect collisions again.

That gives the points of the step's end, and stock pybullet reports those of its start.
"""

from collections.abc import Sequence

from ..stock import p

MOST_UNREAD = 200  # With more, to keep them costs too much for a program that never asks.


class FarPoints:
    def __init__(self, client: int) -> None:
        self._client = client
        self._points: Sequence[tuple] = ()
        self._are_current = self._were_read = False

    def keep(self) -> None:
        if self._were_read or len(self._points) <= MOST_UNREAD:
            self._points = p.getContactPoints(-1, -1, -2, -2, self._client) or ()
            self._are_current = True

    def drop(self) -> None:
        """Bullet's own are the ones to report."""
        self._are_current = False

    def forget(self, body: int, link: int | None = None) -> None:
        """Bullet does so when links leave its broadphase, or enter it anew."""
        if self._are_current:
            self._points = [
                point
                for point in self._points
                if not any(point[k] == body and link in (None, point[k + 2]) for k in (1, 2))
            ]

    def read(self) -> Sequence[tuple] | None:
        self._were_read = True
        return self._points if self._are_current else None
