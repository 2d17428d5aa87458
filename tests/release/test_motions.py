"""Motions that the releases recorded come out the same."""

import numpy as np
import pytest
from release import motions
from release.pinned import RELEASES, read

# Far above another CPU's rounding, and far below any change of the model. Forces are in N.
TOLERANCES = {"states": 1e-7, "forces": 1e-5}

each_motion = pytest.mark.parametrize(
    ("motion", "recorded"),
    [
        pytest.param(getattr(motions, name), recorded, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, recorded in read(release, "motions.json").items()
    ],
)


@each_motion
def test_a_released_motion_is_unchanged(motion, recorded):
    found = motions.run(motion)
    for name, tolerance in TOLERANCES.items():
        assert np.abs(np.subtract(found[name], recorded[name])).max() < tolerance, name


@each_motion
def test_a_step_that_is_longer_by_ten_millionths_would_show(motion, recorded):
    found = np.array(motions.run(motion, 1.00001 / 240)["states"])
    assert np.abs(found[:4] - recorded["states"][:4]).max() > TOLERANCES["states"]
