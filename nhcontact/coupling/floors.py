"""The links that make up each contact's ground, and the pairs that Bullet must not collide."""

from collections.abc import Collection, Iterator

from ..bullet.client import Client
from ..bullet.floors import Floors, anchored_links, is_flush
from ..bullet.record.collision_rules import Pair
from ..bullet.scenery import Scenery
from ..bullet.surfaces import surface_reader
from ..model import kinds
from .binding import Binding
from .loose_floors import loose_floors

Scope = Collection[int] | None  # the bodies that may have changed, or None for all


def find_floors(
    client: Client, scenery: Scenery, bindings: list[Binding], scope: Scope
) -> set[int]:
    """Update each binding's floors and their coefficients. Return the grounds that are stale."""
    floors, read, is_kept = Floors(client), surface_reader(client), client.marks.has
    to_check = scenery.bodies if scope is None else filter(scenery.knows, scope)
    stale = {k for k in to_check if not is_kept(k) or scenery.has_changed(k)}
    if stale or scope is None:
        scenery.forget(stale)
    for binding in bindings:
        if not binding.is_on_world:
            found = floors.of(binding.ground)
        elif scope is None or _concerns(binding, scope):
            found = [x for x in binding.floors if x[0] not in stale and is_kept(x[0])]
            binding.moving_grounds = {k: x for k, x in binding.moving_grounds.items() if is_kept(k)}
        else:
            continue
        binding.floors = [link for link in found if link[0] != binding.contact.body]
        binding.follow_surfaces(client, read)
    return stale


def _concerns(binding: Binding, scope: Collection[int]) -> bool:
    bodies = (binding.contact.body, *binding.moving_grounds, *(body for body, _ in binding.floors))
    return any(body in scope for body in bodies)


def has_lost_floors(client: Client, bindings: list[Binding], moved: set[int]) -> bool:
    """Whether these bodies have been moved into the plane of a contact, or out of it."""
    grounds = {x.ground: x.floors for x in bindings if x.ground.kind == kinds.PLANE}
    return any(
        (link in floors) != is_flush(client, link, ground)
        for body in moved
        for link in anchored_links(client, body)
        for ground, floors in grounds.items()
        if body != ground.body
    )


def floor_pairs(scenery: Scenery, binding: Binding, links: list[int]) -> Iterator[Pair]:
    """The pairs of some of a binding's links with its floors, other than loose ones."""
    floors = set(binding.floors).difference(loose_floors(scenery, binding))
    return (((binding.contact.body, link), floor) for link in links for floor in floors)
