"""A ball, a shell and a cylinder race down a slope."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

import nhcontact as nh

from ...bodies import BLUE, GOLD, GREY, RED, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared, reference, simulated
from ...references.rolling.incline import RADIUS, SLOPE, Roller, sliding_acceleration
from ...world import BulletWorld, StockWorld, World
from .._constraints import COULOMB, ROLLS
from .._parts import AXLE_ALONG_Y, scenery
from .._signals import slope

DURATION, TWIST = 1.5, 3.0
TILT = Rotation.from_euler("y", SLOPE)
DOWNHILL, ACROSS, NORMAL = TILT.as_matrix().T
ROLLERS = {"ball": Roller(2 / 5), "shell": Roller(2 / 3), "cylinder": Roller(1 / 2)}
LANES = {"ball": (-0.5, BLUE), "shell": (0.0, GOLD), "cylinder": (0.5, RED)}


@case(
    title="Rolling down an incline",
    topic="Rolling and skating",
    question="A ball, a hollow shell and a cylinder are let go on a slope. Does each gain speed at "
    "its textbook rate, and start to slip at exactly the friction that theory gives?",
    constraints=ROLLS | COULOMB,
    equations=[
        r"a = \dfrac{g \sin e}{1 + k}, \qquad \omega_n = \mathrm{const}",
        r"\mathrm{grips\ while}\ \ \mu \geq \mu_0 = \dfrac{k \tan e}{1 + k},"
        r"\qquad \mathrm{otherwise}\ \ a = g\,(\sin e - \mu \cos e)",
    ],
    symbols="The slope is e = 0.3 rad. The inertia is k m R², with k = 2/5 for the ball, 2/3 for "
    "the shell and 1/2 for the cylinder. ωₙ is the spin about the slope's normal: 3 rad/s for the "
    "ball and the shell.",
)
def run(lab: Lab) -> None:
    distances, rates = [], []
    for name, exact in ROLLERS.items():
        with lab.world() as world, lab.stock_world() as plain:
            ours, theirs = (_roll(w, _release(w, name), DURATION) for w in (world, plain))
        t, title = ours.time, name.capitalize()
        rolled = exact.acceleration * t**2 / 2
        lab.check(f"{title}: distance", ours.far, rolled, 1e-6, relative=True, stock=theirs.far)
        if name != "cylinder":
            label = f"{title}: spin about the normal"
            lab.check(label, ours.twist, TWIST, 1e-6, relative=True, stock=theirs.twist)
        distances += compared(t, rolled, ours.far, theirs.far, name)

        label, note = f"{title}: least friction that grips", "By bisection on the contact's state."
        least = _least_friction(lab, name)
        lab.check(label, least, exact.least_friction, 1e-6, relative=True, note=note)
        frictions = np.linspace(0.02, 0.16, 8)
        found = [_acceleration(lab, name, friction) for friction in frictions]
        theory = np.maximum(sliding_acceleration(frictions), exact.acceleration)
        lab.check(f"{title}: acceleration at 8 frictions", found, theory, 1e-6, relative=True)
        corners = np.array([0, exact.least_friction, 0.17])
        law = np.maximum(sliding_acceleration(corners), exact.acceleration)
        rates += [reference(corners, law, name), simulated(frictions, found, name, marker="o")]

    lab.plot("The race", "time (s)", "distance down the slope (m)", *distances)
    lab.plot(
        "Acceleration against friction",
        "coefficient of friction μ (dimensionless)",
        "acceleration (m/s²)",
        *rates,
        caption="All three slide alike. Each leaves the sloping line where it starts to grip.",
    )
    _picture(lab)


def _release(world: BulletWorld, name: str, friction: float | None = None) -> int:
    (lane, colour), cylinder = LANES[name], name == "cylinder"
    kind, size = ("cylinder", (RADIUS, 0.3)) if cylinder else ("sphere", (RADIUS,))
    shape = Shape(kind, size, rpy=AXLE_ALONG_Y, colour=colour, solid=True)
    with world.shown():
        link = Link(name, 1, ROLLERS[name].k * RADIUS**2, [shape])
        body = world.build(link, position=RADIUS * NORMAL + lane * ACROSS)
    world.launch(body, spin=(0 if cylinder or friction else TWIST) * NORMAL)
    if isinstance(world, StockWorld):
        world.bullet.resetBasePositionAndOrientation(world.floor, (0, 0, 0), TILT.as_quat())
    elif isinstance(world, World):
        with world.shown():
            on: dict[str, Any] = {
                "radius": RADIUS,
                "ground": nh.Plane(normal=NORMAL),
                "friction": friction,
            }
            rims = [nh.Disc(body, axis=ACROSS, center=y * ACROSS, **on) for y in (-0.15, 0.15)]
            world.scene.add(*(rims if cylinder else [nh.Ball(body, **on)]))
    return body


def _roll(world: BulletWorld, body: int, duration: float) -> SimpleNamespace:
    return world.record(
        duration,
        every=4,
        far=lambda: world.position(body) @ DOWNHILL,
        speed=lambda: world.velocity(body) @ DOWNHILL,
        twist=lambda: world.spin(body) @ NORMAL,
    )


def _acceleration(lab: Lab, name: str, friction: float) -> float:
    with lab.world() as world:
        log = _roll(world, _release(world, name, friction), 0.1)
    return slope(log.time, log.speed)


def _least_friction(lab: Lab, name: str) -> float:
    slips, grips = 0.0, 0.25
    while grips - slips > 2e-8:
        friction = (slips + grips) / 2
        with lab.world() as world:
            _release(world, name, friction)
            world.step(3)
            held = all(contact.state == "gripping" for contact in world.scene.contacts)
        slips, grips = (slips, friction) if held else (friction, grips)
    return grips


def _picture(lab: Lab) -> None:
    with lab.world() as world:
        middle = 1.2 * DOWNHILL
        scenery(world, Shape("box", (3, 1.6, 0.04), middle - 0.02 * NORMAL, (0, SLOPE, 0), GREY))
        bodies = {name: _release(world, name) for name in ROLLERS}
        log = world.record(1.4, every=48, at=lambda: [world.position(b) for b in bodies.values()])
        lab.picture(
            world,
            "The race after 1.4 s. The body with the least inertia leads.",
            target=1.3 * DOWNHILL,
            distance=4.9,
            yaw=20,
            floor=None,
            trails=list(log.at.swapaxes(0, 1) - RADIUS * NORMAL),
            labels=dict(zip(bodies, log.at[-1] + RADIUS * NORMAL, strict=True)),
        )
