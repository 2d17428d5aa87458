"""The step of a scene: keep up with the program, then advance Bullet and our systems together.

One step goes through these stages:

1. `bullet/calls/` has recorded the program's calls, and `program/session.py` sends its
   stepSimulation here.
2. `follower` notices what the program has changed. `retuning` gives systems new values in place, or
   `roster` and `forming` build them anew.
3. `orders` passes the recorded motors and forces on, and `surroundings` gathers the nearby grounds.
4. `bullet/tracked.py` reads the state, and `kernels/adoption.py` assembles it if it was moved.
5. `sharing` finds the systems that need Bullet's solver. For those, `mirrors/` lets Bullet step,
   and turns its result into forces.
6. `dynamics/solver/integrate.py` chooses the modes and integrates, and the state is written back.
7. `encounters` asks Bullet for contact points, and `company` and `handover` let guests join or
   leave. `collisions/` turns the points into touches, and deep overlaps are taken out.
"""

import weakref
from collections.abc import Callable
from typing import Any

from ..bullet.client import Client, Settings
from ..bullet.gui.drawing import Drawing
from ..bullet.held_torques import HeldTorques
from ..bullet.record.record import Record
from ..bullet.watched import LOCK, RECORDS
from ..contacts import Contact
from ..errors import Error
from ..model.readings import ContactReading
from .encounters import Meeting
from .follower import Follower
from .hover_watch import HoverWatch
from .island import Island
from .kernels import commands
from .lock_watch import LockWatch
from .roster import Roster
from .sharing import sort_islands, step_bullet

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
        self.scene: Callable[[], Any] = lambda: None  # a weak reference to its public face
        self.supervised_step: Callable[[], object] | None = None  # takes the place of `step`
        self.after_period: Callable[[float], None] | None = None
        self._steps, self._lock_watch = 0, LockWatch()
        self._hover_watch = HoverWatch(client, self.roster.omissions)
        self.follower = Follower(self.roster)
        self._encounters = self.follower.encounters
        self._has_met = False  # The islands have the contact points of the state that we wrote.
        self._held = HeldTorques()
        self._advancing: list[Island] = []  # whose state in Bullet may be half written
        self._token = object()  # stands for us in the record, which must not keep us alive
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
            if steps == 1 and (record := self.client.record) and self._is_routine(record):
                return self._step_routinely(record)
            return self._step(steps)
        except BaseException as error:
            if not isinstance(error, Error | Warning):
                self.recover()
            raise

    def recover(self) -> None:
        """After an exception that can come anywhere, such as Ctrl-C's. Read everything anew."""
        client, advancing, self._advancing = self.client, self._advancing, []
        self.follower.is_outdated = self.follower.is_stirred = True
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

    def _is_routine(self, record: Record) -> bool:
        """Whether nothing is new but motor commands, and Bullet has nothing to step."""
        client, roster, encounters = self.client, self.roster, self._encounters
        if not (
            record.last_writer is self._token
            and record is RECORDS.get(client.id)
            and record.revision == roster.revision
            and roster.is_reviewed
            and roster.checked
            and self.is_open
            and (self._has_met or not roster.company.is_open)
            and (settings := client.known_settings())
            and settings.periods == 1
        ):
            return False
        if record.moved or record.moved_ties or record.pushes or record.collisions.has_leftovers:
            return False
        if encounters.crowded or encounters.must_wake or self.after_period or self.follower.placed:
            return False
        for island in roster.islands:
            if island.is_mirrored or island.needs_bullet:
                return False
        return bool(roster.islands) and self.follower.is_calm(settings)

    def _step_routinely(self, record: Record) -> Any:
        """All that `_step` would do then. Most steps are such, and so cost a tenth less."""
        settings, roster = self.client.settings(), self.roster
        self.follower.follow_orders(False)
        record.far_points.drop()
        self._has_met = False
        self._advance(settings, [], roster.islands, 1, False, True)
        if roster.company.is_open:
            self._meet(settings.period)
        record.last_writer = self._token
        self._count_step()
        return self._result

    def _step(self, steps: int) -> Any:
        settings, roster, follower = self.catch_up(), self.roster, self.follower
        if steps and not roster.checked:
            roster.checked = True
            roster.omissions.warn_of_bodies(roster.bindings, roster.bodies)
            roster.omissions.warn_of_settings(roster.bindings)
        record = self.client.record
        if record and record.collisions.has_leftovers:
            record.collisions.enforce()
        if steps and follower.placed:
            follower.placed = set()
        for _ in range(steps):
            if record and record.last_writer is self._token and follower.is_calm(settings):
                self._step_on_record(settings, record, True)
            else:
                follower.look_around(settings, self.time)
                if record:
                    self._step_on_record(settings, record, False)
                else:
                    follower.follow_grounds(settings, self.time)
                    self._advance(settings, roster.islands, [], 1)
                    if self.after_period:
                        self.after_period(settings.period)
            self._count_step()
        return self._result

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps % STEPS_BETWEEN_LOOKS == 0:
            self._lock_watch.look(self.roster.islands)
            self._hover_watch.look(self.roster.islands, self.time)
        if self.drawing.is_on:
            self.redraw()

    def _step_on_record(self, settings: Settings, record: Record, is_calm: bool) -> None:
        islands, pushes, end = self.roster.islands, record.pushes, self.time + settings.time_step
        if not (islands or self.after_period):
            self._result, self.time = self.client.step(), end
            pushes.clear()
            return
        if is_pushed := bool(pushes):
            pushes.settle()
        self.follower.follow_orders(is_pushed)

        record.far_points.drop()
        start, left, bullet_has_pushes = self.time, settings.periods, True
        encounters, is_open = self._encounters, self.roster.company.is_open
        try:
            while left:
                is_placed = self._take_states(settings, record, is_calm)
                if is_open and (is_placed or not self._has_met):
                    encounters.find(self.time)
                coupled, alone = sort_islands(self.roster, encounters, self.time)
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

    def _take_states(self, settings: Settings, record: Record, is_calm: bool) -> bool:
        """Return whether anything may be elsewhere than the last step has left it."""
        islands = self.roster.islands
        if not is_calm:
            self.follower.follow_grounds(settings, self.time)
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
            self._result = step_bullet(self.client, settings, coupled)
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

    def catch_up(self, floors: bool = True, reload: bool = False) -> Settings:
        """Notice what the user has changed through pybullet, but for states and commands."""
        if not self.is_open:
            raise Error("This scene is closed. Make a new nh.Scene.")
        if not (client := self.client).has_same_record():
            client.find_record()
            reload = True
            if client.watched:
                client.watched.host.adopt(self)
        return self.follower.catch_up(self.time, floors, reload)

    def last_meeting(self) -> Meeting | None:
        is_current = self._has_met and self.is_unmoved()
        return self._encounters.remember(self.time) if is_current else None

    def recall_meeting(self, meeting: Meeting) -> None:
        """With the state that it was at. To find the points twice would change Bullet's."""
        self.present_islands()
        if record := self.client.record:
            self._encounters.recall(meeting, self.time)
            self._has_met, record.last_writer, self.follower.placed = True, self._token, set()

    def is_unmoved(self) -> bool:
        """Whether the world is as our last step has left it."""
        record = self.client.record
        return bool(record and record.last_writer is self._token and not record.moved)

    def placed_bodies(self) -> set[int]:
        """Those that the program has given other states since the last step."""
        return self.follower.placed | self.client.record.moved if self.client.record else set()

    def follow_world(self) -> None:
        settings = self.catch_up()
        self.follower.look_around(settings, self.time)
        self.follower.follow_grounds(settings, self.time)

    def present_islands(self, contact: Contact | None = None) -> list[Island]:
        """The islands, or the one with a contact, brought to pybullet's present state."""
        self.follow_world()
        islands = [i for i in self.roster.islands if contact is None or contact in i.touches]
        for island in islands:
            if island.adopt(commands.ADOPT, self.time):
                island.write_state()
        return islands

    def try_out(self, bodies: set[int]) -> None:
        """Raise now if their systems cannot be solved, so that no step is lost to it."""
        self.follow_world()
        for island in self.roster.islands:
            if not bodies.isdisjoint(island.party.movers):
                if island.adopt(commands.ADOPT, self.time):
                    island.write_state()
                island.readings.solve(self.time)

    def read(self, contact: Contact) -> ContactReading:
        with LOCK:
            islands = self.present_islands(contact)
            return islands[0].readings.of(contact, self.time) if islands else contact._read()

    def redraw(self) -> None:
        sites = {(binding.contact, binding.link) for binding in self.roster.bindings}
        if self.drawing.is_on and self.drawing.is_due(self.time, sites):
            readings = {
                (binding.contact, binding.link): island.readings.of(binding.contact, self.time)
                for island in self.present_islands()
                for binding in island.bindings
            }
            self.drawing.show(self.time, readings)
