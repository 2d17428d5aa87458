"""Checks judge fairly, and the helpers build and record what they are asked to."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import nhcontact as nh
from nhcontact_validation.bodies import Link
from nhcontact_validation.lab import Lab, Settings


@pytest.fixture
def lab():
    return Lab(Settings())


@pytest.mark.parametrize(
    ("measured", "passed"),
    [([1.0, 2.05], True), ([1.0, 1.8], False), ([np.nan, 2.0], False), ([1.0, np.inf], False)],
)
def test_a_check_is_judged_by_its_worst_sample(lab, measured, passed):
    lab.check("samples", measured, [1.0, 2.0], 0.1)
    assert lab.checks[0].passed is passed


def test_a_relative_error_is_a_share_of_the_largest_expected_value(lab):
    lab.check("samples", [1.0, -10.0], [0.0, -10.0], 0.2, relative=True, stock=[0.0, -5.0])
    (check,) = lab.checks
    assert (check.error, check.stock_error, check.passed) == (0.1, 0.5, True)


@pytest.mark.parametrize(
    ("measured", "expected"), [(np.ones(3), np.ones((3, 1))), ([], []), (1.0, [1.0, 1.0])]
)
def test_a_check_refuses_samples_that_do_not_pair_up(lab, measured, expected):
    with pytest.raises(ValueError, match="shape"):
        lab.check("samples", measured, expected, 1.0)


def test_a_check_with_times_plots_the_largest_error_so_far(lab):
    measured = [[0, 0], [1, -3], [2, 0], [0, 4]]
    lab.check("samples", measured, 0, 5, "m", stock=2 * np.array(measured), time=range(4))
    ours, theirs, tolerance = (curve.y.tolist() for curve in lab.error_plots[0].curves)
    assert (ours, theirs, tolerance) == ([3, 3, 4], [6, 6, 8], [5, 5])
    with pytest.raises(ValueError, match="a row for each"):
        lab.check("samples", np.transpose(measured), 0, 5, time=range(4))


def test_a_built_body_has_its_full_inertia_tensor_in_its_link_frame(lab):
    tensor = np.array([[2, -0.2, 0.1], [-0.2, 16, 0], [0.1, 0, 17]]) * 1e-4
    turn = Rotation.from_rotvec([0.3, -0.5, 0.2])
    with lab.stock_world() as world:
        body = world.build(Link("top", 1, tensor, centre=(0, 0, 0.1)), orientation=turn.as_quat())
        moments, _, axes = world.bullet.getDynamicsInfo(body, -1)[2:5]
        assert_allclose(world.rotation(body), turn.as_matrix(), atol=1e-14)
        assert_allclose(world.position(body), turn.apply((0, 0, 0.1)), atol=1e-14)
    axes = Rotation.from_quat(axes).as_matrix()
    assert_allclose(axes @ np.diag(moments) @ axes.T, tensor, atol=1e-17)


def test_a_record_ends_on_time_and_controls_at_mid_step():
    controlled = []
    with Lab(Settings(dt=0.01)).stock_world(gravity=(0, 0, 0)) as world:
        ball = world.load("ball", (0, 0, 1))
        world.launch(ball, (2, 0, 0))
        log = world.record(
            0.05, every=2, control=controlled.append, at=lambda: world.position(ball)
        )
    assert_allclose(log.time, [0, 0.02, 0.04, 0.05])
    assert_allclose(log.at[:, 0], 2 * log.time)
    assert_allclose(controlled, [0.005, 0.015, 0.025, 0.035, 0.045])


@pytest.mark.parametrize(
    ("model", "links"),
    [("sleigh", [-1]), ("ball", [-1]), ("ezyroller", [-1, 0]), ("diff_drive", [-1, 2])],
)
def test_shipped_boxes_and_balls_keep_their_inertia_without_the_flag(lab, model, links):
    with lab.stock_world() as world:
        bodies = world.load(model), world.bullet.loadURDF(nh.urdf_path(model))
        for link in links:
            declared, computed = (world.bullet.getDynamicsInfo(body, link)[2] for body in bodies)
            assert_allclose(computed, declared, rtol=1e-12)
