"""Freedoms, steady motions and eigenvalues of mechanisms that createConstraint closes."""

import numpy as np
import pybullet as p
import pytest
from analysis import linkages as k
from analysis.test_linearize import assert_spectrum, pair
from analysis.test_loops import plain, recorded, scene  # noqa: F401
from motors.machines import near
from scipy.optimize import minimize_scalar
from worlds import G, load, position, rigid_body

import nhcontact as nh

# ruff: noqa: F811


def counts(found):
    return found.coordinates, found.velocities, found.rows, found.redundant, found.integrable


@pytest.mark.parametrize(("fixed", "freedoms"), [(True, 1), (False, 7)])
def test_a_planar_four_bar_has_one_freedom_and_a_redundant_row(scene, fixed, freedoms):
    scene.include(k.four_bar(fixed=fixed, offset=0.02, turn=(0.3, 0.5, 0.7))[0])
    found = nh.mobility(scene)
    assert counts(found) == (freedoms, freedoms, 3, 1, True) and not found.singular


@plain
def test_a_linkage_whose_branches_meet_is_singular(scene):
    body, _ = k.four_bar(crank=None, coupler=k.SPAN + k.ROCKER - k.CRANK)
    scene.include(body)
    found = nh.mobility(scene)
    assert found.velocities == 2 and found.singular


@plain
def test_a_trailer_adds_coordinates_and_no_velocity(scene):
    """Its heading and its wheels' angles. Its roll is the tractor's no more than its pitch."""
    k.tractor_and_trailer(scene)
    assert counts(nh.mobility(scene)) == (8, 2, 16, 2, False)


@plain
@pytest.mark.parametrize("friction", [None, 1.0])
@pytest.mark.parametrize("speed", [1.5, -0.5])
def test_a_trailer_straightens_at_its_speed_over_its_drawbar(scene, speed, friction):
    tractor, *_ = k.tractor_and_trailer(scene, friction)
    motors = nh.JointVelocity(tractor, [0, 1], [speed / 0.1] * 2, force=5)
    linear = nh.linearize(nh.steady_motion(scene, motors=motors))
    assert linear.states == ("machine.yaw",)
    assert_spectrum(linear, [-speed / k.DRAWBAR], 1e-7)


def test_a_trailer_has_its_angle_in_a_steady_turn_and_can_be_put_there(scene):
    tractor, towed, hitch = k.tractor_and_trailer(scene, 1.0)
    motion = nh.steady_motion(scene, motors=nh.JointVelocity(tractor, [0, 1], [6, 8], force=1))
    radius = 0.7 / motion["diff_drive.yaw_rate"]
    angle = np.arctan(k.HITCH / radius) + np.arcsin(k.DRAWBAR / np.hypot(radius, k.HITCH))
    assert motion["machine.yaw"] == near(-angle, 1e-9)
    motion.apply(scene)
    assert k.gap(hitch) < 1e-9 and position(towed)[1] > 0.1
    assert nh.linearize(motion).deviation(scene) == near(0, 1e-9)


@plain
def test_a_body_on_a_pin_swings_as_a_pendulum(scene):
    scene.include(k.bob(0.5)[0])
    swing = pair(-2 * G * 0.5 / (0.01 + 2 * 0.25))
    assert_spectrum(nh.linearize(scene), [*swing, *swing], 1e-7)


@plain
@pytest.mark.parametrize("force", [None, 25, 21])
def test_a_conical_pendulum_circles_its_pin_if_that_can_hold_it(scene, force):
    body, number = k.bob(0.5, force, inertia=(1e-9,) * 3)
    scene.include(body)
    wish = {"hold": {"lean": 0.5, "pitch": 0}, "guess": {"yaw_rate": 4}}
    if force == 21:
        need = f"needs {2 * G / np.cos(0.5):.4g} N of constraint {number} .* the world"
        with pytest.raises(nh.Error, match=need):
            nh.steady_motion(scene, **wish)
    else:
        motion = nh.steady_motion(scene, **wish)
        assert motion["yaw_rate"] == near(np.sqrt(G / (0.5 * np.cos(0.5))), 1e-7)
        assert np.hypot(motion["x"], motion["y"]) == near(0.5 * np.sin(0.5), 1e-9)


@plain
def test_a_tethered_cart_circles_its_peg(scene):
    cart, peg = load("diff_drive", (1, 2, 0.1)), np.array([1, 3, 0.1])
    scene.add_wheels(cart, friction=nh.LinearSlip(200))
    k.join_here(p.JOINT_POINT2POINT, (cart, -1), (-1, -1), peg)
    motion = nh.steady_motion(scene, hold={"forward_speed": 0.5})
    assert motion["yaw_rate"] == near(0.5, 1e-7)
    linear = nh.linearize(motion)
    assert "yaw" in linear.ignored and not {"x", "y"} & set(linear.ignored)
    path = nh.simulate(motion.system, 2)
    assert path.base_angular_velocity(cart)[:, 2] == near(0.5, 1e-6)


@plain
@pytest.mark.parametrize("heading", [0, 0.6, 2])
def test_a_body_runs_steadily_along_a_slider(scene, heading):
    body = rigid_body(1, (0.01, 0.02, 0.025), (0, 0, 3))
    axis = np.array([np.cos(heading), np.sin(heading), 0])
    k.join_here(p.JOINT_PRISMATIC, (body, -1), (-1, -1), np.array([0, 0.1, 3]), axis=axis)
    p.resetBaseVelocity(body, 2 * axis)
    scene.include(body)
    linear = nh.linearize(scene)
    assert len(linear.states) == 1 and linear.eigenvalues[0] == 0


def test_a_four_bar_rests_and_swings_as_lagrange_says(scene):
    def height(crank):
        """Only the coupler's centre of mass moves."""
        return k.CRANK * np.sin(crank)

    def angles(crank):
        rocker = k.rocker_angle(crank)
        reach = k.SPAN + k.ROCKER * np.exp(1j * rocker) - k.CRANK * np.exp(1j * crank)
        return np.array([crank, np.angle(reach), rocker])

    def energy(crank):
        return 0.5 * G * height(crank) + 0.5 * 2 * (k.rocker_angle(crank) - 1.5) ** 2

    body, _ = k.four_bar(crank=0.5, offset=0.02)
    scene.add(nh.Spring(body, 2, stiffness=2, rest=1.5))
    motion = nh.steady_motion(scene, guess={"crank_joint": -1})
    rest, h = motion["crank_joint"], 1e-4
    assert rest == near(minimize_scalar(energy, (rest - 0.1, rest), tol=1e-12).x, 1e-6)
    ratios = (angles(rest + h) - angles(rest - h)) / (2 * h)
    inertia = 0.004 * ratios @ ratios + 0.5 * k.CRANK**2
    stiffness = (energy(rest + h) - 2 * energy(rest) + energy(rest - h)) / h**2
    linear = nh.linearize(motion)
    assert linear.states == ("crank_joint", "crank_joint_rate")
    assert_spectrum(linear, pair(-stiffness / inertia), 1e-5)
    assert linear.B[1] == near([1, ratios[1] - 1, ratios[2]] / inertia, 1e-5)


@plain
def test_linearize_names_a_constraint_that_is_open_or_too_weak(scene):
    body, number = k.bob(0.5, 10)
    scene.include(body)
    with pytest.raises(nh.Error, match=f"needs 19.62 N of constraint {number}.* is 10,"):
        nh.linearize(scene)
    p.changeConstraint(number, (0.3, -0.2, 4), maxForce=100)
    with pytest.raises(nh.InputError, match=f"constraint {number} .* is 1 m open"):
        nh.linearize(scene)
    assert nh.steady_motion(scene).system.q[2] == near(3.5, 1e-9)
