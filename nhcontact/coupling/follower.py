"""Keeps a scene's systems in step with what the program changes between steps.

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
from .encounters import Encounters
from .floors import Scope, has_lost_floors
from .island import Island
from .retuning import Retuner
from .roster import Roster


class Follower:
    def __init__(self, roster: Roster) -> None:
        self._roster, self._client = roster, roster.client
        self.encounters = Encounters(roster, partial(Follower._follow_regroup, weakref.proxy(self)))
        self.retuner = Retuner(roster, self.encounters)
        self.is_automatic = False  # Its robots can be given back to pybullet.
        self.is_outdated = False  # Everything has to be read anew.
        self.is_stirred = True
        self._resurfaced: set[Island] = set()  # that have to look at their grounds anew
        self.placed: set[int] = set()  # by the program, since the last step
        self._constraints: set[Constraint] = set()
        self._followed: Settings | None = None  # that the islands have
        self._other_mover: int | None = None  # one of the bodies that Bullet has to step

    def is_calm(self, settings: Settings) -> bool:
        """Whether the world has nothing new for any system."""
        if self.is_stirred or self._resurfaced or self.encounters.others_move:
            return False
        for island in self._roster.islands:
            if island.has_planes or (island.surroundings and not island.surroundings.is_current()):
                return False
        return settings is self._followed

    def catch_up(self, time: float, floors: bool, reload: bool) -> Settings:
        """Notice what the user has changed through pybullet, but for states and commands."""
        client, roster, reload = self._client, self._roster, reload or self.is_outdated
        settings, record = client.settings(), client.record
        if record is None:
            self._read_again(time, None, floors, reload)
            return settings
        edits: list[Edit] | None = []
        if record.revision != roster.revision:
            edits = record.edits_since(roster.revision)
            if edits and not reload:
                self._follow_in_place(record, edits)
        if record.moved:
            reload |= self._follow_moved(record)
        if record.moved_ties:
            self._follow_moved_ties(record)
        if reload or record.revision != roster.revision:
            self._read_again(time, bodies_of(edits) if roster.revision >= 0 else None, True, reload)
            roster.revision, roster.is_reviewed = record.revision, False
        if floors and not roster.is_reviewed:
            roster.survey()
            self._review(record, time)
        return settings

    def _follow_in_place(self, record: Record, edits: list[Edit]) -> None:
        """If that is all that they need, the roster has the record's revision."""
        roster, tunings = self._roster, []
        for edit in edits:
            if edit.kind in TUNINGS:
                tunings.append(edit)
            elif edit.kind is Kind.WORLD or not self._follow_bystander(record, edit):
                return
        if roster.company.revision == roster.revision and self.retuner.follow(tunings):
            roster.revision = roster.company.revision = record.revision

    def _follow_bystander(self, record: Record, edit: Edit) -> bool:
        if edit.kind is Kind.BODY or not self._roster.note_bystander(edit.body):
            return False
        self.is_stirred, record.last_writer = True, None
        self.encounters.forget_body(edit.body)
        if edit.body == self._other_mover:
            self._find_other_movers(record)
        elif edit.body in record.bodies and self._client.can_move(edit.body):
            self._other_mover, self.encounters.others_move = edit.body, True
        return True

    def _read_again(self, time: float, scope: Scope, floors: bool, reload: bool) -> None:
        roster = self._roster
        if (
            reload
            or not (roster.bodies_are_unchanged(scope) or self.retuner.follow_masses(scope))
            or roster.scenery_has_changed(scope)
            or (floors and not roster.world_is_unchanged())
        ):
            roster.catch_up(time, reload, scope)
            self.is_outdated, self.is_stirred = False, True
        elif self._client.record or not roster.surfaces_are_unchanged():
            self._resurfaced |= roster.follow_surfaces(time, scope)

    def _follow_moved(self, record: Record) -> bool:
        """Return whether floors have to be sought again."""
        roster, scenery = self._roster, self._roster.scenery
        moved, record.moved, self.is_stirred = record.moved, set(), True
        record.last_writer = None
        self.placed |= moved
        self.encounters.renew(moved)
        if any(k in record.bodies and scenery.has_changed(k) for k in moved if scenery.knows(k)):
            roster.revision = -1
        roster.drop_leapers(moved.intersection(record.bodies))
        bodies = roster.bodies
        still = {k for k in moved if k in record.bodies and not (k in bodies and bodies[k].floats)}
        if self._other_mover in still or any(map(self._client.has_velocity, still)):
            self._find_other_movers(record)
        if not (still and any(each.ground.kind == kinds.PLANE for each in roster.bindings)):
            return False
        is_current = record.revision == roster.revision and roster.is_reviewed
        return not is_current or has_lost_floors(self._client, roster.bindings, still)

    def _follow_moved_ties(self, record: Record) -> None:
        moved, record.moved_ties, company = record.moved_ties, set(), self._roster.company
        if record.revision == self._roster.revision:
            company.read_again(moved)
            for island in self._roster.islands:
                if island.party.ties:
                    island.follow_ties(company.ties)
        else:
            company.revision = -1

    def _review(self, record: Record, time: float) -> None:
        roster = self._roster
        roster.review_company(time)
        for island in roster.islands:
            for body in island.movers:
                body.drive(not body.is_guest)
            island.follow_engine(record.engine)
            if island.orders:
                island.orders.review()
        self.encounters.review()
        # pybullet crashes if it is asked about a gear that Bullet has never stepped.
        constraints, self._constraints = self._constraints, set(record.constraints.values())
        self.encounters.must_wake |= any(x.is_gear for x in self._constraints - constraints)
        self._find_other_movers(record)
        roster.revision, roster.is_reviewed, record.last_writer = record.revision, True, None
        if roster.checked:
            roster.omissions.warn_of_settings(roster.bindings)

    def _find_other_movers(self, record: Record) -> None:
        client = self._client
        ours = {body.id: body for island in self._roster.islands for body in island.movers}

        def moves(body: int) -> bool:
            if body in ours:
                return not ours[body].floats and client.has_velocity(body)
            return client.can_move(body)

        self._other_mover = next(filter(moves, reversed(record.bodies)), None)
        # Only Bullet's own step has analytics to return.
        is_analysed = bool(record.engine.get("reportSolverAnalytics"))
        has_movers = self._other_mover is not None or record.has_stray_links
        self.encounters.others_move = is_analysed or has_movers

    def _follow_regroup(self, time: float) -> None:
        if record := self._client.record:
            self._review(record, time)
            self.follow_grounds(self._client.settings(), time)
            self.follow_orders(bool(record.pushes))

    def look_around(self, settings: Settings, time: float) -> None:
        record = self._client.record
        calm = record is not None and not (self.is_stirred or self.encounters.others_move)
        anew, self.is_stirred, self._resurfaced = self._resurfaced, False, set()
        if self._roster.look_around(settings, time, calm, anew) and record:
            self._review(record, time)

    def follow_grounds(self, settings: Settings, time: float) -> None:
        roster = self._roster
        anchors = roster.scenery.inferred
        if roster.anchored:
            anchors = {body.id: body.read_anchor() for body in roster.anchored} | anchors
        for island in roster.islands:
            island.follow(settings, anchors, time)
        self._followed = settings

    def follow_orders(self, is_pushed: bool) -> None:
        for island in self._roster.islands:
            if island.orders:
                island.orders.follow(is_pushed)
                if island.orders.reversed:
                    self._refuse_negative_force(island, *island.orders.reversed)

    def _refuse_negative_force(self, island: Island, body: int, joint: int) -> None:
        fault = negative_force_fault(body, joint)
        if not self.is_automatic:
            self._roster.omissions.warn_once((body, "negative"), f"{fault} It counts as 0 here.")
            return
        error = UnsupportedError(fault)
        error._bodies = tuple(island.party.movers)
        raise error
