"""What one motor, gear or limit makes of a steady motion and its eigenvalues."""

import numpy as np
import pybullet as p
import pytest
from analysis.specimens import G, close
from analysis.test_linearize import assert_spectrum, pair
from analysis.test_steady_cars import scene  # noqa: F401
from motors import machines as m
from motors.machines import ROTOR
from worlds import DT

import nhcontact as nh

pytestmark = pytest.mark.usefixtures("scene")
JOINT, RATE = "rotor0_joint", "rotor0_joint_rate"


def rotors(count=1, **fitting):
    """Each has a mass of 1 kg."""
    body = m.rotors(count, exact=False, **fitting)
    nh.scene_of().include(body)
    return body


def complete():
    return nh.scene_of().system(complete=True)


def test_a_position_motor_takes_its_joint_to_the_target_and_out_of_the_states():
    body = rotors(2)
    nh.scene_of().add(nh.Spring(body, 0, stiffness=3), nh.Spring(body, 1, stiffness=2))
    p.setJointMotorControl2(body, 0, p.POSITION_CONTROL, 0.5, force=2)
    with pytest.raises(nh.InputError, match=r"not steady.*the motor of rotor0_joint"):
        nh.linearize(complete())
    motion = nh.steady_motion(complete())
    close(motion[JOINT], 0.5, 1e-12)
    linear = nh.linearize(motion)
    assert (linear.held, linear.states) == ((JOINT,), ("rotor1_joint", "rotor1_joint_rate"))
    assert_spectrum(linear, pair(-2 / ROTOR), 1e-8)
    with pytest.raises(nh.InputError, match="which a motor holds"):
        nh.linearize(motion, keep=[JOINT])


def test_a_position_motor_that_is_too_weak_is_a_constant_force():
    body = rotors()
    nh.scene_of().add(nh.Spring(body, 0, stiffness=3))
    motion = nh.steady_motion(complete(), motors=nh.JointPosition(body, 0, 0.5, force=0.6))
    close(motion[JOINT], 0.6 / 3, 1e-12)
    linear = nh.linearize(motion)
    assert_spectrum(linear, pair(-3 / ROTOR), 1e-8)
    assert "at full force: the motor of rotor0_joint" in str(linear)


@pytest.mark.parametrize(("force", "rate", "modes"), [(2, 10, []), (0.5, 5, [-0.1 / ROTOR])])
def test_a_velocity_motor_reaches_its_speed_or_that_which_damping_allows(force, rate, modes):
    body = rotors()
    p.changeDynamics(body, 0, jointDamping=0.1)
    m.drive(body, 10, force, [0])
    motion = nh.steady_motion(complete())
    close(motion[RATE], rate, 1e-10)
    assert_spectrum(nh.linearize(motion), modes, 1e-8)


def test_a_weak_brake_is_friction_that_a_driven_joint_overcomes():
    m.drive(rotors(), 0, 0.3, [0])
    motion = nh.steady_motion(complete(), hold={RATE: -4}, drive=[JOINT])
    close(motion.torques[JOINT], -0.3, 1e-12)
    close(nh.linearize(motion).B, [[1 / ROTOR]], 1e-8)


@pytest.mark.parametrize(
    ("kp", "kd"), [(0.01, 0.1), (0.1, 0.5), (0.003, 0.02), (0.2, 1.2), (0, 0.05)]
)
def test_soft_gains_have_the_rest_and_the_decay_of_the_step(kp, kd):
    """Gravity pulls along the slider. Sampled once a step, the motion is a sum of powers."""
    body = rotors(kind="prismatic", extra=m.limit(1, -1))
    gains = {"positionGain": kp, "velocityGain": kd}
    p.setJointMotorControl2(body, 0, p.POSITION_CONTROL, 0.1, force=1000, **gains)
    motion = nh.steady_motion(complete())
    linear, sag = nh.linearize(motion), (1 - kd) * G * DT
    if kp:
        close(motion[JOINT], 0.1 - sag * DT / kp, 1e-12)
    else:
        close(motion[RATE], -sag / kd, 1e-12)

    motion.apply(nh.scene_of())
    p.resetJointState(body, 0, motion[JOINT], motion[RATE] + 1e-3)
    rates = m.run(8, lambda: m.joints(body, [0])[1]).ravel() - motion[RATE]
    powers = np.sort_complex(np.exp(linear.eigenvalues * DT))
    lagged = np.lib.stride_tricks.sliding_window_view(rates, len(powers) + 1)
    fitted = np.roots([1, *-np.linalg.lstsq(lagged[:, :-1], lagged[:, -1], rcond=None)[0][::-1]])
    close(np.sort(abs(fitted)), np.sort(abs(powers)), 1e-7)
    close(np.sort(fitted.imag), np.sort(powers.imag), 1e-7)


def test_a_torque_shifts_a_soft_motors_joint_as_b_says():
    body = rotors()
    soft = nh.JointPosition(body, 0, 0, force=100, position_gain=0.01, velocity_gain=0.2)
    linear = nh.linearize(nh.scene_of(), motors=soft)
    run = nh.simulate(nh.scene_of(), 3, [soft, nh.JointTorque(body, 0, 0.01)])
    close(np.linalg.solve(linear.A, -0.01 * linear.B[:, 0]), [run.q[-1, 0], 0], 1e-10)


@pytest.mark.parametrize("erp", [0, 0.5])
def test_a_gear_makes_two_sprung_rotors_one(erp):
    body = rotors(2)
    m.gear(body, 0, 1, 0.5, erp=erp)
    nh.scene_of().add(nh.Spring(body, 0, stiffness=3, rest=0.7), nh.Spring(body, 1, stiffness=1))
    motion = nh.steady_motion(complete())
    close([motion[JOINT], motion["rotor1_joint"]], [0.3, -0.6], 1e-12)
    linear = nh.linearize(motion)
    assert len(linear.states) == 2
    assert_spectrum(linear, pair(-(3 + 4) / (5 * ROTOR)), 1e-8)
    found = nh.mobility(complete())
    assert (found.coordinates, found.velocities, found.integrable) == (1, 1, True)


def test_geared_rotors_spin_steadily_with_the_inertia_of_both():
    m.gear(rotors(2), 0, 1, 0.5, erp=0.5)
    motion = nh.steady_motion(complete(), hold={RATE: 3})
    close(motion["rotor1_joint_rate"], -6, 1e-12)
    linear = nh.linearize(motion)
    assert linear.states == (RATE,)
    close(linear.B, np.array([[1, -2]]) / (5 * ROTOR), 1e-8)


def test_a_limit_holds_a_joint_that_presses_on_it_and_not_one_that_touches_it():
    body = rotors(kind="revolute", extra=m.limit(0, 1))
    nh.scene_of().add(nh.Spring(body, 0, stiffness=3))
    assert_spectrum(nh.linearize(complete()), pair(-3 / ROTOR), 1e-8)
    assert nh.linearize(complete(), torques={JOINT: -1}).held == (JOINT,)
    stalled = nh.steady_motion(complete(), motors=nh.JointVelocity(body, 0, 2, force=5))
    close([stalled[JOINT], stalled[RATE]], [1, 0], 1.001e-3)
    assert nh.linearize(stalled).states == ()


def test_the_top_speed_holds_a_joint_that_a_torque_drives():
    p.changeDynamics(rotors(), -1, maxJointVelocity=7)
    motion = nh.steady_motion(complete(), torques={JOINT: 1})
    close(motion[RATE], 7, 1e-8)
    assert nh.linearize(motion).held == (JOINT,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda body: {"motors": nh.JointTorque(body, 0, 1)}, "Torques go in `torques`"),
        (lambda body: {"motors": JOINT}, "motors takes nh.JointPosition.*not 'rotor0_joint'"),
        (lambda body: {"motors": nh.JointVelocity(body, 0, force=1)}, "must be a constant"),
        (lambda body: {"motors": nh.JointVelocity(body, 0, ([0], [1]), force=1)}, "a constant"),
        (lambda body: {"motors": nh.JointVelocity(body, 0, [1, 2], force=1)}, "one finite number"),
        (lambda body: {"motors": [nh.JointVelocity(body, 0, 0, force=1)] * 2}, "two motors"),
        (lambda body: {"motors": nh.JointVelocity(body + 1, 0, 0, force=1)}, "moving bodies"),
        (lambda body: {"inputs": [nh.JointTorque(body, 0)]}, "names of the joints"),
        (lambda body: {"inputs": nh.JointVelocity(body, 0, ([0], [1]), force=1)}, "a constant"),
        (lambda body: {"inputs": [nh.JointVelocity(body, 0, force=x) for x in (1, 2)]}, "two mot"),
    ],
)
def test_bad_motors_are_named(arguments, message):
    with pytest.raises(nh.InputError, match=message):
        nh.linearize(nh.scene_of(), **arguments(rotors()))
