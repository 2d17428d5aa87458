"""A torque-limited start and a burnout, with pybullet's own motor commands."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import GOLD, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.vehicles import motors as exact
from ...world import BulletWorld, World
from .._constraints import COULOMB

DURATION, WHEEL_MASS = 1.0, 1.0
CORNERS = [(0.3, 0.25, 0.0), (0.3, -0.25, 0.0), (-0.3, 0.25, 0.0), (-0.3, -0.25, 0.0)]


@case(
    title="A start and a burnout",
    topic="Vehicles",
    question="One velocity motor of limited torque starts a car with four geared wheels, first "
    "gently and then hard enough to spin them. Do the car, its wheels and the reported torque "
    "follow the closed forms?",
    constraints={
        r"v_\mathrm{slip} = v - r\,\omega, \qquad \omega_1 = \omega_2 = \omega_3 = \omega_4": (
            "Gears tie the four wheels to one rate ω, which is holonomic. The car's speed is v."
        ),
        **COULOMB,
    },
    equations=[
        r"\mathrm{gripping:}\quad \dot v = \dfrac{T}{m\,r + J / r}",
        r"\mathrm{slipping:}\quad \dot v = \mu g, \qquad J\,\dot\omega = T - \mu\,m\,g\,r",
    ],
    symbols="The car has the mass m = 24 kg. Its wheels have the radius r = 0.1 m, the friction "
    "μ = 0.5, and together the inertia J = 0.04 kg m². The motor's limit T is 4 N m on the way to "
    "ω = 10 rad/s, and 16 N m on the way to 30 rad/s.",
    path="nh.install()",
)
def run(lab: Lab) -> None:
    for name, start in (("Gentle start", exact.GENTLE), ("Burnout", exact.BURNOUT)):
        with lab.stock_world(friction=start.friction) as plain:
            theirs = _drive(plain, start)
        with nh.install(wheels=False), lab.world() as world:
            ours = _drive(world, start)
            if start is exact.BURNOUT:
                caption, end = "The car 1 s after its burnout began.", ours.at[-1]
                trail = ours.at * (1, 1, 0)
                lab.picture(world, caption, target=end - (0.6, 0, 0), distance=3, trails=[trail])
        _compare(lab, name, start, ours, theirs)
    lab.note(
        "Stock pybullet has spheres for wheels, which touch the floor at one point. Its speeds are "
        "then close, but it moves each step by the speed at that step's end."
    )


def _drive(world: BulletWorld, start: exact.Start) -> SimpleNamespace:
    radius, bullet, zero = exact.RADIUS, world.bullet, (0, 0, 0)
    tyre = [
        Shape("cylinder", (radius, 0.05), rpy=(np.pi / 2, 0, 0), colour=GOLD),
        Shape("sphere", (radius,), colour=(0, 0, 0, 0), solid=True),
    ]
    wheels = [
        Link(f"wheel{k}", WHEEL_MASS, exact.INERTIA / 4, tyre, axis=(0, 1, 0), at=at, parent="car")
        for k, at in enumerate(CORNERS)
    ]
    chassis = Link("car", exact.MASS - 4 * WHEEL_MASS, 1.0, [Shape("box", (0.8, 0.4, 0.08))])
    car = world.build(chassis, *wheels, position=(0, 0, radius))
    if isinstance(world, World):
        with world.shown():
            world.scene.add_wheels(car, friction=start.friction)
    with world.shown():
        for wheel in (1, 2, 3):
            gear = bullet.createConstraint(car, 0, car, wheel, p.JOINT_GEAR, (0, 1, 0), zero, zero)
            bullet.changeConstraint(gear, gearRatio=-1, maxForce=1000)
        bullet.setJointMotorControl2(
            car, 0, p.VELOCITY_CONTROL, targetVelocity=start.rate, force=start.torque
        )
    return world.record(
        DURATION,
        at=lambda: world.position(car),
        speed=lambda: world.velocity(car)[0],
        rim=lambda: radius * world.joints(car)[1, 0],
        torque=lambda: bullet.getJointState(car, 0)[3],
    )


def _compare(
    lab: Lab, name: str, start: exact.Start, ours: SimpleNamespace, theirs: SimpleNamespace
) -> None:
    t = ours.time
    speed, rim = start.speed(t), exact.RADIUS * start.wheel_rate(t)
    torque = np.diff(start.impulse(t)) / lab.dt
    lab.plot(
        f"{name}: the car and its wheels' rims",
        "time (s)",
        "speed (m/s)",
        *compared(t, speed, ours.speed, theirs.speed, label="car"),
        *compared(t, rim, ours.rim, theirs.rim, label="rims"),
    )
    curves = compared(t[1:], torque, ours.torque[1:], theirs.torque[1:])
    lab.plot(f"{name}: the torque in getJointState", "time (s)", "torque (N m)", *curves)

    lab.check(f"{name}: speed", ours.speed, speed, 1e-6, relative=True, stock=theirs.speed)
    lab.check(f"{name}: wheel rate", ours.rim, rim, 1e-6, relative=True, stock=theirs.rim)
    x, their_x = ours.at[:, 0], theirs.at[:, 0]
    lab.check(f"{name}: distance", x, start.distance(t), 1e-6, "m", stock=their_x, time=t)
    given, their_given = (lab.dt * np.cumsum(log.torque[1:]) for log in (ours, theirs))
    label = f"{name}: the integral of the reported torque"
    lab.check(label, given, start.impulse(t[1:]), 1e-6, relative=True, stock=their_given)
