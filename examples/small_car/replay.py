"""Each window of a log, predicted from the motion at its start and the commands alone."""

import numpy as np
from scipy.spatial.transform import Rotation

from . import commands
from .body import Size
from .cars import ANGLES, ORIENTATION, RATES, STATES, VELOCITY, YAW_RATE, Cars, Values
from .log import DT, Log


def replay(
    cars: Cars,
    trials: list[dict[str, float]],
    log: Log,
    is_paced: bool = False,
    late: np.ndarray | float = 0.0,
) -> np.ndarray:
    """The marker's motion for each trial, window and sample.

    A car that `is_paced` is put back to the measured forward speed before each sample. The speed
    that comes out is then its own gains and losses added up, so it still tells of the motor.
    `late` adds to the steering's delay in each window.
    """
    size, windows, times = cars.size, log.windows, log.time[log.windows]
    steered = times - np.reshape(late, (-1, 1))
    angles = np.vstack([commands.steering_angles(size, x, log.steering, steered) for x in trials])
    duties = np.vstack([commands.duty(x, log.throttle, times) for x in trials])
    values = {name: np.repeat([x[name] for x in trials], len(windows)) for name in trials[0]}
    measured = _turned(np.tile(log.motion[windows], (len(trials), 1, 1)), values["marker yaw"])
    motions, most = [], cars.trials * len(windows)
    for first in range(0, len(measured), most):
        part = slice(first, first + most)
        own = {name: each[part] for name, each in values.items()}
        motions.append(_run(cars, own, angles[part], duties[part], measured[part], is_paced))
    return _turned(np.vstack(motions), -values["marker yaw"]).reshape(-1, *windows.shape, 3)


def _turned(motion: np.ndarray, angles: np.ndarray) -> np.ndarray:
    velocity = (motion[..., 0] + 1j * motion[..., 1]) * np.exp(1j * angles[:, None])
    return np.stack([velocity.real, velocity.imag, motion[..., 2]], axis=-1)


def _run(
    cars: Cars,
    values: Values,
    angles: np.ndarray,
    duties: np.ndarray,
    measured: np.ndarray,
    is_paced: bool,
) -> np.ndarray:
    size, motion, added = cars.size, measured.copy(), np.zeros(len(measured))
    states = _start(size, measured[:, 0], angles[:, 0])
    with cars.batch(values, states) as step:
        for k in range(1, motion.shape[1]):
            speed = size.radius * states[:, RATES].mean(axis=1)
            throttle = commands.voltage(
                values, duties[:, k - 1 : k + 1].mean(axis=1), speed, angles[:, k].mean(axis=1)
            )
            states = step(states, (angles[:, k] - states[:, ANGLES]) / DT, throttle)
            heading = np.exp(1j * Rotation.from_quat(states[:, ORIENTATION]).as_euler("xyz")[:, 2])
            velocity, yaw_rate = states[:, VELOCITY] @ (1, 1j) / heading, states[:, YAW_RATE]
            aside = velocity.imag + (size.marker - size.center) * yaw_rate
            motion[:, k] = np.column_stack([velocity.real - added, aside, yaw_rate])
            if is_paced:
                push = measured[:, k, 0] - velocity.real
                states[:, VELOCITY] += push[:, None] * np.column_stack([heading.real, heading.imag])
                states[:, RATES] += push[:, None] / size.radius
                added += push
    return motion


def _start(size: Size, motion: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """States at the origin with the marker's motion, and wheels that roll."""
    forward, aside, yaw_rate = motion.T
    aside = aside - (size.marker - size.center) * yaw_rate
    states = np.zeros((len(motion), STATES))
    states[:, 2], states[:, ORIENTATION], states[:, ANGLES] = size.height, (0, 0, 0, 1), angles
    states[:, VELOCITY], states[:, YAW_RATE] = np.column_stack([forward, aside]), yaw_rate
    hubs = (forward + 1j * aside)[:, None] + 1j * np.outer(yaw_rate, size.hubs @ (1, 1j, 0))
    hubs[:, :2] *= np.exp(-1j * angles)
    states[:, RATES] = hubs.real / size.radius
    return states
