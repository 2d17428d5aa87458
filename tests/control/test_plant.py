"""nh.Plant: its steps, batches, failures and Jacobians."""

import os
import pickle
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from motors import machines as m
from motors.machines import ROTOR, near
from scipy.linalg import expm
from worlds import load

import nhcontact as nh

pytestmark = pytest.mark.usefixtures("plain")
DT = 0.05


def cart(friction="pybullet", at=(0, 0, 0.1), scene=None):
    body, scene = load("diff_drive", at), scene or nh.Scene()
    scene.add_wheels(body, friction=friction)
    return body, scene


def driven(force=0.2, friction="pybullet", **options):
    body, scene = cart(friction)
    return nh.Plant(scene, [nh.JointVelocity(body, [0, 1], force=force)], DT, **options)


def commands(runs, steps, size=5.0):
    return np.random.default_rng(0).uniform(-size, size, (runs, steps, 2))


def test_shapes_and_names_follow_the_state_and_the_controls():
    body, scene = cart()
    plant = nh.Plant(scene, [nh.JointTorque(body, "right_axle"), nh.Force(body)], DT)
    x, u = plant.state(scene), np.zeros((5, 3, 4))
    assert x == near(scene.system().state, 0)
    assert (plant.nx, plant.nu) == (len(plant.coordinates + plant.velocities), 4)
    assert plant.controls[:2] == ("diff_drive.right_axle.JointTorque", "diff_drive.chassis.Force.x")
    assert plant.rollout(x, u).shape == plant.rollout([x] * 5, u[0]).shape == (5, 3, 17)
    assert plant.rollout(x, u[0]).shape == (1, 3, 17)
    assert plant.rollout(x, u[:0]).shape == (0, 3, 17)
    assert plant.rollout(x, u[:, :0]).shape == (5, 0, 17)
    assert [each.shape for each in plant.jacobians([x] * 2, u[0, 0])] == [(2, 16, 16), (2, 16, 4)]


@pytest.mark.parametrize(("force", "tolerance"), [(0.2, 1e-6), (2.0, 3e-4)])
def test_a_rollout_is_the_motion_that_the_same_commands_give(force, tolerance):
    plant, rates = driven(force), commands(1, 20)[0]
    times = np.repeat(DT * np.arange(21), 2)[1:-1]
    motor = nh.JointVelocity(1, [0, 1], (times, np.repeat(rates, 2, axis=0)), force=force)
    motion = nh.simulate(plant.system, 1.0, motor, every=12, substeps=8)
    assert plant.rollout(plant.state(), rates)[0, :, :3] == near(motion.q[1:, :3], tolerance)


@pytest.mark.parametrize("dt", [1e-3, DT])
def test_a_slide_that_starts_slowly_is_not_stopped_at_each_step(dt):
    """A ball on a slope that is just too steep for it to roll."""
    friction, pull = 0.1, 3.5 * 0.1 * 9.81 + 0.002
    p.setGravity(pull, 0, -9.81)
    ball, scene = load("ball", (0, 0, 0.1)), nh.Scene()
    scene.add(nh.Ball(ball, radius=0.1, friction=friction))
    plant = nh.Plant(scene, nh.Force(ball), dt)
    end = plant.rollout(plant.state(), np.zeros((round(1 / dt), 3)))[0, -1]
    assert end[7] - 0.1 * end[11] == near(0.002, 1e-9)


def test_a_car_whose_front_wheels_disagree_creeps_off_as_it_does_in_one_long_rollout():
    car, scene = p.loadURDF(f"{pybullet_data.getDataPath()}/racecar/racecar.urdf"), nh.Scene()
    scene.add_wheels(car)
    scene.step(24)
    held = [-0.008, -0.008, 0.096, 0.081]
    plant = nh.Plant(
        scene, [nh.JointTorque(car, [2, 3]), nh.JointPosition(car, [4, 6], force=1)], DT
    )
    inputs = [
        nh.JointTorque(car, [2, 3], held[:2]),
        nh.JointPosition(car, [4, 6], held[2:], force=1),
    ]
    way = nh.simulate(plant.system, 1.0, inputs).q[-1, 0]
    assert way < -0.01
    assert plant.rollout(plant.state(), [held] * 20)[0, -1, 0] == near(way, 1e-4)


def test_a_sprung_rotor_steps_by_the_matrix_exponential():
    body, scene = m.rotors(exact=False), nh.Scene()
    scene.add(nh.Spring(body, 0, stiffness=2.0, damping=0.05))
    exact = expm(DT * np.array([[0, 1, 0], [-2 / ROTOR, -0.05 / ROTOR, 1 / ROTOR], [0, 0, 0]]))
    plant = nh.Plant(scene, nh.JointTorque(body, 0), DT, tolerance=1e-12)
    assert plant.rollout([0.3, -1], [[0.2]])[0, 0] == near(exact[:2] @ [0.3, -1, 0.2], 1e-10)
    for options in ({}, {"substeps": 50}):
        plant = nh.Plant(scene, nh.JointTorque(body, 0), DT, **options)
        assert np.hstack(plant.jacobians([0.3, -1], [0.2])) == near(
            exact[:2], 1e-7 if options else 1e-5
        )


def test_results_are_the_same_bits_on_any_threads_in_any_order_and_in_parts():
    plant, u = driven(2.0, threads=1), commands(12, 8)
    x = plant.state()
    whole = plant.rollout(x, u)
    for threads in (2, 5):
        other = nh.Plant(plant.system, nh.JointVelocity(1, [0, 1], force=2.0), DT, threads=threads)
        assert np.array_equal(pickle.loads(pickle.dumps(other)).rollout(x, u[::-1]), whole[::-1])
    assert np.array_equal(plant.rollout(whole[:, 3], u[:, 4:]), whole[:, 4:])
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(np.vstack(list(pool.map(plant.rollout, [x] * 12, u))), whole)


def test_a_sweep_takes_a_plant_to_other_processes():
    plant = driven()

    def distance(rate):
        return plant.rollout(plant.state(), np.full((10, 2), rate))[0, -1, 0]

    assert nh.sweep(distance, {"rate": [1, 2]}, workers=1).values == [distance(1), distance(2)]


def test_separate_robots_and_timed_inputs_keep_their_columns():
    first, scene = cart()
    second, _ = cart(at=(0, 2, 0.1), scene=scene)
    push = nh.Force(first, value=([0.1, 0.1], [[0, 0, 0], [2, 0, 0]]))
    plant = nh.Plant(scene, nh.JointTorque(second, [0, 1]), DT, inputs=push)
    motion = nh.simulate(scene, 0.3, [push, nh.JointTorque(second, [0, 1], [0.1, 0.05])], dt=DT)
    exact, u = np.hstack([motion.q, motion.v]), np.tile([0.1, 0.05], (6, 1))
    assert plant.rollout(exact[0], u)[0] == near(exact[1:], 1e-7)
    assert plant.rollout(exact[3], u[3:], time=0.15)[0] == near(exact[4:], 1e-7)


def test_a_start_is_put_on_the_contacts():
    plant = driven(friction=None)
    x = plant.state()
    rough = x * np.r_[1, 1, 1.2, 3, 3, 3, 3, np.ones(10)]
    assert plant.rollout(rough, commands(1, 3)) == near(plant.rollout(x, commands(1, 3)), 1e-12)


def test_a_run_that_diverges_is_nan_from_there_and_spares_the_rest():
    body, scene = cart()
    plant, u = nh.Plant(scene, nh.JointTorque(body, [0, 1]), DT, threads=2), commands(8, 6, 0.1)
    calm = plant.rollout(plant.state(), u)
    u[2, 3] = u[5, 0] = 1e30
    calm[2, 3:] = calm[5] = np.nan
    with pytest.warns(nh.NhcontactWarning, match="2 of 8 runs .* run 2, in step 3") as caught:
        assert np.array_equal(plant.rollout(plant.state(), u), calm, equal_nan=True)
    assert len(caught) == 1
    assert np.array_equal(plant.rollout(plant.state(), u[6:]), calm[6:])


def test_an_inputs_exception_is_raised_and_the_plant_goes_on():
    def push(t, q, v):
        if t > 0.11:
            raise KeyError("mine")
        return (1, 0, 0)

    body, scene = cart()
    plant = nh.Plant(scene, nh.JointTorque(body, [0, 1]), DT, inputs=nh.Force(body, value=push))
    with pytest.raises(KeyError, match="mine"):
        plant.rollout(plant.state(), np.zeros((4, 5, 2)))
    assert plant.rollout(plant.state(), np.zeros((2, 2)))[0, -1, 9] == near(
        0.1 / m.CART_INERTIA, 1e-12
    )


def test_ctrl_c_stops_a_batch_during_which_other_threads_run():
    plant, u = driven(2.0, threads=2, substeps=1000), commands(2, 200_000)
    before = plant.rollout(plant.state(), u[:, :2])
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            plant.rollout(plant.state(), u)  # hours of work
    finally:
        signal.signal(signal.SIGINT, handler)
    assert np.array_equal(plant.rollout(plant.state(), u[:, :2]), before)


def test_memory_is_the_size_of_the_result():
    plant, u = driven(threads=1), commands(200, 20)
    tracemalloc.start()
    size = plant.rollout(plant.state(), u).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size <= peak < size + 20_000


@pytest.mark.parametrize(
    ("force", "friction"), [(0.2, None), (0.2, "pybullet"), (5.0, None), (0.0, "pybullet")]
)
def test_jacobians_predict_small_changes_of_a_rollout(force, friction):
    plant, random = driven(force, friction), np.random.default_rng(2)
    u = commands(1, 8)[0] + 3
    start = plant.displace(plant.state(), np.r_[np.zeros(14), 4, 6] * (force == 0))
    for x, held in zip(plant.rollout(start, u)[0, 2::2], u[::-1], strict=False):
        A, B = plant.jacobians(x, held)
        dx, du = random.normal(size=16), random.normal(size=2)
        ends = [plant.rollout(plant.displace(x, k * dx), [held + k * du]) for k in (1e-5, -1e-5)]
        assert plant.difference(*ends)[0, 0] / 2e-5 == near(A @ dx + B @ du, 1e-6)


@pytest.mark.parametrize("rates", [(3, 3), (2, 4)], ids=["straight", "skidding"])
def test_jacobians_hold_on_four_driven_wheels(rates):
    husky, scene = p.loadURDF(f"{pybullet_data.getDataPath()}/husky/husky.urdf"), nh.Scene()
    scene.add_wheels(husky, friction=1.0)
    scene.step(24)
    plant, u = nh.Plant(scene, nh.JointVelocity(husky, [2, 3, 4, 5], force=100), DT), rates * 2
    x, random = plant.rollout(plant.state(), [u] * 20)[0, -1], np.random.default_rng(0)
    (A, B), dx, du = plant.jacobians(x, u), random.normal(size=20), random.normal(size=4)
    ends = [plant.rollout(plant.displace(x, k * dx), [u + k * du]) for k in (1e-5, -1e-5)]
    assert plant.difference(*ends)[0, 0] / 2e-5 == near(A @ dx + B @ du, 1e-6)


def test_at_a_switch_the_jacobian_is_the_mean_of_both_sides():
    body, scene = m.rotors(exact=False), nh.Scene()
    scene.include(body)
    plant, reach = nh.Plant(scene, nh.JointVelocity(body, 0, force=1.0), DT), DT / ROTOR
    slopes = [plant.jacobians([0, 0], [k * reach]).B[1, 0] for k in (0.9999, 1, 1.0001)]
    assert slopes == near([1, 0.5, 0], 1e-8)


def test_a_difference_has_a_rotation_vector_and_displace_undoes_it():
    plant = driven()
    x, turned = plant.state(), plant.state()
    x[3:7] = p.getQuaternionFromEuler((1, 0, 0))
    turned[3:7], turned[7] = -np.array(p.getQuaternionFromEuler((1, 0, 2.5))), 7
    deviation = plant.difference(turned, x)
    assert deviation == near(np.r_[0, 0, 0, 0, 0, 2.5, 7, np.zeros(9)], 1e-12)
    assert plant.difference(plant.displace(x, [deviation] * 2), turned) == near(0, 1e-12)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (
            lambda f, x: f.rollout(x[1:], np.zeros((3, 2))),
            r"shape \(17,\) or \(n, 17\), not \(16,\)",
        ),
        (lambda f, x: f.rollout(x, np.zeros(2)), r"\(steps, 2\) or \(n, steps, 2\), not \(2,\)"),
        (lambda f, x: f.rollout(x, np.zeros((1, 2, 3))), r"not \(1, 2, 3\)"),
        (lambda f, x: f.rollout([x] * 2, np.zeros((3, 1, 2))), "2 starts and controls has 3 runs"),
        (lambda f, x: f.rollout(x, [[[0, 0], [0, np.nan]]]), r"controls\[0, 1, 1\] is nan"),
        (lambda f, x: f.rollout(x + np.inf, np.zeros((1, 2))), "x must be finite"),
        (lambda f, x: f.rollout(0 * x, np.zeros((1, 2))), "quaternion"),
        (lambda f, x: f.rollout(x, [[0, 0], [0]]), "array of real numbers"),
        (lambda f, x: f.rollout(x, np.zeros((1, 2), complex)), "array of real numbers"),
        (lambda f, x: f.jacobians(x, [0, 0, 0]), r"u must have shape \(2,\) or \(n, 2\)"),
        (lambda f, x: f.difference([x] * 2, [x] * 3), "must be equal"),
        (lambda f, x: f.state(cart(at=(0, 3, 0.1))[1]), "Make a new Plant"),
        (lambda f, x: nh.Plant(f.system, nh.JointTorque(1, 0, 1.0), DT), "A control has no value"),
        (lambda f, x: nh.Plant(f.system, [], DT, inputs=nh.JointTorque(1, 0)), "is missing"),
        (lambda f, x: nh.Plant(f.system, [0], DT), "controls takes"),
        (lambda f, x: nh.Plant(f.system, [], 0), "dt must be positive"),
        (lambda f, x: nh.Plant(f.system, [], DT, threads=0), "threads must be"),
    ],
)
def test_bad_arguments_say_what_was_expected(call, complaint):
    plant = driven()
    with pytest.raises(nh.InputError, match=complaint):
        call(plant, plant.state())
