"""A car that understeers, and one that oversteers, against the single-track model."""

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import guide, reference, simulated
from ...references.tyres import modes
from ...references.tyres import single_track as exact
from .._constraints import AXLES_SLIP, LEVEL
from . import _car
from ._modes import check_boundary, check_eigenvalues, check_spectra, moving

SPEED, KNOCK, STEER = 20.0, 1e-4, 1e-6  # m/s, m/s and rad
SPEEDS = (10.0, 20.0, 30.0, 40.0)


@case(
    title="Understeer and oversteer",
    topic="Tyres",
    question="A car on linear tyres turns less than its steering asks if its mass lies forward, "
    "and spins above a critical speed if it lies aft. Do both follow the single-track model?",
    constraints=LEVEL | AXLES_SLIP,
    equations=[
        r"\dfrac{r}{\delta} = \dfrac{V}{L + K V^2}, \qquad K = \dfrac{m\,(b - a)}{L\,C},"
        r"\qquad V_\mathrm{critical} = \sqrt{-L / K}"
    ],
    symbols="r is the yaw rate, δ the steer angle and V the speed. The mass m = 1730 kg lies "
    "a = 1.289 m behind the front axle and b = 1.596 m ahead of the rear one, or the other way "
    "round, and L = a + b. Each axle has C = 80,000 N/rad, and the yaw inertia is 3508 kg m².",
    path="nh.steady_motion, nh.linearize, scene.step()",
)
def run(lab: Lab) -> None:
    car = exact.Car()
    _check_steering(lab, car)
    _check_knock(lab, car)
    with lab.world() as world:
        body = _car.build(world, aft := car.swapped())

        def found(speed: float) -> np.ndarray:
            world.launch(body, (speed, 0, 0))
            values = nh.linearize(world.scene).eigenvalues
            return np.delete(values, np.abs(values).argmin())  # the zero of forward speed

        def known(speed: float) -> np.ndarray:
            return np.linalg.eigvals(exact.state_matrix(aft, speed))

        check_spectra(lab, "Oversteer: eigenvalues", found, known, range(10, 60, 10))
        check_boundary(lab, "Oversteer: critical speed", found, exact.critical_speed(aft))


def _check_steering(lab: Lab, car: exact.Car) -> None:
    with lab.world() as world:
        body = _car.build(world, car, steers=True)
        world.launch(body, (SPEED, 0, 0))
        steering = nh.JointPosition(body, "axle_joint", 0.0, force=1e4)
        found = moving(nh.linearize(world.scene, motors=steering).eigenvalues)
        known = np.linalg.eigvals(exact.state_matrix(car, SPEED))
        check_eigenvalues(lab, "Understeer: eigenvalues at 20 m/s", found, known)

        gains = []
        for speed in SPEEDS:
            with world.shown():
                steering = nh.JointPosition(body, "axle_joint", STEER, force=1e4)
                turn = nh.steady_motion(world.scene, hold={"forward_speed": speed}, motors=steering)
            gains.append(turn["yaw_rate"] / STEER)
        lab.check(
            "Understeer: yaw gain from 10 to 40 m/s",
            gains,
            [exact.yaw_gain(car, speed) for speed in SPEEDS],
            1e-5,
            "1/s",
            note="The reference is linear in δ. What it leaves out grows as δ², and is 2e-7 /s at "
            "40 m/s for the δ = 1e-6 rad used here. So gentle a turn needs no drive: its tyres' "
            "drag is within the search's tolerance.",
        )
        lab.picture(world, "The car. Each axle acts at its middle.", target=(0, 0, 0.4), distance=6)
    fine = np.linspace(0, SPEEDS[-1], 100)
    lab.plot(
        "Understeer: yaw gain",
        "speed V (m/s)",
        "yaw rate over steer angle (1/s)",
        reference(fine, [exact.yaw_gain(car, speed) for speed in fine]),
        simulated(SPEEDS, gains, marker="o"),
        guide(fine, fine / (car.front + car.rear), "without slip"),
    )


def _check_knock(lab: Lab, car: exact.Car) -> None:
    with lab.world() as world:
        body = _car.build(world, car)
        world.launch(body, (SPEED, KNOCK, 0))
        log = world.record(1.0, every=4, speeds=lambda: _car.speeds(world, body))
    linear = modes.response(exact.state_matrix(car, SPEED), (KNOCK, 0), log.time)
    label = "Understeer: side speed and yaw rate after a knock"
    lab.check(label, log.speeds, linear, 1e-6, relative=True)
