"""Without a record, a joint is caught at its listed limit, unless the program has moved that."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import DT, G, close_to
from motors import machines as m
from motors.machines import SLIDERS

TRAVEL = 0.05


def add_car(scene, height=0.0):
    """Its sliders are free, so the chassis falls onto their stops."""
    car = m.car(sprung=True)
    p.resetBasePositionAndOrientation(car, (0, 0, m.RADIUS + height), rigs.UPRIGHT)
    scene.add_wheels(car)
    return car


def add_cart_with_a_hatch(scene, kind="revolute"):
    """A balanced hatch about the vertical, so that it coasts."""
    parts = [m.link("chassis", 20, 2), m.link("hatch", 1, 0.01, '<box size="0.2 0.02 0.02"/>')]
    parts += [m.joint("chassis", "hatch", kind, "0 0 0.2", extra=m.limit(0, 0.5))]
    for k, at in enumerate(["0.3 0.3 0", "0.3 -0.3 0", "-0.3 0.3 0", "-0.3 -0.3 0"]):
        parts += [m.link(f"wheel{k}", 1, 0.005, f'<cylinder radius="{m.RADIUS}" length="0.04"/>')]
        parts += [m.joint("chassis", f"wheel{k}", at=at, axis="0 1 0")]
    parts[1] = parts[1].replace('ixx="0.01"', 'ixx="0.002"')  # unlike a wheel's
    cart = m.assemble(parts, (0, 0, m.RADIUS))
    m.drive(cart, 0, 100, range(1, 5))
    scene.add_wheels(cart)
    return cart


@pytest.mark.parametrize("rate", [50, 240])
@pytest.mark.parametrize("height", [0.0, 0.03])
def test_a_chassis_falls_onto_its_stops_and_stays_there(scene, rate, height):
    p.setTimeStep(1 / rate)
    car = add_car(scene, height)
    travel = rigs.record(scene.step, rate // 2, lambda: rigs.angles(car, SLIDERS))
    assert travel.max() < TRAVEL + 2e-5
    arrival = int(np.sqrt(2 * (TRAVEL + height) / G) * rate)
    assert travel[arrival:] == close_to(TRAVEL, 2e-5)


@pytest.mark.parametrize("change", ["wider", "weak"])
def test_a_limit_that_the_program_has_changed_does_not_stop_the_fall(scene, change):
    car = add_car(scene)
    scene.step()
    changes = {
        "wider": {"jointLowerLimit": -0.2, "jointUpperLimit": 0.2},
        "weak": {"jointLimitForce": 1e-6},
    }
    for slider in SLIDERS:
        p.changeDynamics(car, slider, **changes[change])
    scene.step(27)
    # It has waited for up to two steps.
    assert -rigs.velocity(car)[2] / (G * DT) == close_to(27, 1.1)
    assert rigs.angles(car, SLIDERS).min() > TRAVEL + 2 * DT


def test_a_hinge_stops_at_its_limit_once_that_has_shown(scene):
    cart = add_cart_with_a_hatch(scene)
    p.resetJointState(cart, 0, 0.1, -7)
    scene.step(10)
    p.resetJointState(cart, 0, 0.1, 7)
    angles = rigs.record(scene.step, 40, lambda: rigs.angles(cart, [0]))
    assert angles.max() == close_to(0.5, 2e-5)
    assert angles[-20:] == close_to(0.5, 2e-5)


def test_a_continuous_joint_sweeps_through_the_limits_that_it_lists(scene):
    cart = add_cart_with_a_hatch(scene, "continuous")
    assert p.getJointInfo(cart, 0)[8:10] == (0, 0.5)
    p.resetJointState(cart, 0, 0.1, 7)
    assert rigs.record(scene.step, 40, lambda: rigs.rates(cart, [0])) == close_to(7, 1e-3)


@pytest.mark.parametrize("motor", [True, False], ids=["slow motor", "faint torque"])
def test_a_joint_leaves_its_stop_however_slowly(scene, motor):
    cart = add_cart_with_a_hatch(scene)
    scene.step(5)
    if motor:
        m.drive(cart, 2e-4, 1, [0])
    rigs.record(scene.step, 240, lambda: 0, lambda _: m.twist(cart, 1e-4))
    expected = 2e-4 if motor else 0.5 * 1e-4 / 0.01
    assert rigs.angles(cart, [0])[0] == pytest.approx(expected, rel=0.02)
