"""A hemispherical shell rocks, on rough ground and on ice."""

from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

import nhcontact as nh

from ...bodies import GOLD, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.rolling.hemisphere import DEPTH, INERTIA, RADIUS, Hemisphere
from ...world import BulletWorld, World
from .._constraints import ROLLS_STRAIGHT
from .._parts import bowl
from .._signals import squared_frequency

DURATION, SMALL, LARGE = 3.0, 1e-4, 1.0
GROUNDS = {"rolling": Hemisphere(rolls=True), "frictionless": Hemisphere(rolls=False)}


@case(
    title="A rocking hemisphere",
    topic="Rolling and skating",
    question="A thin bowl is tipped and let go, once on rough ground and once on ice. Does it rock "
    "at the two textbook frequencies, and follow the nonlinear motion when the tilt is large?",
    constraints={
        **ROLLS_STRAIGHT,
        r"\hat{\mathbf{z}} \cdot \mathbf{v}_P = 0": (
            "On ice, only the row along the normal is left."
        ),
    },
    equations=[
        r"\omega^2_\mathrm{rolling} = \dfrac{3g}{4R},"
        r"\qquad \omega^2_\mathrm{frictionless} = \dfrac{6g}{5R}",
        r"\frac{1}{2} I(\theta)\,\dot\theta^2 - \frac{1}{2} m g R \cos\theta = \mathrm{const}",
        r"I_\mathrm{rolling} = m R^2 \left(\frac{5}{3} - \cos\theta\right), \qquad "
        r"I_\mathrm{frictionless} = m R^2 \left(\frac{5}{12} + \frac{1}{4}\sin^2\theta\right)",
    ],
    symbols="θ is the tilt. The radius is R = 0.25 m. The mass centre lies R/2 below the sphere's "
    "centre, and the inertia about it is 5 m R²/12.",
)
def run(lab: Lab) -> None:
    for name, exact in GROUNDS.items():
        with lab.world() as world:
            small = _rock(world, exact, SMALL)
        with lab.world() as world, lab.stock_world(friction=5.0 * exact.rolls) as plain:
            ours, theirs = _rock(world, exact, LARGE), _rock(plain, exact, LARGE)
            if exact.rolls:
                at, caption = ours.centre[-1], "The bowl, and the path of its mass centre."
                trails, labels = [ours.centre], {"mass centre": at}
                lab.picture(world, caption, target=at, distance=1.4, trails=trails, labels=labels)
        lab.check(
            f"{name.capitalize()}: squared frequency (1/s²)",
            squared_frequency(small.time, small.tilt),
            exact.squared_frequency,
            1e-6,
            relative=True,
            note="From the zeros of a 0.0001 rad rocking, whose size changes the result by 1e-8.",
        )
        t, tilt = ours.time, exact.tilt(LARGE, ours.time)
        curves = compared(t, tilt, ours.tilt, theirs.tilt)
        lab.plot(f"Let go at 1 rad, {name}", "time (s)", "tilt θ (rad)", *curves)
        label = f"{name.capitalize()}: tilt from 1 rad"
        lab.check(label, ours.tilt, tilt, 1e-6, relative=True, stock=theirs.tilt, time=t)


def _rock(world: BulletWorld, exact: Hemisphere, release: float) -> SimpleNamespace:
    with bowl(RADIUS, GOLD) as shell:
        shape = shell if isinstance(world, World) else Shape("sphere", (RADIUS,), solid=True)
        with world.shown():
            body = world.build(
                Link("bowl", 1, INERTIA, [shape], centre=(0, 0, -DEPTH)),
                position=(0, 0, RADIUS),
                orientation=Rotation.from_euler("y", release).as_quat(),
            )
    if isinstance(world, World):
        with world.shown():
            world.scene.add((nh.Ball if exact.rolls else nh.Glide)(body, radius=RADIUS))
    return world.record(
        DURATION,
        every=2,
        tilt=lambda: np.arcsin(world.rotation(body)[0, 2]),
        centre=lambda: world.position(body),
    )
