"""`linearize` against closed forms and published eigenvalues.

A and B are sixth-order differences of the exact equations, with a step that shrinks until a
fourth-order estimate agrees. Each test's tolerance is the accuracy that is claimed for its system.
"""

import pickle

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import G, close
from scipy.optimize import brentq, linear_sum_assignment
from scipy.spatial.transform import Rotation
from worlds import rigid_body

import nhcontact as nh
from nhcontact_validation.references.headline import disc
from nhcontact_validation.references.rigid_bodies import free_body
from nhcontact_validation.references.rolling import hemisphere
from nhcontact_validation.references.vehicles import bicycle


def assert_spectrum(linear, expected, tolerance):
    """The eigenvalues that are not exactly zero, in any order."""
    found, expected = linear.eigenvalues[linear.eigenvalues != 0], np.asarray(expected, complex)
    assert len(found) == len(expected), linear
    close(found[linear_sum_assignment(abs(expected[:, None] - found))[1]], expected, tolerance)


def pair(square):
    return [np.sqrt(complex(square)), -np.sqrt(complex(square))]


def straight(scene, speed):
    return nh.steady_motion(scene, hold={"forward_speed": speed, "lean": 0, "steer": 0})


@pytest.mark.parametrize("friction", [None, 5.0])
@pytest.mark.parametrize(
    "motion",
    [
        disc.circling(0.3, np.radians(20), 1.5),
        disc.circling(0.3, np.radians(5), 0.1),
        disc.circling(0.025, np.radians(45), 0.5),
        disc.centre_at_rest(0.025, np.radians(45)),
        disc.centre_at_rest(0.025, np.radians(89)),
        disc.DiscMotion(0.3, 0, 0, 10),
        disc.DiscMotion(0.3, 0, 0, 2),
        disc.DiscMotion(0.3, 0, 8, 0),
        disc.DiscMotion(0.3, 0, 0, 0),
    ],
    ids=["wide", "tight", "coin", "euler", "nearly flat", "fast", "slow", "spinning", "standing"],
)
def test_a_disc_gives_the_root_of_rouths_x(scene, motion, friction):
    make.moving_disc(scene, motion, friction=friction)
    linear = nh.linearize(scene)
    assert_spectrum(linear, pair(-motion.routh), 1e-6)
    assert linear.ignored == ("x", "y", "yaw", "spin")


@pytest.mark.parametrize("speed", [2.0, -0.5])
def test_a_sleigh_gives_its_decay_rate(scene, speed):
    make.sleigh(scene, speed, 0)
    linear = nh.linearize(scene)
    assert linear.states == ("forward_speed", "yaw_rate")
    close(linear.A, [[0, 0], [0, -0.1 * speed / 0.11]], 1e-9)
    assert linear.B.shape == (2, 0)


def test_a_sleigh_written_as_a_pfaffian_gives_it_too(scene):
    def blade(q, t):
        side = Rotation.from_quat(q[3:]).apply((0, 1, 0))
        return [side[0], side[1], 0, 0, 0, -0.1]

    body = make.sleigh_body(2, 0)
    scene.add(nh.Planar(body), nh.Pfaffian(body, blade))
    assert_spectrum(nh.linearize(scene), [-0.2 / 0.11], 1e-7)


def test_the_bicycle_gives_the_published_eigenvalues(scene):
    make.bicycle(scene)
    for speed, published in bicycle.published_eigenvalues().items():
        assert_spectrum(nh.linearize(straight(scene, speed)), published, 1e-7)


@pytest.mark.parametrize(("name", "ends"), [("weave_speed", (3, 5)), ("capsize_speed", (5, 7))])
def test_the_bicycle_gives_the_published_critical_speeds(scene, name, ends):
    def growth(speed):
        values = nh.linearize(straight(scene, speed)).eigenvalues
        return np.delete(values, abs(values).argmin()).real.max()

    make.bicycle(scene)
    close(brentq(growth, *ends, xtol=1e-9), bicycle.PUBLISHED[name], 1e-6)


def test_the_bicycles_a_and_b_are_the_benchmarks_in_named_states(scene):
    make.bicycle(scene)
    linear = nh.linearize(straight(scene, 5), inputs=["steer"])
    assert linear.states == ("lean", "steer", "lean_rate", "steer_rate", "forward_speed")
    assert linear.inputs == ("steer",)
    flip = np.diag([1, -1, 1, -1])  # The benchmark steers to the right.
    close(linear.A[:4, :4], flip @ bicycle.state_matrix(5) @ flip, 1e-7)
    close(linear.B[2:4, 0], np.linalg.solve(bicycle.matrices()["M"], [0, -1]) * (1, -1), 1e-8)


def test_stiff_tyres_tend_to_the_ideal_bicycle(scene):
    make.bicycle(scene, nh.LinearSlip(1e8))
    slowest = nh.linearize(straight(scene, 5)).eigenvalues[1:5]
    close(np.sort(slowest), np.sort(bicycle.published_eigenvalues()[5]), 2e-3)


def test_place_heading_and_the_direction_of_gravity_do_not_matter(scene):
    motion, turn = disc.circling(0.3, 0.3, 1.5), Rotation.from_rotvec((0.7, -0.4, 2.0))
    body, far = make.load("disc", (0, 0, 0)), turn.apply(motion.position + np.array([900, -400, 0]))
    attitude = turn * Rotation.from_quat(motion.orientation)
    p.setGravity(*turn.apply((0, 0, -G)))
    p.resetBasePositionAndOrientation(body, far, attitude.as_quat())
    p.resetBaseVelocity(body, *turn.apply([motion.velocity, motion.angular_velocity]))
    ground = nh.Plane(normal=turn.apply((0, 0, 1)))
    scene.add(nh.Disc(body, radius=0.3, axis=(0, 0, 1), ground=ground))
    assert_spectrum(nh.linearize(scene), pair(-motion.routh), 1e-6)


@pytest.mark.parametrize("axis", range(3))
def test_a_free_brick_is_unstable_about_its_middle_axis_alone(scene, axis):
    p.setGravity(0, 0, 0)
    brick = rigid_body(1, free_body.MOMENTS, (0, 0, 0))
    p.resetBaseVelocity(brick, (0, 0, 0), 4 * np.eye(3)[axis])
    scene.include(brick)
    values = nh.linearize(scene).eigenvalues
    assert min(abs(values**2 - free_body.squared_exponent(axis, 4))) < 1e-7
    assert (values[0].real > 1e-6) == (axis == 1)


@pytest.mark.parametrize("rolls", [True, False])
def test_a_hemisphere_rocks_at_its_frequency(scene, rolls):
    radius = hemisphere.RADIUS
    shell = rigid_body(1, hemisphere.INERTIA, (0, 0, radius), mass_center=(0, 0, -radius / 2))
    scene.add((nh.Ball if rolls else nh.Glide)(shell, radius=radius))
    expected = 2 * pair(-hemisphere.Hemisphere(rolls).squared_frequency)
    assert_spectrum(nh.linearize(scene), expected, 1e-7)


@pytest.mark.parametrize("length", [0.2, 2.0])
def test_a_long_ellipsoid_rocks_as_its_curvatures_say(scene, length):
    """Its centre of curvature lies a^2 / c - c above its centre."""
    semi_axes, inertia = np.array([length, 0.03, 0.02]), np.array([16, 2, 17]) * 1e-4
    scene.add(nh.Ellipsoid(rigid_body(1, inertia[[1, 0, 2]], (0, 0, 0.02)), semi_axes=semi_axes))
    squares = G * (semi_axes[:2] ** 2 / 0.02 - 0.02) / (inertia[:2] + 0.02**2)
    assert_spectrum(nh.linearize(scene), [*pair(-squares[0]), *pair(-squares[1])], 1e-6)


@pytest.mark.parametrize("room", [0.9, 1e-3])
def test_a_ball_rests_in_a_bowl_without_an_attitude_among_its_states(scene, room):
    make.ball(scene, (0, 0, -room), ground=nh.SphereSurface(None, radius=0.1 + room, inside=True))
    linear = nh.linearize(scene)
    assert linear.states == ("x", "y", "x_rate", "y_rate", "spin_z")
    assert_spectrum(linear, 2 * pair(-G / (1.4 * room)), 1e-7)


@pytest.mark.parametrize("radius", [0.0, 0.5])
@pytest.mark.parametrize("flywheel", [False, True])
def test_a_ball_on_a_turntable_orbits_at_two_sevenths_of_its_rate(scene, radius, flywheel):
    ground = make.turntable(3.0)
    if flywheel:
        table = make.chain([(p.JOINT_REVOLUTE, (0, 0, 1))], [1e6])
        p.changeDynamics(table, 0, localInertiaDiagonal=(1e12, 1e12, 1e12))
        p.resetJointState(table, 0, 0, 3.0)
        ground = nh.Plane(table, 0)
    make.ball(scene, (radius, 0, 0.1), ground=ground)
    assert_spectrum(nh.linearize(scene), pair(-((6 / 7) ** 2)), 1e-7)


def test_a_sleigh_at_rest_on_a_belt_is_one_that_runs(scene):
    body, belt = make.sleigh_body(0, 0), nh.Plane(surface_velocity=(-2, 0, 0))
    skate = nh.Skate(body, point=(-0.1, 0, -0.05), direction=(1, 0, 0), ground=belt)
    scene.add(nh.Planar(body), skate)
    assert_spectrum(nh.linearize(scene), [-0.2 / 0.11], 1e-8)


def test_a_massless_steering_link_trails_like_a_caster(scene):
    """Its skate, 0.25 m behind the hinge, lines up at v / 0.25. The frame is then a sleigh."""
    make.massless_ezyroller(scene)
    linear = nh.linearize(nh.steady_motion(scene, hold={"forward_speed": 2}))
    assert_spectrum(linear, [-2 / 0.25, -0.5 * 2 / (0.1 + 0.25)], 1e-8)


def test_separate_bodies_keep_their_own_modes_and_names(scene):
    motion = disc.circling(0.3, 0.3, 1.5)
    make.moving_disc(scene, motion)
    make.sleigh(scene, 2, 0)
    linear = nh.linearize(scene)
    assert {"disc.lean", "sleigh.yaw_rate"} < set(linear.states)
    assert_spectrum(linear, [*pair(-motion.routh), -0.2 / 0.11], 1e-6)


def test_a_torque_law_is_a_spring_and_a_damper(scene):
    make.slider(scene, mass=2.0)
    law = {"joint1": lambda x: -8 * x["joint1"] - 3 * x["joint1_rate"]}
    linear = nh.linearize(scene, torques=law)
    close(np.hstack([linear.A, linear.B]), [[0, 1, 0], [-4, -1.5, 0.5]], 1e-9)


def test_the_scene_is_left_alone_and_the_result_pickles(scene):
    body = make.moving_disc(scene, disc.circling(0.3, 0.3, 1.5))
    before = make.pybullet_state(body)
    linear = pickle.loads(pickle.dumps(nh.linearize(scene, keep=["x", "y", "yaw"])))
    assert make.pybullet_state(body) == before
    scene.step(300)
    close(linear.deviation(scene), 0, 1e-7)


def test_the_summary_names_states_modes_and_what_was_left_out(scene):
    make.bicycle(scene)
    text = str(nh.linearize(straight(scene, 5), keep=["yaw"]))
    for part in ("lean, steer", "-0.775342 +- 4.46487i", "1 at zero", "for yaw", "x, y, rear_axle"):
        assert part in text


def test_a_state_that_is_not_steady_is_refused_with_its_distance(scene):
    make.ball(scene, ground=nh.Plane(normal=(np.sin(0.1), 0, np.cos(0.1))))
    rate = G * np.sin(0.1) / 1.4
    with pytest.raises(nh.InputError, match=rf"not steady: .*x_rate changes at {rate:.3g} m/s\^2"):
        nh.linearize(scene)


def test_a_slight_unsteadiness_is_refused_unless_the_tolerance_allows_it(scene):
    make.sleigh(scene, 2, 1e-2)
    with pytest.raises(nh.InputError, match=r"yaw_rate changes at -0\.0182 rad/s\^2"):
        nh.linearize(scene)
    close(nh.linearize(scene, tolerance=1e-2).eigenvalues[-1], -0.2 / 0.11, 1e-3)


def test_an_unbalanced_wheel_is_not_taken_for_steady(scene):
    wheel = rigid_body(1, (0.0225, 0.045, 0.0225), (0, 0, 0.3), mass_center=(0, 0, -3e-4))
    p.resetBaseVelocity(wheel, (2.997, 0, 0), (0, 10, 0))
    scene.add(nh.Disc(wheel, radius=0.3, axis=(0, 1, 0)))
    with pytest.raises(nh.InputError, match="slightly out of balance"):
        nh.linearize(scene)


@pytest.mark.parametrize(
    ("start", "message"),
    [({"position": (0, 0, 1)}, "Off the ground"), ({"velocity": (2, 0, 0)}, "Against friction")],
)
def test_a_ball_that_falls_or_skids_is_refused_with_the_cause(scene, start, message):
    make.ball(scene, friction=0.5, **start)
    with pytest.raises(nh.InputError, match=message):
        nh.linearize(scene)


def test_a_tyre_that_skids_at_its_cap_is_refused_with_its_deceleration(scene):
    make.ball(scene, velocity=(2, 0, 0), friction=nh.LinearSlip(100, friction=0.4))
    with pytest.raises(nh.InputError, match=rf"x_rate changes at {-0.4 * G:.3g} m/s\^2"):
        nh.linearize(scene)


def test_a_ground_that_tilts_with_time_is_refused(scene):
    plate = p.createMultiBody(0)
    p.resetBaseVelocity(plate, (0, 0, 0), (0.2, 0, 0))
    make.ball(scene, ground=nh.Plane(plate))
    with pytest.raises(nh.UnsupportedError, match="change with time"):
        nh.linearize(scene)


def test_rows_that_change_with_time_are_refused(scene):
    scene.add(nh.Pfaffian(make.sleigh_body(0, 0), lambda q, t: [np.sin(t), 0, 1, 0, 0, 0]))
    with pytest.raises(nh.UnsupportedError, match="change with time"):
        nh.linearize(scene)


def test_the_racecar_is_refused_for_its_rounded_angles_and_then_for_its_two_steering_joints(scene):
    make.racecar(scene)
    with pytest.raises(nh.InputError, match="Rounded numbers in a URDF"):
        nh.linearize(scene)
    motion = nh.steady_motion(scene, hold={"forward_speed": 1}, tolerance=1e-4)
    with pytest.raises(nh.SingularError, match="only in exactly this pose"):
        nh.linearize(motion)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"keep": ["heading"]}, "keep names 'heading'. Choose from: x, y"),
        ({"keep": ["z"]}, "the contacts fix or tie"),
        ({"keep": ["y"]}, "the rate of y depends on yaw"),
        ({"keep": ["yaw", "yaw"]}, "a name twice"),
        ({"inputs": ["pedal"]}, "Choose from: rear_axle, steer, front_axle"),
        ({"inputs": 1}, "must be a list of names"),
        ({"torques": [1]}, "must be a dict"),
        ({"torques": {"steer": np.nan}}, "The torque of steer"),
        ({"torques": {"steer": 1.0}}, "not steady"),
        ({"tolerance": 0}, "tolerance"),
    ],
)
def test_bad_arguments_are_named(scene, arguments, message):
    make.bicycle(scene)
    with pytest.raises(nh.InputError, match=message):
        nh.linearize(straight(scene, 5), **arguments)


def test_a_deviation_needs_the_bodies_that_were_analysed(scene):
    make.sleigh(scene, 2, 0)
    linear = nh.linearize(scene)
    make.ball(scene)
    with pytest.raises(nh.InputError, match="does not fit"):
        linear.deviation(scene)
