"""A stand-in for a real car and its log. It runs in `scene.step()`, with actuators of its own."""

from pathlib import Path

import numpy as np
import pybullet as p

import nhcontact as nh

from . import body
from .body import STEERING, WHEELS, Size
from .cars import AXLES
from .log import COLUMNS

TRUE = {
    **{"front friction": 0.7, "rear friction": 0.85, "cornering": 6.0, "front softness": 1.2},
    **{"gyration": 0.55, "left lock": 0.4, "right lock": 0.45, "trim": 0.02, "steering lag": 0.08},
    **{"thrust": 14.0, "top speed": 7.5, "drag": 0.8, "dead band": 0.15, "coasting": 0.0},
}
NOISE = np.array([2e-4, 2e-4, 2e-4, 1e-3])  # of the time, x, y and yaw
THROTTLES = 0, 0.6, 0.7, 0.4, 0.6, 0.75, 0.5, 0.3, 0.7, 0.6, 0, -0.5, -0.4  # a second each
RATE, STEPS = 100, 2  # rows in a second, and steps in a row


def write(path: Path, size: Size, seed: int = 0) -> None:
    """The car stands, weaves at and below its grip, stops, and reverses."""
    random, seconds = np.random.default_rng(seed), len(THROTTLES)
    time = np.arange(seconds * RATE) / RATE
    throttle = np.interp(time, np.arange(seconds) + 0.5, THROTTLES)
    turns = random.uniform(0.1, 1, 2 * seconds) * np.resize([1, 1, -1, -1], 2 * seconds)
    steering = np.interp(time, np.arange(2 * seconds) / 2, turns)
    rows = np.column_stack([time, _drive(size, throttle, steering)])
    rows += NOISE * random.normal(size=rows.shape)
    table = np.column_stack([rows, throttle, steering])
    np.savetxt(path, table, "%.6f", ",", header=",".join(COLUMNS), comments="")


def _drive(size: Size, throttles: np.ndarray, steerings: np.ndarray) -> np.ndarray:
    """The marker's x, y and yaw before each command."""
    poses, angle, dt, dead = [], 0.0, 1 / (RATE * STEPS), TRUE["dead band"]
    with body.world() as scene:
        p.setTimeStep(dt)
        car = body.load(size, TRUE["gyration"])
        for wheel, axle in AXLES.items():
            tyre = nh.Brush(**body.tyre(TRUE, axle))
            scene.add(nh.Disc(car, wheel, radius=size.radius, axis=(0, 1, 0), friction=tyre))
        motors = [scene.add(nh.DCMotor(car, wheel, **body.motor(size, TRUE))) for wheel in WHEELS]
        for throttle, steering in zip(throttles, steerings, strict=True):
            marker = (size.marker - size.center, 0, 0), (0, 0, 0, 1)
            place, turn = p.multiplyTransforms(*p.getBasePositionAndOrientation(car), *marker)
            poses.append((*place[:2], p.getEulerFromQuaternion(turn)[2]))
            for motor in motors:
                motor.throttle = (throttle - np.clip(throttle, -dead, dead)) / (1 - dead)
            target = TRUE["trim"] + steering * TRUE["left lock" if steering > 0 else "right lock"]
            for _ in range(STEPS):
                angle += (target - angle) * dt / TRUE["steering lag"]
                radii = size.wheelbase / np.tan(angle) + np.array([-0.5, 0.5]) * size.track
                law = {"positionGains": [1] * 2, "forces": [body.SERVO_TORQUE] * 2}
                angles = np.arctan(size.wheelbase / radii)
                p.setJointMotorControlArray(car, STEERING, p.POSITION_CONTROL, angles, **law)
                scene.step()
    return np.array(poses)
