"""Which links the program lets collide, and the pairs that we have switched off.

We switch a wheel's collision with its floor off by a rule for that pair. Bullet never forgets such
a rule, and lets it override all masks. So each rule that we have made is kept at what the program's
own masks and rules would give.
"""

from collections.abc import Iterable

from ..stock import LinkId, p
from .file_masks import Masks
from .kept_points import KeptPoints
from .proxy_order import ProxyOrder

Pair = tuple[LinkId, LinkId]

_MOVING, _STATIC = (1, -1), (2, ~2)  # Bullet's default groups and masks


def pair_of(one: LinkId, other: LinkId) -> Pair:
    return (one, other) if one <= other else (other, one)


class CollisionRules:
    def __init__(self, client: int, kept_points: KeptPoints) -> None:
        self._client, self._order, self._kept_points = client, ProxyOrder(client), kept_points
        self._is_static: dict[int, bool] = {}  # of each body's base
        self._masks: dict[LinkId, tuple[int, int]] = {}
        self._requested: dict[Pair, bool] = {}
        self._needs_both = False  # collisionFilterMode 0: each link's mask must admit the other
        self._rules: dict[Pair, bool] = {}  # our rules, as Bullet has them
        self._off: set[Pair] = set()  # the pairs that a scene needs switched off
        self.has_renumbered = False  # Our rules have changed bodies' broadphase ids.
        self.has_stale_rules = False  # A new body has the id that one of our rules names.

    def allows(self, one: LinkId, other: LinkId) -> bool:
        if (requested := self._requested.get(pair_of(one, other))) is not None:
            return requested
        (group, mask), (other_group, other_mask) = self._filter(one), self._filter(other)
        admitted = group & other_mask, other_group & mask
        return all(admitted) if self._needs_both else any(admitted)

    def is_static(self, body: int) -> bool:
        return self._is_static[body]

    def _filter(self, link: LinkId) -> tuple[int, int]:
        default = _STATIC if link[1] == -1 and self._is_static.get(link[0]) else _MOVING
        return self._masks.get(link, default)

    # What the program has done

    def add_body(self, body: int, is_static: bool) -> None:
        self._is_static[body] = is_static
        self._order.note(body)
        if any(body in (one[0], other[0]) for one, other in self._rules):
            self.has_stale_rules = True
            self._order.reenter(body)  # Bullet paired it before our rules applied.

    def take_file_masks(self, given: dict[LinkId, Masks]) -> None:
        for link, masks in given.items():
            group, mask = self._filter(link)
            self._masks[link] = masks.get("group", group), masks.get("mask", mask)

    def remove_body(self, body: int) -> None:
        """Our rules for the body stay, as the next body with its id often needs the same."""
        self._is_static.pop(body, None)
        self._order.forget(body)
        self._kept_points.forget(body)
        self._masks = {link: masks for link, masks in self._masks.items() if link[0] != body}
        self._off = {pair for pair in self._off if body not in (pair[0][0], pair[1][0])}

    def set_static(self, body: int, is_static: bool) -> None:
        """A base that becomes fixed or free gets the default masks again."""
        if is_static != self._is_static[body]:
            self._is_static[body] = is_static
            self._masks.pop((body, -1), None)
            self._note_entry(body, -1)
            self.enforce()

    def set_masks(self, link: LinkId, group: int, mask: int) -> None:
        self._masks[link] = group, mask
        self._note_entry(*link)
        self.enforce()

    def set_pair(self, one: LinkId, other: LinkId, collides: bool) -> None:
        self._requested[pair := pair_of(one, other)] = collides
        for body in filter(self._is_static.__contains__, (one[0], other[0])):
            self._note_entry(body)
        if pair in self._rules:
            self._rules[pair] = collides
            self.enforce()

    def set_mode(self, needs_both: bool) -> None:
        self._needs_both = needs_both
        self.enforce()

    def _note_entry(self, body: int, link: int | None = None) -> None:
        self._order.note(body, link)
        self._kept_points.forget(body, link)

    # What a scene needs

    def is_off(self, one: LinkId, other: LinkId) -> bool:
        """Whether one of our rules, needed or stale, switches the pair off."""
        return self._rules.get(pair_of(one, other)) is False

    def switch(self, off: Iterable[Pair], on: Iterable[Pair]) -> None:
        needed = self._off.difference(pair_of(*x) for x in on).union(pair_of(*x) for x in off)
        changed, self._off = needed ^ self._off, needed
        self._enforce(changed)

    def enforce(self) -> None:
        """Update our rules, after the program's filters change or before stale rules can act."""
        self._enforce(self._rules)
        self.has_stale_rules = False

    def drop_points(self) -> None:
        """Have Bullet forget the contact points of the bodies that our rules name."""
        self._restore_order({link[0] for pair in self._rules for link in pair})

    def _enforce(self, pairs: Iterable[Pair]) -> None:
        disturbed: set[int] = set()
        for pair in sorted(pairs):
            (body, link), (other, other_link) = pair
            collides = pair not in self._off and self.allows(*pair)
            exists = body in self._is_static and other in self._is_static
            if exists and collides != self._rules.get(pair):
                p.setCollisionFilterPair(body, other, link, other_link, collides, self._client)
                self._rules[pair] = collides
                disturbed |= {body, other}
        self._restore_order(disturbed)

    def _restore_order(self, disturbed: set[int]) -> None:
        if disturbed:
            self.has_renumbered = True
            self._order.restore(disturbed, self._is_rigid_scenery, self._filter)

    def _is_rigid_scenery(self, body: int) -> bool:
        return self._is_static[body] and not p.getNumJoints(body, self._client)
