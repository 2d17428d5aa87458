"""A car's CSV log, on an even clock and cut into windows that can be trusted.

The columns are named as in the logs of DART (Lorenzo Lyons, github.com/Lorenzo-Lyons/DART). Others
are ignored, and their order is free.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d

# The marker's pose in s, m and rad, and the commands from -1 to 1. Positive steering turns left.
COLUMNS = "vicon time", "vicon x", "vicon y", "vicon yaw", "throttle", "steering"
SWITCH = "safety_value"  # optional: the motor is off while it is 0
CAR_CLOCK = "elapsed time sensors"  # optional: while it stands, the commands are old ones

DT, WINDOW = 0.02, 75  # s, and samples
SMOOTHING = 0.05  # s over which a velocity is the mean
LONGEST_GAP, OLDEST_COMMAND = 0.06, 0.35  # s
HISTORY = 15  # samples of commands that must be known before a window
JUMP = np.array([0.8, 0.8, 3.0])  # m/s and rad/s: no car's velocities change so in one sample
MOVING = 0.2  # m/s, that a window must reach
CLEAR = 0.2  # a command that outweighs any trim or dead band


class Log(NamedTuple):
    name: str
    time: np.ndarray
    throttle: np.ndarray
    steering: np.ndarray
    motion: np.ndarray  # the marker's speeds forward and to the left, and the yaw rate
    windows: np.ndarray  # a row of indices for each: its start, and the samples to predict

    @property
    def hardest_turn(self) -> float:
        """The side acceleration, in m/s², that is exceeded for a twentieth of the drive."""
        forward, _, yaw_rate = self.motion[self.windows].T
        return float(np.quantile(abs(forward * yaw_rate), 0.95))


def read(path: str | Path) -> Log:
    stamps, x, y, yaw, throttle, steering, switch, car_clock = _table(Path(path)).T
    stamps = _clock(stamps, x + 1j * y)
    velocities, is_sound = _velocities(stamps, x, y, yaw)
    if not is_sound.any():
        raise ValueError(f"{path} needs a pose every {LONGEST_GAP} s, and times in seconds.")
    time = np.arange(0, stamps[-1], DT)
    motion = np.column_stack([_mean(time, stamps, each * is_sound) for each in velocities.T])
    share = _mean(time, stamps, is_sound)
    motion /= np.maximum(share, 1e-6)[:, None]

    is_good = share > 0.5
    is_good &= (abs(np.gradient(motion, axis=0)) < JUMP / 2).all(axis=1)
    is_known = _span_around(time, stamps) <= OLDEST_COMMAND
    if np.ptp(car_clock) > 0:
        is_known &= _span_around(time, stamps[1:][np.diff(car_clock) != 0]) <= OLDEST_COMMAND
    is_good = minimum_filter1d(is_good, 5) & minimum_filter1d(is_known, 2 * HISTORY + 1)
    windows = _windows(is_good, abs(motion[:, 0]) > MOVING)
    if not len(windows):
        raise ValueError(
            f"In {path}, the car never drives for {WINDOW * DT} s without a gap or a jump. "
            "Log a longer drive, in s, m and rad."
        )
    commands = [np.interp(time, stamps, each) for each in (throttle * (switch != 0), steering)]
    log = Log(Path(path).name, time, commands[0], commands[1], motion, windows)
    _check_axes(log)
    return log


def _table(path: Path) -> np.ndarray:
    """The rows that are whole and new. Motion capture that has lost the car repeats its pose."""
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        lines = ([cell.strip('" \t\r\n') for cell in line.split(",")] for line in file)
        names = [name.lower() for name in next(lines, [])]
        if missing := [name for name in COLUMNS if name not in names]:
            raise ValueError(
                f"{path} lacks the columns {', '.join(missing)}. "
                "Its first line must name them, with commas between."
            )
        places = [names.index(x) if x in names else None for x in (*COLUMNS, SWITCH, CAR_CLOCK)]
        rows = []
        for line in lines:
            try:
                rows.append([1.0 if k is None else float(line[k]) for k in places])
            except (ValueError, IndexError):
                continue
    table = np.reshape(rows, (-1, len(places)))
    table = table[np.isfinite(table).all(axis=1)]
    table = table[np.diff(table[:, 1:4], axis=0, prepend=np.inf).any(axis=1)]
    if len(table) < WINDOW:
        raise ValueError(f"{path} has only {len(table)} rows with numbers and a new pose.")
    if np.quantile(abs(table[:, 4:6]), 0.99) > 1.01:
        raise ValueError(f"The throttle and steering in {path} must run from -1 to 1.")
    return table[abs(table[:, 4:6]).max(axis=1) <= 1.01]


def _clock(stamps: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Times from 0. A jump of the clock counts as a second.

    Uneven stamps may be true, or tell when evenly taken poses arrived. The smoother motion decides.
    """
    steps = np.diff(stamps, prepend=stamps[0])
    steps[(steps < -LONGEST_GAP) | (steps > 1)] = 1.0
    own, even = np.cumsum(steps), np.median(steps) * np.arange(len(steps))
    clocks = np.maximum.accumulate([own, even + median_filter(own - even, 15, mode="nearest")], 1)
    velocities = np.diff(places) / np.maximum(np.diff(clocks), 1e-6)
    roughness = np.minimum(abs(np.diff(velocities)), JUMP[0]).mean(axis=1)
    return clocks[roughness.argmin()]


def _velocities(stamps: np.ndarray, x: np.ndarray, y: np.ndarray, yaw: np.ndarray) -> tuple:
    """The motion from each row to the next, and whether that is free of gaps and jumps."""
    spans, turns = np.maximum(np.diff(stamps), 1e-6), np.diff(np.unwrap(yaw))
    moves = np.diff(x + 1j * y) * np.exp(-1j * (yaw[:-1] + turns / 2))
    motion = np.column_stack([moves.real, moves.imag, turns]) / spans[:, None]
    is_sound = (abs(motion - median_filter(motion, (11, 1))) < JUMP).all(axis=1)
    return motion, is_sound & (spans <= LONGEST_GAP)


def _mean(time: np.ndarray, stamps: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Around each time, of values that last from one stamp to the next."""
    integral = np.append(0, np.cumsum(values * np.diff(stamps)))
    before, after = (np.interp(time + side * SMOOTHING, stamps, integral) for side in (-0.5, 0.5))
    return (after - before) / SMOOTHING


def _span_around(time: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """How far apart the stamps before and after each time are."""
    return np.diff(stamps, prepend=-np.inf, append=np.inf)[np.searchsorted(stamps, time)]


def _windows(is_good: np.ndarray, is_moving: np.ndarray) -> np.ndarray:
    """One after another. A car that stands is easy to predict, so it would flatter any model."""
    starts, start = [], 0
    while (end := start + WINDOW) < len(is_good):
        if is_good[start : end + 1].all() and is_moving[start : start + HISTORY].any():
            starts.append(start)
            start = end
        else:
            start += 1
    return np.array(starts, dtype=int)[:, None] + np.arange(WINDOW + 1)


def _check_axes(log: Log) -> None:
    """A fit to a log with other axes would still converge, to values that mean nothing."""
    forward, aside, yaw_rate = log.motion[log.windows].reshape(-1, 3).T
    throttle, steering = log.throttle[log.windows].ravel(), log.steering[log.windows].ravel()
    if abs(aside).mean() > abs(forward).mean():
        raise ValueError(f"In {log.name}, the car moves sideways. Give its nose's yaw, in rad.")
    if _opposes(throttle, forward):
        raise ValueError(f"In {log.name}, positive throttle must drive the car along its yaw.")
    if _opposes(steering, forward * yaw_rate):
        raise ValueError(f"In {log.name}, positive steering must turn left. Change its sign.")


def _opposes(command: np.ndarray, answer: np.ndarray) -> bool:
    """Whether nearly all of the answer to clear commands, for half a window, has the other sign."""
    products = (command * answer)[abs(command) > CLEAR]
    return len(products) > WINDOW / 2 and bool(products.sum() < -0.8 * abs(products).sum())
