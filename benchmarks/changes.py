"""What it costs to change a world: a coefficient, a reset, a fleet's start, one more box."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import pybullet as p

import nhcontact as nh
from nhcontact_validation.world import GRAVITY

from .driving import DATA
from .programs import stock_module
from .report import Row
from .timing import WrongResult, best_times, stopwatch
from .vehicles import MANIPULATOR, VEHICLES, Vehicle

GOAL = 1.5
WHEELS = range(4)  # of the manipulator


class World:
    def __init__(self, api: Any, client: int, folder: Path) -> None:
        self.api, self.client, self._folder = api, client, folder
        self.robots: list[int] = []
        self._changes = count()

    def load(self, vehicle: Vehicle, robots: int = 1) -> None:
        api, client = self.api, self.client
        api.resetSimulation(physicsClientId=client)
        api.setGravity(*GRAVITY, client)
        api.loadURDF(str(DATA / "plane.urdf"), physicsClientId=client)
        places = ((1.5 * (k % 10) - 7, 1.5 * (k // 10) - 7, vehicle.height) for k in range(robots))
        self.robots = [vehicle.load(api, client, at, self._folder) for at in places]
        rates = vehicle.steering(0.5, 0.0)[0]
        for robot in self.robots:
            law = {"targetVelocities": [*rates.values()], "forces": [vehicle.torque] * len(rates)}
            api.setJointMotorControlArray(
                robot, [*rates], p.VELOCITY_CONTROL, **law, physicsClientId=client
            )

    def step(self, steps: int = 1) -> None:
        for _ in range(steps):
            self.api.stepSimulation(self.client)

    def step_after(self, name: str, links: range, start: float) -> None:
        value = {name: start * (1.0 + 1e-3 * (next(self._changes) % 100))}
        for link in links:
            self.api.changeDynamics(self.robots[0], link, **value, physicsClientId=self.client)
        self.step()

    def begin_episode(self) -> None:
        self.load(VEHICLES["diff_drive"])
        self.step(12)

    def add_boxes(self, mass: float, boxes: int) -> None:
        own = {"physicsClientId": self.client}
        cube = self.api.createCollisionShape(p.GEOM_BOX, halfExtents=(0.05,) * 3, **own)
        for k in (next(self._changes) for _ in range(boxes)):
            self.api.createMultiBody(
                mass, cube, -1, (0.2 * (k % 70) - 7, 3 + k // 70 * 0.15, 0.05), **own
            )

    def require_taken(self) -> None:
        scene = nh.scene_of(self.client)
        if not scene or {contact.body for contact in scene.contacts} != set(self.robots):
            raise WrongResult("A robot has kept pybullet's own contacts.")


def measure(quick: bool) -> list[Row]:
    rounds, fleet, boxes = (1, 10, 50) if quick else (7, 60, 5000)
    with nh.install(), _world(p) as ours, _world(stock_module()) as theirs:

        def beside_stock(work: str, act: Callable[[World], None], calls: int) -> Row:
            timers = {x: partial(stopwatch, partial(act, x), calls) for x in (ours, theirs)}
            best = best_times(timers, rounds)
            ours.require_taken()
            return Row(work, best[ours] / calls, "stock", best[theirs] / calls, GOAL)

        for world in (ours, theirs):
            world.load(MANIPULATOR)
            world.step(100)
        return [
            beside_stock(
                "A step after `changeDynamics` of four wheels' friction",
                lambda world: world.step_after("lateralFriction", WHEELS, 0.5),
                60,
            ),
            beside_stock(
                "A step after `changeDynamics` of a mass",
                lambda world: world.step_after("mass", range(-1, 0), 20.0),
                60,
            ),
            beside_stock("`resetSimulation`, load and 12 steps", World.begin_episode, 8),
            _first_step(ours, fleet, min(rounds, 3)),
            _far_box(ours, f"{fleet} robots", rounds),
            _far_box(_among_boxes(ours, boxes), f"{boxes:,} boxes", rounds),
        ]


def _first_step(world: World, fleet: int, rounds: int) -> Row:
    def time_start(robots: int) -> float:
        world.load(MANIPULATOR, robots)
        seconds = stopwatch(world.step)
        world.require_taken()
        return seconds

    few = fleet // 10
    best = best_times({n: partial(time_start, n) for n in (few, fleet)}, rounds)
    return Row(f"The first step of {fleet} robots", best[fleet], f"{few} of them", best[few], 12)


def _among_boxes(world: World, boxes: int) -> World:
    world.load(MANIPULATOR)
    world.add_boxes(0.0, boxes)
    return world


def _far_box(world: World, others: str, rounds: int) -> Row:
    def time_step(boxes: int) -> float:
        world.add_boxes(1.0, boxes)
        return stopwatch(world.step)

    world.step(3)
    best = best_times({boxes: partial(time_step, boxes) for boxes in (1, 0)}, rounds)
    world.require_taken()
    return Row(f"The step after a far box is added to {others}", best[1], "the next", best[0], GOAL)


@contextmanager
def _world(api: Any) -> Iterator[World]:
    client = api.connect(p.DIRECT)
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield World(api, client, Path(folder))
    finally:
        api.disconnect(client)
