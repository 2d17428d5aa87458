"""Where rigid contacts fight, the motion is right and a step's work is bounded."""

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from motors.machines import drive, run
from solver import rigs
from worlds import G, position, rigid_body, velocity

import nhcontact as nh


def stairs(random):
    rise = random.uniform(0.02, 0.06)
    for k in range(6):
        rigs.box((2, 2, rise * (k + 1)), (2.45 + 0.15 * k, 0, 0), (0, 0, random.normal(0, 0.03)))
    return 1.0


def rails(random):
    angle = random.uniform(0.03, 0.1)
    for side in (-1, 1):
        at = (1.0, 0.22 + side * (0.01 + 0.2 * angle), 0)
        rigs.box((0.6, 0.01, 0.04), at, (0, 0, -side * angle))
    return 1.0


def sticky_floor(random):
    return 10.0


@pytest.mark.filterwarnings("ignore::nhcontact.NhcontactWarning")  # It may be given back.
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("furnish", [stairs, rails, sticky_floor])
def test_a_step_has_a_bounded_cost(furnish, seed):
    random = np.random.default_rng(seed)
    rigs.world()
    body, totals = rigs.wagon(furnish(random)), []
    for _ in range(20):
        spread = 8 if furnish is sticky_floor else 0.3
        rigs.steer(body, *(8 + random.uniform(-spread, spread, 2)), 20)
        totals += run(24, rigs.counts).tolist()
    work = {name: np.diff([each[name] for each in totals]) for name in totals[0]}
    assert work["convex_steps"].sum() > 0
    assert (work["exact_substeps"] + work["convex_steps"]).max() <= 64
    assert work["newton_iterations"].max() <= 1500
    assert work["unconverged_solves"].sum() == 0


@pytest.mark.filterwarnings("ignore::nhcontact.NhcontactWarning")
@pytest.mark.parametrize("seed", range(8))
def test_a_wide_wheel_between_rails_is_never_thrown_to_another_place(seed):
    random = np.random.default_rng(seed)
    rigs.world()
    husky = p.loadURDF(f"{pybullet_data.getDataPath()}/husky/husky.urdf", (0, 0, 0.01))
    angle = random.uniform(0.07, 0.15)
    for side in (-1, 1):
        rigs.box((0.6, 0.01, 0.053), (1.23, 0.285 + side * 0.07, 0), (0, 0, -side * angle))
    places = []
    for _ in range(25):
        drive(husky, np.tile(4.5 + random.uniform(-0.2, 0.2, 2), 2), 100, (2, 3, 4, 5))
        places += run(24, lambda: position(husky)).tolist()
    assert places[-1][0] > 1
    assert np.linalg.norm(np.diff(places, axis=0), axis=1).max() < 0.05


@pytest.mark.parametrize("seed", range(8))
def test_a_wheel_that_reads_gripping_does_not_slip(seed):
    """The sides differ by a hair, or by much, and some wheels cross a sill."""
    random = np.random.default_rng(seed)
    rigs.world()
    rigs.box((0.3, 1, 0.01), (0.7, 0, 0), (0.01, 0, random.normal(0, 0.3)))
    body, slips = rigs.wagon(random.choice([0.4, 1.0, 3.0]), 0.05), []
    for spread in (0, 0, 2, 0, 2e-3, 0, 2, 2e-4):
        rigs.steer(body, *(6 + random.uniform(-spread, spread, 2)), 20)
        for _ in range(40):
            p.stepSimulation()
            slips += [each.slip for each in nh.scene_of().contacts if each.state == "gripping"]
    assert len(slips) > 50
    assert np.abs(slips).max() < 1e-8


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize("friction", [0.6, 3.0, 10.0])
def test_a_tolerance_does_not_stall_where_a_skid_begins(tolerance, friction):
    scene, body = rigs.skid_steer(friction)
    evaluations = []

    def torques(t, q, v):
        evaluations.append(t)
        assert len(evaluations) < 20_000
        return friction * np.array([0.7, 7.0, 0.7, 7.0])

    inputs = nh.JointTorque(body, rigs.WHEELS, torques)
    motion = nh.simulate(scene, 0.1, inputs, tolerance=tolerance)
    assert motion.base_position(body)[-1, 0] > 0.01


@pytest.mark.parametrize("pull", [3.0, 6.0])
@pytest.mark.parametrize("kerb", [0.04, 0.05, 0.08])
@pytest.mark.parametrize("friction", [0.1, 0.2])
def test_a_wagon_that_slides_sideways_into_a_kerb_stops_there(pull, kerb, friction):
    rigs.world()
    p.setGravity(0, pull, -G)
    rigs.box((5, 0.2, kerb / 2), (0, 0.6, kerb / 2))
    body = rigs.wagon(friction, centre=(0, 0, 0))
    run(480)
    assert position(body) == pytest.approx((0, 0.4 - 0.22 - 0.02, 0.1), abs=1e-3)


@pytest.mark.parametrize("half_angle", [0.4, 0.6, 0.9, 1.3])
@pytest.mark.parametrize("slope", [0.05, 0.2])
def test_a_ball_that_grips_in_a_groove_does_not_slip(half_angle, slope):
    rigs.world(floor=False)
    p.setGravity(G * np.sin(slope), 0, -G * np.cos(slope))
    for roll in np.array([1, -1]) * (np.pi / 2 - half_angle):
        rigs.box((5, 1, 0.1), (0, 0.1 * np.sin(roll), -0.1 * np.cos(roll)), (roll, 0, 0))
    ball = rigid_body(1, [0.004] * 3, (0, 0, 0.1 / np.sin(half_angle)))
    p.changeDynamics(ball, -1, linearDamping=0, angularDamping=0)
    contact = nh.Scene().add(nh.Ball(ball, radius=0.1, friction=1.0, ground=nh.World()))
    slips = run(120, lambda: np.linalg.norm(contact.slip))
    assert contact.state == "gripping"
    assert slips.max() < 1e-8
    gain = G * np.sin(slope) / (1 + 0.4 / np.sin(half_angle) ** 2)
    assert velocity(ball)[0] == pytest.approx(0.5 * gain, abs=1e-6)
