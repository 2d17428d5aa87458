"""Whole episodes as a training loop runs them, with random friction, masses and scale."""

import gc
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pybullet as p

import nhcontact as nh
from nhcontact.processes import Pool
from nhcontact_validation.world import GRAVITY

from .driving import DATA
from .policies import HOLD
from .programs import stock_module
from .report import Row, quantity
from .tasks import BOX_FRICTION, TASKS, Command, Task, commands_of
from .timing import WrongResult, require_near, stopwatch
from .vehicles import JAW, LIFT, VEHICLES

GOAL = 0.8
EPISODES = {
    "diff_drive, navigating": Task(VEHICLES["diff_drive"], 0.0, 0.0, 0.1, (), 1.0),
    "husky, navigating": Task(VEHICLES["husky"], 0.0, 0.0, 0.1, (), 1.0),
    **TASKS,
}
KEPT = "diff_drive, carrying"  # whose memory is measured


def measure(quick: bool) -> list[Row]:
    rows = []
    for name, task in EPISODES.items():
        ours, theirs = time_episodes(task, 1 if quick else 8)
        rows.append(Row(f"`nh.install()`, an episode of {name}", ours, "stock", theirs, GOAL))
    count = 10 if quick else 1000
    with Pool(1, quiet=True) as pool:
        first, last = pool.submit(memory_over, count).result()
    work, growth = (
        f"Memory after {count:,} more episodes",
        quantity(max(last - first, 0) / count, "B"),
    )
    return [*rows, Row(work, last, "before them", first, 1.01, f"{growth} for each", "B")]


def time_episodes(task: Task, count: int) -> tuple[float, float]:
    """The mean seconds of one, after the first. Both engines get the same episodes, in turns."""
    commands = list(commands_of(task))
    with nh.install(), _trainer(p) as ours, _trainer(stock_module()) as theirs:
        seconds = []
        for seed in range(count + 1):
            seconds.append(
                [stopwatch(partial(x.run, task, commands, seed)) for x in (ours, theirs)]
            )
            if not nh.scene_of(ours.client).contacts:  # type: ignore[union-attr]
                raise WrongResult("A robot has kept pybullet's own contacts.")
            require_near("The way that the load went", ours.way, theirs.way, 0.3 * theirs.way)
    own, others = np.mean(seconds[1:], axis=0)
    return float(own), float(others)


def memory_over(count: int) -> tuple[float, float]:
    """The resident bytes before and after. A tenth as many episodes first fill the caches."""
    task, sizes = EPISODES[KEPT], []
    commands = list(commands_of(task))[:1]
    with nh.install(), _trainer(p) as trainer:
        for seeds in (range(count // 10), range(count)):
            for seed in seeds:
                trainer.run(task, commands, seed)
            gc.collect()
            sizes.append(float(psutil.Process().memory_info().rss))
    return sizes[0], sizes[1]


class _Trainer:
    def __init__(self, api: Any, client: int, folder: Path) -> None:
        self._api, self.client, self._folder = api, client, folder
        self.way = 0.0  # that the load, or else the robot, went in the last episode

    def run(self, task: Task, commands: list[Command], seed: int) -> None:
        api, client, random = self._api, self.client, np.random.default_rng(seed)
        scale = random.uniform(0.9, 1.1)
        robot, boxes = self._reset(task, scale, random)
        command, wheels = api.setJointMotorControl2, list(commands[0].rates)
        forces, own = {x.joint: x.force for x in task.arm}, {"physicsClientId": client}
        watched = boxes[0] if boxes else robot
        start = place = api.getBasePositionAndOrientation(watched, client)[0]
        for _, rates, angles in commands:
            for joint, rate in rates.items():
                command(robot, joint, p.VELOCITY_CONTROL, 0.0, rate, task.vehicle.torque, **own)
            for joint, angle in angles.items():
                target = angle * scale if joint in (LIFT, JAW) else angle
                command(robot, joint, p.POSITION_CONTROL, target, force=forces[joint], **own)
            for _ in range(HOLD):
                api.stepSimulation(client)
            api.getJointStates(robot, wheels, client)
            place = api.getBasePositionAndOrientation(watched, client)[0]
        self.way = float(np.linalg.norm(np.subtract(place, start)))

    def _reset(
        self, task: Task, scale: float, random: np.random.Generator
    ) -> tuple[int, list[int]]:
        api, client, own = self._api, self.client, {"physicsClientId": self.client}
        api.resetSimulation(**own)
        api.setGravity(*GRAVITY, client)
        floor = api.loadURDF(str(DATA / "plane.urdf"), **own)
        api.changeDynamics(floor, -1, lateralFriction=random.uniform(0.8, 1.2), **own)
        at = 0.0, 0.0, scale * task.vehicle.height
        robot = task.vehicle.load(api, client, at, self._folder, scale)
        for link in range(-1, api.getNumJoints(robot, client)):
            if mass := api.getDynamicsInfo(robot, link, client)[0]:
                api.changeDynamics(robot, link, mass=mass * random.uniform(0.8, 1.2), **own)
            if any(x[2] == p.GEOM_BOX for x in api.getCollisionShapeData(robot, link, client)):
                api.changeDynamics(robot, link, lateralFriction=1.0, **own)
        cube = api.createCollisionShape(p.GEOM_BOX, halfExtents=(scale * task.side / 2,) * 3, **own)
        boxes = []
        for place in task.places:
            mass = task.mass * random.uniform(0.8, 1.2)
            boxes.append(api.createMultiBody(mass, cube, -1, np.multiply(scale, place), **own))
            api.changeDynamics(boxes[-1], -1, lateralFriction=BOX_FRICTION, **own)
        return robot, boxes


@contextmanager
def _trainer(api: Any) -> Iterator[_Trainer]:
    client = api.connect(p.DIRECT)
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield _Trainer(api, client, Path(folder))
    finally:
        api.disconnect(client)
