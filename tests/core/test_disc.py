"""The ideal disc over a long time, and at its singular pose."""

import numpy as np
import pybullet as p
import pytest
from worlds import load, position, rotation, spin, velocity

import nhcontact as nh


def rolling_disc(lean, speed, yaw_rate=0.0, **options):
    disc = load("disc", (0, 0, 0.3 * np.cos(lean)), (-np.pi / 2 - lean, 0, 0))
    axle = rotation(disc).apply((0, 0, 1))
    p.resetBaseVelocity(disc, (speed, 0, 0), speed / 0.3 * axle + (0, 0, yaw_rate))
    scene = nh.Scene()
    return scene, disc, scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1), **options))


def test_a_wobbling_disc_neither_slips_nor_tires_in_1000_seconds(client):
    scene, disc, rim = rolling_disc(lean=0.3, speed=2.0, yaw_rate=0.2)
    start, leans, slips, drifts = scene.energy(), [], [], []
    for _ in range(1000):
        scene.step(240)
        axle = rotation(disc).apply((0, 0, 1))
        down = np.cross(axle, np.cross(axle, (0, 0, 1)))
        slips.append(velocity(disc) + np.cross(spin(disc), 0.3 * down / np.linalg.norm(down)))
        leans.append(np.arcsin(axle[2]))
        drifts.append(scene.energy() / start - 1)
    assert np.ptp(leans[-100:]) > 0.1
    assert np.abs(slips).max() < 1e-10
    assert np.abs(drifts).max() < 1e-7
    assert abs(rim.gap) < 1e-12


@pytest.mark.parametrize("substeps", [None, 1])
def test_a_disc_that_falls_flat_stops_with_an_error_and_a_finite_state(client, substeps):
    disc, scene = load("disc", (0, 0, 0.3), (1.2, 0, 0)), nh.Scene(substeps=substeps)
    scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1)))
    with pytest.raises(nh.SingularError, match="lies flat"):
        scene.step(480)
    assert 0 < position(disc)[2] < 0.02
    assert np.isfinite([velocity(disc), spin(disc)]).all()
    assert p.getNumConstraints() == 0
