"""Sort bodies into the systems that their contacts, collisions and constraints tie together."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

import numpy as np

from ..bullet.client import Client
from ..bullet.diagnostics import SETTING_UP
from ..bullet.scenery import Scenery
from ..bullet.surfaces import surface_reader
from ..bullet.tracked import TrackedBody
from ..errors import Error
from ..model.fittings import DCMotorSpec
from .binding import Binding, Lookup
from .contact_graph import Cluster, ContactGraph
from .guests import Guests, try_out
from .island import Island
from .loose_floors import drop_loose_floors
from .motors import Motors


class IslandBuilder:
    """Builds a scene's islands, without changing anything in pybullet."""

    def __init__(self, client: Client, scenery: Scenery, substeps: int, counts: np.ndarray) -> None:
        self._client, self._scenery = client, scenery
        self._make = partial(Island, client, scenery, substeps=substeps, counts=counts)
        self.guests = Guests(client, partial(self._make, time=0.0))
        self.graph = ContactGraph(client, self.guests.count_dofs)

    def read_graph(self) -> None:
        record = self._client.record
        if (record.revision if record else -1) != self.graph.revision:
            self.guests.forget()
            self.graph.review()

    def build(
        self,
        bindings: list[Binding],
        included: list[int],
        motors: Motors,
        lookup: Lookup,
        time: float,
        old: Sequence[Island],
        current: Collection[Island],
    ) -> list[Island]:
        """Reuse the old islands that still fit. The `current` ones are known to be unchanged."""
        before = self._client.diagnostics.switch_to(SETTING_UP)
        try:
            self.read_graph()
            again = True
            while again:  # Moving grounds join an island, which may then find more.
                self._refuse_moving_grounds(bindings, lookup)
                old = islands = self._sort(bindings, included, motors, lookup, time, old, current)
                needs = [self._look_around(x, time) for x in islands if x not in current]
                again = any(needs)
            return islands
        finally:
            self._client.diagnostics.switch_to(before)

    def _sort(
        self,
        bindings: list[Binding],
        included: list[int],
        motors: Motors,
        lookup: Lookup,
        time: float,
        old: Sequence[Island],
        current: Collection[Island],
    ) -> list[Island]:
        clusters = self.graph.clusters(own_groups(bindings, included, lookup))
        movers = {body: cluster.movers for cluster in clusters for body in cluster.movers}
        members: dict[int, list[Binding]] = {cluster.movers[0]: [] for cluster in clusters}
        for binding in bindings:
            drop_loose_floors(self._scenery, [binding], but=movers[binding.contact.body])
            members[movers[binding.contact.body][0]].append(binding)
        by_first: dict[int, list[Island]] = {}
        for island in old:
            by_first.setdefault(island.movers[0].id, []).append(island)
        own, make = _own_bodies(bindings, included), partial(self._make, time=time)

        def find(body: int) -> TrackedBody:
            return lookup(body) if body in own else self.guests.get(body)

        return [
            _island(
                x,
                members[x.movers[0]],
                motors.specs(x.movers),
                find,
                by_first.get(x.movers[0], []),
                current,
                make,
            )
            for x in clusters
        ]

    def _look_around(self, island: Island, time: float) -> bool:
        """Find an island's terrain. Return whether it then needs other bodies or rows."""
        if not (near := island.surroundings):
            return False
        client, read = self._client, surface_reader(self._client)
        island.look_around(client.settings(), time, True)
        changed = [each for each in island.bindings if each.follow_surfaces(client, read)]
        again = near.has_new_moving_grounds or bool(changed and not island.follow_friction(changed))
        near.has_new_moving_grounds = near.has_new_floors = False
        return again

    def _refuse_moving_grounds(self, bindings: list[Binding], lookup: Lookup) -> None:
        """Drop the moving grounds that we cannot step, and leave them to pybullet."""
        moving_grounds = {body for binding in bindings for body in binding.moving_grounds}
        has, held = self._client.marks.has, self.guests.held
        for body in [body for body in moving_grounds if not (body in held and has(body))]:
            try:
                try_out(lookup(body), partial(self._make, time=0.0))
            except Error as error:
                for binding in bindings:
                    binding.moving_grounds.pop(body, None)
                moving = self._scenery.give_up(body, error)
                for binding in bindings:
                    binding.floors = [link for link in binding.floors if link not in moving]


def own_groups(bindings: list[Binding], included: list[int], lookup: Lookup) -> list[list[int]]:
    """Group the scene's own bodies by the contacts that join them."""
    groups = {body: [body] for body in [*included, *(b.contact.body for b in bindings)]}
    for binding in bindings:
        for ground in _joined_grounds(binding, lookup):
            joined = sorted({*groups[binding.contact.body], *groups.get(ground, [ground])})
            groups.update(dict.fromkeys(joined, joined))
    return [group for body, group in groups.items() if body == group[0]]


def _island(
    cluster: Cluster,
    bindings: list[Binding],
    motors: tuple[DCMotorSpec, ...],
    find: Lookup,
    known: list[Island],
    current: Collection[Island],
    make: Callable[..., Island],
) -> Island:
    others = {
        body for each in bindings for body in (*each.bodies, *each.moving_grounds)
    } | cluster.grounds
    movers = list(map(find, cluster.movers))
    grounds = list(map(find, sorted(others.difference(cluster.movers))))
    fitting = (x for x in known if x.matches(movers + grounds, bindings, cluster, motors))
    same = next((x for x in fitting if x in current or x.follow_friction()), None)
    return same or make(movers, grounds, bindings, cluster, motors=motors)


def _joined_grounds(binding: Binding, lookup: Lookup) -> list[int]:
    ground = binding.ground
    if ground.body is not None:
        return [] if lookup(ground.body).model.is_anchored(ground.link) else [ground.body]
    return [body for body in binding.moving_grounds if lookup(body).floats or lookup(body).joints]


def _own_bodies(bindings: list[Binding], included: list[int]) -> set[int]:
    """The scene's own bodies. All others in a system are guests, and keep their settings."""
    grounds = (x.moving_grounds.keys() - x.transient_grounds for x in bindings)
    return set(included).union(*grounds, *(each.bodies for each in bindings))
