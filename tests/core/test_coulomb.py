"""Dry friction: gripping, sliding, lifting and landing."""

import numpy as np
import pybullet as p
import pytest
from scipy.spatial.transform import Rotation
from worlds import DT, G, diff_drive, load, position, rigid_body, rotation, spin, velocity

import nhcontact as nh


def ball_with(friction, height=0.1):
    ball, scene = load("ball", (0, 0, height)), nh.Scene()
    return scene, ball, scene.add(nh.Ball(ball, radius=0.1, friction=friction))


def energies(scene, steps):
    values = [scene.energy()]
    for _ in range(steps):
        scene.step()
        values.append(scene.energy())
    return np.array(values)


def tilt_gravity(slope):
    p.setGravity(G * np.sin(slope), 0, -G * np.cos(slope))


@pytest.mark.parametrize("heading", [0, 0.4, np.pi / 4, 2.0, -2.6])
def test_a_thrown_ball_slides_and_ends_rolling_at_five_sevenths(client, heading):
    scene, ball, contact = ball_with(0.3)
    direction = np.array([np.cos(heading), np.sin(heading), 0])
    p.resetBaseVelocity(ball, 2 * direction)
    scene.step(24)
    assert contact.state == "sliding"
    assert contact.force == pytest.approx(G * ((0, 0, 1) - 0.3 * direction), abs=1e-9)
    assert velocity(ball) == pytest.approx((2 - 0.03 * G) * direction, abs=1e-9)
    scene.step(120)
    assert contact.state == "gripping"
    assert velocity(ball) == pytest.approx(10 / 7 * direction, abs=1e-9)


def test_a_gripping_disc_moves_as_the_ideal_one(client):
    scene, ends = nh.Scene(), []
    for friction in (None, 1.0):
        disc = load("disc", (0, 0, 0.3 * np.sin(1.3)), (1.3, 0, 0))
        p.setCollisionFilterGroupMask(disc, -1, 0, 0)
        p.resetBaseVelocity(disc, (2.1, 0, 0), -7 * rotation(disc).apply((0, 0, 1)))
        ends.append((disc, scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1), friction=friction))))
    scene.step(1200)
    assert position(ends[1][0]) == pytest.approx(position(ends[0][0]), abs=1e-9)
    assert ends[1][1].force == pytest.approx(ends[0][1].force, abs=1e-8)


@pytest.mark.parametrize(("margin", "state"), [(1.001, "gripping"), (0.999, "sliding")])
def test_static_friction_decides_the_grip_and_kinetic_the_slide(client, margin, state):
    tilt_gravity(0.5)
    scene, ball, contact = ball_with(nh.Coulomb(margin * 2 / 7 * np.tan(0.5), 0.1))
    scene.step(240)
    expected = 5 / 7 * np.sin(0.5) if state == "gripping" else np.sin(0.5) - 0.1 * np.cos(0.5)
    assert contact.state == state
    assert velocity(ball)[0] == pytest.approx(G * expected, rel=1e-8)


def test_a_dropped_ball_falls_freely_and_lands_without_a_bounce(client):
    scene, ball, contact = ball_with(0.5, height=1.1)
    p.resetBaseVelocity(ball, (1, 0, 0))
    scene.step(96)
    assert contact.state == "airborne"
    assert not contact.force.any()
    assert contact.gap == pytest.approx(1 - G * 0.4**2 / 2, abs=1e-12)
    heights = []
    for _ in range(48):
        scene.step()
        heights.append(position(ball)[2] - 0.1)
    assert min(heights) > -1e-9
    assert np.abs(heights[13:]).max() < 1e-9
    assert velocity(ball) == pytest.approx([5 / 7, 0, 0], abs=1e-8)


def test_a_pull_stronger_than_the_weight_lifts_the_ball(client):
    scene, ball, contact = ball_with(0.5)
    for _ in range(240):
        p.applyExternalForce(ball, -1, (0, 0, G + 2), position(ball), p.WORLD_FRAME)
        scene.step()
    assert contact.state == "airborne"
    assert contact.gap == pytest.approx(1.0, abs=1e-9)


@pytest.mark.parametrize("friction", [None, 0.8])
def test_a_braked_cart_does_not_creep_down_a_slope(client, friction):
    tilt_gravity(0.1)
    scene = nh.Scene()
    robot, _ = diff_drive(scene, friction)
    start = position(robot)
    scene.step(30 * 240)
    assert np.linalg.norm(position(robot) - start) < 1e-5


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("shape", ["ball", "disc", "egg", "table"])
def test_energy_never_rises(client, shape, seed):
    random, scene = np.random.default_rng(seed), nh.Scene()
    law = nh.Coulomb(0.6, 0.4, *(random.uniform(0, 0.005, 2) * (seed % 2)))
    body = rigid_body(1, (0.0225, 0.03, 0.045), (0, 0, 0.45), mass_center=(0.01, 0, 0))
    p.resetBasePositionAndOrientation(
        body, (0, 0, 0.45), p.getQuaternionFromEuler(random.normal(size=3))
    )
    p.resetBaseVelocity(body, random.normal(size=3), 4 * random.normal(size=3))
    corners = [(x, y, z) for x in (-0.2, 0.2) for y in (-0.2, 0.2) for z in (-0.1, 0.1)]
    contacts = {
        "ball": [nh.Ball(body, radius=0.3, friction=law)],
        "disc": [nh.Disc(body, radius=0.3, axis=(0, 0, 1), friction=law)],
        "egg": [nh.Ellipsoid(body, semi_axes=(0.3, 0.2, 0.15), friction=law)],
        "table": [nh.Ball(body, radius=0, center=c, friction=law) for c in corners],
    }[shape]
    scene.add(*contacts)
    history = energies(scene, 480)
    assert history[-1] < history[0] - 0.1
    assert np.diff(history).max() < 1e-7
    assert min(contact.gap for contact in contacts) > -3e-4


@pytest.mark.parametrize(("friction", "crown"), [(0.1, 0), (0.5, 0), (2.0, 0), (0.5, 0.02)])
def test_a_toppling_disc_comes_to_rest_flat(client, friction, crown):
    disc, scene = load("disc", (0, 0, 0.3), (1.4, 0, 0.3)), nh.Scene()
    rim = scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1), crown=crown, friction=friction))
    assert np.diff(energies(scene, 960)).max() < 1e-7
    assert position(disc)[2] == pytest.approx(crown, abs=1e-6)
    assert abs(rotation(disc).apply((0, 0, 1))[2]) == pytest.approx(1, abs=1e-9)
    assert np.abs([velocity(disc), spin(disc)]).max() < 1e-8
    assert rim.force == pytest.approx([0, 0, G], abs=1e-6)


def test_a_wobbling_coin_with_rolling_resistance_comes_to_rest_flat(client):
    disc, scene = load("disc", (0, 0, 0.3), (1.0, 0, 0)), nh.Scene()
    p.resetBaseVelocity(disc, (0, 0, 0), (0, 0, 5))
    scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1), friction=nh.Coulomb(0.5, 0.5, 0.01, 0.01)))
    scene.step(2400)
    assert position(disc)[2] == pytest.approx(0, abs=1e-6)
    assert np.abs([velocity(disc), spin(disc)]).max() < 1e-8


def test_rolling_and_spinning_resistance_slow_a_ball_and_stop_it(client):
    scene, ball, contact = ball_with(nh.Coulomb(1.0, rolling=0.005, spinning=0.002))
    p.resetBaseVelocity(ball, (0.3, 0.4, 0), (-4, 3, 6))
    scene.step(240)
    assert np.linalg.norm(velocity(ball)) == pytest.approx(0.5 - 0.005 * G / 0.14, rel=1e-8)
    assert spin(ball)[2] == pytest.approx(6 - 0.002 * G / 0.004, rel=1e-8)
    assert contact.torque == pytest.approx(G * np.array([0.004, -0.003, -0.002]), abs=1e-9)
    scene.step(240)
    assert np.abs([velocity(ball), spin(ball)]).max() < 1e-9


def sledge(**options):
    body, scene = rigid_body(2, (0.1, 0.1, 0.2), (0, 0, 0)), nh.Scene()
    points = [(x, y, 0) for x in (-0.3, 0.3) for y in (-0.2, 0.2)]
    blades = [nh.Skate(body, point=x, direction=(1, 0, 0), support=True, **options) for x in points]
    return scene, body, scene.add(*blades)


@pytest.mark.parametrize("friction", [None, 0.5])
@pytest.mark.parametrize(("speed", "drag"), [(1, 0.02), (-1, 0.08)])
def test_a_skates_drag_differs_forward_and_backward(client, friction, speed, drag):
    scene, body, blades = sledge(friction=friction, drag=(0.02, 0.08))
    p.resetBaseVelocity(body, (speed, 0, 0))
    scene.step(240)
    assert velocity(body) == pytest.approx([speed * (1 - drag * G), 0, 0], abs=1e-8)
    assert blades[0].state == "gripping"


@pytest.mark.parametrize(("push", "acceleration"), [(0.29, 0.0), (0.4, 0.1)])
def test_a_skate_holds_sideways_up_to_its_limit(client, push, acceleration):
    p.setGravity(0, push * G, -G)
    scene, body, blades = sledge(friction=0.3)
    p.resetBaseVelocity(body, (1, 0, 0))
    scene.step(240)
    assert velocity(body) == pytest.approx([1, acceleration * G, 0], abs=1e-7)
    assert blades[0].state == ("sliding" if acceleration else "gripping")


def test_a_strong_motor_spins_its_wheel_at_the_command_while_friction_limits_the_cart(client):
    scene = nh.Scene()
    robot, (left, *_) = diff_drive(scene, 0.3)
    p.setJointMotorControlArray(
        robot, (0, 1), p.VELOCITY_CONTROL, targetVelocities=(20, 20), forces=(50, 50)
    )
    rates = []
    for _ in range(60):
        scene.step()
        rates.append(p.getJointState(robot, 0)[1])
    assert rates[1:] == pytest.approx([20] * 59, rel=1e-6)
    assert left.state == "sliding"
    assert left.force[0] == pytest.approx(0.3 * left.force[2], rel=1e-6)
    assert velocity(robot)[0] == pytest.approx(2 * left.force[0] / 4.2 * 60 * DT, rel=0.02)
    scene.step(240)
    assert left.state == "gripping"
    assert velocity(robot)[0] == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize("friction", [0.5, 2.0, 5.0])
def test_a_rod_that_drags_its_tip_unloads_it(client, friction):
    half, angle = 0.5, 0.9
    lean = Rotation.from_rotvec((0, -angle, 0))
    rod = rigid_body(1, (1e-3, half**2 / 3, half**2 / 3), (0, 0, half * np.sin(angle)), lean)
    p.resetBaseVelocity(rod, (8, 0, 0), (0, 0, 0))
    scene = nh.Scene()
    tip = scene.add(nh.Ball(rod, radius=0, center=(-half, 0, 0), friction=friction))
    for _ in range(10):
        scene.step(4)
        c, _, s = rotation(rod).apply((1, 0, 0))
        load = (G - half * spin(rod)[1] ** 2 * s) / (1 + 3 * c * (c + friction * s))
        assert tip.force == pytest.approx((-friction * load, 0, load), abs=1e-9)


def test_a_slip_reverses_at_the_right_moment_within_a_step(client):
    block, scene = rigid_body(1, (1, 1, 1), (0, 0, 0)), nh.Scene()
    scene.add(nh.Ball(block, radius=0, friction=0.3))
    p.resetBaseVelocity(block, (-0.5, 0, 0), (0, 0, 0))
    p.setGravity(6, 0, -10)
    scene.step(48)
    turn = 0.5 / (6 + 3)
    assert velocity(block)[0] == pytest.approx((6 - 3) * (0.2 - turn), abs=6 * DT / 100)
