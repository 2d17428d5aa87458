"""Continue a state log that Bullet began. Bullet would log its own step's result, not ours."""

import os
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

from .client import Client
from .points import ANY_BODY, ANY_LINK, has_links
from .record.record import Arguments
from .stock import p
from .watched import Host

KINDS = (p.STATE_LOGGING_GENERIC_ROBOT, p.STATE_LOGGING_CONTACT_POINTS)
_MARKER = b"\xaa\xbb"
_MULTIBODY, _DEFAULT_JOINTS = 2, 12
_MOTOR_TORQUES, _USER_TORQUES = p.STATE_LOG_JOINT_MOTOR_TORQUES, p.STATE_LOG_JOINT_USER_TORQUES


class StateLog:
    def __init__(self, number: int, arguments: Arguments) -> None:
        self._number, self._arguments = number, arguments
        self._path = Path(os.path.abspath(arguments["fileName"]))
        self._bodies = [int(body) for body in arguments.get("objectUniqueIds", ())]
        self._flags = max(arguments.get("logFlags", 0), 0)
        self._most_joints = max(arguments.get("maxLogDof", 0), 0) or _DEFAULT_JOINTS
        self._format: struct.Struct | None = None
        self.count = 0  # Bullet's own steps since the log began

    def take_over(self, client: Client) -> None:
        """Bullet has written the header, whose second line gives the types of a record."""
        if self._format is None:
            p.stopStateLogging(self._number, client.id)
            with self._path.open("rb") as file:
                types = (file.readline(), file.readline())[1]
            self._format = struct.Struct("=" + types.decode().strip().replace("I", "i"))

    def write(self, client: Client, host: Host, period: float) -> None:
        is_robots = self._arguments["loggingType"] == p.STATE_LOGGING_GENERIC_ROBOT
        records = self._states(client, host) if is_robots else self._contacts(client, host)
        if (form := self._format) is not None:
            size = len(form.format) - 3
            with self._path.open("ab") as file:
                for values in records:
                    # Bullet leaves out a body that has more joints than maxLogDof.
                    if len(values) == size:
                        file.write(_MARKER + form.pack(self.count, self.count * period, *values))
        self.count += 1

    def _states(self, client: Client, host: Host) -> Iterator[Sequence[float]]:
        for body in client.bodies():
            is_wanted = not self._bodies or body in self._bodies
            if is_wanted and p.getDynamicsInfo(body, -1, client.id)[10] == _MULTIBODY:
                yield self._state(client, host, body)

    def _state(self, client: Client, host: Host, body: int) -> Sequence[float]:
        count = p.getNumJoints(body, client.id)
        kinds = [p.getJointInfo(body, k, client.id)[2] for k in range(count)]
        joints = [k for k in range(count) if kinds[k] in (p.JOINT_REVOLUTE, p.JOINT_PRISMATIC)]
        states = p.getJointStates(body, joints, client.id) or ()
        columns = [[state[0] for state in states], [state[1] for state in states]]
        if self._flags & (_MOTOR_TORQUES | _USER_TORQUES):
            periods = client.step_length()[1]
            motors = {k: periods * state[3] for k, state in zip(joints, states, strict=False)}
            if ours := host.motor_torques(body):
                motors = {k: ours.of(k, torque) for k, torque in motors.items()}
            columns.append(_torques(client, body, motors, self._flags))
        padding = [0.0] * (self._most_joints - len(joints))
        pose = p.getBasePositionAndOrientation(body, client.id)
        return (
            body,
            *(x for part in (*pose, *p.getBaseVelocity(body, client.id)) for x in part),
            len(joints) + 3 * kinds.count(p.JOINT_SPHERICAL),
            *(x for column in columns for x in column + padding),
        )

    def _contacts(self, client: Client, host: Host) -> Iterator[Sequence[float]]:
        given = self._arguments.get
        bodies = given("bodyUniqueIdA", ANY_BODY), given("bodyUniqueIdB", ANY_BODY)
        links = given("linkIndexA", ANY_LINK), given("linkIndexB", ANY_LINK)
        # Under numSubSteps, Bullet's getters spread one period's impulse over the whole step.
        theirs, ours = host.contact_points(p.getContactPoints(physicsClientId=client.id) or ())
        for points, scale in ((theirs, client.step_length()[1]), (ours, 1)):
            for x in points:
                # A log's bodies match either end.
                if all(body < 0 or body in x[1:3] for body in bodies) and has_links(x, links):
                    yield (*x[:5], *x[5], *x[6], *x[7], x[8], scale * x[9])


def _torques(client: Client, body: int, motors: dict[int, float], flags: int) -> list[float]:
    applied = client.record.pushes.torques if client.record and flags & _USER_TORQUES else {}
    return [
        (torque if flags & _MOTOR_TORQUES else 0.0) + applied.get((body, joint), [0.0])[0]
        for joint, torque in motors.items()
    ]
