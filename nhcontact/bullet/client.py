"""A connection to pybullet: its settings, its list of bodies, and its step."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from ..errors import InputError, UnsupportedError
from ..text import quoted
from .calls import wrapping
from .diagnostics import BULLET, Diagnostics
from .helpers import Helpers
from .marks import RecordMarks, UserDataMarks, new_key
from .stock import MULTIBODY, body_names, is_fixed, p
from .watched import WATCHED

# Bullet's solver stops when no row changes by more than the square root of this, in m/s or rad/s.
# Its default lets a braked wheel creep.
TIGHT_RESIDUAL, DEFAULT_RESIDUAL = 1e-18, 1e-7
_INNER, _RESIDUAL = "numNonContactInnerIterations", "solverResidualThreshold"
_PAIR = itemgetter(1, 2, 3, 4)  # Bullet's own order of contact points depends on their history.


class Settings(NamedTuple):
    time_step: float
    gravity: tuple[float, float, float]
    iterations: int
    inner_iterations: int
    periods: int  # the number of Bullet's sub-steps in one stepSimulation
    period: float


class Client:
    def __init__(self, client: Any, checked: bool = True) -> None:
        given = 0 if client is None else getattr(client, "_client", client)
        if not hasattr(given, "__index__") or isinstance(given, bool):
            raise InputError(
                f"client must be a pybullet client id or a BulletClient, not {client!r}."
            )
        self.id = int(given)
        self._key = new_key()
        self._parameters: dict[str, Any] = {}
        self._settings: Settings
        self._tight = False
        self._overridden: dict[str, float] = {}  # the program's settings, while we override them
        self.find_record()
        if checked:
            self.settings()

    def find_record(self) -> None:
        """Look up the client's record. With one, our marks and helper bodies are hidden."""
        self.watched = watched = WATCHED.get(self.id)
        self.record = watched.record if watched else None
        self.diagnostics = watched.diagnostics if watched else Diagnostics()
        self.marks: RecordMarks | UserDataMarks
        if watched and self.record:
            self.marks, self.helpers = RecordMarks(self.record, self._key), watched.helpers
        elif not isinstance(getattr(self, "marks", None), UserDataMarks):
            self.marks = UserDataMarks(self.id, self._key)
            self.helpers = Helpers(self.id, self.marks.put)
        self._parameters = {}
        self._stamp: int | None = None
        self.sees_all_changes = bool(watched and self.record and not watched.has_window)

    def has_same_record(self) -> bool:
        watched = WATCHED.get(self.id)
        return watched is self.watched and (watched is None or watched.record is self.record)

    def is_live(self) -> bool:
        """False if the watched connection has ended."""
        return self.watched is None or not self.watched.has_ended

    def set_busy(self, busy: bool) -> None:
        if self.watched:
            wrapping.set_busy(self.id, busy)

    @property
    def connected(self) -> bool:
        return bool(p.isConnected(self.id))

    @property
    def has_window(self) -> bool:
        return p.getConnectionInfo(self.id)["connectionMethod"] != p.DIRECT

    def require_connection(self) -> dict[str, Any]:
        """Return the engine's parameters."""
        try:
            return p.getPhysicsEngineParameters(self.id)
        except (p.error, OverflowError):
            raise InputError(
                f"pybullet client {quoted(self.id)} is not connected. Call pybullet.connect() "
                "first, and pass its result to nh.Scene()."
            ) from None

    def settings(self) -> Settings:
        """Return the settings. With a record and no window, they are cached until a change."""
        record = self.record
        stamp = record.settings if record and self.sees_all_changes else None
        if stamp and stamp == self._stamp:
            return self._settings
        parameters = self.require_connection()
        if parameters != self._parameters:
            self._settings, self._parameters = _checked(parameters, bool(record)), parameters
        self._stamp = stamp
        return self._settings

    def known_settings(self) -> Settings | None:
        """The cached settings, or None if `settings` would have to ask pybullet."""
        record = self.record
        return self._settings if record and record.settings == self._stamp else None

    def gravity(self) -> list[float]:
        parameters = self.require_connection()
        return [parameters[f"gravityAcceleration{axis}"] for axis in "XYZ"]

    def step_length(self) -> tuple[float, int]:
        """The time step, and the number of Bullet's own steps in it."""
        parameters = self.require_connection()
        return parameters["fixedTimeStep"], max(parameters["numSubSteps"], 1)

    def set_real_time(self, on: bool) -> None:
        p.setRealTimeSimulation(on, self.id)

    def step(self) -> Any:
        if self.record:
            self.record.last_writer = None
            self.record.solved.clear()
        return p.stepSimulation(self.id)

    def step_period(self, settings: Settings, sweeps: int) -> Any:
        """Take one of Bullet's own steps, with up to `sweeps` iterations over the joints' rows."""
        if self.record:
            self.record.solved.clear()
        ours: dict[str, float] = {}
        theirs: dict[str, float] = {}
        inner = -(-sweeps // max(settings.iterations, 1))
        if inner > settings.inner_iterations:
            ours[_INNER], theirs[_INNER] = inner, settings.inner_iterations
        if sweeps and self.record:
            ours[_RESIDUAL], theirs[_RESIDUAL] = TIGHT_RESIDUAL, self.record.engine[_RESIDUAL]
        if settings.periods > 1:
            ours |= {"fixedTimeStep": settings.period, "numSubSteps": 0}
            theirs |= {"fixedTimeStep": settings.time_step, "numSubSteps": settings.periods}
        self._overridden, before = theirs, self.diagnostics.switch_to(BULLET)
        try:
            if ours:
                p.setPhysicsEngineParameter(physicsClientId=self.id, **ours)
            return p.stepSimulation(self.id)
        finally:
            self.restore_settings()
            self.diagnostics.switch_to(before)

    def restore_settings(self) -> None:
        if self._overridden:
            p.setPhysicsEngineParameter(physicsClientId=self.id, **self._overridden)
            self._overridden = {}

    def tighten_solver(self, tight: bool) -> None:
        """Without a record the tight residual stays set, as the program's is unknown."""
        if (tight or self._tight) and not self.record:  # resetSimulation may have loosened it
            residual = TIGHT_RESIDUAL if tight else DEFAULT_RESIDUAL
            p.setPhysicsEngineParameter(solverResidualThreshold=residual, physicsClientId=self.id)
            self._tight = tight

    def reserve_helpers(self, count: int) -> None:
        """Without a record, helpers are visible. Make them early, so that saved states fit."""
        self.helpers.resize(min(count, len(self.helpers.ids)) if self.record else count)

    def drop_lost_helpers(self) -> None:
        if not self.record:
            self.helpers.ids = list(filter(self.marks.has, self.helpers.ids))

    def find_points(self, bodies: Sequence[int], are_all: bool) -> Sequence[tuple]:
        """Have Bullet find the contact points of some bodies, also those that are only near.

        Each query scans all of Bullet's pairs, so ask only once if no other body moves.
        """
        p.performCollisionDetection(self.id)
        if are_all:
            found = p.getContactPoints(-1, -1, -2, -2, self.id)
            return sorted(found, key=_PAIR) if found else ()
        points, asked = [], set()
        for body in bodies:
            if found := p.getContactPoints(body, -1, -2, -2, self.id):
                points += [point for point in found if point[2] not in asked]
            asked.add(body)
        return sorted(points, key=_PAIR)

    def points_of(self, body: int) -> Sequence[tuple]:
        """Return a body's contact points from the last collision detection."""
        return p.getContactPoints(body, -1, -2, -2, self.id) or ()

    def forces_of(self, constraints: list[int]) -> list[float]:
        """Return the force in the first row of each constraint."""
        return [p.getConstraintState(each, self.id)[0] for each in constraints]

    def can_move(self, body: int) -> bool:
        """Whether Bullet's step could move any part of a body."""
        joints = (p.getJointInfo(body, k, self.id)[2] for k in range(p.getNumJoints(body, self.id)))
        is_loose = not is_fixed(self.id, body)
        is_jointed = self.has_unlisted_links(body) or any(kind != p.JOINT_FIXED for kind in joints)
        return is_loose or is_jointed or self.has_velocity(body)

    def has_link(self, body: int, link: int) -> bool:
        is_known = self.record is not None and body in self.record.bodies
        return is_known and -1 <= link < p.getNumJoints(body, self.id)

    def is_multibody(self, body: int) -> bool:
        return p.getDynamicsInfo(body, -1, self.id)[10] == MULTIBODY

    def is_hinged(self, body: int, link: int) -> bool:
        """Whether a link is on a joint with one degree of freedom."""
        kinds = p.JOINT_REVOLUTE, p.JOINT_PRISMATIC
        return (
            link >= 0
            and self.has_link(body, link)
            and p.getJointInfo(body, link, self.id)[2] in kinds
        )

    def has_velocity(self, body: int) -> bool:
        return any(map(any, p.getBaseVelocity(body, self.id)))

    def keep_awake(self, body: int) -> None:
        """Bullet stops a slow body that may sleep, and then ignores the forces on it."""
        state = p.ACTIVATION_STATE_DISABLE_SLEEPING | p.ACTIVATION_STATE_WAKE_UP
        p.changeDynamics(body, -1, activationState=state, physicsClientId=self.id)

    def wake(self, body: int) -> None:
        """Wake a body. It may sleep again after two seconds of Bullet's steps."""
        p.changeDynamics(
            body, -1, activationState=p.ACTIVATION_STATE_WAKE_UP, physicsClientId=self.id
        )

    def bodies(self) -> list[int]:
        if self.record:
            return list(self.record.bodies)
        return [p.getBodyUniqueId(i, self.id) for i in range(p.getNumBodies(self.id))]

    def has_unlisted_links(self, body: int) -> bool:
        entry = self.record.bodies.get(body) if self.record else None
        return bool(entry and entry.has_unlisted_links)

    def name(self, body: int) -> str:
        return body_names(self.id, body)[1].decode(errors="replace")


def _checked(parameters: dict[str, Any], recorded: bool) -> Settings:
    if parameters["numSubSteps"] > 1 and not recorded:
        raise UnsupportedError(
            "pybullet's numSubSteps hides what happens within a step. Call nh.install() before "
            "connecting, or set it to 0 and shorten the time step; scene.step(n) takes n steps."
        )
    if parameters["useRealTimeSimulation"] and not recorded:
        raise UnsupportedError(
            "In real-time mode pybullet steps without the contacts. Call nh.install() before "
            "connecting, or call setRealTimeSimulation(0) and sleep between calls to scene.step()."
        )
    gravity = tuple(parameters[f"gravityAcceleration{axis}"] for axis in "XYZ")
    time_step = parameters["fixedTimeStep"]
    if not (0.0 < time_step < float("inf") and abs(sum(gravity)) < float("inf")):
        raise InputError(
            f"pybullet's time step ({time_step}) must be positive and its gravity {gravity} finite."
        )
    iterations = parameters["numSolverIterations"], parameters["numNonContactInnerIterations"]
    periods = max(parameters["numSubSteps"], 1)
    x, y, z = gravity
    return Settings(time_step, (x, y, z), *iterations, periods, time_step / periods)
