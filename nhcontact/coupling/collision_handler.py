"""Takes the collisions that Bullet finds, regroups the systems, and gives them the points."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from ..bullet.diagnostics import DETECTING
from ..bullet.link_pairs import LinkPair, is_isotropic, read_pair_law
from ..bullet.stock import LinkId
from .collisions.slots import Capacity, pack_point
from .contact_graph import HOLD_TIME, Cluster
from .island import Island
from .loose_floors import loose_pairs
from .registry import Registry

MOST_POINTS = 160  # of one system
SPARE_CAPACITY = 2  # times the points needed. A slot stays taken until its impulse is reported.
POINTS_PER_GUEST = 6  # reserved in advance, as each new capacity needs a new system
RETRY = 0.05 * HOLD_TIME  # s: the wait before a wheel that is deep in a loose link is checked again
MOST_ROUNDS = 8  # of finding points and forming systems, at one state

Route = tuple[Callable[[bytes], None], int]  # where a pair's points go, and its number there


class LastDetection(NamedTuple):
    """The result of `find`, for saving with a state."""

    pairs: list[LinkPair]
    unsolvable: set[Island]
    time_to_due: float


class CollisionHandler:
    """`on_regroup` has to call `review`."""

    def __init__(self, registry: Registry, on_regroup: Callable[[float], None]) -> None:
        self._registry, self._client, self._graph = registry, registry.client, registry.graph
        self._on_regroup = on_regroup
        self.unsolvable: set[Island] = set()  # islands with collisions that they cannot solve
        self.others_move = True
        self.must_wake = False  # Only Bullet's own step wakes the shapes of a body that slept.
        self.is_quiet = True  # Nothing touches now, and the graph has no edges.
        self._pairs: list[LinkPair] = []  # of each point, as last found
        self._guests: set[int] = set()
        self.review()

    def review(self) -> None:
        """Update after a change in the record or in the islands."""
        movers = [(body, island) for island in self._registry.islands for body in island.movers]
        self._island_of = {body.id: island for body, island in movers}
        self._movers = list(self._island_of)
        self._slotted = [(x, x.slots) for x in self._registry.islands if x.slots]
        self.forget_routes()
        self._law_of = cache(partial(read_pair_law, self._client))
        guests = {body.id for body, _ in movers if body.is_guest}
        self.must_wake |= not guests <= self._guests
        self._guests, self.unsolvable = guests, set()
        self.is_quiet = not (self._pairs or self._graph.edges)

    def forget_routes(self) -> None:
        self._routes: dict[LinkPair, Route | None] = {}
        self._unsolved: dict[LinkPair, list[Island]] = {}
        self._rolled_on = loose_pairs(self._registry.scenery, self._registry.bindings)
        self._due = -math.inf

    def forget_body(self, body: int) -> bool:
        """Forget a removed, added or changed body. Return whether it has any contact points."""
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
        """Update after the program has reset these bodies' states."""
        self._due = -math.inf
        if any(slots.has_grounds_of(moved) for _, slots in self._slotted):
            self.forget_routes()

    def remember(self, time: float) -> LastDetection:
        return LastDetection(self._pairs, self.unsolvable, self._due - time)

    def recall(self, detection: LastDetection, time: float) -> None:
        self._pairs, self.unsolvable, self._due = *detection[:2], time + detection.time_to_due
        self.is_quiet = not (self._pairs or self._graph.edges)
        self._routes |= {x: self._route(x) for x in self._pairs if x not in self._routes}

    def find(self, time: float, span: float = 0.0) -> list[Island]:
        """Detect collisions at the present state. Return the islands with deep overlaps.

        `span` is the time since the last call.
        """
        switch_to = self._client.diagnostics.switch_to
        for _ in range(MOST_ROUNDS):
            before = switch_to(DETECTING)
            points = self._client.find_points(self._movers, not self.others_move)
            switch_to(before)
            if points and (ignored := self._registry.filters.ignored):
                points = [point for point in points if point[1:5] not in ignored]
            if self.is_quiet and not points:
                return []
            pairs = [point[1:5] for point in points]
            if (pairs == self._pairs and time < self._due) or self._update_islands(
                points, pairs, time
            ):
                break
            self._on_regroup(time)
        else:
            pairs, self.unsolvable = [], set(self._registry.islands)
        routes = self._routes
        for point, pair in zip(points, pairs):  # noqa: B905, as a keyword makes zip slow
            if route := routes[pair]:
                (ax, ay, az), (bx, by, bz), (nx, ny, nz) = point[5], point[6], point[7]
                route[0](pack_point(route[1], ax, ay, az, bx, by, bz, nx, ny, nz, point[8]))
        deep = []
        for island, slots in self._slotted:
            if island in self.unsolvable:
                slots.vacate()
            elif slots.fill(time, span):
                deep.append(island)
        return deep

    def _update_islands(self, points: Sequence[tuple], pairs: list[LinkPair], time: float) -> bool:
        """Return whether the islands have stayed as they were."""
        graph, registry, counts = self._graph, self._registry, Counter(pairs)
        edges = set(graph.edges)
        if time >= self._due or not counts.keys() <= set(self._pairs):
            graph.note_touches(counts, self._movers, time)
            graph.drop_old_edges(time)
        if time >= self._due:
            self._due = time + 0.5 * HOLD_TIME
            for body in self._guests:
                self._client.wake(body)
        is_same = edges == graph.edges.keys()
        clusters = (
            [x.cluster for x in registry.islands] if is_same else graph.clusters(registry.groups)
        )
        needs = self._count_points(clusters, counts)
        for cluster, need in zip(clusters, needs, strict=True):
            if need.points <= MOST_POINTS and not cluster.capacity.holds(need.padded()):
                expected = max(need.points, POINTS_PER_GUEST * (len(cluster.movers) - 1))
                capacity = Capacity(
                    min(SPARE_CAPACITY * expected, MOST_POINTS), need.has_moments
                ).padded()
                graph.reserve(cluster.movers, capacity)
                is_same = False
        if not is_same and registry.follow_graph(time):
            return False
        if self._find_grounds(points, time):
            registry.regroup(time)
            return False

        for pair in counts:
            if pair not in self._routes:
                self._routes[pair] = self._route(pair)
        self.unsolvable = {x for pair in counts for x in self._unsolved.get(pair, ())}
        for island, need in zip(registry.islands, needs, strict=True):
            if not island.cluster.capacity.holds(need):
                self.unsolvable.add(island)
        self._pairs, self.is_quiet = pairs, not (pairs or graph.edges)
        return True

    def why_unsolvable(self, island: Island) -> str:
        for pair in (pair for pair, islands in self._unsolved.items() if island in islands):
            if min(pair[:2]) >= 0 and not is_isotropic(self._client, pair):
                return "something that it touches has an anisotropicFriction"
        for body in sorted({body for x in self._graph.edges for body in x[: 2 - x.is_ground]}):
            if not self._graph.can_step(body):
                return f"it touches body {body}, which only pybullet can step"
        return "it touches more bodies than one system can take"

    def _is_rolled_on(self, pair: LinkPair) -> bool:
        """Whether a wheel rolls on a loose link. A filter would lose the pair's saved points."""
        ends = pair[::2], pair[1::2]
        return ends in self._rolled_on or ends[::-1] in self._rolled_on

    def _moving_ends(self, pair: LinkPair) -> list[LinkId]:
        return [link for link in (pair[::2], pair[1::2]) if self._graph.moves(link)]

    def _count_points(self, clusters: list[Cluster], counts: Counter[LinkPair]) -> list[Capacity]:
        places = {body: k for k, cluster in enumerate(clusters) for body in cluster.movers}
        needs = [Capacity()] * len(clusters)
        for pair, count in counts.items():
            ends = [] if self._is_rolled_on(pair) else self._moving_ends(pair)
            if ends and (k := places.get(ends[0][0])) is not None:
                law = self._law_of(pair) if min(pair[:2]) >= 0 else None
                has_moments = needs[k].has_moments or bool(law and (law.rolling or law.spinning))
                needs[k] = Capacity(needs[k].points + count, has_moments)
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
        """A loose link that a wheel touches becomes its robot's ground, to be rolled on exactly."""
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
