"""Cylinders and splines of heights, and what every ground refuses."""

import numpy as np
import pybullet as p
import pytest
from ground import world_rigs as rigs
from ground.world_rigs import R, place, scene, velocity  # noqa: F401

import nhcontact as nh

# ruff: noqa: F811

X = np.linspace(-1, 1, 9)


def dish():
    return nh.HeightSurface(x=X, y=X, heights=0.2 * X[:, None] ** 2 + 0.3 * X**2)


GROUNDS = {
    "dish": dish,
    "pipe": lambda: nh.CylinderSurface(radius=1, axis=(0, 1, 0), center=(0, 0, 1), inside=True),
    "drum": lambda: nh.CylinderSurface(radius=3, axis=(0, 1, 0), center=(0, 0, -3)),
}


@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("kind", ["disc", "ellipsoid"])
def test_the_motion_is_of_fourth_order(client, ground, kind):
    body = rigs.load("ball", (0.2, 0.1, 0.12))
    p.resetBaseVelocity(body, (0.5, 0.2, 0), (-1, 6, 1))
    with nh.Scene(substeps=1) as own:
        if kind == "disc":
            own.add(nh.Disc(body, radius=R, axis=(0, 1, 0), ground=GROUNDS[ground]()))
        else:
            own.add(nh.Ellipsoid(body, semi_axes=(0.12, 0.11, R), ground=GROUNDS[ground]()))
        start, ends = p.saveState(), []
        for steps in (25, 50, 400):
            p.restoreState(start)
            p.setTimeStep(0.2 / steps)
            own.step(steps)
            ends.append(place(own.contacts[0]))
    coarse, fine = (np.linalg.norm(end - ends[-1]) for end in ends[:2])
    assert np.log2(coarse / fine) > 3.7


def test_a_ball_with_friction_falls_off_the_end_of_the_samples(scene):
    level = nh.HeightSurface(x=[-1, 1], y=[-1, 1], heights=np.zeros((2, 2)))
    ball = rigs.ball(scene, (0.9, 0, R), (1, 0, 0), ground=level)
    scene.step(120)
    assert ball.state == "airborne"
    assert velocity(ball)[2] == pytest.approx(-0.4 * rigs.G, abs=0.05)


def test_an_ideal_ball_beyond_the_samples_is_an_error(scene):
    rigs.ball(scene, (0.9, 0, 0.3), (3, 0, 0), None, dish())
    with pytest.raises(nh.SingularError, match="beyond the samples"):
        scene.step(120)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": X[::-1]}, "each above the last"),
        ({"y": [0.0]}, "two or more"),
        ({"heights": np.zeros((9, 8))}, "shape"),
        ({"heights": np.full((9, 9), np.nan)}, "NaN"),
        ({"heights": "hills"}, "array of numbers"),
        ({"link": 2}, "needs that link's body"),
    ],
)
def test_bad_samples_are_refused(changes, message):
    with pytest.raises(nh.InputError, match=message):
        nh.HeightSurface(**{"x": X, "y": X, "heights": np.zeros((9, 9))} | changes)


def test_what_cannot_stand_on_a_ground_is_refused(scene):
    body = rigs.load("ball", (0, 0, R))
    narrow = nh.CylinderSurface(radius=0.05, inside=True)
    refused = {
        "cylinder larger": nh.Ball(body, radius=R, ground=narrow),
        "its own body": nh.Ball(body, radius=R, ground=nh.World(body)),
        "77": nh.Ball(body, radius=R, ground=nh.World(77)),
        "needs a Plane": nh.Planar(body, ground=nh.World()),
        "support=True": nh.Skate(body, point=(0, 0, 0), direction=(1, 0, 0), ground=nh.World()),
    }
    for message, contact in refused.items():
        with pytest.raises(nh.InputError, match=message):
            scene.add(contact)
    assert not scene.contacts
