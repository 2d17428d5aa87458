"""A ball rolls in circles on a turning table."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import GREY, RED, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import reference, simulated, stock
from ...references.rolling import turntable as exact
from ...world import BulletWorld, StockWorld, World
from .._parts import replace_floor, scenery
from .._signals import turning_rate

TABLES = {"level": exact.Turntable(), "tilted": exact.Turntable(tilt=0.005)}
CAPTIONS = {
    "level": "The ball goes round once, anticlockwise, while the table turns two and a half times.",
    "tilted": "The orbit ends no lower than it began: it has moved along y, across the slope.",
}


@case(
    title="A ball on a turntable",
    topic="Rolling and skating",
    question="A hollow ball rolls on a steadily turning table and is not flung off. Does it circle "
    "at 2/5 of the table's rate, and drift across the slope, not down it, if the table is tilted?",
    constraints={
        r"\mathbf{v}_G + \boldsymbol{\omega} \times (P - G)"
        r" = \Omega\,\hat{\mathbf{z}} \times \mathbf{r}": (
            "The ball's lowest point P moves with the table under it. G is the ball's centre and "
            "ω its angular velocity. The two level rows are nonholonomic. The right side is not "
            "zero, so the table can do work on the ball."
        ),
    },
    equations=[
        r"(1 + k)\,\ddot{\mathbf{r}} = k\,\Omega\,\hat{\mathbf{z}} \times \dot{\mathbf{r}}"
        r" + g \sin e\;\hat{\mathbf{x}}",
        r"\omega_\mathrm{orbit} = \dfrac{k\,\Omega}{1 + k},"
        r"\qquad v_\mathrm{drift} = \dfrac{g \sin e}{k\,\Omega}",
    ],
    symbols="r is the ball's position. Its radius is R = 25 mm, and its inertia k m R² with "
    "k = 2/3. The table turns at Ω = 1 rad/s, and is level or slopes down toward +x by "
    "e = 0.005 rad. The ball starts at (1, 0) m with the velocity (0, 1) m/s.",
)
def run(lab: Lab) -> None:
    runs = {}
    for name, table in TABLES.items():
        with lab.world(table.gravity) as world, lab.stock_world(table.gravity) as plain:
            runs[name], theirs = orbit(world), orbit(plain)
            if name == "level":
                picture(lab, world, runs[name], "The orbit is a circle, but not about the axle.")
        ours, path = runs[name].path, table.path(runs[name].time)
        lab.check(f"Path on the {name} table", ours, path, 1e-6, relative=True, stock=theirs.path)
        lab.plot(
            f"One period on the {name} table",
            "x, downhill (m)" if table.tilt else "x (m)",
            "y (m)",
            reference(path.real, path.imag),
            simulated(ours.real, ours.imag),
            stock(theirs.path.real, theirs.path.imag),
            equal=True,
            caption=CAPTIONS[name],
        )

    level, tilted = runs["level"], runs["tilted"]
    rate = turning_rate(level.time, level.velocity)
    lab.check("Period, 5π s", 2 * np.pi / rate, exact.PERIOD, 1e-6, relative=True)
    radii = abs(level.path - exact.CENTRE)
    lab.check("Distance from (-1.5, 0), 2.5 m", radii, exact.ORBIT_RADIUS, 1e-6, relative=True)
    centres = tilted.path + 1j * (tilted.velocity @ (1, 1j, 0)) / rate
    drift = (centres[-1] - centres[0]) / tilted.time[-1]
    expected = abs(TABLES["tilted"].drift)
    lab.check("Drift across the slope (m/s)", drift.imag, expected, 1e-6, relative=True)
    lab.check("Drift down the slope", drift.real, 0, 1e-6 * expected, "m/s")


def orbit(world: BulletWorld, friction: nh.LinearSlip | None = None) -> SimpleNamespace:
    """Set the ball on the table and record one period. `path` is x + i y."""
    table = scenery(world, Shape("cylinder", (5, 0.1), (0, 0, -0.05), colour=GREY, solid=True))
    with world.shown():
        world.launch(table, spin=(0, 0, exact.TABLE_RATE))
    shell = Shape("sphere", (exact.RADIUS,), colour=RED, solid=True)
    with world.shown():
        link = Link("shell", exact.MASS, exact.K * exact.MASS * exact.RADIUS**2, [shell])
        ball = world.build(link, position=(exact.START.real, exact.START.imag, exact.RADIUS))
        world.launch(ball, (exact.VELOCITY.real, exact.VELOCITY.imag, 0))
    if isinstance(world, StockWorld):
        replace_floor(world, table)
    elif isinstance(world, World):
        with world.shown():
            on = nh.Plane(table)
            world.scene.add(nh.Ball(ball, radius=exact.RADIUS, ground=on, friction=friction))
    log = world.record(
        exact.PERIOD,
        every=10,
        at=lambda: world.position(ball),
        velocity=lambda: world.velocity(ball),
    )
    log.path = log.at @ (1, 1j, 0)
    return log


def picture(lab: Lab, world: World, log: SimpleNamespace, caption: str) -> None:
    """Photograph the table after `orbit`."""
    lab.picture(
        world,
        f"A table of radius 5 m, and the track of the 25 mm ball. {caption}",
        target=(0, -0.6, 0),
        distance=15.5,
        yaw=0,
        pitch=-42,
        trails=[log.at],
        labels={"ball": log.at[-1], "axle": (0, 0, 0)},
    )
