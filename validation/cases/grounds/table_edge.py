"""A ball rolls off a table."""

from ...case import case
from ...lab import Lab
from ...plots import compared_paths
from ...references.grounds.ball import RADIUS
from ...references.grounds.edges import RUN_UP, TableEdge
from ...references.ode import G
from .._constraints import CAN_LEAVE, ROLLS_STRAIGHT
from ._rig import ROUGH, SMOOTH, STOCK_NOTE, roll, slab

EDGE = TableEdge(speed=0.3)
TABLE = [slab((0.6, 0.5, 0.1), (-0.3, 0, -0.05))]


@case(
    title="A ball rolls off a table",
    topic="Grounds and bounces",
    question="A ball rolls over the sharp edge of a perfectly rough table. Does it pivot on the "
    "edge, and leave it at the angle where its load is gone?",
    constraints=ROLLS_STRAIGHT | CAN_LEAVE,
    equations=[
        r"(1 + k)\,r\,\ddot\theta = g \sin\theta",
        r"\cos\theta_\mathrm{leave} = \dfrac{2 + (1 + k)\,v^2 / (g r)}{3 + k}",
    ],
    symbols="θ is the angle of the centre from the vertical through the edge. The ball has "
    "r = 0.1 m and the inertia k m r² with k = 2/5, and arrives at v = 0.3 m/s.",
)
def run(lab: Lab) -> None:
    throw = TABLE, (-EDGE.speed * RUN_UP, RADIUS), EDGE.speed, 0.55
    with lab.world() as world:
        ours = roll(world, *throw)
        caption = "The ball in flight, and the path of its centre."
        lab.picture(
            world,
            caption,
            trails=[ours.centre],
            floor=-0.6,
            target=(0, 0, -0.15),
            distance=1.8,
            yaw=15,
            pitch=-12,
        )
    with lab.stock_world(friction=ROUGH) as world:
        stock = roll(world, *throw)

    t, exact = ours.time, EDGE.path(ours.time)
    held = t < EDGE.leaving_time
    lab.plot("The centre", "x (m)", "z (m)", *compared_paths(exact, ours.path, stock.path))
    lab.check(
        "Path until it leaves", ours.path[held], exact[held], SMOOTH, "m", stock=stock.path[held]
    )
    cosine, stock_cosine = (RADIUS * log.spin[-1, 1] ** 2 / G for log in (ours, stock))
    lab.check(
        "Cosine of the angle at which it leaves",
        cosine,
        EDGE.leaving_cosine,
        SMOOTH,
        stock=stock_cosine,
        note="It is read from the spin ω in flight, since r ω² = g cos θ where the load is zero.",
    )
    lab.check("Whole path", ours.path, exact, SMOOTH, "m", stock=stock.path, time=t)
    lab.note(STOCK_NOTE)
