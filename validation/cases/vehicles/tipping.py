"""A narrow truck on wide tyres stands across a slope, or tips about their outer edges."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

from ...bodies import GREY, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.ode import G
from ...references.vehicles import tipping as truck
from ...world import BulletWorld, World
from .._constraints import CAN_LEAVE, COULOMB
from .._parts import AXLE_ALONG_Y

FRICTION, DURATION = 3.0, 0.6


@case(
    title="Tipping about a tread's edge",
    topic="Vehicles",
    question="A tall, narrow truck on wide tyres is parked across a slope. Does it stand until its "
    "weight passes the treads' outer edges, and then tip about them?",
    constraints=CAN_LEAVE | COULOMB,
    equations=[
        r"\tan\varepsilon_0 = \dfrac{b + w/2}{h}",
        r"I\ddot\varphi = m g d \sin(\varepsilon + \varphi - \varepsilon_0)",
    ],
    symbols="The half track is b = 0.15 m, the treads' width w = 0.1 m and the mass centre's "
    "height h = 0.37 m. So ε₀ = 0.496 rad, where thin rims would tip at 0.385. The inertia I and "
    "the mass centre's distance d are from the line through the edges.",
)
def run(lab: Lab) -> None:
    curves = []
    for excess in (-0.05, -1e-4, 1e-4, 0.05):
        slope = truck.steepest_slope() + excess
        gravity = G * np.array([0, np.sin(slope), -np.cos(slope)])
        with lab.world(gravity) as world:
            ours = _park(world)
            if excess == 0.05:
                caption = "The truck as it tips. Gravity leans, and the floor is level."
                lab.picture(world, caption, target=(0, 0.1, 0.25), distance=1.6, yaw=70)
        with lab.stock_world(gravity, friction=FRICTION) as world:
            stock = _park(world)
        t, label = ours.time, f"ε₀ {excess:+g} rad"
        exact = truck.roll(slope, t)
        lab.check(f"{label}: roll", ours.roll, exact, 1e-7, "rad", stock=stock.roll, time=t)
        if abs(excess) == 0.05:
            curves += compared(t, exact, ours.roll, stock.roll, label)
    lab.plot("Roll", "time (s)", "roll (rad)", *curves)
    lab.note("Stock pybullet has true cylinders, and the same friction and brakes.")


def _park(world: BulletWorld) -> SimpleNamespace:
    tyre = Shape("cylinder", (truck.RADIUS, truck.WIDTH), rpy=AXLE_ALONG_Y, colour=GREY, solid=True)
    box = Shape("box", (0.7, 0.18, 0.6), (0, 0, truck.RISE))
    inertia = truck.WHEEL_ROLL * np.array([1, 1.25, 1])
    places = [(x * truck.HALF_BASE, y * truck.HALF_TRACK, 0) for x in (1, -1) for y in (1, -1)]
    wheels = [
        Link(f"wheel{k}", truck.WHEEL, inertia, [tyre], axis=(0, 1, 0), at=at, parent="chassis")
        for k, at in enumerate(places)
    ]
    chassis = Link("chassis", truck.CHASSIS, truck.CHASSIS_ROLL, [box], (0, 0, truck.RISE))
    with world.shown():
        body = world.build(chassis, *wheels, position=(0, 0, truck.RADIUS))
        world.bullet.setJointMotorControlArray(body, range(4), p.VELOCITY_CONTROL, forces=[100] * 4)
    if isinstance(world, World):
        with world.shown():
            world.scene.add_wheels(body, friction=FRICTION, profile="pybullet")
    return world.record(DURATION, every=2, roll=lambda: np.arctan2(*world.rotation(body)[1:, 2]))
