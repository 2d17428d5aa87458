"""A motor's target as an input of `linearize`."""

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis import vehicles as v
from analysis.specimens import close
from analysis.test_steady_cars import HINGES, RACECAR, ackermann, load, scene  # noqa: F401
from analysis.test_steady_drives import JOINT, RATE, complete, rotors
from motors import machines as m
from scipy.signal import lsim
from worlds import DT

import nhcontact as nh

# ruff: noqa: F811

CORNERING = np.array([40000.0, 45000.0])


def steering(body, value=None, **gains):
    return nh.JointPosition(body, v.STEERING, value, force=1e4, **gains)


@pytest.mark.parametrize(("speed", "mass"), [(5, 1200), (20, 1200), (35, 700)])
def test_a_steered_car_gives_the_single_track_model(scene, speed, mass):
    body = v.car(scene, [nh.LinearSlip(80000, each) for each in CORNERING], speed, mass)
    linear = nh.linearize(scene, inputs=[steering(body)])
    assert linear.inputs == tuple(f"{name}.JointPosition" for name in v.STEERING)

    whole = scene.system().mass_properties()
    ahead, axles = whole.center[0], 2 * CORNERING
    arms = np.array([v.FRONT, -v.REAR]) - ahead
    lines = np.array([np.ones(2), arms])  # from the axles' forces to the side force and the moment
    inertias = np.array([[whole.mass], [whole.inertia[2, 2]]])
    a = -(lines * axles) @ lines.T / (speed * inertias) - [[0, speed], [0, 0]]
    b = lines[:, :1] * axles[0] / inertias

    # The textbook's side speed is that of the centre of mass, and its wheels roll freely.
    own = [linear.states.index(name) for name in ("side_speed", "yaw_rate")]
    wheels = [linear.states.index(f"{name}_joint_rate") for name in v.CORNERS]
    rolling = np.linalg.solve(linear.A[np.ix_(wheels, wheels)], linear.A[np.ix_(wheels, own)])
    found = linear.A[np.ix_(own, own)] - linear.A[np.ix_(own, wheels)] @ rolling
    shift = np.array([[1, ahead], [0, 1]])
    close(shift @ found @ np.linalg.inv(shift), a, 1e-6)
    close(shift @ linear.B[own].sum(axis=1, keepdims=True), b, 1e-6)


def turning(scene, law, angle, stiffness=30000):
    body = v.car(scene, (law, law), 15, stiffness=stiffness)
    return body, nh.steady_motion(scene, motors=v.driver(body, angle, 15))


def sprung_car(scene):
    return *turning(scene, nh.LinearSlip(80000, 40000), 0.04), []


def car_with_a_tyre_at_its_limit(scene):
    body, motion = turning(scene, nh.LinearSlip(80000, 40000, friction=0.7), 0.075)
    forces = [each.force[0] for each in nh.simulate(motion.system, 0).contacts]
    assert any(np.hypot(*force[:2]) > 0.6999 * force[2] for force in forces)
    return body, motion, []


def cart(scene):
    body = make.cart(scene)
    motion = nh.steady_motion(scene, motors=nh.JointVelocity(body, (0, 1), (4, 6), force=50))
    return body, motion, ["x", "y", "yaw"]


def steered_bicycle(scene):
    body = make.bicycle(scene)
    motors = [nh.JointPosition(body, "steer", [0.1], force=1e3)]
    motors += [nh.JointVelocity(body, "rear_axle", [10.0], force=1e3)]
    return body, nh.steady_motion(scene, motors=motors), ["yaw"]


@pytest.mark.filterwarnings("ignore:A change of")
@pytest.mark.parametrize("build", [sprung_car, car_with_a_tyre_at_its_limit, cart, steered_bicycle])
def test_b_predicts_a_simulation_in_which_the_targets_move(scene, build):
    """They move smoothly, so that the joints keep up with them."""
    p.setTimeStep(step := DT / 4)
    body, motion, keep = build(scene)
    linear = nh.linearize(motion, inputs=motion.motors, keep=keep)
    times, pace = step * np.arange(385), np.pi / 0.4
    shape = np.array([1 - np.cos(pace * times), pace * np.sin(pace * times)])
    shape = np.vstack([shape, pace**2 * np.cos(pace * times)])
    direction = np.random.default_rng(0).uniform(0.5, 1, len(linear.inputs))
    direction[["Velocity" in name for name in linear.inputs]] *= 20

    def end(size):
        motors, parts = [], iter(direction)
        for motor in motion.motors:
            # A command is for the end of its step.
            change = np.outer(
                1 - np.cos(pace * (times + step)), [next(parts) for _ in motor.joints]
            )
            gains = {"position_gain": 1} if isinstance(motor, nh.JointPosition) else {}
            table = (motion.system.time + times, motor.value + size * change)
            motors.append(type(motor)(body, motor.joints, table, force=motor.force, **gains))
        run = nh.simulate(motion.system, times[-1], motors)
        return linear.deviation_at(run.time[-1], run.q[-1], run.v[-1])

    b = np.column_stack([x @ direction for x in (linear.B, linear.B_rate, linear.B_acceleration)])
    count = len(b)
    expected = lsim((linear.A, b, np.eye(count), np.zeros((count, 3))), shape.T, times)[2][-1]
    close((end(1e-4) - end(-1e-4)) / 2e-4, expected, 1e-2 * abs(expected).max())


def test_b_gives_the_change_of_the_steady_turn(scene):
    body, motion = turning(scene, nh.LinearSlip(80000, 40000), 0.04)
    linear = nh.linearize(motion, inputs=["fl_joint", steering(body)])
    assert linear.inputs[0] == "fl_joint"
    runs = [nh.simulate(motion.system, 10, v.driver(body, 0.04 + x, 15)) for x in (1e-4, -1e-4)]
    ahead, behind = (linear.deviation_at(x.time[-1], x.q[-1], x.v[-1]) for x in runs)
    gains = -np.linalg.solve(linear.A, linear.B[:, 1:].sum(axis=1))
    close(gains, (ahead - behind) / 2e-4, 1e-5 * abs(gains).max())


def test_a_balancer_on_velocity_motors_is_moved_by_their_rate_and_says_so(scene):
    body = make.load("balancer", (0, 0, 0.2))
    scene.add_wheels(body, friction=None)
    motors = nh.JointVelocity(body, (0, 1), (0, 0), force=10)
    motion = nh.steady_motion(scene, motors=motors)
    with pytest.warns(nh.NhcontactWarning, match="B_rate u'"):
        linear = nh.linearize(motion, inputs=motors)
    close(linear.B, 0, 1e-9)
    assert abs(linear.B_rate[linear.states.index("pitch_rate")]).min() > 0.01


@pytest.mark.filterwarnings("ignore:A change of")
def test_a_braked_joint_on_a_spring_becomes_a_state(scene):
    body = rotors()
    scene.add(nh.Spring(body, 0, stiffness=3))
    linear = nh.linearize(scene, inputs=nh.JointVelocity(body, 0, force=5))
    assert linear.states == (JOINT,)
    close([linear.A, linear.B], [[[0]], [[1]]], 1e-9)


def test_a_soft_motors_joint_comes_to_its_new_target(scene):
    body = rotors()
    p.setJointMotorControl2(body, 0, p.POSITION_CONTROL, 0.3, force=100)
    soft = nh.JointPosition(body, 0, force=100, position_gain=0.01, velocity_gain=0.2)
    linear = nh.linearize(nh.steady_motion(complete()), inputs=soft)
    assert linear.states == (JOINT, RATE)
    close(-np.linalg.solve(linear.A, linear.B), [[1], [0]], 1e-9)


def test_a_motor_at_its_full_force_does_not_heed_its_target(scene):
    body = rotors()
    p.changeDynamics(body, 0, jointDamping=0.1)
    m.drive(body, 10, 0.5, [0])
    linear = nh.linearize(nh.steady_motion(complete()), inputs=nh.JointVelocity(body, 0, force=0.5))
    close([linear.A, linear.B], [[[-0.1 / m.ROTOR]], [[0]]], 1e-8)


def test_one_of_two_gripping_wheels_cannot_steer_alone(scene):
    car = load(scene, RACECAR)
    motor = nh.JointPosition(car, HINGES, ackermann(1), force=10)
    motion = nh.steady_motion(scene, hold={"forward_speed": 1}, motors=motor)
    with pytest.raises(nh.SingularError, match=r"left_steering_hinge_joint\.JointPosition alone"):
        nh.linearize(motion, inputs=motor)


def test_a_target_that_the_motion_does_not_have_is_refused(scene):
    body, motion = turning(scene, nh.LinearSlip(80000), 0.04, stiffness=None)
    with pytest.raises(nh.InputError, match="not steady"):
        nh.linearize(motion, inputs=steering(body, (0.1, 0.1)))
