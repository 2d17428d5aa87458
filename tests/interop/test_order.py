"""The orders of accuracy that docs/plain-scene.md states. Run with -s to see the errors.

Each case returns the body to watch, and what to do before the step from `start` to `end`.
"""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import BALL_RADIUS, WHEELS, G

import nhcontact as nh


def idle(start, end):
    pass


def free_disc(scene, friction):
    return rigs.add_wobbling_disc(scene, friction).body, idle


def tipping_plate(scene, friction):
    ground = nh.Plane(rigs.hinged_plate((0, 1, 0), inertia=20), 0)
    return rigs.add_ball(scene, friction, (0.3, 0, BALL_RADIUS), ground=ground).body, idle


def apply_torques(cart, *torques):
    p.setJointMotorControlArray(cart, WHEELS, p.TORQUE_CONTROL, forces=torques)


def constant_torques(scene, friction):
    cart = rigs.add_cart(scene, friction)
    return cart, lambda *_: apply_torques(cart, 0.1, 0.2)


def constant_push(scene, friction):
    cart = rigs.add_cart(scene, friction)
    return cart, lambda *_: rigs.push(cart, (3, 6, 0))


def saturated_motors(scene, friction):
    cart, targets = rigs.add_cart(scene, friction), {"targetVelocities": (99, 99)}
    p.setJointMotorControlArray(cart, WHEELS, p.VELOCITY_CONTROL, forces=(0.1, 0.2), **targets)
    return cart, idle


def tracking_motors(scene, friction):
    cart = rigs.add_cart(scene, friction)
    return cart, lambda _, end: rigs.drive(cart, 4 * np.sin(end), 6 * np.sin(end), torque=5)


def varying_push(scene, friction):
    ball = rigs.add_ball(scene, friction).body
    return ball, lambda start, _: rigs.push(ball, (np.cos(2 * start), 0, 0))


def joint_damping(scene, friction):
    cart = rigs.add_cart(scene, friction)
    for wheel in WHEELS:
        p.changeDynamics(cart, wheel, jointDamping=0.02)
        p.resetJointState(cart, wheel, 0, 1 / rigs.RADIUS)
    p.resetBaseVelocity(cart, (1, 0, 0))
    return cart, idle


def trailer(scene, friction):
    tractor, towed = rigs.add_hitched_carts(scene, friction, 0.8, 0.5)
    return towed, lambda *_: apply_torques(tractor, 0.2, 0.2)


ORDERS = {
    free_disc: 4,
    tipping_plate: 4,
    constant_torques: 4,
    constant_push: 4,
    saturated_motors: 4,
    tracking_motors: 2,
    varying_push: 1,
    joint_damping: 1,
}


def position_after_a_second(case, friction, rate):
    p.resetSimulation()
    p.setGravity(0, 0, -G)
    p.setTimeStep(1 / rate)
    with nh.Scene(substeps=1) as scene:
        body, control = case(scene, friction)
        for step in range(rate):
            control(step / rate, (step + 1) / rate)
            scene.step()
    return rigs.position(body)


@rigs.both_laws
@pytest.mark.parametrize("case", ORDERS, ids=lambda case: case.__name__)
def test_halving_the_time_step_gains_the_stated_order(client, case, friction):
    ends = [position_after_a_second(case, friction, rate) for rate in (60, 120, 240)]
    coarse, fine = np.linalg.norm(np.diff(ends, axis=0), axis=1)
    order = np.log2(coarse / fine)
    print(f"\n{case.__name__}, {friction}: order {order:.1f}, {fine / (2**order - 1):.0e} m")
    assert order > ORDERS[case] - 0.3


def test_a_hitch_is_first_order(client):
    # Below 480 Hz, a second-order error of the other sign hides the trend.
    usual, *ends = (position_after_a_second(trailer, None, rate) for rate in (240, 480, 960, 1920))
    coarse, fine = np.linalg.norm(np.diff(ends, axis=0), axis=1)
    order, limit = np.log2(coarse / fine), 2 * ends[2] - ends[1]
    print(f"\ntrailer: order {order:.1f}, {np.linalg.norm(usual - limit):.0e} m")
    assert order > 1 - 0.3
