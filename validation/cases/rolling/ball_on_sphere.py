"""A ball rolls in a bowl, and off a dome."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import GREY, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared, guide
from ...references.rolling.ball_on_sphere import BALL, BOWL, DOME, SPHERE, Track
from ...world import World
from .._constraints import ROLLS_STRAIGHT
from .._parts import bowl, scenery
from .._signals import crossings


@case(
    title="A ball in a bowl and on a dome",
    topic="Rolling and skating",
    question="A ball rolls to and fro in a bowl, and down from the top of a dome. Does it swing "
    "like a slow pendulum in the one, and lose its weight at the textbook angle on the other?",
    constraints={
        r"|G - O| = R \mp r": (
            "The ball's centre G keeps its distance from the sphere's centre O. This is "
            "holonomic, and its multiplier is the load N."
        ),
        **ROLLS_STRAIGHT,
    },
    equations=[
        r"(1 + k)\,(R \mp r)\,\ddot\theta = \mp g \sin\theta",
        r"N = m g \left[\cos\theta + \dfrac{2\,(\cos\theta - \cos\theta_0)}{1 + k}\right]",
        r"N = 0 \quad \mathrm{at} \quad \cos\theta = \dfrac{10}{17} \cos\theta_0",
    ],
    symbols="θ is the angle from the bottom of the bowl (upper sign) or the top of the dome, and N "
    "the load. The sphere has R = 0.5 m. The ball has m = 1 kg, r = 0.1 m and the inertia k m r² "
    "with k = 2/5. It is let go at θ₀ = 1.2 rad in the bowl and 0.05 rad on the dome.",
)
def run(lab: Lab) -> None:
    with lab.world() as world:
        swing = _roll(world, BOWL, 3.4)
        with bowl(1.04 * SPHERE, GREY) as shape:
            scenery(world, shape)
        caption = "The ball in its bowl, and the path of its centre."
        lab.picture(
            world,
            caption,
            trails=[swing.centre],
            target=(0, 0, -0.2),
            distance=2.5,
            yaw=10,
            pitch=-40,
            floor=-SPHERE,
        )
    with lab.world() as world:
        fall = _roll(world, DOME, 1.1)
        scenery(world, Shape("sphere", (SPHERE,), colour=GREY))
        caption = "The ball on its dome, just past the point where it would leave."
        lab.picture(
            world,
            caption,
            trails=[fall.centre],
            target=(0, 0, 0.1),
            distance=2.8,
            yaw=10,
            pitch=-12,
            floor=-SPHERE,
        )

    for name, track, log in (("Dome", DOME, fall), ("Bowl", BOWL, swing)):
        t, angle = log.time, track.angle(log.time)
        load = track.load(angle)
        lab.check(f"{name}: angle", log.angle, angle, 1e-6, relative=True)
        lab.check(f"{name}: load", log.load, load, 1e-6, relative=True)
        curves = *compared(t, load, log.load), guide(t, 0)
        lab.plot(f"{name}: the ball's load", "time (s)", "load N (N)", *curves)
    lab.plot(
        "Bowl: the ball's swing", "time (s)", "angle θ (rad)", *compared(t, angle, swing.angle)
    )
    lab.check(
        "Dome: angle at which the load passes zero (rad)",
        crossings(fall.angle, fall.load),
        DOME.leaving_angle,
        1e-6,
        relative=True,
        note="The contact is ideal, so it holds on beyond this angle and pulls.",
    )
    lab.note("Stock pybullet has no hollow sphere, and no contact that grips without a load.")


def _roll(world: World, track: Track, duration: float) -> SimpleNamespace:
    with world.shown():
        ball = world.load("ball", track.centre(track.release))
        ground = nh.SphereSurface(None, radius=SPHERE, inside=track.inside)
        contact = world.scene.add(nh.Ball(ball, radius=BALL, ground=ground))
    log = world.record(
        duration,
        every=2,
        centre=lambda: world.position(ball),
        load=lambda: contact.force @ (world.position(ball) - contact.point) / BALL,
    )
    log.angle = np.arctan2(log.centre[:, 0], -track.side * log.centre[:, 2])
    return log
