"""A scene's contacts and bodies, their islands, and what they change in pybullet."""

import weakref
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from ..bullet.client import Client, Settings
from ..bullet.collision_filters import CollisionFilters
from ..bullet.floors import Floors, anchored_links, is_flush
from ..bullet.logbook import SETTING_UP
from ..bullet.scenery import Scenery
from ..bullet.stock import LinkId
from ..bullet.surfaces import read_surface, surface_reader
from ..bullet.tracked import TrackedBody
from ..contacts import Contact, Spring
from ..dynamics.compiled.memory import table
from ..dynamics.work import Counts
from ..errors import Error, InputError
from ..model import kinds
from ..model.fittings import SpringSpec
from ..model.terrain import Surface
from .binding import Binding, Lookup, bind
from .company import Company
from .grouping import Maker, form_islands, own_groups
from .guests import Guests, try_out
from .handover import hand_over
from .island import Island
from .kernels import commands
from .loose_floors import drop_loose_floors, loose_floors
from .omissions import Omissions

_ROSTERS: "weakref.WeakSet[Roster]" = weakref.WeakSet()


class Roster:
    def __init__(self, client: Client, substeps: int, keep_damping: bool) -> None:
        self.client, self._substeps, self.keep_damping = client, substeps, keep_damping
        self.bindings: list[Binding] = []
        self.included: list[int] = []
        self.springs: dict[Spring, SpringSpec] = {}
        self.islands: list[Island] = []
        self.counts = table(Counts, 1)  # of all its islands, past and present
        self.bodies: dict[int, TrackedBody] = {}
        self.anchored: list[TrackedBody] = []
        self.revision = -1  # of the record, when all was last in step with it
        self.checked = False  # for bodies that are left out
        self.filters = CollisionFilters(client)
        self._loaded: list[int] = []  # all of pybullet's bodies, when floors were last sought
        self._surveyed = self._behind = False
        self.omissions, self.scenery = Omissions(client), Scenery(client)
        self._floors: dict[LinkId, Surface] = {}  # those whose friction some contact follows
        self._undone: set[int] = set()  # bodies that another scene gave back to pybullet
        self._guests = Guests(client, self._maker(0.0))
        self.company = Company(client, self._guests.count_dofs)
        self.groups: list[list[int]] = []  # of its own bodies
        _ROSTERS.add(self)

    def lookup(self) -> Callable[[int], TrackedBody]:
        """Make a function that finds bodies, reading those that the scene does not hold yet."""
        has = self.client.marks.has  # Another body may have got the id of one that is held.
        found = {k: each for k, each in self.bodies.items() if has(k) and not each.is_guest}

        def find(body: int) -> TrackedBody:
            if body not in found:
                found[body] = TrackedBody(self.client, body, self.keep_damping)
            return found[body]

        return find

    def review_company(self, time: float) -> None:
        """After a change in the record."""
        self._read_company()
        self.follow_company(time)
        for island in self.islands:
            island.follow_ties(self.company.ties)

    def _read_company(self) -> None:
        record = self.client.record
        if (record.revision if record else -1) != self.company.revision:
            self._guests.forget()
            self.company.review()

    def follow_company(self, time: float) -> bool:
        """Return whether the islands are others now."""
        parties = self.company.parties(self.groups)
        if len(parties) == len(self.islands) and all(map(Island.can_hold, self.islands, parties)):
            return False
        self.regroup(time)
        return True

    def regroup(self, time: float) -> None:
        """With the same contacts, among other bodies."""
        olds, checked = self.islands, self.checked
        self.keep(self.bindings, self.included, time)
        self.checked = checked
        for island in self.islands:
            if island not in olds:
                hand_over(olds, island)

    def reinstate(self, islands: list[Island], time: float) -> None:
        """Regroup, with earlier islands where they still fit."""
        self._guests.prefer(body for island in islands for body in island.bodies)
        checked = self.checked
        self.keep(self.bindings, self.included, time, islands)
        self.checked = checked

    def drop_leapers(self, moved: set[int]) -> None:
        """Where the program has placed a robot or its loose ground, they may overlap deeply."""
        for island in (each for each in self.islands if len(each.movers) > 1):
            has_any = any(loose_floors(self.scenery, binding) for binding in island.bindings)
            if has_any and island.has_leapers(moved):
                drop_loose_floors(self.scenery, island.bindings)
                self._behind, self.revision = True, -1

    def add(
        self,
        contacts: Iterable[Contact],
        bodies: Iterable[int],
        time: float,
        springs: Iterable[Spring] = (),
    ) -> None:
        """Add all or nothing."""
        lookup = self.lookup()
        added = [bind(self.client, self.scenery, each, lookup, time) for each in contacts]
        sprung = self.springs | {each: each._spec(lookup(each.body).model) for each in springs}
        self._find_floors(added)
        bindings = self.bindings + added
        included = list(dict.fromkeys([*self.included, *bodies]))
        for body in included:
            if not (lookup(body).model.floating or lookup(body).model.joints):
                raise InputError(f"Body {body} has a fixed base and no joints, so it cannot move.")
        islands = self._group(bindings, [*included, *(x.body for x in sprung)], lookup, time)
        new = [island for island in islands if island not in self.islands]
        for island in [island for island in new if island.adopt(commands.ADOPT, time)]:
            island.write_state()
        self.springs = sprung
        self._commit(bindings, included, islands, lookup)
        for body in self.scenery.bodies:  # so that what was read of them can be trusted later
            if self.scenery.anchored(body) and not self.client.marks.has(body):
                self.filters.renew(body)
                self.client.marks.put(body)
        for island in new:
            if island.surroundings:
                island.surroundings.note_grounds()

    def keep(
        self,
        bindings: list[Binding],
        included: list[int],
        time: float,
        earlier: Sequence[Island] = (),
    ) -> None:
        """Let the other contacts and bodies go."""
        lookup = self.lookup()
        self._find_floors(bindings)
        members = [*included, *(x.body for x in self.springs)]
        islands = self._group(bindings, members, lookup, time, earlier)
        self._commit(bindings, included, islands, lookup)
        self._survey()

    def release(self, contacts: list[Contact], time: float) -> None:
        """Let some contacts go, although their bodies or the settings may now be refused."""
        self.keep([x for x in self.bindings if x.contact not in contacts], self.included, time)

    def dismiss(self) -> None:
        """Let everything go, whatever has become of the bodies and the client."""
        self.springs = {}
        if self.client.connected:
            self._commit([], [], [], self.lookup())
            self._survey()
        for binding in self.bindings:
            binding.contact._reader = None
        self.bindings, self.islands = [], []
        self.client.set_busy(False)

    def bodies_are_unchanged(self) -> bool:
        return not self._behind and all(map(TrackedBody.is_unchanged, self.bodies.values()))

    def scenery_has_changed(self) -> bool:
        """Of the grounds that are near. A body that is gone counts."""
        near = {x.link[0] for y in self.islands if y.surroundings for x in y.surroundings.patches}
        has, scenery = self.client.marks.has, self.scenery
        return any(not has(body) or scenery.has_changed(body) for body in near if body >= 0)

    def world_is_unchanged(self) -> bool:
        return not self.bodies or (self._surveyed and self.client.marks.cover(self._loaded))

    def catch_up(self, time: float, reload: bool = False) -> None:
        """Follow bodies that were removed, loaded or given another mass."""
        if reload:
            self.scenery.forget(self.scenery.bodies)
        self._behind = True  # If a change is refused, it is refused again until it is undone.
        gone = {body for body in self.bodies if not self.client.marks.has(body)}
        for body, tracked in list(self.bodies.items()):
            if tracked.is_guest and (reload or not tracked.is_unchanged()):
                del self.bodies[body]  # It is read again, if it can still be stepped.
            elif body not in gone and (reload or not tracked.is_unchanged()):
                try:
                    tracked.reload()
                except Error as error:
                    error._bodies = (body,)
                    raise
        for body in self._undone.intersection(self.bodies):
            self.bodies[body].driven = False
        self.filters.forget(self._undone)
        self._undone = set()
        lost = [binding for binding in self.bindings if gone.intersection(binding.bodies)]
        unsprung = [spring.body for spring in self.springs if spring.body in gone]
        self.springs = {x: spec for x, spec in self.springs.items() if x.body not in gone}
        for body in (*(binding.contact.body for binding in lost), *unsprung):
            cause = "was removed and its id reused" if body in gone else "lost its ground"
            self.omissions.orphans[body] = self.bodies[body].model.name, cause
        kept = [binding for binding in self.bindings if binding not in lost]
        self._guests.held = {k: each for k, each in self.bodies.items() if k not in gone}
        self.keep(kept, [body for body in self.included if body not in gone], time)
        self._behind = False

    def surfaces_are_unchanged(self) -> bool:
        """Of pybullet's coefficients. Ask `bodies_are_unchanged` first."""
        for body in self.bodies.values():
            if body.resurfaced:
                return False
        for island in self.islands:
            if island.surroundings and not island.surroundings.surfaces_are_unchanged():
                return False
        return all(read_surface(self.client, k) == surface for k, surface in self._floors.items())

    def follow_surfaces(self, time: float) -> None:
        for body in self.bodies.values():
            body.resurfaced = False
        read = surface_reader(self.client)
        changed = [each for each in self.bindings if each.follow_surfaces(self.client, read)]
        self._note_floors()
        touched = (x for x in self.islands if any(each.contact in x.touches for each in changed))
        if not all(island.follow_friction() for island in touched):
            self.catch_up(time)

    def look_around(self, settings: Settings, time: float, calm: bool, anew: bool) -> bool:
        """Follow the terrain. Return whether the islands may be others now."""
        islands, regroup, refilter = self.islands, False, False
        for island in self.islands:
            island.rewind_grounds(time)
            if near := island.surroundings:
                near.note_grounds()
                if anew or not (calm and near.is_current()):
                    island.look_around(settings, time, anew)
                regroup, refilter = (
                    regroup or near.has_new_partners,
                    refilter or near.has_new_floors,
                )
                near.has_new_partners = near.has_new_floors = False
        if regroup:
            self.regroup(time)
        elif refilter:
            self._filter_collisions()
            self.follow_surfaces(time)
            if self.checked:
                self.omissions.warn_of_settings(self.bindings)
        return regroup or self.islands is not islands

    def has_lost_floors(self, moved: set[int]) -> bool:
        """Whether these bodies have been moved into the plane of a contact, or out of it."""
        grounds = {x.ground: x.floors for x in self.bindings if x.ground.kind == kinds.PLANE}
        return any(
            (link in floors) != is_flush(self.client, link, ground)
            for body in moved
            for link in anchored_links(self.client, body)
            for ground, floors in grounds.items()
            if body != ground.body
        )

    def _find_floors(self, bindings: list[Binding]) -> None:
        floors, scenery, read = Floors(self.client), self.scenery, surface_reader(self.client)
        is_kept = self.client.marks.has
        stale = {k for k in scenery.bodies if not is_kept(k) or scenery.has_changed(k)}
        scenery.forget(stale)
        for binding in bindings:
            found = floors.of(binding.ground)
            if binding.is_on_world:
                found = [
                    link for link in binding.floors if link[0] not in stale and is_kept(link[0])
                ]
                binding.partners = {k: x for k, x in binding.partners.items() if is_kept(k)}
            binding.floors = [link for link in found if link[0] != binding.contact.body]
            binding.follow_surfaces(self.client, read)

    def _note_floors(self) -> None:
        fixed = (each for each in self.bindings if each.floors and not each.is_on_world)
        links = {each.floors[0] for each in fixed if each.contact._follows_pybullet}
        self._floors = {link: read_surface(self.client, link) for link in links}

    def _tell_other_scenes(self, released: set[int]) -> None:
        """They share the solver, and perhaps these bodies. They put things right when next used."""
        for other in list(_ROSTERS):
            if other is not self and other.client.id == self.client.id:
                other._undone |= released.intersection(other.bodies)
                other._behind, other.revision = True, -1

    def _filter_collisions(self) -> None:
        pairs = {
            ((binding.contact.body, link), floor)
            for binding in self.bindings
            for link in binding.carried_links(self.bodies[binding.contact.body].model)
            for floor in set(binding.floors).difference(loose_floors(self.scenery, binding))
        }
        passing = {body for binding in self.bindings for body in _passing_partners(binding)}
        self.filters.exclude_only(pairs, [pair for pair in pairs if pair[1][0] in passing])

    def _survey(self) -> None:
        """Switch off collisions with the floors, and mark every body so that a new one shows."""
        client = self.client
        self._filter_collisions()
        self._loaded = client.bodies()
        for body in self._loaded:
            if client.marks.has(body) != bool(self.bodies):
                (client.marks.put if self.bodies else client.marks.remove)(body)
        self._surveyed = True

    def _group(
        self,
        bindings: list[Binding],
        included: list[int],
        lookup: Callable[[int], TrackedBody],
        time: float,
        earlier: Sequence[Island] = (),
    ) -> list[Island]:
        before = self.client.logbook.turn_to(SETTING_UP)
        try:
            return self._form(bindings, included, lookup, time, [*earlier, *self.islands])
        finally:
            self.client.logbook.turn_to(before)

    def _form(
        self,
        bindings: list[Binding],
        included: list[int],
        lookup: Callable[[int], TrackedBody],
        time: float,
        islands: list[Island],
    ) -> list[Island]:
        """Moving grounds join an island, which may then find more, or need more rows."""
        read = surface_reader(self.client)
        self._read_company()
        while True:
            self._refuse_partners(bindings, lookup)
            groups = own_groups(bindings, included, lookup)
            parties, again = self.company.parties(groups), False
            movers = {body: party.movers for party in parties for body in party.movers}
            for binding in bindings:
                drop_loose_floors(self.scenery, [binding], but=movers[binding.contact.body])
            find = partial(self._member, lookup, _own_bodies(bindings, included))
            islands = form_islands(parties, bindings, find, islands, self._maker(time))
            for island in islands:
                if near := island.surroundings:
                    island.look_around(self.client.settings(), time, True)
                    again |= near.has_new_partners
                    for binding in island.bindings:
                        again |= binding.follow_surfaces(self.client, read)
                    near.has_new_partners = near.has_new_floors = False
            if not again:
                return islands

    def _member(self, lookup: Lookup, own: set[int], body: int) -> TrackedBody:
        return lookup(body) if body in own else self._guests.get(body)

    def _maker(self, time: float) -> Maker:
        return partial(
            Island,
            self.client,
            self.scenery,
            time=time,
            substeps=self._substeps,
            counts=self.counts,
        )

    def _refuse_partners(self, bindings: list[Binding], lookup: Lookup) -> None:
        """A body that we cannot step stays pybullet's."""
        held = filter(self.client.marks.has, self.bodies)
        for body in {k for each in bindings for k in each.partners}.difference(held):
            try:
                try_out(lookup(body), self._maker(0.0))
            except Error as error:
                for binding in bindings:
                    binding.partners.pop(body, None)
                moving = self.scenery.give_up(body, error)
                for binding in bindings:
                    binding.floors = [link for link in binding.floors if link not in moving]

    def _commit(
        self,
        bindings: list[Binding],
        included: list[int],
        islands: list[Island],
        lookup: Callable[[int], TrackedBody],
    ) -> None:
        client = self.client
        kept, released = set(bindings), set()
        for binding in [binding for binding in self.bindings if binding not in kept]:
            released.add(binding.contact.body)
            binding.contact._reader = None

        # Drop the lost helpers first: a body that is about to be marked may have a lost one's id.
        client.drop_lost_helpers()

        members = {body.id: body for island in islands for body in island.bodies}
        bodies = dict(sorted(members.items()))
        movers = {x.id for island in islands for x in island.movers if not x.is_guest}
        present = {body: each for body, each in self.bodies.items() if client.marks.has(body)}
        for body, tracked in present.items():
            if tracked.driven and bodies.get(body, tracked) is not tracked:  # It is now a guest.
                released.add(body)
                tracked.drive(False)
                client.marks.put(body)
        for body, tracked in (present | bodies).items():
            if body not in present or tracked.driven != (body in movers):
                client.marks.put(body, driven=body in movers)
            if tracked.driven and body not in movers:
                released.add(body)
            tracked.drive(body in movers)
        if released:
            self._tell_other_scenes(released)

        client.reserve_helpers(sum(binding.count_helpers() for binding in bindings))

        self.bindings, self.included, self.islands, self.bodies = (
            bindings,
            included,
            islands,
            bodies,
        )
        self._guests.held = bodies
        self.groups = own_groups(bindings, [*included, *(x.body for x in self.springs)], lookup)
        for island in islands:
            island.set_springs(self.springs.values())
        self.anchored = [body for body in bodies.values() if not body.model.floating]
        client.tighten_solver(
            not client.record and any(island.mirroring.sweeps for island in islands)
        )
        client.set_busy(bool(islands))
        self._note_floors()
        self._surveyed = self.checked = False
        self.revision = -1


def _passing_partners(binding: Binding) -> set[int]:
    """The moving grounds that it has only come across."""
    return set(binding.partners).difference(binding.ground.bodies, binding.bearers)


def _own_bodies(bindings: list[Binding], included: list[int]) -> set[int]:
    """All others in a system are its guests, and keep their own settings."""
    grounds = (x.partners.keys() - _passing_partners(x) for x in bindings)
    return set(included).union(*grounds, *(each.bodies for each in bindings))
