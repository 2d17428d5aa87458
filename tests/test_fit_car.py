"""The parts of examples/fit_car.py. tests/test_examples.py runs the whole."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

HEADER = "steering,throttle,vicon time,vicon x,vicon y,vicon yaw,safety_value,elapsed time sensors"
TIME, POSE, YAW, SWITCH, CAR_CLOCK = 2, slice(3, 6), 5, 6, 7
MOTION = np.array([2.0, -0.2, 3.0])


@pytest.fixture
def part(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "examples")
    return lambda name: import_module(f"small_car.{name}")


@pytest.fixture
def read(part, tmp_path):
    def read(table, header=HEADER, end=""):
        path = tmp_path / "log.csv"
        np.savetxt(path, table, "%.6f", ",", "\r\n", header, end, "", "utf-8-sig")
        return part("log").read(path)

    return read


def circling(motion=MOTION, rate=100, unevenness=0.0, jitter=1e-3):
    """Twenty seconds of a steady turn, whose yaw wraps. The stamps are off by the jitter."""
    random = np.random.default_rng(0)
    time = np.cumsum(1 + random.uniform(-unevenness, unevenness, 20 * rate)) / rate
    heading = np.exp(1j * motion[2] * time)
    place = (motion[0] + 1j * motion[1]) / (1j * motion[2]) * heading
    stamps, ones = 1.7e9 + time + random.uniform(-jitter, jitter, len(time)), np.ones_like(time)
    pose = place.real, place.imag, np.angle(heading)
    commands = 0.5 * ones, 0.4 * np.sign(motion[0]) * ones
    return np.column_stack([*commands, stamps, *pose, ones, np.floor(10 * time)])


def spoiled(rows, columns, change):
    def spoil(table):
        table[rows, columns] = change(table[rows, columns])
        return table

    return spoil


GLITCHES = {
    "none": lambda x: x,
    "lost frames": lambda x: np.delete(x, [300, 555, 556, 900, 1301], axis=0),
    "uneven times": lambda x: circling(unevenness=0.8, jitter=0),
    "a third of the rows lost": lambda x: x[np.random.default_rng(0).random(len(x)) > 1 / 3],
    "a gap": lambda x: np.delete(x, slice(800, 870), axis=0),
    "repeated rows": lambda x: np.repeat(x, 1 + (np.arange(len(x)) % 7 == 0), axis=0),
    "two logs in one": lambda x: np.vstack([x[1000:], x[:1000]]),
    "no numbers": spoiled(slice(500, 530), POSE, lambda x: np.nan),
    "a frozen pose": spoiled(slice(500, 600), POSE, lambda x: x[0]),
    "a zeroed pose": spoiled(slice(500, 600), POSE, lambda x: 0),
    "spikes": spoiled(slice(250, None, 400), POSE, lambda x: x + 0.3),
    "a flipped heading": spoiled(slice(700, 760), YAW, lambda x: x + np.pi),
    "a wild time": spoiled(1000, TIME, lambda x: 0),
    "a wild command": spoiled(1000, 0, lambda x: 99),
    "no commands yet": spoiled(slice(0, 200), [0, 1, SWITCH, CAR_CLOCK], lambda x: 0),
}


@pytest.mark.parametrize("glitch", GLITCHES)
def test_no_glitch_gets_into_a_window(read, glitch):
    log = read(GLITCHES[glitch](circling()), end="0.5,0.4,17000")
    assert len(log.windows) >= 10
    assert abs(log.motion[log.windows] / MOTION - 1).max() < 0.05
    assert_allclose(log.steering[log.windows], 0.5)
    assert_allclose(log.throttle[log.windows], 0.4)


@pytest.mark.parametrize("rate", [30, 100, 240])
def test_a_car_in_reverse_is_read_at_any_rate(read, rate):
    log = read(circling(-MOTION, rate))
    assert_allclose(log.motion[log.windows].mean(axis=(0, 1)), -MOTION, rtol=2e-3)
    assert_allclose(log.hardest_turn, 2.0 * 3.0, rtol=0.05)


def test_the_throttle_is_zero_while_the_switch_is_off(read):
    log = read(spoiled(slice(1000, None), SWITCH, lambda x: 0)(circling()))
    assert_allclose(log.throttle[[400, 600]], [0.4, 0])


@pytest.mark.parametrize(
    ("table", "header", "complaint"),
    [
        (circling(), HEADER.replace("vicon yaw", "psi"), "lacks the columns vicon yaw"),
        (circling()[:20], HEADER, "only 20 rows"),
        (circling(MOTION / 100), HEADER, "never drives"),
        (circling() * [100, 1, 1, 1, 1, 1, 1, 1], HEADER, "from -1 to 1"),
        (circling() * [1, 1, 1000, 1, 1, 1, 1, 1], HEADER, "in seconds"),
        (circling() * [1, 1, 1, 1000, 1000, 1, 1, 1], HEADER, "in s, m and rad"),
        (circling() * [1, 1, 1, 1, 1, 180 / np.pi, 1, 1], HEADER, "rad"),
        (circling() * [-1, 1, 1, 1, 1, 1, 1, 1], HEADER, "must turn left"),
        (circling() + np.pi * np.eye(8)[YAW], HEADER, "along its yaw"),
        (circling() + np.pi / 2 * np.eye(8)[YAW], HEADER, "moves sideways"),
        (circling(), HEADER.replace(",", ";"), "with commas between"),
        (circling()[:0], "", "lacks the columns"),
    ],
)
def test_a_log_that_cannot_be_used_is_refused(read, table, header, complaint):
    with pytest.raises(ValueError, match=complaint):
        read(table, header)


@pytest.mark.parametrize("kind", ["brush", "ideal", "stock"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_slow_car_of_each_kind_goes_as_its_motor_and_geometry_say(part, read, kind, sign):
    size, log = part("body").Size(), read(circling(sign * np.array([0.3, 0, 0.1]))[:300])
    motor = {"thrust": 10, "top speed": 1, "drag": 1, "dead band": 0, "coasting": 0}
    turning = {"steering drag": 0, "left lock": 0.3, "cornering": 50}  # so that no tyre slips
    values = part("fitting").GUESSES | motor | turning
    ((motion,),) = part("replay").replay(part("cars").KINDS[kind](size), [values], log)
    speed = sign * (0.4 - 1 / 10)
    yaw_rate = speed * np.tan(0.5 * 0.3) / size.wheelbase
    assert_allclose(motion[-25:].mean(axis=0), [speed, size.marker * yaw_rate, yaw_rate], rtol=0.03)


def test_a_log_of_one_straight_window_tells_of_the_trim_and_leaves_the_locks_unknown(part, read):
    table = circling(np.array([2.0, 0.0, 0.01]))[:200] * [0, 1, 1, 1, 1, 1, 1, 1]
    fitting, size = part("fitting"), part("body").Size()
    values, spreads = fitting.fit(part("cars").IdealCars(size), read(table))
    assert_allclose(values["trim"], size.wheelbase * 0.01 / 2, rtol=0.05)
    for name in "left lock", "right lock":
        assert_allclose([values[name], spreads[name]], fitting.UNKNOWNS[name][:2], rtol=0.01)
