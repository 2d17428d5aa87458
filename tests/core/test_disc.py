"""The ideal disc at its singular pose."""

import numpy as np
import pybullet as p
import pytest
from worlds import load, position, spin, velocity

import nhcontact as nh


@pytest.mark.parametrize("substeps", [None, 1])
def test_a_disc_that_falls_flat_stops_with_an_error_and_a_finite_state(client, substeps):
    disc, scene = load("disc", (0, 0, 0.3), (1.2, 0, 0)), nh.Scene(substeps=substeps)
    scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1)))
    with pytest.raises(nh.SingularError, match="lies flat"):
        scene.step(480)
    assert 0 < position(disc)[2] < 0.02
    assert np.isfinite([velocity(disc), spin(disc)]).all()
    assert p.getNumConstraints() == 0
