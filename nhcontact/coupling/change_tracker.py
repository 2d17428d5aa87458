"""Keeps a scene's systems consistent with what the program changes between steps.

A new mass, inertia, friction, restitution or joint damping is changed in place, unless it goes to
zero or comes from it. After any other change of a body, its masks or its constraints, the systems
that have that body or are near it are looked at again. Adding or removing a body that is near no
robot costs nothing.
"""

import weakref
from functools import partial

from ..bullet.client import Settings
from ..bullet.record.edits import TUNINGS, Edit, Kind, bodies_of
from ..bullet.record.motors import negative_force_fault
from ..bullet.record.record import Constraint, Record
from ..errors import UnsupportedError
from ..model import kinds
from .collision_handler import CollisionHandler
from .floors import Scope, has_lost_floors
from .island import Island
from .registry import Registry
from .retuning import Retuner


class ChangeTracker:
    def __init__(self, registry: Registry) -> None:
        self._registry, self._client = registry, registry.client
        self.collision_handler = CollisionHandler(
            registry, partial(ChangeTracker._follow_regroup, weakref.proxy(self))
        )
        self.retuner = Retuner(registry, self.collision_handler)
        self.is_automatic = False  # Its robots can be given back to pybullet.
        self.is_outdated = False  # Everything has to be read again.
        self.has_changes = True
        self._resurfaced: set[Island] = set()  # islands whose grounds must be read again
        self.placed: set[int] = set()  # the bodies that the program has reset since the last step
        self._constraints: set[Constraint] = set()
        self._followed: Settings | None = None  # the settings that the islands have
        self._other_mover: int | None = None  # one of the bodies that Bullet has to step

    def is_unchanged(self, settings: Settings) -> bool:
        """Whether nothing in the world has changed for any system."""
        if self.has_changes or self._resurfaced or self.collision_handler.others_move:
            return False
        for island in self._registry.islands:
            if island.has_planes or (island.surroundings and not island.surroundings.is_current()):
                return False
        return settings is self._followed

    def catch_up(self, time: float, floors: bool, reload: bool) -> Settings:
        """Apply what the user has changed through pybullet, except states and commands."""
        client, registry, reload = self._client, self._registry, reload or self.is_outdated
        settings, record = client.settings(), client.record
        if record is None:
            self._read_again(time, None, floors, reload)
            return settings
        edits: list[Edit] | None = []
        if record.revision != registry.revision:
            edits = record.edits_since(registry.revision)
            if edits and not reload:
                self._follow_in_place(record, edits)
        if record.moved:
            reload |= self._follow_moved(record)
        if record.moved_ties:
            self._follow_moved_ties(record)
        if reload or record.revision != registry.revision:
            self._read_again(
                time, bodies_of(edits) if registry.revision >= 0 else None, True, reload
            )
            registry.revision, registry.is_reviewed = record.revision, False
        if floors and not registry.is_reviewed:
            registry.survey()
            self._review(record, time)
        return settings

    def _follow_in_place(self, record: Record, edits: list[Edit]) -> None:
        """Apply edits without a rebuild. If all succeed, advance the registry's revision."""
        registry, tunings = self._registry, []
        for edit in edits:
            if edit.kind in TUNINGS:
                tunings.append(edit)
            elif edit.kind is Kind.WORLD or not self._follow_unrelated(record, edit):
                return
        if registry.graph.revision == registry.revision and self.retuner.follow(tunings):
            registry.revision = registry.graph.revision = record.revision

    def _follow_unrelated(self, record: Record, edit: Edit) -> bool:
        if edit.kind is Kind.BODY or not self._registry.note_unrelated(edit.body):
            return False
        self.has_changes, record.last_writer = True, None
        self.collision_handler.forget_body(edit.body)
        if edit.body == self._other_mover:
            self._find_other_movers(record)
        elif edit.body in record.bodies and self._client.can_move(edit.body):
            self._other_mover, self.collision_handler.others_move = edit.body, True
        return True

    def _read_again(self, time: float, scope: Scope, floors: bool, reload: bool) -> None:
        registry = self._registry
        if (
            reload
            or not (registry.bodies_are_unchanged(scope) or self.retuner.follow_masses(scope))
            or registry.scenery_has_changed(scope)
            or (floors and not registry.world_is_unchanged())
        ):
            registry.catch_up(time, reload, scope)
            self.is_outdated, self.has_changes = False, True
        elif self._client.record or not registry.surfaces_are_unchanged():
            self._resurfaced |= registry.follow_surfaces(time, scope)

    def _follow_moved(self, record: Record) -> bool:
        """Handle the bodies that were reset. Return whether floors have to be found again."""
        registry, scenery = self._registry, self._registry.scenery
        moved, record.moved, self.has_changes = record.moved, set(), True
        record.last_writer = None
        self.placed |= moved
        self.collision_handler.renew(moved)
        if any(k in record.bodies and scenery.has_changed(k) for k in moved if scenery.knows(k)):
            registry.revision = -1
        registry.drop_teleported(moved.intersection(record.bodies))
        bodies = registry.bodies
        still = {k for k in moved if k in record.bodies and not (k in bodies and bodies[k].floats)}
        if self._other_mover in still or any(map(self._client.has_velocity, still)):
            self._find_other_movers(record)
        if not (still and any(each.ground.kind == kinds.PLANE for each in registry.bindings)):
            return False
        is_current = record.revision == registry.revision and registry.is_reviewed
        return not is_current or has_lost_floors(self._client, registry.bindings, still)

    def _follow_moved_ties(self, record: Record) -> None:
        moved, record.moved_ties, graph = record.moved_ties, set(), self._registry.graph
        if record.revision == self._registry.revision:
            graph.read_again(moved)
            for island in self._registry.islands:
                if island.cluster.ties:
                    island.follow_ties(graph.ties)
        else:
            graph.revision = -1

    def _review(self, record: Record, time: float) -> None:
        registry = self._registry
        registry.review_graph(time)
        for island in registry.islands:
            for body in island.movers:
                body.drive(not body.is_guest)
            island.follow_engine(record.engine)
            if island.command_feed:
                island.command_feed.review()
        self.collision_handler.review()
        # pybullet crashes if it is asked about a gear that Bullet has never stepped.
        constraints, self._constraints = self._constraints, set(record.constraints.values())
        self.collision_handler.must_wake |= any(x.is_gear for x in self._constraints - constraints)
        self._find_other_movers(record)
        registry.revision, registry.is_reviewed, record.last_writer = record.revision, True, None
        if registry.checked:
            registry.omissions.warn_of_settings(registry.bindings)

    def _find_other_movers(self, record: Record) -> None:
        client = self._client
        ours = {body.id: body for island in self._registry.islands for body in island.movers}

        def moves(body: int) -> bool:
            if body in ours:
                return not ours[body].floats and client.has_velocity(body)
            return client.can_move(body)

        self._other_mover = next(filter(moves, reversed(record.bodies)), None)
        # Only Bullet's own step has analytics to return.
        is_analysed = bool(record.engine.get("reportSolverAnalytics"))
        has_movers = self._other_mover is not None or record.has_orphan_links
        self.collision_handler.others_move = is_analysed or has_movers

    def _follow_regroup(self, time: float) -> None:
        if record := self._client.record:
            self._review(record, time)
            self.follow_grounds(self._client.settings(), time)
            self.follow_commands(bool(record.pushes))

    def look_around(self, settings: Settings, time: float) -> None:
        record, others_move = self._client.record, self.collision_handler.others_move
        unchanged = record is not None and not self.has_changes
        anew, self.has_changes, self._resurfaced = self._resurfaced, False, set()
        if self._registry.look_around(settings, time, unchanged, others_move, anew) and record:
            self._review(record, time)

    def follow_grounds(self, settings: Settings, time: float) -> None:
        registry = self._registry
        anchors = registry.scenery.inferred
        if registry.anchored:
            anchors = {body.id: body.read_anchor() for body in registry.anchored} | anchors
        for island in registry.islands:
            island.follow(settings, anchors, time)
        self._followed = settings

    def follow_commands(self, is_pushed: bool) -> None:
        for island in self._registry.islands:
            if island.command_feed:
                island.command_feed.follow(is_pushed)
                if island.command_feed.reversed:
                    self._refuse_negative_force(island, *island.command_feed.reversed)

    def _refuse_negative_force(self, island: Island, body: int, joint: int) -> None:
        fault = negative_force_fault(body, joint)
        if not self.is_automatic:
            self._registry.omissions.warn_once((body, "negative"), f"{fault} It counts as 0 here.")
            return
        error = UnsupportedError(fault)
        error._bodies = tuple(island.cluster.movers)
        raise error
