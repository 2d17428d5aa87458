"""A caster that shimmies, as its tyre's force lags behind its slip."""

import numpy as np

import nhcontact as nh

from ...bodies import GOLD, GREY, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.tyres import modes
from ...references.tyres import shimmy as exact
from ...world import World
from .._parts import AXLE_ALONG_Y
from ._modes import check_boundary, check_spectra, moving

SPEED, TWIST, DURATION = 30.0, 1e-6, 0.25  # m/s, rad and s
WHEEL_MASS, LOAD_MASS = 10.0, 900.0
SUBSTEPS = 32


@case(
    title="Shimmy",
    topic="Tyres",
    question="A nose wheel on a stiff, damped swivel runs straight when slow, and shakes at 53 Hz "
    "when fast. Does a tyre with trail and relaxation give the speed at which that begins?",
    constraints={
        r"\hat{\mathbf{z}} \cdot \mathbf{v}_P = 0": (
            "The wheel's lowest point P stays on the belt. This holonomic row is the only "
            "constraint."
        ),
        r"|v_\mathrm{side}| = |V \psi + e\,\dot\psi|": (
            "A rigid wheel would hold this side slip at zero. The tyre lets it slip, and answers "
            "with a force that lags."
        ),
    },
    equations=[
        r"I\ddot\psi + d\,\dot\psi + k\,\psi = -(e + t)\,F",
        r"l\,\dot F + V F = C\,(V\psi + e\,\dot\psi)",
    ],
    symbols="ψ is the swivel's angle, F the side force and V the speed. The values are Somieski's "
    "(1997), for a point contact: I = 1 kg m², d = 10 N m s, k = 100,000 N m/rad, the caster "
    "e = 0.1 m, the trail t = 0.1 m, the relaxation length l = 0.3 m and C = 180,000 N/rad.",
    path="nh.linearize, scene.step()",
)
def run(lab: Lab) -> None:
    with lab.world(substeps=lab.substeps or SUBSTEPS) as world:
        body, belt = _build(world)

        def launch(speed: float) -> None:
            belt.surface_velocity = (-speed, 0, 0)
            world.bullet.resetJointState(body, 2, 0, speed / exact.RADIUS)

        def found(speed: float) -> np.ndarray:
            launch(speed)
            return moving(nh.linearize(world.scene).eigenvalues)

        check_spectra(lab, "Eigenvalues", found, exact.eigenvalues, (2, 5, 10, 20, 40, 60))
        check_boundary(lab, "Speed of onset", found, exact.onset_speed())

        lab.picture(world, "The wheel, on a belt.", target=(0, 0, 0.35), distance=1.5)
        launch(SPEED)
        world.bullet.resetJointState(body, 1, TWIST)
        log = world.record(DURATION, angle=lambda: world.joints(body)[0, 1])
    linear = modes.response(exact.state_matrix(SPEED), (TWIST, 0, 0), log.time)[:, 0]
    lab.check(
        "Swivel angle after a twist at 30 m/s",
        log.angle,
        linear,
        1e-5,
        relative=True,
        note="With 32 sub-steps of 0.044 rad, RK4 loses 3e-6 rad of phase over the 13 swings.",
    )
    curves = compared(log.time, 1e6 * linear, 1e6 * log.angle)
    lab.plot("Shimmy at 30 m/s, at each step", "time (s)", "swivel angle (µrad)", *curves)


def _build(world: World) -> tuple[int, nh.Plane]:
    own = np.array([0.6, 1.0, 0.6]) * exact.SPIN_INERTIA
    swivel = exact.INERTIA - own[2] - WHEEL_MASS * exact.CASTER**2
    strut = Shape("cylinder", (0.04, 0.4), (0, 0, 0.48))
    fork = [Shape("box", (0.14, 0.02, 0.3), (-0.05, y, 0.13), colour=GOLD) for y in (-0.06, 0.06)]
    tyre = Shape("cylinder", (exact.RADIUS, 0.08), rpy=AXLE_ALONG_Y, colour=GREY)
    body = world.build(
        Link("stand", 0, 0),
        Link("strut", LOAD_MASS, 1, [strut], joint="prismatic"),
        Link("swivel", 5, swivel, fork),
        Link("wheel", WHEEL_MASS, own, [tyre], axis=(0, 1, 0), at=(-exact.CASTER, 0, 0)),
        position=(0, 0, exact.RADIUS),
        fixed=True,
    )
    with world.shown():
        law = nh.LinearSlip(
            exact.LONGITUDINAL, exact.CORNERING, trail=exact.TRAIL, relaxation=exact.RELAXATION
        )
        belt = nh.Plane()
        world.scene.add(
            nh.Disc(body, "wheel", radius=exact.RADIUS, axis=(0, 1, 0), ground=belt, friction=law),
            nh.Spring(body, "swivel_joint", stiffness=exact.SPRING, damping=exact.DAMPER),
        )
    return body, belt
