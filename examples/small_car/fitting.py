"""The values that make a car's replays follow a log, by least squares."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import approx_fprime, least_squares

from .cars import Cars
from .log import WINDOW, Log
from .replay import replay


class Unknown(NamedTuple):
    guess: float
    spread: float  # how far off the guess may well be
    least: float
    most: float
    unit: str = ""


BODY = {
    "front friction": Unknown(1.0, 0.5, 0.1, 3),
    "rear friction": Unknown(1.0, 0.5, 0.1, 3),
    "cornering": Unknown(8.0, 4.0, 1, 50, "loads/rad"),
    "front softness": Unknown(1.0, 0.25, 0.3, 4),
    "gyration": Unknown(0.5, 0.1, 0.2, 1, "wheelbases"),
}
COMMON = {
    "left lock": Unknown(0.35, 0.2, 0.05, 0.8, "rad"),
    "right lock": Unknown(0.35, 0.2, 0.05, 0.8, "rad"),
    "trim": Unknown(0.0, 0.05, -0.2, 0.2, "rad"),
    "bow": Unknown(0.0, 0.5, -1, 1),
    "steering delay": Unknown(0.005, 0.05, -0.1, 0.3, "s"),
    "steering lag": Unknown(0.05, 0.05, 0.002, 0.5, "s"),
    "thrust": Unknown(10.0, 5.0, 1, 50, "m/s²"),
    "top speed": Unknown(6.0, 3.0, 1, 30, "m/s"),
    "drag": Unknown(0.5, 0.5, 0.01, 5, "m/s²"),
    "steering drag": Unknown(1.0, 2.0, 0, 20, "m/s²/rad"),
    "dead band": Unknown(0.1, 0.1, 0, 0.5),
    "coasting": Unknown(0.5, 0.5, 0, 1),
    "throttle delay": Unknown(0.005, 0.05, -0.1, 0.3, "s"),
    "throttle lag": Unknown(0.05, 0.05, 0.002, 0.5, "s"),
    "marker yaw": Unknown(0.0, 0.02, -0.3, 0.3, "rad"),
}
UNKNOWNS = BODY | COMMON
GUESSES = {name: unknown.guess for name, unknown in UNKNOWNS.items()}
# A log that samples its commands at 10 Hz shows each up to 0.1 s late, by an amount that drifts.
# The fit would blame that on the tyres, so it finds each window's own. No score uses those.
LATENESS = Unknown(0.0, 0.03, -0.1, 0.1, "s")
FIRST_NOISE = np.array([0.8, 0.8, 0.8])  # m/s and rad/s: see _noise
MOST_WINDOWS, MOST_ROUNDS = 40, 12


class Fit(NamedTuple):
    values: dict[str, float]  # One that the log says nothing of, or the cars lack, is its guess.
    spreads: dict[str, float]  # standard deviations of those that were fitted, were the model right


def fit(cars: Cars, log: Log) -> Fit:
    count = min(len(log.windows), MOST_WINDOWS)
    log = log._replace(windows=log.windows[np.linspace(0, len(log.windows) - 1, count, dtype=int)])
    names = [*cars.unknowns, *COMMON]
    unknowns = [UNKNOWNS[name] for name in names] + [LATENESS] * count
    guess, spread, least, most = np.transpose([unknown[:4] for unknown in unknowns])

    def named(point: np.ndarray) -> dict[str, float]:
        return GUESSES | dict(zip(names, point.tolist(), strict=False))

    def motions(*points: np.ndarray) -> np.ndarray:
        return replay(cars, [named(x) for x in points], log, late=points[0][-count:])

    def residuals(point: np.ndarray, noise: np.ndarray) -> np.ndarray:
        misses = (motions(point)[0] - log.motion[log.windows]) / noise
        return np.append(misses, (point - guess) / spread)

    def jacobian(point: np.ndarray, noise: np.ndarray) -> np.ndarray:
        nudges = np.diag(cars.nudge * np.where(point < (least + most) / 2, spread, -spread))
        own, *nudged = motions(point, *(point + nudges[:-count])) / noise
        slopes = [(each - own).ravel() / nudges[k, k] for k, each in enumerate(nudged)]
        lateness = block_diag(*slopes[names.index("steering delay")].reshape(count, -1))
        return np.vstack([np.vstack([slopes, lateness]).T, np.diag(1 / spread)])

    # The second pass weighs each of the three motions by the error that the first has left in it.
    point, noise = guess, FIRST_NOISE
    for tolerance in (5e-2, 3e-3):
        options = {"x_scale": spread, "loss": "soft_l1", "ftol": tolerance, "max_nfev": MOST_ROUNDS}
        found = least_squares(residuals, point, jacobian, (least, most), args=[noise], **options)
        point, noise = found.x, _noise(motions(found.x)[0], log)
    spreads = np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac))).tolist()
    return Fit(_retimed(cars, named(point), log), dict(zip(names, spreads, strict=False)))


def _noise(motion: np.ndarray, log: Log) -> np.ndarray:
    """The white noise that would put each window's mean as far off as the replay's errors do.

    An error that lasts counts once against the guesses, and not once for each of its samples.
    """
    means = (motion - log.motion[log.windows])[:, 1:].mean(axis=1)
    return np.maximum(np.sqrt(WINDOW * np.mean(means**2, axis=0)), errors(motion, log))


def _retimed(cars: Cars, values: dict[str, float], log: Log) -> dict[str, float]:
    """With the one delay and lag of the steering that serve best where no lateness is known."""
    names = "steering delay", "steering lag"
    _, spread, least, most = np.transpose([UNKNOWNS[name][:4] for name in names])

    def misses(point: np.ndarray) -> np.ndarray:
        (motion,) = replay(cars, [values | dict(zip(names, point, strict=True))], log)
        return (motion - log.motion[log.windows])[..., 2].ravel()

    def jacobian(point: np.ndarray) -> np.ndarray:
        return approx_fprime(point, misses, cars.nudge * spread)

    start = [values[name] for name in names]
    found = least_squares(
        misses,
        start,
        jacobian,
        (least, most),
        x_scale=spread,
        loss="soft_l1",
        ftol=1e-2,
        max_nfev=5,
    )
    return values | dict(zip(names, found.x.tolist(), strict=True))


def errors(motion: np.ndarray, log: Log) -> np.ndarray:
    """The root mean squares of one replay's errors, without the starts, which it was given."""
    return np.sqrt(np.mean((motion - log.motion[log.windows])[:, 1:] ** 2, axis=(0, 1)))
