"""A ground moves with its link and pushes back on it."""

import numpy as np
import pybullet as p
import pytest
from interop import rigs
from interop.rigs import BALL_INERTIA, BALL_RADIUS, DT, RADIUS, G, both_laws, close_to
from scipy.integrate import solve_ivp

import nhcontact as nh

ORBIT_SHARE = 2 / 7  # of the table's rate, for a solid ball


def orbit(rate, time):
    """A ball that starts at (0.5, 0) with the table's velocity and does not spin."""
    radius, angle = 0.5 / ORBIT_SHARE, ORBIT_SHARE * rate * time
    return 0.5 + radius * (np.cos(angle) - 1), radius * np.sin(angle), BALL_RADIUS


def add_orbiting_ball(scene, friction, ground, rate):
    ball = rigs.load("ball", (0.5, 0, BALL_RADIUS))
    p.resetBaseVelocity(ball, (0, 0.5 * rate, 0))
    scene.add(nh.Ball(ball, radius=BALL_RADIUS, friction=friction, ground=ground))
    return ball


@both_laws
def test_a_ball_orbits_on_a_motor_driven_turntable(scene, friction):
    table = rigs.hinged_plate((0, 0, 1))
    p.resetJointState(table, 0, 0, 2)
    p.setJointMotorControl2(table, 0, p.VELOCITY_CONTROL, targetVelocity=2, force=100)
    ball = add_orbiting_ball(scene, friction, nh.Plane(table, 0), 2)
    rates = rigs.record(scene.step, 720, lambda: rigs.rates(table, [0]))
    assert np.abs(rates - 2).max() < 1e-5
    assert rigs.position(ball) == close_to(orbit(2, 3), 1e-5)
    # The motor pays for the ball's growing angular momentum about the hinge.
    moment = np.cross(rigs.position(ball), scene.contacts[0].force)[2]
    assert rigs.torques(table, [0]) == pytest.approx(moment, rel=1e-2)


@both_laws
def test_a_ball_orbits_on_a_massless_table_that_was_given_a_spin(scene, friction):
    table = rigs.box(0, (8, 8, 0.1), (0, 0, -0.05))
    p.resetBaseVelocity(table, (0, 0, 0), (0, 0, 2))
    ball = add_orbiting_ball(scene, friction, table, 2)
    scene.step(720)
    assert rigs.position(ball) == close_to(orbit(2, 3), 1e-8)


@both_laws
def test_a_robot_turns_a_free_turntable_the_other_way(scene, friction):
    table = rigs.hinged_plate((0, 0, 1))
    cart = rigs.add_cart(scene, friction, (0, -1, RADIUS), ground=nh.Plane(table, 0))
    rigs.drive(cart, 4, 6, torque=0.5)
    scene.step(480)
    assert rigs.rates(table, [0]) < -0.1
    assert rigs.rates(cart) / (4, 6) == close_to(1, 1e-4)
    momentum = rigs.angular_momentum(cart) + rigs.angular_momentum(table)
    assert momentum[2] == close_to(0, 1e-6)


@both_laws
def test_a_ball_tips_a_free_plate(scene, friction):
    plate = rigs.hinged_plate((0, 1, 0), inertia=20)
    ball = rigs.add_ball(scene, friction, (0.3, 0, BALL_RADIUS), ground=nh.Plane(plate, 0)).body

    def ball_and_beam(_, y):
        """Lagrange's equations in the ball's place s along the plate, and the tilt a."""
        s, a, ds, da = y
        coupling = BALL_INERTIA * BALL_RADIUS
        mass = [[BALL_INERTIA, coupling], [coupling, 20 + s**2 + coupling * BALL_RADIUS]]
        moment = G * (s * np.cos(a) + BALL_RADIUS * np.sin(a))
        forces = [s * da**2 + G * np.sin(a), moment - 2 * s * ds * da]
        return [ds, da, *np.linalg.solve(mass, forces)]

    s, a = solve_ivp(ball_and_beam, (0, 1.5), [0.3, 0, 0, 0], rtol=1e-12, atol=1e-13).y[:2, -1]
    scene.step(360)
    assert rigs.angles(plate, [0]) == close_to(a, 1e-8)
    along, up = np.array([np.cos(a), 0, -np.sin(a)]), np.array([np.sin(a), 0, np.cos(a)])
    assert rigs.position(ball) == close_to(s * along + BALL_RADIUS * up, 1e-8)


@both_laws
def test_a_motor_tilts_a_plate_and_the_ball_rolls_down(scene, friction):
    plate = rigs.hinged_plate((0, 1, 0))
    ball = rigs.add_ball(scene, friction, ground=nh.Plane(plate, 0)).body
    p.setJointMotorControl2(plate, 0, p.POSITION_CONTROL, 0.1, force=50, maxVelocity=0.3)
    scene.step(240)
    before = rigs.velocity(ball)
    scene.step(120)
    assert rigs.angles(plate, [0]) == close_to(0.1, 1e-5)
    downhill = np.array([np.cos(0.1), 0, -np.sin(0.1)])
    gain = 0.5 * G * np.sin(0.1) / BALL_INERTIA * downhill
    assert rigs.velocity(ball) - before == close_to(gain, 1e-4)


@both_laws
@pytest.mark.parametrize("support", ["planar", "floor"])
def test_a_ball_pushed_along_a_free_cart_conserves_momentum(scene, friction, support):
    cart = rigs.box(3, (3, 3, 0.1), (0, 0, 0.05))
    if support == "planar":
        scene.add(nh.Planar(cart))
    else:
        rigs.floor(friction=0)
    ball = rigs.add_ball(scene, friction, (0, 0, 0.1 + BALL_RADIUS), ground=cart).body
    for _ in range(240):
        p.applyExternalTorque(ball, -1, (0, 0.1, 0), p.WORLD_FRAME)
        scene.step()
    assert 3 * rigs.velocity(cart)[:2] + rigs.velocity(ball)[:2] == close_to(0, 1e-6)
    # Friction F gives the ball F, the cart -F / 3, and the ball's rim 2.5 (1 - F).
    assert rigs.velocity(ball)[0] == close_to(2.5 / (1 + 1 / 3 + 2.5), 1e-4)


def test_a_ball_thrown_onto_a_free_cart_drags_it_along(scene):
    cart = rigs.box(3, (3, 3, 0.1), (0, 0, 0.05))
    ball = rigs.load("ball", (0, 0, 0.1 + BALL_RADIUS))
    p.resetBaseVelocity(ball, (1, 0, 0))
    scene.add(nh.Planar(cart), nh.Ball(ball, radius=BALL_RADIUS, friction=0.3, ground=cart))
    momenta = rigs.record(scene.step, 120, lambda: 3 * rigs.velocity(cart) + rigs.velocity(ball))
    assert momenta == close_to(np.tile((1, 0, 0), (120, 1)), 1e-10)
    assert rigs.velocity(cart)[0] == close_to(1 / 3 / (1 + 1 / 3 + 2.5), 1e-8)


@both_laws
def test_a_ball_rides_on_a_driven_robot(scene, friction):
    cart = rigs.add_cart(scene, friction)
    deck = nh.Plane(cart, "chassis", point=(0, 0, 0.05))
    ball = rigs.add_ball(scene, friction, (0.15, 0, 0.25), ground=deck).body
    rigs.drive(cart, 100, 100, torque=0.1)
    scene.step(120)
    speed = 0.5 * 2 / (rigs.CART_INERTIA + ORBIT_SHARE)
    assert rigs.velocity(cart)[0] == close_to(speed, 1e-6)
    assert rigs.velocity(ball)[0] == close_to(ORBIT_SHARE * speed, 1e-6)


@both_laws
def test_a_belt_gives_a_ball_two_sevenths_of_each_change_in_its_speed(scene, friction):
    belt = nh.Plane(surface_velocity=(0.7, 0, 0))
    contact = rigs.add_ball(scene, friction, ground=belt)
    scene.step(60)
    assert rigs.velocity(contact.body) == close_to((0.2, 0, 0), 1e-8)
    belt.surface_velocity = (0, -1.4, 0)
    scene.step(60)
    assert rigs.velocity(contact.body) == close_to((0, -0.4, 0), 1e-8)
    assert contact.slip == close_to(0, 1e-10)


@both_laws
def test_a_robot_on_a_treadmill_stays_in_place(scene, friction):
    cart = rigs.add_cart(scene, friction, ground=nh.Plane(surface_velocity=(-0.5, 0, 0)))
    rigs.drive(cart, 5, 5)
    scene.step(120)
    start = rigs.position(cart)
    scene.step(240)
    assert rigs.position(cart) == close_to(start, 1e-6)
    assert rigs.rates(cart) == close_to(5, 1e-5)


@both_laws
def test_a_ground_that_is_reset_takes_its_ball_along(scene, friction):
    table = rigs.box(0, (4, 4, 0.1), (0, 0, -0.05))
    contact = rigs.add_ball(scene, friction, velocity=(1, 0), ground=table)
    scene.step(24)
    p.resetBasePositionAndOrientation(table, (0, 0, -0.07), rigs.UPRIGHT)
    scene.step(48)
    assert rigs.position(contact.body) == close_to((72 * DT, 0, BALL_RADIUS - 0.02), 1e-8)


@pytest.mark.parametrize(("rates", "torque"), [((5, 5), 0.5), ((-5, 5), 100)])
def test_ideal_wheels_drive_on_a_light_tray_under_dantzigs_solver(scene, rates, torque):
    def end():
        tray = rigs.box(3, (4, 4, 0.1), (0, 0, -0.05))
        p.changeDynamics(tray, -1, lateralFriction=0)
        cart = rigs.add_cart(scene, None, (0.3, 0.2, RADIUS), ground=tray)
        rigs.drive(cart, *rates, torque)
        scene.step(120)
        found = rigs.position(cart)
        p.removeBody(cart)
        p.removeBody(tray)
        return found

    rigs.box(0, (20, 20, 0.1), (0, 0, -0.15))
    expected = end()
    p.setPhysicsEngineParameter(constraintSolverType=p.CONSTRAINT_SOLVER_LCP_DANTZIG)
    assert end() == close_to(expected, 1e-3)
