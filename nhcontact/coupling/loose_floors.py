"""The links that are a wheel's ground only for as long as they are in its system."""

from collections.abc import Collection, Iterable

from ..bullet.scenery import Scenery
from ..bullet.stock import LinkId
from .binding import Binding


def loose_floors(scenery: Scenery, binding: Binding) -> list[LinkId]:
    if not binding.is_on_world or binding.ground.bodies:
        return []
    return [link for link in binding.floors if not scenery.anchored(link[0])]


def drop_loose_floors(
    scenery: Scenery, bindings: Iterable[Binding], but: Collection[int] = ()
) -> bool:
    """Drop them, and return whether there were any. The terrain must then be found again."""
    floors = [
        (x, link) for x in bindings for link in loose_floors(scenery, x) if link[0] not in but
    ]
    for binding, link in floors:
        binding.floors.remove(link)
    return bool(floors)


def loose_pairs(scenery: Scenery, bindings: Iterable[Binding]) -> set[tuple[LinkId, LinkId]]:
    """The pairs of a wheel's link and a loose link that it rolls on."""
    return {
        ((binding.contact.body, link), floor)
        for binding in bindings
        for floor in loose_floors(scenery, binding)
        for link in (binding.carried_links(binding.site.body) if binding.site else ())
    }
