"""A robot with four fixed wheels turns on the spot, more slowly than its track suggests."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import GREY, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import reference, simulated
from ...references.tyres import skid_steering as exact
from ...world import World
from .._parts import AXLE_ALONG_Y
from ._modes import TOLERANCE, check_eigenvalues

WHEEL_MASS, WHEEL_INERTIA, TORQUE, DURATION = 2.0, 0.02, 200.0, 0.5
CORNERS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
RATES = -CORNERS[:, 1] * exact.RIM_SPEED / exact.RADIUS


@case(
    title="Skid steering",
    topic="Tyres",
    question="A robot with four fixed wheels has to drag them sideways to turn, so it turns as if "
    "its track were wider. Is that effective track right, on dry friction and on tyres?",
    constraints={
        r"|\mathbf{v}_\mathrm{slip}|^2 = (U - r B / 2)^2 + (r L / 2)^2 > 0": (
            "No yaw rate r lets all four wheels roll, so their nonholonomic constraints cannot "
            "all hold. Each wheel slips, and friction or a tyre's law gives its force. Only the "
            "rows along the normal are constraints."
        ),
    },
    equations=[
        r"r = \dfrac{2 U}{B_e}, \qquad B_e = B \left(1 + \dfrac{C_y}{C_x}\dfrac{L^2}{B^2}\right)"
    ],
    symbols="r is the yaw rate, and the rims of the two sides run at ±U = 0.5 m/s. The wheelbase "
    "is L = 0.5 m and the track B = 0.56 m. The linear tyres' cornering stiffness is 0.4 of their "
    "longitudinal one. For round friction, and a brush tyre that slides, that ratio counts as 1.",
    path="nh.steady_motion, nh.linearize, nh.install()",
)
def run(lab: Lab) -> None:
    linear = nh.LinearSlip(exact.LONGITUDINAL, exact.CORNERING)
    laws: dict[str, Any] = {
        "Coulomb": exact.FRICTION,
        "Brush": nh.Brush(exact.FRICTION),
        "LinearSlip": linear,
    }
    curves = []
    for name, law in laws.items():
        known = exact.yaw_rate(exact.CORNERING / exact.LONGITUDINAL if law is linear else 1.0)
        with nh.install(wheels=False), lab.world() as world:
            body = _build(world)
            with world.shown():
                for wheel in range(4):
                    world.scene.add(
                        nh.Disc(body, wheel, radius=exact.RADIUS, axis=(0, 1, 0), friction=law)
                    )
            ours = _turn(world, body)
            with world.shown():
                turn = nh.steady_motion(world.scene.system(complete=True))
            if law is linear:
                lab.picture(world, "The robot as it turns.", target=(0, 0, 0.15), distance=1.5)
        lab.check(f"{name}: yaw rate", ours.rate[-1], known, 1e-6, "rad/s")
        lab.check(f"{name}: steady yaw rate", turn["yaw_rate"], known, 1e-9, "rad/s")
        values = nh.linearize(turn).eigenvalues
        if law is linear:
            check_eigenvalues(lab, f"{name}: eigenvalues", values, exact.linear_eigenvalues())
        else:
            root = exact.coulomb_eigenvalue()
            nearest = values[np.abs(values - root).argmin()].real
            lab.check(f"{name}: the yaw rate's eigenvalue", nearest, root, TOLERANCE, "1/s")
        curves += [simulated(ours.time, ours.rate, name), reference([0, DURATION], known)]
    caption = "The reference is the steady yaw rate."
    lab.plot("A turn from rest", "time (s)", "yaw rate (rad/s)", *curves, caption=caption)


def _build(world: World) -> int:
    places = CORNERS * (exact.WHEELBASE, exact.TRACK) / 2
    inertia = exact.INERTIA - 4 * WHEEL_INERTIA - WHEEL_MASS * (places**2).sum()
    tyre = [Shape("cylinder", (exact.RADIUS, 0.1), rpy=AXLE_ALONG_Y, colour=GREY)]
    wheels = [
        Link(f"wheel{k}", WHEEL_MASS, WHEEL_INERTIA, tyre, axis=(0, 1, 0), at=at, parent="chassis")
        for k, at in enumerate(np.column_stack([places, np.zeros(4)]))
    ]
    box = Shape("box", (0.8, 0.42, 0.2), (0, 0, 0.05))
    chassis = Link("chassis", exact.MASS - 4 * WHEEL_MASS, inertia, [box])
    return world.build(chassis, *wheels, position=(0, 0, exact.RADIUS))


def _turn(world: World, body: int) -> SimpleNamespace:
    with world.shown():
        world.bullet.setJointMotorControlArray(
            body, range(4), p.VELOCITY_CONTROL, targetVelocities=RATES, forces=[TORQUE] * 4
        )
    return world.record(DURATION, rate=lambda: world.spin(body)[2])
