"""Robots that carry, push and grasp loose boxes, and the commands that make them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import nhcontact as nh

from .vehicles import FINGER, JAW, LIFT, MANIPULATOR, SWING, VEHICLES, Actuator, Targets, Vehicle

UNTIMED, TIMED = 6, 40  # commands. In the first, the robot gets hold of its boxes and under way.
BOX_FRICTION = 0.5  # against the floor and the robot, which have 1

Triple = tuple[float, float, float]


class Task(NamedTuple):
    vehicle: Vehicle
    firmness: float  # of MuJoCo's wheel motors, in N m s
    mass: float  # of each box, which is a cube
    side: float
    places: tuple[Triple, ...]
    widest_turn: float  # rad/s
    holder: int | None = None  # the link that holds the boxes, unless they are pushed
    arm: tuple[Actuator, ...] = ()


def _in_a_row(first: float, side: float) -> tuple[Triple, ...]:
    return tuple((first + 1.02 * side * k, 0.0, side / 2) for k in range(3))


_HUSKY, _CART = VEHICLES["husky"], VEHICLES["diff_drive"]
_ARM = (
    Actuator(nh.JointPosition, SWING, 5.0, 10.0),
    Actuator(nh.JointPosition, LIFT, 20.0, 100.0),
    Actuator(nh.JointPosition, JAW, 100.0, 1000.0),
    Actuator(nh.JointPosition, FINGER, 20.0, 100.0),
)
TASKS = {
    "husky, carrying": Task(_HUSKY, 50.0, 5.0, 0.3, ((0.0, 0.0, 0.555),), 0.5, holder=0),
    "diff_drive, carrying": Task(_CART, 1.0, 0.5, 0.1, ((0.1, 0.0, 0.201),), 0.5, holder=-1),
    "husky, pushing three crates": Task(_HUSKY, 50.0, 3.0, 0.4, _in_a_row(0.71, 0.4), 0.05),
    "diff_drive, pushing three crates": Task(_CART, 1.0, 0.3, 0.2, _in_a_row(0.41, 0.2), 0.05),
    "mobile manipulator, grasping": Task(
        MANIPULATOR, 5.0, 0.3, 0.06, ((0.5, 0.0, 0.03),), 0.5, holder=LIFT, arm=_ARM
    ),
}


class Command(NamedTuple):
    speed: float
    rates: Targets
    angles: Targets


def commands_of(task: Task) -> Iterator[Command]:
    """Speed and turn wander, gently enough for a load to stay. An arm grips, lifts, and swings."""
    random, speed, turn = np.random.default_rng(0), 0.0, 0.0
    for k in range(UNTIMED + TIMED):
        if k >= 4:
            speed += float(np.clip(random.uniform(0.3, 0.7) - speed, -0.02, 0.04))
            turn += 0.1 * (task.widest_turn * random.uniform(-1, 1) - turn)
        rates, angles = task.vehicle.steering(speed, turn)
        if task.arm:
            angles = {
                JAW: 0.01,  # It stops at the box, and the weaker finger presses that against it.
                FINGER: 0.03,
                LIFT: float(np.clip(0.03 * (k - 1), 0, 0.2)),
                SWING: 0.5 * np.sin(0.2 * max(k - UNTIMED, 0)),
            }
        yield Command(speed, rates, angles)
