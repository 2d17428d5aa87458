"""Tyres that give along the normal."""

import math

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from worlds import position, rigid_body, spin, velocity

import nhcontact as nh

MASS, RADIUS, G = 4.0, 0.2, 9.81
STIFFNESS = 4000.0
SINK = MASS * G / STIFFNESS
SHAPES = {
    "ball": lambda body, **given: nh.Ball(body, radius=RADIUS, **given),
    "rim": lambda body, **given: nh.Disc(body, radius=RADIUS, axis=(0, 1, 0), **given),
    "omni wheel": lambda body, **given: nh.OmniWheel(body, radius=RADIUS, axis=(0, 1, 0), **given),
    "flat tread": lambda body, **given: nh.Disc(
        body, axis=(0, 1, 0), profile=[(-0.06, RADIUS), (0.06, RADIUS)], **given
    ),
}


def wheel(shape, height=RADIUS, x=0.0, **given):
    body = rigid_body(MASS, (0.05, 0.08, 0.05), (x, 0, height))
    scene = nh.Scene()
    return scene, body, scene.add(SHAPES[shape](body, **{"stiffness": STIFFNESS} | given))


def box(half, at, pitch=0.0):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=half)
    return p.createMultiBody(0, shape, -1, at, p.getQuaternionFromEuler((0, pitch, 0)))


@pytest.mark.parametrize("friction", [None, 0.8, nh.Brush(0.8)])
@pytest.mark.parametrize("on_world", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_it_sinks_by_its_load_and_rolls_on_its_declared_radius(client, shape, on_world, friction):
    box((20, 1, 0.1), (0, 0, -0.1))
    ground = nh.World() if on_world else None
    scene, body, contact = wheel(shape, damping=200, friction=friction, ground=ground)
    p.resetBaseVelocity(body, (2, 0, 0), (0, 2 / RADIUS, 0))
    scene.step(240)
    assert contact.gap == pytest.approx(-SINK, rel=1e-6)
    assert contact.force[2] == pytest.approx(MASS * G, rel=1e-6)
    assert velocity(body)[0] == pytest.approx(spin(body)[1] * RADIUS, rel=1e-7)
    assert velocity(body)[0] == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(("method", "error"), [("exact", 1e-5), ("implicit", 4e-3)])
@pytest.mark.parametrize("damping", [0.0, 30.0, 120.0])
def test_it_rings_down_as_a_damped_spring(client, damping, method, error):
    start = 0.5 * SINK
    scene, _, _ = wheel("rim", RADIUS - SINK - start, damping=damping, friction=1)
    run = nh.simulate(scene, 0.2, method=method)
    decay = damping / (2 * MASS)
    pace = math.sqrt(STIFFNESS / MASS - decay**2)
    swing = np.cos(pace * run.time) + decay / pace * np.sin(pace * run.time)
    expected = RADIUS - SINK - start * np.exp(-decay * run.time) * swing
    assert np.abs(run.q[:, 2] - expected).max() < 2 * error * start


@pytest.mark.parametrize("shape", ["ball", "flat tread"])
@pytest.mark.parametrize("drop", [0.013, 0.05, 0.11])
def test_with_no_damping_it_bounces_back_to_its_height(client, shape, drop):
    scene, _, _ = wheel(shape, RADIUS + drop, friction=1)
    run = nh.simulate(scene, 2.0)
    assert np.ptp(run.energy) < 1e-4 * MASS * G * drop
    assert run.q[240:, 2].max() == pytest.approx(RADIUS + drop, abs=3e-5)
    assert run.contact(0).force[:, 2].min() == 0.0


@pytest.mark.parametrize("method", ["exact", "implicit"])
@pytest.mark.parametrize("stiffness", [1e6, 1e8, 1e12])
def test_a_very_stiff_one_lands_and_never_gains_energy(client, stiffness, method):
    scene, _, _ = wheel("ball", RADIUS + 0.1, stiffness=stiffness, damping=2e3, friction=1)
    run = nh.simulate(scene, 1.0, method=method)
    assert run.q[:, 2].max() <= RADIUS + 0.1
    assert run.q[-1, 2] == pytest.approx(RADIUS - MASS * G / stiffness, abs=1e-7)


@pytest.mark.parametrize("shape", ["ball", "rim", "flat tread"])
@pytest.mark.parametrize("slope", [0.0, 0.01, 0.04])
def test_it_passes_a_shallow_crease_on_one_spring(client, shape, slope):
    box((1, 1, 0.1), (-1, 0, -0.1))
    box((1, 1, 0.1), (math.cos(slope) + 0.1 * slope, 0, math.sin(slope) - 0.1), -slope)
    given = {"damping": 100, "friction": 1, "ground": nh.World()}
    scene, body, _ = wheel(shape, RADIUS - SINK, -0.1, **given)
    p.resetBaseVelocity(body, (0.4, 0, 0), (0, 0.4 / RADIUS, 0))
    run = nh.simulate(scene, 0.6)
    assert run.q[-1, 0] > 0.1
    turning = 0.4 * slope * math.sqrt(STIFFNESS * MASS)  # what the new slope's rate asks for
    excess = np.abs(run.contact(0).force[:, 2] - MASS * G).max()
    assert excess < 1.2 * turning + 0.02 * MASS * G


def ball_robot_height(stiff_wheels, stiff_floor):
    """Spheres, for each of which Bullet has one contact point."""
    p.connect(p.DIRECT)
    try:
        p.setGravity(0, 0, -G)
        floor = box((3, 3, 0.1), (0, 0, -0.1))
        sphere = p.createCollisionShape(p.GEOM_SPHERE, radius=0.1)
        places = [(x, y, 0) for x in (-0.3, 0.3) for y in (-0.2, 0.2)]
        body = p.createMultiBody(
            16,
            p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.3, 0.08, 0.02)),
            basePosition=(0, 0, 0.1),
            linkMasses=[1] * 4,
            linkCollisionShapeIndices=[sphere] * 4,
            linkVisualShapeIndices=[-1] * 4,
            linkPositions=places,
            linkOrientations=[(0, 0, 0, 1)] * 4,
            linkInertialFramePositions=[(0, 0, 0)] * 4,
            linkInertialFrameOrientations=[(0, 0, 0, 1)] * 4,
            linkParentIndices=[0] * 4,
            linkJointTypes=[p.JOINT_REVOLUTE] * 4,
            linkJointAxis=[(0, 1, 0)] * 4,
        )
        heights = []
        for factor in (1, 3):
            for link in range(4 * stiff_wheels):
                p.changeDynamics(body, link, contactStiffness=factor * 1e4, contactDamping=300)
            if stiff_floor:
                p.changeDynamics(floor, -1, contactStiffness=factor * 2e4, contactDamping=200)
            for _ in range(240):
                p.stepSimulation()
            heights.append(position(body)[2])
        return heights, len(nh.scene_of(0).contacts) if nh.scene_of(0) else 0
    finally:
        p.disconnect()


@pytest.mark.parametrize("stiff", [(True, False), (False, True), (True, True)])
def test_the_automatic_scene_sinks_as_stock_does(stiff):
    stock, _ = ball_robot_height(*stiff)
    with nh.install(strict=True):
        ours, taken = ball_robot_height(*stiff)
    assert taken == 4
    assert ours == pytest.approx(stock, abs=2e-5) and ours[0] < ours[1] < 0.0995


def test_the_automatic_scene_obeys_a_files_stiffness_and_scene_change():
    with nh.install(strict=True):
        p.connect(p.DIRECT)
        try:
            p.setGravity(0, 0, -G)
            box((3, 3, 0.1), (0, 0, -0.1))
            husky = p.loadURDF(f"{pybullet_data.getDataPath()}/husky/husky.urdf")
            for stiffness in (3e4, 5e4):
                for _ in range(240):
                    p.stepSimulation()
                scene = nh.scene_of(0)
                for tyre in scene.contacts:
                    assert -tyre.gap * stiffness == pytest.approx(tyre.force[2], rel=1e-3)
                    scene.change(husky, tyre.link, stiffness=5e4)
            assert p.getDynamicsInfo(husky, 2)[8:10] == (1000, 5e4)
        finally:
            p.disconnect()


@pytest.mark.parametrize("friction", [None, 1.0])
def test_scene_change_makes_a_rigid_contact_give_and_rigid_again(client, friction):
    scene, body, contact = wheel("rim", stiffness=None, friction=friction)
    for values, gap in (
        ({"stiffness": STIFFNESS, "damping": 200}, -SINK),
        ({"stiffness": None}, 0),
    ):
        scene.change(body, -1, **values)
        scene.step(240)
        assert contact.stiffness == values["stiffness"]
        assert contact.gap == pytest.approx(gap, abs=1e-8)


def test_a_plant_takes_a_stiffness_for_each_run(client):
    scene, body, _ = wheel("ball", damping=200, friction=1)
    plant = nh.Plant(scene, [], dt=0.1)
    assert plant.parameters[body, -1, "damping"] == 200
    values = np.array([2000.0, 4000.0, 9000.0])
    runs = plant.rollout(
        plant.state(), np.zeros((3, 10, 0)), parameters={(body, -1, "stiffness"): values}
    )
    assert runs[:, -1, 2] == pytest.approx(RADIUS - MASS * G / values, abs=1e-6)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"stiffness": 0}, "stiffness must be"),
        ({"stiffness": math.nan}, "stiffness must be"),
        ({"stiffness": "soft"}, "stiffness must be"),
        ({"damping": -1}, "damping must"),
        ({"stiffness": None, "damping": 5}, "is rigid"),
    ],
)
def test_bad_values_are_refused_and_change_nothing(client, given, words):
    with pytest.raises(nh.InputError, match=words):
        nh.Ball(0, radius=1, **{"stiffness": 1e3} | given)
    scene, body, contact = wheel("ball", damping=7, friction=1)
    with pytest.raises(nh.InputError, match=words):
        scene.change(body, -1, radius=0.3, **given)
    assert (contact.radius, contact.stiffness, contact.damping) == (RADIUS, STIFFNESS, 7)
