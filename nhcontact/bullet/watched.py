"""The clients that `nh.install()` watches."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from .helpers import Helpers
from .logbook import Logbook
from .marks import move_to_user_data
from .mouse import Mouse
from .points import Question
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
    """A body's motors' mean torques in the last step. It follows the scene's steps."""

    by_dof: Sequence[float]
    motors: dict[int, tuple[int, float]]  # by joint: its dof, and the factor to pybullet's units
    swivels: dict[int, int]  # by spherical joint: its first dof

    def of(self, joint: int, default: Any) -> Any:
        motor = self.motors.get(joint)
        return default if motor is None else self.by_dof[motor[0]] * motor[1]

    def of_each_dof(self, joint: int) -> tuple[float, ...] | None:
        """Only the MultiDof getters tell of a spherical joint's motor."""
        if (dof := self.swivels.get(joint)) is not None:
            return tuple(self.by_dof[dof : dof + 3])
        return (self.of(joint, 0.0),) if joint in self.motors else None

    def put_into(self, states: tuple, joints: Any) -> tuple:
        """Of getJointStates, which programs call in every step."""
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
        self, found: Sequence[tuple], question: Question = ...
    ) -> tuple[Sequence[tuple], Sequence[tuple]]: ...
    def note_detection(self) -> None: ...
    def remember(self) -> object: ...
    def recall(self, memory: Any) -> None: ...
    def set_real_time(self, on: bool) -> None: ...
    def start_log(self, number: int, arguments: Arguments) -> None: ...
    def stop_log(self, number: int | None) -> None: ...
    def close(self, connected: bool) -> None: ...


class Watched:
    """`record` is None where it could not be whole, and `doubt` then says why, until it is told."""

    def __init__(self, client: int, doubt: str, make_host: Callable[["Watched"], Host]) -> None:
        self.id, self.doubt = client, doubt
        self.logbook = Logbook()
        self.record: Record | None = None
        if not doubt:
            settings = p.getPhysicsEngineParameters(client)
            self.record = Record(client, settings["fixedTimeStep"], settings["numSubSteps"])
            RECORDS[client] = self.record
        self.has_window = p.getConnectionInfo(client)["connectionMethod"] != p.DIRECT
        self.helpers, self.mouse = Helpers(client), Mouse(client)
        self.has_ended = False
        self.real_time = False  # as the program has asked
        self.memories: dict[int | bytes, Any] = {}  # by saved state or file
        self.host = make_host(self)

    def log_in(self, logbook: Logbook) -> None:
        """Go on with that of the client's earlier connections."""
        self.logbook = logbook
        if self.record:
            self.record.logbook = logbook
        logbook.resume()

    def step_bullet(self) -> Any:
        if self.record:
            self.record.last_writer = None
            self.record.solved.clear()
            self.record.far_points.drop()
            self.drop_leftovers()
        return p.stepSimulation(self.id)

    def drop_leftovers(self) -> None:
        """Before Bullet looks for collisions: rules of ours for a body whose id another now has."""
        if self.record and self.record.collisions.has_leftovers:
            self.record.collisions.enforce()

    def is_connected(self) -> bool:
        """False once the user has closed its window."""
        return bool(p.isConnected(self.id))

    def end(self) -> None:
        """Its connection is gone."""
        self.has_ended = True
        del WATCHED[self.id]
        RECORDS.pop(self.id, None)
        self.host.close(connected=False)

    def lose_record(self, doubt: str) -> None:
        if self.record is not None:
            self.helpers.resize(0)
            self.drop_leftovers()
            move_to_user_data(self.record)
            self.record, self.doubt = None, doubt
            del RECORDS[self.id]


WATCHED: dict[int, Watched] = {}
RECORDS: dict[int, Record] = {}  # of those that have one, for the calls of every step
