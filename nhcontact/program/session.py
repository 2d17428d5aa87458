"""One client of a program: its scene, and what pybullet's wrapped functions get from that."""

import os
import weakref
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ..bullet.calls import wrapping
from ..bullet.client import Client
from ..bullet.diagnostics import BULLET, PROGRAM, TRANSFERRING
from ..bullet.points import PointQuery
from ..bullet.record.record import Arguments
from ..bullet.state_logs import KINDS, StateLog
from ..bullet.watched import LOCK, MotorTorques, Watched
from ..contacts.friction import is_pybullets
from ..coupling.binding import Binding
from ..coupling.island import Island
from ..coupling.saved_states import SavedScene, restore_scene, save_scene
from ..coupling.stepper import Stepper, newest_stepper
from ..errors import Error, UnsupportedError, warn
from ..scene import Scene, public_scene
from .automatic import Automatic
from .contact_points import Detection, contact_points, detect
from .options import Options
from .real_time import RealTime
from .reporting import ClientHistory
from .tyres import unused_law

_NO_DETECTION, _ALL_POINTS = Detection(), PointQuery()


def estimate_notice(reason: str) -> str:
    return (
        f"nhcontact has no record of the program's commands, because {reason}. It estimates the "
        "motors from pybullet's own step instead, which is slower and less exact."
    )


def _go_on_without_record(stepper: Stepper) -> None:
    if stepper.supervised_step:
        stepper.supervised_step = None
        warn(estimate_notice("nh.uninstall() was called while this scene was open"))
    stepper.step()


class Session:
    def __init__(self, watched: Watched, options: Options, history: ClientHistory) -> None:
        self._watched, self._diagnostics, self._findings = (
            watched,
            history.diagnostics,
            history.findings,
        )
        watched.use_diagnostics(history.diagnostics)
        self._described: list[Binding] = []  # the contacts that the findings know of
        self._stepper: Stepper | None = None
        self._automatic: Automatic | None = None
        self._own_scene: Scene | None = None  # the automatic one
        self._wants_wheels, self._program_has_scene = False, False
        self._friction = options.friction
        self._logs: dict[int, StateLog] = {}
        self._real_time: RealTime | None = None
        self._torques: dict[int, MotorTorques | None] = {}  # by body,
        self._torques_key: tuple[list[Island], int] = [], -1  # the cache's islands and revision
        self._client: Client | None = None
        self._detection = _NO_DETECTION
        if watched.record is None and (earlier := newest_stepper(watched.id)):
            self.adopt(earlier)
        self.follow(options)

    @property
    def client(self) -> Client:
        if self._client is None:
            self._client = Client(self._watched.id, checked=False)
        elif not self._client.has_same_record():
            self._client.find_record()
        return self._client

    def follow(self, options: Options) -> None:
        self._wants_wheels, self._diagnostics.is_strict = options.wheels, options.strict
        self._findings.is_thorough = options.report
        self._wake()
        if not options.wheels or options.friction != self._friction:
            self._end_automatic()
        self._friction = options.friction

    def complete_history(self) -> None:
        self._diagnostics.switch_to(self._diagnostics.switch_to(PROGRAM))
        self._describe_contacts()
        self._findings.complete(self.client)

    def _describe_contacts(self) -> None:
        if self._stepper and (registry := self._stepper.registry).bindings is not self._described:
            has, self._described = self._stepper.client.marks.has, registry.bindings
            present = [x for x in registry.bindings if has(x.contact.body)]
            self._findings.note_contacts(self._stepper.client, present, registry.keep_damping)

    def _wake(self) -> None:
        """Route the next step through this session, even if the record has not changed."""
        if self._watched.record:
            self._watched.record.idle_at = -1

    def adopt(self, stepper: Stepper) -> None:
        """Make the program's newest scene the client's. That ends the automatic scene for good."""
        if stepper is not self._stepper:
            if self._automatic:
                self._findings.note_release(self.client)
            self._end_automatic()
            self._program_has_scene = True
            self._supervise(stepper)
            if not is_pybullets(self._friction):
                self._diagnostics.replaced[unused_law(self._friction)] = None
            if self._real_time:
                self._real_time.take_over()

    def _supervise(self, stepper: Stepper | None) -> None:
        if self._stepper:
            self._stepper.supervised_step = self._stepper.after_period = None
        self._stepper, self._torques, self._torques_key = stepper, {}, ([], -1)
        self._wake()
        if stepper:
            stepper.supervised_step = self._locked_step

    def _end_automatic(self) -> None:
        if self._own_scene:
            self._own_scene.close()
            self._supervise(None)
        if self._automatic:
            self._automatic.close()
        self._own_scene = self._automatic = None

    def scene(self) -> Scene | None:
        if self._real_time:
            self._real_time.take_over()
        self._prepare(force=True)
        return public_scene(self._stepper) if self._stepper else None

    def _prepare(self, force: bool = False) -> None:
        """Decide which scene is the client's, and which robots the automatic one has."""
        if self._stepper and not self._stepper.is_open:
            self._program_has_scene, self._own_scene = True, None
            self._supervise(newest_stepper(self._watched.id))
        if self._program_has_scene or not self._wants_wheels:
            return
        automatic = self._automatic or Automatic(self.client, self._findings, self._friction)
        self._automatic = automatic
        try:
            self._review(automatic, force)
        except BaseException as error:
            if not isinstance(error, Error | Warning):
                automatic.recover(self._own_scene)
            raise

    def _review(self, automatic: Automatic, force: bool) -> None:
        automatic.find_candidates()
        if self._own_scene is None and (automatic.candidates or force):
            stepper = Stepper(Client(self._watched.id, checked=False), 0, False)
            stepper.tracker.is_automatic = stepper.registry.expects_robots = True
            self._own_scene = public_scene(stepper)
        if self._own_scene and self._stepper is None:
            self._supervise(self._own_scene._stepper)
        while self._own_scene:
            try:
                automatic.review(self._own_scene)
                break
            except Exception as error:
                if not self._give_up(error):
                    if not isinstance(error, Error):
                        raise
                    break

    def _give_up(self, error: Exception) -> bool:
        """Leave to pybullet the automatic robots that an error is about. True if any."""
        if not (self._automatic and self._own_scene and self._watched.is_connected()):
            return False
        bodies = getattr(error, "_bodies", ()) or self._automatic.candidates
        return self._automatic.give_up(self._own_scene, list(bodies), error)

    def _locked_step(self) -> Any:
        with LOCK:
            return self.step()

    def step(self) -> Any:
        self._diagnostics.switch_to(TRANSFERRING)
        try:
            return self._step()
        except Error:
            if self._watched.is_connected():
                raise
        finally:
            self._diagnostics.switch_to(PROGRAM)
        return self._watched.step_bullet()  # The window was closed. Programs catch this error.

    def _step(self) -> Any:
        record, self._detection = self._watched.record, _NO_DETECTION
        if not (self._own_scene and self._automatic and self._automatic.can_wait(self._own_scene)):
            self._prepare()
        is_watching = self._automatic is not None and self._automatic.untaken.look()
        while (stepper := self._stepper) and (stepper.registry.islands or not self._own_scene):
            start = stepper.time
            try:
                return self._step_scene(stepper)
            except Exception as error:
                if not self._give_up(error):
                    raise
                if stepper.time > start:
                    return ()
        wrapping.set_busy(self._watched.id, False)
        if record and not (self._stepper or self._logs or is_watching):
            record.idle_at = record.revision
        return self._step_as_stock()

    def _step_scene(self, stepper: Stepper) -> Any:
        watched = self._watched
        if watched.no_record_reason and stepper.registry.islands:
            notice = estimate_notice(watched.no_record_reason)
            self._diagnostics.refuse_if_strict(notice)
            watched.no_record_reason = ""
            self._diagnostics.fall_back(notice)
        if stepper.registry.bindings is not self._described:
            self._describe_contacts()
        for log in self._logs.values():
            log.take_over(self.client)
        stepper.after_period = self._write_logs if self._logs else None
        result = stepper.step()
        self._diagnostics.steps += 1
        return result

    def _step_as_stock(self) -> Any:
        self._diagnostics.switch_to(BULLET)
        result, record = self._watched.step_bullet(), self._watched.record
        self._diagnostics.switch_to(TRANSFERRING)
        self._diagnostics.stock_steps += 1
        if record and record.pushes:
            record.pushes.clear()
        if self._stepper or self._logs:
            time_step, periods = self.client.step_length()
            if self._stepper:
                self._stepper.time += time_step
            for log in self._logs.values():
                log.count += periods - 1
            self._write_logs(time_step / periods)
        return result

    def _islands(self) -> list[Island]:
        return self._stepper.registry.islands if self._stepper else []

    def motor_torques(self, body: int) -> MotorTorques | None:
        stepper, record = self._stepper, self._watched.record
        if not (stepper and record):
            return None
        if (key := (stepper.registry.islands, record.revision)) != self._torques_key:
            self._torques, self._torques_key = {}, key
        if body not in self._torques:
            self._torques[body] = None
            for island in key[0]:
                is_own = any(x.id == body and x.client.marks.has(body) for x in island.movers)
                if island.command_feed and is_own:
                    self._torques[body] = island.command_feed.torques(body)
        return self._torques[body]

    def contact_points(
        self, found: Sequence[tuple], query: PointQuery = _ALL_POINTS
    ) -> tuple[Sequence[tuple], Sequence[tuple]]:
        if self._stepper and self._islands():
            with suppress(Error):  # The next step will deal with it.
                return contact_points(self._stepper, self._detection, found, query)
        return found, ()

    def note_detection(self) -> None:
        if self._stepper and self._islands():
            self._detection = detect(self._stepper)

    def remember(self) -> object:
        return save_scene(self._stepper) if self._stepper else SavedScene()

    def recall(self, memory: Any) -> None:
        self._detection = _NO_DETECTION
        if self._stepper and self._islands():
            restore_scene(self._stepper, memory)

    def set_real_time(self, on: bool) -> None:
        """Without a window, pybullet's real-time mode does nothing."""
        watched = self._watched
        is_ours = on and watched.has_window and watched.record is not None
        if self._real_time and not is_ours:
            self._real_time.stop()
            self._real_time = None
            self.client.set_real_time(on)
        if is_ours:
            self._real_time = self._real_time or RealTime(self.client, self._is_needed, self.step)
            self._real_time.take_over(force=True)
        elif on and watched.has_window:
            self._prepare()
            self._give_up(UnsupportedError("Real-time mode needs a record of the commands."))

    def _is_needed(self) -> bool:
        """Whether a scene has a robot, or may take one at any moment."""
        self._prepare()
        if self._program_has_scene:
            return self._stepper is not None
        return bool(self._islands() or (self._automatic and self._automatic.candidates))

    def start_log(self, number: int, arguments: Arguments) -> None:
        if arguments["loggingType"] in KINDS and os.path.isfile(arguments["fileName"]):
            self._logs[number] = StateLog(number, arguments)
            self._wake()

    def stop_log(self, number: int | None) -> None:
        self._logs = {k: log for k, log in self._logs.items() if number not in (k, None)}

    def _write_logs(self, period: float) -> None:
        for log in self._logs.values():
            log.write(self.client, self, period)

    def close(self, connected: bool) -> None:
        if self._real_time:
            self._real_time.stop()
        if connected:
            self._describe_contacts()
            self._end_automatic()
            if self._real_time:
                self.client.set_real_time(True)
        elif self._automatic:
            self._automatic.close()
        self._diagnostics.switch_to(PROGRAM)
        self._findings.retire()
        stepper = self._stepper
        self._supervise(None)
        if connected and stepper and stepper.is_open and self._watched.record:
            stepper.supervised_step = partial(_go_on_without_record, weakref.proxy(stepper))
        wrapping.set_busy(self._watched.id, False)
