"""A wheel held vertical: the simplest nonholonomic system."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import GOLD, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import Curve, compared_paths
from ...references.rolling.upright_wheel import UprightWheel
from ...world import StockWorld, World
from .._constraints import LEVEL
from .._parts import AXLE_ALONG_Y, slides
from .._signals import slope

WHEELS = [UprightWheel(yaw_rate=rate) for rate in (1.2, 2.0, 4.0)]
RADIUS = WHEELS[0].radius
INERTIA = RADIUS**2 * np.array([1, 2, 1]) / 4


@case(
    title="The upright wheel",
    topic="Rolling and skating",
    question="A wheel that is held vertical has four coordinates, but can move in only two ways at "
    "a time. Does it roll in a circle, and does nhcontact see that its constraints become "
    "integrable only when the heading is locked?",
    constraints={
        r"\dot x = R\,\dot\varphi \cos\psi, \qquad \dot y = R\,\dot\varphi \sin\psi": (
            "The wheel rolls along its heading, and the centre is at (x, y). Both rows are "
            "nonholonomic. If ψ is locked, they integrate to a straight line."
        ),
        **LEVEL,
    },
    equations=[
        r"\ddot\varphi = \ddot\psi = 0, \qquad \rho = R\,\dot\varphi / \dot\psi",
    ],
    symbols="ψ is the heading and φ the angle of spin, which grows at 5 rad/s. The wheel's radius "
    "is R = 0.3 m, and the path's radius \N{GREEK SMALL LETTER RHO} follows from the yaw rate.",
    path="scene.step(), nh.mobility",
)
def run(lab: Lab) -> None:
    curves: list[Curve] = []
    for exact in WHEELS:
        with lab.world() as world, lab.stock_world() as plain:
            lap = 2 * np.pi / exact.yaw_rate
            log, theirs = _roll(world, _wheel(world, exact), lap), _stock_lap(plain, exact, lap)
            if not curves:
                caption, track = "The wheel in its fork, after one lap.", log.at * (1, 1, 0)
                lab.picture(world, caption, target=(0, 1, 0.1), distance=4.6, yaw=0, trails=[track])
        label, circle = f"yaw rate {exact.yaw_rate} rad/s", exact.centre(log.time)
        lab.check(
            f"Path at {label}",
            log.at[:, :2],
            circle,
            1e-6,
            relative=True,
            stock=theirs,
            time=None if curves else log.time,
        )
        curves += compared_paths(circle, log.at, theirs, label)
    caption = "Every lap ends at the same place and heading, but at a different angle of spin."
    lab.plot("One lap at each yaw rate", "x (m)", "y (m)", *curves, equal=True, caption=caption)

    with lab.world() as world:
        body = _wheel(world, WHEELS[0])
        with world.shown():
            free = nh.mobility(world.scene)
            world.scene.add(nh.Pfaffian(body, lambda q, t: [[0, 0, 0, 0, 0, 1, 0]]))
            locked = nh.mobility(world.scene)
        log = _roll(world, body, 2.0)
    lab.confirm("4 coordinates and mobility 2", (free.coordinates, free.velocities) == (4, 2))
    lab.confirm("The constraints are not integrable", not free.integrable)
    lab.confirm(
        "With the heading locked they are integrable", locked.integrable and locked.velocities == 1
    )
    line = np.outer(RADIUS * log.angle, (1, 0))
    lab.check("Locked, (x, y) = (R φ, 0)", log.at[:, :2], line, 1e-6, relative=True)
    rate = slope(log.time, log.angle)
    lab.check("Locked, it keeps its spin (rad/s)", rate, WHEELS[0].spin_rate, 1e-6, relative=True)
    lab.note(
        "Stock pybullet holds the fork upright on three slides and a hinge, and its wheel is a "
        "sphere, which touches the floor at one point."
    )


def _stock_lap(world: StockWorld, exact: UprightWheel, duration: float) -> np.ndarray:
    tyre = Shape("sphere", (RADIUS,), solid=True)
    wheel = Link("wheel", 1, INERTIA, [tyre], axis=(0, 1, 0))
    links = *slides(), Link("fork", 0.2, 0.002), wheel
    body = world.build(*links, position=(0, 0, RADIUS), fixed=True)
    for joint, rate in enumerate((RADIUS * exact.spin_rate, 0, 0, exact.yaw_rate, exact.spin_rate)):
        world.bullet.resetJointState(body, joint, 0, rate)
    return world.record(duration, every=3, at=lambda: world.joints(body)[0, :2]).at


def _wheel(world: World, exact: UprightWheel) -> int:
    prongs = [Shape("box", (0.04, 0.012, 0.38), (0, y, 0.17)) for y in (-0.04, 0.04)]
    crown = Shape("box", (0.04, 0.092, 0.03), (0, 0, 0.35))
    disc = Shape("cylinder", (RADIUS, 0.02), rpy=AXLE_ALONG_Y, colour=GOLD)
    body = world.build(
        Link("fork", 0.2, 0.002, [*prongs, crown]),
        Link("wheel", 1, INERTIA, [disc], axis=(0, 1, 0)),
        position=(0, 0, RADIUS),
    )
    with world.shown():
        world.launch(body, (RADIUS * exact.spin_rate, 0, 0), (0, 0, exact.yaw_rate))
        world.bullet.resetJointState(body, 0, 0, exact.spin_rate)
        world.scene.add(nh.Planar(body), nh.Disc(body, "wheel", radius=RADIUS, axis=(0, 1, 0)))
    return body


def _roll(world: World, body: int, duration: float) -> SimpleNamespace:
    return world.record(
        duration, every=3, at=lambda: world.position(body), angle=lambda: world.joints(body)[0, 0]
    )
