"""Sort bodies into the systems that their contacts, collisions and constraints tie together."""

from collections.abc import Callable

from ..bullet.tracked import TrackedBody
from .binding import Binding, Lookup
from .company import Party
from .island import Island

Maker = Callable[[list[TrackedBody], list[TrackedBody], list[Binding], Party], Island]


def own_groups(bindings: list[Binding], included: list[int], lookup: Lookup) -> list[list[int]]:
    """The scene's own bodies, as their contacts join them."""
    groups = {body: [body] for body in [*included, *(b.contact.body for b in bindings)]}
    for binding in bindings:
        for ground in _moving_grounds(binding, lookup):
            joined = sorted({*groups[binding.contact.body], *groups.get(ground, [ground])})
            groups.update(dict.fromkeys(joined, joined))
    return [group for body, group in groups.items() if body == group[0]]


def form_islands(
    parties: list[Party], bindings: list[Binding], lookup: Lookup, old: list[Island], make: Maker
) -> list[Island]:
    """Islands that are as they were keep their memory of the last step."""
    first_of = {body: party.movers[0] for party in parties for body in party.movers}
    members: dict[int, list[Binding]] = {party.movers[0]: [] for party in parties}
    for binding in bindings:
        members[first_of[binding.contact.body]].append(binding)

    by_first: dict[int, list[Island]] = {}
    for island in old:
        by_first.setdefault(island.movers[0].id, []).append(island)
    islands = []
    for party in parties:
        own, known = members[party.movers[0]], by_first.get(party.movers[0], ())
        others = {body for each in own for body in (*each.bodies, *each.partners)} | party.grounds
        movers = list(map(lookup, party.movers))
        grounds = list(map(lookup, sorted(others.difference(party.movers))))
        same = next((x for x in known if x.matches(movers + grounds, own, party)), None)
        islands.append(same or make(movers, grounds, own, party))
    return islands


def _moving_grounds(binding: Binding, lookup: Lookup) -> list[int]:
    ground = binding.ground
    if ground.body is not None:
        return [] if lookup(ground.body).model.is_anchored(ground.link) else [ground.body]
    return [body for body in binding.partners if lookup(body).floats or lookup(body).joints]
