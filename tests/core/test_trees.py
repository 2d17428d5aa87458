"""The multibody model against Bullet's own dynamics, and the solver's awkward systems."""

import numpy as np
import pybullet as p
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from worlds import DT, G, load, position, release_motors, rigid_body, velocity

import nhcontact as nh
from nhcontact.dynamics import commands
from nhcontact.dynamics.workspace import Workspace

JOINTS = (p.JOINT_REVOLUTE, p.JOINT_PRISMATIC, p.JOINT_FIXED, p.JOINT_SPHERICAL)
trees = given(
    st.lists(st.sampled_from(JOINTS), max_size=6), st.booleans(), st.integers(0, 2**32 - 1)
)
seeded = settings(max_examples=40, deadline=None, derandomize=True, database=None)


def random_tree(kinds, floating, seed):
    random, kinds = np.random.default_rng(seed), [p.JOINT_REVOLUTE, *kinds]
    count = len(kinds)

    def vectors():
        return random.uniform(-0.3, 0.3, (count, 3)).tolist()

    def turns():
        return Rotation.from_quat(random.normal(size=(count, 4))).as_quat().tolist()

    body = p.createMultiBody(
        baseMass=2.0 * floating,
        baseOrientation=turns()[0],
        baseInertialFramePosition=vectors()[0],
        baseInertialFrameOrientation=turns()[0],
        linkMasses=random.uniform(0.2, 2, count).tolist(),
        linkCollisionShapeIndices=[-1] * count,
        linkVisualShapeIndices=[-1] * count,
        linkPositions=vectors(),
        linkOrientations=turns(),
        linkInertialFramePositions=vectors(),
        linkInertialFrameOrientations=turns(),
        linkParentIndices=[int(random.integers(i + 1)) for i in range(count)],
        linkJointTypes=kinds,
        linkJointAxis=[(np.array(a) / np.linalg.norm(a)).tolist() for a in vectors()],
    )
    release_motors(body)
    for link in range(-floating, count):
        p.changeDynamics(body, link, localInertiaDiagonal=random.uniform(0.05, 0.1, 3))
    for joint in range(count):
        kind = p.getJointInfo(body, joint)[2]
        if kind == p.JOINT_SPHERICAL:
            p.resetJointStateMultiDof(body, joint, turns()[0], vectors()[0])
        elif kind != p.JOINT_FIXED:
            p.resetJointState(body, joint, *random.uniform(-1, 1, 2))
    if floating:
        p.resetBaseVelocity(body, *random.normal(size=(2, 3)))
    return body


def in_new_world(check):
    p.connect(p.DIRECT)
    try:
        p.setGravity(1, -2, -G)
        check()
    finally:
        p.disconnect()


@seeded
@trees
def test_the_model_predicts_bullets_free_step(kinds, floating, seed):
    def check():
        scene = nh.Scene()
        scene.include(random_tree(kinds, floating, seed))
        space = Workspace(scene.system()._parts[0].snapshot)
        space.run(commands.SOLVE, 0.0)
        p.stepSimulation()
        stepped = scene._present_islands()[0].space.v
        assert (stepped - space.v) / DT == pytest.approx(space.arrays["acceleration"], abs=1e-9)

    in_new_world(check)


@seeded
@trees
def test_a_tree_on_contacts_keeps_its_energy(kinds, floating, seed):
    def check():
        body, scene = random_tree(kinds, True, seed), nh.Scene(substeps=4)
        scene.add(nh.Ball(body, len(kinds), radius=0.2))
        if floating:
            scene.add(nh.Skate(body, 0, point=(0.1, 0, 0), direction=(1, 2, 3)))
        start = scene.energy()
        scene.step(24)
        assert scene.energy() == pytest.approx(start, abs=1e-7)

    in_new_world(check)


def test_redundant_supports_share_the_load_and_leave_the_motion_free(client):
    table, scene = rigid_body(4, (1, 1, 2), (0, 0, 0.5)), nh.Scene()
    legs = scene.add(*(nh.Glide(table, center=(x, y, -0.5)) for x in (-1, 3) for y in (-1, 1)))
    p.resetBaseVelocity(table, (1, 0, 0), (0, 0, 2))
    scene.step(240)
    assert position(table) == pytest.approx([1, 0, 0.5], abs=1e-12)
    assert [leg.force[2] / G for leg in legs] == pytest.approx([1.5, 1.5, 0.5, 0.5], abs=1e-9)


def test_a_contact_added_twice_halves_its_force(client):
    ball, scene = load("ball", (0, 0, 0.1)), nh.Scene()
    p.setGravity(1, 0, -G)
    twins = scene.add(nh.Ball(ball, radius=0.1), nh.Ball(ball, radius=0.1))
    scene.step(240)
    assert velocity(ball) == pytest.approx([5 / 7, 0, 0], abs=1e-10)
    assert twins[1].force == pytest.approx([-1 / 7, 0, G / 2], abs=1e-9)


def test_a_massless_wheel_is_made_regular_by_its_contact(client):
    robot, scene = load("diff_drive", (0, 0, 0.1)), nh.Scene()
    for wheel in (0, 1):
        p.changeDynamics(robot, wheel, mass=0, localInertiaDiagonal=(0, 0, 0))
        scene.add(nh.Disc(robot, wheel, radius=0.1, axis=(0, 1, 0)))
    scene.add(nh.Glide(robot, "caster", radius=0.04))
    space = Workspace(scene.system()._parts[0].snapshot)
    space.arrays["applied"][6:] = 0.2
    space.run(commands.SOLVE, 0.0)
    assert np.linalg.matrix_rank(space.mass_matrix()) == 6
    mass = sum(p.getDynamicsInfo(robot, link)[0] for link in range(-1, 3))
    assert space.arrays["acceleration"][0] == pytest.approx(2 * 0.2 / 0.1 / mass, rel=1e-12)
