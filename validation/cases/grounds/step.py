"""A ball rolls into a step."""

import numpy as np

from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.grounds.edges import Step
from .._constraints import CAN_LEAVE, ROLLS_STRAIGHT
from ._rig import ACROSS_IMPACTS, ROUGH, STOCK_NOTE, roll, slab

STEP = Step(height=0.03)
SLABS = [slab((1.6, 0.5, 0.05), (-0.3, 0, -0.055)), slab((0.5, 0.5, 0.03), (0.25, 0, -0.015))]


@case(
    title="A ball meets a step",
    topic="Grounds and bounces",
    question="A ball rolls into a step that is lower than its centre, and the edge grips it. Does "
    "it climb when it is 2 % faster than the least speed, and fall back when it is 2 % slower?",
    constraints=ROLLS_STRAIGHT | CAN_LEAVE,
    equations=[
        r"\dfrac{\omega^+}{\omega^-} = \dfrac{1 + k - h / r}{1 + k}",
        r"v_\mathrm{least} = \dfrac{\sqrt{2 g h\,(1 + k)}}{1 + k - h / r}",
    ],
    symbols="ω is the spin before and after the impact. The step has h = 0.03 m. The ball has "
    "r = 0.1 m and the inertia k m r² with k = 2/5.",
)
def run(lab: Lab) -> None:
    curves = []
    for name, part in (("Faster", 1.02), ("Slower", 0.98)):
        speed = part * STEP.least_speed
        with lab.stock_world(friction=ROUGH) as world:
            start = STEP.path(speed, np.zeros(1))[0]
            stock = roll(world, SLABS, start, speed, 0.9)
        with lab.world() as world:
            ours = roll(world, SLABS, start, speed, 0.9)
            if part > 1:
                caption = "The faster ball on top of the step, and the path of its centre."
                lab.picture(
                    world,
                    caption,
                    trails=[ours.centre],
                    floor=-0.08,
                    target=(0, 0, 0.04),
                    distance=1.2,
                    yaw=-15,
                    pitch=-12,
                )
        t, exact = ours.time, STEP.path(speed, ours.time)
        lab.check(f"{name}: path", ours.path, exact, ACROSS_IMPACTS, "m", stock=stock.path, time=t)
        curves += compared(t, exact[:, 0], ours.path[:, 0], stock.path[:, 0], name.lower())
    lab.check(
        "Slower: part of the spin that is left after both impacts",
        -ours.spin[-1, 1] / ours.spin[0, 1],
        STEP.factor**2,
        ACROSS_IMPACTS,
        stock=-stock.spin[-1, 1] / stock.spin[0, 1],
        note="Falling back onto the floor costs the same factor as meeting the edge.",
    )
    lab.plot("The centre, from the edge", "time (s)", "x (m)", *curves)
    lab.note(STOCK_NOTE)
