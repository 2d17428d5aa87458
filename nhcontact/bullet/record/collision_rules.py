"""Which links a program lets collide.

We switch a wheel's collision with its floor off by a rule for that pair. Bullet never forgets such
a rule, and puts it above all masks. So each rule that we have made is kept at what the program's
own masks and rules would give.
"""

from ..stock import LinkId, p

Pair = tuple[LinkId, LinkId]

_MOVING, _STATIC = (1, -1), (2, ~2)  # Bullet's default groups and masks


def pair_of(one: LinkId, other: LinkId) -> Pair:
    return (one, other) if one <= other else (other, one)


class CollisionRules:
    def __init__(self, client: int) -> None:
        self._client = client
        self.masks: dict[LinkId, tuple[int, int]] = {}
        self.wishes: dict[Pair, bool] = {}
        self.needs_both = False  # collisionFilterMode 0: each link's mask must admit the other
        self._ours: dict[Pair, bool] = {}  # whether we want it off

    def allows(self, one: LinkId, other: LinkId) -> bool:
        if (wish := self.wishes.get(pair_of(one, other))) is not None:
            return wish
        (group, mask), (other_group, other_mask) = self._filter(one), self._filter(other)
        admitted = group & other_mask, other_group & mask
        return all(admitted) if self.needs_both else any(admitted)

    def _filter(self, link: LinkId) -> tuple[int, int]:
        if link in self.masks:
            return self.masks[link]
        exists = link[1] == -1 and self._exists(link[0])
        return _STATIC if exists and not p.getDynamicsInfo(*link, self._client)[0] else _MOVING

    def _exists(self, body: int) -> bool:
        try:
            return bool(p.getBodyInfo(body, self._client))
        except p.error:
            return False

    def switch(self, one: LinkId, other: LinkId, off: bool) -> None:
        self._ours[pair_of(one, other)] = off
        self._enforce(pair_of(one, other))

    def renew(self, body: int | None = None) -> None:
        """After a change to what the program wants of a body, or of all."""
        for pair in self._ours:
            if body in (None, pair[0][0], pair[1][0]):
                self._enforce(pair)

    def forget(self, body: int) -> None:
        self.masks = {link: masks for link, masks in self.masks.items() if link[0] != body}
        self._ours |= {pair: False for pair in self._ours if body in (pair[0][0], pair[1][0])}

    def _enforce(self, pair: Pair) -> None:
        (body, link), (other, other_link) = pair
        collides = not self._ours[pair] and self.allows(*pair)
        p.setCollisionFilterPair(body, other, link, other_link, collides, self._client)
