"""Commands jump ten times a second and wheels slip, yet the time step hardly counts."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from worlds import position


def cart():
    body = m.cart(friction=0.5)
    return body, lambda u: m.drive(body, 10 * u, 1)


def husky():
    body = m.on_wheels(p.loadURDF("husky/husky.urdf"))
    return body, lambda u: m.drive(body, 10 * np.tile(u, 2), 100, (2, 3, 4, 5))


def straight_racecar():
    body = m.on_wheels(p.loadURDF("racecar/racecar.urdf"))
    return body, lambda u: m.drive(body, 40 * u[0], 10, (2, 3, 5, 7))


def steered_racecar():
    body = m.on_wheels(p.loadURDF("racecar/racecar.urdf"))
    m.drive(body, 0, 0, (5, 7))
    return body, lambda u: m.drive(body, np.repeat(u * (40, 2), 2), 10, (2, 3, 4, 6))


@pytest.mark.parametrize(
    ("make", "tolerance"),
    [(cart, 2e-4), (husky, 2e-3), (straight_racecar, 2e-3), (steered_racecar, 2e-3)],
)
def test_two_seconds_at_240_hz_end_near_those_at_3840(make, tolerance):
    ends = []
    for rate in (240, 3840):
        m.new_world(rate)
        body, command = make()
        for u in np.random.default_rng(1).uniform(-1, 1, (20, 2)):
            command(u)
            m.run(rate // 10)
        ends.append(position(body))
    assert np.linalg.norm(ends[0] - ends[1]) < tolerance
