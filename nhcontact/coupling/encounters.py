"""Bullet finds the collisions. Bring the bodies into their systems, and give those the points."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from ..bullet.link_pairs import LinkPair, is_isotropic, read_pair_law
from ..bullet.logbook import DETECTING
from ..bullet.stock import LinkId
from .collisions.slots import Room, pack_point
from .company import STAY, Party
from .island import Island
from .loose_floors import loose_pairs
from .roster import Roster

MOST_POINTS = 160  # of one system
SPARE_ROOM = 2  # times its points. A slot stays taken until it has reported its impulse.
POINTS_PER_GUEST = 6  # to expect, as each new size needs a new system
RETRY = 0.05 * STAY  # s: after which a wheel may have come out of a loose link
MOST_ROUNDS = 8  # of finding points and forming systems, at one state

Route = tuple[Callable[[bytes], None], int]  # where a pair's points go, and its number there


class Meeting(NamedTuple):
    """What `find` has left."""

    pairs: list[LinkPair]
    crowded: set[Island]
    time_to_due: float


class Encounters:
    """`on_regroup` has to call `review`."""

    def __init__(self, roster: Roster, on_regroup: Callable[[float], None]) -> None:
        self._roster, self._client, self._company = roster, roster.client, roster.company
        self._on_regroup = on_regroup
        self.crowded: set[Island] = set()  # that touch what they cannot take in
        self.others_move = True
        self.must_wake = False  # Only Bullet's own step wakes the shapes of a body that slept.
        self.is_quiet = True  # Nothing touches, or has lately.
        self._pairs: list[LinkPair] = []  # of each point, as last found
        self._guests: set[int] = set()
        self.review()

    def review(self) -> None:
        """After a change in the record or of the islands."""
        movers = [(body, island) for island in self._roster.islands for body in island.movers]
        self._island_of = {body.id: island for body, island in movers}
        self._movers = list(self._island_of)
        self._slotted = [(x, x.slots) for x in self._roster.islands if x.slots]
        self.forget_routes()
        self._law_of = cache(partial(read_pair_law, self._client))
        guests = {body.id for body, _ in movers if body.is_guest}
        self.must_wake |= not guests <= self._guests
        self._guests, self.crowded = guests, set()
        self.is_quiet = not (self._pairs or self._company.bonds)

    def forget_routes(self) -> None:
        self._routes: dict[LinkPair, Route | None] = {}
        self._unsolved: dict[LinkPair, list[Island]] = {}
        self._rolled_on = loose_pairs(self._roster.scenery, self._roster.bindings)
        self._due = -math.inf

    def forget_body(self, body: int) -> bool:
        """One that is gone, new or changed. Return whether it has any contact points."""
        if not (self._routes or self._pairs):
            return False
        if stale := [pair for pair in self._routes if body in pair[:2]]:
            self._law_of.cache_clear()
            self._due = -math.inf
        for pair in stale:
            del self._routes[pair]
            self._unsolved.pop(pair, None)
        return any(body in pair[:2] for pair in self._pairs)

    def renew(self, moved: set[int]) -> None:
        """After the program has given bodies other states."""
        self._due = -math.inf
        if any(slots.has_grounds_of(moved) for _, slots in self._slotted):
            self.forget_routes()

    def remember(self, time: float) -> Meeting:
        return Meeting(self._pairs, self.crowded, self._due - time)

    def recall(self, meeting: Meeting, time: float) -> None:
        self._pairs, self.crowded, self._due = *meeting[:2], time + meeting.time_to_due
        self.is_quiet = not (self._pairs or self._company.bonds)
        self._routes |= {x: self._route(x) for x in self._pairs if x not in self._routes}

    def find(self, time: float, span: float = 0.0) -> list[Island]:
        """At the state that Bullet and the systems share. Return those with deep overlaps.

        `span` has passed since the last call.
        """
        turn_to = self._client.logbook.turn_to
        for _ in range(MOST_ROUNDS):
            before = turn_to(DETECTING)
            points = self._client.find_points(self._movers, not self.others_move)
            turn_to(before)
            if points and (ignored := self._roster.filters.ignored):
                points = [point for point in points if point[1:5] not in ignored]
            if self.is_quiet and not points:
                return []
            pairs = [point[1:5] for point in points]
            if (pairs == self._pairs and time < self._due) or self._settle(points, pairs, time):
                break
            self._on_regroup(time)
        else:
            pairs, self.crowded = [], set(self._roster.islands)
        routes = self._routes
        for point, pair in zip(points, pairs):  # noqa: B905, as a keyword makes zip slow
            if route := routes[pair]:
                route[0](pack_point(route[1], *point[5], *point[6], *point[7], point[8]))
        deep = []
        for island, slots in self._slotted:
            if island in self.crowded:
                slots.vacate()
            elif slots.fill(time, span):
                deep.append(island)
        return deep

    def _settle(self, points: Sequence[tuple], pairs: list[LinkPair], time: float) -> bool:
        """Return whether the islands have stayed as they were."""
        company, roster, counts = self._company, self._roster, Counter(pairs)
        bonds = set(company.bonds)
        if time >= self._due or not counts.keys() <= set(self._pairs):
            company.note_touches(counts, self._movers, time)
            company.drop_old_bonds(time)
        if time >= self._due:
            self._due = time + 0.5 * STAY
            for body in self._guests:
                self._client.wake(body)
        is_same = bonds == company.bonds.keys()
        parties = [x.party for x in roster.islands] if is_same else company.parties(roster.groups)
        needs = self._count_points(parties, counts)
        for party, need in zip(parties, needs, strict=True):
            if need.points <= MOST_POINTS and not party.room.holds(need.padded()):
                expected = max(need.points, POINTS_PER_GUEST * (len(party.movers) - 1))
                room = Room(min(SPARE_ROOM * expected, MOST_POINTS), need.resists).padded()
                company.make_room(party.movers, room)
                is_same = False
        if not is_same and roster.follow_company(time):
            return False
        if self._find_grounds(points, time):
            roster.regroup(time)
            return False

        for pair in counts:
            if pair not in self._routes:
                self._routes[pair] = self._route(pair)
        self.crowded = {x for pair in counts for x in self._unsolved.get(pair, ())}
        for island, need in zip(roster.islands, needs, strict=True):
            if not island.party.room.holds(need):
                self.crowded.add(island)
        self._pairs, self.is_quiet = pairs, not (pairs or company.bonds)
        return True

    def why_crowded(self, island: Island) -> str:
        for pair in (pair for pair, islands in self._unsolved.items() if island in islands):
            if min(pair[:2]) >= 0 and not is_isotropic(self._client, pair):
                return "something that it touches has an anisotropicFriction"
        for body in sorted({body for x in self._company.bonds for body in x[: 2 - x.is_ground]}):
            if not self._company.can_step(body):
                return f"it touches body {body}, which only pybullet can step"
        return "it touches more bodies than one system can take"

    def _is_rolled_on(self, pair: LinkPair) -> bool:
        """Such a pair stays switched on in Bullet, as a new rule would lose its saved points."""
        ends = pair[::2], pair[1::2]
        return ends in self._rolled_on or ends[::-1] in self._rolled_on

    def _moving_ends(self, pair: LinkPair) -> list[LinkId]:
        return [link for link in (pair[::2], pair[1::2]) if self._company.moves(link)]

    def _count_points(self, parties: list[Party], counts: Counter[LinkPair]) -> list[Room]:
        places = {body: k for k, party in enumerate(parties) for body in party.movers}
        needs = [Room()] * len(parties)
        for pair, count in counts.items():
            ends = [] if self._is_rolled_on(pair) else self._moving_ends(pair)
            if ends and (k := places.get(ends[0][0])) is not None:
                law = self._law_of(pair) if min(pair[:2]) >= 0 else None
                resists = needs[k].resists or bool(law and (law.rolling or law.spinning))
                needs[k] = Room(needs[k].points + count, resists)
        return needs

    def _route(self, pair: LinkPair) -> Route | None:
        ends = self._moving_ends(pair)
        islands = [self._island_of.get(body) for body, _ in ends]
        if not any(islands) or self._is_rolled_on(pair):
            return None
        island, is_known = islands[0], min(pair[:2]) >= 0
        if island and island is islands[-1] and is_known and is_isotropic(self._client, pair):
            frames = [island.space.tree.inertial[link].frame for link in ends]
            if frames[:1] == frames[1:]:
                return None
            if island.slots:
                return island.slots.found.append, island.slots.number_of(pair)
        self._unsolved[pair] = [island for island in islands if island]
        return None

    def _find_grounds(self, points: Sequence[tuple], time: float) -> bool:
        """A loose link that a wheel has met becomes its robot's ground, to be rolled on exactly."""
        found = False
        for pair, depth in {x[1:5]: -x[8] for x in sorted(points, key=lambda x: -x[8])}.items():
            island = self._island_of.get(pair[0])
            is_within = island is self._island_of.get(pair[1]) and not self._is_rolled_on(pair)
            if island and island.surroundings and is_within and not island.is_mirrored:
                for wheel, link in ((pair[::2], pair[1::2]), (pair[1::2], pair[::2])):
                    if wheel[0] != link[0] and wheel in island.wheels and link not in island.wheels:
                        found |= island.surroundings.admit(wheel, link, depth, time)
                        self._due = min(self._due, time + RETRY)
        return found
