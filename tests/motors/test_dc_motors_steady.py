"""DC motors in steady motions and their linear equations."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from motors.machines import CART_INERTIA, RADIUS, ROTOR, near

import nhcontact as nh

STALL, FREE, FRICTION, ARMATURE = 0.4, 20.0, 0.05, 0.004
SLOPE = STALL / FREE
INERTIA = ROTOR + ARMATURE
JOINT, RATE, VOLTAGE = "rotor0_joint", "rotor0_joint_rate", "rotor0_joint.voltage"


def motor_in(body, joint, lag):
    values = {"stall_torque": STALL, "free_speed": FREE, "armature": ARMATURE, "friction": FRICTION}
    return nh.DCMotor(body, joint, lag=lag, **values)


def flywheel(lag=0.1):
    body, scene = m.rotors(exact=False), nh.Scene()
    return body, scene, scene.add(motor_in(body, 0, lag))


@pytest.mark.parametrize("throttle", [1.0, 0.4, -0.7])
def test_a_throttle_is_an_input_and_its_lag_a_state(throttle):
    body, scene, _ = flywheel()
    motion = nh.steady_motion(scene, motors=nh.Throttle(body, 0, throttle))
    assert motion[RATE] == near(FREE * throttle - np.sign(throttle) * FRICTION / SLOPE, 1e-9)
    assert motion[VOLTAGE] == near(throttle, 1e-12)
    assert nh.simulate(motion.system, 0.2).v[-1, 0] == near(motion[RATE], 1e-9)
    linear = nh.linearize(motion, inputs=[nh.Throttle(body, 0), JOINT])
    assert (linear.states, linear.inputs) == ((RATE, VOLTAGE), (f"{JOINT}.Throttle", JOINT))
    assert near(np.array([[-SLOPE / INERTIA, STALL / INERTIA], [0, -10]]), 1e-7) == linear.A
    assert near(np.array([[0, 1 / INERTIA], [10, 0]]), 1e-7) == linear.B


@pytest.mark.parametrize("lag", [0.0, 0.1])
@pytest.mark.parametrize("by", ["drive", "motor"])
def test_a_throttle_with_no_value_keeps_the_motion_up(by, lag):
    body, scene, _ = flywheel(lag)
    if by == "drive":
        motion = nh.steady_motion(scene, hold={RATE: 10}, drive=[JOINT])
        assert motion.torques[JOINT] == near(FRICTION, 1e-9)
    else:
        motion = nh.steady_motion(scene, motors=nh.JointVelocity(body, 0, 10, force=9))
    assert motion.system.internal == near([0.5 + FRICTION / STALL] * bool(lag), 1e-9)
    assert VOLTAGE not in nh.linearize(motion).states
    linear = nh.linearize(motion, inputs=nh.Throttle(body, 0))
    assert sorted(linear.eigenvalues.real) == near([-10] * bool(lag) + [-SLOPE / INERTIA], 1e-7)
    gain = -np.linalg.solve(linear.A, linear.B)[0, 0]
    assert gain == near(FREE, 1e-6)


@pytest.mark.parametrize("target", [19.0, -90.0])
def test_a_target_out_of_reach_leaves_the_motor_on_its_line(target):
    body, scene, _ = flywheel()
    m.drive(body, target, 5, [0])
    motion = nh.steady_motion(scene.system(complete=True))
    assert motion[RATE] == near(np.sign(target) * (FREE - FRICTION / SLOPE), 1e-8)
    assert nh.linearize(motion).eigenvalues == near([-SLOPE / INERTIA], 1e-7)


def test_a_gearbox_holds_against_a_small_throttle():
    _, scene, motor = flywheel()
    motor.throttle = 0.1
    motion = nh.steady_motion(scene)
    assert (motion[RATE], motion[VOLTAGE]) == near((0, 0.1), 1e-12)
    assert nh.linearize(motion).states == (VOLTAGE,)


def test_a_cart_that_has_settled_can_be_linearised():
    cart, scene = m.cart(), nh.scene_of()
    for motor in scene.add(motor_in(cart, 0, 0.1), motor_in(cart, 1, 0.1)):
        motor.throttle = 0.6
    motion = nh.steady_motion(scene)
    motion.apply(scene)
    scene.step(24)
    assert p.getJointState(cart, 0)[1] == near(0.6 * FREE - FRICTION / SLOPE, 1e-8)
    linear = nh.linearize(scene, inputs=nh.Throttle(cart, [0, 1]))
    forward = -SLOPE / (0.5 * CART_INERTIA * RADIUS**2 + ARMATURE)
    assert np.abs(linear.eigenvalues - forward).min() < 1e-7
    gains = -np.linalg.solve(linear.A, linear.B)[linear.states.index("forward_speed")]
    assert gains == near([0.5 * FREE * RADIUS] * 2, 1e-6)


def test_a_throttle_needs_a_motor_and_a_constant():
    body, scene = m.rotors(), nh.scene_of()
    with pytest.raises(nh.InputError, match="no DC motor"):
        nh.linearize(scene, inputs=nh.Throttle(body, 0))
    with pytest.raises(nh.InputError, match="must be a constant"):
        nh.steady_motion(scene, motors=nh.Throttle(body, 0))
