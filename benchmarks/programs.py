"""Unchanged programs under `nh.install()` against stock, with commands and reads in every step.

The ratio is the median over short, adjoining turns, which a busy machine disturbs least. A robot
without wheels moves bit for bit as in stock, so both sides take turns in one world. "Single calls"
pass `targetPosition` and `force` by keyword. Only the wheeled robots may have our contacts, and
they must end within 5 % of stock's distance.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from statistics import median
from types import ModuleType
from typing import Any, NamedTuple

import pybullet as p

import nhcontact as nh
from nhcontact.bullet import stock
from nhcontact_validation.world import GRAVITY

from .driving import DATA
from .report import Row
from .timing import WrongResult, require_near, stopwatch

SETTLING, BATCH = 120, 4  # steps
CALLS = ("single calls", "single calls by position", "array calls")

Loop = Callable[[], None]  # one step of a program


class Robot(NamedTuple):
    urdf: str
    height: float
    euler: tuple[float, float, float] = (0.0, 0.0, 0.0)
    is_fixed: bool = False


class Car(NamedTuple):
    urdf: str
    wheels: tuple[int, ...]  # the driven ones
    radius: float
    torque: float
    free: tuple[int, ...] = ()
    height: float = 0.0


WHEELLESS = {
    "kuka": Robot("kuka_iiwa/model.urdf", 0.0, is_fixed=True),
    "panda": Robot("franka_panda/panda.urdf", 0.0, is_fixed=True),
    "laikago": Robot("laikago/laikago_toes_zup.urdf", 0.5),
    "a1": Robot("a1/a1.urdf", 0.43),
    "humanoid": Robot("humanoid/humanoid.urdf", 3.6, (math.pi / 2, 0.0, 0.0)),
    "minitaur": Robot("quadruped/minitaur.urdf", 0.25),
}
CARS = {
    "husky": Car("husky/husky.urdf", (2, 3, 4, 5), 0.17775, 100.0),
    "racecar": Car("racecar/racecar.urdf", (2, 3), 0.05, 2.0, free=(5, 7)),
    "diff_drive": Car(str(nh.urdf_path("diff_drive")), (0, 1), 0.1, 1.0, height=0.1),
}


def measure(quick: bool) -> list[Row]:
    rounds, rows = 10 if quick else 300, []
    for name, robot in WHEELLESS.items():
        for calls in CALLS:
            ours, theirs = time_wheelless(robot, calls, rounds)
            rows.append(Row(f"`nh.install()`, {name}, {calls}", ours, "stock", theirs, 1.05))
    for name, car in CARS.items():
        for sub_steps, label in ((0, ""), (20, ", `numSubSteps=20`")):
            ours, theirs = time_car(car, sub_steps, rounds // 2)
            rows.append(Row(f"`nh.install()`, {name}{label}", ours, "stock", theirs, 1.5))
    return rows


def time_wheelless(robot: Robot, calls: str, rounds: int) -> tuple[float, float]:
    """Both move it bit for bit alike, so they take turns in one world."""
    with nh.install(), _world(p):
        body, steps = _load(p, 0, *robot), count()
        ours, theirs = (wave(api, body, calls, steps) for api in (p, stock_module()))
        times = _time_in_turns(ours, theirs, rounds)
        if (scene := nh.scene_of()) and scene.contacts:
            raise WrongResult(f"{robot.urdf} was taken for a wheeled robot.")
        return times


def time_car(car: Car, sub_steps: int, rounds: int) -> tuple[float, float]:
    with nh.install(), _world(p) as ours, _world(unwrapped := stock_module()) as theirs:
        loops = drive(p, ours, car, sub_steps), drive(unwrapped, theirs, car, sub_steps)
        times = _time_in_turns(*loops, rounds)
        if not ((scene := nh.scene_of(ours)) and scene.contacts):
            raise WrongResult(f"{car.urdf} has kept pybullet's own contacts.")
        end, other = (p.getBasePositionAndOrientation(1, each)[0][0] for each in (ours, theirs))
        require_near(f"The distance of {car.urdf}", end, other, 0.05 * abs(other))
        return times


def _time_in_turns(ours: Loop, theirs: Loop, rounds: int) -> tuple[float, float]:
    """The seconds of a step. The median ratio of short, adjoining turns outlasts a busy spell."""
    for loop in (ours, theirs):
        stopwatch(loop, SETTLING)
    turns = [(stopwatch(ours, BATCH), stopwatch(theirs, BATCH)) for _ in range(rounds)]
    baseline = median(other for _, other in turns) / BATCH
    return baseline * median(own / other for own, other in turns), baseline


def stock_module() -> ModuleType:
    """pybullet as it is beneath `nh.install()`."""
    module = ModuleType("pybullet")
    vars(module).update(vars(stock.p))
    return module


@contextmanager
def _world(api: Any) -> Iterator[int]:
    client = api.connect(p.DIRECT)
    try:
        api.setGravity(*GRAVITY, client)
        _load(api, client, "plane.urdf", 0.0)
        yield client
    finally:
        api.disconnect(client)


def _load(
    api: Any, client: int, urdf: str, height: float, euler: tuple = (0, 0, 0), fixed: bool = False
) -> int:
    pose = (0, 0, height), p.getQuaternionFromEuler(euler)
    return api.loadURDF(str(DATA / urdf), *pose, 0, fixed, p.URDF_IGNORE_VISUAL_SHAPES, 1, client)


def wave(api: Any, body: int, calls: str, steps: Iterator[int]) -> Loop:
    """Position motors swing every hinge and slider a little."""
    kinds = [p.getJointInfo(body, k)[2] for k in range(p.getNumJoints(body))]
    joints = [k for k, kind in enumerate(kinds) if kind in (p.JOINT_REVOLUTE, p.JOINT_PRISMATIC)]
    forces, mode = [40.0] * len(joints), p.POSITION_CONTROL

    def single(target: float) -> None:
        for joint in joints:
            api.setJointMotorControl2(body, joint, mode, targetPosition=target, force=40.0)

    def by_position(target: float) -> None:
        for joint in joints:
            api.setJointMotorControl2(body, joint, mode, target, 0.0, 40.0)

    def array(target: float) -> None:
        targets = [target] * len(joints)
        api.setJointMotorControlArray(body, joints, mode, targetPositions=targets, forces=forces)

    command = (single, by_position, array)[CALLS.index(calls)]

    def loop() -> None:
        command(0.2 * math.sin(0.02 * next(steps)))
        api.stepSimulation()
        if command is array:
            api.getJointStates(body, joints)
        else:
            for joint in joints:
                api.getJointState(body, joint)
        api.getBasePositionAndOrientation(body)

    return loop


def drive(api: Any, client: int, car: Car, sub_steps: int) -> Loop:
    """Straight ahead, at a speed that swings between 0 and 1 m/s."""
    api.setPhysicsEngineParameter(numSubSteps=sub_steps, physicsClientId=client)
    body, steps, mode = _load(api, client, car.urdf, car.height), count(), p.VELOCITY_CONTROL
    for joint in car.free:
        api.setJointMotorControl2(body, joint, mode, force=0, physicsClientId=client)

    def loop() -> None:
        rate = math.sin(0.01 * next(steps)) ** 2 / car.radius
        for joint in car.wheels:
            api.setJointMotorControl2(
                body, joint, mode, targetVelocity=rate, force=car.torque, physicsClientId=client
            )
        api.stepSimulation(client)
        api.getJointStates(body, car.wheels, client)
        api.getBasePositionAndOrientation(body, client)

    return loop
