"""Routh's stability criterion for a rolling disc, found from simulated motion alone."""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...case import case
from ...lab import Lab
from ...plots import compared, reference, simulated, stable
from ...references.headline import disc
from ...references.headline.disc import DiscMotion
from ...sketches import Animation, View
from .._constraints import DISC_ROLLS
from .._disc import add_disc, exact_run, stock_note, stock_run
from .._sketches import disc_outline, disc_sketch

RADIUS = 0.3
STOCK_SLIMNESS = 3000
NUDGE = 1e-5  # rad/s of lean rate: small enough for the linear theory, far above rounding


def _rolling(speed: float) -> DiscMotion:
    return DiscMotion(RADIUS, 0, 0, speed / RADIUS)


def _spinning(yaw_rate: float) -> DiscMotion:
    return DiscMotion(RADIUS, 0, yaw_rate, 0)


MOTIONS = {
    "Straight at 2 m/s": _rolling(2.0),
    "Straight at 0.5 m/s": _rolling(0.5),
    "Circling at a = 20°, c = 1.5 m": disc.circling(RADIUS, np.radians(20), 1.5),
    "Circling at a = 5°, c = 0.1 m": disc.circling(RADIUS, np.radians(5), 0.1),
}


@case(
    title="Routh's stability of a rolling disc",
    topic="Headline",
    question="A disc that rolls or spins fast enough wobbles when nudged, and a slower one falls. "
    "Does the simulated disc change over where Routh says, and wobble or fall at his rate?",
    constraints=DISC_ROLLS,
    equations=[
        r"\ddot\xi + X\,\xi = \mathrm{const}",
        r"X = \dfrac{12}{5} S^2 - \dfrac{14}{5} S\,W \sin a + W^2 - \dfrac{4 g \cos a}{5R}",
        r"\mathrm{rolling:}\ \ v > \sqrt{gR/3}, \qquad \mathrm{spinning:}\ \ W > \sqrt{4g/(5R)}",
    ],
    symbols="ξ is a small change of the lean a, S the spin about the axle, W the yaw rate, "
    "v = R S the speed of the contact point and c the radius of its circle. R = 0.3 m. A motion "
    "is stable if X > 0, and √|X| is its frequency or its growth rate.",
)
def run(lab: Lab) -> None:
    caption = "A steady motion at the lean a, and the small change ξ that a nudge adds to it."
    lab.sketch(disc_sketch(caption, is_nudged=True))
    _picture(lab)
    note = "Bisection on whether a nudge's lean rate grows within 0.25 s."
    for label, family, bracket, expected in (
        ("Slowest stable rolling (m/s)", _rolling, (0.3, 3.0), disc.critical_speed(RADIUS)),
        ("Slowest stable spinning (rad/s)", _spinning, (1.0, 12.0), disc.critical_yaw_rate(RADIUS)),
    ):
        lab.check(label, _bisect(lab, family, *bracket), expected, 1e-3, relative=True, note=note)
    for name, motion in MOTIONS.items():
        kind = "frequency" if motion.routh > 0 else "growth rate"
        measured, expected = _signed_root(_measure_routh(lab, motion)), _signed_root(motion.routh)
        sign = np.sign(expected)
        lab.check(f"{name}: {kind}", sign * measured, sign * expected, 1e-4, "1/s")
    _check_map(lab)
    _plot_rates(lab)
    _check_push(lab, 1.5)
    _check_push(lab, 0.9)
    _animate(lab, 1.5)
    _animate(lab, 0.8)
    lab.note(stock_note(STOCK_SLIMNESS))


def _is_stable(lab: Lab, motion: DiscMotion) -> bool:
    """The lean rate goes as a cosine if stable, and as a hyperbolic cosine if not."""
    rate = exact_run(lab, replace(motion, lean_rate=NUDGE), 0.25, every=20).lean_rate
    return bool(np.mean(rate[1:]) < rate[0])


def _bisect(lab: Lab, family: Callable[[float], DiscMotion], low: float, high: float) -> float:
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (low, middle) if _is_stable(lab, family(middle)) else (middle, high)
    return (low + high) / 2


def _measure_routh(lab: Lab, motion: DiscMotion) -> float:
    """Fit X to a nudge's response: samples h apart obey x[k-1] + x[k+1] = 2 cos(h sqrt X) x[k]."""
    every = max(1, round(0.05 / lab.dt))
    h = every * lab.dt
    left, right = (
        exact_run(lab, replace(motion, lean_rate=nudge), 20 * h, every).lean
        for nudge in (NUDGE, -NUDGE)
    )
    x = left - right  # cancels the terms of second order
    cosine = x[1:-1] @ (x[:-2] + x[2:]) / (2 * x[1:-1] @ x[1:-1])
    return float((np.arccos(complex(cosine)) ** 2).real / h**2)


def _signed_root(routh: float) -> float:
    return float(np.sign(routh) * np.sqrt(abs(routh)))


def _check_map(lab: Lab) -> None:
    grid = np.array(list(itertools.product(np.linspace(0, 1.5, 11), np.linspace(0, 7, 11))))
    motions = [disc.with_rates(RADIUS, yaw_rate, speed / RADIUS) for speed, yaw_rate in grid]
    wobbles = np.array([_is_stable(lab, motion) for motion in motions])
    lab.confirm(
        f"All {len(grid)} points of the stability map agree with the sign of X",
        np.array_equal(wobbles, [motion.routh > 0 for motion in motions]),
    )
    speeds, yaw_rates = disc.stability_boundary(RADIUS).T
    lab.plot(
        "Stability map of the steady motions",
        "speed of the contact point v (m/s)",
        "yaw rate W (rad/s)",
        stable(
            [*speeds, 0, 0, 1.55, 1.55], [*yaw_rates, yaw_rates[-1], 7.3, 7.3, 0], "stable, X > 0"
        ),
        reference(speeds, yaw_rates),
        simulated(grid[~wobbles, 0], grid[~wobbles, 1], "falls", marker="x"),
        simulated(grid[wobbles, 0], grid[wobbles, 1], "wobbles", marker="o"),
        caption="Each point is a steady motion, at the one lean that balances it, after a nudge. "
        "Straight rolling is the bottom row, and upright spinning the left column.",
    )


def _plot_rates(lab: Lab) -> None:
    fine, coarse = np.linspace(0, 2, 400), np.linspace(0.1, 1.9, 10)
    lab.plot(
        "Straight rolling: frequency or growth rate",
        "speed v (m/s)",
        "√|X| (1/s)",
        reference(fine, [np.sqrt(abs(_rolling(speed).routh)) for speed in fine]),
        simulated(
            coarse, [np.sqrt(abs(_measure_routh(lab, _rolling(v)))) for v in coarse], marker="o"
        ),
        caption="Left of the notch a nudge grows at this rate. Right of it the disc wobbles at "
        "this angular frequency.",
    )


def _check_push(lab: Lab, speed: float) -> None:
    motion = replace(_rolling(speed), lean_rate=0.1)
    ours = exact_run(lab, motion, 4, every=4)
    theirs = stock_run(lab, motion, STOCK_SLIMNESS, 4, every=4)
    t, lean = ours.time, motion.integrate_lean(ours.time)
    label = f"Pushed at {speed} m/s"
    lab.check(f"{label}: lean", ours.lean, lean, 1e-6, relative=True, stock=theirs.lean)
    side = "above" if motion.routh > 0 else "below"
    lab.plot(
        f"{label}, {side} the threshold",
        "time (s)",
        "lean a (degrees)",
        *compared(t, *np.degrees([lean, ours.lean, theirs.lean])),
        caption="The push is a lean rate of 0.1 rad/s, and the reference integrates the full "
        "nonlinear equations."
        + ("" if motion.routh > 0 else " The disc falls until its own turn catches it."),
    )


def _animate(lab: Lab, speed: float) -> None:
    """The push is harder than in the checks, whose wobble of one degree would not be seen."""
    motion = replace(_rolling(speed), lean_rate=0.6)
    ours = exact_run(lab, motion, 4, every=4)
    theirs = stock_run(lab, motion, STOCK_SLIMNESS, 4, every=4)
    side, outcome = (
        ("above", "only wobbles")
        if motion.routh > 0
        else ("below", "falls, until its own turn catches it")
    )
    caption = (
        f"At {speed} m/s, {side} Routh's threshold of {disc.critical_speed(RADIUS):.2f} m/s, a "
        f"disc that is pushed to a lean rate of {motion.lean_rate} rad/s {outcome}. The line is "
        "the path of its centre."
    )
    poses = disc_outline(RADIUS), ours.time, ours.poses, theirs.poses
    lab.animate(Animation(caption, *poses, View(70, 15), width=1.6, grid=0.25, follows=True))


def _picture(lab: Lab) -> None:
    with lab.world() as world:
        rim = add_disc(world, replace(_rolling(1.3), lean_rate=0.8))
        trail = world.record(3.3, every=4, point=lambda: rim.point).point
        lab.picture(
            world,
            "Pushed while it rolls above the critical speed, the disc weaves and stays up.",
            target=rim.point + np.array([-0.6, 0, 0.15]),
            distance=3,
            yaw=55,
            pitch=-22,
            trails=[trail],
        )
