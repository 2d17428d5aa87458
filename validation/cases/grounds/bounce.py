"""A ball with backspin bounces along a floor."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import compared_paths
from ...references.grounds.ball import RADIUS
from ...references.grounds.bounce import DROP, SPEED, SPIN, Floor
from ...world import StockWorld, World
from .._constraints import CAN_LEAVE, COULOMB
from ._rig import ACROSS_IMPACTS, follow, launch, lay_slabs, slab

FLOORS = {"Rough": Floor(1.0, 0.7, 0.5), "Slippery": Floor(0.04, 0.7, 0.5)}
THROW = (0, 0, RADIUS + DROP), (SPEED, 0, 0), (0, SPIN, 0)
DURATION = 1.4  # four bounces


@case(
    title="A bouncing ball",
    topic="Grounds and bounces",
    question="A ball is thrown with backspin onto a rough floor, and onto a slippery one. Does "
    "each bounce obey both restitutions and the friction cone, and do the bounces end?",
    constraints=CAN_LEAVE | COULOMB,
    equations=[
        r"u^+ = e\,u",
        r"|\Delta v| = \min\left[\dfrac{(1 + t)\,k\,|s|}{1 + k},\ \mu\,(1 + e)\,u\right]",
        r"T = \dfrac{1 + e}{1 - e} \sqrt{\dfrac{2 h}{g}}",
    ],
    symbols="The ball lands with the normal speed u and the slip s, and Δv opposes the slip. The "
    "restitutions are e = 0.7 and t = 0.5, and the friction μ is 1 or 0.04. The ball falls from "
    "h = 0.5 m, and stops bouncing at the time T. It has the inertia k m r² with k = 2/5.",
)
def run(lab: Lab) -> None:
    for name, floor in FLOORS.items():
        with lab.world() as world:
            ball = _throw(world, floor)
            ours = follow(world, ball, DURATION)
            if name == "Slippery":
                caption = "The ball on the slippery floor, and the path of its centre."
                lab.picture(
                    world,
                    caption,
                    trails=[ours.centre],
                    floor=-0.04,
                    target=(0.55, 0, 0.25),
                    distance=2.2,
                    yaw=10,
                    pitch=-12,
                )
            rest = follow(world, ball, floor.resting_time + 0.05 - DURATION)
        with lab.stock_world(friction=floor.friction) as stock_world:
            stock = _bounce_stock(stock_world, floor)
        t, exact = ours.time, floor.motion(ours.time)
        path, spin = exact[:, :2], exact[:, 2]
        paths = compared_paths(path, ours.path, stock.path)
        lab.plot(f"{name}: the centre", "x (m)", "z (m)", *paths)
        lab.check(f"{name}: path", ours.path, path, ACROSS_IMPACTS, "m", stock=stock.path, time=t)
        lab.check(
            f"{name}: spin",
            ours.spin[:, 1],
            spin,
            ACROSS_IMPACTS,
            relative=True,
            stock=stock.spin[:, 1],
        )
        late = rest.velocity[DURATION + rest.time > floor.resting_time, 2]
        lab.check(f"{name}: vertical speed after T", np.abs(late), 0, ACROSS_IMPACTS, "m/s")
    lab.note("Stock pybullet has the same friction and e. It has no restitution along the floor.")


def _throw(world: World, floor: Floor) -> int:
    lay_slabs(world, [slab((2.4, 0.6, 0.04), (0.6, 0, -0.02))])
    ball = launch(world, *THROW)
    with world.shown():
        law = nh.Coulomb(
            floor.friction,
            restitution=floor.restitution,
            tangential_restitution=floor.tangential_restitution,
        )
        world.scene.add(nh.Ball(ball, radius=RADIUS, ground=nh.World(), friction=law))
    return ball


def _bounce_stock(world: StockWorld, floor: Floor) -> SimpleNamespace:
    ball = launch(world, *THROW)
    world.bullet.changeDynamics(world.floor, -1, restitution=floor.restitution)
    world.bullet.changeDynamics(ball, -1, restitution=1)
    return follow(world, ball, DURATION)
