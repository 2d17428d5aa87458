"""The contact points of Bullet's own step, kept before we have it detect collisions again.

A new detection gives the points at the step's end, but stock pybullet reports those at its start.
"""

from collections.abc import Sequence

from ..stock import p

MOST_UNREAD = 200  # Keeping more points costs too much for a program that never asks for them.


class KeptPoints:
    def __init__(self, client: int) -> None:
        self._client = client
        self._points: Sequence[tuple] = ()
        self._are_current = self._were_read = False

    def keep(self) -> None:
        if self._were_read or len(self._points) <= MOST_UNREAD:
            self._points = p.getContactPoints(-1, -1, -2, -2, self._client) or ()
            self._are_current = True

    def drop(self) -> None:
        """Report Bullet's current points from now on."""
        self._are_current = False

    def forget(self, body: int, link: int | None = None) -> None:
        """Drop a link's points, as Bullet does when it leaves or re-enters the broadphase."""
        if self._are_current:
            self._points = [
                point
                for point in self._points
                if not any(point[k] == body and link in (None, point[k + 2]) for k in (1, 2))
            ]

    def read(self) -> Sequence[tuple] | None:
        self._were_read = True
        return self._points if self._are_current else None
