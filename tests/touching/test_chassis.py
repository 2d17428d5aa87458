"""A robot's other links against the world, and against each other."""

import numpy as np
import pybullet as p
import pytest
from install.rigs import RADIUS, WHEELS, G, drive, position, rover, step, taken
from touching.things import BUMPER, box, force_on, slip_so_far, velocity, watch

import nhcontact as nh

pytestmark = pytest.mark.usefixtures("installed", "one_solver")


def cart(at, turn=(0, 0, 0)):
    flags, turn = p.URDF_USE_INERTIA_FROM_FILE, p.getQuaternionFromEuler(turn)
    body = p.loadURDF(nh.urdf_path("diff_drive"), at, turn, flags=flags)
    p.setJointMotorControlArray(body, (0, 1), p.VELOCITY_CONTROL, forces=(0, 0))
    return body


@pytest.mark.parametrize("seed", range(12))
def test_a_tumble_gains_no_energy_and_does_not_leap(seed):
    random = np.random.default_rng(seed)
    body = cart((0, 0, 0.1))
    step(2)
    turn = p.getQuaternionFromEuler(random.uniform(-np.pi, np.pi, 3))
    p.resetBasePositionAndOrientation(body, (0, 0, random.uniform(0.4, 0.7)), turn)
    p.resetBaseVelocity(body, random.normal(size=3) * (1, 1, 0), random.normal(size=3))
    scene = nh.scene_of()
    energies, rises = watch(lambda: (scene.energy(), velocity(body)[2]), 200).T
    assert (energies - np.minimum.accumulate(energies)).max() < 2e-3 * energies[0]
    assert rises.max() < 0.5 * -rises.min() and taken() == {body}


@pytest.mark.parametrize("rise", [0.04, 0.06, 0.08])
@pytest.mark.parametrize("rate", [5, 12])
def test_a_cart_drives_down_stairs_without_a_leap(rise, rate):
    for k in range(4):
        box(0, (0.3 + 0.12 * k, 1, rise / 2), (0.12 * k, 0, (3.5 - k) * rise))
    body = cart((-0.1, 0, 4 * rise + 0.1))
    p.setJointMotorControlArray(body, (0, 1), p.VELOCITY_CONTROL, [0, 0], (rate, rate), (2, 2))
    rises = watch(lambda: velocity(body)[2], 720)
    assert rises.max() < 0.1 * rate and position(body)[2] < 0.11 and taken() == {body}


@pytest.mark.parametrize("rate", [1, 5, 20])
def test_a_wall_stops_the_chassis_at_its_face(rate):
    drive(body := rover(), rate, 1.0)
    wall = box(0, (0.1, 1, 1), (BUMPER + 0.2, 0, 0), lateralFriction=0)
    assert watch(lambda: position(body)[0], 400).max() == pytest.approx(0.1, abs=2e-4)
    assert force_on(body, wall) == pytest.approx((-4 * 1.0 / RADIUS, 0, 0), abs=1e-5)


def test_a_moving_wall_pushes_the_robot():
    drive(body := rover(), 0, 0)
    wall = box(0, (0.1, 1, 0.4), (-BUMPER - 0.1, 0, 0.5))
    for speed in np.linspace(0, 0.3, 240):
        p.resetBaseVelocity(wall, (speed, 0, 0))
        step(1)
    assert position(body)[0] - position(wall)[0] == pytest.approx(BUMPER + 0.1, abs=1e-4)
    assert velocity(body)[0] == pytest.approx(0.3, abs=2e-3) and slip_so_far(body) < 2e-3


def test_a_belly_on_a_ridge_carries_the_robot():
    ridge = box(0, (0.2, 0.1, 0.05), (0, 0, 0.05))
    drive(body := rover(at=(0, 0, 0.135)), 5, 1)
    step(120)
    assert force_on(body, ridge)[2] == pytest.approx(13.0 * G, rel=1e-6)
    assert [each[1] for each in p.getJointStates(body, WHEELS)] == pytest.approx([5] * 4)
    assert position(body) == pytest.approx((0, 0, 0.13), abs=1e-4)


def concave(kind, heights, cell):
    """A static ground, 1 m above the floor."""
    count = len(heights)
    if kind == "height field":
        size = {"numHeightfieldRows": count, "numHeightfieldColumns": count}
        shape = p.createCollisionShape(
            p.GEOM_HEIGHTFIELD, meshScale=(cell, cell, 1), heightfieldData=heights.ravel(), **size
        )
        return p.createMultiBody(0, shape, -1, (0, 0, 1 + (heights.max() + heights.min()) / 2))
    y, x = (np.indices(heights.shape) - (count - 1) / 2) * cell
    corners = np.arange(count * count).reshape(count, count)[:-1, :-1].ravel()
    triangles = corners[:, None] + (0, 1, count, 1, count + 1, count)
    vertices = np.stack([x, y, heights], axis=-1).reshape(-1, 3)
    shape = p.createCollisionShape(p.GEOM_MESH, vertices=vertices, indices=triangles.ravel())
    return p.createMultiBody(0, shape, -1, (0, 0, 1))


@pytest.mark.parametrize("kind", ["height field", "mesh"])
@pytest.mark.parametrize("cell", [0.07, 0.3])
@pytest.mark.parametrize("yaw", [0.0, 0.4, 1.1])
def test_a_crate_is_pushed_over_triangles_without_catching(kind, cell, yaw):
    concave(kind, np.zeros((2 * round(1.5 / cell),) * 2), cell)
    ahead = np.array([np.cos(yaw), np.sin(yaw), 0])
    body = rover(at=(0, 0, 1 + RADIUS), yaw=yaw)
    box(1.0, 0.12, (BUMPER + 0.12) * ahead + (0, 0, 1.121), (0, 0, yaw), lateralFriction=0.3)
    step(20)
    drive(body, 4, 0.5)
    speeds = watch(lambda: velocity(body) @ ahead, 360)
    assert speeds[160:] == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("kind", ["height field", "mesh"])
@pytest.mark.parametrize("height", [1.0, 1.3, 1.6, 2.0])
def test_a_thin_chassis_that_lands_on_triangles_stays_above_them(kind, height):
    p.setTimeStep(1 / 120)
    concave(kind, 0.002 * np.random.default_rng(0).random((20, 20)), 0.15)
    small = p.createCollisionShape(p.GEOM_SPHERE, radius=0.02)
    body = rover(
        at=(0, 0, 1.05),
        linkCollisionShapeIndices=[small] * 4 + [-1],
        linkMasses=[1.0] * 4 + [0.1],
        linkJointTypes=[p.JOINT_REVOLUTE] * 4 + [p.JOINT_FIXED],
    )
    nh.Scene().add_wheels(body, links=WHEELS)
    p.resetBasePositionAndOrientation(body, (0, 0, 1 + height), (0, 0, 0, 1))
    step(150)
    assert position(body)[2] == pytest.approx(1.031, abs=3e-3)
