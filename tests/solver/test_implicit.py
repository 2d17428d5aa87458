"""`method="implicit"`, and the slopes of a step under both methods."""

import pickle

import numpy as np
import pybullet as p
import pytest
from solver import rigs
from worlds import G, diff_drive, rigid_body

import nhcontact as nh


def commands(seed):
    return np.tile(np.random.default_rng(seed).uniform(-8, 8, (10, 2)), 2)


def skid(friction, seed, **options):
    """Where a second of commands that jump at 10 Hz ends."""
    scene, body = rigs.skid_steer(friction)
    plant = nh.Plant(scene, nh.JointVelocity(body, rigs.WHEELS, force=5.0), 0.1, **options)
    return plant.rollout(plant.state(), commands(seed))[0, -1, :2]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("friction", [0.3, 0.6])
def test_slopes_over_small_and_large_differences_agree_through_skids(friction, seed):
    def slope(nudge):
        ends = [skid(friction + side * nudge, seed, method="implicit") for side in (1, -1)]
        return (ends[0] - ends[1]) / (2 * nudge)

    fine, coarse = slope(1e-7), slope(1e-4)
    assert np.linalg.norm(coarse) > 1e-3
    assert np.linalg.norm(fine - coarse) < 0.04 * np.linalg.norm(coarse)


@pytest.mark.parametrize("seed", range(4))
def test_it_converges_on_the_exact_method(seed):
    exact = skid(0.5, seed, substeps=400)
    errors = [
        np.linalg.norm(skid(0.5, seed, method="implicit", substeps=count) - exact)
        for count in (None, 400)
    ]
    assert errors[0] < 4e-3
    assert errors[1] < 4e-4


@pytest.mark.parametrize("method", ["exact", "implicit"])
@pytest.mark.parametrize("speed", [0.0, 0.3, 0.65, 1.5])
def test_jacobians_stay_sane_where_a_skid_begins(method, speed):
    scene, body = rigs.skid_steer()
    plant = nh.Plant(scene, nh.JointTorque(body, rigs.WHEELS), 0.02, method=method)
    x, half = plant.state().copy(), len(plant.velocities)
    x[-half], x[-4:] = speed, 10 * speed
    torques = np.linspace(0.5, 5, 19)[:, None] * (0.1, 1, 0.1, 1)
    ends = plant.rollout(x, torques[:, None])[:, 0]
    assert abs(ends[0, -1] - ends[0, -2]) < 1e-2 < 5 < ends[-1, -1] - ends[-1, -2]
    A, B = plant.jacobians(x, torques)
    assert np.abs(np.linalg.eigvals(A)).max() < 1.05
    assert np.abs(B).max() < 1.1 * 0.02 / 0.005  # that of a free wheel
    # At most, all the robot's momentum passes into the friction of one wheel.
    assert np.abs(A[:, :, half:]).max() < 15 * 0.6 * 0.1 / 0.005


def test_ideal_wheels_roll_without_slip(client):
    scene = nh.Scene()
    body, _ = diff_drive(scene)
    torques = nh.JointTorque(body, (0, 1), (0.05, 0.02))
    exact = nh.simulate(scene, 2, torques, substeps=8).base_position(body)
    for count in (1, 4):
        motion = nh.simulate(scene, 2, torques, method="implicit", substeps=count)
        assert np.abs(motion.base_position(body) - exact).max() < 2e-7 / count
        assert np.abs(motion.contact(0).slip).max() < 1e-9


@pytest.mark.parametrize("restitution", [0.0, 0.5, 0.9])
@pytest.mark.parametrize("drop", [0.2, 0.337, 1.0])
def test_a_ball_bounces_as_high_as_it_should(client, restitution, drop):
    ball, scene = rigid_body(1, [0.004] * 3, (0, 0, 0.1 + drop)), nh.Scene()
    law = nh.Coulomb(0.5, restitution=restitution)
    scene.add(nh.Ball(ball, radius=0.1, friction=law))
    fall = np.sqrt(2 * drop / G)
    motion = nh.simulate(scene, 2.2 * fall, method="implicit")
    heights = motion.base_position(ball)[motion.time > fall + 0.01, 2] - 0.1
    assert heights.max() == pytest.approx(restitution**2 * drop, abs=1e-4)
    assert heights.min() > -1e-4


def test_a_plant_keeps_its_method_on_any_thread_and_through_pickling():
    scene, body = rigs.skid_steer()
    motors, runs = nh.JointVelocity(body, rigs.WHEELS, force=5.0), [*map(commands, range(6))]
    plant = nh.Plant(scene, motors, 0.1, method="implicit", threads=2)
    ends = plant.rollout(plant.state(), runs)
    copy = pickle.loads(pickle.dumps(plant))
    assert np.array_equal(copy.rollout(ends[3, 4], runs[3][5:])[0], ends[3, 5:])
    assert not np.allclose(nh.Plant(scene, motors, 0.1).rollout(plant.state(), runs), ends)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"method": "euler"}, "exact.*implicit"),
        ({"method": None}, "exact.*implicit"),
        ({"method": "implicit", "tolerance": 1e-6}, "substeps"),
    ],
)
def test_a_wrong_method_is_refused(options, complaint):
    scene, body = rigs.skid_steer()
    with pytest.raises(nh.InputError, match=complaint):
        nh.simulate(scene, 0.1, **options)
    with pytest.raises(nh.InputError, match=complaint):
        nh.Plant(scene, nh.JointTorque(body, 0), 0.1, **options)
    assert p.getBaseVelocity(body)[0] == (0, 0, 0)
