"""The single-track car as a multibody. Each axle is one skate with a linear tyre."""

import numpy as np

import nhcontact as nh

from ...bodies import BLUE, GOLD, GREY, Link, Shape
from ...references.tyres import single_track as exact
from ...world import World
from .._parts import AXLE_ALONG_Y

AXLE_MASS, AXLE_INERTIA = 60.0, 20.0  # of the front one


def build(world: World, car: exact.Car, *, steers: bool = False, tows: bool = False) -> int:
    """Its origin is on the ground, under the mass centre of the car with its front axle."""
    mass = car.mass - AXLE_MASS
    centre = -AXLE_MASS * car.front / mass
    inertia = car.inertia - AXLE_INERTIA - AXLE_MASS * car.front**2 - mass * centre**2
    links = [
        Link("car", mass, inertia, [_box(4.2, -0.2, BLUE), *_wheels(-car.rear)], (centre, 0, 0)),
        Link(
            "axle",
            AXLE_MASS,
            AXLE_INERTIA,
            _wheels(0.0),
            joint="continuous" if steers else "fixed",
            at=(car.front, 0, 0),
        ),
    ]
    axles = {"car": -car.rear, "axle": 0.0}
    if tows:
        behind, axles["trailer"] = -exact.TRAILER_CENTRE, -exact.TRAILER_AXLE
        drawbar = Shape("box", (2, 0.1, 0.1), (-0.6, 0, 0.4), colour=GREY)
        shapes = [_box(3.0, behind, GOLD), drawbar, *_wheels(axles["trailer"])]
        own = exact.TRAILER_MASS, exact.TRAILER_INERTIA, shapes, (behind, 0, 0)
        links.append(Link("trailer", *own, at=(-exact.HITCH, 0, 0), parent="car"))

    with world.shown():
        body, law = world.build(*links), nh.LinearSlip(exact.CORNERING)
        world.scene.add(nh.Planar(body))
        for name, x in axles.items():
            world.scene.add(
                nh.Skate(body, name, point=(x, 0, 0), direction=(1, 0, 0), friction=law)
            )
    return body


def speeds(world: World, body: int) -> np.ndarray:
    """The side speed of its origin, and its yaw rate."""
    centre, yaw_rate = world.bullet.getDynamicsInfo(body, -1)[3][0], world.spin(body)[2]
    return np.array(
        [world.velocity(body) @ world.rotation(body)[:, 1] - yaw_rate * centre, yaw_rate]
    )


def _box(length: float, x: float, colour: tuple[float, ...]) -> Shape:
    return Shape("box", (length, 1.4, 0.7), (x, 0, 0.65), colour=colour)


def _wheels(x: float) -> list[Shape]:
    return [Shape("cylinder", (0.3, 0.2), (x, y, 0.3), AXLE_ALONG_Y, GREY) for y in (-0.8, 0.8)]
