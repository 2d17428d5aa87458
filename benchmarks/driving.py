"""pybullet_data's robots on its plane, under the same commands with nhcontact and without."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pybullet as p
import pybullet_data

import nhcontact as nh
from nhcontact_validation.world import GRAVITY, BulletWorld

from .timing import require_near, stopwatch
from .tools.stock import bare_step

Wheels = Literal["stock", "default", "ideal"]

DATA = Path(pybullet_data.getDataPath())
LANE = 1.0
# Steps to reach a steady drive.
SETTLING_STRAIGHT, SETTLING_TURN = 120, 480


@dataclass(frozen=True)
class Drive:
    """Joint commands, and the speed and yaw rate that kinematics gives for them.

    A wheel whose rate is None rolls freely. A robot that `skids` turns more slowly than that.
    """

    urdf: str
    torque: float
    rates: dict[int, float | None]
    speed: float
    yaw_rate: float = 0.0
    angles: dict[int, float] = field(default_factory=dict)
    skids: bool = False


def husky(left: float, right: float) -> Drive:
    radius, track = 0.17775, 0.5708
    return Drive(
        "husky/husky.urdf",
        torque=100,
        rates={2: left, 3: right, 4: left, 5: right},
        speed=radius * (left + right) / 2,
        yaw_rate=radius * (right - left) / track,
        skids=left != right,
    )


def racecar(rate: float, curvature: float) -> Drive:
    """Rear-wheel drive with Ackermann's angles and wheel speeds."""
    radius, wheelbase, half_track, kingpin = 0.05, 0.325, 0.1225, 0.1
    left, right = (math.atan2(wheelbase * curvature, 1 + s * kingpin * curvature) for s in (-1, 1))
    # In a turn only the outer wheel is driven, so that it cannot fight the inner one.
    return Drive(
        "racecar/racecar.urdf",
        torque=2,
        rates={
            2: None if curvature else rate,
            3: rate * (1 + half_track * curvature),
            5: None,
            7: None,
        },
        speed=radius * rate,
        yaw_rate=radius * rate * curvature,
        angles={4: left, 6: right},
    )


class Course:
    """Robots that drive side by side. pybullet's own settings are left alone."""

    def __init__(self, world: BulletWorld, drive: Drive, wheels: Wheels) -> None:
        self.world, self.drive, self.wheels = world, drive, wheels
        world.bullet.loadURDF(str(DATA / "plane.urdf"))
        self.robots: list[int] = []
        self.scene = None if wheels == "stock" else nh.Scene(world.bullet)
        self.step = self.scene.step if self.scene else bare_step(world)

    def load(self, robots: int) -> None:
        self.robots = [self._load(LANE * (lane - robots // 2)) for lane in range(robots)]

    def start(self, robots: int = 1) -> None:
        """Load robots and bring them up to speed."""
        self.load(robots)
        for _ in range(SETTLING_TURN if self.drive.yaw_rate else SETTLING_STRAIGHT):
            self.step()

    def time_step(self, steps: int) -> float:
        """The seconds per step over the next steps, in which each robot must go as commanded."""
        before = [self._pose(robot) for robot in self.robots]
        seconds = stopwatch(self.step, steps)
        for robot, start in zip(self.robots, before, strict=True):
            self._check(self._pose(robot) - start, steps * self.world.dt)
        return seconds / steps

    def _load(self, y: float) -> int:
        bullet, drive = self.world.bullet, self.drive
        # Visual meshes cost a step nothing, but would hide every other use of memory.
        robot: int = bullet.loadURDF(
            str(DATA / drive.urdf), (0, y, 0), flags=p.URDF_IGNORE_VISUAL_SHAPES
        )
        for joint, angle in drive.angles.items():
            bullet.resetJointState(robot, joint, angle)
            bullet.setJointMotorControl2(robot, joint, p.POSITION_CONTROL, angle, force=10)
        for joint, rate in drive.rates.items():
            torque = 0 if rate is None else drive.torque
            bullet.setJointMotorControl2(
                robot, joint, p.VELOCITY_CONTROL, targetVelocity=rate or 0, force=torque
            )
        if self.scene and self.wheels == "ideal":
            self.scene.add_wheels(robot, friction=None)
        elif self.scene:
            self.scene.add_wheels(robot)
        return robot

    def _pose(self, robot: int) -> np.ndarray:
        position, orientation = self.world.bullet.getBasePositionAndOrientation(robot)
        return np.array([*position[:2], p.getEulerFromQuaternion(orientation)[2]])

    def _check(self, change: np.ndarray, span: float) -> None:
        drive, who = self.drive, f"{self.drive.urdf} with {self.wheels} wheels"
        turned = math.remainder(change[2], math.tau)
        arc = math.hypot(*change[:2]) / np.sinc(turned / math.tau)
        speed_slack, yaw_rate, yaw_slack = 0.05, drive.yaw_rate, 0.05 * abs(drive.yaw_rate) + 0.05
        if drive.skids:
            yaw_rate, yaw_slack = 0.55 * drive.yaw_rate, 0.45 * abs(drive.yaw_rate)
            # In stock pybullet a skidding robot's speed swings by a fifth with its heading.
            speed_slack = 0.25 if self.wheels == "stock" else 0.05
        require_near(f"The speed of {who}", arc / span, drive.speed, speed_slack * drive.speed)
        require_near(f"The yaw rate of {who}", turned / span, yaw_rate, yaw_slack)


@contextmanager
def course(drive: Drive, wheels: Wheels) -> Iterator[Course]:
    with ExitStack() as stack:
        made = Course(stack.enter_context(BulletWorld(GRAVITY, 1 / 240)), drive, wheels)
        if made.scene:
            stack.enter_context(made.scene)
        yield made
