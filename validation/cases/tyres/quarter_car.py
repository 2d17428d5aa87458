"""A quarter of a car bounces on its spring, and its wheel hops on its tyre."""

import numpy as np

import nhcontact as nh

from ...bodies import GREY, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.tyres import modes
from ...references.tyres import quarter_car as exact
from .._parts import AXLE_ALONG_Y, coil
from ._modes import check_eigenvalues, moving

RADIUS, KNOCK = 0.3, 1.0  # m, and m/s of the wheel


@case(
    title="The quarter car",
    topic="Tyres",
    question="A car's corner stands on a spring, a damper and a tyre that gives. Does it sag, "
    "bounce and hop as the model with two masses says?",
    constraints={
        r"x = y = 0": (
            "The body and the wheel move on vertical slides, which are holonomic constraints."
        ),
        r"N = (m_1 + m_2)\,g - k_t\,z_2 \geq 0": (
            "The tyre gives, so its load N follows from its deflection, and is not a multiplier."
        ),
    },
    equations=[
        r"m_1\ddot z_1 = -k\,(z_1 - z_2) - d\,(\dot z_1 - \dot z_2), \qquad "
        r"m_2\ddot z_2 = -m_1\ddot z_1 - k_t\,z_2"
    ],
    symbols="z₁ and z₂ are the heights of the body of 500 kg and the wheel of 50 kg, from their "
    "rest. The spring has k = 18,000 N/m, the damper d = 1500 N s/m and the tyre 180,000 N/m.",
    path="nh.steady_motion, nh.linearize, scene.step()",
)
def run(lab: Lab) -> None:
    matrix = exact.state_matrix()
    with lab.world() as world:
        box = Shape("box", (0.8, 0.5, 0.3), (0, 0, 0.9))
        spring = coil((0, -0.15, 0), (0, -0.15, 0.7), 0.06)
        tyre = Shape("cylinder", (RADIUS, 0.2), rpy=AXLE_ALONG_Y, colour=GREY)
        body = world.build(
            Link("stand", 0, 0),
            Link("body", exact.BODY, 50, [box], (0, 0, 0.9), joint="prismatic"),
            Link("wheel", exact.WHEEL, 1, [tyre, *spring], joint="prismatic"),
            position=(0, 0, RADIUS),
            fixed=True,
        )
        with world.shown():
            world.scene.add(
                nh.Disc(
                    body, "wheel", radius=RADIUS, axis=(0, 1, 0), friction=1, stiffness=exact.TYRE
                ),
                nh.Spring(body, "wheel_joint", stiffness=exact.SPRING, damping=exact.DAMPER),
            )
            rest = nh.steady_motion(world.scene)
        sags = exact.TYRE_SAG + np.array([exact.SPRING_SAG, 0.0])
        found = -np.cumsum([rest["body_joint"], rest["wheel_joint"]])
        lab.check("Sag of the body and the wheel", found, sags, 1e-9, "m")
        values = moving(nh.linearize(rest).eigenvalues)
        check_eigenvalues(lab, "Eigenvalues", values, np.linalg.eigvals(matrix))

        rest.apply(world.scene)
        lab.picture(world, "The corner at rest.", target=(0, 0, 0.65), distance=3)
        world.bullet.resetJointState(body, 1, rest["wheel_joint"], KNOCK)
        log = world.record(1.5, heights=lambda: np.cumsum(world.joints(body)[0]) + sags)
    linear = modes.response(matrix, (0, 0, 0, KNOCK), log.time)[:, :2]
    lab.check("Heights after a knock on the wheel", log.heights, linear, 1e-5, relative=True)
    curves = []
    for k, name in enumerate(("body", "wheel")):
        curves += compared(log.time, 1e3 * linear[:, k], 1e3 * log.heights[:, k], label=name)
    lab.plot("A knock on the wheel", "time (s)", "height (mm)", *curves)
