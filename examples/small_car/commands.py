"""From the logged commands to the wheels' angles and the motor's voltage."""

import numpy as np
from scipy.signal import lfilter

from .body import Size
from .log import DT

CREEP = 0.2  # m/s, below which a loss fades out


def lagged(command: np.ndarray, lag: float, times: np.ndarray) -> np.ndarray:
    """A logged command after a first-order lag, at those times."""
    decay = np.exp(-DT / lag)
    newest = 1 - (1 - decay) * lag / DT  # exact for a command that is linear between its samples
    change = lfilter([newest, 1 - decay - newest], [1, -decay], command - command[0])
    return command[0] + np.interp(times, DT * np.arange(len(command)), change)


def steering_angles(
    size: Size, values: dict[str, float], command: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """Of the left and the right wheel. They agree on the turn's centre, as Ackermann's do."""
    command = lagged(command, values["steering lag"], times - values["steering delay"])
    lock = np.where(command > 0, values["left lock"], values["right lock"])
    angle = values["trim"] + lock * command * (1 + values["bow"] * (1 - abs(command)))
    along, across = np.cos(angle)[..., None], np.sin(angle)[..., None]
    inward = size.track / (2 * size.wheelbase) * np.array([1, -1])
    return np.arctan2(across, along - inward * across)


def duty(values: dict[str, float], command: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The part of the time for which the speed controller connects the battery, with its sign."""
    dead = values["dead band"]
    beyond = (command - np.clip(command, -dead, dead)) / (1 - dead)
    return lagged(beyond, values["throttle lag"], times - values["throttle delay"])


def voltage(values: dict, duty: np.ndarray, speed: np.ndarray, angle: np.ndarray) -> np.ndarray:
    """The motor's, less what the bent joints of the front drive shafts take.

    While the battery is cut off, the motor is shorted, or with a `coasting` of 1 left open.
    """
    own = values["coasting"] * (1 - abs(duty)) * speed / values["top speed"]
    loss = values["steering drag"] * abs(angle) * np.tanh(speed / CREEP) / values["thrust"]
    return np.clip(duty + own - loss, -1, 1)
