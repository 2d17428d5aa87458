"""A connection to pybullet: its settings, its list of bodies, and its step."""

import uuid
from typing import Any, NamedTuple

import pybullet as p

from ..errors import InputError, UnsupportedError

# Bullet's solver stops when no row changes by more than the root of this, in m/s or rad/s.
# Its default lets a braked wheel creep.
TIGHT_RESIDUAL, DEFAULT_RESIDUAL = 1e-18, 1e-7

_MARK, _DRIVEN, _SEEN = "nhcontact-", "driven", "seen"


class Settings(NamedTuple):
    time_step: float
    gravity: tuple[float, float, float]
    iterations: int
    inner_iterations: int


class Client:
    def __init__(self, client: Any) -> None:
        self._owner = client  # A BulletClient disconnects when it is collected.
        given = 0 if client is None else getattr(client, "_client", client)
        if not hasattr(given, "__index__") or isinstance(given, bool):
            raise InputError(
                f"client must be a pybullet client id or a BulletClient, not {client!r}."
            )
        self.id = int(given)
        self._key = _MARK + uuid.uuid4().hex
        self._parameters: dict[str, Any] = {}
        self._tight = False
        self.settings()

    @property
    def connected(self) -> bool:
        return bool(p.isConnected(self.id))

    @property
    def has_window(self) -> bool:
        return p.getConnectionInfo(self.id)["connectionMethod"] != p.DIRECT

    def settings(self) -> Settings:
        try:
            parameters = p.getPhysicsEngineParameters(self.id)
        except (p.error, OverflowError):
            raise InputError(
                f"pybullet client {self.id} is not connected. Call pybullet.connect() first, and "
                "pass its result to nh.Scene()."
            ) from None
        if parameters != self._parameters:
            self._settings, self._parameters = _checked(parameters), parameters
        return self._settings

    def step(self, settings: Settings, sweeps: int) -> None:
        """Take Bullet's step, with up to `sweeps` passes of its solver over the joints' rows."""
        inner = -(-sweeps // max(settings.iterations, 1))
        if inner <= settings.inner_iterations:
            p.stepSimulation(physicsClientId=self.id)
            return
        p.setPhysicsEngineParameter(numNonContactInnerIterations=inner, physicsClientId=self.id)
        try:
            p.stepSimulation(physicsClientId=self.id)
        finally:
            p.setPhysicsEngineParameter(
                numNonContactInnerIterations=settings.inner_iterations, physicsClientId=self.id
            )

    def tighten_solver(self, tight: bool) -> None:
        if tight or self._tight:  # resetSimulation may have loosened it
            residual = TIGHT_RESIDUAL if tight else DEFAULT_RESIDUAL
            p.setPhysicsEngineParameter(solverResidualThreshold=residual, physicsClientId=self.id)
            self._tight = tight

    def keep_awake(self, body: int) -> None:
        """Bullet stops a slow body that may sleep, and then ignores the forces on it."""
        state = p.ACTIVATION_STATE_DISABLE_SLEEPING | p.ACTIVATION_STATE_WAKE_UP
        p.changeDynamics(body, -1, activationState=state, physicsClientId=self.id)

    def bodies(self) -> list[int]:
        return [p.getBodyUniqueId(i, self.id) for i in range(p.getNumBodies(self.id))]

    # pybullet gives a removed body's id to the next one. A mark tells the two apart.

    def mark(self, body: int, driven: bool = False) -> None:
        p.addUserData(body, self._key, _DRIVEN if driven else _SEEN, physicsClientId=self.id)

    def is_marked(self, body: int) -> bool:
        return p.getUserDataId(body, self._key, -1, -1, self.id) >= 0

    def unmark(self, body: int) -> None:
        p.removeUserData(p.getUserDataId(body, self._key, -1, -1, self.id), self.id)

    def holds_only(self, marked: list[int]) -> bool:
        """Whether no body was loaded, removed or replaced since these were all marked."""
        client, key = self.id, self._key
        entries = [p.getUserDataId(body, key, -1, -1, client) for body in marked]
        return p.getNumBodies(client) == len(marked) and -1 not in entries

    def is_driven_by_another_scene(self, body: int) -> bool:
        entries = (
            p.getUserDataInfo(body, i, self.id) for i in range(p.getNumUserData(body, self.id))
        )
        return any(
            key.startswith(_MARK.encode())
            and key != self._key.encode()
            and p.getUserData(entry, self.id) == _DRIVEN.encode()
            for entry, key, *_ in entries
        )

    def name(self, body: int) -> str:
        return p.getBodyInfo(body, self.id)[1].decode(errors="replace")


def _checked(parameters: dict[str, Any]) -> Settings:
    if parameters["numSubSteps"] > 1:
        raise UnsupportedError(
            "pybullet's numSubSteps hides what happens within a step. Set it to 0 and shorten the "
            "time step instead; scene.step(n) takes n steps."
        )
    if parameters["useRealTimeSimulation"]:
        raise UnsupportedError(
            "In real-time mode pybullet steps without the contacts. Call "
            "setRealTimeSimulation(0), and sleep between calls to scene.step()."
        )
    gravity = tuple(parameters[f"gravityAcceleration{axis}"] for axis in "XYZ")
    time_step = parameters["fixedTimeStep"]
    if not (0.0 < time_step < float("inf") and abs(sum(gravity)) < float("inf")):
        raise InputError(
            f"pybullet's time step ({time_step}) must be positive and its gravity {gravity} finite."
        )
    iterations = parameters["numSolverIterations"], parameters["numNonContactInnerIterations"]
    return Settings(time_step, (gravity[0], gravity[1], gravity[2]), *iterations)
