"""A shaking table carries a block along."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import GREY, Link, Shape
from ...case import case
from ...lab import DEFAULT_DT, Lab
from ...plots import compared, guide
from ...references.friction.conveyor import FRICTION, PERIOD, Conveyor
from ...world import BulletWorld, StockWorld, World
from .._constraints import COULOMB
from .._parts import block, replace_floor
from .._signals import slope

GRAVITY, TABLE_MASS = (0, 0, -1), 1000.0
SKEWED, PLAIN = Conveyor((0.1, -0.033, 0.008)), Conveyor((0.1,))
SLOW = 0.3
REVERSAL = 2 * FRICTION * DEFAULT_DT / 100  # the most that one misplaced reversal costs


@case(
    title="A vibrating conveyor",
    topic="Friction",
    question="A table shakes back and forth, going nowhere, and too fast for a block on it to "
    "stick. Does the block travel at the table's median velocity, and come to rest when the "
    "shaking is symmetric?",
    constraints={
        r"v_\mathrm{slip} = v - \dot X": (
            "The slip is the block's velocity over the moving table."
        ),
        **COULOMB,
    },
    equations=[
        r"\dot v = \mu g\;\mathrm{sign}(\dot X - v),"
        r"\qquad X = 0.1\,(\sin 20t - 0.33 \sin 40t + 0.08 \sin 60t)",
        r"\bar v \approx \mathrm{median}\,\dot X = 1.069\ \mathrm{m/s}",
        r"\mathrm{with}\ \ X = 0.1 \sin 20t: \quad \bar v \propto e^{-rt},"
        r"\qquad r = \dfrac{2 \mu g}{\pi U} = 0.1273\ \mathrm{s}^{-1}",
    ],
    symbols="X is the table's position and v the block's velocity. Gravity is g = 1 m/s², the "
    "friction μ = 0.4, and U = 2 m/s is the peak velocity of the first term.",
)
def run(lab: Lab) -> None:
    log = _compare(lab, "Three terms", SKEWED, 0.0, periods=56)
    last = log.time > log.time[-1] - PERIOD
    lab.check(
        "Three terms: settled velocity against the table's median",
        log.block[last].mean(),
        SKEWED.median_velocity,
        FRICTION * PERIOD / 2,
        "m/s",
        note="The median lies within the block's own ripple, at most μ g times half a period.",
    )
    t = log.time[last]
    lab.plot(
        "Three terms: the last period",
        "time (s)",
        "velocity (m/s)",
        *compared(t, [SKEWED.table_velocity(time) for time in t], log.table[last], label="table"),
        *compared(t, log.direct[last], log.block[last], label="block"),
        caption="The table is faster than the block for exactly half the time.",
    )

    log = _compare(lab, "First term", PLAIN, SLOW, periods=10)
    strobe = PERIOD * np.arange(10)  # the ripple passes its mean at these times
    speeds = np.interp(strobe, log.time, log.block)
    lab.check(
        "First term: decay rate (1/s)",
        -slope(strobe, np.log(speeds)),
        PLAIN.decay_rate,
        2 * REVERSAL / (PLAIN.decay_rate * PERIOD * SLOW * 2 / 3) + (SLOW / 2) ** 2 / 6,
        relative=True,
        note="Two misplaced reversals, against the loss in one period at the last speed of "
        "0.2 m/s, plus the (v/U)²/6 that the linear theory drops.",
    )
    lab.note(
        "The reference integrates Coulomb's law in steps of 20 µs. The table is a body on a slide, "
        "moved by a force."
    )


def _compare(lab: Lab, name: str, exact: Conveyor, start: float, periods: int) -> SimpleNamespace:
    with lab.world(GRAVITY) as world:
        log = _shake(world, exact, start, periods * PERIOD)
        if exact is PLAIN:
            caption = "The block on its table, which shakes along its length."
            labels = {"block": (0.8, -0.15, 0.1), "table": (0, -0.4, -0.05)}
            lab.picture(
                world, caption, target=(0.7, 0, 0), distance=3, yaw=20, floor=None, labels=labels
            )
    with lab.stock_world(GRAVITY, friction=FRICTION) as plain:
        theirs = _shake(plain, exact, start, periods * PERIOD).block
    t = log.time
    direct = log.direct = exact.integrate(start, t)
    if exact is PLAIN:
        theory = guide(t, start * np.exp(-exact.decay_rate * t), "averaged theory")
    else:
        theory = guide(t, exact.median_velocity, "the table's median")
    curves = *compared(t, direct, log.block, theirs), theory
    lab.plot(f"{name}: the block's velocity", "time (s)", "velocity v (m/s)", *curves)
    reversals = np.count_nonzero(np.diff(np.sign(np.diff(direct))))
    lab.check(
        f"{name}: velocity",
        log.block,
        direct,
        reversals * REVERSAL + exact.largest_jerk * DEFAULT_DT**2 / 8,
        "m/s",
        stock=theirs,
        note="Each reversal of the slip is placed to a hundredth of a step h, and so costs up to "
        "2 μ g h/100. The "
        "tolerance sums this over the run, and adds the error of a table whose acceleration is "
        "constant within a step.",
        time=t if exact is PLAIN else None,
    )
    return log


def _shake(world: BulletWorld, exact: Conveyor, start: float, duration: float) -> SimpleNamespace:
    top = Shape("box", (17, 0.8, 0.1), (8, 0, -0.05), colour=GREY, solid=True)
    with world.shown():
        slide = Link("table", TABLE_MASS, 1, [top], joint="prismatic", axis=(1, 0, 0))
        table, body = world.build(Link("frame", 0, 0), slide, fixed=True), block(world, (0, 0, 0))
        world.bullet.resetJointState(table, 0, 0, exact.table_velocity(0))
        world.launch(body, (start, 0, 0))
    if isinstance(world, StockWorld):
        replace_floor(world, table, 0)
    elif isinstance(world, World):
        with world.shown():
            world.scene.add(nh.Ball(body, radius=0, ground=nh.Plane(table, 0), friction=FRICTION))

    def table_velocity() -> float:
        return world.bullet.getJointState(table, 0)[1]

    def drive(t: float) -> None:
        force = TABLE_MASS * (exact.table_velocity(t + world.dt / 2) - table_velocity()) / world.dt
        world.bullet.setJointMotorControl2(table, 0, p.TORQUE_CONTROL, force=force)

    return world.record(
        duration, control=drive, block=lambda: world.velocity(body)[0], table=table_velocity
    )
