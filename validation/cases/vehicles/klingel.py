"""A coned wheelset hunts from side to side along its rails."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import GOLD, GREY, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.vehicles.klingel import HALF_GAUGE, RADIUS, lean, sway, wavelength
from ...world import BulletWorld, StockWorld, World
from .._parts import AXLE_ALONG_Y, replace_floor, revolved, scenery
from .._signals import crossings, paired

OFFSET, SPEED, FRICTION = 1e-3, 10.0, 0.4
HALF_TREAD, RAIL = 0.06, 0.04  # m, and a rail's width
WAVES = 1.5  # in a run


@case(
    title="A railway wheelset",
    topic="Vehicles",
    question="Two coned wheels on one axle are set on their rails a little to one side. Do they "
    "steer back, and hunt with Klingel's wavelength?",
    constraints={
        r"\mathbf{v}_G + \boldsymbol{\omega} \times (P_i - G) = 0,"
        r"\qquad i = \mathrm{left},\ \mathrm{right}": (
            "Each cone's point P on its rail is at rest. G is the wheelset's centre and ω its "
            "angular velocity."
        ),
        r"r_\mathrm{left,\,right} \approx r \pm \lambda\,y": (
            "An offset y to the left makes the left wheel roll on a larger radius, which steers "
            "the wheelset back."
        ),
    },
    equations=[r"y = y_0 \cos\dfrac{2\pi x}{L}", r"L = 2\pi\sqrt{\dfrac{r\,b}{\lambda}}"],
    symbols="The wheels have the radius r = 0.45 m where they touch the rails' inner edges, which "
    "are b = 0.75 m from the middle. The conicity λ is 1/20 or 1/5, and y₀ = 1 mm. At the "
    "speed V = 10 m/s, the eigenvalues are ±2π i V / L, and zero for the speed itself.",
    path="scene.step(), nh.linearize",
)
def run(lab: Lab) -> None:
    curves = []
    for conicity in (0.05, 0.2):
        with lab.world() as world:
            ours = _hunt(world, conicity)
            if conicity == 0.2:
                caption = "The wheelset with the steeper cones."
                lab.picture(world, caption, target=ours.centre[-1], distance=3, yaw=70, floor=-0.1)
        with lab.stock_world(friction=FRICTION) as world:
            stock = _hunt(world, conicity)
        (x, y, _), label = ours.centre.T, f"λ = {conicity}"
        with lab.world() as world:
            _set_rolling(world, conicity, offset=0.0)
            with world.shown():
                values = nh.linearize(world.scene).eigenvalues
        known = 2j * np.pi * SPEED / wavelength(conicity) * np.array([1, -1, 0])
        lab.check(f"{label}: eigenvalues", paired(values, known), known, 1e-5, "1/s")
        stock_y = np.interp(x, *stock.centre.T[:2])
        note = "The reference is linear. What it leaves out is of the order of (y₀ / b)², or 2e-6."
        lab.check(
            f"{label}: wavelength",
            2 * np.mean(np.diff(crossings(x, y))),
            wavelength(conicity),
            1e-6,
            relative=True,
        )
        exact = sway(conicity, OFFSET, x)
        lab.check(
            f"{label}: path",
            y,
            exact,
            1e-5,
            relative=True,
            stock=stock_y,
            note=note,
            time=ours.time,
        )
        curves += compared(x, 1000 * exact, 1000 * y, 1000 * stock_y, label)
    lab.plot("Hunting", "distance (m)", "offset (mm)", *curves, y_range=(-3, 3))
    lab.note("Stock pybullet has the cones as hulls of 360 sides, on the same rails.")


def _hunt(world: BulletWorld, conicity: float) -> SimpleNamespace:
    body, duration = _set_rolling(world, conicity, OFFSET), WAVES * wavelength(conicity) / SPEED
    return world.record(duration, every=2, centre=lambda: world.position(body))


def _set_rolling(world: BulletWorld, conicity: float, offset: float) -> int:
    way = WAVES * wavelength(conicity)
    places = [(way / 2, side * (HALF_GAUGE + RAIL / 2), -0.05) for side in (1, -1)]
    rails = scenery(
        world, *(Shape("box", (way + 4, RAIL, 0.1), at, colour=GREY, solid=True) for at in places)
    )
    profile = [(y, RADIUS - conicity * y) for y in (-HALF_TREAD, HALF_TREAD)]
    outline = [(0.0, -HALF_TREAD), *((r, y) for y, r in profile), (0.0, HALF_TREAD)]
    with revolved(outline, 360) as cone:
        shapes = [
            Shape(cone, (1, 1, 1), (0, side * HALF_GAUGE, 0), (-side * np.pi / 2, 0, 0), solid=True)
            for side in (1, -1)
        ]
        axle = Shape("cylinder", (0.08, 2 * HALF_GAUGE), rpy=AXLE_ALONG_Y, colour=GOLD)
        half_lean = lean(conicity, offset) / 2
        body = world.build(
            Link("wheelset", 1000, (600, 100, 600), [*shapes, axle]),
            position=(0, offset, RADIUS),
            orientation=(np.sin(half_lean), 0, 0, np.cos(half_lean)),
        )
    with world.shown():
        world.launch(body, (SPEED, 0, 0), (0, SPEED / RADIUS, 0))
    if isinstance(world, World):
        with world.shown():
            for side in (1, -1):
                world.scene.add(
                    nh.Disc(
                        body,
                        axis=(0, side, 0),
                        center=(0, side * HALF_GAUGE, 0),
                        profile=profile,
                        ground=nh.World(),
                        friction=FRICTION,
                    )
                )
    elif isinstance(world, StockWorld):
        replace_floor(world, rails)
    return body
