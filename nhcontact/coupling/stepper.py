"""The step of a scene: keep up with the program, then advance Bullet and our systems together."""

import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

from ..bullet.client import Client, Settings
from ..bullet.gui.drawing import Drawing
from ..bullet.held_torques import HeldTorques
from ..bullet.record.motors import negative_force_fault
from ..bullet.record.record import Constraint, Record
from ..bullet.watched import LOCK
from ..contacts import Contact
from ..errors import Error, UnsupportedError
from ..model import kinds
from ..model.readings import ContactReading
from .encounters import Encounters, Meeting
from .hover_watch import HoverWatch
from .island import Island
from .kernels import commands
from .lock_watch import LockWatch
from .loose_floors import drop_loose_floors
from .roster import Roster

# Among things that cannot move, we look for collisions as often as pybullet does by default.
LONGEST_BLIND_SPAN = 1 / 240
MOST_SEPARATIONS = 3  # in a step. Bullet finds one new point of a pair at a time.
STEPS_BETWEEN_LOOKS = 32  # for what we warn of

_OPEN: "weakref.WeakKeyDictionary[Stepper, None]" = weakref.WeakKeyDictionary()  # oldest first


def newest_stepper(client: int) -> "Stepper | None":
    """Of those that are open, and were not left over from an earlier connection."""
    for stepper in reversed(list(_OPEN)):
        bodies, own = stepper.roster.bodies, stepper.client
        if own.id == client and own.is_live() and (not bodies or any(map(own.marks.has, bodies))):
            return stepper
    return None


class Stepper:
    def __init__(self, client: Client, substeps: int, keep_damping: bool) -> None:
        self.client, self.substeps = client, substeps
        self.roster, self.drawing = Roster(client, substeps, keep_damping), Drawing(client)
        self.time, self.is_open = 0.0, True
        self.is_automatic = False  # Its robots can be given back to pybullet.
        self.scene: Callable[[], Any] = lambda: None  # a weak reference to its public face
        self.supervised_step: Callable[[], object] | None = None  # takes the place of `step`
        self.after_period: Callable[[float], None] | None = None
        self._steps, self._lock_watch = 0, LockWatch()
        self._hover_watch = HoverWatch(client, self.roster.omissions)
        self._encounters = Encounters(
            self.roster, partial(Stepper._follow_regroup, weakref.proxy(self))
        )
        self._is_stirred = self._is_resurfaced = True
        self._has_met = False  # The islands have the contact points of the state that we wrote.
        self._placed: set[int] = set()  # by the program, since the last step
        self._constraints: set[Constraint] = set()
        self._held = HeldTorques()
        self._advancing: list[Island] = []  # whose state in Bullet may be half written
        self._is_outdated = False
        self._token = object()  # stands for us in the record, which must not keep us alive
        self._followed: Settings | None = None  # that the islands have
        self._result: Any = ()  # of Bullet's last step
        _OPEN[self] = None

    def close(self) -> None:
        if self.is_open:
            self.is_open, self.supervised_step = False, None
            _OPEN.pop(self, None)
            if not self.client.has_same_record():
                self.client.find_record()
            self.roster.dismiss()
            if self.client.connected:
                self.drawing.clear()

    def step(self, steps: int = 1) -> Any:
        """Return what Bullet's last step did."""
        try:
            return self._step(steps)
        except BaseException as error:
            if not isinstance(error, Error | Warning):
                self.recover()
            raise

    def recover(self) -> None:
        """After an exception that can come anywhere, such as Ctrl-C's. Read everything anew."""
        client, advancing, self._advancing = self.client, self._advancing, []
        self._is_outdated = self._is_stirred = True
        if not (self.is_open and client.connected):
            return
        client.restore_settings()
        for island in advancing:  # Each holds the state of the step's start or of its end.
            if island.is_mirrored or not island.orders:
                island.remove_mirrors()
            island.write_state()
        if record := client.record:
            client.helpers.resize(0)
            record.collisions.has_leftovers, record.last_writer = True, None

    def _step(self, steps: int) -> Any:
        settings, roster = self.catch_up(), self.roster
        if steps and not roster.checked:
            roster.checked = True
            roster.omissions.warn_of_bodies(roster.bindings, roster.bodies)
            roster.omissions.warn_of_settings(roster.bindings)
        record = self.client.record
        if record and record.collisions.has_leftovers:
            record.collisions.enforce()
        if steps and self._placed:
            self._placed = set()
        for _ in range(steps):
            if record and self._is_calm(settings, record):
                self._step_on_record(settings, record, True)
            else:
                self._look_around(settings)
                if record:
                    self._step_on_record(settings, record, False)
                else:
                    self._follow_grounds(settings)
                    self._advance(settings, roster.islands, [], 1)
                    if self.after_period:
                        self.after_period(settings.period)
            self._steps += 1
            if self._steps % STEPS_BETWEEN_LOOKS == 0:
                self._lock_watch.look(roster.islands)
                self._hover_watch.look(roster.islands, self.time)
            if self.drawing.is_on:
                self.redraw()
        return self._result

    def _is_calm(self, settings: Settings, record: Record) -> bool:
        """Whether the world is as our last step left it, and has nothing new for any system."""
        if self._is_stirred or self._is_resurfaced or self._encounters.others_move:
            return False
        for island in self.roster.islands:
            if island.has_planes or (island.surroundings and not island.surroundings.is_current()):
                return False
        return record.last_writer is self._token and settings is self._followed

    def _look_around(self, settings: Settings) -> None:
        record = self.client.record
        calm = record is not None and not (self._is_stirred or self._encounters.others_move)
        anew, self._is_stirred, self._is_resurfaced = self._is_resurfaced, False, False
        if self.roster.look_around(settings, self.time, calm, anew) and record:
            self._review(record)

    def _step_on_record(self, settings: Settings, record: Record, is_calm: bool) -> None:
        islands, pushes, end = self.roster.islands, record.pushes, self.time + settings.time_step
        if not (islands or self.after_period):
            self._result, self.time = self.client.step(), end
            pushes.clear()
            return
        if is_pushed := bool(pushes):
            pushes.settle()
        self._follow_orders(is_pushed)

        record.far_points.drop()
        start, left, bullet_has_pushes = self.time, settings.periods, True
        encounters, is_open = self._encounters, self.roster.company.is_open
        try:
            while left:
                is_placed = self._take_states(settings, record, is_calm)
                if is_open and (is_placed or not self._has_met):
                    encounters.find(self.time)
                coupled, alone = self._sort_islands()
                needs_bullet = bool(coupled) or encounters.others_move or encounters.must_wake
                count = 1
                if left > 1 and not (needs_bullet or self.after_period):
                    count = min(max(int(LONGEST_BLIND_SPAN / settings.period + 1e-6), 1), left)
                if is_pushed and needs_bullet != bullet_has_pushes:
                    pushes.repeat(1.0 if needs_bullet else -1.0)
                bullet_has_pushes, self._has_met = needs_bullet, False
                if needs_bullet and settings.periods > 1 and encounters.others_move:
                    self._held.give(record, self.movers(), is_first=left == settings.periods)
                self._advance(settings, coupled, alone, count, needs_bullet, is_calm)
                bullet_has_pushes, encounters.must_wake, left = False, False, left - count
                self.time = self.time if left else end
                if encounters.others_move and not left:
                    record.far_points.keep()
                # A program that places bodies before each step would make this look needless.
                if is_open and not (is_placed and encounters.is_quiet):
                    self._meet(count * settings.period)
                record.last_writer = self._token
                if self.after_period:
                    self.after_period(settings.period)
        finally:
            if is_pushed and self.time > start:
                pushes.clear()
            elif is_pushed and not bullet_has_pushes:  # The step was refused, so they still wait.
                pushes.repeat(1.0)

    def movers(self) -> set[int]:
        return {body for island in self.roster.islands for body in island.party.movers}

    def _follow_orders(self, is_pushed: bool) -> None:
        for island in self.roster.islands:
            if island.orders:
                island.orders.follow(is_pushed)
                if island.orders.reversed:
                    self._refuse_negative_force(island, *island.orders.reversed)

    def _refuse_negative_force(self, island: Island, body: int, joint: int) -> None:
        fault = negative_force_fault(body, joint)
        if not self.is_automatic:
            self.roster.omissions.warn_once((body, "negative"), f"{fault} It counts as 0 here.")
            return
        error = UnsupportedError(fault)
        error._bodies = tuple(island.party.movers)
        raise error

    def _take_states(self, settings: Settings, record: Record, is_calm: bool) -> bool:
        """Return whether anything may be elsewhere than the last step has left it."""
        islands = self.roster.islands
        if not is_calm:
            self._follow_grounds(settings)
        if self.client.is_sealed and record.last_writer is self._token:
            return not is_calm and any(map(Island.has_moving_grounds, islands))
        for island in [island for island in islands if island.adopt(commands.ADOPT, self.time)]:
            island.write_state()
        return True

    def _meet(self, span: float) -> None:
        """At a step's end, so that the program sees no overlap that the step has run into."""
        deep = self._encounters.find(self.time, span)
        for _ in range(MOST_SEPARATIONS):
            if not (deep := [island for island in deep if not island.needs_bullet]):
                break
            for island in deep:
                island.separate(self.time)
            deep = self._encounters.find(self.time)
        self._has_met = True

    def _follow_regroup(self) -> None:
        if record := self.client.record:
            self._review(record)
            self._follow_grounds(self.client.settings())
            self._follow_orders(bool(record.pushes))

    def _sort_islands(self) -> tuple[list[Island], list[Island]]:
        """Those on which something acts that only Bullet knows, and the others."""
        watched, crowded = self.client.watched, self._encounters.crowded
        is_dragged = bool(watched and watched.has_window and watched.mouse.is_down())
        coupled, alone = list[Island](), list[Island]()
        for island in self.roster.islands:
            is_mirrored = is_dragged or island.needs_bullet or island in crowded
            # Bullet would add its own contact.
            if is_mirrored and drop_loose_floors(self.roster.scenery, island.bindings):
                island.look_around(self.client.settings(), self.time, True)
                self._encounters.forget_routes()
            if is_mirrored and self.roster.filters.ignored:
                self.roster.filters.insist(island.party.movers)
            if is_mirrored:
                self._log_shared_step(island, is_dragged)
            if is_mirrored or island.is_mirrored:
                island.set_mirrored(is_mirrored)
            (coupled if is_mirrored else alone).append(island)
        return coupled, alone

    def _log_shared_step(self, island: Island, is_dragged: bool) -> None:
        if is_dragged:
            reason = "the mouse is down in the GUI"
        elif island.orders and island.orders.needs_bullet:
            reason = island.orders.why_bullet_is_needed()
        elif island.party.is_tied_outside:
            reason = "it is tied to a body that its system cannot take"
        else:
            reason = self._encounters.why_crowded(island)
        own = next((body.id for body in island.movers if not body.is_guest), None)
        message = f"Body {own} shares its step with Bullet's solver, because {reason}."
        if not is_dragged:
            self.client.logbook.refuse_if_strict(message)
        self.client.logbook.shared_steps[message] += 1

    def _advance(
        self,
        settings: Settings,
        coupled: list[Island],
        alone: list[Island],
        periods: int,
        needs_bullet: bool = True,
        is_calm: bool = False,
    ) -> None:
        # 1. Read the state, assemble it if the user moved it, and plan the mirrors.
        time = self.time
        if coupled:
            for island in [island for island in coupled if island.adopt(commands.PREPARE, time)]:
                island.write_state()
        self._advancing = coupled + alone
        # 2 and 3. Let Bullet step with the contacts mirrored, and read what came of it.
        if needs_bullet:
            self._step_bullet(settings, coupled)
        # 4 and 5. Find the outside forces, integrate the DAE, and write the state back.
        self.time = time + periods * settings.period
        failure, go_on = None, commands.GO_ON_CALMLY if is_calm else commands.GO_ON
        for index, island in enumerate(self._advancing, -len(coupled)):
            try:
                island.finish(commands.FINISH if index < 0 else go_on, time, periods)
            except BaseException as error:  # It must not leave the others with Bullet's rough step.
                failure = failure or error
        if failure is None or isinstance(failure, Error):
            self._advancing = []
        if failure:
            raise failure

    def _step_bullet(self, settings: Settings, coupled: list[Island]) -> None:
        self.client.helpers.lent = 0
        try:
            sweeps = 0
            for island in coupled:
                island.install_mirrors()
                sweeps = max(sweeps, island.mirroring.sweeps)
            self._result = self.client.step_period(settings, sweeps)
            for island in coupled:
                island.read_outcome()
        finally:
            for island in coupled:
                island.remove_mirrors()

    def catch_up(self, floors: bool = True, reload: bool = False) -> Settings:
        """Notice what the user has changed through pybullet, but for states and commands."""
        if not self.is_open:
            raise Error("This scene is closed. Make a new nh.Scene.")
        client, roster, reload = self.client, self.roster, reload or self._is_outdated
        if not client.has_same_record():
            client.find_record()
            reload = True
            if client.watched:
                client.watched.host.adopt(self)
        settings, record = client.settings(), client.record
        if record and record.moved:
            reload |= self._follow_moved(record)
        if record and record.moved_ties:
            self._follow_moved_ties(record)
        if record and record.revision == roster.revision and not reload:
            return settings

        if (
            reload
            or not roster.bodies_are_unchanged()
            or roster.scenery_has_changed()
            or (floors and not roster.world_is_unchanged())
        ):
            roster.catch_up(self.time, reload)
            self._is_outdated = False
        elif record or not roster.surfaces_are_unchanged():
            roster.follow_surfaces(self.time)
            self._is_resurfaced = True
        if record and floors:
            self._review(record)
        return settings

    def _follow_moved(self, record: Record) -> bool:
        """Return whether floors have to be sought again."""
        moved, record.moved, self._is_stirred = record.moved, set(), True
        record.last_writer = None
        self._placed |= moved
        self._encounters.renew(moved)
        scenery = self.roster.scenery
        if any(k in record.bodies and scenery.has_changed(k) for k in moved if scenery.knows(k)):
            self.roster.revision = -1
        self.roster.drop_leapers(moved.intersection(record.bodies))
        bodies = self.roster.bodies
        still = {k for k in moved if k in record.bodies and not (k in bodies and bodies[k].floats)}
        if still and (self._encounters.others_move or any(map(self.client.has_velocity, still))):
            self._encounters.others_move = self._any_other_moves(record)
        is_current = record.revision == self.roster.revision
        has_planes = any(each.ground.kind == kinds.PLANE for each in self.roster.bindings)
        return bool(still) and has_planes and (not is_current or self.roster.has_lost_floors(still))

    def _follow_moved_ties(self, record: Record) -> None:
        moved, record.moved_ties, company = record.moved_ties, set(), self.roster.company
        if record.revision == self.roster.revision:
            company.read_again(moved)
            for island in self.roster.islands:
                if island.party.ties:
                    island.follow_ties(company.ties)
        else:
            company.revision = -1

    def _review(self, record: Record) -> None:
        roster = self.roster
        roster.review_company(self.time)
        for island in roster.islands:
            for body in island.movers:
                body.drive(not body.is_guest)
            island.follow_engine(record.engine)
            if island.orders:
                island.orders.review()
        self._encounters.review()
        # pybullet crashes if it is asked about a gear that Bullet has never stepped.
        constraints, self._constraints = self._constraints, set(record.constraints.values())
        self._encounters.must_wake |= any(x.is_gear for x in self._constraints - constraints)
        self._encounters.others_move = self._any_other_moves(record)
        roster.revision, record.last_writer = record.revision, None
        if roster.checked:
            roster.omissions.warn_of_settings(roster.bindings)

    def _any_other_moves(self, record: Record) -> bool:
        client = self.client
        ours = {body.id: body for island in self.roster.islands for body in island.movers}
        # Only Bullet's own step has analytics to return.
        return bool(record.engine.get("reportSolverAnalytics")) or any(
            not ours[body].floats and client.has_velocity(body)
            if body in ours
            else entry.is_soft or client.can_move(body)
            for body, entry in record.bodies.items()
        )

    def _follow_grounds(self, settings: Settings) -> None:
        roster = self.roster
        anchors = roster.scenery.inferred
        if roster.anchored:
            anchors = {body.id: body.read_anchor() for body in roster.anchored} | anchors
        for island in roster.islands:
            island.follow(settings, anchors, self.time)
        self._followed = settings

    def last_meeting(self) -> Meeting | None:
        is_current = self._has_met and self.is_unmoved()
        return self._encounters.remember(self.time) if is_current else None

    def recall_meeting(self, meeting: Meeting) -> None:
        """With the state that it was at. To find the points twice would change Bullet's."""
        self.present_islands()
        if record := self.client.record:
            self._encounters.recall(meeting, self.time)
            self._has_met, record.last_writer, self._placed = True, self._token, set()

    def is_unmoved(self) -> bool:
        """Whether the world is as our last step has left it."""
        record = self.client.record
        return bool(record and record.last_writer is self._token and not record.moved)

    def placed_bodies(self) -> set[int]:
        """Those that the program has given other states since the last step."""
        return self._placed | self.client.record.moved if self.client.record else set()

    def follow_world(self) -> None:
        settings = self.catch_up()
        self._look_around(settings)
        self._follow_grounds(settings)

    def present_islands(self, contact: Contact | None = None) -> list[Island]:
        """The islands, or the one with a contact, brought to pybullet's present state."""
        self.follow_world()
        islands = [i for i in self.roster.islands if contact is None or contact in i.touches]
        for island in islands:
            if island.adopt(commands.ADOPT, self.time):
                island.write_state()
        return islands

    def read(self, contact: Contact) -> ContactReading:
        with LOCK:
            islands = self.present_islands(contact)
            return islands[0].read(contact, self.time) if islands else contact._read()

    def redraw(self) -> None:
        sites = {(binding.contact, binding.link) for binding in self.roster.bindings}
        if self.drawing.is_on and self.drawing.is_due(self.time, sites):
            readings = {
                (binding.contact, binding.link): island.read(binding.contact, self.time)
                for island in self.present_islands()
                for binding in island.bindings
            }
            self.drawing.show(self.time, readings)
