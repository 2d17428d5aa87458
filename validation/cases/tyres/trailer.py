"""A trailer that sways above a critical speed."""

from functools import partial

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.tyres import modes
from ...references.tyres import single_track as exact
from .._constraints import AXLES_SLIP, LEVEL
from . import _car
from ._modes import check_boundary, check_spectra, moving

SPEED, KNOCK = 22.0, 1e-4  # m/s


@case(
    title="A swaying trailer",
    topic="Tyres",
    question="A heavy trailer follows a car quietly up to some speed, and above it swings ever "
    "wider. Are that speed and the sway those of the linear single-track model?",
    constraints=LEVEL | AXLES_SLIP,
    equations=[
        r"M\,\dot u + V r\,\sum m\,p = -C \sum p\,s, \qquad u = (v,\ r,\ \dot\theta)",
    ],
    symbols="V and v are the car's forward and side speeds, r its yaw rate and θ the hitch angle. "
    "Each mass m and each axle moves sideways at p · u, and s is an axle's slip angle. The car is "
    "that of the understeer case, with a hitch 2.7 m behind its centre. The trailer has 2000 kg "
    "and 3000 kg m², with its centre 2.9 m and its axle 3 m behind the hitch.",
    path="nh.linearize, scene.step()",
)
def run(lab: Lab) -> None:
    matrix = partial(exact.towing_matrix, exact.Car())
    with lab.world() as world:
        body = _car.build(world, exact.Car(), tows=True)

        def found(speed: float) -> np.ndarray:
            with world.shown():
                world.launch(body, (speed, 0, 0))
                values = nh.linearize(world.scene).eigenvalues
            return moving(values)

        def known(speed: float) -> np.ndarray:
            return np.linalg.eigvals(matrix(speed))

        check_spectra(lab, "Eigenvalues", found, known, range(10, 35, 5))
        check_boundary(lab, "Critical speed", found, modes.boundary(matrix, 10, 30))

        lab.picture(world, "The car and its trailer.", target=(-1.8, 0, 0.2), distance=10.5)
        world.launch(body, (SPEED, KNOCK, 0))
        log = world.record(5.0, every=8, angle=lambda: world.joints(body)[0, 1])
    linear = modes.response(matrix(SPEED), (KNOCK, 0, 0, 0), log.time)[:, 3]
    lab.check("Hitch angle after a knock at 22 m/s", log.angle, linear, 1e-6, relative=True)
    curves = compared(log.time, 1e6 * linear, 1e6 * log.angle)
    lab.plot("Sway at 22 m/s", "time (s)", "hitch angle (µrad)", *curves)
