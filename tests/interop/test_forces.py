"""Applied forces, joints, user constraints and engine settings act on a body on contacts."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import (
    BALL_INERTIA,
    BALL_RADIUS,
    CART_INERTIA,
    CART_MASS,
    DT,
    RADIUS,
    G,
    both_laws,
    close_to,
)

import nhcontact as nh


@both_laws
def test_a_constant_push_on_a_ball_gives_the_exact_parabola(scene, friction):
    ball = rigs.add_ball(scene, friction, velocity=(1, 0)).body
    force = np.array([-0.3, 0.7, 0])
    path = rigs.record(
        scene.step, 720, lambda: rigs.position(ball), lambda _: rigs.push(ball, force)
    )
    time = DT * np.arange(1, 721)[:, None]
    exact = (0, 0, BALL_RADIUS) + time * (1, 0, 0) + force / BALL_INERTIA * time**2 / 2
    assert np.abs(path - exact).max() < 1e-8


@both_laws
def test_a_constant_torque_rolls_and_spins_a_ball(scene, friction):
    ball = rigs.add_ball(scene, friction).body
    for _ in range(240):
        p.applyExternalTorque(ball, -1, (0, 0.05, 0.01), p.WORLD_FRAME)
        scene.step()
    distance = 0.05 / BALL_RADIUS / BALL_INERTIA / 2
    assert rigs.position(ball) == close_to((distance, 0, BALL_RADIUS), 1e-8)
    assert rigs.spin(ball)[2] == close_to(0.01 / 0.004, 1e-8)


@both_laws
def test_a_force_lasts_one_step_as_in_pybullet(scene, friction):
    ball = rigs.add_ball(scene, friction).body
    rigs.push(ball, (3, 0, 0))
    scene.step(10)
    assert rigs.velocity(ball) == close_to((3 * DT / BALL_INERTIA, 0, 0), 1e-12)


@both_laws
def test_the_contact_force_answers_a_push(scene, friction):
    contact = rigs.add_ball(scene, friction)
    for _ in range(3):
        rigs.push(contact.body, (1.4, 0, -5))
        scene.step()
    assert contact.force == close_to((-0.4, 0, G + 5), 1e-8)


@both_laws
def test_a_force_in_a_links_frame_drives_a_cart(scene, friction):
    cart = rigs.add_cart(scene, friction, orientation=p.getQuaternionFromEuler((0, 0, np.pi / 2)))
    start = rigs.position(cart)
    for _ in range(240):
        p.applyExternalForce(cart, 2, (2, 0, 0), (0, 0, 0), p.LINK_FRAME)
        scene.step()
    assert rigs.position(cart) - start == close_to((0, 1 / CART_INERTIA, 0), 1e-6)


def test_a_pull_beyond_its_weight_lifts_a_ball_with_friction(scene):
    contact = rigs.add_ball(scene, 0.5)
    for _ in range(120):
        rigs.push(contact.body, (0, 0, G + 2))
        scene.step()
    assert contact.state == "airborne"
    assert contact.gap == close_to(2 * 0.5**2 / 2, 1e-8)


def test_a_hard_push_slides_a_ball_at_the_friction_limit(scene):
    contact = rigs.add_ball(scene, 0.1)
    for _ in range(240):
        rigs.push(contact.body, (6, 8, 0))
        scene.step()
    assert contact.state == "sliding"
    assert rigs.velocity(contact.body) == close_to((10 - 0.1 * G) * np.array([0.6, 0.8, 0]), 1e-8)


@both_laws
def test_joint_limits_stop_a_cart(scene, friction, tmp_path):
    limit = 'type="revolute"><limit lower="-1" upper="1" effort="1" velocity="9"/>'
    cart = rigs.load_changed(tmp_path, "diff_drive", 'type="continuous">', limit, (0, 0, RADIUS))
    start = rigs.position(cart)
    scene.add(*rigs.cart_contacts(cart, friction))
    rigs.drive(cart, 1, 1, torque=0.3)
    furthest = rigs.record(scene.step, 480, lambda: rigs.angles(cart)).max()
    assert furthest < 1 + 2 * DT
    assert rigs.angles(cart) == close_to(1, 1e-4)
    # Locked wheels skid. Braking pitches load onto the caster, 0.25 m ahead of them.
    wheel_load = (CART_MASS * 0.25 - 4 * 0.1 - 0.05 * 0.25) * G / 0.25
    braking = wheel_load / (CART_MASS + (4.2 * RADIUS + 0.05 * 0.04) / 0.25)
    skid = 0 if friction is None else RADIUS**2 / (2 * braking)
    assert rigs.position(cart) - start == close_to((RADIUS + skid, 0, 0), 2e-4)
    assert rigs.velocity(cart) == close_to(0, 1e-5)


@both_laws
def test_joint_damping_slows_a_cart_exponentially(scene, friction):
    cart, damping = rigs.add_cart(scene, friction), 0.02
    rigs.drive(cart, 10, 10)
    scene.step(120)
    rigs.release(cart, rigs.WHEELS)
    for wheel in rigs.WHEELS:
        p.changeDynamics(cart, wheel, jointDamping=damping)
    scene.step(240)
    # Bullet samples the damping torque at the start of each step.
    decay = 2 * damping / (CART_INERTIA * RADIUS**2)
    assert rigs.velocity(cart)[0] == close_to((1 - decay * DT) ** 240, 1e-6)


def add_ball_with_pendulum(scene, friction):
    """A rolling shell with a bob that hangs from its centre on a ball joint."""
    shell = p.createCollisionShape(p.GEOM_SPHERE, radius=0.3)
    bob = p.createCollisionShape(p.GEOM_SPHERE, radius=0.05)
    link = (0.5, bob, (0, 0, 0), (0, 0, -0.2), -1, p.JOINT_SPHERICAL, (0, 0, 1))
    body = rigs.chain(1.0, shell, (0, 0, 0.3), [link])
    p.changeDynamics(body, 0, localInertiaDiagonal=(1e-3, 1e-3, 1e-3))
    p.setJointMotorControlMultiDof(body, 0, p.POSITION_CONTROL, rigs.UPRIGHT, force=(0, 0, 0))
    scene.add(nh.Ball(body, radius=0.3, friction=friction))
    return body


@both_laws
def test_a_pendulum_on_a_spherical_joint_trades_momentum_with_its_rolling_shell(scene, friction):
    body = add_ball_with_pendulum(scene, friction)
    p.resetJointStateMultiDof(body, 0, p.getQuaternionFromEuler((0.5, 0.3, 0)), (0, 2, 1))
    energy = scene.energy()

    def momentum():
        """The shell's rolling inertia is 1.4 kg, and only friction acts on the pair."""
        return 1.4 * rigs.velocity(body) + 0.5 * np.array(p.getLinkState(body, 0, 1, 1)[6])

    start = momentum()
    run = rigs.record(scene.step, 480, lambda: [*momentum()[:2], rigs.velocity(body)[0]])
    assert np.abs(run[:, :2] - start[:2]).max() < 1e-6
    assert np.ptp(run[:, 2]) > 0.1
    assert scene.energy() == close_to(energy, 1e-6)


@both_laws
def test_a_spherical_motor_reaches_its_target(scene, friction):
    body = add_ball_with_pendulum(scene, friction)
    target = p.getQuaternionFromEuler((0.2, -0.1, 0.3))
    p.setJointMotorControlMultiDof(body, 0, p.POSITION_CONTROL, target, force=(1, 1, 1))
    scene.step(480)
    assert p.getJointStateMultiDof(body, 0)[0] == close_to(target, 1e-4)


@both_laws
def test_a_hitched_trailer_follows_the_tractrix(scene, friction):
    length, start_angle = 0.8, 0.5
    tractor, trailer = rigs.add_hitched_carts(scene, friction, length, start_angle)
    rigs.drive(tractor, 5, 5)
    scene.step(480)

    axles = [rigs.position(each) - 0.1 * rigs.rotation(each)[:, 0] for each in (tractor, trailer)]
    heading = rigs.rotation(trailer)[:, 0]
    assert axles[1] + length * heading == close_to(axles[0], 1e-4)
    assert axles[0][0] > 0.9
    exact = 2 * np.arctan(np.tan(start_angle / 2) * np.exp(-axles[0][0] / length))
    assert np.arctan2(heading[1], heading[0]) == close_to(exact, 1e-3)
    assert rigs.rates(tractor) == close_to(5, 5e-4)


@both_laws
def test_a_gear_drives_one_wheel_from_the_other(scene, friction):
    cart = rigs.add_cart(scene, friction)
    gear = p.createConstraint(cart, 0, cart, 1, p.JOINT_GEAR, (0, 1, 0), (0, 0, 0), (0, 0, 0))
    p.changeConstraint(gear, gearRatio=-2, maxForce=100)
    p.setJointMotorControl2(cart, 0, p.VELOCITY_CONTROL, targetVelocity=6, force=1)
    scene.step(240)
    assert rigs.rates(cart) / (6, 3) == close_to(1, 1e-4)
    assert rigs.spin(cart)[2] == pytest.approx(RADIUS * (3 - 6) / rigs.TRACK, rel=1e-3)
    assert p.getNumConstraints() == 1


@both_laws
def test_a_change_of_gravity_acts_from_the_next_step(scene, friction):
    contact = rigs.add_ball(scene, friction, velocity=(1, 0))
    scene.step(120)
    p.setGravity(0, 1.4, -5)
    assert contact.force == close_to((0, -0.4, 5), 1e-10)
    scene.step(240)
    assert rigs.position(contact.body) == close_to((1.5, 0.5, BALL_RADIUS), 1e-10)


@both_laws
def test_a_change_of_time_step_acts_from_the_next_step(scene, friction):
    cart = rigs.add_cart(scene, friction)
    start = rigs.position(cart)
    rigs.drive(cart, 100, 100, torque=0.2)
    for time_step, steps in [(1 / 240, 120), (1 / 1000, 100), (1 / 50, 20)]:
        p.setTimeStep(time_step)
        # pybullet turns a force limit into an impulse when the motor is commanded.
        rigs.drive(cart, 100, 100, torque=0.2)
        scene.step(steps)
    assert scene.time == close_to(1, 1e-12)
    assert rigs.position(cart) - start == close_to((2 / CART_INERTIA, 0, 0), 1e-6)


@pytest.mark.parametrize("kept", [False, True])
def test_bullets_damping_is_off_unless_it_is_kept(client, kept):
    with nh.Scene(keep_damping=kept) as scene:
        ball = rigs.add_ball(scene, velocity=(0.1, 0)).body
        scene.step(24)
    # Bullet damps at the rate 0.04 (1 + |v|), for linear and angular velocity alike.
    rate = kept * 0.04 * (1.1 + 0.4 * 2) / BALL_INERTIA
    assert rigs.velocity(ball)[0] == close_to(0.1 * np.exp(-0.1 * rate), 1e-6)


@pytest.mark.parametrize("asleep", [False, True])
def test_a_body_that_may_sleep_keeps_rolling_slowly(scene, asleep):
    rigs.floor()
    ball = rigs.load("ball", (0, 0, BALL_RADIUS), flags=p.URDF_ENABLE_SLEEPING)
    scene.step(600 * asleep)
    scene.add(nh.Ball(ball, radius=BALL_RADIUS))
    scene.step()
    rigs.roll(ball, (0.01, 0))
    scene.step(600)  # Bullet puts a slow body to sleep after 2 s.
    assert rigs.velocity(ball) == close_to((0.01, 0, 0), 1e-10)


def test_a_ball_spins_faster_than_bullets_clamp(scene):
    ball = rigs.add_ball(scene, velocity=(30, 0)).body
    scene.step(24)
    assert rigs.spin(ball) == close_to((0, 300, 0), 1e-8)


@both_laws
@pytest.mark.parametrize("length", [0.9998, 2.0])
def test_an_axis_that_is_not_a_unit_vector_scales_its_joint(scene, friction, length, tmp_path):
    axis = '<axis xyz="0 1 0"/>', f'<axis xyz="0 {length} 0"/>'
    cart = rigs.load_changed(tmp_path, "diff_drive", *axis, (0, 0, RADIUS))
    scene.add(*rigs.cart_contacts(cart, friction))
    rigs.drive(cart, 4, 4, torque=0.5)
    scene.step(240)
    assert rigs.rates(cart) == close_to(4, 1e-9)
    rigs.release(cart, rigs.WHEELS)
    scene.step(240)
    assert rigs.velocity(cart) == close_to((4 * length * RADIUS, 0, 0), 1e-9)


def test_strong_damping_stops_a_light_wheel_in_the_air(scene, tmp_path):
    damping = 'type="continuous"><dynamics damping="0.7"/>'
    cart = rigs.load_changed(tmp_path, "diff_drive", 'type="continuous">', damping, (0, 0, 5))
    rigs.release(cart, rigs.WHEELS)
    p.resetJointState(cart, 0, 0, 10)
    scene.add(*rigs.cart_contacts(cart, 1.0))
    assert np.abs(rigs.record(scene.step, 24, lambda: rigs.rates(cart))).max() < 0.1
    assert rigs.rates(cart) == close_to(0, 1e-9)


def test_a_damping_that_cannot_be_read_is_named_when_it_diverges(scene):
    cart = rigs.add_cart(scene, 1.0, (0, 0, 5))
    p.changeDynamics(cart, 0, jointDamping=0.7)
    p.resetJointState(cart, 0, 0, 10)
    with pytest.raises(nh.Error, match="joint damping"):
        scene.step(24)
