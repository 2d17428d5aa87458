"""A scene's contacts and bodies, their islands, and what they change in pybullet."""

import weakref
from collections.abc import Iterable, Sequence

from ..bullet.bounds import renew_bounds
from ..bullet.client import Client, Settings
from ..bullet.collision_filters import CollisionFilters
from ..bullet.scenery import Scenery
from ..bullet.stock import LinkId
from ..bullet.surfaces import read_surface, surface_reader
from ..bullet.tracked import TrackedBody
from ..bullet.watched import LOCK
from ..contacts import Contact, DCMotor, Spring
from ..dynamics.compiled.memory import table
from ..dynamics.work import Counts
from ..errors import Error, InputError
from ..model.fittings import SpringSpec
from ..model.terrain import Surface
from .binding import Binding, Lookup, bind
from .floors import Scope, find_floors, floor_pairs
from .handover import hand_over
from .island import Island
from .island_builder import IslandBuilder, own_groups
from .kernels import commands
from .loose_floors import drop_loose_floors, loose_floors
from .motors import Motors
from .omissions import Omissions

_REGISTRIES: "weakref.WeakSet[Registry]" = weakref.WeakSet()


class Registry:
    def __init__(self, client: Client, substeps: int, keep_damping: bool) -> None:
        self.client, self.keep_damping = client, keep_damping
        self.bindings: list[Binding] = []
        self.included: list[int] = []
        self.springs: dict[Spring, SpringSpec] = {}
        self.motors = Motors()
        self.islands: list[Island] = []
        self.counts = table(Counts, 1)  # of all its islands, past and present
        self.bodies: dict[int, TrackedBody] = {}
        self.anchored: list[TrackedBody] = []
        self.revision = -1  # the record's revision at the last full update
        self.is_reviewed = False  # since its islands last changed
        self.expects_robots = False  # Stay busy after a reset, as switching the wrappers is slow.
        self.checked = False  # whether bodies that are left out have been warned of
        self.filters = CollisionFilters(client)
        self._loaded: set[int] = set()  # all of pybullet's bodies, when floors were last found
        self._surveyed = self._is_stale = False
        self.omissions, self.scenery = Omissions(client), Scenery(client)
        self._floors: dict[LinkId, Surface] = {}  # the floors whose friction some contact follows
        self._undone: set[int] = set()  # bodies that another scene gave back to pybullet
        self._builder = IslandBuilder(client, self.scenery, substeps, self.counts)
        self.guests, self.graph = self._builder.guests, self._builder.graph
        self.groups: list[list[int]] = []  # its own bodies, grouped by their contacts
        _REGISTRIES.add(self)

    def lookup(self) -> Lookup:
        """Make a function that finds bodies, reading those that the scene does not hold yet."""
        has = self.client.marks.has  # Another body may have got the id of one that is held.
        found = {k: each for k, each in self.bodies.items() if has(k) and not each.is_guest}

        def find(body: int) -> TrackedBody:
            if body not in found:
                found[body] = TrackedBody(self.client, body, self.keep_damping)
            return found[body]

        return find

    def review_graph(self, time: float) -> None:
        """Update the graph and the islands after a change in the record."""
        self._builder.read_graph()
        self.follow_graph(time)
        for island in self.islands:
            island.follow_ties(self.graph.ties)

    def follow_graph(self, time: float) -> bool:
        """Regroup if the graph's clusters no longer fit the islands. Return whether it did."""
        clusters = self.graph.clusters(self.groups)
        if len(clusters) == len(self.islands) and all(map(Island.can_hold, self.islands, clusters)):
            return False
        self.regroup(time, ())
        return True

    def regroup(self, time: float, scope: Scope = None) -> None:
        """Rebuild the islands with the same contacts, after the bodies that touch have changed."""
        olds, checked = self.islands, self.checked
        self.keep(self.bindings, self.included, time, scope)
        self.checked = checked
        for island in self.islands:
            if island not in olds:
                hand_over(olds, island)

    def reinstate(self, islands: list[Island], time: float) -> None:
        """Regroup, with earlier islands where they still fit."""
        self.guests.prefer(body for island in islands for body in island.bodies)
        checked = self.checked
        self.keep(self.bindings, self.included, time, earlier=islands)
        self.checked = checked

    def drop_teleported(self, moved: set[int]) -> None:
        """Drop the loose floors of teleported bodies, which they may now overlap deeply."""
        for island in (each for each in self.islands if len(each.movers) > 1):
            has_any = any(loose_floors(self.scenery, binding) for binding in island.bindings)
            if has_any and island.has_teleported(moved):
                drop_loose_floors(self.scenery, island.bindings)
                self.invalidate()

    def invalidate(self) -> None:
        """Have everything read again before the next step."""
        self._is_stale, self.revision = True, -1

    def add(
        self,
        contacts: Iterable[Contact],
        bodies: Iterable[int],
        time: float,
        springs: Iterable[Spring] = (),
        motors: Iterable[DCMotor] = (),
    ) -> None:
        """Add all or nothing."""
        lookup = self.lookup()
        added = [bind(self.client, self.scenery, each, lookup, time) for each in contacts]
        sprung = self.springs | {each: each._spec(lookup(each.body).model) for each in springs}
        powered = self.motors.with_more(motors, self.client, lookup)
        stale = find_floors(self.client, self.scenery, added, None)
        bindings = self.bindings + added
        included = list(dict.fromkeys([*self.included, *bodies]))
        for body in included:
            if not (lookup(body).model.floating or lookup(body).model.joints):
                raise InputError(f"Body {body} has a fixed base and no joints, so it cannot move.")
        members = [*included, *(x.body for x in sprung), *(x.body for x in powered)]
        islands = self._builder.build(
            bindings, members, powered, lookup, time, self.islands, self._current(stale)
        )
        new = self._pass_internal_states(islands)
        for island in [island for island in new if island.adopt(commands.ADOPT, time)]:
            island.write_state()
        self.springs = sprung
        self.hold_motors(powered)
        self._commit(bindings, included, islands, lookup)
        for body in self.scenery.bodies:  # Marks let later steps trust the cached shapes.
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
        scope: Scope = None,
        earlier: Sequence[Island] = (),
    ) -> None:
        """Keep only these contacts and bodies, and release the others."""
        lookup = self.lookup()
        find_floors(self.client, self.scenery, bindings, scope)
        members, old = self._members(included), [*earlier, *self.islands]
        islands = self._builder.build(
            bindings, members, self.motors, lookup, time, old, self._current(scope)
        )
        self._pass_internal_states(islands)
        self._commit(bindings, included, islands, lookup)
        self.survey()

    def _pass_internal_states(self, islands: list[Island]) -> list[Island]:
        """Give the new islands the old ones' internal states, and return the new islands."""
        old = set(self.islands)
        new = [island for island in islands if island not in old]
        for island in (each for each in new if each.internal):
            island.internal.take_over(each.internal for each in self.islands)
        return new

    def _members(self, included: list[int]) -> list[int]:
        """The bodies that are the scene's own even without a contact."""
        return [*included, *(x.body for x in self.springs), *(x.body for x in self.motors)]

    def hold_motors(self, motors: Motors) -> None:
        """Replace the scene's motors. The islands are updated separately."""
        for motor in self.motors:
            motor._listener = None
        self.motors = motors
        for motor in motors:
            motor._listener = self.follow_motor

    def follow_motor(self, motor: DCMotor) -> bool:
        """Pass on a motor's throttle and values. Return False if its island needs other states."""
        with LOCK:
            for island in (x for x in self.islands if motor.body in x.cluster.movers):
                if not island.can_take(motors := self.motors.specs(island.cluster.movers)):
                    return False
                island.set_motors(motors)
            return True

    def _current(self, scope: Scope) -> set[Island]:
        """The islands that no change affects. Any body may be the floor of a plane."""
        if scope is None:
            return set()
        on_world = (x for x in self.islands if all(each.is_on_world for each in x.bindings))
        return {island for island in on_world if not island.is_about(scope)}

    def release(self, contacts: list[Contact], time: float) -> None:
        """Release some contacts, even if their bodies or the settings would now be refused."""
        self.keep([x for x in self.bindings if x.contact not in contacts], self.included, time)

    def release_all(self) -> None:
        """Release everything, whatever has happened to the bodies and the client."""
        self.springs = {}
        self.hold_motors(Motors())
        if self.client.connected:
            self._commit([], [], [], self.lookup())
            self.survey()
        for binding in self.bindings:
            binding.contact._reader = None
        self.bindings, self.islands = [], []
        self.client.set_busy(False)

    def bodies_are_unchanged(self, scope: Scope) -> bool:
        bodies = (x for k, x in self.bodies.items() if scope is None or k in scope)
        return not self._is_stale and all(map(TrackedBody.is_unchanged, bodies))

    def scenery_has_changed(self, scope: Scope) -> bool:
        """Whether a nearby ground has changed or been removed."""
        near = {x.link[0] for y in self.islands if y.surroundings for x in y.surroundings.patches}
        near = near if scope is None else near.intersection(scope)
        has, scenery = self.client.marks.has, self.scenery
        return any(not has(body) or scenery.has_changed(body) for body in near if body >= 0)

    def world_is_unchanged(self) -> bool:
        return not self.bodies or (self._surveyed and self.client.marks.cover(self._loaded))

    def note_unrelated(self, body: int) -> bool:
        """Note an added or removed body. Return whether it affects no system."""
        client, record = self.client, self.client.record
        is_known = body in self.bodies or self.scenery.knows(body) or not self.graph.forget(body)
        if is_known or not (record and self.bodies):
            return False
        is_there = body in record.bodies
        may_be_floor = not is_there or record.collisions.is_static(body)
        if may_be_floor and not all(binding.is_on_world for binding in self.bindings):
            return False
        self.guests.forget(body)
        self._loaded.discard(body)
        if is_there:
            if may_be_floor:
                renew_bounds(client.id, body)
            client.marks.put(body)
            self._loaded.add(body)
        return True

    def catch_up(self, time: float, reload: bool = False, scope: Scope = None) -> None:
        """Follow bodies that were removed, loaded or given another mass."""
        scope = None if reload or self._is_stale else scope
        if reload:
            self.scenery.forget(self.scenery.bodies)
        self._is_stale = True  # If a change is refused, it is refused again until it is undone.
        gone = {body for body in self.bodies if not self.client.marks.has(body)}
        for body, tracked in list(self.bodies.items()):
            if scope is not None and body not in scope:
                continue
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
        fitted = [body for body in self._members([]) if body in gone]
        self.hold_motors(self.motors.without(lambda motor: motor.body in gone))
        self.springs = {x: spec for x, spec in self.springs.items() if x.body not in gone}
        for body in (*(binding.contact.body for binding in lost), *fitted):
            cause = "was removed and its id reused" if body in gone else "lost its ground"
            self.omissions.orphans[body] = self.bodies[body].model.name, cause
        kept = [binding for binding in self.bindings if binding not in lost]
        self.guests.held = {k: each for k, each in self.bodies.items() if k not in gone}
        self.keep(kept, [body for body in self.included if body not in gone], time, scope)
        self._is_stale = False

    def surfaces_are_unchanged(self) -> bool:
        """Whether pybullet's coefficients are unchanged. Call `bodies_are_unchanged` first."""
        for body in self.bodies.values():
            if body.surface_changed:
                return False
        for island in self.islands:
            if island.surroundings and not island.surroundings.surfaces_are_unchanged():
                return False
        return all(read_surface(self.client, k) == surface for k, surface in self._floors.items())

    def follow_surfaces(self, time: float, scope: Scope = None) -> set[Island]:
        """Take over changed coefficients. Return the islands whose grounds may have changed."""
        for body in self.bodies.values():
            body.surface_changed = False
        read, current = surface_reader(self.client), self._current(scope)
        concerned, fits = [island for island in self.islands if island not in current], True
        for island in concerned:
            changed = [x for x in island.bindings if x.follow_surfaces(self.client, read)]
            fits &= not changed or island.follow_friction(changed)
        self.note_floors()
        if not fits:
            self.catch_up(time, scope=scope)
        return set(concerned)

    def look_around(
        self,
        settings: Settings,
        time: float,
        unchanged: bool,
        others_move: bool,
        renewed: set[Island],
    ) -> bool:
        """Update the nearby terrain. Return whether the islands may have been rebuilt."""
        islands, to_regroup, with_new_floors = self.islands, set[int](), set[int]()
        for island in self.islands:
            island.rewind_grounds(time)
            if near := island.surroundings:
                near.note_grounds()
                is_current = unchanged and near.is_current()
                if is_current and others_move:
                    is_current = near.is_undisturbed()
                if (anew := island in renewed) or not is_current:
                    island.look_around(settings, time, anew)
                to_regroup.update(island.cluster.movers if near.has_new_moving_grounds else ())
                with_new_floors.update(island.cluster.movers if near.has_new_floors else ())
                near.has_new_moving_grounds = near.has_new_floors = False
        if to_regroup:
            self.regroup(time, to_regroup | with_new_floors)
        elif with_new_floors:
            self._filter_collisions()
            self.follow_surfaces(time, with_new_floors)
            if self.checked:
                self.omissions.warn_of_settings(self.bindings)
        return bool(to_regroup) or self.islands is not islands

    def note_floors(self) -> None:
        fixed = (each for each in self.bindings if each.floors and not each.is_on_world)
        links = {each.floors[0] for each in fixed if each.contact._follows_pybullet}
        self._floors = {link: read_surface(self.client, link) for link in links}

    def _tell_other_scenes(self, released: set[int]) -> None:
        """Scenes of one client share its solver, and perhaps bodies. They update when next used."""
        for other in list(_REGISTRIES):
            if other is not self and other.client.id == self.client.id:
                other._undone |= released.intersection(other.bodies)
                other.invalidate()

    def _filter_collisions(self) -> None:
        pairs = {
            pair
            for x in self.bindings
            for pair in floor_pairs(
                self.scenery, x, x.carried_links(self.bodies[x.contact.body].model)
            )
        }
        transient = {body for binding in self.bindings for body in binding.transient_grounds}
        self.filters.exclude_only(pairs, [pair for pair in pairs if pair[1][0] in transient])

    def survey(self) -> None:
        """Switch off collisions with the floors, and mark every body so that a new one shows."""
        client = self.client
        if not self._surveyed:
            self._filter_collisions()
            self._loaded = set(client.bodies())
            for body in sorted(self._loaded):
                if client.marks.has(body) != bool(self.bodies):
                    (client.marks.put if self.bodies else client.marks.remove)(body)
            self._surveyed = True

    def _commit(
        self,
        bindings: list[Binding],
        included: list[int],
        islands: list[Island],
        lookup: Lookup,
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
        self.guests.held = bodies
        self.groups = own_groups(bindings, self._members(included), lookup)
        for island in islands:
            island.set_springs(self.springs.values())
            island.set_motors(self.motors.specs(island.cluster.movers))
        self.anchored = [body for body in bodies.values() if not body.model.floating]
        client.tighten_solver(
            not client.record and any(island.mirroring.sweeps for island in islands)
        )
        if islands or not self.expects_robots:
            client.set_busy(bool(islands))
        self.note_floors()
        self._surveyed = self.checked = self.is_reviewed = False
