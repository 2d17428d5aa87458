"""A start on DC motors, by their throttle and by pybullet's own command."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import GOLD, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.vehicles import dc_motor as exact
from ...world import World

DURATION, LAG, WHEEL_MASS = 2.0, 0.08, 0.2


@case(
    title="A DC motor's start",
    topic="Vehicles",
    question="Two DC motors start a cart at full voltage, and then spin its wheels in the air. Do "
    "their gearboxes hold until the torque overcomes them, and are the speeds right?",
    constraints={
        r"v = r\,\omega, \qquad v_\mathrm{side} = 0": (
            "On the ground each wheel of radius r rolls at the cart's speed v, and does not "
            "slide sideways."
        ),
        r"\omega = 0 \ \ \mathrm{while}\ \ S\,u \leq F": (
            "The gearbox's friction is a constraint until the torque overcomes it. u is the "
            "lagging throttle."
        ),
    },
    equations=[
        r"J\,\dot\omega = S\,(u - \omega / W) - F, \qquad L\,\dot u = 1 - u",
        r"\omega = W \left(1 - \dfrac{F}{S}\right) "
        r"\left(1 - \dfrac{T e^{-s/T} - L e^{-s/L}}{T - L}\right), \qquad T = \dfrac{J\,W}{S}",
    ],
    symbols="The stall torque is S = 0.5 N m, the free speed W = 30 rad/s, the gearbox's friction "
    "F = 0.1 N m, and the lag L = 0.08 s or none. J holds the rotor, a wheel, and on the ground "
    "half of the cart's 6 kg. The time s counts from when S u reaches F.",
    path="nh.install()",
)
def run(lab: Lab) -> None:
    for name, start, is_lifted in (
        ("Throttle", exact.on_the_ground(LAG), False),
        ("Throttle, in the air", exact.in_the_air(LAG), True),
        ("Velocity command", exact.on_the_ground(0.0), False),
    ):
        with nh.install(wheels=False), lab.world() as world:
            log = _start(world, start.lag, is_lifted)
            if name == "Throttle":
                end = world.position(log.cart)
                lab.picture(world, "The cart after 2 s.", target=end, distance=1)
        t, rate = log.time, start.rate(log.time)
        lab.plot(name, "time (s)", "wheel's rate (rad/s)", *compared(t, rate, log.rate))
        lab.check(f"{name}: wheel's rate", log.rate, rate, 1e-6, relative=True, time=t)
        if start.lag:
            held = log.rate[t < start.breakaway]
            lab.check(f"{name}: rate while the gearbox holds", held, 0.0, 1e-12, "rad/s")
    lab.note("The velocity command asks for twice the free speed, with a force of 100 N m.")


def _start(world: World, lag: float, is_lifted: bool) -> SimpleNamespace:
    radius = exact.RADIUS
    tyre = [Shape("cylinder", (radius, 0.02), rpy=(np.pi / 2, 0, 0), colour=GOLD)]
    wheels = [
        Link(
            name, WHEEL_MASS, exact.WHEEL_INERTIA, tyre, axis=(0, 1, 0), at=(0, y, 0), parent="cart"
        )
        for name, y in (("left", 0.12), ("right", -0.12))
    ]
    box = [Shape("box", (0.4, 0.2, 0.04), (-0.1, 0, 0))]
    chassis = Link("cart", exact.MASS - 2 * WHEEL_MASS, 0.05, box, centre=(-0.1, 0, 0))
    cart = world.build(chassis, *wheels, position=(0, 0, radius * (1 + is_lifted)), fixed=is_lifted)
    if not is_lifted:
        with world.shown():
            world.scene.add(
                *(
                    nh.Disc(cart, wheel, radius=radius, axis=(0, 1, 0), friction=1.0)
                    for wheel in (0, 1)
                )
            )
            world.scene.add(nh.Glide(cart, center=(-0.25, 0, -radius)))
    for wheel in (0, 1):
        with world.shown():
            motor = nh.DCMotor(
                cart,
                wheel,
                stall_torque=exact.STALL_TORQUE,
                free_speed=exact.FREE_SPEED,
                armature=exact.ARMATURE,
                friction=exact.FRICTION,
                lag=lag,
            )
            world.scene.add(motor).throttle = 1.0 if lag else None
        world.bullet.setJointMotorControl2(
            cart, wheel, p.VELOCITY_CONTROL, targetVelocity=2 * exact.FREE_SPEED, force=100
        )
    log = world.record(DURATION, rate=lambda: world.joints(cart)[1, 0])
    log.cart = cart
    return log
