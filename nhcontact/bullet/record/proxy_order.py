"""The order in which links entered Bullet's broadphase.

It decides which link of a contact is A, and in what order Bullet solves contacts. A rule for a pair
makes both bodies re-enter. So after each of our rules, we restore the program's order.
"""

from collections.abc import Callable

from ..stock import LinkId, p

_NO_BODY = -2


class ProxyOrder:
    def __init__(self, client: int) -> None:
        self._client = client
        # Oldest first: a body, with None for all its links or with the link that was given masks
        self._entries: dict[tuple[int, int | None], None] = {}

    def note(self, body: int, link: int | None = None) -> None:
        """Note that one of the program's calls has made these links the newest."""
        self._entries.pop((body, link), None)
        self._entries[body, link] = None

    def forget(self, body: int) -> None:
        self._entries = {entry: None for entry in self._entries if entry[0] != body}

    def reenter(self, body: int) -> None:
        """Re-enter a body into the broadphase, which drops its pairs and their contact points."""
        p.setCollisionFilterPair(body, _NO_BODY, -1, -1, True, self._client)

    def restore(
        self,
        disturbed: set[int],
        is_rigid_scenery: Callable[[int], bool],
        masks_of: Callable[[LinkId], tuple[int, int]],
    ) -> None:
        """Restore the program's order. It matters for two bodies only if one of them can move."""
        has_begun = has_mover = False
        for body, link in self._entries:
            moves = (has_begun or body in disturbed) and not is_rigid_scenery(body)
            if body in disturbed or moves or has_mover:
                has_begun, has_mover = True, has_mover or moves
                if link is None:
                    self.reenter(body)
                else:
                    p.setCollisionFilterGroupMask(body, link, *masks_of((body, link)), self._client)
