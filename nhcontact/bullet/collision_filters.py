"""Keep Bullet from colliding a scene's wheels with their floors.

A filter rule makes Bullet drop the floor's contact points, also those with other bodies. So with a
record, we add a rule only when no such points exist, or when Bullet's solver has to step the wheel.
Until then the pair is `ignored`: Bullet finds its points, and we skip them.
"""

from collections.abc import Collection

from .client import Client
from .link_pairs import LinkPair
from .record.collision_rules import Pair
from .stock import p


class CollisionFilters:
    """Each pair is a wheel's link and its floor."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self.off: set[Pair] = set()
        self.ignored: set[LinkPair] = set()  # each pair in both orders
        self._waiting: set[Pair] = set()  # the ignored pairs, once each
        self._renewed: set[int] = set()
        self._seen: tuple[int, set[int]] = -1, set()  # `record.loads` and the robots, last time

    def forget(self, bodies: set[int]) -> None:
        """Note that someone else has switched these bodies' collisions back on."""
        self.off = {pair for pair in self.off if pair[0][0] not in bodies}

    def renew(self, ground: int) -> None:
        """Note that a new body has this id. Bullet may have paired it before our rules applied."""
        self._renewed.add(ground)

    def exclude_only(self, pairs: set[Pair], transient: Collection[Pair] = ()) -> None:
        """Exclude exactly these pairs. The `transient` ones are needed only briefly."""
        if not (record := self._client.record):
            self._switch_without_record(pairs)
            return
        robots, (loads, known) = {wheel[0] for wheel, _ in pairs}, self._seen
        off = {pair for pair in pairs if record.collisions.is_off(*pair)}
        lasting = pairs.difference(off, transient)
        # Robots reach new floors as they go. Restoring the broadphase order each time is slow.
        if lasting and (loads != record.loads or robots - known) and self._loses_nothing(robots):
            off |= lasting
        self._seen = record.loads, robots
        self._switch(off, pairs - off)

    def exclude_now(self, robots: Collection[int]) -> None:
        """Switch off these robots' ignored pairs, before Bullet's solver steps them."""
        if due := {pair for pair in self._waiting if pair[0][0] in robots}:
            self._switch(self.off | due, self._waiting - due)

    def _loses_nothing(self, robots: set[int]) -> bool:
        """Whether a new rule would spare other bodies' contact points and the saved states."""
        assert self._client.record
        if any(entry.is_maximal for entry in self._client.record.bodies.values()):
            return False
        points = p.getContactPoints(physicsClientId=self._client.id) or ()
        return all(point[1] in robots or point[2] in robots for point in points)

    def _switch(self, off: set[Pair], waiting: set[Pair]) -> None:
        assert self._client.record
        self._client.record.collisions.switch(off, self.off - off)
        self.off, self._waiting = off, waiting
        ends = (each for pair in waiting for each in (pair, pair[::-1]))
        self.ignored = {(a, b, link_a, link_b) for (a, link_a), (b, link_b) in ends}

    def _switch_without_record(self, wanted: set[Pair]) -> None:
        """Bullet keeps a rule after its body is gone, so its pairs are switched back on too."""
        has = self._client.marks.has
        new = self._renewed | {k for k in {floor[0] for _, floor in wanted} if not has(k)}
        renewed, self._renewed = {pair for pair in wanted if pair[1][0] in new}, set()
        for pair in sorted((wanted ^ self.off) | renewed):
            (body, link), (other, other_link) = pair
            collides = pair not in wanted
            p.setCollisionFilterPair(body, other, link, other_link, collides, self._client.id)
        self.off, self._waiting, self.ignored = wanted, set(), set()
