"""Gives live systems the masses and coefficients that pybullet has now, with no rebuild."""

from collections.abc import Iterable

from ..bullet.record.edits import Edit, Kind
from ..bullet.stock import LinkId
from ..bullet.surfaces import SurfaceReader, surface_reader
from .collision_handler import CollisionHandler
from .floors import Scope
from .island import Island
from .registry import Registry


class Retuner:
    """A method returns False if a system needs other rows. Everything must then be read again."""

    def __init__(self, registry: Registry, collision_handler: CollisionHandler) -> None:
        self._registry, self._client, self._collision_handler = (
            registry,
            registry.client,
            collision_handler,
        )

    def follow(self, edits: Iterable[Edit]) -> bool:
        registry, record, has = self._registry, self._client.record, self._client.marks.has
        remodelled, surface_changed, fits = set[int](), set[LinkId](), True
        for kind, body, link in set(edits):
            registry.guests.forget(body)
            if self._collision_handler.forget_body(body) and record:
                record.last_writer = None  # Its contact points have the old values.
            if not has(body):
                continue
            if kind is Kind.SURFACE:
                surface_changed.add((body, link))
            elif (tracked := registry.bodies.get(body)) and link in tracked.model.links:
                remodelled.add(body)
                if kind is Kind.DAMPING:
                    tracked.follow_joint_damping()
                else:
                    fits &= tracked.follow_mass(link)
        for island in registry.islands if remodelled else ():
            if any(body.id in remodelled for body in island.bodies):
                island.follow_models()
                if not record:  # Its motors were estimated from the old masses.
                    island.forget()
        if surface_changed:
            read = surface_reader(self._client)
            for island in registry.islands:
                fits &= self._resurface(island, surface_changed, read)
        if not fits:
            registry.invalidate()
        return fits

    def follow_masses(self, scope: Scope) -> bool:
        """Without a record, find and apply changed masses. Return whether nothing else changed."""
        registry = self._registry
        bodies = [x for k, x in registry.bodies.items() if self._client.marks.has(k)]
        if self._client.record or len(bodies) < len(registry.bodies):
            return False
        edits = [Edit(Kind.MASS, x.id, link) for x in bodies for link in x.changed_masses()]
        return bool(edits) and self.follow(edits) and registry.bodies_are_unchanged(scope)

    def _resurface(self, island: Island, links: set[LinkId], read: SurfaceReader) -> bool:
        if near := island.surroundings:
            for link in links.intersection([patch.link for patch in near.patches]):
                near.resurface(link, read(link))
        own = (x for x in island.bindings if x.tread in links or not links.isdisjoint(x.floors))
        changed = [binding for binding in own if binding.follow_surfaces(self._client, read)]
        return not changed or island.follow_friction(changed)
