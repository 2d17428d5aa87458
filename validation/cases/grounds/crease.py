"""A ball rolls from a floor onto a ramp, and back."""

import numpy as np

from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.grounds.edges import Crease, impact_factor
from .._constraints import CAN_LEAVE, ROLLS_STRAIGHT
from ._rig import ACROSS_IMPACTS, ROUGH, STOCK_NOTE, roll, slab

CREASE = Crease(angle=0.5, speed=1.5)
_COS, _SIN = np.cos(CREASE.angle), np.sin(CREASE.angle)
SLABS = [
    slab((1.4, 0.5, 0.04), (-0.2, 0, -0.02)),
    slab(
        (0.6, 0.5, 0.04),
        (0.3 * _COS + 0.02 * _SIN, 0, 0.3 * _SIN - 0.02 * _COS),
        (0, -CREASE.angle, 0),
    ),
]


@case(
    title="A ball crosses a crease",
    topic="Grounds and bounces",
    question="A ball rolls from a floor onto a ramp, stops, and rolls back. Does each crossing "
    "take the right part of its speed, at the right instant?",
    constraints=ROLLS_STRAIGHT | CAN_LEAVE,
    equations=[r"\dfrac{v^+}{v^-} = \dfrac{k + \cos\theta}{1 + k}"],
    symbols="The ramp rises at θ = 0.5 rad. The ball has r = 0.1 m and the inertia k m r² with "
    "k = 2/5, and arrives at 1.5 m/s.",
)
def run(lab: Lab) -> None:
    throw = SLABS, CREASE.path(np.zeros(1))[0], CREASE.speed, 1.2
    with lab.world() as world:
        ours = roll(world, *throw)
        caption = "The ball back on the floor, and the path of its centre."
        lab.picture(
            world,
            caption,
            trails=[ours.centre],
            floor=-0.04,
            target=(0, 0, 0.12),
            distance=1.8,
            yaw=-15,
            pitch=-15,
        )
    with lab.stock_world(friction=ROUGH) as world:
        stock = roll(world, *throw)

    t, exact = ours.time, CREASE.path(ours.time)
    curves = compared(t, exact[:, 0], ours.path[:, 0], stock.path[:, 0])
    lab.plot("The centre, from the crease", "time (s)", "x (m)", *curves)
    lab.check(
        "Part of the speed that is left after both crossings",
        -ours.velocity[-1, 0] / CREASE.speed,
        impact_factor(CREASE.angle) ** 2,
        ACROSS_IMPACTS,
        stock=-stock.velocity[-1, 0] / CREASE.speed,
    )
    lab.check("Path", ours.path, exact, ACROSS_IMPACTS, "m", stock=stock.path, time=t)
    lab.note(STOCK_NOTE)
