"""A rattleback, spun the wrong way, stops and turns back."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.rolling import rattleback as exact
from ...sketches import Animation, View
from ...world import BulletWorld, World
from .._constraints import ROLLS
from .._signals import crossings
from .._sketches import RATTLEBACK, rattleback_sketch

DURATION, SUBSTEPS = 5.0, 64
POSITION = exact.start().position + exact.ATTITUDE.apply(exact.CENTRE)
ORIENTATION = exact.ATTITUDE.as_quat()


@case(
    title="The rattleback",
    topic="Rolling and skating",
    question="A boat-shaped top with slightly skewed inertia is spun clockwise and rolls without "
    "slipping. Does it rattle, stop and spin back, as its equations of motion say?",
    constraints=ROLLS,
    equations=[
        r"\mathbf{r} = \mathbf{c} - \dfrac{S^2\,\mathbf{n}}{|S\,\mathbf{n}|}, \qquad"
        r"\mathbf{v} = \mathbf{r} \times \boldsymbol{\omega}, \qquad"
        r"\dot{\mathbf{n}} = \mathbf{n} \times \boldsymbol{\omega}",
        r"J\,\dot{\boldsymbol{\omega}} + \boldsymbol{\omega} \times J\,\boldsymbol{\omega} ="
        r"m\,\mathbf{r} \times (\dot{\mathbf{v}} + \boldsymbol{\omega} \times \mathbf{v}"
        r" + g\,\mathbf{n})",
    ],
    symbols="In body axes, n is the vertical, v the mass centre's velocity and J the inertia "
    "tensor. r and c lead from the mass centre to the contact and to the ellipsoid's centre. "
    "The data are Kane and Levinson's (1982): semi-axes "
    "S = diag(0.2, 0.03, 0.02) m, m = 1 kg, c = 0.01 m upward, moments (2, 16, 17) kg cm² and "
    "Jxy = -0.2 kg cm². It starts tilted 0.5° about x and y, at -5 rad/s.",
)
def run(lab: Lab) -> None:
    lab.sketch(rattleback_sketch())
    with lab.world() as world:
        automatic = _roll(world)
    with lab.world(substeps=lab.substeps or SUBSTEPS) as world:
        ours = _roll(world)
        caption = "The rattleback. Its studs show which way its inertia is skewed."
        lab.picture(world, caption, target=world.scene.contacts[0].point, distance=0.6, yaw=80)
    with lab.stock_world(friction=0.3) as plain:
        hull = Shape("ellipsoid", exact.SEMI_AXES.tolist(), solid=True)
        link = Link("hull", 1, exact.INERTIA, [hull], centre=-exact.CENTRE)
        body = plain.build(link, position=POSITION, orientation=ORIENTATION)
        plain.launch(body, exact.start().velocity, exact.start().spin)
        plain.bullet.changeDynamics(body, -1, collisionMargin=0)
        theirs = _record(plain, body)

    t = ours.time
    caption = (
        "Spun clockwise, the rattleback rocks, stops and turns back. In stock pybullet it only "
        "grinds to a stop. The line is the path of its bow."
    )
    poses = RATTLEBACK, t, ours.poses, theirs.poses
    lab.animate(
        Animation(caption, *poses, View(0, 35), 0.55, grid=0.05, traced=(0.2, 0, 0), speed=0.5)
    )
    rates, normal = exact.motion(t)
    spin = np.sum(rates * normal, axis=1)
    miss = np.abs(automatic.rates - rates).max() / np.abs(rates).max()
    note = (
        "It pitches at over 100 rad/s and magnifies errors, so a step has "
        f"{lab.substeps or SUBSTEPS} sub-steps here. With {lab.substeps or 'automatic'} sub-steps "
        f"the error in the body rates is {miss:.0e}."
    )
    label = "Body rates"
    lab.check(label, ours.rates, rates, 1e-6, relative=True, stock=theirs.rates, note=note, time=t)
    lab.check("Tilt", ours.normal[:, :2], normal[:, :2], 1e-6, relative=True, note=note)
    reversal, label = crossings(t, automatic.spin[:, 2])[:1], "The spin first reverses (s)"
    lab.check(label, reversal, crossings(t, spin)[0], 1e-6, relative=True)
    rows = [
        [f"{t[i]:.0f} s", name, *(f"{rate:.6f}" for rate in values[i])]
        for i in (np.abs(t - moment).argmin() for moment in (1, 5))
        for name, values in (("reference", rates), ("nhcontact", ours.rates))
    ]
    lab.table("Body rates (rad/s)", ["Time", "Source", "About x", "About y", "About z"], rows)
    curves = compared(t, spin, ours.spin[:, 2], theirs.spin[:, 2])
    lab.plot("Spin about the vertical", "time (s)", "spin (rad/s)", *curves)
    tilt, our_tilt = (np.degrees(np.arcsin(n[:, :2])) for n in (normal, ours.normal))
    caption = "The spin's energy passes into pitching, and from there into the opposite spin."
    curves = compared(t, tilt[:, 0], our_tilt[:, 0])
    lab.plot("Pitching of the keel", "time (s)", "pitch (degrees)", *curves, caption=caption)
    curves = compared(t, tilt[:, 1], our_tilt[:, 1])
    lab.plot("Rocking about the keel", "time (s)", "roll (degrees)", *curves)
    lab.note(
        "Stock pybullet has no ellipsoid, so it gets a hull of 512 flat faces. "
        "It settles on one and grinds to a stop, here with friction 0.3. More friction or a finer "
        "hull stops it sooner."
    )


def _roll(world: World) -> SimpleNamespace:
    start = exact.start()
    with world.shown():
        body = world.load("rattleback", POSITION, ORIENTATION)
        world.launch(body, start.velocity, start.spin)
        world.scene.add(nh.Ellipsoid(body, semi_axes=exact.SEMI_AXES))
    return _record(world, body)


def _record(world: BulletWorld, body: int) -> SimpleNamespace:
    log = world.record(DURATION, poses=lambda: world.poses(body), spin=lambda: world.spin(body))
    log.axes = log.poses[:, 0, :, :3]
    log.rates, log.normal = np.einsum("nij,ni->nj", log.axes, log.spin), log.axes[:, 2]
    return log
