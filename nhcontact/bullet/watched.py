"""The clients that `nh.install()` watches."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from .diagnostics import Diagnostics
from .helpers import Helpers
from .marks import move_to_user_data
from .mouse import Mouse
from .points import PointQuery
from .record.record import Arguments, Record
from .stock import p

# A step is many calls, between which no other thread may look. pybullet holds the GIL anyway.
LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=LOCK.acquire,
        after_in_parent=LOCK.release,
        after_in_child=LOCK._at_fork_reinit,  # type: ignore[attr-defined]
    )


class MotorTorques(NamedTuple):
    """The mean torques of a body's motors in the last step. The scene's steps update it."""

    by_dof: Sequence[float]
    motors: dict[int, tuple[int, float]]  # by joint: its dof, and the factor to pybullet's units
    swivels: dict[int, int]  # by spherical joint: its first dof

    def of(self, joint: int, default: Any) -> Any:
        motor = self.motors.get(joint)
        return default if motor is None else self.by_dof[motor[0]] * motor[1]

    def of_each_dof(self, joint: int) -> tuple[float, ...] | None:
        """Only the MultiDof getters report a spherical joint's motor."""
        if (dof := self.swivels.get(joint)) is not None:
            return tuple(self.by_dof[dof : dof + 3])
        return (self.of(joint, 0.0),) if joint in self.motors else None

    def put_into(self, states: tuple, joints: Any) -> tuple:
        """Put our torques into a result of getJointStates, which programs call in every step."""
        (by_dof, motors, _), found = self, []
        for joint, state in zip(joints, states):  # noqa: B905, as a keyword makes zip slow
            if motor := motors.get(joint if type(joint) is int else int(joint)):
                state = state[0], state[1], state[2], by_dof[motor[0]] * motor[1]
            found.append(state)
        return tuple(found)


class Host(Protocol):
    """What the wrapped functions ask of a client's scene."""

    def adopt(self, stepper: Any) -> None: ...
    def scene(self) -> Any: ...
    def step(self) -> Any: ...
    def motor_torques(self, body: int) -> MotorTorques | None: ...
    def contact_points(
        self, found: Sequence[tuple], query: PointQuery = ...
    ) -> tuple[Sequence[tuple], Sequence[tuple]]: ...
    def note_detection(self) -> None: ...
    def remember(self) -> object: ...
    def recall(self, memory: Any) -> None: ...
    def set_real_time(self, on: bool) -> None: ...
    def start_log(self, number: int, arguments: Arguments) -> None: ...
    def stop_log(self, number: int | None) -> None: ...
    def close(self, connected: bool) -> None: ...


class Watched:
    """A client. If `record` is None, `no_record_reason` says why, until the user is warned."""

    def __init__(
        self, client: int, no_record_reason: str, make_host: Callable[["Watched"], Host]
    ) -> None:
        self.id, self.no_record_reason = client, no_record_reason
        self.diagnostics = Diagnostics()
        self.record: Record | None = None
        if not no_record_reason:
            settings = p.getPhysicsEngineParameters(client)
            self.record = Record(client, settings["fixedTimeStep"], settings["numSubSteps"])
            RECORDS[client] = self.record
        self.has_window = p.getConnectionInfo(client)["connectionMethod"] != p.DIRECT
        self.helpers, self.mouse = Helpers(client), Mouse(client)
        self.has_ended = False
        self.real_time = False  # as the program has asked
        self.memories: dict[int | bytes, Any] = {}  # by saved state or file
        self.host = make_host(self)

    def use_diagnostics(self, diagnostics: Diagnostics) -> None:
        """Continue the diagnostics of the client's earlier connections."""
        self.diagnostics = diagnostics
        if self.record:
            self.record.diagnostics = diagnostics
        diagnostics.resume()

    def step_bullet(self) -> Any:
        if self.record:
            self.record.last_writer = None
            self.record.solved.clear()
            self.record.kept_points.drop()
            self.drop_stale_rules()
        return p.stepSimulation(self.id)

    def drop_stale_rules(self) -> None:
        """Before collision detection, correct our rules for any body id that has been reused."""
        if self.record and self.record.collisions.has_stale_rules:
            self.record.collisions.enforce()

    def is_connected(self) -> bool:
        """False once the user has closed its window."""
        return bool(p.isConnected(self.id))

    def end(self) -> None:
        """Stop watching a client whose connection is gone."""
        self.has_ended = True
        del WATCHED[self.id]
        RECORDS.pop(self.id, None)
        self.host.close(connected=False)

    def lose_record(self, no_record_reason: str) -> None:
        if self.record is not None:
            self.helpers.resize(0)
            self.drop_stale_rules()
            move_to_user_data(self.record)
            self.record, self.no_record_reason = None, no_record_reason
            del RECORDS[self.id]


WATCHED: dict[int, Watched] = {}
RECORDS: dict[int, Record] = {}  # by client, for the calls that run in every step
