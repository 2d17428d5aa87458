"""Bodies that pybullet tells little about: batches, maximal coordinates, and files with masks."""

import ctypes
import sys
from contextlib import contextmanager

import numpy as np
import pybullet as p
import pytest
from install import rigs
from install.rigs import (
    RADIUS,
    block,
    both,
    crate,
    drive,
    is_exact,
    joint_xml,
    link_xml,
    load_xml,
    position,
    rover,
    shape_xml,
    step,
    taken,
)

import nhcontact as nh

WALL = '<box size="0.2 3 0.6"/>'


def way_of_a_drive():
    drive(robot := rover(), 10, 1)
    step(400)
    return position(robot)[0]


@pytest.mark.parametrize("mass", [0, 0.2])
@pytest.mark.parametrize("has_links", [False, True])
def test_a_robot_meets_a_batch(mass, has_links):
    def program():
        shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.1, 0.1, 0.1))
        places = [(1.2, y, 0.1) for y in (0, 0.4, -0.4, 2)]
        if has_links:
            links = {name: [0.1] for name in ["linkMasses"]} | {
                "linkCollisionShapeIndices": [shape],
                "linkVisualShapeIndices": [-1],
                "linkPositions": [(0, 0, 0.25)],
                "linkOrientations": [(0, 0, 0, 1)],
                "linkInertialFramePositions": [(0, 0, 0)],
                "linkInertialFrameOrientations": [(0, 0, 0, 1)],
                "linkParentIndices": [0],
                "linkJointTypes": [p.JOINT_REVOLUTE],
                "linkJointAxis": [(0, 0, 1)],
            }
        p.createMultiBody(mass, shape, batchPositions=places, **links if has_links else {})
        return way_of_a_drive(), p.getNumBodies(), len(taken())

    (ours, count, robots), (stock, stock_count, _) = both(program)
    assert ours == pytest.approx(stock, abs=0.03) and (count, robots) == (stock_count, 1)


def test_a_batch_that_reuses_ids_leaves_the_robots_record_alone(installed):
    early = crate(5, 5)
    drive(robot := rover())
    p.removeBody(early)
    shape = p.createCollisionShape(p.GEOM_SPHERE, radius=0.1)
    told = p.createMultiBody(1, shape, batchPositions=[(3, 3, 1), (4, 3, 1)])
    assert robot in told  # pybullet's mistake
    step(120)
    assert is_exact(robot) and position(robot)[0] == pytest.approx(rigs.SHORT_DRIVE, abs=1e-5)
    assert position(early)[2] < 0.2


def test_a_batch_of_robots_is_taken_once_pybullet_lists_it(installed):
    robots = rover(batchPositions=[(0, 0, 0.1), (0, 2, 0.1)])
    step(5)
    p.syncBodyInfo()
    step(5)
    assert taken() == set(robots)


@pytest.mark.parametrize("floor", ["plane.urdf", "box"])
def test_a_floor_and_a_crate_in_maximal_coordinates(installed, floor):
    p.removeBody(rigs.FLOOR)
    if floor == "box":
        block(0, (9, 9, 0.5), (0, 0, -0.5), useMaximalCoordinates=True)
    else:
        p.loadURDF(f"{rigs.DATA}/{floor}", useMaximalCoordinates=True)
    load = block(1, (0.1,) * 3, (0.7, 0, 0.1), useMaximalCoordinates=True)
    drive(robot := rover(), 5, 2)
    step(10)
    saved = p.saveState()
    for _ in range(2):
        step(150)
        assert p.getContactPoints(robot, load) and len(p.getContactPoints(robot, rigs.FLOOR)) == 4
        p.restoreState(saved)
        assert position(robot)[0] < 0.03


@pytest.mark.parametrize(
    ("masks", "mode", "passes"),
    [
        ('group="0" mask="0"', 1, True),
        ('mask="0"', 1, False),
        ('mask="0"', 0, True),
        ("group = '4' mask = '1'", 0, False),
    ],
)
@pytest.mark.parametrize("where", ["base", "link", "merged link"])
def test_the_masks_of_a_urdf(tmp_path, masks, mode, passes, where):
    def program():
        p.setPhysicsEngineParameter(collisionFilterMode=mode)
        parts = "<!-- a -- comment -->" + link_xml("wall", 0, shape_xml(WALL, masks))
        if where != "base":
            parts += link_xml("post", 0) + joint_xml("post", "wall", "fixed")
        flags = p.URDF_MERGE_FIXED_LINKS * (where == "merged link")
        load_xml(tmp_path, parts, (1, 0, 0.3), flags=flags, useFixedBase=True)
        return way_of_a_drive()

    assert [way > 1.2 for way in both(program)] == [passes] * 2


GHOST = 'contype="0" conaffinity="0"'
GEOM = '<geom type="box" size="0.1 1.5 0.3" pos="1 0 0.3" {}/>'


@pytest.mark.parametrize(
    ("defaults", "world", "passes"),
    [
        ("", GEOM.format(GHOST), True),
        ("", GEOM.format(""), False),
        (f"<geom {GHOST}/>", GEOM.format('name="goal"'), True),
        (f"<geom {GHOST}/>", GEOM.format('contype="1"'), False),
        (f'<default class="a"><geom {GHOST}/></default>', GEOM.format('class="a"'), False),
        (
            f'<default class="a"><geom {GHOST}/></default>',
            '<geom type="sphere" size="0.1" pos="5 5 5"/><body childclass="a">'
            f'<joint type="slide" axis="0 1 0"/><body>{GEOM.format("")}</body></body>',
            True,
        ),
    ],
)
def test_the_masks_of_an_mjcf_file(tmp_path, defaults, world, passes):
    path = tmp_path / "goal.xml"
    path.write_text(f"<mujoco><default>{defaults}</default><worldbody>{world}</worldbody></mujoco>")

    def program():
        p.loadMJCF(str(path))
        return way_of_a_drive()

    assert [way > 1.2 for way in both(program)] == [passes] * 2


def test_a_marker_that_is_let_loose_and_pinned_gets_the_default_masks(tmp_path):
    def program():
        marker = load_xml(
            tmp_path, link_xml("wall", 0, shape_xml(WALL, 'group="0" mask="0"')), (1, 0, 0.3)
        )
        for mass in (1, 0):
            p.changeDynamics(marker, -1, mass=mass)
        return way_of_a_drive()

    assert max(both(program)) < 0.5


def test_masks_for_a_body_that_is_not_there_yet_are_dropped():
    def program():
        p.setCollisionFilterGroupMask(1, -1, 0, 0)
        assert block(0, (3, 3, 0.02), (0, 0, 0)) == 1
        robot = rover(at=(0, 0, 0.13))
        step(60)
        return position(robot)[2]

    assert both(program) == pytest.approx((0.12, 0.12), abs=1e-4)


def test_links_that_keep_the_programs_order():
    """The second link is a step of a mesh, whose shape only the record tells exactly."""

    def program():
        corners = [(x, y, z) for x in (-2, 2) for y in (-2, 2) for z in (-0.1, 0.05)]
        small = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.1,) * 3)
        slab = p.createCollisionShape(p.GEOM_MESH, vertices=corners)
        ball = p.createCollisionShape(p.GEOM_SPHERE, radius=0.1)
        rover(
            at=(0, 0, 0),
            baseMass=0,
            baseCollisionShapeIndex=-1,
            linkCollisionShapeIndices=[small, slab, ball, small, ball],
            linkPositions=[(5, 0, 0), (0, 0, 0), (0, 1, 0), (0, 1, 0), (0, 1, 0)],
            linkParentIndices=[0, 0, 1, 1, 1],
            linkJointTypes=[p.JOINT_FIXED] * 5,
            flags=p.URDF_MAINTAIN_LINK_ORDER,
        )
        robot = rover(at=(0, 0, 0.16))
        step(60)
        return position(robot)[2]

    assert both(program) == pytest.approx((0.15, 0.15), abs=1.1e-3)


@pytest.mark.parametrize("by_file", [False, True])
def test_a_state_from_before_the_first_step_comes_back(installed, tmp_path, by_file):
    p.removeBody(rigs.FLOOR)
    block(0, (9, 9, 0.5), (0, 0, -0.5), useMaximalCoordinates=True)
    drive(robot := rover(), 5, 2)
    load = block(1, (0.1,) * 3, (0.6, 0, 0.1), useMaximalCoordinates=True)
    p.resetBaseVelocity(load, (0, 0.1, 0))
    before, path = [rigs.state(robot), rigs.state(load)], str(tmp_path / "world.bullet")
    saved = {"fileName": p.saveBullet(path) or path} if by_file else {"stateId": p.saveState()}
    for _ in range(2):
        step(100)
        assert position(load)[0] > 0.65
        p.restoreState(**saved)
        assert [rigs.state(robot), rigs.state(load)] == before


@pytest.mark.parametrize("mass", [0, 1])
def test_a_moving_ground_or_a_load_that_gets_a_removed_robots_id(mass):
    def program(has_first):
        first = rover(at=(0, 2, RADIUS)) if has_first else block(0, (0.1,) * 3, (0, 2, 0))
        robot = rover()
        step(5)
        p.removeBody(first)
        half, at = ((0.1,) * 3, (0.3, 0, 0.13)) if mass else ((1, 1, 0.1), (0, 0, -0.0999))
        assert block(mass, half, at) == first
        p.resetBaseVelocity(first, (0.2, 0, 0))
        step(20)
        return rigs.state(robot)

    assert rigs.run(lambda: program(True)) == pytest.approx(rigs.run(lambda: program(False)))


def test_a_moving_base_that_cannot_be_stepped_keeps_bullets_contact(installed):
    """Its link has no mass."""
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(1, 1, 0.05))
    link = {"linkMasses": [0], "linkCollisionShapeIndices": [-1], "linkVisualShapeIndices": [-1]}
    link |= {"linkPositions": [(0, 0, 0)], "linkInertialFramePositions": [(0, 0, 0)]}
    link |= {"linkOrientations": [(0, 0, 0, 1)], "linkInertialFrameOrientations": [(0, 0, 0, 1)]}
    link |= {"linkParentIndices": [0], "linkJointTypes": [0], "linkJointAxis": [(0, 0, 1)]}
    deck = p.createMultiBody(0, shape, basePosition=(0, 0, 0.05), **link)
    robot = rover(at=(0, 0, 0.1 + RADIUS))
    step(5)
    p.resetBaseVelocity(deck, (0.1, 0, 0))
    with rigs.one_warning("moving links of body 1"):
        step(100)
    assert position(robot)[2] == pytest.approx(0.1 + RADIUS, abs=1e-3)


def test_a_robot_among_the_links_that_load_bullet_leaves_stays_ours(installed, tmp_path):
    robot = rover()
    p.saveBullet(path := str(tmp_path / "world.bullet"))
    step(1)
    p.resetBasePositionAndOrientation(robot, (0, 0.8, RADIUS), (0, 0, 0, 1))
    p.loadBullet(path)
    step(5)
    assert taken() == {robot}
    assert position(robot) == pytest.approx((0, 0.8, RADIUS), abs=2e-3)


@pytest.mark.parametrize("column", [iter, lambda values: dict(enumerate(values)).values()])
def test_the_columns_of_a_floors_shapes_need_not_be_lists(installed, column):
    p.removeBody(rigs.FLOOR)
    shape = p.createCollisionShapeArray(
        [p.GEOM_BOX] * 2,
        column([0, 0]),
        halfExtents=column([(2, 2, 0.5)] * 2),
        collisionFramePositions=column([(-2, 0, -0.5), (2, 0, -0.5)]),
    )
    p.createMultiBody(0, shape)
    drive(robot := rover())
    step(120)
    assert is_exact(robot) and position(robot)[0] == pytest.approx(rigs.SHORT_DRIVE, abs=1e-3)


def test_a_column_of_none_passes_where_pybullet_lets_it():
    def program():
        halves = np.full((1, 3), 0.1)  # To read a row of it clears pybullet's pending error.
        return p.createCollisionShapeArray([p.GEOM_BOX], halfExtents=halves, lengths=None)

    assert both(program) == (0, 0)


SQUARE = [(-5, -5, 0), (5, -5, 0), (5, 5, 0), (-5, 5, 0)]
GRID = {"meshScale": (4, 4, 1), "numHeightfieldRows": 4, "numHeightfieldColumns": 4}


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        (p.GEOM_MESH, {"vertices": [(1, 2), *SQUARE], "indices": [0, 1, 2, 0, 2, 3]}),
        (p.GEOM_HEIGHTFIELD, {"heightfieldData": dict.fromkeys(range(16), 0).values(), **GRID}),
    ],
)
def test_a_floors_data_need_not_make_an_array(installed, kind, shape):
    p.removeBody(rigs.FLOOR)
    p.createMultiBody(0, p.createCollisionShape(kind, **shape))
    drive(robot := rover())
    step(120)
    assert is_exact(robot) and position(robot)[0] == pytest.approx(rigs.SHORT_DRIVE, abs=1e-3)


@pytest.mark.parametrize("steps_before", [0, 3])
def test_a_link_of_a_fixed_body_in_maximal_coordinates_falls(tmp_path, steps_before):
    def program():
        rover()
        step(steps_before)
        arm = link_xml("arm", 1, shape_xml('<box size="0.4 0.1 0.1"/>', at="0.2 0 0"), "0.2 0 0")
        parts = link_xml("post", 0) + arm + joint_xml("post", "arm", axis="0 1 0")
        load_xml(tmp_path, parts, (2.8, 0, 1), useMaximalCoordinates=True)
        heights = [p.rayTest((3, 0, 2), (3, 0, 0.1))[0][3][2]]
        step(30)
        return [*heights, p.rayTest((3, 0, 2), (3, 0, 0.1))[0][3][2]]

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-9) and 0.5 < stock[1] < stock[0] - 1e-3


@contextmanager
def unset_memory_of(byte):
    perturb, option = -6, ctypes.CDLL(None).mallopt
    option(perturb, byte)
    try:
        yield
    finally:
        option(perturb, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="Only glibc can fill its unused memory.")
@pytest.mark.parametrize("is_installed", [True, False])
@pytest.mark.parametrize("root", ['<joint type="hinge"/>', '<joint type="free"/>'])
@pytest.mark.parametrize("byte", [0x01, 0x80, 0xBF])
def test_the_first_bounds_of_an_mjcf_body_do_not_hide_the_floor(tmp_path, byte, root, is_installed):
    box = '<geom type="box" size="0.05 0.05 0.05"/>'
    limb = f'<body pos="0.3 0 0"><joint type="hinge" axis="0 1 0"/>{box}</body>'
    world = f'<worldbody><body pos="-3 -2 1">{root}{box}{limb}</body></worldbody>'
    (path := tmp_path / "pendulum.xml").write_text(f"<mujoco>{world}</mujoco>")

    def program():
        robot = rover()
        crate(1, 1)
        with unset_memory_of(byte):
            p.loadMJCF(str(path))
        if is_installed:
            step(1)
            return taken() == {robot} and is_exact(robot)
        with nh.Scene() as scene:
            scene.add_wheels(robot, ground=nh.World())
            scene.step(3)
            return is_exact(robot)

    assert rigs.run(program, is_installed)
