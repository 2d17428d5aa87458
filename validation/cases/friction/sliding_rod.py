"""A rod slides and spins across a rough floor."""

from types import SimpleNamespace

import numpy as np

import nhcontact as nh

from ...bodies import Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import reference, simulated, stock
from ...references.friction import sliding_rod as exact
from ...world import BulletWorld, World
from .._constraints import COULOMB

DURATION, FEET, FOOT_RADIUS = 1.6, 16, 0.01
QUANTITIES = {"centre": [0, 1], "heading": [2], "velocity": [3, 4], "spin": [5]}


@case(
    title="A sliding, spinning rod",
    topic="Friction",
    question="A rod is flung across a floor, spinning, with its weight spread evenly over 16 "
    "contacts. Does it slow as Coulomb friction, integrated along its length, says it must?",
    constraints={
        r"z_i = 0, \qquad i = 1, \ldots, 16": (
            "Each foot stays on the floor. All but two of these holonomic rows are redundant, "
            "and the feet share the load."
        ),
        **COULOMB,
    },
    equations=[
        r"\mathbf{u}(s) = \mathbf{v} + \omega\,\hat{\mathbf{z}} \times s\,\hat{\mathbf{e}}",
        r"\dot{\mathbf{v}} = -\dfrac{\mu g}{L} \int \dfrac{\mathbf{u}}{|\mathbf{u}|}\,ds, \qquad"
        r"\dfrac{L^2}{12}\,\dot\omega = -\dfrac{\mu g}{L} \int"
        r"\dfrac{s\,(\hat{\mathbf{e}} \times \mathbf{u})_z}{|\mathbf{u}|}\,ds",
    ],
    symbols="u is the slip a distance s from the centre, along the rod's direction e. The length "
    "is L = 1 m and the friction μ = 0.2. The rod starts at v = 3 m/s and ω = 5 rad/s.",
)
def run(lab: Lab) -> None:
    with lab.world() as world, lab.stock_world(friction=exact.FRICTION) as plain:
        ours, theirs = _fling(world), _fling(plain)
        along = np.column_stack([np.cos(ours.state[2]), np.sin(ours.state[2]), 0 * ours.time])
        ends = [ours.at + side * exact.LENGTH / 2 * along for side in (-1, 1)]
        caption = "The rod after 1.6 s, and the tracks of its ends."
        lab.picture(world, caption, target=(1.3, 0, 0), distance=5, yaw=15, pitch=-45, trails=ends)
    t = ours.time
    footed, even = exact.motion(t, FEET), exact.motion(t)
    for name, rows in QUANTITIES.items():
        got, other = ours.state[rows], theirs.state[rows]
        lab.check(f"On {FEET} feet: {name}", got, footed[rows], 1e-6, relative=True, stock=other)
    for name, rows in QUANTITIES.items():
        got, other = ours.state[rows], theirs.state[rows]
        note = (
            "Standing on n feet takes the integrals by the midpoint rule, which makes the mean "
            "of s² too small by the fraction 1/n². That is the tolerance."
        )
        label = f"Under even pressure: {name}"
        lab.check(label, got, even[rows], 1 / FEET**2, relative=True, stock=other, note=note)
    sources = ((reference, even), (simulated, ours.state), (stock, theirs.state))
    lab.plot(
        "Sliding and spinning slow together",
        "time (s)",
        "speed (m/s)",
        *(source(t, np.hypot(*y[3:5]), "centre, v") for source, y in sources),
        *(
            source(t, y[5] * exact.LENGTH / 2, "ends about the centre, ωL/2")
            for source, y in sources
        ),
    )
    lab.plot(
        "Path of the centre",
        "x (m)",
        "y (mm)",
        *(source(y[0], 1000 * y[1]) for source, y in sources),
        caption="Friction is not opposite to the centre's velocity, so the path weaves.",
    )
    lab.note(
        f"Stock pybullet slides on {FEET} small balls, made springy so that they share the load."
    )


def _fling(world: BulletWorld) -> SimpleNamespace:
    feet = exact.feet(FEET)
    shapes = [Shape("sphere", (FOOT_RADIUS,), (s, 0, FOOT_RADIUS), solid=True) for s in feet]
    shapes.append(Shape("box", (exact.LENGTH, 0.04, 0.03), (0, 0, 0.025)))
    with world.shown():
        rod = world.build(Link("rod", 1, exact.INERTIA, shapes))
        world.launch(rod, (exact.SPEED, 0, 0), (0, 0, exact.SPIN))
    if isinstance(world, World):
        with world.shown():
            world.scene.add(
                *(nh.Ball(rod, radius=0, center=(s, 0, 0), friction=exact.FRICTION) for s in feet)
            )
    else:
        world.bullet.changeDynamics(rod, -1, contactStiffness=1e4, contactDamping=30)
    log = world.record(
        DURATION,
        every=2,
        at=lambda: world.position(rod),
        along=lambda: world.rotation(rod)[:, 0] @ (1, 1j, 0),
        rates=lambda: [*world.velocity(rod)[:2], world.spin(rod)[2]],
    )
    log.state = np.vstack([log.at.T[:2], np.unwrap(np.angle(log.along)), log.rates.T])
    return log
