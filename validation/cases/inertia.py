"""The mass properties of a machine and its rider."""

from functools import partial

import numpy as np
import pybullet as p

from ..bodies import BLUE, GOLD, GREY, Link, Shape
from ..case import case
from ..lab import Lab
from ..plots import reference, simulated
from ..references import inertia as exact
from ..world import World
from ._parts import AXLE_ALONG_Y

WEIGHTLESS, SPIN, DURATION = (0, 0, 0), 2.0, 4.0
WHOLE, (MOMENTS, TILT) = exact.composite(), exact.principal()
LEAST_AXIS = np.array([np.cos(TILT), 0, -np.sin(TILT)])


@case(
    title="The inertia of a composite body",
    topic="Rigid bodies",
    question="A 200 kg motorcycle and its 80 kg rider are joined rigidly. Does nhcontact find "
    "their joint mass centre and principal axes, and does the pair move as those say?",
    equations=[
        r"\mathbf{c} = \dfrac{\sum m_i\,\mathbf{c}_i}{\sum m_i}, \qquad J = \sum \left[J_i + m_i\,"
        r"(d_i^2\,1 - \mathbf{d}_i \mathbf{d}_i^T)\right], \qquad \mathbf{d}_i = \mathbf{c}_i"
        r" - \mathbf{c}",
        r"\tan 2\theta = \dfrac{2 J_{xz}}{J_{zz} - J_{xx}}",
    ],
    symbols="The machine's centre is at (0.75, 0, 0.55) m, with moments (10, 45, 35) kg m² and the "
    "tensor entry Jxz = -2 kg m². The rider's is at (0.60, 0, 0.90) m, with (6.5, 6.5, 4) kg m². "
    "θ is the angle by which the least principal axis dips below x.",
    path="scene.system(), scene.step()",
)
def run(lab: Lab) -> None:
    with lab.world(WEIGHTLESS) as world:
        _build(world)
        found = world.scene.system().mass_properties()
        axes = [found.center + np.outer((-1, 1), axis) for axis in found.principal_axes.T[:2] * 0.9]
        caption = "The machine and its rider, with the two principal axes in their plane."
        view = {"target": WHOLE.centre, "distance": 4.2, "yaw": 15, "pitch": -8, "floor": None}
        lab.picture(world, caption, trails=axes, labels={"mass centre": found.center}, **view)
    x, _, z = found.principal_axes[:, 0]
    figures = {
        "Mass (kg)": (found.mass, WHOLE.mass),
        "Mass centre (m)": (found.center, WHOLE.centre),
        "Jxx, Jyy, Jzz (kg m²)": (np.diag(found.inertia), np.diag(WHOLE.inertia)),
        "Jxz (kg m²)": (found.inertia[0, 2], WHOLE.inertia[0, 2]),
        "Principal moments (kg m²)": (found.principal_moments, MOMENTS),
        "Dip θ (deg)": (np.degrees(np.arctan(-z / x)), np.degrees(TILT)),
    }
    for label, (got, wanted) in figures.items():
        lab.check(label, got, wanted, 1e-9, relative=True)
    rows = [
        [
            label,
            *(", ".join(f"{round(x, 3) + 0.0:.3f}" for x in np.ravel(values)) for values in pair),
        ]
        for label, pair in figures.items()
    ]
    lab.table("Mass properties", ["Quantity", "nhcontact", "Reference"], rows)
    _check_push(lab)
    _check_spin(lab)


def _build(world: World) -> int:
    tyre = (0.3, 0.12)
    machine = [Shape("box", (1.0, 0.3, 0.3), exact.MACHINE.centre, colour=BLUE)]
    machine += [Shape("cylinder", tyre, (x, 0, 0.3), AXLE_ALONG_Y, GREY) for x in (0.05, 1.45)]
    rider = [
        Shape("box", (0.22, 0.4, 0.5), (0.6, 0, 0.95), colour=GOLD),
        Shape("ellipsoid", (0.12,) * 3, (0.6, 0, 1.33), colour=GOLD),
    ]
    body = world.build(
        *(
            Link(name, part.mass, part.inertia, shapes, centre=part.centre, joint="fixed")
            for name, part, shapes in (
                ("machine", exact.MACHINE, machine),
                ("rider", exact.RIDER, rider),
            )
        )
    )
    world.scene.include(body)
    return body


def _check_push(lab: Lab) -> None:
    force = np.array([WHOLE.mass, 0, 0])
    with lab.world(WEIGHTLESS) as world:
        body = _build(world)

        def push(_: float) -> None:
            at = WHOLE.centre + world.position(body) - exact.MACHINE.centre
            world.bullet.applyExternalForce(body, -1, force, at, p.WORLD_FRAME)

        log = world.record(1.0, every=24, control=push, at=lambda: world.position(body))
    straight = np.outer(log.time**2 / 2, force / WHOLE.mass)
    label = "Pushed at the mass centre, it moves straight"
    lab.check(label, log.at - exact.MACHINE.centre, straight, 1e-6, relative=True)


def _check_spin(lab: Lab) -> None:
    curves = []
    for name, axis in (
        ("spun about the principal axis", LEAST_AXIS),
        ("spun about x", np.eye(3)[0]),
    ):
        with lab.world(WEIGHTLESS) as world:
            body = _build(world)
            world.launch(body, spin=SPIN * axis)
            log = world.record(DURATION, every=4, spin=partial(world.spin, body))
        wanted = exact.spin(SPIN * axis, log.time)
        lab.check(f"Angular velocity, {name}", log.spin, wanted, 1e-6, relative=True)
        curves += [
            reference(log.time, wanted[:, 1], name),
            simulated(log.time, log.spin[:, 1], name),
        ]
    caption = "Only a spin about a principal axis is steady. The x axis is 3.4° away from one."
    lab.plot("Wobble", "time (s)", "angular velocity about y (rad/s)", *curves, caption=caption)
