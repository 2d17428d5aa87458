"""A disc wobbles for 1,000 s, and nothing drifts."""

import numpy as np

from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.headline.disc import DiscMotion
from ...references.ode import G
from .._constraints import ROLLS
from .._disc import MASS, add_disc, record, stock_run

DURATION, SHOWN, STOCK_SLIMNESS = 1000.0, 3.0, 3000
MOTION = DiscMotion(radius=0.3, lean=0.3, yaw_rate=0.2, spin=7.0)


@case(
    title="A disc that wobbles for 1,000 s",
    topic="Rolling and skating",
    question="A disc is set rolling out of balance, and wobbles for 240,000 steps. Does it still "
    "roll without slip at the end, on the ground and with the energy it started with?",
    constraints=ROLLS,
    equations=[
        r"\mathbf{v} + \boldsymbol{\omega} \times \mathbf{r} = 0, \qquad z = R \cos a",
        r"\dfrac{m v^2}{2} + \dfrac{\boldsymbol{\omega} \cdot J\,\boldsymbol{\omega}}{2} + m g z"
        r" = \mathrm{const}",
    ],
    symbols="The centre has the height z and the velocity v, and r leads from it to the rim's "
    "lowest point. The disc has m = 1 kg and R = 0.3 m. It starts at the lean a = 0.3 rad, with a "
    "spin of 7 rad/s and a yaw rate of 0.2 rad/s.",
)
def run(lab: Lab) -> None:
    with lab.world() as world:
        rim = add_disc(world, MOTION)
        first = record(world, rim.body, SHOWN, 2, point=lambda: rim.point)
        caption, middle = "The disc after its first 3 s, and its track.", first.point.mean(axis=0)
        lab.picture(world, caption, target=middle, distance=7, yaw=110, trails=[first.point])
    lean = MOTION.integrate_lean(first.time)
    theirs = stock_run(lab, MOTION, STOCK_SLIMNESS, SHOWN, every=2).lean
    lab.check("Lean in the first 3 s", first.lean, lean, 1e-6, relative=True, stock=theirs)
    curves = compared(first.time, lean, first.lean, theirs)
    lab.plot("The wobble", "time (s)", "lean a (rad)", *curves)
    lab.note(f"Stock pybullet runs the first 3 s, on a true cylinder R/{STOCK_SLIMNESS} thick.")

    with lab.world() as world:
        body = add_disc(world, MOTION).body
        log = record(world, body, DURATION, 240, velocity=lambda: world.velocity(body))
    # These come from pybullet's state alone, not from what nhcontact reports.
    t, radius, spin = log.time, MOTION.radius, log.angular_velocity
    arm = radius * (log.axle[:, 2:] * log.axle - (0, 0, 1)) / np.cos(log.lean)[:, None]
    rotation = radius**2 / 4 * (np.sum(spin**2, axis=1) + np.sum(spin * log.axle, axis=1) ** 2)
    energy = MASS * ((np.sum(log.velocity**2, axis=1) + rotation) / 2 + G * log.centre[:, 2])
    lab.check("Energy", energy, energy[0], 1e-7, relative=True, time=t)
    lab.check("Slip", log.velocity + np.cross(spin, arm), 0, 1e-10, "m/s", time=t)
    lab.check("Gap to the ground", (log.centre + arm)[:, 2], 0, 1e-10, "m", time=t)
    swing = np.ptp(log.lean[-200:])
    lab.confirm("It still wobbles at the end", swing > 0.99 * np.ptp(lean))
