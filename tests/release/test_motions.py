"""Motions that the release recorded come out the same."""

import json
from pathlib import Path

import numpy as np
import pybullet as p
import pytest
from release.motions import MOTIONS

import nhcontact as nh

RECORDED = json.loads((Path(__file__).with_name("pins") / "motions.json").read_text())
# Far above another CPU's rounding, and far below any change of the model. Forces are in N.
TOLERANCES = {"states": 1e-7, "forces": 1e-5}


def differences(motion):
    with nh.Scene() as scene:
        found = motion(scene)
    recorded = RECORDED[motion.__name__]
    return {name: np.abs(np.subtract(found[name], recorded[name])).max() for name in TOLERANCES}


@pytest.mark.parametrize("motion", MOTIONS, ids=lambda motion: motion.__name__)
def test_a_released_motion_is_unchanged(client, motion):
    for name, difference in differences(motion).items():
        assert difference < TOLERANCES[name], name


@pytest.mark.parametrize("motion", MOTIONS, ids=lambda motion: motion.__name__)
def test_a_step_that_is_longer_by_ten_millionths_would_show(client, motion):
    p.setTimeStep(1.00001 / 240)
    with nh.Scene() as scene:
        found = np.array(motion(scene)["states"])
    assert np.abs(found[:4] - RECORDED[motion.__name__]["states"][:4]).max() > TOLERANCES["states"]
