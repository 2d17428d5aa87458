"""Sort bodies into the systems that their contacts tie together."""

from collections.abc import Callable

from ..bullet.tracked import TrackedBody
from .binding import Binding, Lookup
from .island import Island

Maker = Callable[[list[TrackedBody], list[TrackedBody], list[Binding]], Island]


def form_islands(
    bindings: list[Binding], included: list[int], lookup: Lookup, old: list[Island], make: Maker
) -> list[Island]:
    """Islands that are as they were keep their memory of the last step."""
    groups = {body: [body] for body in [*included, *(b.contact.body for b in bindings)]}
    for binding in bindings:
        for ground in _moving_grounds(binding, lookup):
            joined = sorted({*groups[binding.contact.body], *groups.get(ground, [ground])})
            groups.update(dict.fromkeys(joined, joined))
    members: dict[int, list[Binding]] = {group[0]: [] for group in groups.values()}
    for binding in bindings:
        members[groups[binding.contact.body][0]].append(binding)

    by_first = {island.movers[0].id: island for island in old}
    islands = []
    for first, own in sorted(members.items()):
        movers = [lookup(body) for body in groups[first]]
        others = {body for each in own for body in (*each.bodies, *each.partners)}
        grounds = [lookup(body) for body in sorted(others.difference(groups[first]))]
        is_same = first in by_first and by_first[first].matches(movers + grounds, own)
        islands.append(by_first[first] if is_same else make(movers, grounds, own))
    return islands


def _moving_grounds(binding: Binding, lookup: Lookup) -> list[int]:
    ground = binding.ground
    if ground.body is not None:
        return [] if lookup(ground.body).model.is_anchored(ground.link) else [ground.body]
    return [body for body in binding.partners if lookup(body).floats or lookup(body).joints]
