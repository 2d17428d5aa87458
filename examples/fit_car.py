"""Fit a small car's tyres, motor and steering to a CSV log, and score the fit on other logs.

The log is cut into windows of 1.5 s. One nh.Plant replays them all, with parameters for each run,
so one batch gives the whole Jacobian. small_car/log.py names the columns. Given no log, this makes
one up.

Log turns at low speed as well as high. Fast turns alone hardly tell a smaller steering angle from
softer front tyres.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from small_car import made_log
from small_car.body import Size
from small_car.cars import KINDS
from small_car.fitting import UNKNOWNS, Fit, errors, fit
from small_car.log import Log, read
from small_car.replay import replay


def main(
    paths: Sequence[str | Path] = (),
    wheels: Sequence[str] = ("brush",),
    gui: bool = False,
    out: str | None = None,
    **dimensions: float,
) -> dict[str, Fit]:
    """The values for each kind of wheel. They are fitted to the first log alone."""
    size = Size(**dimensions).checked()
    logs = [read(path) for path in paths] or [make_up_log(size)]
    fits, curves, table = {}, {}, []
    for kind in wheels:
        print(f"Fitting a car on {kind} wheels to {logs[0].name} ...", flush=True)
        cars = KINDS[kind](size)
        values, spreads = fits[kind] = fit(cars, logs[0])
        for name, spread in spreads.items():
            line = f"{name:>18}: {values[name]:6.3f} +- {spread:.3f} {UNKNOWNS[name].unit}".rstrip()
            if spread > 0.8 * UNKNOWNS[name].spread:
                line += ", poorly known"
            if not paths and name in made_log.TRUE:
                line += f", and truly {made_log.TRUE[name]}"
            print(line)
        for log in logs:
            (paced,), (free,) = (replay(cars, [values], log, x) for x in (True, False))
            speed, _, yaw_rate = errors(free, log)
            scores = f"{errors(paced, log)[2]:12.3f}{yaw_rate:13.3f}{speed:13.3f}"
            table.append(f"{kind:6}{scores}   {log.name}, {len(log.windows)} windows")
        curves[kind] = free
    print("\nRMS errors   of the yaw rate (rad/s)   of the speed")
    print("at the speed  measured    predicted        (m/s)", *table, sep="\n")
    for log in logs[1:]:
        if log.hardest_turn > 1.5 * logs[0].hardest_turn:
            print(
                f"{log.name} turns at {log.hardest_turn:.1f} m/s², and {logs[0].name} at only "
                f"{logs[0].hardest_turn:.1f}. To know the friction, fit the log that turns harder."
            )
    draw(logs[-1], curves, gui, out)
    return fits


def make_up_log(size: Size) -> Log:
    with tempfile.TemporaryDirectory() as folder:
        made_log.write(Path(folder, "made_up.csv"), size)
        return read(Path(folder, "made_up.csv"))


def draw(log: Log, curves: dict[str, np.ndarray], gui: bool, out: str | None) -> None:
    if not gui:
        plt.switch_backend("agg")
    figure, axes = plt.subplots(3, sharex=True, figsize=(12, 7), layout="constrained")
    time = np.column_stack([log.time[log.windows], np.full(len(log.windows), np.nan)]).ravel()
    for name, motion in ({log.name: log.motion[log.windows]} | curves).items():
        style = {"color": "0.65", "linewidth": 2.5} if name == log.name else {"linewidth": 1}
        apart = np.pad(motion, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 3)
        for each, column in zip(axes, apart.T, strict=True):
            each.plot(time, column, label=name, **style)
    labels = "forward speed (m/s)", "side speed (m/s)", "yaw rate (rad/s)"
    for each, label in zip(axes, labels, strict=True):
        each.set(ylabel=label)
    axes[-1].set(xlabel="time (s)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    if out:
        figure.savefig(out)
    if gui:
        plt.show()
    plt.close(figure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "paths", nargs="*", metavar="LOG", help="the first is fitted, and all scored"
    )
    parser.add_argument(
        "--wheels",
        nargs="+",
        choices=KINDS,
        default=["brush"],
        help="fit each: brush tyres, wheels that cannot slip, or stock pybullet's",
    )
    parser.add_argument("--gui", action="store_true", help="show the last log's plot in a window")
    parser.add_argument("--out", metavar="FILE", help="save that plot, as a .png, .svg or .pdf")
    group = parser.add_argument_group("the car's size, in kg and m (see small_car/body.py)")
    for field, default in Size._field_defaults.items():
        flag = f"--{field.replace('_', '-')}"
        group.add_argument(flag, type=float, default=default, metavar=str(default))
    try:
        main(**vars(parser.parse_args()))
    except (OSError, ValueError) as error:
        parser.exit(2, f"{error}\n")
