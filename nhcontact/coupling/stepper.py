"""The step of a scene: apply the program's changes, then advance Bullet and our systems.

One step goes through these stages:

1. `bullet/calls/` has recorded the program's calls, and `program/session.py` sends its
   stepSimulation here.
2. `change_tracker` notices what the program has changed. `retuning` gives systems new values in
   place, or `registry` and `island_builder` rebuild them.
3. `command_feed` passes the recorded motors and forces on, and `surroundings` gathers the nearby
   grounds.
4. `bullet/tracked.py` reads the state, and `kernels/adoption.py` assembles it if it was moved.
5. `sharing` finds the systems that need Bullet's solver. For those, `mirrors/` lets Bullet step,
   and turns its result into forces.
6. `dynamics/solver/integrate.py` chooses the modes and integrates, and the state is written back.
7. `collision_handler` asks Bullet for contact points, and `contact_graph` and `handover` let
   guests join or leave. `collisions/` turns the points into touches, and overlaps are removed.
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
from .change_tracker import ChangeTracker
from .collision_handler import LastDetection
from .hover_watch import HoverWatch
from .island import Island
from .kernels import commands
from .lock_watch import LockWatch
from .registry import Registry
from .sharing import sort_islands, step_bullet

# Among things that cannot move, we look for collisions as often as pybullet does by default.
LONGEST_BLIND_SPAN = 1 / 240
MOST_SEPARATIONS = 3  # in a step. Bullet finds one new point of a pair at a time.
STEPS_BETWEEN_LOOKS = 32  # between the checks that give warnings

_OPEN: "weakref.WeakKeyDictionary[Stepper, None]" = weakref.WeakKeyDictionary()  # oldest first


def newest_stepper(client: int) -> "Stepper | None":
    """The newest open stepper of a client, other than one left from an earlier connection."""
    for stepper in reversed(list(_OPEN)):
        bodies, own = stepper.registry.bodies, stepper.client
        if own.id == client and own.is_live() and (not bodies or any(map(own.marks.has, bodies))):
            return stepper
    return None


class Stepper:
    def __init__(self, client: Client, substeps: int, keep_damping: bool) -> None:
        self.client, self.substeps = client, substeps
        self.registry, self.drawing = Registry(client, substeps, keep_damping), Drawing(client)
        self.time, self.is_open = 0.0, True
        self.scene: Callable[[], Any] = lambda: None  # a weak reference to its public Scene
        self.supervised_step: Callable[[], object] | None = None  # takes the place of `step`
        self.after_period: Callable[[float], None] | None = None
        self._steps, self._lock_watch = 0, LockWatch()
        self._hover_watch = HoverWatch(client, self.registry.omissions)
        self.tracker = ChangeTracker(self.registry)
        self._collision_handler = self.tracker.collision_handler
        self._has_points = False  # The islands have the contact points of the state that we wrote.
        self._held = HeldTorques()
        self._advancing: list[Island] = []  # islands whose state in Bullet may be half written
        self._token = object()  # identifies us in the record, which must not keep us alive
        self._result: Any = ()  # of Bullet's last step
        _OPEN[self] = None

    def close(self) -> None:
        if self.is_open:
            self.is_open, self.supervised_step = False, None
            _OPEN.pop(self, None)
            if not self.client.has_same_record():
                self.client.find_record()
            self.registry.release_all()
            if self.client.connected:
                self.drawing.clear()

    def step(self, steps: int = 1) -> Any:
        """Return the result of Bullet's last step."""
        try:
            if steps == 1 and (record := self.client.record) and self._is_routine(record):
                return self._step_routinely(record)
            return self._step(steps)
        except BaseException as error:
            if not isinstance(error, Error | Warning):
                self.recover()
            raise

    def recover(self) -> None:
        """Clean up after an exception that can come anywhere, such as Ctrl-C. Reread all."""
        client, advancing, self._advancing = self.client, self._advancing, []
        self.tracker.is_outdated = self.tracker.has_changes = True
        if not (self.is_open and client.connected):
            return
        client.restore_settings()
        for island in advancing:  # Each holds the state of the step's start or of its end.
            if island.is_mirrored or not island.command_feed:
                island.remove_mirrors()
            island.write_state()
        if record := client.record:
            client.helpers.resize(0)
            record.collisions.has_stale_rules, record.last_writer = True, None

    def _is_routine(self, record: Record) -> bool:
        """Whether nothing is new but motor commands, and Bullet has nothing to step."""
        client, registry, collision_handler = self.client, self.registry, self._collision_handler
        if not (
            record.last_writer is self._token
            and record is RECORDS.get(client.id)
            and record.revision == registry.revision
            and registry.is_reviewed
            and registry.checked
            and self.is_open
            and (self._has_points or not registry.graph.is_enabled)
            and (settings := client.known_settings())
            and settings.periods == 1
        ):
            return False
        if record.moved or record.moved_ties or record.pushes or record.collisions.has_stale_rules:
            return False
        if (
            collision_handler.unsolvable
            or collision_handler.must_wake
            or self.after_period
            or self.tracker.placed
        ):
            return False
        for island in registry.islands:
            if island.is_mirrored or island.needs_bullet:
                return False
        return bool(registry.islands) and self.tracker.is_unchanged(settings)

    def _step_routinely(self, record: Record) -> Any:
        """The short path of `_step` for a routine step. Most are, and it saves a tenth."""
        settings, registry = self.client.settings(), self.registry
        self.tracker.follow_commands(False)
        record.kept_points.drop()
        self._has_points = False
        self._advance(settings, [], registry.islands, 1, False, True)
        if registry.graph.is_enabled:
            self._resolve_overlaps(settings.period)
        record.last_writer = self._token
        self._count_step()
        return self._result

    def _step(self, steps: int) -> Any:
        settings, registry, tracker = self.catch_up(), self.registry, self.tracker
        if steps and not registry.checked:
            registry.checked = True
            registry.omissions.warn_of_bodies(registry.bindings, registry.bodies)
            registry.omissions.warn_of_settings(registry.bindings)
        record = self.client.record
        if record and record.collisions.has_stale_rules:
            record.collisions.enforce()
        if steps and tracker.placed:
            tracker.placed = set()
        for _ in range(steps):
            if record and record.last_writer is self._token and tracker.is_unchanged(settings):
                self._step_on_record(settings, record, True)
            else:
                tracker.look_around(settings, self.time)
                if record:
                    self._step_on_record(settings, record, False)
                else:
                    tracker.follow_grounds(settings, self.time)
                    self._advance(settings, registry.islands, [], 1)
                    if self.after_period:
                        self.after_period(settings.period)
            self._count_step()
        return self._result

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps % STEPS_BETWEEN_LOOKS == 0:
            self._lock_watch.look(self.registry.islands)
            self._hover_watch.look(self.registry.islands, self.time)
        if self.drawing.is_on:
            self.redraw()

    def _step_on_record(self, settings: Settings, record: Record, is_unchanged: bool) -> None:
        islands, pushes, end = self.registry.islands, record.pushes, self.time + settings.time_step
        if not (islands or self.after_period):
            self._result, self.time = self.client.step(), end
            pushes.clear()
            return
        if is_pushed := bool(pushes):
            pushes.accumulate()
        self.tracker.follow_commands(is_pushed)

        record.kept_points.drop()
        start, left, bullet_has_pushes = self.time, settings.periods, True
        collision_handler, has_graph = self._collision_handler, self.registry.graph.is_enabled
        try:
            while left:
                is_placed = self._take_states(settings, record, is_unchanged)
                if has_graph and (is_placed or not self._has_points):
                    collision_handler.find(self.time)
                coupled, alone = sort_islands(self.registry, collision_handler, self.time)
                needs_bullet = (
                    bool(coupled) or collision_handler.others_move or collision_handler.must_wake
                )
                count = 1
                if left > 1 and not (needs_bullet or self.after_period):
                    count = min(max(int(LONGEST_BLIND_SPAN / settings.period + 1e-6), 1), left)
                if is_pushed and needs_bullet != bullet_has_pushes:
                    pushes.repeat(1.0 if needs_bullet else -1.0)
                bullet_has_pushes, self._has_points = needs_bullet, False
                if needs_bullet and settings.periods > 1 and collision_handler.others_move:
                    self._held.give(record, self.movers(), is_first=left == settings.periods)
                self._advance(settings, coupled, alone, count, needs_bullet, is_unchanged)
                bullet_has_pushes, collision_handler.must_wake, left = False, False, left - count
                self.time = self.time if left else end
                if collision_handler.others_move and not left:
                    record.kept_points.keep()
                # If the program resets bodies before each step, this detection would be wasted.
                if has_graph and not (is_placed and collision_handler.is_quiet):
                    self._resolve_overlaps(count * settings.period)
                record.last_writer = self._token
                if self.after_period:
                    self.after_period(settings.period)
        finally:
            if is_pushed and self.time > start:
                pushes.clear()
            elif is_pushed and not bullet_has_pushes:  # The step was refused, so they stay pending.
                pushes.repeat(1.0)

    def movers(self) -> set[int]:
        return {body for island in self.registry.islands for body in island.cluster.movers}

    def _take_states(self, settings: Settings, record: Record, is_unchanged: bool) -> bool:
        """Adopt Bullet's states. Return whether anything may have moved since the last step."""
        islands = self.registry.islands
        if not is_unchanged:
            self.tracker.follow_grounds(settings, self.time)
        if self.client.sees_all_changes and record.last_writer is self._token:
            return not is_unchanged and any(map(Island.has_moving_grounds, islands))
        for island in [island for island in islands if island.adopt(commands.ADOPT, self.time)]:
            island.write_state()
        return True

    def _resolve_overlaps(self, span: float) -> None:
        """Detect and separate at a step's end, so that the program sees no new overlap."""
        deep = self._collision_handler.find(self.time, span)
        for _ in range(MOST_SEPARATIONS):
            if not (deep := [island for island in deep if not island.needs_bullet]):
                break
            for island in deep:
                island.separate(self.time)
            deep = self._collision_handler.find(self.time)
        self._has_points = True

    def _advance(
        self,
        settings: Settings,
        coupled: list[Island],
        alone: list[Island],
        periods: int,
        needs_bullet: bool = True,
        is_unchanged: bool = False,
    ) -> None:
        # 1. Read the state, assemble it if the user moved it, and plan the mirrors.
        time = self.time
        if coupled:
            for island in [island for island in coupled if island.adopt(commands.PREPARE, time)]:
                island.write_state()
        self._advancing = coupled + alone
        # 2 and 3. Let Bullet step with the contacts mirrored, and read the result.
        if needs_bullet:
            self._result = step_bullet(self.client, settings, coupled)
        # 4 and 5. Find the outside forces, integrate the DAE, and write the state back.
        self.time = time + periods * settings.period
        failure, advance = None, commands.ADVANCE_UNCHANGED if is_unchanged else commands.ADVANCE
        for index, island in enumerate(self._advancing, -len(coupled)):
            try:
                island.finish(commands.FINISH if index < 0 else advance, time, periods)
            except BaseException as error:  # The other islands must not be left at Bullet's result.
                failure = failure or error
        if failure is None or isinstance(failure, Error):
            self._advancing = []
        if failure:
            raise failure

    def catch_up(self, floors: bool = True, reload: bool = False) -> Settings:
        """Apply what the user has changed through pybullet, except states and commands."""
        if not self.is_open:
            raise Error("This scene is closed. Make a new nh.Scene.")
        if not (client := self.client).has_same_record():
            client.find_record()
            reload = True
            if client.watched:
                client.watched.host.adopt(self)
        return self.tracker.catch_up(self.time, floors, reload)

    def last_detection(self) -> LastDetection | None:
        is_current = self._has_points and self.is_unmoved()
        return self._collision_handler.remember(self.time) if is_current else None

    def recall_detection(self, detection: LastDetection) -> None:
        """Restore a saved state's detection. Detecting again would change Bullet's points."""
        self.present_islands()
        if record := self.client.record:
            self._collision_handler.recall(detection, self.time)
            self._has_points, record.last_writer, self.tracker.placed = True, self._token, set()

    def is_unmoved(self) -> bool:
        """Whether the world is as our last step has left it."""
        record = self.client.record
        return bool(record and record.last_writer is self._token and not record.moved)

    def placed_bodies(self) -> set[int]:
        """The bodies that the program has reset since the last step."""
        return self.tracker.placed | self.client.record.moved if self.client.record else set()

    def follow_world(self) -> None:
        settings = self.catch_up()
        self.tracker.look_around(settings, self.time)
        self.tracker.follow_grounds(settings, self.time)

    def present_islands(self, contact: Contact | None = None) -> list[Island]:
        """The islands, or the one with a contact, brought to pybullet's present state."""
        self.follow_world()
        islands = [i for i in self.registry.islands if contact is None or contact in i.touches]
        for island in islands:
            if island.adopt(commands.ADOPT, self.time):
                island.write_state()
        return islands

    def try_out(self, bodies: set[int]) -> None:
        """Raise now if their systems cannot be solved, so that no step is lost to it."""
        self.follow_world()
        for island in self.registry.islands:
            if not bodies.isdisjoint(island.cluster.movers):
                if island.adopt(commands.ADOPT, self.time):
                    island.write_state()
                island.readings.solve(self.time)

    def read(self, contact: Contact) -> ContactReading:
        with LOCK:
            islands = self.present_islands(contact)
            return islands[0].readings.of(contact, self.time) if islands else contact._read()

    def redraw(self) -> None:
        sites = {(binding.contact, binding.link) for binding in self.registry.bindings}
        if self.drawing.is_on and self.drawing.is_due(self.time, sites):
            readings = {
                (binding.contact, binding.link): island.readings.of(binding.contact, self.time)
                for island in self.present_islands()
                for binding in island.bindings
            }
            self.drawing.show(self.time, readings)
