"""A ball circles inside a vertical tube."""

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.grounds.ball import RADIUS
from ...references.grounds.tube import SPIN, START, TUBE, VELOCITY, path
from .._constraints import ROLLS
from ._rig import ROUGH, SMOOTH, draw_mesh, follow, launch, lay_mesh

DURATION = 2.0


@case(
    title="A ball in a vertical tube",
    topic="Grounds and bounces",
    question="A ball is thrown level round the inside of a rough vertical tube. Does it sink and "
    "rise again for ever, as a golf ball comes back out of its hole?",
    constraints=ROLLS,
    equations=[
        r"z = -\dfrac{g\,(1 - \cos\omega t)}{k\,\Omega^2}",
        r"\omega = \Omega \sqrt{\dfrac{k}{1 + k}}",
    ],
    symbols="The ball circles at Ω = 11 rad/s in a tube of radius 0.4 m. It has r = 0.1 m and the "
    "inertia k m r² with k = 2/5, and starts with no spin about the normal.",
)
def run(lab: Lab) -> None:
    with lab.world() as world:
        ball = launch(world, START, VELOCITY, SPIN)
        with world.shown():
            tube = nh.CylinderSurface(radius=TUBE, inside=True)
            world.scene.add(nh.Ball(ball, radius=RADIUS, ground=tube))
        ours = follow(world, ball, DURATION)
        draw_mesh(world, _wall(np.linspace(np.pi, 0, 60), -0.55))
        caption = "The far half of the tube, and the path of the ball's centre."
        lab.picture(
            world,
            caption,
            trails=[ours.centre],
            floor=-0.55,
            target=(0, 0, -0.2),
            distance=2.4,
            yaw=0,
            pitch=-20,
        )
    with lab.stock_world(friction=ROUGH) as world:
        lay_mesh(world, _wall(np.linspace(2 * np.pi, 0, 361), -25))
        stock = follow(world, launch(world, START, VELOCITY, SPIN), DURATION)

    t, exact = ours.time, path(ours.time)
    heights = exact[:, 2], ours.centre[:, 2], stock.centre[:, 2]
    lab.plot("Height", "time (s)", "z (m)", *compared(t, *heights), y_range=(-1.0, 0.1))
    lab.check("Height", heights[1], heights[0], SMOOTH, "m", stock=heights[2])
    lab.check("Path", ours.centre, exact, SMOOTH, "m", stock=stock.centre, time=t)
    lab.note("Stock pybullet has no hollow cylinder. Its tube is a mesh of 360 sides.")


def _wall(angles: np.ndarray, bottom: float) -> np.ndarray:
    angle, z = np.meshgrid(angles, (bottom, 0.15), indexing="ij")
    return np.stack([TUBE * np.cos(angle), TUBE * np.sin(angle), z], axis=-1)
