"""A ball rolls over a smooth landscape."""

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import compared_paths
from ...references.grounds import surface
from ...references.grounds.ball import RADIUS
from .._constraints import ROLLS
from ._rig import ROUGH, SMOOTH, draw_mesh, follow, launch, lay_mesh

DURATION = 3.0
X, Y = np.linspace(-1.2, 1.2, 121), np.linspace(-0.8, 0.8, 81)


@case(
    title="A ball on a smooth surface",
    topic="Grounds and bounces",
    question="A spinning ball rolls through two hollows and over the saddle between them. Does it "
    "follow Routh's equations, and keep its energy?",
    constraints=ROLLS,
    equations=[
        r"v = r\,\omega \times n",
        r"(1 + k)\,r\,\dot\omega = n \times (g - r\,\omega \times \dot n)",
        r"z = 0.4 x^4 - 0.25 x^2 + 0.35 y^2 + 0.08 x y + 0.1 x y^2",
    ],
    symbols="n is the surface's normal, v the centre's velocity, ω the angular velocity and g "
    "gravity. The ball has m = 1 kg, r = 0.1 m and the inertia k m r² with k = 2/5.",
)
def run(lab: Lab) -> None:
    x, y = np.meshgrid(X, Y, indexing="ij")
    grid = np.stack([x, y, surface.height(x, y)], axis=-1)
    throw = surface.centre(*surface.PLACE), surface.first_velocity(), surface.SPIN
    with lab.world() as world:
        ball = launch(world, *throw)
        with world.shown():
            ground = nh.HeightSurface(x=X, y=Y, heights=grid[..., 2])
            world.scene.add(nh.Ball(ball, radius=RADIUS, ground=ground))
        ours = follow(world, ball, DURATION)
        draw_mesh(world, grid[::4, ::4])
        caption = "The ball on its surface, and the path of its centre."
        lab.picture(
            world,
            caption,
            trails=[ours.centre],
            floor=-0.1,
            target=(0, 0, 0.15),
            distance=4.4,
            yaw=15,
            pitch=-35,
        )
    with lab.stock_world(friction=ROUGH) as world:
        lay_mesh(world, grid)
        stock = follow(world, launch(world, *throw), DURATION)

    t, (centre, spin) = ours.time, surface.motion(ours.time)
    paths = compared_paths(centre, ours.centre, stock.centre)
    lab.plot("The centre, from above", "x (m)", "y (m)", *paths, equal=True)
    lab.check("Path", ours.centre, centre, SMOOTH, "m", stock=stock.centre, time=t)
    lab.check("Angular velocity", ours.spin, spin, SMOOTH, relative=True, stock=stock.spin)
    energy, stock_energy = (surface.energy(x.centre, x.velocity, x.spin) for x in (ours, stock))
    lab.check("Energy", energy, energy[0], SMOOTH, relative=True, stock=stock_energy)
    lab.note(
        "Both get the same samples, 2 cm apart. nhcontact's spline through them is this polynomial "
        "itself, and stock pybullet joins them by triangles."
    )
