import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import G, close
from scipy.interpolate import interp1d
from scipy.spatial.transform import Rotation

import nhcontact as nh


def test_a_constant_push_gives_a_ball_its_parabola(scene):
    body, _ = make.ball(scene)
    motion = nh.simulate(scene, 2.0, nh.Force(body, value=(1.4, -0.7, 0)))
    close(motion.base_position(body)[:, :2], np.outer(motion.time**2 / 2, (1, -0.5)), 1e-8)
    close(motion.work, motion.energy - motion.energy[0], 1e-9)


def test_a_function_is_not_called_beyond_the_end(scene):
    body, _ = make.ball(scene)
    push = interp1d([0, 10], [(0, 0, 0), (1.4, 0, 0)], axis=0)  # raises outside its times
    motion = nh.simulate(scene, 10, nh.Force(body, value=lambda t, q, v: push(t)))
    close(motion.base_position(body)[-1, 0], 100 / 6, 1e-9)


def test_inputs_on_one_body_add_up(scene):
    body, _ = make.ball(scene)
    inputs = [nh.Force(body, value=(0.4, 0, 0)), nh.Torque(body, value=lambda t, q, v: (0, 0.1, 0))]
    close(nh.simulate(scene, 1.0, inputs).base_velocity(body)[-1], (1, 0, 0), 1e-9)


def test_the_massless_ezyroller_reaches_its_reference_and_work_becomes_energy(scene):
    roller, rear = make.massless_ezyroller(scene)
    waggle = nh.JointTorque(roller, "steering", lambda t, q, v: 0.1 * np.cos(np.pi * t))
    motion = nh.simulate(scene, 10.0, waggle)
    close(motion.contact(rear).point[-1], (2.39064341, 1.50739110, 0), 1e-8)
    close(motion.work[-1], 0.15315817, 1e-8)
    close(motion.work, motion.energy - motion.energy[0], 1e-9)


def test_a_callback_of_the_state_is_a_spring_of_full_order(scene):
    make.wobbling_disc(scene)
    body = make.slider(scene)
    p.resetJointState(body, 0, 1.0)
    motion = nh.simulate(scene, 2.0, nh.JointTorque(body, 0, lambda t, q, v: -5 * q - 2 * v))
    t = motion.time
    close(motion.joint_position(body, 0), np.exp(-t) * (np.cos(2 * t) + np.sin(2 * t) / 2), 1e-9)


def test_a_callback_reads_other_bodies_in_the_order_given(scene):
    make.ball(scene, (0, 3, 0.1))
    first, second = make.slider(scene), make.slider(scene)
    p.resetJointState(second, 0, 1.0)

    def pull(t, q, v):
        return 2.0 * (q[1] - q[0])

    inputs = [
        nh.JointTorque(a, 0, pull, reads=(a, b)) for a, b in [(first, second), (second, first)]
    ]
    motion = nh.simulate(scene, 2.0, inputs)
    close(motion.joint_position(first, 0), 0.5 - 0.5 * np.cos(2 * motion.time), 1e-9)


def test_islands_that_an_input_joins_keep_their_grounds_and_contacts(scene):
    machine = make.chain([(p.JOINT_PRISMATIC, (1, 0, 0))], [1.0])
    balls = [make.ball(scene, (0, y, 0.1), (y, 0, 0), ground=nh.Plane(machine)) for y in (1, 2)]
    scene.include(machine)
    apart = nh.simulate(scene, 0.5, nh.JointTorque(machine, 0, 1.0))
    reads = [body for body, _ in balls]
    joined = nh.simulate(scene, 0.5, nh.JointTorque(machine, 0, lambda t, q, v: 1.0, reads=reads))
    close(joined.q, apart.q, 1e-7)
    for _, contact in balls:
        close(joined.contact(contact).point, apart.contact(contact).point, 1e-12)


@pytest.mark.parametrize("options", [{}, {"dt": 0.5}, {"dt": 0.5, "tolerance": 1e-10}])
def test_a_table_is_integrated_exactly_even_between_steps(scene, options):
    body = make.slider(scene)
    pulse = ([0.3001, 0.3002, 0.3004, 0.6, 0.6 + 1e-9, 0.7], [0, 1000, 0, 0, 2, 2])
    motion = nh.simulate(scene, 1.0, nh.JointTorque(body, 0, pulse), **options)
    close(motion.joint_velocity(body, 0)[-1], 0.15 + 0.8, 1e-8)


@pytest.mark.parametrize("when", [0.5, 0.5003])
def test_a_time_given_twice_is_a_jump(scene, when):
    body = make.slider(scene)
    motion = nh.simulate(scene, 1.0, nh.JointTorque(body, 0, ([when, when], [0, 2])))
    close(motion.joint_velocity(body, 0)[-1], 2 * (1 - when), 1e-9)
    close(motion.joint_position(body, 0)[-1], (1 - when) ** 2, 1e-9)


def test_a_table_runs_on_the_scenes_clock_and_has_a_column_for_each_joint(scene):
    body = make.chain([(p.JOINT_PRISMATIC, (1, 0, 0)), (p.JOINT_PRISMATIC, (0, 1, 0))], [1.0, 1.0])
    scene.include(body)
    scene.step(120)
    ramps = nh.JointTorque(body, [1, 0], (np.array([0.0, 2.0]), np.array([(0, 0), (2, 8)])))
    close(nh.simulate(scene, 1.0, ramps).v[-1], (2, 1), 1e-12)


@pytest.mark.parametrize("local", [False, True])
def test_wrenches_act_as_pybullets_do_in_the_urdf_frame(scene, local):
    """The bicycle's inertial frames are turned and offset from its URDF frames."""
    body = make.load("bicycle", (0, 0, 1), (0.3, 0.2, 1.0))
    scene.include(body)
    make.release_motors(body)
    p.setTimeStep(1e-5)
    link, force, torque, point = 1, (30.0, -20.0, 10.0), (1.0, 2.0, -3.0), (0.1, 0.2, -0.3)
    inputs = [
        nh.Force(body, link, value=force, point=point, local=local),
        nh.Torque(body, link, value=torque, local=local),
        nh.Force(body, link, value=torque),
    ]
    motion = nh.simulate(scene, 1e-5, inputs)

    center, _, _, _, origin, orientation = p.getLinkState(body, link, computeForwardKinematics=1)
    turn = Rotation.from_quat(orientation).as_matrix()
    axes = turn if local else np.eye(3)
    p.applyExternalForce(body, link, axes @ force, origin + turn @ point, p.WORLD_FRAME)
    p.applyExternalTorque(body, link, axes @ torque, p.WORLD_FRAME)
    p.applyExternalForce(body, link, torque, center, p.WORLD_FRAME)
    p.stepSimulation()
    close(motion.v[-1] / 1e-5, scene.system().v / 1e-5, 1e-4)


def test_a_local_force_turns_with_its_link(scene):
    body = make.load("ball", (0, 0, 0))
    p.resetBaseVelocity(body, (0, 0, 0), (0, 0, 2))
    scene.include(body)
    motion = nh.simulate(scene, 1.0, nh.Force(body, value=(2, 0, G), local=True))
    angle = 2 * motion.time
    close(motion.base_velocity(body).T, [np.sin(angle), 1 - np.cos(angle), 0 * angle], 1e-9)


def test_a_spherical_joint_takes_three_torques(scene):
    body = make.chain([(p.JOINT_SPHERICAL, (0, 0, 1))], [1.0])
    scene.include(body)
    motion = nh.simulate(scene, 1.0, nh.JointTorque(body, 0, (0.01, 0.02, -0.02)))
    close(motion.joint_velocity(body, 0)[-1], (1, 2, -2), 1e-9)
    close(Rotation.from_quat(motion.joint_position(body, 0)[-1]).as_rotvec(), (0.5, 1, -1), 1e-9)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (lambda: nh.JointTorque(9, 0, 1.0), "Body 9 is not one of the system's"),
        (lambda: nh.JointTorque(0, "hub", 1.0), "no link or joint 'hub'"),
        (lambda: nh.JointTorque(0, "caster", 1.0), "is fixed.*'left_axle', 'right_axle'"),
        (lambda: nh.JointTorque(0, -1, 1.0), "has no joint"),
        (lambda: nh.JointTorque(0, [], 1.0), "at least one joint"),
        (lambda: nh.JointTorque(0, [0, 1], 1.0), "must be 2 finite numbers"),
        (lambda: nh.JointTorque(0, 0, np.nan), "must be one finite number"),
        (lambda: nh.JointTorque(0, 0, lambda t, q, v: None), "returned None at t = 0"),
        (lambda: nh.JointTorque(0, 0, lambda t: 1.0), r"f\(t, q, v\)"),
        (lambda: nh.JointTorque(0, 0, ([0, 2, 1], [0, 1, 2])), "times must increase"),
        (lambda: nh.JointTorque(0, 0, ([1, 1, 1], [0, 1, 2])), "three times within"),
        (lambda: nh.JointTorque(0, 0, ([0, 1], [0, 1, 2])), "a row for each time"),
        (lambda: nh.JointTorque(0, 0, ([], [])), "times must be a list"),
        (lambda: nh.JointTorque(0, 0, ([0, 1], [0, np.inf])), "values must be finite"),
        (lambda: nh.JointTorque(0, 0, 1.0, reads=[0]), "reads lists the bodies"),
        (lambda: nh.JointTorque(0, 0, lambda t, q, v: 0, reads=[9]), "Body 9 is not"),
        (lambda: nh.Force(0, value=1.0), "must be 3 finite numbers"),
        (lambda: nh.Force(0, value=(1, 0, 0), point=(1, 2)), "point must be three"),
        (lambda: nh.Torque(0, value="strong"), "must be 3 finite numbers"),
    ],
)
def test_a_bad_input_is_named(scene, source, message):
    make.cart(scene)
    with pytest.raises(nh.InputError, match=message):
        nh.simulate(scene, 0.1, source())


def test_a_force_on_a_fixed_base_is_refused(scene):
    body = make.slider(scene)
    with pytest.raises(nh.InputError, match="fixed to the world"):
        nh.simulate(scene, 0.1, nh.Force(body, value=(1, 0, 0)))
