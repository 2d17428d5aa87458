"""The closed forms agree with independent integrations and with published figures."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from nhcontact_validation import references
from nhcontact_validation.references.headline import disc
from nhcontact_validation.references.headline.sleigh import Sleigh
from nhcontact_validation.references.newton_euler import Motion, RigidBody
from nhcontact_validation.references.vehicles import bicycle, robots

FOLDER = Path(references.__file__).parent
WIDE = disc.circling(0.3, np.radians(20), 1.5)
TIGHT = disc.circling(0.3, np.radians(5), 0.1)


@pytest.mark.parametrize("path", sorted(FOLDER.rglob("*.py")), ids=lambda path: path.stem)
def test_a_reference_imports_neither_the_solver_nor_pybullet(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level <= len(path.relative_to(FOLDER).parts)
            assert not (node.module or "").startswith(("nhcontact", "pybullet"))
        elif isinstance(node, ast.Import):
            assert not any(alias.name.startswith(("nhcontact", "pybullet")) for alias in node.names)


@pytest.mark.parametrize(
    "sleigh", [Sleigh(1.99, 0.6), Sleigh(-1.99, 0.6), Sleigh(-0.4, -2, 3, 0.5, 0.3)]
)
def test_the_sleighs_closed_forms_follow_from_newtons_laws(sleigh):
    t = np.linspace(0, 3.5, 30)
    for name, integrated in sleigh.integrate(t).items():
        assert_allclose(getattr(sleigh, name)(t), integrated, rtol=0, atol=1e-10, err_msg=name)


def test_the_backward_sleigh_reaches_its_force_bound_and_known_end():
    sleigh = Sleigh(-1.99, 0.6022684391)
    t = np.linspace(0, 3.5, 20001)
    assert np.abs(sleigh.side_force(t)).max() == pytest.approx(sleigh.force_bound, abs=1e-6)
    assert sleigh.force_bound == pytest.approx(5.482024, abs=1e-6)
    assert sleigh.cusp_time == pytest.approx(1.64696, abs=1e-5)
    assert sleigh.heading(3.5) == pytest.approx(9.8594656, abs=1e-7)
    assert_allclose(sleigh.centre(t)[-1], (-2.97056318, -0.59763968), atol=1e-8)


def newton_euler(motion):
    """The disc as a free body with a contact force, and its first state."""

    def arm(attitude):
        axle = attitude[:, 2]
        down = axle[2] * axle - (0, 0, 1)
        return motion.radius * down / np.sqrt(down @ down)

    body = RigidBody(motion.radius**2 * np.diag([0.25, 0.25, 0.5]), [arm])
    attitude = Rotation.from_quat(motion.orientation).as_matrix()
    return body, Motion(motion.position, attitude, motion.velocity, motion.angular_velocity)


@pytest.mark.parametrize(
    "motion", [WIDE, disc.centre_at_rest(0.3, 1.2), disc.with_rates(0.3, 4.0, 3.0)]
)
def test_a_steady_disc_stays_on_its_circle_under_newtons_laws(motion):
    body, start = newton_euler(motion)
    t = np.linspace(0, 0.5, 6)
    states = body.integrate(start, t)
    assert_allclose(states.position, motion.centre(t), rtol=0, atol=1e-9)
    force = body.accelerations(Motion(*(part[-1] for part in states)))[1]
    assert_allclose(force, motion.force(t[-1], 1.0), rtol=0, atol=1e-8)


def test_the_discs_reduced_equations_follow_from_newtons_laws():
    motion = disc.DiscMotion(0.3, lean=0.3, yaw_rate=-1.0, spin=4.0, lean_rate=0.5)
    body, start = newton_euler(motion)
    t = np.linspace(0, 1, 11)
    lean = -np.arcsin(body.integrate(start, t).attitude[:, 2, 2])
    assert_allclose(motion.integrate_lean(t), lean, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("motion", "routh"), [(WIDE, 70.012834), (TIGHT, -17.388889)])
def test_rouths_coefficient_predicts_the_response_to_a_nudge(motion, routh):
    assert motion.routh == pytest.approx(routh, abs=1e-6)
    t, nudge, root = np.linspace(0, 0.5, 6), 1e-4, np.sqrt(complex(motion.routh))
    left, right = (replace(motion, lean_rate=rate).integrate_lean(t) for rate in (nudge, -nudge))
    assert_allclose((left - right) / (2 * nudge), (np.sin(root * t) / root).real, atol=1e-6)


def test_the_stability_boundary_joins_the_two_thresholds():
    ends = [(disc.critical_speed(0.3), 0), (0, disc.critical_yaw_rate(0.3))]
    assert_allclose(disc.stability_boundary(0.3, 5)[[0, -1]], ends, atol=1e-9)


def test_a_circle_that_is_too_tight_has_no_steady_motion():
    with pytest.raises(ValueError, match="No steady motion"):
        disc.circling(0.025, np.radians(45), 0)


def test_the_bicycles_parameters_give_the_published_matrices_and_eigenvalues():
    for name, matrix in bicycle.matrices().items():
        assert_allclose(matrix, bicycle.PUBLISHED["matrices"][name], rtol=0, atol=1e-12)
    for speed, published in bicycle.published_eigenvalues().items():
        computed = np.linalg.eigvals(bicycle.state_matrix(speed))
        assert_allclose(np.sort_complex(computed), np.sort_complex(published), rtol=0, atol=1e-11)


def test_the_bicycles_parameters_give_the_published_critical_speeds():
    def growth(speed):
        return np.linalg.eigvals(bicycle.state_matrix(speed)).real.max()

    assert brentq(growth, 4, 5) == pytest.approx(bicycle.PUBLISHED["weave_speed"], abs=1e-10)
    assert brentq(growth, 5, 7) == pytest.approx(bicycle.PUBLISHED["capsize_speed"], abs=1e-10)


def test_odometry_agrees_with_an_integration_of_the_unicycle():
    def rates(t, state):
        left, right = 5 + np.sin(t), 4 + 2 * np.cos(t)
        speed, heading = 0.1 * (left + right) / 2, state[2]
        return [speed * np.cos(heading), speed * np.sin(heading), (right - left) / 4, left, right]

    t = np.linspace(0, 5, 2000)
    states = solve_ivp(rates, (0, 5), [0, 0, 0, 1, 2], t_eval=t, rtol=1e-11, atol=1e-12).y
    assert_allclose(robots.odometry(*states[3:], 0.1, 0.4), states[:3].T, rtol=0, atol=1e-6)


def test_ackermann_angles_let_both_front_wheels_roll_without_side_slip():
    radius, *angles = robots.ackermann(0.4, wheelbase=2.0, track=1.2)
    for angle, y in zip(angles, (0.6, -0.6), strict=True):
        velocity = np.cross((0, 0, 1), (2.0, y - radius, 0))
        assert velocity @ (-np.sin(angle), np.cos(angle), 0) == pytest.approx(0, abs=1e-12)


def test_mecanum_rates_leave_no_slip_along_the_rollers():
    vx, vy, w = 0.3, -0.2, 0.7
    rates = robots.mecanum_rates((vx, vy, w), radius=0.05, reach=0.35)
    corners = [(0.2, 0.15), (0.2, -0.15), (-0.2, 0.15), (-0.2, -0.15)]
    for rate, (x, y) in zip(rates, corners, strict=True):
        slip = np.array([vx - w * y - 0.05 * rate, vy + w * x])
        assert slip @ (1, -np.sign(x * y)) == pytest.approx(0, abs=1e-12)
