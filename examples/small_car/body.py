"""The car in pybullet: a rigid chassis on four driven wheels, of which the front two steer."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pybullet as p

import nhcontact as nh

STEERING, WHEELS = [0, 2], [1, 3, 4, 5]  # left before right, and front before rear
WHEEL_MASS, KNUCKLE_MASS = 0.02, 0.005  # of the whole car's
SERVO_TORQUE = 10.0  # N m: the steering's lag is fitted, so its motors need no limit


class Size(NamedTuple):
    """What a scale and a ruler give, in kg and m. The first four are DART's published ones."""

    mass: float = 1.58
    front_mass: float = 0.847  # on the front axle
    wheelbase: float = 0.1735
    marker: float = 0.115  # ahead of the rear axle
    track: float = 0.14
    radius: float = 0.03
    height: float = 0.04  # of the centre of mass

    def checked(self) -> "Size":
        for name, value in self._asdict().items():
            if not (np.isfinite(value) and (value > 0 or name == "marker")):
                raise ValueError(f"The car's {name} cannot be {value}.")
        if not 0.1 < self.front_mass / self.mass < 0.9:
            raise ValueError("The front mass must be between 0.1 and 0.9 of the car's mass.")
        return self

    @property
    def chassis_mass(self) -> float:
        return self.mass * (1 - 4 * WHEEL_MASS - 2 * KNUCKLE_MASS)

    @property
    def center(self) -> float:
        """How far the chassis's centre of mass is ahead of the rear axle."""
        front = self.front_mass - 2 * (WHEEL_MASS + KNUCKLE_MASS) * self.mass
        return self.wheelbase * front / self.chassis_mass

    @property
    def hubs(self) -> np.ndarray:
        """The wheels' centres, from the chassis's."""
        places = [
            (x, y * self.track / 2, self.radius) for x in (self.wheelbase, 0) for y in (1, -1)
        ]
        return np.subtract(places, (self.center, 0, self.height))

    def inertia(self, gyration: np.ndarray) -> np.ndarray:
        """The chassis's moments, for its radius of gyration in yaw, in wheelbases."""
        return np.multiply.outer(
            self.chassis_mass * (gyration * self.wheelbase) ** 2, (0.4, 0.8, 1)
        )


@contextmanager
def world() -> Iterator[nh.Scene]:
    """An empty scene with a record, which a DC motor needs."""
    with nh.install():
        p.connect(p.DIRECT)
        try:
            p.setGravity(0, 0, -9.81)
            with nh.Scene() as scene:
                yield scene
        finally:
            p.disconnect()


def load(size: Size, gyration: float = 0.5, shape: int = -1, y: float = 0.0) -> int:
    """Stand the car on the floor, with its brakes off. Its wheels have that collision shape."""
    wheel, knuckle, hubs = WHEEL_MASS * size.mass, KNUCKLE_MASS * size.mass, size.hubs
    up, across, zero = (0, 0, 1), (0, 1, 0), (0, 0, 0)
    car: int = p.createMultiBody(
        size.chassis_mass,
        basePosition=(0, y, size.height),
        linkMasses=[knuckle, wheel, knuckle, wheel, wheel, wheel],
        linkParentIndices=[0, 1, 0, 3, 0, 0],
        linkPositions=[hubs[0], zero, hubs[1], zero, hubs[2], hubs[3]],
        linkJointAxis=[up, across, up, across, across, across],
        linkJointTypes=[p.JOINT_REVOLUTE] * 6,
        linkCollisionShapeIndices=[shape if link in WHEELS else -1 for link in range(6)],
        linkVisualShapeIndices=[-1] * 6,
        linkOrientations=[(0, 0, 0, 1)] * 6,
        linkInertialFramePositions=[zero] * 6,
        linkInertialFrameOrientations=[(0, 0, 0, 1)] * 6,
    )
    p.changeDynamics(car, -1, localInertiaDiagonal=size.inertia(np.array(gyration)).tolist())
    p.changeDynamics(car, -1, linearDamping=0, angularDamping=0, maxJointVelocity=1e4)
    for link in range(6):
        p.changeDynamics(car, link, localInertiaDiagonal=[wheel * size.radius**2 / 2] * 3)
    p.setJointMotorControlArray(car, range(6), p.VELOCITY_CONTROL, forces=[0] * 6)
    return car


def motor(size: Size, values: dict) -> dict:
    """Each wheel's share of the drive, as the arguments of an `nh.DCMotor`."""
    torque = size.mass * size.radius / 4  # for 1 m/s²
    return {
        "stall_torque": torque * values["thrust"],
        "free_speed": values["top speed"] / size.radius,
        "friction": torque * values["drag"],
    }


def tyre(values: dict, axle: str) -> dict:
    """The arguments of an `nh.Brush`. A steering linkage gives, so the front tyres seem softer."""
    softness = values["front softness"] if axle == "front" else 1
    return {
        "friction": values[f"{axle} friction"],
        "longitudinal": values["cornering"],  # which a car's pose tells too little of
        "cornering": values["cornering"] / softness,
    }
