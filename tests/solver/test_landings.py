"""A landing is continuous in its start, is reported in full, and gives no energy."""

import numpy as np
import pybullet as p
import pytest
from motors.machines import run
from solver import rigs
from worlds import G, position, spin, velocity

import nhcontact as nh


def two_wheeler_lands(roll, drop, rate, yaw):
    """Return its greatest sideways speed and its turn."""
    rigs.world(rate)
    parts = [rigs.link("base", 4, 0.02, centre=(0, 0, 0.35))]
    for name, y in (("left", 0.15), ("right", -0.15)):
        parts += [rigs.link(name, 0.3, 3e-4, rigs.tyre(0.05)), rigs.hinge("base", name, (0, y, 0))]
    body = rigs.build(parts, (0, 0, 0.05 + drop), (roll, 0, yaw))
    speeds = run(int(0.35 * rate), lambda: velocity(body) @ (-np.sin(yaw), np.cos(yaw), 0))
    assert rigs.counts()["impacts"] > 0
    heading = p.getEulerFromQuaternion(p.getBasePositionAndOrientation(body)[1])[2]
    return np.abs(speeds).max(), abs(heading - yaw)


@pytest.mark.parametrize("rate", [100, 240, 1000])
@pytest.mark.parametrize(("drop", "yaw"), [(0.01, 0.0), (0.04, 0.7), (0.2, -2.0)])
def test_a_kick_grows_no_faster_than_the_tilt_that_causes_it(rate, drop, yaw):
    for roll in (0.0, 1e-9, -1e-7, 1e-6, -1e-5, 1e-4):
        speed, turn = two_wheeler_lands(roll, drop, rate, yaw)
        assert speed <= 1e-7 + 1e3 * abs(roll)
        assert turn <= 1e-7 + 10 * abs(roll)


@pytest.mark.parametrize("friction", [0.2, 1.0, 3.0])
@pytest.mark.parametrize("pitch", [0.0, 1e-5, 0.02, -0.3])
def test_a_symmetric_landing_stays_symmetric(friction, pitch):
    rigs.world()
    body = rigs.wagon(friction, 0.15, (0, pitch, 0))
    p.resetBaseVelocity(body, (1, 0, 0))
    sideways = run(240, lambda: (velocity(body)[1], *spin(body)[::2]))
    assert np.abs(sideways).max() < 1e-6
    assert position(body)[2] == pytest.approx(0.14, abs=1e-6)


def thrown(seed, **engine):
    random = np.random.default_rng(seed)
    rigs.world(**engine)
    friction = random.choice([0.3, 1.0, 3.0])
    body = rigs.wagon(friction, random.uniform(0.06, 0.3), random.uniform(-0.1, 0.1, 3))
    p.resetBaseVelocity(body, random.uniform(-1, 1, 3), random.uniform(-0.5, 0.5, 3))
    for part, link in [(0, -1), *((body, wheel) for wheel in rigs.WHEELS)]:
        p.changeDynamics(part, link, restitution=0.7 * (seed % 3 == 2))
    return body


@pytest.mark.parametrize("sub_steps", [0, 3])
@pytest.mark.parametrize("seed", range(9))
def test_the_reported_forces_account_for_the_momentum_of_each_step(seed, sub_steps):
    body = thrown(seed, numSubSteps=sub_steps)
    start = rigs.momentum(body)
    samples = run(240, lambda: (rigs.momentum(body), rigs.reported_force(body)))
    gains = np.diff([start, *samples[:, 0]], axis=0)
    impulses = (samples[:, 1] - (0, 0, 15 * G)) / 240
    assert impulses[:, 2].max() > 3, "It has to land."
    assert np.abs(gains - impulses).max() < 1e-3 * impulses.max()


@pytest.mark.parametrize("seed", range(40))
def test_no_contact_gives_energy(seed):
    body = thrown(seed)
    if seed % 2:
        rigs.box((0.3, 0.3, 0.03), (0.2, 0.25, 0), (0.05, -0.05, seed))
    energies = run(360, lambda: rigs.energy(body))
    assert len(nh.scene_of().contacts) == 4
    assert np.diff(energies).max() < 15 * G * 1e-6  # Gaps are closed to within a micrometre.
    assert energies[-1] < energies[0] - 5


@pytest.mark.parametrize("rate", [240, 4000, 16000])
@pytest.mark.parametrize("friction", [0.1, 0.3])
def test_a_blow_through_a_joints_stop_brings_its_friction(rate, friction):
    """A weight falls onto a sliding wagon. The faster the rate, the shorter a stop's blow."""
    rigs.world(rate)
    slider = rigs.hinge("chassis", "weight", axis=(0, 0, 1)).replace("continuous", "prismatic")
    slider = slider.replace("</joint>", '<limit lower="0" upper="1" effort="1"/></joint>')
    body = rigs.wagon(friction, centre=(0, 0, 0), extra=(rigs.link("weight", 3, 0.01), slider))
    p.resetJointState(body, 4, 0.01, -2)
    p.resetBaseVelocity(body, (0, 2, 0))
    run(rate // 40)
    assert velocity(body)[1] == pytest.approx(2 - friction * (G / 40 + 3 * 2 / 18), abs=1e-4)
