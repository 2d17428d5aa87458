"""Saved states, and the program's own settings while a scene lives and after it."""

import pybullet as p
import pytest
from install.rigs import (
    FLOOR,
    TURRET,
    WHEELS,
    both,
    crate,
    drive,
    is_exact,
    one_warning,
    position,
    rover,
    run,
    state,
    step,
)

import nhcontact as nh


def diff_drive():
    """Its caster's mirror needs a helper body."""
    body = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1))
    p.setJointMotorControlArray(body, (0, 1), p.VELOCITY_CONTROL, [0, 0], (4, 5), (1, 1))
    return body


@pytest.mark.parametrize("in_file", [False, True])
@pytest.mark.parametrize("moment", [0, 10, 100], ids=["not taken", "alone", "pushing"])
def test_a_restored_state_repeats_its_motion(installed, tmp_path, moment, in_file):
    body, box, path = diff_drive(), crate(0.3), str(tmp_path / "state.bullet")
    step(moment)
    saved = p.saveBullet(path) if in_file else p.saveState()
    start, ends = state(body), []
    for _ in range(3):
        step(120)
        ends.append(state(body) + state(box))
        p.restoreState(fileName=path) if in_file else p.restoreState(saved)
        assert state(body) == pytest.approx(start, abs=1e-15)
    assert ends[0][0] > 0.15 and ends[1] == ends[2]
    assert ends[0] == pytest.approx(ends[1], abs=1e-6)


@pytest.mark.parametrize("friction", ["pybullet", None])
@pytest.mark.parametrize("moment", [20, 150, 260])
def test_a_restored_state_repeats_its_way_over_bumps(installed, friction, moment):
    for k, shape in enumerate((p.GEOM_SPHERE, p.GEOM_BOX, p.GEOM_SPHERE)):
        bump = p.createCollisionShape(shape, radius=0.1, halfExtents=(0.05, 1, 0.1))
        p.createMultiBody(0, bump, -1, (0.25 + 0.25 * k, 0.2, -0.09))
    body, scene = rover(), nh.Scene()
    scene.add_wheels(body, friction=friction)
    drive(body)
    step(moment)
    saved, ends = p.saveState(), []
    for _ in range(3):
        step(240)
        ends.append(state(body))
        p.restoreState(saved)
    assert ends[1] == ends[2]
    assert ends[0] == pytest.approx(ends[1], abs=1e-6)


def test_restoring_keeps_the_latest_commands_as_stock_does():
    def program():
        drive(body := rover())
        saved = p.saveState()
        drive(body, -5)
        step(24)
        p.restoreState(saved)
        step(120)
        return position(body)[0]

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=2e-3) and ours < -0.1


def by_masks(body, collides):
    for link in (-1, *WHEELS, TURRET):
        p.setCollisionFilterGroupMask(body, link, *((1, -1) if collides else (0, 0)))


def by_pairs(body, collides):
    for link in (-1, *WHEELS, TURRET):
        p.setCollisionFilterPair(FLOOR, body, -1, link, collides)


def by_the_floors_mask(body, collides):
    p.setCollisionFilterGroupMask(FLOOR, -1, *((2, ~2) if collides else (0, 0)))


@pytest.mark.filterwarnings("ignore:Body 1 keeps")  # as it has no ground
@pytest.mark.parametrize("switch", [by_masks, by_pairs, by_the_floors_mask])
@pytest.mark.parametrize("when", ["before", "during", "after"])
@pytest.mark.parametrize("own_scene", [False, True])
def test_a_robot_that_may_not_touch_the_floor_falls_through(installed, switch, when, own_scene):
    body = rover()
    if when == "before":
        switch(body, False)
    if own_scene:
        nh.Scene().add_wheels(body)
    step(2)
    if when == "after":
        nh.scene_of().close()
    switch(body, False)
    step(60)
    assert position(body)[2] < -0.2
    switch(body, True)
    p.resetBasePositionAndOrientation(body, (0, 0, 0.1), (0, 0, 0, 1))
    step(60)
    assert position(body)[2] > 0.099 and is_exact(body) == (when != "after")


@pytest.mark.parametrize("switch", [by_masks, by_pairs])
def test_allowing_a_collision_does_not_double_our_contact(installed, switch):
    body = rover()
    step(2)
    switch(body, True)
    step(24)
    assert is_exact(body) and len(p.getContactPoints(body)) == 4


def test_a_masked_crate_is_driven_through():
    def program():
        drive(body := rover())
        box = crate(0.6)
        step(2)
        p.setCollisionFilterGroupMask(box, -1, 4, 2)
        for link in (-1, *WHEELS, TURRET):
            p.setCollisionFilterGroupMask(body, link, 1, 3)
        step(180)
        return position(body)[0], position(box)[0]

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=2e-3) and ours[1] == pytest.approx(0.6, abs=1e-4)


@pytest.mark.parametrize("masked", [False, True])
def test_a_body_that_reuses_an_id_collides_as_in_stock(masked):
    def program():
        body = rover()
        step(2)
        p.removeBody(body)
        assert rover(linkJointTypes=[p.JOINT_FIXED] * 5) == body
        if masked:
            by_masks(body, False)
        step(60)
        return position(body)[2]

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=1e-6) and (ours < 0) == masked


def test_contact_stiffness_on_declared_rigid_wheels_gets_one_warning(installed):
    body = rover()
    nh.Scene().add_wheels(body)
    with one_warning("contactStiffness"):
        for wheel in WHEELS:
            p.changeDynamics(body, wheel, contactStiffness=1e4, contactDamping=100)
            step(5)
    assert is_exact(body)


def test_the_programs_damping_and_residual_come_back_after_close():
    """Neither can be read, so a world that has had a scene must move as one that has not."""

    def program(has_scene):
        p.setPhysicsEngineParameter(solverResidualThreshold=1e-2)
        drive(body := rover())
        p.changeDynamics(body, -1, linearDamping=0.7, angularDamping=0.3, maxJointVelocity=4)
        box = crate(0.55)
        saved = p.saveState()
        if has_scene:
            with nh.Scene() as scene:
                scene.add_wheels(body)
                step(24)
            p.restoreState(saved)
        p.resetBasePositionAndOrientation(box, (0, 3, 0.1), (0, 0, 0, 1))
        p.resetBasePositionAndOrientation(body, (0, 0, 0.2), (0, 0, 0, 1))
        p.resetBaseVelocity(body, (3, 0, 0), (0, 0, 2))
        step(120)
        return state(body)

    assert run(lambda: program(True)) == pytest.approx(run(lambda: program(False), False), abs=1e-6)
