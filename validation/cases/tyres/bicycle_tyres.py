"""The benchmark bicycle on tyres with camber thrust and relaxation."""

from functools import partial

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import guide, reference, simulated
from ...references.tyres import bicycle as exact
from ...references.tyres import modes
from ...references.vehicles.bicycle import P, published_eigenvalues
from ...world import World
from ._modes import check_boundary, check_eigenvalues, check_spectra, moving

SPEED, PUSH = 5.0, 1e-6  # m/s, and rad/s of lean rate
FIRMER = 10.0 ** np.arange(7)


@case(
    title="The bicycle on tyres",
    topic="Tyres",
    question="Real tyres slip sideways, push toward their lean, and take some distance to do so. "
    "Does the benchmark bicycle on such tyres have the modes of the linear equations, and become "
    "Whipple's as they stiffen?",
    constraints={
        r"\hat{\mathbf{z}} \cdot \mathbf{v}_P = 0": (
            "Each wheel's lowest point P stays on the ground, which is holonomic. The tyre's law "
            "below takes the place of the nonholonomic rows of Whipple's bicycle, which are its "
            "limit as the tyre stiffens."
        ),
    },
    equations=[
        r"M\,\dot u + v\,G\,u + g\,K_0\,q = \sum p\,F",
        r"\dfrac{l}{v}\,\dot F + F = F_z\,(c - 14\,s)",
    ],
    symbols="u holds the side speed and the rates of yaw, lean and steer, and q the lean and the "
    "steer. v is the forward speed, and M, G and K₀ are constant matrices. "
    "Each tyre's contact point moves sideways at p · u, with the "
    "slip angle s, the camber c, the load Fz and the side force F. Its relaxation length l is "
    "0.1 m.",
    path="nh.linearize, scene.step()",
)
def run(lab: Lab) -> None:
    tyres = exact.Tyres()
    matrix = partial(exact.lateral_matrix, tyres)
    with lab.world() as world:
        body = _build(world, tyres)
        found = partial(_eigenvalues, world, body)
        check_spectra(
            lab, "Eigenvalues", found, partial(exact.eigenvalues, tyres), (2, 4, 5, 7, 10)
        )
        check_boundary(lab, "Weave speed", found, modes.boundary(matrix, 3, 5))
        check_boundary(lab, "Capsize speed", found, modes.boundary(matrix, 5, 8))

        lab.picture(world, "The bicycle.", target=(0.5, 0, 0.45), distance=2.6, yaw=15, pitch=-18)
        _launch(world, body, SPEED, PUSH)
        log = world.record(2.0, every=6, lean=lambda: np.arcsin(world.rotation(body)[2, 1]))
    linear = modes.response(matrix(SPEED), PUSH * np.eye(8)[4], log.time)[:, 0]
    lab.check("Lean after a tiny push at 5 m/s", log.lean, linear, 1e-5, relative=True)

    with lab.world() as world:
        brushes = _eigenvalues(world, _build(world, tyres, is_brush=True), SPEED)
    check_eigenvalues(lab, "On nh.Brush: eigenvalues", brushes, exact.eigenvalues(tyres, SPEED))
    _check_limit(lab)


def _build(world: World, tyres: exact.Tyres, is_brush: bool = False) -> int:
    body, (stiffness, camber, relaxation) = world.load("bicycle", (0, 0, P.rR)), tyres
    for name, radius, load in zip(("rear", "front"), (P.rR, P.rF), exact.LOADS, strict=True):
        with world.shown():
            law = (
                nh.Brush(1.0, longitudinal=stiffness, camber=camber, relaxation=relaxation)
                if is_brush
                else nh.LinearSlip(stiffness * load, camber=camber * load, relaxation=relaxation)
            )
            world.scene.add(
                nh.Disc(body, f"{name}_wheel", radius=radius, axis=(0, 1, 0), friction=law)
            )
    return body


def _launch(world: World, body: int, speed: float, lean_rate: float = 0.0) -> None:
    world.launch(body, (speed, lean_rate * P.zB, 0), (lean_rate, 0, 0))
    for joint, rate in enumerate((speed / P.rR, 0, speed / P.rF)):
        world.bullet.resetJointState(body, joint, 0, rate)


def _eigenvalues(world: World, body: int, speed: float) -> np.ndarray:
    _launch(world, body, speed)
    return moving(nh.linearize(world.scene).eigenvalues)


def _check_limit(lab: Lab) -> None:
    whipple, usual = published_eigenvalues()[SPEED], exact.Tyres()

    def distance(values: np.ndarray) -> float:
        return float(np.abs(values[:, None] - whipple).min(axis=0).max())

    ours, theirs = [], []
    for factor in FIRMER:
        tyres = usual._replace(stiffness=factor * usual.stiffness)
        with lab.world() as world:
            ours.append(distance(_eigenvalues(world, _build(world, tyres), SPEED)))
        theirs.append(distance(exact.eigenvalues(tyres, SPEED)))
    label = "Ever stiffer tyres: distance from Whipple's eigenvalues"
    lab.check(label, ours, theirs, 1e-5, "1/s")
    lab.check("A million times as stiff: Whipple's published eigenvalues", ours[-1], 0, 1e-5, "1/s")
    lab.check(
        "Ten times the stiffness leaves a tenth of that distance",
        ours[-2] / ours[-1],
        10,
        0.1,
        note="The distance is of first order in the tyres' compliance.",
    )
    stiffness = FIRMER * usual.stiffness
    lab.plot(
        label,
        "slip stiffness for a unit of load",
        "largest distance at 5 m/s (1/s)",
        reference(stiffness, theirs),
        simulated(stiffness, ours, marker="o"),
        guide(stiffness, theirs[-1] * FIRMER[::-1], "first order"),
        log="xy",
    )
