"""Batches of cars, each with its own values: on an `nh.Plant`, and in stock pybullet.

A state is a row of q and v, as in a plant. `batch` gives a function that takes all one sample on.
"""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import pybullet as p

import nhcontact as nh

from . import body
from .body import STEERING, WHEELS, Size
from .log import DT

Values = dict[str, np.ndarray]  # by name, with an entry for each car
# From the states, the rates of the two steering angles and the throttles, to the next states
Step = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
ORIENTATION, ANGLES = slice(3, 7), 7 + np.array(STEERING)
VELOCITY, YAW_RATE, RATES = slice(13, 15), 18, 19 + np.array(WHEELS)
STATES = 25
AXLES = dict(zip(WHEELS, ("front", "front", "rear", "rear"), strict=True))
FRICTIONS = "front friction", "rear friction"


class BrushCars:
    """On brush tyres."""

    unknowns: tuple[str, ...] = (*FRICTIONS, "cornering", "front softness", "gyration")
    nudge = 1e-3  # of each value's spread, for its slope
    trials = 32  # in a batch
    law: nh.Brush | None = nh.Brush(1.0, longitudinal=1, cornering=1)
    touching = WHEELS

    def __init__(self, size: Size) -> None:
        self.size = size
        with body.world() as scene:
            self.car = car = body.load(size)
            for wheel in self.touching:
                scene.add(
                    nh.Disc(car, wheel, radius=size.radius, axis=(0, 1, 0), friction=self.law)
                )
            for wheel in WHEELS:
                scene.add(nh.DCMotor(car, wheel, stall_torque=1, free_speed=1, friction=1))
            servo = nh.JointVelocity(car, STEERING, force=body.SERVO_TORQUE)
            controls = [servo, nh.Throttle(car, WHEELS)]
            self._plant = nh.Plant(scene, controls, DT, method="implicit", substeps=2)

    @contextmanager
    def batch(self, values: Values, states: np.ndarray) -> Iterator[Step]:
        parameters = {(self.car, -1, "inertia"): self.size.inertia(values["gyration"])}
        for wheel, axle in AXLES.items():
            own = body.motor(self.size, values)
            own["motor_friction"] = own.pop("friction")
            if self.law:
                own |= body.tyre(values, axle)
            parameters |= {(self.car, wheel, name): each for name, each in own.items()}
        plant = self._plant.with_parameters(parameters)

        def step(states: np.ndarray, steering: np.ndarray, throttle: np.ndarray) -> np.ndarray:
            controls = np.column_stack([steering, *[throttle] * len(WHEELS)])
            return plant.rollout(states, controls[:, None])[:, 0]

        yield step


class IdealCars(BrushCars):
    """On wheels that cannot slip. Three fix the motion, and the fourth would only fight them."""

    unknowns = ("gyration",)
    law, touching = None, WHEELS[1:]


class StockCars:
    """In stock pybullet at 250 Hz, on spheres: they are its only wheels that are truly round."""

    unknowns = (*FRICTIONS, "gyration")
    nudge = 3e-2  # as its solver stops early, the motion is rough in the values
    trials = 1  # since the cars of one world decide together when its solver stops
    STEPS, LANE = 5, 50.0  # in a sample, and m

    def __init__(self, size: Size) -> None:
        self.size = size

    @contextmanager
    def batch(self, values: Values, states: np.ndarray) -> Iterator[Step]:
        own = {name: float(each[0]) for name, each in values.items()}
        stall, free, friction = body.motor(self.size, own).values()
        forces = [body.SERVO_TORQUE] * 2 + [friction] * 4
        last = np.full_like(states, np.nan)

        def step(states: np.ndarray, steering: np.ndarray, throttle: np.ndarray) -> np.ndarray:
            for car, state, old, rates in zip(cars, states, last, steering, strict=True):
                if not np.array_equal(state, old):
                    _write(car, state.tolist())
                law = {"targetVelocities": [*rates, 0, 0, 0, 0], "forces": forces}
                p.setJointMotorControlArray(car, STEERING + WHEELS, p.VELOCITY_CONTROL, **law)
            for _ in range(self.STEPS):
                for car, voltage in zip(cars, throttle.tolist(), strict=True):
                    drive = [stall * (voltage - x[1] / free) for x in p.getJointStates(car, WHEELS)]
                    p.setJointMotorControlArray(car, WHEELS, p.TORQUE_CONTROL, forces=drive)
                p.stepSimulation()
            last[:] = [_read(car) for car in cars]
            return last.copy()

        p.connect(p.DIRECT)
        try:
            cars = self._load(own, len(states))
            yield step
        finally:
            p.disconnect()

    def _load(self, values: dict[str, float], count: int) -> list[int]:
        p.setGravity(0, 0, -9.81)
        p.setTimeStep(DT / self.STEPS)
        road = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
        p.changeDynamics(road, -1, lateralFriction=1)
        sphere = p.createCollisionShape(p.GEOM_SPHERE, radius=self.size.radius)
        cars = [
            body.load(self.size, values["gyration"], sphere, self.LANE * k) for k in range(count)
        ]
        for car, (wheel, axle) in itertools.product(cars, AXLES.items()):
            p.changeDynamics(car, wheel, lateralFriction=values[f"{axle} friction"])
        return cars


Cars = BrushCars | StockCars
KINDS: dict[str, type[Cars]] = {"brush": BrushCars, "ideal": IdealCars, "stock": StockCars}


def _read(car: int) -> np.ndarray:
    angles, rates, *_ = zip(*p.getJointStates(car, range(6)), strict=True)
    pose, velocity = p.getBasePositionAndOrientation(car), p.getBaseVelocity(car)
    return np.concatenate([*pose, angles, *velocity, rates])


def _write(car: int, state: list[float]) -> None:
    p.resetBaseVelocity(car, state[13:16], state[16:19])
    for joint in range(6):
        p.resetJointState(car, joint, state[7 + joint], state[19 + joint])
