"""Restitution along the normal and the tangent."""

import numpy as np
import pybullet as p
import pytest
from ground import world_rigs as rigs
from ground.world_rigs import G, K, R, place, scene, velocity  # noqa: F401

import nhcontact as nh

# ruff: noqa: F811


@pytest.mark.parametrize("ground", [nh.Plane, nh.World])
def test_a_ball_comes_to_rest_after_the_sum_of_its_flights(scene, ground):
    rigs.floor()
    ball = rigs.ball(scene, (0, 0, 0.6), friction=nh.Coulomb(1, restitution=0.7), ground=ground())
    steps = round(240 * np.sqrt(1 / G) * 1.7 / 0.3)
    assert np.diff(rigs.energies(scene, steps - 5)).max() < 1e-9
    assert abs(velocity(ball)[2]) + ball.gap > 1e-4
    scene.step(7)
    assert abs(velocity(ball)[2]) + abs(ball.gap) < 1e-8


@pytest.mark.parametrize("friction", [0.05, 2.0])
def test_the_slip_is_reversed_as_far_as_friction_allows(scene, friction):
    rigs.floor()
    p.setGravity(0, 0, 0)
    law = nh.Coulomb(friction, restitution=0.8, tangential_restitution=0.5)
    ball = rigs.ball(scene, (0, 0, 0.2), (1, 0, -2), law, rolls=False)
    scene.step(24)
    change = min(1.5 * K / (1 + K), friction * 1.8 * 2)
    assert velocity(ball) == pytest.approx([1 - change, 0, 1.6], abs=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_no_impact_gains_energy(scene, seed):
    rigs.floor()
    for side in (-1, 1):
        rigs.box((0.1, 2, 9), (0.6 * side, 0, 0))
        rigs.box((2, 0.1, 9), (0, 0.6 * side, 0))
    random, law = (
        np.random.default_rng(seed),
        nh.Coulomb(0.8, restitution=1, tangential_restitution=1),
    )
    body = rigs.load("ball", (0, 0, 0.3))
    p.resetBaseVelocity(body, random.normal(0, 2, 3), random.normal(0, 10, 3))
    scene.add(nh.Ellipsoid(body, semi_axes=(0.2, 0.1, 0.1), ground=nh.World(), friction=law))
    assert np.diff(rigs.energies(scene, 480)).max() < 1e-5


@pytest.mark.parametrize(("speed", "part"), [(0.15, 0.0), (1.0, 0.4)])
def test_pybullets_product_acts_above_its_threshold(scene, speed, part):
    p.setGravity(0, 0, 0)
    p.changeDynamics(rigs.floor(), -1, restitution=0.8)
    ball = rigs.ball(scene, (0, 0, 0.11), (0, 0, -speed), "pybullet")
    p.changeDynamics(ball.body, -1, restitution=0.5)
    scene.step(48)
    assert velocity(ball)[2] == pytest.approx(part * speed, abs=1e-8)


@pytest.mark.parametrize("name", ["restitution", "tangential_restitution"])
@pytest.mark.parametrize("value", [-0.1, 1.1, np.nan])
def test_a_coefficient_outside_zero_to_one_is_refused(name, value):
    with pytest.raises(nh.InputError, match=name):
        nh.Coulomb(1, **{name: value})
