"""Slip ratio, slip angle, load and camber, against the motion that pybullet reports."""

import csv
import pickle

import numpy as np
import pybullet as p
import pytest
from release.pinned import RELEASES
from scipy.spatial.transform import Rotation
from tyres.driving import LAWS, Car, Robot, road, world
from worlds import G, diff_drive, load, rigid_body

import nhcontact as nh

NAMES = ("slip_ratio", "slip_angle", "load", "camber")
R = 0.2


def readings(contact):
    return [getattr(contact, name) for name in NAMES]


def wheel(velocity, rolling, lean=0.0, yaw=0.0):
    """A disc of 2 kg. Its velocity is in the axes of its heading."""
    turn = Rotation.from_euler("ZX", (yaw, lean))
    body = rigid_body(2.0, (0.02, 0.04, 0.02), (0, 0, R * np.cos(lean)), turn)
    linear = Rotation.from_euler("z", yaw).apply((*velocity, 0))
    p.resetBaseVelocity(body, linear, turn.apply((0, rolling / R, 0)))
    return body


@pytest.mark.parametrize("friction", [0, 0.5, nh.LinearSlip(90), nh.Brush(0.8, relaxation=0.1)])
@pytest.mark.parametrize(
    ("velocity", "rolling", "lean", "yaw"),
    [((2, 0.1), 2.2, 0.1, 0), ((2, -0.3), 0, -0.3, 2), ((-2, 0.1), -2.2, 0.2, -1)],
)
def test_a_wheel_reads_in_iso_signs(client, friction, velocity, rolling, lean, yaw):
    body = wheel(velocity, rolling, lean, yaw)
    disc = nh.Scene().add(nh.Disc(body, radius=R, axis=(0, 1, 0), friction=friction))
    ahead, left = velocity
    expected = (rolling - ahead) / abs(ahead), np.arctan(left / abs(ahead)), disc.force[2], lean
    np.testing.assert_allclose(readings(disc), expected, rtol=0, atol=1e-9)
    assert disc.load > 0


def test_a_belt_counts_as_the_ground(client):
    belt = nh.Plane(surface_velocity=(-4, 0.4, 0))
    disc = nh.Disc(wheel((0, 0), 3), radius=R, axis=(0, 1, 0), ground=belt, friction=1)
    expected = -0.25, np.arctan(-0.1), 2 * G, 0
    np.testing.assert_allclose(readings(nh.Scene().add(disc)), expected, atol=1e-9)


def test_forward_is_the_vehicles_whichever_way_an_axis_points(client):
    road()
    robot = Robot(nh.Scene(), "brush")
    robot.launch((1, 0.1, 0), rolling=1.2)
    for each in robot.wheels:
        assert readings(each)[:2] == pytest.approx([0.2, np.arctan(0.1)])
    assert sum(each.load for each in robot.wheels) == pytest.approx(robot.mass * G)


def test_at_rest_and_in_the_air_they_are_finite(client):
    scene = nh.Scene()
    parked, spinning, flying = wheel((0, 0), 0), wheel((0, 0), 1), wheel((2, 1), 5, lean=0.3)
    p.resetBasePositionAndOrientation(flying, (0, 0, 1), p.getQuaternionFromEuler((0.3, 0, 0)))
    p.resetBaseVelocity(flying, (2, 1, 0), (0, 9, 0))
    options = {"radius": R, "axis": (0, 1, 0), "friction": nh.Brush(1.0)}
    found = [readings(scene.add(nh.Disc(x, **options))) for x in (parked, spinning, flying)]
    expected = [(0, 0, 2 * G, 0), (1000, 0, 2 * G, 0), (0, 0, 0, 0.3)]
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-9)


def test_ideal_wheels_and_a_caster_carry_the_weight_with_no_slip(client):
    scene = nh.Scene()
    robot, contacts = diff_drive(scene)
    p.setJointMotorControlArray(robot, [0, 1], p.VELOCITY_CONTROL, [0, 0], [3, 5], [1, 1])
    scene.step(100)
    ratios, angles, loads, cambers = np.transpose([readings(each) for each in contacts])
    assert np.abs([ratios, angles, cambers]).max() < 1e-8
    assert loads.sum() == pytest.approx(4.25 * G)


def test_a_ball_faces_where_it_goes(client):
    body = load("ball", (0, 0, 0.1))
    p.resetBaseVelocity(body, (0, -2, 0), (15, -2, 0))  # It rolls at 1.5, and slips 0.2 along x.
    ball = nh.Scene().add(nh.Ball(body, radius=0.1, friction=0.5))
    assert readings(ball) == pytest.approx([-0.25, np.arctan(0.1), ball.force[2], 0])


def test_gliding_and_free_rollers_are_no_slip(client):
    scene, bodies = nh.Scene(), [wheel((2, 0.2), 1) for _ in range(4)]
    blade = {"point": (0, 0, -R), "direction": (1, 0, 0), "support": True, "friction": 0.3}
    p.resetBaseVelocity(bodies[0], (2, 0.2, 0), (0, 0, 0))
    skate, omni, planar, row = scene.add(
        nh.Skate(bodies[0], **blade),
        nh.OmniWheel(bodies[1], radius=R, axis=(0, 1, 0), friction=1),
        nh.Planar(bodies[2]),
        nh.Pfaffian(bodies[3], lambda q, t: [0, 0, 1, 0, 0, 0]),
    )
    assert readings(skate) == pytest.approx([0, np.arctan(0.1), 2 * G, 0])
    assert readings(omni) == pytest.approx([-0.5, 0, 2 * G, 0])
    assert readings(planar) == pytest.approx([0, 0, 2 * G, 0])
    assert readings(row) == [0, 0, 0, 0]


@pytest.mark.parametrize("on_world", [False, True])
def test_a_wheel_on_its_side_has_its_whole_load_and_a_right_angle_of_camber(client, on_world):
    scene, ground = nh.Scene(), road() if on_world else None
    body = wheel((0, 0), 0, lean=np.pi / 2 - 1e-3)
    disc = scene.add(
        nh.Disc(
            body,
            radius=R,
            axis=(0, 1, 0),
            ground=nh.World(ground) if on_world else None,
            friction=1,
        )
    )
    scene.step(120)
    assert readings(disc) == pytest.approx([0, 0, 2 * G, np.pi / 2], abs=2e-3)


@pytest.mark.parametrize("sign", [1, -1], ids=["forward", "reverse"])
@pytest.mark.parametrize("law", LAWS)
def test_in_a_steady_turn_the_law_gives_the_contacts_force_from_its_readings(law, sign):
    with world() as scene:
        road()
        car = Car(scene, law)
        car.launch((8 * sign, 0, 0), rolling=8 * sign)
        car.command(rolling=8 * sign, torque=3000, steer=0.2)
        scene.step(900)
        # Those on the left, which a file describes
        for tyre, axle in zip(car.wheels[::2], car.axles[::2], strict=True):
            state = p.getLinkState(car.body, axle, 1)
            ahead = np.cross(Rotation.from_quat(state[1]).apply((0, 1, 0)), (0, 0, 1))
            ahead /= np.linalg.norm(ahead)
            fx, fy, *_ = car.law.forces(*readings(tyre), speed=ahead @ state[6])
            force = fx * ahead + fy * np.cross((0, 0, 1), ahead) + (0, 0, tyre.load)
            np.testing.assert_allclose(tyre.force, force, rtol=0, atol=2e-3 * tyre.load)
            assert np.hypot(fx, fy) > 0.05 * tyre.load
            assert tyre.state == "gripping"
        car.command(torque=car.lock)
        scene.step(60)
        assert {tyre.state for tyre in car.wheels} == {"sliding"}


@pytest.fixture
def motion():
    with world() as scene:
        road()
        robot = Robot(scene, "full brush")
        inputs = robot.command(rolling=(0.5, 1, 0.5, 1), torque=0.03)
        motion = nh.simulate(scene, 0.25, inputs, every=6)
        scene.step(60)
        now = [readings(each) for each in robot.wheels]
        np.testing.assert_allclose(
            [np.array(readings(x))[:, -1] for x in motion.contacts], now, rtol=0.01, atol=1e-4
        )
    return motion


def test_files_and_pickles_keep_readings_and_internal_states(motion, tmp_path):
    motion.save(tmp_path / "run.npz")
    for other in nh.Trajectory.load(tmp_path / "run.npz"), pickle.loads(pickle.dumps(motion)):
        assert other.internal_states == motion.internal_states
        np.testing.assert_equal(other.internal, motion.internal)
        np.testing.assert_equal(*([readings(x) for x in y.contacts] for y in (other, motion)))

    motion.to_csv(tmp_path / "run.csv")
    with open(tmp_path / "run.csv", newline="") as file:
        columns = {name: column for name, *column in zip(*csv.reader(file), strict=True)}
    history, name = motion.contacts[1], motion.internal_states[3]
    assert list(map(float, columns[f"{history.name}.slip_angle"])) == list(history.slip_angle)
    assert list(map(float, columns[name])) == list(motion.internal_state(name))
    labels = {axes.get_ylabel() for axes in motion.plot(tmp_path / "run.png").axes}
    assert {"slip ratio", "slip angle (rad)", "load (N)", "tyre deflection (m)"} <= labels


def test_a_file_whose_internal_states_lack_a_column_is_refused(motion, tmp_path):
    motion.save(tmp_path / "run.npz")
    with np.load(tmp_path / "run.npz") as arrays:
        np.savez(tmp_path / "cut.npz", **{**arrays, "internal": motion.internal[:, 1:]})
    with pytest.raises(nh.InputError, match="internal holds float64 in the shape"):
        nh.Trajectory.load(tmp_path / "cut.npz")


def test_a_file_of_version_1_has_no_such_readings_and_can_be_saved_again(tmp_path):
    old = nh.Trajectory.load(RELEASES[0] / "trajectory.npz")
    old.save(tmp_path / "again.npz")
    for each in old, nh.Trajectory.load(tmp_path / "again.npz"):
        assert np.isnan(readings(each.contacts[0])).all()
        assert (each.internal_states, each.internal.shape) == ((), (len(each.time), 0))
    with pytest.raises(nh.InputError, match="no internal state 'x'"):
        old.internal_state("x")
