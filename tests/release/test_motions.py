"""Motions that the releases recorded come out the same."""

import numpy as np
import pytest
from release import motions
from release.pinned import RELEASES, name_of, read

# Far above another CPU's rounding, and far below any change of the model. Forces are in N.
TOLERANCES = {"states": 1e-7, "forces": 1e-5}

# The releases ended this slide over a whole sub-step, and so were 4e-8 m and 1e-6 rad off.
CORRECTED = motions.simulate_a_ball_that_slides_and_then_rolls
POSE = slice(1, 8)

each_motion = pytest.mark.parametrize(
    ("motion", "recorded"),
    [
        pytest.param(getattr(motions, name), recorded, id=f"{name_of(release)}-{name}")
        for release in RELEASES
        for name, recorded in read(release, "motions.json").items()
    ],
)


def without_its_correction(states, recorded):
    """Its place is held to the closed form, and its turn to the error of the pin's place."""
    slip, braking, time = np.array([2, 0.5]), 0.3 * 9.81, states[:, :1]
    sliding = np.minimum(time, np.linalg.norm(slip) / (3.5 * braking))
    way = braking * sliding * (time - sliding / 2)
    exact = time * (2, 0) - way * slip / np.linalg.norm(slip)
    assert np.abs(states[:, 1:3] - exact).max() < 1e-12
    turn = 2.5 * np.linalg.norm(recorded[:, 1:3] - exact, axis=1) / 0.1
    assert (2 * np.linalg.norm(states[:, 4:8] - recorded[:, 4:8], axis=1) <= turn + 1e-7).all()
    states[:, POSE] = recorded[:, POSE]
    return states


@each_motion
def test_a_released_motion_is_unchanged(motion, recorded):
    found = motions.run(motion)
    if motion is CORRECTED:
        found["states"] = without_its_correction(found["states"], np.array(recorded["states"]))
    for name, tolerance in TOLERANCES.items():
        assert np.abs(np.subtract(found[name], recorded[name])).max() < tolerance, name


@each_motion
def test_a_step_that_is_longer_by_ten_millionths_would_show(motion, recorded):
    found = np.array(motions.run(motion, 1.00001 / 240)["states"])
    assert np.abs(found[:4] - recorded["states"][:4]).max() > TOLERANCES["states"]
