"""A wheel with a round tyre stays up where a thin one falls."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import GOLD, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared, reference, simulated
from ...references.rolling.crowned_wheel import RADIUS, A, C, Wheel
from ...world import World
from .._constraints import ROLLS
from .._parts import AXLE_ALONG_Y, revolved
from .._signals import squared_frequency

CROWNS, SPEED, SLOW = (0.0, 0.04, 0.08, 0.12), 1.2, 0.9


@case(
    title="A crowned wheel",
    topic="Rolling and skating",
    question="When a wheel with a round tyre leans, its contact moves toward the lean and holds it "
    "up. Does it wobble faster as the crown grows, and stay upright at a speed at which a thin "
    "disc falls?",
    constraints={
        **ROLLS,
        r"P = G + (R - c)\,\mathbf{d} - c\,\hat{\mathbf{z}}": (
            "The contact lies straight below the middle of the tyre's cross-section. The unit "
            "vector d points down within the wheel's plane."
        ),
    },
    equations=[
        r"\omega^2 = \dfrac{1}{A + m R^2} \left[\dfrac{C\,(C + m R^2)}{A}\,\dfrac{v^2}{R^2}"
        r" - m g\,(R - c)\right]"
    ],
    symbols="ω is the frequency of a small wobble at the speed v. The outer radius is R = 0.3 m "
    "and c is the radius of the tyre's cross-section. The moments are those of a uniform disc: "
    "A = m R²/4 about a diameter and C = m R²/2 about the axle.",
)
def run(lab: Lab) -> None:
    found = []
    for crown in CROWNS:
        with lab.world() as world:
            log = _roll(world, Wheel(crown), SPEED, 1e-5)
        found.append(squared_frequency(log.time, log.lean))
        label, expected = (
            f"c = {crown:g} m: squared frequency (1/s²)",
            Wheel(crown).squared_frequency(SPEED),
        )
        lab.check(label, found[-1], expected, 1e-6, relative=True)
    lab.plot(
        f"A small wobble at {SPEED} m/s",
        "crown radius c (m)",
        "squared frequency ω² (1/s²)",
        reference(CROWNS, [Wheel(crown).squared_frequency(SPEED) for crown in CROWNS]),
        simulated(CROWNS, found, marker="o"),
    )

    curves = []
    for crown in (CROWNS[0], CROWNS[-1]):
        with lab.world() as world:
            log = _roll(world, Wheel(crown), SLOW, 0.2)
            if crown:
                caption, at = "The wheel with the fattest tyre, and its track.", log.point[-1]
                lab.picture(
                    world,
                    caption,
                    target=at + np.array([-0.3, 0, 0.2]),
                    distance=2.4,
                    yaw=60,
                    trails=[log.point],
                )
        lean, label = Wheel(crown).lean(SLOW, 0.2, log.time), f"c = {crown:g} m"
        lab.check(f"{label}: lean after a push", log.lean, lean, 1e-6, relative=True)
        curves += compared(log.time, np.degrees(lean), np.degrees(log.lean), label=label)
    caption = "The thin disc is below its critical speed, and falls until its own turn catches it."
    lab.plot(f"Pushed at {SLOW} m/s", "time (s)", "lean (degrees)", *curves, caption=caption)
    lab.note("Stock pybullet has no torus.")


def _roll(world: World, wheel: Wheel, speed: float, lean_rate: float) -> SimpleNamespace:
    start, around = wheel.start(speed, lean_rate), np.exp(1j * np.linspace(0, 2 * np.pi, 25))
    section = RADIUS - wheel.crown + wheel.crown * around
    with revolved([(point.real, point.imag) for point in section], sides=48) as mesh:
        tyre = Shape(mesh, (1, 1, 1), rpy=AXLE_ALONG_Y, colour=GOLD)
        with world.shown():
            body = world.build(Link("wheel", 1, (A, C, A), [tyre]), position=start.position)
    with world.shown():
        world.launch(body, start.velocity, start.spin)
        rim = world.scene.add(nh.Disc(body, radius=RADIUS, axis=(0, 1, 0), crown=wheel.crown))
    return world.record(
        3.0, every=2, lean=lambda: np.arcsin(world.rotation(body)[2, 1]), point=lambda: rim.point
    )
