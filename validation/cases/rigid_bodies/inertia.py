"""The mass properties of a machine and its rider."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

from ...bodies import BLUE, GOLD, GREY, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import Curve, compared
from ...references.rigid_bodies import inertia as exact
from ...world import BulletWorld, World
from .._parts import AXLE_ALONG_Y

WEIGHTLESS, SPIN, DURATION = (0, 0, 0), 2.0, 4.0
WHOLE, (MOMENTS, TILT) = exact.composite(), exact.principal()
LEAST_AXIS = np.array([np.cos(TILT), 0, -np.sin(TILT)])


@case(
    title="The inertia of a composite body",
    topic="Rigid bodies",
    question="A 200 kg motorcycle and its 80 kg rider are joined rigidly. Does nhcontact find "
    "their joint mass centre and principal axes, and does the pair move as those say?",
    constraints={
        r"\boldsymbol{\omega}_2 = \boldsymbol{\omega}_1, \qquad \dot{\mathbf{c}}_2 ="
        r" \dot{\mathbf{c}}_1 + \boldsymbol{\omega}_1 \times (\mathbf{c}_2 - \mathbf{c}_1)": (
            "A fixed joint makes the rider (2) move with the machine (1). Its six rows are "
            "holonomic, and leave one rigid body."
        ),
    },
    equations=[
        r"\mathbf{c} = \dfrac{\sum m_i\,\mathbf{c}_i}{\sum m_i}, \qquad J = \sum \left[J_i + m_i\,"
        r"(d_i^2\,I - \mathbf{d}_i \mathbf{d}_i^T)\right], \qquad \mathbf{d}_i = \mathbf{c}_i"
        r" - \mathbf{c}",
        r"\tan 2\theta = \dfrac{2 J_{xz}}{J_{zz} - J_{xx}}",
    ],
    symbols="The machine's centre is at (0.75, 0, 0.55) m, with moments (10, 45, 35) kg m² and the "
    "tensor entry Jxz = -2 kg m². The rider's is at (0.60, 0, 0.90) m, with (6.5, 6.5, 4) kg m². "
    "I is the identity, and θ the angle by which the least principal axis dips below x.",
    path="scene.system(), scene.step()",
)
def run(lab: Lab) -> None:
    with lab.world(WEIGHTLESS) as world:
        _build(world)
        with world.shown():
            found = world.scene.system().mass_properties()
        _picture(lab, world, found.center, found.principal_axes.T[:2])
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


def _picture(lab: Lab, world: World, centre: np.ndarray, axes: np.ndarray) -> None:
    front = centre - (0, 0.25, 0)  # draw the axes clear of the bodies
    lab.picture(
        world,
        "The machine and its rider, with the two principal axes in their plane of symmetry.",
        target=centre,
        distance=3.8,
        yaw=0,
        pitch=0,
        floor=None,
        trails=[
            front + np.outer((-reach, reach), axis)
            for reach, axis in zip((1.2, 0.85), axes, strict=True)
        ],
        labels={"mass centre": front},
    )


def _build(world: BulletWorld) -> int:
    tyre = (0.3, 0.12)
    machine = [Shape("box", (1.0, 0.3, 0.3), exact.MACHINE.centre, colour=BLUE)]
    machine += [Shape("cylinder", tyre, (x, 0, 0.3), AXLE_ALONG_Y, GREY) for x in (0.05, 1.45)]
    rider = [
        Shape("box", (0.22, 0.4, 0.5), (0.6, 0, 0.95), colour=GOLD),
        Shape("sphere", (0.12,), (0.6, 0, 1.33), colour=GOLD),
    ]
    with world.shown():
        body = world.build(
            *(
                Link(name, part.mass, part.inertia, shapes, centre=part.centre, joint="fixed")
                for name, part, shapes in (
                    ("machine", exact.MACHINE, machine),
                    ("rider", exact.RIDER, rider),
                )
            )
        )
    if isinstance(world, World):
        with world.shown():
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


def _spin(world: BulletWorld, axis: np.ndarray) -> SimpleNamespace:
    body = _build(world)
    world.launch(body, spin=SPIN * axis)
    return world.record(DURATION, every=4, spin=lambda: world.spin(body))


def _check_spin(lab: Lab) -> None:
    curves: list[Curve] = []
    for name, axis in (("the principal axis", LEAST_AXIS), ("x", np.eye(3)[0])):
        with lab.world(WEIGHTLESS) as world, lab.stock_world(WEIGHTLESS) as plain:
            ours, theirs = _spin(world, axis), _spin(plain, axis).spin
        t, label = ours.time, f"Spun about {name}"
        wanted = exact.spin(SPIN * axis, t)
        lab.check(
            f"{label}: angular velocity",
            ours.spin,
            wanted,
            1e-6,
            relative=True,
            stock=theirs,
            time=t if curves else None,
        )
        curves += compared(t, wanted[:, 1], ours.spin[:, 1], theirs[:, 1], label.lower())
    caption = "Only a spin about a principal axis is steady. The x axis is 3.4° away from one."
    lab.plot("Wobble", "time (s)", "angular velocity about y (rad/s)", *curves, caption=caption)
