"""The shipped car's step on each tyre law, under `nh.install()`, beside stock pybullet's.

Both run one program. It gives new commands ten times a second, and reads the state in every step.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pybullet as p

import nhcontact as nh
from nhcontact_validation.world import GRAVITY

from .policies import HOLD
from .programs import stock_module
from .report import Row
from .timing import WrongResult, require_near, stopwatch

SUSPENSION, STEERING, FRONT, REAR = [0, 3, 6, 8], [1, 4], [2, 5], [7, 9]
RADIUS, WHEELBASE = 0.32, 2.7
TORQUE = 500.0  # N m at each rear wheel: 2 m/s² in all
CORNERING = 5.0  # m/s², the most that the steering asks for, up to its lock
LOCK = 0.5  # rad
SETTLING = 5  # commands
SPEEDS = {"at 15 m/s": 15.0, "at 2 m/s": 2.0}
# Each law, and the most that its step may cost, in steps of stock pybullet.
LAWS: dict[str, tuple[Callable[[], Any], float | None]] = {
    "rigid wheels": (lambda: "pybullet", None),
    "brush tyres": (lambda: nh.Brush(), 1.0),
    "brush tyres with trail and relaxation": (lambda: nh.Brush(trail=0.03, relaxation=0.3), 1.0),
    "Magic Formula tyres": (lambda: nh.MagicFormula.load(nh.urdf_path("car.tir")), 1.5),
}


def measure(quick: bool) -> list[Row]:
    rows = []
    for name, (law, goal) in LAWS.items():
        for pace, speed in SPEEDS.items():
            ours, theirs = time_against_stock(law(), speed, commands=10 if quick else 200)
            work = f"`nh.install()`, car on {name}, changing commands {pace}"
            rows.append(Row(work, ours, "stock", theirs, goal))
    return rows


class Drive:
    """The car in a world of its own. It weaves, and gets the same commands in every world."""

    def __init__(self, api: Any, client: int, speed: float) -> None:
        self._api, self._client, self._speed = api, client, speed
        self._random = np.random.default_rng(0)
        self._count = 0
        self._car = _launch(api, client, speed)
        self.log: list[tuple[float, float, float]] = []  # steering, speed and yaw rate

    def follow_command(self) -> None:
        api, client, car = self._api, self._client, self._car
        pace, jitter = self._random.uniform((0.8, -0.3), (1.2, 0.3))
        widest = min(CORNERING * WHEELBASE / self._speed**2, LOCK)
        angle = widest * (0.7 * math.sin(0.15 * self._count) + jitter)
        self._count += 1
        own = {"physicsClientId": client}
        for joint in REAR:
            rate = pace * self._speed / RADIUS
            api.setJointMotorControl2(car, joint, p.VELOCITY_CONTROL, 0, rate, TORQUE, **own)
        for joint in STEERING:
            api.setJointMotorControl2(car, joint, p.POSITION_CONTROL, angle, force=2000, **own)
        for _ in range(HOLD):
            api.stepSimulation(client)
            api.getJointStates(car, REAR, client)
            linear, angular = api.getBaseVelocity(car, client)
        self.log.append((angle, math.hypot(*linear[:2]), angular[2]))

    def require_driven(self, who: str) -> None:
        """The car has kept its speed, is off its bump stops, and has turned as it was steered."""
        angle, speed, yaw_rate = np.transpose(self.log[SETTLING:])
        require_near(f"The speed ({who})", speed.mean(), self._speed, 0.15 * self._speed)
        rolling = speed * np.tan(angle) / WHEELBASE
        gain = yaw_rate @ rolling / (rolling @ rolling)
        require_near(f"The part of the steered yaw rate ({who})", gain, 0.85, 0.3)
        travel = [x[0] for x in self._api.getJointStates(self._car, SUSPENSION, self._client)]
        require_near(f"The suspension's mean travel ({who})", np.mean(travel), 0, 0.05)


def time_against_stock(law: Any, speed: float, commands: int) -> tuple[float, float]:
    """The mean seconds of a step. The two take turns, so that a busy spell slows both."""
    stock = stock_module()
    with nh.install(friction=law, strict=True), _client(p) as own, _client(stock) as other:
        drives = Drive(p, own, speed), Drive(stock, other, speed)
        turns = [[stopwatch(x.follow_command) for x in drives] for _ in range(SETTLING + commands)]
        for drive, who in zip(drives, ("nhcontact", "stock"), strict=True):
            drive.require_driven(who)
        scene = nh.scene_of(own)
        laws = [type(wheel.friction) for wheel in scene.contacts] if scene else []
        if len(laws) != 4 or (law != "pybullet" and set(laws) != {type(law)}):
            raise WrongResult(f"The car is not on four wheels with {law!r}, but on {laws}.")
    ours, theirs = np.mean(turns[SETTLING:], axis=0) / HOLD
    return float(ours), float(theirs)


@contextmanager
def _client(api: Any) -> Iterator[int]:
    client = api.connect(p.DIRECT)
    try:
        yield client
    finally:
        api.disconnect(client)


def _launch(api: Any, client: int, speed: float) -> int:
    """The car on its springs, rolling at that speed on an endless plane."""
    own = {"physicsClientId": client}
    api.setGravity(*GRAVITY, **own)
    road = api.createMultiBody(0, api.createCollisionShape(p.GEOM_PLANE, **own), **own)
    api.changeDynamics(road, -1, lateralFriction=1.0, **own)
    flags = p.URDF_USE_INERTIA_FROM_FILE | p.URDF_IGNORE_VISUAL_SHAPES
    car: int = api.loadURDF(nh.urdf_path("car"), flags=flags, **own)
    api.changeDynamics(car, -1, linearDamping=0, angularDamping=0, **own)
    for joint in SUSPENSION + FRONT:
        api.setJointMotorControl2(car, joint, p.VELOCITY_CONTROL, force=0, **own)
    spring = {"positionGain": 33000, "velocityGain": 3000, "force": 20000}
    for joint in SUSPENSION:
        api.setJointMotorControl2(car, joint, p.PD_CONTROL, -0.1, **spring, **own)
    api.resetBaseVelocity(car, (speed, 0, 0), **own)
    for joint in FRONT + REAR:
        api.resetJointState(car, joint, 0, speed / RADIUS, **own)
    return car
