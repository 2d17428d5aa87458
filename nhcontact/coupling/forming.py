"""Sort bodies into the systems that their contacts, collisions and constraints tie together."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

import numpy as np

from ..bullet.client import Client
from ..bullet.logbook import SETTING_UP
from ..bullet.scenery import Scenery
from ..bullet.surfaces import surface_reader
from ..bullet.tracked import TrackedBody
from ..errors import Error
from ..model.fittings import DCMotorSpec
from .binding import Binding, Lookup
from .company import Company, Party
from .guests import Guests, try_out
from .island import Island
from .loose_floors import drop_loose_floors
from .motors import Motors


class Former:
    """Makes a scene's islands. That changes nothing in pybullet."""

    def __init__(self, client: Client, scenery: Scenery, substeps: int, counts: np.ndarray) -> None:
        self._client, self._scenery = client, scenery
        self._make = partial(Island, client, scenery, substeps=substeps, counts=counts)
        self.guests = Guests(client, partial(self._make, time=0.0))
        self.company = Company(client, self.guests.count_dofs)

    def read_company(self) -> None:
        record = self._client.record
        if (record.revision if record else -1) != self.company.revision:
            self.guests.forget()
            self.company.review()

    def form(
        self,
        bindings: list[Binding],
        included: list[int],
        motors: Motors,
        lookup: Lookup,
        time: float,
        old: Sequence[Island],
        current: Collection[Island],
    ) -> list[Island]:
        """Old islands that still fit keep their memory. Nothing has changed about the `current`."""
        before = self._client.logbook.turn_to(SETTING_UP)
        try:
            self.read_company()
            again = True
            while again:  # Moving grounds join an island, which may then find more.
                self._refuse_partners(bindings, lookup)
                old = islands = self._sort(bindings, included, motors, lookup, time, old, current)
                needs = [self._look_around(x, time) for x in islands if x not in current]
                again = any(needs)
            return islands
        finally:
            self._client.logbook.turn_to(before)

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
        parties = self.company.parties(own_groups(bindings, included, lookup))
        movers = {body: party.movers for party in parties for body in party.movers}
        members: dict[int, list[Binding]] = {party.movers[0]: [] for party in parties}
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
            for x in parties
        ]

    def _look_around(self, island: Island, time: float) -> bool:
        """Return whether it needs other bodies or rows."""
        if not (near := island.surroundings):
            return False
        client, read = self._client, surface_reader(self._client)
        island.look_around(client.settings(), time, True)
        changed = [each for each in island.bindings if each.follow_surfaces(client, read)]
        again = near.has_new_partners or bool(changed and not island.follow_friction(changed))
        near.has_new_partners = near.has_new_floors = False
        return again

    def _refuse_partners(self, bindings: list[Binding], lookup: Lookup) -> None:
        """A body that we cannot step stays pybullet's."""
        partners = {body for binding in bindings for body in binding.partners}
        has, held = self._client.marks.has, self.guests.held
        for body in [body for body in partners if not (body in held and has(body))]:
            try:
                try_out(lookup(body), partial(self._make, time=0.0))
            except Error as error:
                for binding in bindings:
                    binding.partners.pop(body, None)
                moving = self._scenery.give_up(body, error)
                for binding in bindings:
                    binding.floors = [link for link in binding.floors if link not in moving]


def own_groups(bindings: list[Binding], included: list[int], lookup: Lookup) -> list[list[int]]:
    """The scene's own bodies, as their contacts join them."""
    groups = {body: [body] for body in [*included, *(b.contact.body for b in bindings)]}
    for binding in bindings:
        for ground in _moving_grounds(binding, lookup):
            joined = sorted({*groups[binding.contact.body], *groups.get(ground, [ground])})
            groups.update(dict.fromkeys(joined, joined))
    return [group for body, group in groups.items() if body == group[0]]


def _island(
    party: Party,
    bindings: list[Binding],
    motors: tuple[DCMotorSpec, ...],
    find: Lookup,
    known: list[Island],
    current: Collection[Island],
    make: Callable[..., Island],
) -> Island:
    others = {body for each in bindings for body in (*each.bodies, *each.partners)} | party.grounds
    movers = list(map(find, party.movers))
    grounds = list(map(find, sorted(others.difference(party.movers))))
    fitting = (x for x in known if x.matches(movers + grounds, bindings, party, motors))
    same = next((x for x in fitting if x in current or x.follow_friction()), None)
    return same or make(movers, grounds, bindings, party, motors=motors)


def _moving_grounds(binding: Binding, lookup: Lookup) -> list[int]:
    ground = binding.ground
    if ground.body is not None:
        return [] if lookup(ground.body).model.is_anchored(ground.link) else [ground.body]
    return [body for body in binding.partners if lookup(body).floats or lookup(body).joints]


def _own_bodies(bindings: list[Binding], included: list[int]) -> set[int]:
    """All others in a system are its guests, and keep their own settings."""
    grounds = (x.partners.keys() - x.passing_partners for x in bindings)
    return set(included).union(*grounds, *(each.bodies for each in bindings))
