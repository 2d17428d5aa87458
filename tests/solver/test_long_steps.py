"""A plant's sub-steps are as long as its motion and its surroundings allow."""

import numpy as np
import pybullet as p
import pytest
from motors.machines import run
from solver import rigs
from worlds import position, velocity

import nhcontact as nh


def rolling_wagon(speed):
    rigs.world()
    body = rigs.wagon(centre=(0, 0, 0))
    p.resetBaseVelocity(body, (speed, 0, 0))
    for wheel in rigs.WHEELS:
        p.resetJointState(body, wheel, 0, 10 * speed)
    run(1)
    return body


def test_an_open_floor_does_not_shorten_them():
    body, times = rolling_wagon(1.0), set()
    torques = nh.JointTorque(body, rigs.WHEELS, lambda t, q, v: times.add(t) or np.zeros(4))
    motion = nh.simulate(nh.scene_of(), 1.0, torques, dt=0.1)
    assert motion.base_position(body)[-1, 0] == pytest.approx(1 + 1 / 240, abs=1e-12)
    assert len({round(time, 9) for time in times}) == 21  # the start, middle and end of each


@pytest.mark.parametrize("speed", [1.0, 4.0, 15.0])
@pytest.mark.parametrize("dt", [0.05, 0.5])
def test_none_passes_through_a_thin_wall(speed, dt):
    body = rolling_wagon(speed)
    rigs.box((0.005, 2, 1), (0.5 + 0.33 * speed, 0, 1), friction=0.0)
    motion = nh.simulate(nh.scene_of(), 0.5, dt=dt)
    assert 0.2 * speed < motion.base_position(body)[:, 0].max() < 0.2 + 0.33 * speed


@pytest.mark.parametrize("seed", range(4))
def test_reading_between_steps_changes_no_bit_of_the_motion(seed):
    """A step goes on from the last one's evaluation only if nothing has come between."""
    ends = []
    for is_read in (False, True):
        body = rolling_wagon(0.5)
        for left, right in np.random.default_rng(seed).uniform(2, 8, (5, 2)):
            rigs.steer(body, left, right if left < 6 else left, 5)
            run(30, lambda read=is_read: nh.scene_of().contacts[0].force if read else 0)
        ends.append(np.append(position(body), velocity(body)).tobytes())
    assert ends[0] == ends[1]
