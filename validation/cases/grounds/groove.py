"""A ball rolls down a V, on both walls."""

import numpy as np
from scipy.spatial.transform import Rotation

from ...bodies import Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.grounds.ball import RADIUS
from ...references.grounds.groove import acceleration
from ._rig import ROUGH, SMOOTH, STOCK_NOTE, roll, slab

SLOPE = 0.2
TILT = Rotation.from_euler("y", SLOPE)
DOWNHILL, UP = TILT.apply([(1, 0, 0), (0, 0, 1)])[:, ::2]  # x and z


@case(
    title="A ball in a groove",
    topic="Grounds and bounces",
    question="A ball rolls down a V-shaped groove, and touches both walls. Does it gather speed "
    "more slowly in a narrow groove, where it has to spin faster?",
    constraints={
        r"\mathbf{v}_G + \boldsymbol{\omega} \times (P_i - G) = 0, \qquad i = 1,\ 2": (
            "The ball's points P₁ and P₂ on the two walls are at rest. G is its centre and ω its "
            "angular velocity. One of the six rows is redundant, so one freedom is left: to "
            "turn about the line through both points."
        ),
    },
    equations=[r"\dot v = \dfrac{g \sin\varepsilon}{1 + k / \sin^2\beta}"],
    symbols="The groove falls at ε = 0.2 rad, and its half-angle β is 60° or 30°. The ball has "
    "r = 0.1 m and the inertia k m r² with k = 2/5.",
)
def run(lab: Lab) -> None:
    curves = []
    for degrees in (60, 30):
        half_angle = np.radians(degrees)
        start = UP * RADIUS / np.sin(half_angle)
        release = [_wall(half_angle, side) for side in (-1, 1)], start, 0.0, 1.2
        with lab.world() as world:
            ours = roll(world, *release)
            if degrees == 60:
                caption = "The ball in the wider groove, and the path of its centre."
                lab.picture(
                    world,
                    caption,
                    trails=[ours.centre],
                    floor=-0.35,
                    target=(0.6, 0, -0.05),
                    distance=2.4,
                    yaw=65,
                )
        with lab.stock_world(friction=ROUGH) as world:
            stock = roll(world, *release)
        t = ours.time
        distance = acceleration(half_angle, SLOPE) * t**2 / 2
        exact = start + np.outer(distance, DOWNHILL)
        lab.check(f"{degrees}°: path", ours.path, exact, SMOOTH, "m", stock=stock.path, time=t)
        gone, stock_gone = ((log.path - start) @ DOWNHILL for log in (ours, stock))
        curves += compared(t, distance, gone, stock_gone, f"{degrees}°")
    lab.plot("Down the groove", "time (s)", "distance (m)", *curves)
    lab.note(STOCK_NOTE)


def _wall(half_angle: float, side: int) -> Shape:
    """The top of this slab rises from the groove's bottom line, which passes the origin."""
    turn = TILT * Rotation.from_euler("x", side * (np.pi / 2 - half_angle))
    return slab((1.6, 0.25, 0.02), turn.apply((0.6, side * 0.125, -0.01)), turn.as_euler("xyz"))
