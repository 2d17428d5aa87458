"""Rolling resistance brings a ball to rest."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import DEFAULT_DT, Lab
from ...plots import compared
from ...references.friction import rolling_resistance as exact
from ...world import BulletWorld
from .._constraints import ROLLS_STRAIGHT
from .._signals import slope

DURATION, FRICTION = 4.0, 1.0


@case(
    title="Rolling resistance",
    topic="Friction",
    question="A ball's contact resists rolling with a moment proportional to its load. Does the "
    "ball slow at the predicted rate without slipping, and then stay at rest?",
    constraints={
        **ROLLS_STRAIGHT,
        r"\omega = 0 \ \ \mathrm{and}\ \ |M| \leq b N,"
        r"\qquad \mathrm{or}\ \ M = -b N\,\mathrm{sign}\,\omega": (
            "The moment M opposes rolling. Once the ball has stopped, it is the multiplier that "
            "keeps it at rest."
        ),
    },
    equations=[r"M = b\,N, \qquad \dot v = -\dfrac{b\,g}{R\,(1 + k)}"],
    symbols="M is the resisting moment and N the load. "
    "The ball has the radius R = 0.1 m and the inertia k m R² with k = 2/5. The moment's "
    "arm is b = 5 mm, and the first speed 1 m/s.",
)
def run(lab: Lab) -> None:
    with lab.stock_world(friction=FRICTION) as plain:
        ball = _bowl(plain)
        plain.bullet.changeDynamics(ball, -1, rollingFriction=exact.ARM)
        theirs = _roll(plain, ball)
    with lab.world() as world:
        ball = _bowl(world)
        with world.shown():
            friction = nh.Coulomb(FRICTION, rolling=exact.ARM)
            world.scene.add(nh.Ball(ball, radius=exact.RADIUS, friction=friction))
        ours = _roll(world, ball)
        caption, track = "The ball at rest, 1.43 m from its start.", ours.at * (1, 1, 0)
        lab.picture(world, caption, target=(0.85, 0, 0.05), distance=2.1, trails=[track])

    t, speed = ours.time, exact.speed(ours.time)
    curves = compared(t, speed, ours.speed, theirs.speed)
    lab.plot("The ball's speed", "time (s)", "speed v (m/s)", *curves)
    moving = t < exact.STOP_TIME - 0.01
    ours_rate, their_rate = (-slope(t[moving], log.speed[moving]) for log in (ours, theirs))
    label = "Deceleration (m/s²)"
    lab.check(label, ours_rate, exact.DECELERATION, 1e-6, relative=True, stock=their_rate)
    lab.check("Speed, through the stop", ours.speed, speed, 1e-6, relative=True, stock=theirs.speed)
    lab.check(
        "Distance, through the stop",
        ours.at[:, 0],
        exact.distance(t),
        exact.DECELERATION * DEFAULT_DT**2 / 2,
        "m",
        stock=theirs.at[:, 0],
        note="The stop is placed to one step h, in which the ball covers at most "
        "half its deceleration times h².",
        time=t,
    )
    lab.check("Slip", ours.slip, 0, 1e-6 * exact.SPEED, "m/s", stock=theirs.slip)
    lab.note("Stock pybullet uses its own rollingFriction, set to b.")


def _bowl(world: BulletWorld) -> int:
    with world.shown():
        ball = world.load("ball", (0, 0, exact.RADIUS))
        world.launch(ball, (exact.SPEED, 0, 0), (0, exact.SPEED / exact.RADIUS, 0))
    return ball


def _roll(world: BulletWorld, ball: int) -> SimpleNamespace:
    return world.record(
        DURATION,
        every=4,
        at=lambda: world.position(ball),
        speed=lambda: world.velocity(ball)[0],
        slip=lambda: world.velocity(ball) + np.cross(world.spin(ball), (0, 0, -exact.RADIUS)),
    )
