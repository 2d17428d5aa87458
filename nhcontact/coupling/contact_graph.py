"""Which bodies share a system with a scene's own, because they touch them or are tied to them.

Such a body is a guest. It stays in the system for a while after it last touched, as a new system is
costly.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..bullet.client import Client
from ..bullet.floors import anchored_links
from ..bullet.link_pairs import LinkPair
from ..bullet.stock import LinkId
from ..bullet.ties import read_tie
from ..model.ties import WORLD, Tie
from .collisions.slots import Capacity

HOLD_TIME = 0.999999  # s. It is no multiple of a time step, so that rounding does not decide.
# The limit beyond the dofs of a system's largest robot. With more, Bullet's solver is much faster
# than our dense one.
MOST_ADDED_DOFS = 72
MOST_DOFS = 200
FIRST_POINTS = 10  # slots in every system, so that a brief collision needs no rebuild


class Cluster(NamedTuple):
    """The bodies, ties and capacity from which one system is built."""

    movers: list[int]
    grounds: frozenset[int] = frozenset()  # fixed bases that are tied to it, or move and touch it
    ties: tuple[Tie, ...] = ()
    is_tied_outside: bool = False  # It is tied to a body that Bullet steps.
    capacity: Capacity = Capacity()


class Edge(NamedTuple):
    body: int  # whose touching link can move
    other: int
    is_ground: bool  # The other's link is fixed to its base, which Bullet moves.


class ContactGraph:
    """The graph of touching and tied bodies. `count_dofs` is None for one that we cannot step."""

    def __init__(self, client: Client, count_dofs: Callable[[int], int | None]) -> None:
        self._client, self._count_dofs = client, count_dofs
        self.edges: dict[Edge, float] = {}  # with the time of the last contact
        self.capacities: dict[int, Capacity] = {}
        self.ties: dict[int, Tie] = {}
        self._unsupported: set[int] = set()  # bodies with a constraint that joins no two links
        self._anchored: dict[int, set[LinkId]] = {}
        self._entries: dict[int, object] = {}  # the records of the graph's bodies
        self.is_enabled, self.revision = False, -1

    def review(self) -> None:
        """Update the graph after a change in the record."""
        record, self._anchored, self.ties, self._unsupported = self._client.record, {}, {}, set()
        self.revision = record.revision if record else -1
        present = record.bodies if record else {}
        self.is_enabled = bool(record and not record.soft)
        self._entries = {k: x for k, x in self._entries.items() if present.get(k) is x}
        known = self._entries if self.is_enabled else {}
        self.edges = {k: x for k, x in self.edges.items() if k.body in known and k.other in known}
        self.capacities = {k: x for k, x in self.capacities.items() if k in known}
        for number, constraint in record.constraints.items() if record else ():
            (body, _), (other, _) = constraint.ends
            if not constraint.impulse or (constraint.is_gear and body == other):
                continue  # It has no force, or is one of its body's fittings.
            if self.is_enabled and (tie := read_tie(self._client, number)) and self._is_valid(tie):
                self.ties[number] = tie
            else:
                self._unsupported |= {body, other}

    def forget(self, body: int) -> bool:
        """Forget a body that was removed or added. Return whether it was outside the graph."""
        self._anchored.pop(body, None)
        return body not in self._entries

    def read_again(self, numbers: set[int]) -> None:
        for number in numbers.intersection(self.ties):
            self.ties[number] = read_tie(self._client, number) or self.ties[number]

    def _is_valid(self, tie: Tie) -> bool:
        """Bullet also makes constraints that do not join the links which they name."""
        ends = [end for end in (tie.parent, tie.child) if end.body != WORLD]
        if tie.gear:
            joints = [end[:2] for end in ends]
            joints += [(tie.parent.body, tie.gear.auxiliary)] * (tie.gear.auxiliary >= 0)
            return len(ends) == 2 and all(self._client.is_hinged(*joint) for joint in joints)
        has_links = all(self._client.has_link(*end[:2]) for end in ends)
        return has_links and self._client.is_multibody(tie.parent.body)

    def moves(self, link: LinkId) -> bool:
        """Whether a joint or a floating base can move a link."""
        body, record = link[0], self._client.record
        if body not in self._anchored:
            if not record or body not in record.bodies:
                return False
            self._anchored[body] = set(anchored_links(self._client, body))
        return link not in self._anchored[body]

    def can_step(self, body: int) -> bool:
        return self._count_dofs(body) is not None

    def _note(self, body: int) -> None:
        assert self._client.record
        self._entries[body] = self._client.record.bodies[body]

    def restore(self, edges: dict[Edge, float], capacities: dict[int, Capacity]) -> None:
        present = self._client.record.bodies if self._client.record and self.is_enabled else {}
        self.edges = {k: x for k, x in edges.items() if k.body in present and k.other in present}
        self.capacities = {
            body: capacity for body, capacity in capacities.items() if body in present
        }
        for body in {*self.capacities, *(body for edge in self.edges for body in edge[:2])}:
            self._note(body)

    def reserve(self, bodies: Iterable[int], capacity: Capacity) -> None:
        for body in bodies:
            self._note(body)
            self.capacities[body] = self.capacities.get(body, Capacity()).joined(capacity)

    def note_touches(self, pairs: Iterable[LinkPair], solved: Iterable[int], time: float) -> None:
        """Add edges for these pairs, and for the contacts of unsolved bodies that they reach."""
        asked, waiting, dofs = set(solved), list(pairs), 0
        while waiting:
            pair = waiting.pop()
            if edge := self._edge_of(pair[::2], pair[1::2]):
                self.edges[edge] = time
                for body in {*edge[: 2 - edge.is_ground]} - asked:
                    asked.add(body)
                    dofs += self._count_dofs(body) or MOST_ADDED_DOFS
                    if dofs <= MOST_ADDED_DOFS:
                        waiting += {point[1:5] for point in self._client.points_of(body)}

    def _edge_of(self, one: LinkId, other: LinkId) -> Edge | None:
        if not self.moves(one):
            one, other = other, one
        if one[0] == other[0] or other[0] < 0 or not self.moves(one):
            return None
        is_ground = not self.moves(other)
        if is_ground and not self._client.has_velocity(other[0]):
            return None
        self._note(one[0])
        self._note(other[0])
        body, second = (one[0], other[0]) if is_ground else sorted((one[0], other[0]))
        return Edge(body, second, is_ground)

    def drop_old_edges(self, time: float) -> None:
        self.edges = {edge: last for edge, last in self.edges.items() if time <= last + HOLD_TIME}

    def clusters(self, groups: list[list[int]]) -> list[Cluster]:
        """Extend groups of the scene's own bodies by their guests. Groups may merge."""
        neighbours: dict[int, set[int]] = {}
        edges = (edge[:2] for edge in self.edges if not edge.is_ground)
        for joined in (*groups, *edges, *map(self._movers_of, self.ties.values())):
            for body in joined:
                neighbours.setdefault(body, set()).update(joined)
        found, seen = [], set[int]()
        for group in groups:
            if group[0] not in seen:
                bodies = set(_connected(group[0], neighbours))
                seen |= bodies
                own = (
                    [group] if len(bodies) == len(group) else [x for x in groups if x[0] in bodies]
                )
                if len(bodies) == len(group) or self._can_solve(bodies, own):
                    found.append(self._cluster(bodies))
                else:
                    found += [self._cluster(set(each)) for each in own]
        return sorted(found, key=lambda cluster: cluster.movers[0])

    def _movers_of(self, tie: Tie) -> list[int]:
        return [end.body for end in (tie.parent, tie.child) if self.moves(end[:2])]

    def _can_solve(self, bodies: set[int], groups: list[list[int]]) -> bool:
        largest = max(sum(self._count_dofs(body) or 0 for body in group) for group in groups)
        left = min(largest + MOST_ADDED_DOFS, MOST_DOFS)
        for body in sorted(bodies):
            count = self._count_dofs(body)
            if count is None or (left := left - count) < 0:
                return False
        return True

    def _cluster(self, movers: set[int]) -> Cluster:
        near = [tie for tie in self.ties.values() if movers.intersection(self._movers_of(tie))]
        ties = tuple(tie for tie in near if movers.issuperset(self._movers_of(tie)))
        grounds = {body for tie in ties for body in tie.bodies}
        grounds |= {edge.other for edge in self.edges if edge.is_ground and edge.body in movers}
        is_outside = len(near) > len(ties) or bool(movers & self._unsupported)
        capacity = Capacity(FIRST_POINTS * self.is_enabled)
        for body in movers.intersection(self.capacities):
            capacity = capacity.joined(self.capacities[body])
        return Cluster(sorted(movers), frozenset(grounds - movers), ties, is_outside, capacity)


def _connected(body: int, neighbours: dict[int, set[int]]) -> Iterator[int]:
    seen, waiting = {body}, [body]
    while waiting:
        yield (body := waiting.pop())
        waiting += neighbours[body] - seen
        seen |= neighbours[body]
