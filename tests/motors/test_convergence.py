"""Commands jump ten times a second and wheels slip, yet the time step hardly counts."""

import numpy as np
import pybullet as p
import pytest
from motors import machines as m
from worlds import position

import nhcontact as nh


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


def distance_from_converged(make, seed):
    ends = []
    for rate in (240, 3840):
        m.new_world(rate)
        body, command = make()
        for u in np.random.default_rng(seed).uniform(-1, 1, (20, 2)):
            command(u)
            m.run(rate // 10)
        ends.append(position(body))
    return np.linalg.norm(ends[0] - ends[1])


@pytest.mark.parametrize("make", [cart, husky, straight_racecar, steered_racecar])
def test_240_hz_ends_within_a_tenth_of_stocks_distance_from_3840(make, monkeypatch):
    """After two seconds. Either distance is at times small by chance, so several seeds count."""
    ours = [distance_from_converged(make, seed) for seed in range(1, 5)]
    nh.uninstall()
    monkeypatch.setattr(m, "on_wheels", lambda body: body)
    stock = [distance_from_converged(make, seed) for seed in range(1, 5)]
    assert sum(ours) < 0.1 * sum(stock)
