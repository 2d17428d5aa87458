"""What acts on a body's joints and links apart from contacts, in pybullet's own units.

A limit is an impulse: the most that its row gives in one period of the motors' law.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Motor(NamedTuple):
    """It asks for the speed v + position_gain (position - q) / period + speed_gain (speed - v)."""

    impulse: float
    position_gain: float = 0.0
    position: float = 0.0
    speed_gain: float = 1.0
    speed: float = 0.0
    top_speed: float = math.inf


# A spherical joint's motor, by axis. The positions are its target's x, y and z, with w >= 0.
Swivel = tuple[Motor, Motor, Motor]


class Cone(NamedTuple):
    """The limits of a spherical joint."""

    joint: int
    ranges: tuple[float, float, float]  # of its swing about x and y, and of its twist about z
    impulse: float


class Stop(NamedTuple):
    joint: int
    lower: float
    upper: float
    impulse: float


class Gear(NamedTuple):
    """The joint's speed + ratio * the other's = the auxiliary's, which gets no reaction, or 0."""

    joint: int
    other: int
    ratio: float
    auxiliary: int
    law: Motor


class SpringSpec(NamedTuple):
    """A joint's spring, in the joint's true units."""

    body: int
    joint: int
    stiffness: float
    damping: float
    rest: float


class DCMotorSpec(NamedTuple):
    """A DC motor, in its joint's true units."""

    body: int
    joint: int
    has_lag: bool  # Its voltage is a state, even if `lag` has been changed to 0.
    stall_torque: float
    free_speed: float
    armature: float
    friction: float
    lag: float
    throttle: float | None = None  # None leaves it to the program's commands.

    @property
    def values(self) -> tuple[float, ...]:
        return self.stall_torque, self.free_speed, self.armature, self.friction, self.lag


@dataclass(frozen=True)
class Fittings:
    stops: tuple[Stop, ...] = ()
    gears: tuple[Gear, ...] = ()
    joint_damping: tuple[tuple[int, float], ...] = ()
    linear_damping: float = 0.0
    angular_damping: float = 0.0
    top_speed: float = math.inf  # of every velocity
    cones: tuple[Cone, ...] = ()
    servos: tuple[int, ...] = ()  # the joints that have been under PD_CONTROL
