"""The steps of robots that handle boxes: under `nh.install()`, in stock, and in MuJoCo.

Motor commands change ten times a second and are timed too, but no state is read. MuJoCo runs the 24
steps of a command in one call. Each command counts with its least time in five like runs. In every
engine the boxes must go within 20 % of the commanded way, and one that is held must stay off the
floor and slip by less than 1 cm.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pybullet as p
from scipy.spatial.transform import Rotation

import nhcontact as nh
from nhcontact.model.arrays import Array
from nhcontact_validation.world import GRAVITY

from .driving import DATA
from .policies import HOLD
from .programs import stock_module
from .report import Row
from .tasks import BOX_FRICTION, TASKS, UNTIMED, Command, Task, commands_of
from .timing import WrongResult, require_near, stopwatch
from .tools.mujoco_twin import Twin
from .vehicles import Actuator

GOAL = 1.0
SLIP = 0.01  # m, by which a box that is held may move on its holder


class Outcome(NamedTuple):
    seconds: list[float]  # of each command
    poses: Array  # after each: of the holder or the base, then of the boxes, with xyzw quaternions


def measure(quick: bool) -> list[Row]:
    rows = []
    for name, task in TASKS.items():
        seconds = time_task(task, rounds=1 if quick else 5)
        work, ours = f"`nh.install()`, {name}", seconds["installed"]
        rows.append(Row(work, ours, "stock", seconds["stock"], GOAL))
        rows.append(Row(work, ours, "MuJoCo", seconds["MuJoCo"], None))
    return rows


def time_task(task: Task, rounds: int) -> dict[str, float]:
    """The mean seconds of a step. Each command counts with its least time in several like runs."""
    commands = list(commands_of(task))
    ways: dict[str, Callable[[], Outcome]] = {
        "installed": partial(_run_pybullet, task, commands, p),
        "stock": partial(_run_pybullet, task, commands, stock_module()),
        "MuJoCo": partial(_run_mujoco, task, commands),
    }
    seconds: dict[str, list[list[float]]] = {way: [] for way in ways}
    with nh.install():
        for _ in range(rounds):
            for way, run in ways.items():
                outcome = run()
                _require_done(task, commands, outcome.poses, way)
                seconds[way].append(outcome.seconds[UNTIMED:])
    return {way: float(np.min(runs, axis=0).mean() / HOLD) for way, runs in seconds.items()}


def _require_done(task: Task, commands: list[Command], poses: Array, way: str) -> None:
    holder, boxes = poses[UNTIMED - 1 :, 0], poses[UNTIMED - 1 :, 1:, :3]
    asked = sum(command.speed for command in commands[UNTIMED:]) * HOLD / 240
    gone = np.linalg.norm(boxes[-1, :, :2] - boxes[0, :, :2], axis=1)
    require_near(f"The way that the boxes went ({way})", gone, asked, 0.2 * asked)
    if task.holder is None:
        require_near(f"The crates' height ({way})", boxes[-1, :, 2], task.side / 2, SLIP)
        return
    held = Rotation.from_quat(holder[:, 3:]).inv().apply(boxes[:, 0] - holder[:, :3])
    require_near(f"The box's slip on its holder ({way})", np.abs(held - held[0]).max(), 0, SLIP)
    if boxes[..., 2].min() < task.side:
        raise WrongResult(f"The box is not off the floor ({way}).")


@contextmanager
def _world(task: Task, api: Any) -> Iterator[tuple[int, list[int]]]:
    """The robot and the boxes, in client 0."""
    client = api.connect(p.DIRECT)
    try:
        if client != 0:
            raise RuntimeError("This benchmark needs pybullet's client 0. Disconnect it first.")
        api.setGravity(*GRAVITY)
        api.loadURDF(str(DATA / "plane.urdf"))
        with tempfile.TemporaryDirectory() as folder:
            robot = task.vehicle.load(api, client, (0, 0, task.vehicle.height), Path(folder))
        for link in range(-1, api.getNumJoints(robot)):
            if any(shape[2] == p.GEOM_BOX for shape in api.getCollisionShapeData(robot, link)):
                api.changeDynamics(robot, link, lateralFriction=1.0)
        cube = api.createCollisionShape(p.GEOM_BOX, halfExtents=(task.side / 2,) * 3)
        boxes = [api.createMultiBody(task.mass, cube, -1, place) for place in task.places]
        for box in boxes:
            api.changeDynamics(box, -1, lateralFriction=BOX_FRICTION)
        yield robot, boxes
    finally:
        api.disconnect(client)


def _run_pybullet(task: Task, commands: list[Command], api: Any) -> Outcome:
    forces = {motor.joint: motor.force for motor in task.arm}
    with _world(task, api) as (robot, boxes):

        def follow(command: Command) -> None:
            for joint, rate in command.rates.items():
                law = {"targetVelocity": rate, "force": task.vehicle.torque}
                api.setJointMotorControl2(robot, joint, p.VELOCITY_CONTROL, **law)
            for joint, angle in command.angles.items():
                law = {"targetPosition": angle, "force": forces[joint]}
                api.setJointMotorControl2(robot, joint, p.POSITION_CONTROL, **law)
            for _ in range(HOLD):
                api.stepSimulation()

        seconds, poses = [], []
        for command in commands:
            seconds.append(stopwatch(partial(follow, command)))
            found = [api.getBasePositionAndOrientation(body) for body in (robot, *boxes)]
            if task.holder not in (None, -1):
                found[0] = api.getLinkState(robot, task.holder, computeForwardKinematics=True)
            poses.append([each[0] + each[1] for each in found])
        scene = nh.scene_of()
        if api is p and not (scene and scene.contacts):
            raise WrongResult("A robot has kept pybullet's own contacts.")
    return Outcome(seconds, np.array(poses))


def _run_mujoco(task: Task, commands: list[Command]) -> Outcome:
    torque = task.vehicle.torque
    wheels = [Actuator(nh.JointVelocity, k, torque, task.firmness) for k in commands[0].rates]
    motors = [*wheels, *task.arm]
    with _world(task, p) as (robot, boxes), nh.Scene() as scene:
        twin = Twin(robot, scene.add_wheels(robot), motors, boxes=boxes)
    seconds, poses = [], []
    for command in commands:
        targets = command.rates | command.angles
        seconds.append(stopwatch(partial(twin.follow, [targets[x.joint] for x in motors], HOLD)))
        poses.append(twin.poses(-1 if task.holder is None else task.holder))
    return Outcome(seconds, np.array(poses))
