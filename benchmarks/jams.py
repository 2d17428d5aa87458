"""The worst step under `nh.install()`, where wheels climb, wedge and stick.

Each step counts with its least time in three like runs, and is set against stock's mean step.
"""

import gc
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pybullet as p

import nhcontact as nh

from .policies import Way, drive
from .report import Row
from .timing import require_near
from .vehicles import VEHICLES

GOAL = 30.0  # times stock's mean step
WHEELS = {"husky": (0.178, 0.285), "racecar": (0.05, 0.1), "diff_drive": (0.1, 0.2)}  # radius, y

Furnish = Callable[[Any, int, float, float, float], None]  # api, client, x ahead, radius, y


def _box(api: Any, client: int, half: tuple, at: tuple, yaw: float = 0.0) -> None:
    shape = api.createCollisionShape(p.GEOM_BOX, halfExtents=half, physicsClientId=client)
    turn = p.getQuaternionFromEuler((0, 0, yaw))
    body = api.createMultiBody(0, shape, -1, at, turn, physicsClientId=client)
    api.changeDynamics(body, -1, lateralFriction=1.0, physicsClientId=client)


def _stairs(api: Any, client: int, x: float, radius: float, y: float) -> None:
    for k in range(6):
        _box(api, client, (2, 2, 0.25 * radius * (k + 1)), (x + 2 + 1.5 * radius * k, 0, 0), 0.02)


def _rails(api: Any, client: int, x: float, radius: float, y: float) -> None:
    for side in (-1, 1):
        at = x + 0.6, y + side * (0.015 + 0.3 * radius), 0
        _box(api, client, (0.6, 0.01, 0.3 * radius), at, -side * (0.05 + 0.3 * radius))


def _sticky_floor(api: Any, client: int, x: float, radius: float, y: float) -> None:
    api.changeDynamics(0, -1, lateralFriction=10.0, physicsClientId=client)


# With the widest rate of turn that is commanded, in rad/s
COURSES: dict[str, tuple[Furnish, float]] = {
    "on stairs": (_stairs, 0.05),
    "between rails": (_rails, 0.05),
    "at friction 10": (_sticky_floor, 1.0),
}


def measure(quick: bool) -> list[Row]:
    rows = []
    for course in COURSES:
        for name in WHEELS:
            # A step's least time in several like runs is free of the machine's pauses.
            stock, ours = (
                np.min([_time_steps(name, course, way) for _ in range(1 if quick else 3)], axis=0)
                for way in ("stock", "installed")
            )
            work, notes = f"{name} {course}", f"mean {ours.mean() / stock.mean():.1f} of stock's"
            rows.append(
                Row(
                    f"The worst step, {work}", ours.max(), "stock's mean", stock.mean(), GOAL, notes
                )
            )
    return rows


def _time_steps(name: str, course: str, way: Way) -> list[float]:
    (furnish, turn), (radius, y), seconds = COURSES[course], WHEELS[name], []
    with nh.install(), drive(VEHICLES[name], way, settles=False) as robot:
        furnish(robot.api, robot.client, 0.45 + radius, radius, y)
        step = robot.step

        def timed_step() -> None:
            start = time.perf_counter()
            step()
            seconds.append(time.perf_counter() - start)

        robot.widest_turn = turn
        robot.follow_command()
        robot.step = timed_step
        gc.disable()
        try:
            for _ in range(25):
                robot.follow_command()
        finally:
            gc.enable()
        require_near("The way that the robot went", robot.way, 1.5, 1.2)
    return seconds
