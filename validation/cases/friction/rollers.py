"""A rod shuttles on two rollers that spin toward each other."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import GOLD, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.friction import rollers as exact
from ...world import BulletWorld, StockWorld, World
from .._constraints import COULOMB
from .._parts import AXLE_ALONG_Y, replace_floor
from .._signals import squared_frequency

DURATION, RADIUS, AXLE = 6.0, 0.1, (0, 1, 0)
SIDES = {"left": -1, "right": 1}


@case(
    title="A rod on two rollers",
    topic="Friction",
    question="A rod lies across two motor-driven rollers that spin inward and slip under it all "
    "the time. Does sliding friction alone make it a perfect harmonic oscillator?",
    constraints={
        **COULOMB,
        r"z = \mathrm{const}, \qquad \omega_y = 0": (
            "The rod stays on both rollers. They always slip, so only the rows along the normals "
            "are constraints, and their multipliers are the two loads."
        ),
    },
    equations=[
        r"N_\mathrm{left,\,right} = m g \left(\dfrac{1}{2} \mp \dfrac{x}{D}\right),"
        r"\qquad \ddot x = -\dfrac{2 \mu g}{D}\,x"
    ],
    symbols="The rollers are D = 0.6 m apart, and the friction is μ = 0.3. The rod is thin: its "
    "mass centre lies in its underside. It is let go at x = 0.15 m.",
)
def run(lab: Lab) -> None:
    with lab.world() as world, lab.stock_world(friction=exact.FRICTION) as plain:
        ours, theirs = _shuttle(world), _shuttle(plain)
        caption = "The rod on its rollers, whose tops run toward each other."
        lab.picture(
            world, caption, target=(0.18, 0, -0.05), distance=1.9, yaw=15, pitch=-12, floor=None
        )
    t, x, loads = ours.time, exact.position(ours.time), exact.loads(ours.time)
    lab.check(
        "Squared frequency (1/s²)",
        squared_frequency(t, ours.x),
        exact.SQUARED_FREQUENCY,
        1e-6,
        relative=True,
        stock=squared_frequency(t, theirs.x),
    )
    lab.plot("The rod's centre", "time (s)", "position x (m)", *compared(t, x, ours.x, theirs.x))
    lab.check("Position", ours.x, x, 1e-6, relative=True, stock=theirs.x, time=t)
    measured = ours.loads.reshape(-1, 2, 2).sum(axis=2)
    lab.check("Load on each roller", measured, loads, 1e-6, relative=True)
    left, right = (
        compared(t, loads[:, i], measured[:, i], label=side) for i, side in enumerate(SIDES)
    )
    lab.plot("Loads on the rollers", "time (s)", "normal force N (N)", *left, *right)


def _shuttle(world: BulletWorld) -> SimpleNamespace:
    bar = Shape("box", (1.2, 0.1, 0.02), at=(0, 0, 0.01), solid=True)
    # The inward pulls would slew a free rod round, so inertia stands in for guide rails.
    rod = world.build(Link("rod", 1, (1e3, 0.12, 1e3), [bar]), position=(exact.RELEASE, 0, 0))
    drum = [Shape("cylinder", (RADIUS, 0.2), rpy=AXLE_ALONG_Y, colour=GOLD, solid=True)]
    drums = [
        Link(
            name, 5, 0.025, drum, axis=AXLE, at=(x * exact.SPACING / 2, 0, -RADIUS), parent="frame"
        )
        for name, x in SIDES.items()
    ]
    frame = world.build(Link("frame", 0, 0), *drums, fixed=True)
    for joint, side in enumerate(SIDES.values()):
        rate = -side * exact.RIM_SPEED / RADIUS
        world.bullet.resetJointState(frame, joint, 0, rate)
        world.bullet.setJointMotorControl2(
            frame, joint, p.VELOCITY_CONTROL, targetVelocity=rate, force=100
        )
    rims: list[nh.Disc] = []
    if isinstance(world, StockWorld):
        replace_floor(world, rod)
    elif isinstance(world, World):
        with world.shown():
            # The rod's underside is the ground, and each roller touches it with two rims.
            on: dict[str, Any] = {
                "ground": nh.Plane(rod, normal=(0, 0, -1)),
                "friction": exact.FRICTION,
            }
            for name in SIDES:
                for y in (-0.05, 0.05):
                    rims.append(
                        nh.Disc(frame, name, radius=RADIUS, axis=AXLE, center=(0, y, 0), **on)
                    )
            world.scene.add(*rims)
    return world.record(
        DURATION,
        every=4,
        x=lambda: world.position(rod)[0],
        loads=lambda: np.array([-rim.force[2] for rim in rims]),
    )
