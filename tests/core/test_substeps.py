"""Sub-steps that choose their own length."""

import numpy as np
import pybullet as p
import pytest
from worlds import G, load, rigid_body, spin

import nhcontact as nh


def test_automatic_substeps_follow_a_fast_small_rocking(client):
    mass, moment, radius, drop = 1.0, 1e-6, 0.01, 0.008
    toy = rigid_body(mass, [moment] * 3, (0, 0, radius), mass_center=(0, 0, -drop))
    scene = nh.Scene()
    scene.add(nh.Ball(toy, radius=radius))
    p.resetBaseVelocity(toy, (0.01 * (radius - drop), 0, 0), (0, 0.01, 0))
    frequency = np.sqrt(mass * G * drop / (moment + mass * (radius - drop) ** 2))
    assert frequency > 120
    scene.step(240)
    assert spin(toy)[1] / 0.01 == pytest.approx(np.cos(frequency), abs=1e-3)


def test_error_control_sees_the_position_error_under_a_callback(client):
    ball, scene = load("ball", (0, 0, 0.1)), nh.Scene()
    scene.add(nh.Ball(ball, radius=0.1))
    push = nh.Force(ball, value=lambda t, q, v: (1.4 * np.sin(50 * t), 0, 0))
    run = nh.simulate(scene, 1.0, inputs=[push], dt=0.25, tolerance=1e-10)
    exact = run.time / 50 - np.sin(50 * run.time) / 50**2
    assert run.base_position(ball)[:, 0] == pytest.approx(exact, abs=1e-8)
