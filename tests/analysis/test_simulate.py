"""Rollouts: their steps, their friction laws, and how they end."""

import signal
from contextlib import contextmanager

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import G, close

import nhcontact as nh
from nhcontact.analysis.rollouts import rollout
from nhcontact_validation.references.headline.sleigh import Sleigh


def yaw_error(scene, body, **options):
    motion = nh.simulate(scene, 3.0, **options)
    exact = Sleigh(-1.0, 4.0).yaw_rate(motion.time)
    return np.abs(motion.base_angular_velocity(body)[:, 2] - exact).max()


def test_the_sleigh_follows_its_closed_form_with_its_side_force(scene):
    body, skate = make.sleigh(scene, -1.99, 0.6022684391)
    motion, exact = nh.simulate(scene, 3.5), Sleigh(-1.99, 0.6022684391)
    side_force = 0.1 / 0.11 * exact.speed(motion.time) * exact.yaw_rate(motion.time)

    close(motion.base_position(body)[-1], (-2.97056318, -0.59763968, 0.05), 1e-7)
    close(np.linalg.norm(motion.contact(skate).force, axis=1), np.abs(side_force), 1e-6)
    close(motion.contact(0).force[:, 2], G, 1e-9)
    close(motion.energy, 2.0 + 0.05 * G, 1e-8)
    close(motion.work, 0, 0)


def test_a_fixed_step_is_of_fourth_order(scene):
    body, _ = make.sleigh(scene, -1.0, 4.0)
    coarse, fine = (yaw_error(scene, body, dt=0.02, substeps=n) for n in (1, 2))
    assert coarse / fine == pytest.approx(16, rel=0.15)


@pytest.mark.parametrize("tolerance", [1e-5, 1e-8, 1e-11])
def test_the_error_follows_the_tolerance(scene, tolerance):
    body, _ = make.sleigh(scene, -1.0, 4.0)
    assert 1e-2 * tolerance < yaw_error(scene, body, dt=0.5, tolerance=tolerance) < 30 * tolerance


def test_a_rollout_is_what_stepping_then_gives(scene):
    disc, rim = make.wobbling_disc(scene)
    scene.step(30)
    motion = nh.simulate(scene, 1.0)
    close(motion.contact(rim).force[0], rim.force, 1e-9)
    scene.step(240)
    close(motion.base_position(disc)[-1], p.getBasePositionAndOrientation(disc)[0], 1e-10)
    close(motion.contact(rim).force[-1], rim.force, 1e-8)
    close(motion.time[[0, -1]], (30 / 240, scene.time), 1e-12)


def test_the_scene_goes_on_bit_for_bit_as_if_nothing_had_been_simulated(client):
    def run(interfere):
        p.resetSimulation()
        p.setGravity(0, 0, -G)
        with nh.Scene() as scene:
            cart = make.cart(scene, friction=0.3)
            p.setJointMotorControl2(cart, 0, p.VELOCITY_CONTROL, targetVelocity=20, force=5)
            scene.step(10)
            if interfere:
                nh.simulate(scene, 0.2, nh.JointTorque(cart, 0, 1.0))
            scene.step(10)
            return make.pybullet_state(cart), scene.time

    assert run(interfere=True) == run(interfere=False)


def test_a_body_that_was_moved_is_assembled_in_the_rollout_but_not_in_pybullet(scene):
    body, _ = make.ball(scene)
    p.resetBaseVelocity(body, (7, 0, 0))
    before = make.pybullet_state(body)
    close(nh.simulate(scene, 1.0).base_position(body)[-1], (5, 0, 0.1), 1e-9)
    assert make.pybullet_state(body) == before


def test_pybullets_motors_and_collisions_are_not_seen(scene):
    cart = make.cart(scene)
    p.setJointMotorControl2(cart, 0, p.VELOCITY_CONTROL, targetVelocity=20, force=5)
    ball, _ = make.ball(scene, (-1, 0, 0.1), velocity=(1.4, 0, 0))
    motion = nh.simulate(scene, 2.0)
    close(motion.joint_velocity(cart, 0), 0, 1e-12)
    close(motion.base_position(ball)[-1], (1, 0, 0.1), 1e-9)


@pytest.mark.parametrize("options", [{}, {"dt": 0.05, "tolerance": 1e-8}])
def test_a_thrown_ball_lands_slides_and_ends_rolling(scene, options):
    body, contact = make.ball(scene, (0, 0, 0.12), (1.2, 1.6, 0), friction=nh.Coulomb(0.3, 0.2))
    motion = nh.simulate(scene, 1.0, **options)
    states = motion.contact(contact).state
    assert list(dict.fromkeys(states)) == ["airborne", "sliding", "gripping"]
    close(motion.base_velocity(body)[-1], np.array((1.2, 1.6, 0)) * 5 / 7, 1e-6)
    close(np.linalg.norm(motion.contact(contact).force[states == "sliding"][1, :2]), 0.2 * G, 1e-6)
    assert np.diff(motion.energy).max() < 1e-9


def test_rolling_resistance_slows_a_ball_until_it_stays(scene):
    body, _ = make.ball(scene, friction=nh.Coulomb(1.0, rolling=0.01))
    p.resetBaseVelocity(body, (1, 0, 0), (0, 10, 0))
    motion = nh.simulate(scene, 2.0)
    expected = np.maximum(1.0 - 0.01 * G / (0.1 * 1.4) * motion.time, 0.0)
    close(motion.base_velocity(body)[:, 0], expected, 1e-6)


def test_linear_slip_pulls_in_proportion_to_the_slip_ratio(scene):
    body, contact = make.ball(scene, velocity=(2, 0, 0), friction=nh.LinearSlip(5.0))
    motion = nh.simulate(scene, 1.0)
    speed, history = motion.base_velocity(body)[:, 0], motion.contact(contact)
    close(history.force[:, 0], -5.0 * history.slip[:, 0] / speed, 1e-6)
    # u' = -5 (3.5 u - 5) / u, as the angular momentum about the contact point is constant
    elapsed = -(speed - 2 + 10 / 7 * np.log((3.5 * speed - 5) / 2)) / 17.5
    close(elapsed[:120], motion.time[:120], 1e-6)


def test_a_skates_drag_stops_it(scene):
    body = make.sleigh_body(1.0, 0.0)
    blade = {"direction": (1, 0, 0), "support": True, "drag": (0.1, 0.5), "friction": 1.0}
    points = [(0.2, 0, -0.05), (-0.2, 0.1, -0.05), (-0.2, -0.1, -0.05)]
    scene.add(*(nh.Skate(body, point=point, **blade) for point in points))
    close(nh.simulate(scene, 1.5).base_position(body)[-1, 0], 1 / (0.2 * G), 1e-5)


def test_a_ball_orbits_on_a_turning_table_from_any_start_time(scene):
    table = p.createMultiBody(0)
    p.resetBaseVelocity(table, (0, 0, 0), (0, 0, 7))
    body, _ = make.ball(scene, (1, 0, 0.1), ground=nh.Plane(table))
    system = scene.system().with_state(v=[0, 1, 0, 60, 0, 0], time=5.0)
    motion = nh.simulate(system, 2.0)
    angle = 2.0 * (motion.time - 5.0)
    orbit = np.transpose([0.5 + 0.5 * np.cos(angle), 0.5 * np.sin(angle)])
    close(motion.base_position(body)[:, :2], orbit, 1e-8)


def test_a_robot_moves_the_same_alone_and_in_a_crowd_beyond_the_size_limit(scene):
    first = make.cart(scene)
    drive = nh.JointTorque(first, [0, 1], (0.1, 0.2))
    alone = nh.simulate(scene, 0.5, drive)
    others = [make.cart(scene, y=k) for k in range(1, 34)]
    crowd = nh.simulate(scene, 0.5, [drive, nh.JointTorque(others[-1], 0, lambda t, q, v: 0.1)])

    assert len(crowd.velocities) > 256
    close(crowd.base_position(first), alone.base_position(first), 0)
    close(crowd.energy - crowd.energy[0], crowd.work, 1e-9)
    assert crowd.joint_velocity(others[-1], 0)[-1] > 0.1


@pytest.mark.parametrize(
    ("duration", "every", "times"),
    [
        (0.3, 1, [0, 0.1, 0.2, 0.3]),
        (0.25, 1, [0, 0.1, 0.2, 0.25]),
        (0.7, 3, [0, 0.3, 0.6, 0.7]),
        (0.55, 3, [0, 0.3, 0.55]),
        (0.2, 50, [0, 0.2]),
        (1e-12, 1, [0, 1e-12]),
        (0.0, 1, [0]),
    ],
)
@pytest.mark.parametrize("chunk", [1, 50, 2048])
def test_samples_run_from_the_start_to_the_very_end(
    scene, monkeypatch, chunk, duration, every, times
):
    monkeypatch.setattr(rollout, "CHUNK", chunk)
    body = make.slider(scene)
    motion = nh.simulate(scene, duration, nh.JointTorque(body, 0, 2.0), dt=0.1, every=every)
    close(motion.time, times, 1e-15)
    close(motion.joint_position(body, 0), np.square(times), 1e-14)


def test_chunks_leave_no_mark_on_stick_and_slip(scene, monkeypatch):
    body, contact = make.ball(scene, (0, 0, 0.2), friction=nh.Coulomb(0.3, 0.1))
    push = nh.Force(body, value=([0, 1, 2], [(0, 0, 0), (12, 0, 0), (-6, 0, 0)]))
    whole = nh.simulate(scene, 3.0, push)
    monkeypatch.setattr(rollout, "CHUNK", 1)
    pieces = nh.simulate(scene, 3.0, push)
    close(pieces.v, whole.v, 1e-7)
    assert list(pieces.contact(contact).state) == list(whole.contact(contact).state)


def test_a_failure_gives_the_motion_of_all_bodies_up_to_it(scene):
    ball, _ = make.ball(scene, (0, 5, 0.1), velocity=(1.4, 0, 0))
    disc = make.load("disc", (0, 0, 0.3), (1.0, 0, 0))
    scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1)))
    with pytest.raises(nh.SingularError, match="singular pose") as caught:
        nh.simulate(scene, 100.0)
    partial = caught.value.trajectory
    assert 0.2 < partial.time[-1] < 0.6
    assert partial.base_position(disc)[-1, 2] < 0.02
    close(partial.base_position(ball)[:, 0], partial.time, 1e-9)
    close(partial.energy, partial.energy[0], 1e-5)


@pytest.mark.parametrize(("limit", "samples"), [(-1.0, 0), (0.52, 6), (0.58, 6), (0.62, 7)])
def test_an_exception_in_a_callback_is_raised_with_the_motion_before_it(scene, limit, samples):
    body = make.slider(scene)

    def force(t, q, v):
        return 2.0 / (t < limit)

    with pytest.raises(ZeroDivisionError) as caught:
        nh.simulate(scene, 1.0, nh.JointTorque(body, 0, force), dt=0.1)
    close(caught.value.trajectory.joint_position(body, 0), (0.1 * np.arange(samples)) ** 2, 1e-14)


@contextmanager
def ctrl_c_after(cpu_seconds):
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, cpu_seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize("value", [(0.0, 0.0, 1.0), lambda t, q, v: (0.0, 0.0, 1.0)])
def test_ctrl_c_stops_a_long_run_and_gives_what_was_computed(scene, value):
    body, _ = make.ball(scene, velocity=(1.4, 0, 0))
    # Sub-steps spend most of the time in compiled code, where a signal has to wait.
    for _ in range(4):
        with pytest.raises(KeyboardInterrupt) as caught, ctrl_c_after(0.1):
            nh.simulate(scene, 200.0, nh.Force(body, value=value), substeps=4)
        partial = caught.value.trajectory
        assert 0.0 < partial.time[-1] < 200.0
        close(partial.base_position(body)[:, 0], partial.time, 1e-8)


def test_progress_is_shown_on_request_and_not_in_a_log(scene, capsys):
    make.wobbling_disc(scene)
    nh.simulate(scene, 0.1)
    assert capsys.readouterr() == ("", "")
    nh.simulate(scene, 0.1, progress=True)
    shown = capsys.readouterr()
    assert "100%" in shown.err
    assert shown.out == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"duration": -1}, "duration must be zero or positive"),
        ({"duration": np.inf}, "duration must be a finite number"),
        ({"duration": 1e9}, "GB. Record fewer steps, with every="),
        ({"dt": 0}, "dt must be positive"),
        ({"dt": 1e-320}, "would never end"),
        ({"substeps": 0}, "substeps must be an integer"),
        ({"every": 0.5}, "every must be an integer"),
        ({"tolerance": 1e-20}, "lost in rounding"),
        ({"tolerance": 1e-6, "substeps": 2}, "not both"),
        ({"inputs": {0: 1.0}}, "inputs takes nh.JointTorque"),
        ({"progress": "yes"}, "progress must be"),
        ({"scene": 0}, "Expected an nh.Scene"),
    ],
)
def test_bad_arguments_are_named(scene, arguments, message):
    make.wobbling_disc(scene)
    with pytest.raises(nh.InputError, match=message):
        nh.simulate(**{"scene": scene, "duration": 1.0, **arguments})
