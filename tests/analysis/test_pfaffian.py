"""The user's own rows, through `scene.step` and through `simulate`."""

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import G, close

import nhcontact as nh

SLIDES = [(p.JOINT_PRISMATIC, axis) for axis in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]]


@pytest.fixture(params=["step", "simulate"])
def advance(request, scene):
    """Gives q, v and a contact's force after some time."""

    def run(duration, contact):
        if request.param == "simulate":
            motion = nh.simulate(scene, duration)
            close(motion.contact(contact).slip, 0, 1e-10)
            return motion.q[-1], motion.v[-1], motion.contact(contact).force[-1]
        scene.step(round(240 * duration))
        close(contact.slip, 0, 1e-10)
        return scene.system().q, scene.system().v, contact.force

    return run


def blade(q, t):
    heading = 2.0 * np.arctan2(q[5], q[6])
    return [-np.sin(heading), np.cos(heading), 0, 0, 0, -0.1]


def test_a_sleigh_written_as_a_row_matches_the_skate(scene, advance):
    _, skate = make.sleigh(scene, -1.0, 3.0)
    expected = nh.simulate(scene, 1.0)
    scene.remove(skate)
    q, v, force = advance(1.0, scene.add(nh.Pfaffian(skate.body, blade)))
    close(q, expected.q[-1], 1e-9)
    close(v, expected.v[-1], 1e-9)
    close(force, expected.contact(skate).force[-1], 1e-8)


def test_a_rollout_records_the_rows_force_at_every_sample(scene):
    body, skate = make.sleigh(scene, -1.0, 3.0)
    push = nh.Force(body, value=(0.5, 1.0, 0))
    expected = nh.simulate(scene, 0.21, push, every=7).contact(skate)
    scene.remove(skate)
    row = scene.add(nh.Pfaffian(body, blade))
    motion = nh.simulate(scene, 0.21, push, every=7)
    history = motion.contact(row)
    close(history.force, expected.force, 1e-8)
    close(
        history.torque[:, 2], np.cross(expected.point - history.point, expected.force)[:, 2], 1e-8
    )
    close(history.point, motion.base_position(body), 1e-12)


def test_the_nonholonomic_particle_follows_its_closed_form(scene, advance):
    """With z' = y x', both y' and x' sqrt(1 + y^2) are constant."""
    p.setGravity(0, 0, 0)
    body = make.load("ball", (0, 0, 0))
    p.resetBaseVelocity(body, (2, 1, 0))
    row = scene.add(nh.Pfaffian(body, lambda q, t: [-q[1], 0, 1, 0, 0, 0]))
    q, v, force = advance(1.0, row)
    root = np.sqrt(2.0)
    close(q[:3], (2 * np.arcsinh(1.0), 1, 2 * (root - 1)), 1e-9)
    close(v[:3], (2 / root, 1, 2 / root), 1e-9)
    close(force, (-1 / root, 0, 1 / root), 1e-8)


def test_rows_that_turn_with_time_steer_a_particle_round_a_circle(scene, advance):
    body = make.load("ball", (0, 0, 1))
    p.resetBaseVelocity(body, (2, 0, 0))

    def rows(q, t):
        return [[-np.sin(3 * t), np.cos(3 * t), 0, 0, 0, 0], [0, 0, 1, 0, 0, 0]]

    q, _, force = advance(1.0, scene.add(nh.Pfaffian(body, rows)))
    close(q[:3], (2 / 3 * np.sin(3), 2 / 3 * (1 - np.cos(3)), 1), 1e-9)
    close(force, (-6 * np.sin(3), 6 * np.cos(3), G), 1e-8)


def test_an_offset_drives_joints_on_the_scenes_clock(scene, advance):
    body = make.chain(SLIDES[:2], [1.0, 1.0])
    scene.step(120)
    row = scene.add(nh.Pfaffian(body, lambda q, t: ([[1, -1]], [-np.sin(2 * t - 1)])))
    q, v, _ = advance(1.0, row)
    # The force on x' - y' = sin(2t - 1) leaves 2 x' + y' at zero.
    close(v, np.array((1, -2)) / 3 * np.sin(2), 1e-9)
    close(q, np.array((1, -2)) / 6 * (1 - np.cos(2)), 1e-9)


@pytest.mark.parametrize("frequency", [1.0, 50.0, 1000.0])
def test_the_convective_term_is_accurate_for_rows_that_change_quickly(scene, frequency):
    body = make.chain(SLIDES[:1], [1.0])
    scene.add(nh.Pfaffian(body, lambda q, t: ([1], -np.sin(frequency * t))))
    convective = scene.system().equations(v=[0.0], time=0.3 / frequency).convective
    close(convective / frequency, -np.cos(0.3), 1e-8)


def test_a_row_that_repeats_a_skate_changes_nothing(scene, advance):
    body, _ = make.sleigh(scene, -1.0, 3.0)
    expected = nh.simulate(scene, 0.25)
    close(advance(0.25, scene.add(nh.Pfaffian(body, blade)))[0], expected.q[-1], 1e-9)


def test_a_motor_drives_through_a_row(scene):
    body = make.chain(SLIDES[:2], [1.0, 1.0])
    scene.add(nh.Pfaffian(body, lambda q, t: [2, -1]))
    p.setJointMotorControl2(body, 0, p.VELOCITY_CONTROL, targetVelocity=0.5, force=100)
    scene.step(60)
    close(scene.system().v, (0.5, 1.0), 1e-4)


def test_an_exception_in_the_rows_reaches_the_caller(scene, advance):
    def rows(q, t):
        if t > 0.1:
            raise LookupError("off the map")
        return blade(q, t)

    row = scene.add(nh.Pfaffian(make.sleigh_body(1.0, 0.0), rows))
    with pytest.raises(LookupError, match="off the map"):
        advance(1.0, row)


def test_rows_that_contradict_each_other_are_refused(scene):
    body = make.chain(SLIDES[:1], [1.0])
    with pytest.raises(nh.AssemblyError, match="Pfaffian"):
        scene.add(nh.Pfaffian(body, lambda q, t: ([[1], [1]], [0, 1])))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (lambda q, t: [1, 0, 0], r"shape \(1, 3\), not \(1, 6\)"),
        (lambda q, t: [np.nan] * 6, "not finite"),
        (lambda q, t: (np.eye(6)[:2], [1, 2, 3]), "one entry of a for each row"),
        (lambda q, t: np.eye(6)[: 1 + (t > 0)], "fixed number of rows"),
        (np.eye(6), "must be a function"),
    ],
)
def test_bad_rows_are_named_and_change_nothing(scene, rows, message):
    body = make.sleigh_body(1.0, 1.0)
    before = make.pybullet_state(body)
    with pytest.raises(nh.InputError, match=message):
        scene.add(nh.Pfaffian(body, rows))
    assert (make.pybullet_state(body), scene.contacts) == (before, ())
