"""A cone rolls round its apex."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import GOLD, RED, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.rolling import cone as exact
from ...world import BulletWorld
from .._parts import revolved
from .._signals import turning_rate

DURATION = 4 * np.pi / exact.TURN_RATE


@case(
    title="A rolling cone",
    topic="Rolling and skating",
    question="A cone rolls on its side, held by a contact at its apex and another at its rim, "
    "which between them state one condition twice. Does it turn about its line of contact at the "
    "textbook rate?",
    constraints={
        r"\mathbf{v}_G + \boldsymbol{\omega} \times (P_i - G) = 0, \qquad i = 1,\ 2": (
            "The apex P₁ and the rim's lowest point P₂ are at rest. G is the mass centre and ω "
            "the angular velocity. Only five of the six rows are independent, so one freedom is "
            "left."
        ),
    },
    equations=[
        r"\boldsymbol{\omega} = -\Omega\,\dfrac{\sqrt{L^2 - R^2}}{R}\;"
        r"(\cos\Omega t,\ \sin\Omega t,\ 0)"
    ],
    symbols="The base radius is R = 0.1 m and the slant L = 0.3 m. The line of contact turns at "
    "Ω = 2 rad/s.",
    path="scene.step(), nh.mobility",
)
def run(lab: Lab) -> None:
    with lab.stock_world() as plain:
        theirs = _roll(plain, _cone(plain))
    with lab.world() as world:
        body = _cone(world)
        with world.shown():
            apex, rim = world.scene.add(
                nh.Ball(body, radius=0),
                nh.Disc(body, radius=exact.RADIUS, axis=(0, 0, 1), center=(0, 0, exact.HEIGHT)),
            )
        ours = _roll(world, body, apex, rim)
        caption = "The cone and the track of its rim. The apex stays where it is."
        trail = ours.points[:, 1]
        labels = {"apex": apex.point}
        lab.picture(world, caption, target=(0, 0, 0), distance=1.15, trails=[trail], labels=labels)
        with world.shown():
            mobility = nh.mobility(world.scene)

    t, spin = ours.time, exact.angular_velocity(ours.time)
    curves = []
    for i, axis in enumerate("xyz"):
        curves += compared(t, spin[:, i], ours.spin[:, i], theirs.spin[:, i], f"about {axis}")
    caption = "The angular velocity stays level, although the cone goes round the vertical."
    lab.plot("Angular velocity", "time (s)", "angular velocity (rad/s)", *curves, caption=caption)
    rate = turning_rate(t, ours.points[:, 1] - ours.points[:, 0])
    lab.check("Rate of the contact line (rad/s)", rate, exact.TURN_RATE, 1e-6, relative=True)
    lab.check("Angular velocity", ours.spin, spin, 1e-6, relative=True, stock=theirs.spin)
    centre = exact.mass_centre(t)
    lab.check("Mass centre", ours.centre, centre, 1e-6, relative=True, stock=theirs.centre, time=t)
    total = ours.forces.sum(axis=1)
    lab.check("Sum of the contact forces", total, exact.ground_force(t), 1e-6, relative=True)
    note = "Both contacts forbid sliding along the line between them."
    lab.confirm("One of the six rows is redundant", mobility.redundant == 1, note=note)
    lab.note("Stock pybullet rolls on two true shapes: a thin cylinder and a 0.1 mm ball.")


def _cone(world: BulletWorld) -> int:
    base, start = (0, 0, exact.HEIGHT), exact.start()
    with revolved([(0, 0), (exact.RADIUS, exact.HEIGHT), (0, exact.HEIGHT)]) as mesh:
        shapes = [
            Shape(mesh, (1, 1, 1), colour=GOLD),
            Shape("sphere", (1e-4,), at=(0, 0, 1e-4 * exact.SLANT / exact.RADIUS), solid=True),
            Shape("cylinder", (exact.RADIUS, 0.002), base, colour=RED, solid=True),
        ]
        with world.shown():
            link = Link("cone", 1, exact.INERTIA, shapes, centre=exact.CENTRE)
            body = world.build(link, orientation=exact.ATTITUDE.as_quat())
    world.launch(body, start.velocity, start.spin)
    return body


def _roll(world: BulletWorld, body: int, *contacts: nh.Contact) -> SimpleNamespace:
    return world.record(
        DURATION,
        every=6,
        centre=lambda: world.position(body),
        spin=lambda: world.spin(body),
        points=lambda: [contact.point for contact in contacts],
        forces=lambda: [contact.force for contact in contacts],
    )
