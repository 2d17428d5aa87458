"""Gives live systems the masses and coefficients that pybullet has now, with no rebuild."""

from collections.abc import Iterable

from ..bullet.record.edits import Edit, Kind
from ..bullet.stock import LinkId
from ..bullet.surfaces import SurfaceReader, surface_reader
from .encounters import Encounters
from .floors import Scope
from .island import Island
from .roster import Roster


class Retuner:
    """A method returns False where a system needs other rows. All has then to be read again."""

    def __init__(self, roster: Roster, encounters: Encounters) -> None:
        self._roster, self._client, self._encounters = roster, roster.client, encounters

    def follow(self, edits: Iterable[Edit]) -> bool:
        roster, record, has = self._roster, self._client.record, self._client.marks.has
        remodelled, resurfaced, fits = set[int](), set[LinkId](), True
        for kind, body, link in set(edits):
            roster.guests.forget(body)
            if self._encounters.forget_body(body) and record:
                record.last_writer = None  # Its contact points have the old values.
            if not has(body):
                continue
            if kind is Kind.SURFACE:
                resurfaced.add((body, link))
            elif (tracked := roster.bodies.get(body)) and link in tracked.model.links:
                remodelled.add(body)
                if kind is Kind.DAMPING:
                    tracked.follow_joint_damping()
                else:
                    fits &= tracked.follow_mass(link)
        for island in roster.islands if remodelled else ():
            if any(body.id in remodelled for body in island.bodies):
                island.follow_models()
                if not record:  # Its motors were estimated from the old masses.
                    island.forget()
        if resurfaced:
            read = surface_reader(self._client)
            for island in roster.islands:
                fits &= self._resurface(island, resurfaced, read)
        if not fits:
            roster.fall_behind()
        return fits

    def follow_masses(self, scope: Scope) -> bool:
        """Where no record tells which have changed. Return whether nothing else has."""
        roster = self._roster
        bodies = [x for k, x in roster.bodies.items() if self._client.marks.has(k)]
        if self._client.record or len(bodies) < len(roster.bodies):
            return False
        edits = [Edit(Kind.MASS, x.id, link) for x in bodies for link in x.changed_masses()]
        return bool(edits) and self.follow(edits) and roster.bodies_are_unchanged(scope)

    def _resurface(self, island: Island, links: set[LinkId], read: SurfaceReader) -> bool:
        if near := island.surroundings:
            for link in links.intersection([patch.link for patch in near.patches]):
                near.resurface(link, read(link))
        own = (x for x in island.bindings if x.tread in links or not links.isdisjoint(x.floors))
        changed = [binding for binding in own if binding.follow_surfaces(self._client, read)]
        return not changed or island.follow_friction(changed)
