"""Robots as users drive them: new commands ten times a second, and the state read in every step.

The figure is the mean over all commands, which the two sides take in turns. The height field has
cells of 20 cm. Each robot must have our contacts, and go about as far as in stock.
"""

import math
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pybullet as p

import nhcontact as nh
from nhcontact_validation.world import GRAVITY

from .driving import DATA
from .programs import stock_module
from .report import Row
from .timing import WrongResult, require_near, stopwatch
from .vehicles import VEHICLES, Vehicle

Way = Literal["stock", "installed", "plain"]

LABELS: dict[Way, str] = {"installed": "`nh.install()`", "plain": "`scene.step()`"}
HOLD = 24  # steps for which a command stays
SETTLING = 3  # commands
LANE = 3.0  # m
CELLS, CELL, HILL = 256, 0.2, 0.15  # of the height field; in m
# The ratios to stock under nh.install(). Without it, they are PLAIN_GOAL.
GOALS = {
    "husky": 0.6,
    "racecar": 0.8,
    "diff_drive": 1.0,
    "swerve drive": 2.0,
    "18-wheel truck": 2.0,
}
HILLY_GOAL, PLAIN_GOAL, FLEET_GOAL = 1.0, 2.5, 1.15


def measure(quick: bool) -> list[Row]:
    commands, rows = 4 if quick else 100, []
    scenes = [(name, False, goal) for name, goal in GOALS.items()] + [("husky", True, HILLY_GOAL)]
    for name, is_hilly, goal in scenes:
        work = f"{name}{' on a height field' * is_hilly}, changing commands"
        for way, label in LABELS.items():
            ours, theirs = time_against_stock(VEHICLES[name], way, is_hilly, commands)
            limit = goal if way == "installed" else PLAIN_GOAL
            rows.append(Row(f"{label}, {work}", ours, "stock", theirs, limit))
    few = 2 if quick else 10
    for way, label in LABELS.items():
        ours, theirs = time_fleets(VEHICLES["racecar"], way, few, 2 if quick else 10)
        work = f"{label}, {few * few} racecars, changing commands"
        rows.append(Row(work, ours, f"{few} times {few}", theirs, FLEET_GOAL))
    return rows


class Drive:
    """Robots in a world of their own. Each gets the same random commands in every world."""

    def __init__(self, api: Any, client: int, vehicle: Vehicle, robots: list[int]) -> None:
        self.api, self.client, self._vehicle, self.robots = api, client, vehicle, robots
        self._random = np.random.default_rng(0)
        self._wheels = list(vehicle.steering(1.0, 0.0)[0])
        self._place = [0.0, 0.0]
        self.step = lambda: api.stepSimulation(client)
        self.widest_turn = 1.0  # rad/s
        self.way = 0.0  # that the last robot has gone

    def follow_command(self) -> None:
        api, client, step, wheels = self.api, self.client, self.step, self._wheels
        speed, turn = self._random.uniform((0.3, -1.0), (1.0, 1.0))
        rates, angles = self._vehicle.steering(speed, self.widest_turn * turn)
        own = {"force": self._vehicle.torque, "physicsClientId": client}
        for robot in self.robots:
            for joint, rate in rates.items():
                api.setJointMotorControl2(robot, joint, p.VELOCITY_CONTROL, 0.0, rate, **own)
            for joint, angle in angles.items():
                api.setJointMotorControl2(robot, joint, p.POSITION_CONTROL, angle, **own)
        for _ in range(HOLD):
            step()
            for robot in self.robots:
                api.getJointStates(robot, wheels, client)
                position, _ = api.getBasePositionAndOrientation(robot, client)
        self.way += math.dist(position[:2], self._place)
        self._place = position[:2]

    def settle(self) -> None:
        for _ in range(SETTLING):
            self.follow_command()
        self.way = 0.0


def time_against_stock(
    vehicle: Vehicle, way: Way, is_hilly: bool, commands: int
) -> tuple[float, float]:
    with (
        nh.install() if way == "installed" else nullcontext(),
        drive(vehicle, way, is_hilly) as ours,
        drive(vehicle, "stock", is_hilly) as theirs,
    ):
        return time_in_turns(ours, theirs, commands)


def time_fleets(vehicle: Vehicle, way: Way, few: int, commands: int) -> tuple[float, float]:
    """A fleet of `few` squared robots, and `few` times a fleet of `few`."""
    with (
        nh.install() if way == "installed" else nullcontext(),
        drive(vehicle, way, count=few * few) as large,
        drive(vehicle, way, count=few) as small,
    ):
        whole, part = time_in_turns(large, small, commands)
        return whole, few * part


def time_in_turns(one: Drive, other: Drive, commands: int) -> tuple[float, float]:
    """The mean seconds of a step. Hard commands count in full, and a busy spell slows both."""
    turns = [
        (stopwatch(one.follow_command), stopwatch(other.follow_command)) for _ in range(commands)
    ]
    # Stock pybullet's solver is too slow for the truck's masses, which may get a third as far.
    require_near("The way that the robot went", other.way, one.way, 0.7 * one.way)
    own, others = np.mean(turns, axis=0) / HOLD
    return float(own), float(others)


@contextmanager
def drive(
    vehicle: Vehicle, way: Way, is_hilly: bool = False, count: int = 1, settles: bool = True
) -> Iterator[Drive]:
    api = stock_module() if way == "stock" else p
    with ExitStack() as stack:
        client = api.connect(p.DIRECT)
        stack.callback(api.disconnect, client)
        api.setGravity(*GRAVITY, client)
        _add_ground(api, client, is_hilly)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        made = Drive(api, client, vehicle, _add_robots(api, client, vehicle, count, folder))
        scene = stack.enter_context(nh.Scene(client)) if way == "plain" else None
        if scene:
            made.step = scene.step
            for robot in made.robots:
                scene.add_wheels(robot)
        if settles:
            made.settle()
        yield made
        scene = nh.scene_of(client) if way == "installed" else scene
        if way != "stock" and (not scene or {x.body for x in scene.contacts} != set(made.robots)):
            raise WrongResult("A robot has kept pybullet's own contacts.")


def _add_ground(api: Any, client: int, is_hilly: bool) -> None:
    if not is_hilly:
        api.loadURDF(str(DATA / "plane.urdf"), globalScaling=3, physicsClientId=client)
        return
    places = (np.arange(CELLS) - (CELLS - 1) / 2) * CELL
    shape = api.createCollisionShape(
        p.GEOM_HEIGHTFIELD,
        meshScale=(CELL, CELL, 1),
        heightfieldData=(HILL * np.outer(np.sin(places / 3), np.sin(places / 2))).ravel().tolist(),
        numHeightfieldRows=CELLS,
        numHeightfieldColumns=CELLS,
        physicsClientId=client,
    )
    ground = api.createMultiBody(0, shape, physicsClientId=client)
    api.changeDynamics(ground, -1, lateralFriction=1.0, physicsClientId=client)


def _add_robots(api: Any, client: int, vehicle: Vehicle, count: int, folder: Path) -> list[int]:
    side, robots = math.ceil(math.sqrt(count)), []
    for k in range(count):
        x, y = (LANE * (index - side // 2) for index in divmod(k, side))
        robots.append(vehicle.load(api, client, (x, y, vehicle.height + 0.01), folder))
    return robots
