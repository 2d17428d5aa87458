"""The atlas's references, against quoted figures and against independent integrations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec, solve_ivp, trapezoid

from nhcontact_validation.references.friction import (
    conveyor,
    dry_friction,
    rollers,
    rolling_resistance,
    sliding_rod,
    stick_slip,
    turntable_slip,
)
from nhcontact_validation.references.rigid_bodies import free_body, holonomic, inertia
from nhcontact_validation.references.rolling import (
    ball_on_sphere,
    cone,
    crowned_wheel,
    hemisphere,
    incline,
    rattleback,
    turntable,
    upright_wheel,
)
from nhcontact_validation.references.vehicles import dc_motor, ezyroller, motors


def until(end, samples=41):
    return np.linspace(0, end, samples)


def close(got, wanted, tolerance=1e-9):
    assert_allclose(got, wanted, rtol=0, atol=tolerance)


def body_rates(motion):
    return np.einsum("nij,ni->nj", motion.attitude, motion.spin)


def test_an_upright_wheel_rolls_in_a_circle_at_constant_rates():
    wheel, t = upright_wheel.UprightWheel(), until(6)
    x, y, heading, spin = wheel.integrate(t)
    close(np.column_stack([x, y]), wheel.centre(t))
    close([heading, spin], np.outer([wheel.yaw_rate, wheel.spin_rate], t))


def test_the_massless_ezyroller_reaches_its_quoted_states():
    roller = ezyroller.EzyRoller()
    motion = roller.motion(np.array([10.0, 100.0]))
    close([motion.x[0], motion.y[0], motion.work[0]], [2.39064341, 1.50739110, 0.15315817], 1e-8)
    close([motion.x[1], motion.y[1], motion.work[1]], [90.3836577, 89.9043466, 1.6888905], 1e-7)
    close(roller.energy(motion), motion.work)


@pytest.mark.parametrize("steering", [(0, 0), (0.3, 0.01)])
def test_the_ezyroller_agrees_with_two_free_bodies_and_multipliers(steering):
    roller, t = ezyroller.EzyRoller(*steering), until(6)
    motion = roller.motion(t)
    close(ezyroller.skates(*motion[:4]), roller.integrate(t))
    close(roller.energy(motion), motion.work)


def test_a_held_torque_tends_to_the_smooth_one_at_second_order():
    roller, t = ezyroller.EzyRoller(0.001, 5e-6), until(4)
    coarse, fine = (np.array(roller.held_motion(t, dt)) for dt in (1 / 120, 1 / 240))
    assert np.abs(fine - roller.motion(t)).max() > 1e-6
    close((4 * fine - coarse) / 3, roller.motion(t), 1e-8)


@pytest.mark.parametrize("k", [2 / 5, 2 / 3, 1 / 2])
def test_a_body_on_a_slope_accelerates_keeps_its_twist_and_needs_its_friction(k):
    roller, t = incline.Roller(k), until(0.5)
    motion, force = roller.integrate(t, twist=3.0)
    close(motion.position[:, 0], roller.acceleration * t**2 / 2)
    close(motion.spin[:, 2], 3.0)
    close(np.hypot(*force[:2]) / force[2], roller.least_friction)
    close(incline.sliding_acceleration(roller.least_friction), roller.acceleration)


def test_the_turntable_orbit_has_its_quoted_centre_radius_and_period():
    close([turntable.CENTRE, turntable.ORBIT_RADIUS, turntable.PERIOD], [-1.5, 2.5, 5 * np.pi])
    close(abs(turntable.Turntable().path(until(16)) + 1.5), 2.5)


@pytest.mark.parametrize("tilt", [0, 0.005])
def test_the_turntable_path_agrees_with_newton_and_euler(tilt):
    table, t = turntable.Turntable(tilt), until(1.5)
    close(table.path(t), table.integrate(t))


@pytest.mark.parametrize("stiffness", [10, 200])
def test_a_creeping_ball_misses_its_start_as_first_order_theory_says(stiffness):
    missed = turntable_slip.path(stiffness, until(turntable.PERIOD))[-1] - turntable.START
    theory = turntable_slip.miss(stiffness)
    assert abs(missed / theory - 1) < 2 * abs(theory) / turntable.ORBIT_RADIUS


@pytest.mark.parametrize(
    ("track", "t"), [(ball_on_sphere.BOWL, until(2)), (ball_on_sphere.DOME, until(1))]
)
def test_a_ball_on_a_sphere_agrees_with_newton_and_euler(track, t):
    angle, load = track.integrate(t)
    close(track.angle(t), angle)
    close(track.load(angle), load, 1e-8)


def test_a_ball_let_go_at_the_top_of_a_dome_leaves_it_at_ten_seventeenths():
    dome = ball_on_sphere.Track(inside=False, release=0.0)
    close([np.cos(dome.leaving_angle), dome.load(dome.leaving_angle)], [10 / 17, 0])


@pytest.mark.parametrize("crown", [0, 0.15])
def test_a_crowned_wheel_wobbles_at_its_linear_frequency(crown):
    wheel, t = crowned_wheel.Wheel(crown), until(0.5)
    rate = np.sqrt(wheel.squared_frequency(2.0))
    close(wheel.lean(2.0, 1e-4, t) / 1e-4, np.sin(rate * t) / rate, 1e-7)


def test_a_cone_turns_about_its_contact_line():
    t = until(1.5)
    motion = cone.integrate(t)
    close(motion.spin, cone.angular_velocity(t))
    close(motion.position, cone.mass_centre(t))


@pytest.mark.parametrize("rolls", [True, False])
def test_a_hemisphere_rocks_as_newton_and_euler_say(rolls):
    shell, t = hemisphere.Hemisphere(rolls), until(1)
    close(shell.tilt(1.0, t), shell.integrate(1.0, t))
    close(shell.integrate(1e-4, t) / 1e-4, np.cos(np.sqrt(shell.squared_frequency) * t), 1e-6)


def test_a_tumbling_brick_follows_jacobis_functions():
    t = until(5)
    motion = free_body.integrate(free_body.MOMENTS, (0, 5, 0.2), t)
    close(body_rates(motion), free_body.tumble(5, 0.2, t), 1e-8)


@pytest.mark.parametrize("axis", range(3))
def test_only_the_middle_axis_is_unstable(axis):
    t, squared = until(0.5), free_body.squared_exponent(axis, 5)
    motion = free_body.integrate(free_body.MOMENTS, np.roll([5, 1e-4, 0], axis), t)
    close(body_rates(motion)[:, (axis + 1) % 3] / 1e-4, np.cosh(np.emath.sqrt(squared) * t), 1e-6)
    assert (squared > 0) == (axis == 1)


def test_a_discs_axle_comes_round_in_one_wobble():
    wobble = 2 * np.pi / free_body.wobble_rate(5, 1)
    axle = free_body.integrate((1, 1, 2), (1, 0, 5), until(wobble, 3)).attitude[:, :, 2]
    close(axle[2], axle[0])
    assert np.linalg.norm(axle[1] - axle[0]) > 0.1


def test_stick_slip_has_its_quoted_switches_and_amplitudes():
    dragged = stick_slip.Dragged()
    close([dragged.first_slip, dragged.first_slip + dragged.slip_time], [8, 12.068888], 1e-6)
    close(dragged.position(np.array(13.0)), 0.403444, 1e-6)
    ends = stick_slip.Swinging(6.55).position(np.pi * np.arange(7))
    close(ends, [6.55, -5.35, 4.15, -2.95, 1.75, -0.55, -0.55])
    close(np.diff(stick_slip.Swinging(-1, 1).position(np.pi * np.array([1, 3]))), np.pi - 2.4)


@pytest.mark.parametrize(
    "block", [stick_slip.Dragged(), stick_slip.Swinging(6.55), stick_slip.Swinging(-1, drive=1)]
)
def test_stick_slip_agrees_with_tiny_steps(block):
    t = until(22, 111)
    laws = {"force": block.force, "start": (block.start, 0.0), "step": 1e-4}
    close(dry_friction.slide(t, block.static, block.kinetic, **laws)[0], block.position(t), 5e-4)


def test_a_conveyed_block_settles_near_the_quoted_median():
    table = conveyor.Conveyor((0.1, -0.033, 0.008))
    close(table.median_velocity, 1.069, 5e-4)
    settled = table.integrate(1.0, 3 + until(conveyor.PERIOD))
    assert settled.min() < table.median_velocity < settled.max()


def test_a_slow_block_decays_at_the_quoted_rate():
    table, t = conveyor.Conveyor((0.1,)), until(10 * conveyor.PERIOD, 11)
    close(table.decay_rate, 0.1273, 5e-5)
    assert_allclose(table.integrate(0.2, t), 0.2 * np.exp(-table.decay_rate * t), rtol=2e-3)


def test_a_rod_on_rollers_is_a_harmonic_oscillator():
    t = until(4)
    position, loads = rollers.integrate(t)
    close(position, rollers.position(t))
    close(loads, rollers.loads(t))


@pytest.mark.parametrize("slip", [(1, 2, 3), (-0.1, 0.5, -4), (0, 0.3, 2)])
def test_the_rods_friction_agrees_with_adaptive_quadrature(slip):
    a, b, w = slip
    half = sliding_rod.LENGTH / 2

    def direction(s):
        return np.array([a, b + w * s, s * (b + w * s)]) / np.hypot(a, b + w * s)

    total = quad_vec(direction, -half, half, epsrel=1e-11)[0]
    close(sliding_rod.mean_direction(a, b, w), total / sliding_rod.LENGTH)


def test_a_rod_on_many_feet_tends_to_the_evenly_pressed_one():
    t = until(1.5)
    close(sliding_rod.motion(t, 1000), sliding_rod.motion(t), 1e-5)


def test_rolling_resistance_slows_a_ball_uniformly():
    t = until(rolling_resistance.STOP_TIME)
    motion = rolling_resistance.integrate(t)
    close(motion.velocity[:, 0], rolling_resistance.speed(t))
    close(motion.position[:, 0], rolling_resistance.distance(t))


SPRUNG = holonomic.Sprung.__subclasses__()
UNSPRUNG = [kind for kind in holonomic.System.__subclasses__() if kind is not holonomic.Sprung]


@pytest.mark.parametrize("kind", SPRUNG + UNSPRUNG)
def test_each_holonomic_motion_makes_its_action_stationary(kind):
    system, t = kind(), until(1, 2001)
    q = system.motion(t)
    v = np.gradient(q, t, axis=1, edge_order=2)
    for direction in np.eye(len(q)):
        bump = 1e-20j * np.outer(direction, t * (1 - t))
        bump_rate = 1e-20j * np.outer(direction, 1 - 2 * t)
        lagrangian = system.kinetic(q + bump, v + bump_rate) - system.potential(q + bump)
        close(trapezoid(lagrangian.imag / 1e-20, t), 0, 1e-5)


@pytest.mark.parametrize("kind", SPRUNG)
def test_a_held_pull_tends_to_the_true_one_at_second_order(kind):
    system, t = kind(), until(2)
    coarse, fine = (
        np.abs(system.held_motion(t, dt) - system.motion(t)).max() for dt in (0.01, 0.005)
    )
    assert coarse / fine == pytest.approx(4, abs=0.2)


def test_the_planet_keeps_to_keplers_ellipse():
    planet = holonomic.Kepler()
    (_, farthest), (rate, _) = planet.start
    latus = (farthest**2 * rate) ** 2 / planet.attraction
    angle, distance = planet.motion(until(4))
    close(distance, latus / (1 - (1 - latus / farthest) * np.cos(angle)))


def test_two_masses_move_in_their_two_modes():
    masses, t = holonomic.TwoMasses(), until(3)
    modes = np.array([[1, 1], [1, -1]]) @ masses.motion(t)
    close(modes, 0.2 * np.cos(np.outer(np.sqrt(masses.squared_frequencies), t)))


def test_the_hinged_discs_inertia_agrees_with_a_sum_over_its_area():
    disc = holonomic.HingedDisc()
    # Rings of equal area; the squared distance from the axle is linear in the area enclosed.
    r, angle = np.meshgrid(disc.radius * np.sqrt([0.25, 0.75]), np.arange(8) * np.pi / 4)
    points = np.stack([disc.radius + r * np.cos(angle), r * np.sin(angle), 0 * r], axis=-1)
    velocities = np.cross(np.sqrt([0.5, 0, 0.5]), points)
    close(np.mean(np.sum(velocities**2, axis=-1)) / 2, disc.kinetic([0], [1]))


def test_the_composite_has_its_quoted_mass_properties():
    whole, (moments, tilt) = inertia.composite(), inertia.principal()
    close(whole.centre, [0.707, 0, 0.65], 5e-4)
    close(whole.inertia, [[23.5, 0, 1], [0, 59.8, 0], [1, 0, 40.3]], 0.05)
    close([*moments[:2], np.degrees(tilt)], [23.4, 40.3, 3.4], 0.05)


def test_the_composite_agrees_with_a_sum_over_particles():
    summed, (moments, tilt) = inertia.integrate(), inertia.principal()
    for got, wanted in zip(summed, inertia.composite(), strict=True):
        close(got, wanted)
    least_axis = np.array([np.cos(tilt), 0, -np.sin(tilt)])
    close(np.linalg.eigvalsh(summed.inertia), moments)
    close(summed.inertia @ least_axis, moments[0] * least_axis)


def test_the_rattleback_reaches_its_quoted_rates_and_reverses():
    t = until(5, 501)
    rates, normal = rattleback.motion(t)
    close(rates[100], [5.041042, 1.761423, -3.117544], 1e-6)
    close(rates[500], [-2.197841, -1.745176, 4.164246], 1e-6)
    close(t[np.argmax(np.sum(rates * normal, axis=1) > 0)], 2.8, 0.1)


def test_the_rattleback_agrees_with_newton_and_euler():
    t = until(0.7)
    close(rattleback.motion(t)[0], rattleback.integrate(t), 1e-7)


@pytest.mark.parametrize("start", [motors.GENTLE, motors.BURNOUT])
def test_a_start_is_the_limit_of_a_stiff_motor_on_stiff_tyres(start):
    def rates(_, state):
        _, speed, rate, _ = state
        torque = start.torque * np.tanh(1e5 * (start.rate - rate))
        push = start.friction * motors.MASS * 9.81 * np.tanh(1e6 * (motors.RADIUS * rate - speed))
        return speed, push / motors.MASS, (torque - motors.RADIUS * push) / motors.INERTIA, torque

    t = until(1)
    found = solve_ivp(rates, (0, 1), np.zeros(4), "Radau", t, rtol=1e-8, atol=1e-10).y
    close(found, [start.distance(t), start.speed(t), start.wheel_rate(t), start.impulse(t)], 1e-4)


@pytest.mark.parametrize("start", [dc_motor.on_the_ground(0.0), dc_motor.in_the_air(0.08)])
def test_a_dc_motor_starts_once_it_overcomes_its_friction(start):
    def rates(_, state):
        rate, voltage = state
        torque = dc_motor.STALL_TORQUE * (voltage - rate / dc_motor.FREE_SPEED)
        return max(torque - dc_motor.FRICTION, 0) / start.inertia, (1 - voltage) / (start.lag or 1)

    t, first = until(1), [0.0, float(not start.lag)]
    close(
        solve_ivp(rates, (0, 1), first, t_eval=t, rtol=1e-11, atol=1e-11).y[0], start.rate(t), 1e-7
    )
