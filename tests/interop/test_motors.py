"""pybullet's motors feel the true load of a body on contacts."""

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from interop import rigs
from interop.rigs import CART_INERTIA, CART_MASS, DT, RADIUS, TRACK, WHEELS, G, both_laws, close_to
from scipy.integrate import solve_ivp

import nhcontact as nh

# In the same starts, stock pybullet's wheels overshoot by 0.6 to 5 %.
OVERSHOOT = 2e-3

SLOPES = pytest.mark.parametrize("slope", [0.0, 0.15], ids=["level", "tilted"])


def cart_on_slope(scene, friction, slope):
    """A cart that faces straight up a slope whose fall line lies along no world axis."""
    orientation = p.getQuaternionFromEuler((0, -slope, 0.7))
    normal = np.reshape(p.getMatrixFromQuaternion(orientation), (3, 3))[:, 2]
    cart = rigs.add_cart(scene, friction, RADIUS * normal, orientation, nh.Plane(normal=normal))
    return cart, normal


@both_laws
@SLOPES
def test_velocity_motors_hold_wheel_speeds_and_yaw_rate(scene, friction, slope):
    cart, normal = cart_on_slope(scene, friction, slope)
    rigs.drive(cart, 4, 6)
    scene.step(120)
    run = rigs.record(scene.step, 720, lambda: [*rigs.rates(cart), rigs.spin(cart) @ normal])
    assert np.abs(run[:, :2] / (4, 6) - 1).max() < 1e-4
    assert np.abs(run[:, 2] / (RADIUS * (6 - 4) / TRACK) - 1).max() < 1e-3


@both_laws
@pytest.mark.parametrize("torque", [0.5, 5.0, 500.0])
@pytest.mark.parametrize("speeds", [(5, 5), (4, 6), (-5, 5)], ids=str)
def test_velocity_motors_do_not_overshoot(scene, friction, torque, speeds):
    cart = rigs.add_cart(scene, friction)
    rigs.drive(cart, *speeds, torque)
    shares = rigs.record(scene.step, 180, lambda: rigs.rates(cart) / speeds)
    assert shares.max() < 1 + OVERSHOOT
    assert shares[-1] == close_to(1, 1e-4)


@SLOPES
def test_a_strong_motor_reaches_its_speed_in_one_step(scene, slope):
    cart, _ = cart_on_slope(scene, None, slope)
    rigs.drive(cart, 5, 5, torque=1000)
    scene.step()
    assert rigs.rates(cart) == close_to(5, 5e-4)


@SLOPES
def test_strong_motors_on_omni_wheels_reach_their_speeds_in_one_step(scene, slope):
    orientation = p.getQuaternionFromEuler((0, -slope, 0.7))
    normal = np.reshape(p.getMatrixFromQuaternion(orientation), (3, 3))[:, 2]
    base, wheels, speeds = rigs.load("omni_base", 0.05 * normal, orientation), [0, 1, 2], (1, -2, 3)
    rim = {"radius": 0.05, "axis": (0, 1, 0), "roller_angle": 0, "ground": nh.Plane(normal=normal)}
    scene.add(*(nh.OmniWheel(base, wheel, **rim) for wheel in wheels))
    p.setJointMotorControlArray(
        base, wheels, p.VELOCITY_CONTROL, targetVelocities=speeds, forces=[1000] * 3
    )
    scene.step()
    assert rigs.rates(base, wheels) / speeds == close_to(1, 1e-3)


@both_laws
@SLOPES
@pytest.mark.parametrize("mode", ["velocity", "position", "pd", "torque"])
def test_a_motor_at_its_force_limit_gives_exactly_that_torque(scene, friction, slope, mode):
    cart, _ = cart_on_slope(scene, friction, slope)
    start, forward, torque = rigs.position(cart), rigs.rotation(cart)[:, 0], 0.45
    control, targets = {
        "velocity": (p.VELOCITY_CONTROL, {"targetVelocity": 100}),
        "position": (p.POSITION_CONTROL, {"targetPosition": 1000}),
        "pd": (p.PD_CONTROL, {"targetPosition": 1000, "positionGain": 1, "velocityGain": 0.1}),
        "torque": (p.TORQUE_CONTROL, {}),
    }[mode]
    for _ in range(240):
        for wheel in WHEELS:
            p.setJointMotorControl2(cart, wheel, control, force=torque, **targets)
        scene.step()
    acceleration = (2 * torque / RADIUS - CART_MASS * G * np.sin(slope)) / CART_INERTIA
    assert rigs.position(cart) - start == close_to(acceleration / 2 * forward, 1e-6)


@both_laws
@SLOPES
def test_position_motors_park_the_cart_and_report_the_holding_torque(scene, friction, slope):
    cart, _ = cart_on_slope(scene, friction, slope)
    start, forward = rigs.position(cart), rigs.rotation(cart)[:, 0]
    for wheel in WHEELS:
        p.setJointMotorControl2(
            cart, wheel, p.POSITION_CONTROL, targetPosition=2, force=0.5, maxVelocity=2
        )
    scene.step(480)
    assert rigs.angles(cart) == close_to(2, 1e-6)
    assert rigs.position(cart) - start == close_to(2 * RADIUS * forward, 1e-6)
    assert rigs.torques(cart) == close_to(CART_MASS * G * np.sin(slope) * RADIUS / 2, 1e-4)


@both_laws
def test_pd_motors_act_as_a_spring_and_damper_sampled_each_step(scene, friction):
    cart, stiffness, damping = rigs.add_cart(scene, friction), 0.4, 0.02
    for wheel in WHEELS:
        p.setJointMotorControl2(
            cart, wheel, p.PD_CONTROL, 1, positionGain=stiffness, velocityGain=damping, force=10
        )
    angle = rate = 0.0
    for _ in range(360):
        scene.step()
        change = 2 * (stiffness * (1 - angle) - damping * rate) / (CART_INERTIA * RADIUS**2) * DT
        angle, rate = angle + (rate + change / 2) * DT, rate + change
        assert rigs.angles(cart) == close_to(angle, 1e-7)


@both_laws
def test_the_default_braking_motors_hold_a_cart_on_a_slope(scene, friction):
    orientation = p.getQuaternionFromEuler((0, -0.1, 0))
    normal = np.array((-np.sin(0.1), 0, np.cos(0.1)))
    cart = rigs.load("diff_drive", RADIUS * normal, orientation)
    scene.add(*rigs.cart_contacts(cart, friction, nh.Plane(normal=normal)))
    start = rigs.position(cart)
    scene.step(480)
    assert rigs.position(cart) == close_to(start, 1e-6)


@both_laws
@pytest.mark.parametrize("erp", [0.05, 0.8])
def test_motors_hold_their_speed_when_erp_is_changed(scene, friction, erp):
    p.setPhysicsEngineParameter(erp=erp)
    cart = rigs.add_cart(scene, friction)
    rigs.drive(cart, 8, 12)
    scene.step(240)
    assert rigs.rates(cart) / (8, 12) == close_to(1, 1e-4)
    p.setPhysicsEngineParameter(erp=0.4)
    scene.step(24)
    assert rigs.rates(cart) / (8, 12) == close_to(1, 1e-4)


HINGES, SEGMENT = list(range(7)), 0.2


def add_snake(scene, friction, bends, orientation=rigs.UPRIGHT, links=range(-1, 7)):
    normal = np.reshape(p.getMatrixFromQuaternion(orientation), (3, 3))[:, 2]
    snake, ground = rigs.load("snake", 0.03 * normal, orientation), nh.Plane(normal=normal)
    for hinge in HINGES:
        p.resetJointState(snake, hinge, bends[hinge])
    blade = {"point": (-0.1, 0, -0.03), "direction": (1, 0, 0), "ground": ground}
    if friction is None:
        supports = [nh.Planar(snake, ground=ground)]
    else:
        blade |= {"support": True, "friction": friction}
        skids = [(-0.04, side, -0.03) for side in (-0.04, 0.04)]
        supports = [nh.Glide(snake, center=skid, friction=0, ground=ground) for skid in skids]
    scene.add(*supports, *(nh.Skate(snake, link, **blade) for link in links))
    return snake


def steer_snake(snake, bends, rates):
    p.setJointMotorControlArray(
        snake, HINGES, p.POSITION_CONTROL, bends, targetVelocities=rates, forces=[2] * 7
    )


# Eight ideal skates would leave two freedoms to seven motors, which no sine wave satisfies.
@pytest.mark.parametrize(
    ("friction", "links"), [(None, [-1, 2, 6]), (1.0, range(-1, 7))], ids=["ideal", "coulomb"]
)
def test_a_snake_tracks_a_sine_wave_and_moves_forward(scene, friction, links):
    def phases(time):
        return 3 * time - 0.8 * np.arange(7)

    def steer(time):
        steer_snake(snake, 0.6 * np.sin(phases(time)), 1.8 * np.cos(phases(time + DT / 2)))

    snake = add_snake(scene, friction, 0.6 * np.sin(phases(0)), links=links)
    start = rigs.position(snake)
    forward = start - p.getLinkState(snake, 6)[0]
    bends = rigs.record(scene.step, 503, lambda: rigs.angles(snake, HINGES), steer)
    targets = 0.6 * np.sin(phases(DT * np.arange(1, 504)[:, None]))
    assert np.abs(bends - targets)[240:].max() < 5e-3
    # It is one wave long, and in one period slides along most of its own length.
    assert 0.7 < (rigs.position(snake) - start) @ forward / (forward @ forward) < 1.2


# Seven motors share two freedoms, so on ideal skates they push against each other, harder as errors
# that they cannot correct build up. The run ends before that uses up their torque.
@pytest.mark.filterwarnings("ignore:Ideal contacts lock")
@both_laws
@pytest.mark.parametrize("slope", [0.0, 0.1], ids=["level", "tilted"])
def test_a_snake_tracks_a_gait_that_its_skates_allow(scene, friction, slope):
    def train(time, y):
        """The head weaves, and each segment trails the one before. y is the head, then headings."""
        pace = 1 - np.exp(-4 * time)
        speed, turns = 0.5 * pace, [1.2 * pace * np.cos(2 * time)]
        head = speed * np.array([np.cos(y[2]), np.sin(y[2])])
        for bend in np.diff(y[2:]):
            swing = turns[-1] * SEGMENT / 2
            turns.append(-(speed * np.sin(bend) + swing * np.cos(bend)) / (SEGMENT / 2))
            speed = speed * np.cos(bend) - swing * np.sin(bend)
        return [*head, *turns]

    headings = np.cumsum([0, *(0.5 * np.sin(-0.8 * np.arange(1, 8)))])
    times = DT * np.arange(361)
    path = solve_ivp(train, (0, 2), [0, 0, *headings], t_eval=times, rtol=1e-10, atol=1e-12).y.T
    bends = np.diff(path[:, 2:])
    speeds = np.diff([train(*each)[2:] for each in zip(times, path, strict=True)])

    snake = add_snake(scene, friction, bends[0], p.getQuaternionFromEuler((0, -slope, 0.7)))
    start, axes = rigs.position(snake), rigs.rotation(snake)
    for step in range(360):
        steer_snake(snake, bends[step], speeds[step + 1])
        scene.step()
        assert rigs.angles(snake, HINGES) == close_to(bends[step + 1], 1e-3)
    assert np.abs(rigs.torques(snake, HINGES)).max() < 2
    assert (rigs.position(snake) - start) @ axes == close_to([*path[-1, :2], 0], 1e-3)


def test_posing_a_joint_in_every_step_does_not_weaken_skidding_wheels(scene):
    husky, wheels = p.loadURDF(f"{pybullet_data.getDataPath()}/husky/husky.urdf"), (2, 3, 4, 5)
    scene.add_wheels(husky)
    commands = (-2, 2, -2, 2)
    p.setJointMotorControlArray(
        husky, wheels, p.VELOCITY_CONTROL, targetVelocities=commands, forces=[100] * 4
    )
    for _ in range(120):
        p.resetJointState(husky, 2, 0, rigs.rates(husky, [2])[0])
        scene.step()
    assert rigs.rates(husky, wheels) == close_to(commands, 1e-6)


def test_motors_drive_gripping_wheels_just_as_ideal_ones(scene):
    ideal, gripping = rigs.add_cart(scene), rigs.add_cart(scene, 1.0, (0, 2, RADIUS))
    for cart in (ideal, gripping):
        rigs.drive(cart, 4, 6, torque=0.3)
    scene.step(480)
    assert rigs.position(gripping) - (0, 2, 0) == close_to(rigs.position(ideal), 1e-8)
