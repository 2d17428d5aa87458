"""Four driven wheels that disagree, by very little."""

from contextlib import ExitStack

import numpy as np
import pybullet as p
import pytest
from robots.building import CORNERS, DATA, RADIUS, Urdf, drive, twist

import nhcontact as nh


@pytest.fixture(params=["installed", "plain"])
def scene(request):
    with ExitStack() as stack:
        if request.param == "installed":
            stack.enter_context(nh.install())
        stack.callback(p.disconnect, p.connect(p.DIRECT))
        p.setGravity(0, 0, -9.81)
        p.loadURDF(str(DATA / "plane.urdf"))
        yield nh.Scene()


@pytest.mark.parametrize("difference", [1e-6, 1e-3, 4e-3, 1e-2])
def test_the_least_difference_between_the_sides_turns_it_in_proportion(scene, tmp_path, difference):
    """Under equal loads, all four wheels slip alike and square to their arms from the centre."""
    robot = Urdf(tmp_path).four_wheels().load()
    scene.add_wheels(robot)
    drive(robot, dict(enumerate(5 * np.array([1, 1 + difference] * 2))), force=2)
    scene.step(120)
    x, y = CORNERS[0]
    assert twist(robot)[2] == pytest.approx(2.5 * RADIUS * difference * y / (x**2 + y**2), rel=0.01)
