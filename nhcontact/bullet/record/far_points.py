"""The contact points that Bullet's own step has left, before we have it detect collisions again.

That gives the points of the step's end, and stock pybullet reports those of its start.
"""

from collections.abc import Sequence

from ..stock import p

MOST_UNREAD = 200  # With more, to keep them costs too much for a program that never asks.


class FarPoints:
    def __init__(self, client: int) -> None:
        self._client, self._revision = client, -1
        self._points: Sequence[tuple] = ()
        self._were_read = False

    def keep(self, revision: int) -> None:
        if self._were_read or len(self._points) <= MOST_UNREAD:
            self._points, self._revision = (
                p.getContactPoints(-1, -1, -2, -2, self._client),
                revision,
            )

    def drop(self) -> None:
        """Bullet's own are the ones to report."""
        self._revision = -1

    def read(self, revision: int) -> Sequence[tuple] | None:
        """None if the program has since changed the world in ways that may have ended some."""
        self._were_read = True
        return self._points or () if revision == self._revision else None
