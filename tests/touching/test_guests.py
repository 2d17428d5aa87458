"""Bodies join a robot's system and leave it, whatever the program does meanwhile."""

import numpy as np
import pybullet as p
import pytest
from install.rigs import (
    DATA,
    MASS,
    RADIUS,
    WHEELS,
    G,
    both,
    drive,
    is_exact,
    position,
    rover,
    state,
    step,
    taken,
)
from touching.things import BUMPER, DECK, box, force_on, velocity, watch

import nhcontact as nh


def torque_of(body):
    return sum(each[3] for each in p.getJointStates(body, WHEELS))


def test_a_crate_that_is_left_behind_gives_no_jolt(installed, one_solver):
    body = rover()
    crate = box(1.0, 0.12, (-BUMPER - 0.12, 0, 0.12))
    step(5)
    drive(body, 100, 0.1)
    seen = watch(lambda: (velocity(body)[0], torque_of(body), *velocity(crate)), 500)
    assert np.ptp(np.diff(seen[:, 0])) < 1e-9 and seen[:, 1] == pytest.approx(0.4, rel=1e-9)
    assert np.abs(seen[:, 2:]).max() < 3e-3
    assert [len(island.movers) for island in nh.scene_of()._registry.islands] == [1]


def test_a_crate_that_slept_is_pushed_and_sleeps_again(one_solver):
    def program():
        body = rover()
        at, flags = (BUMPER + 0.2, 0, 0.15), p.URDF_ENABLE_SLEEPING
        crate = p.loadURDF(f"{DATA}/cube.urdf", at, globalScaling=0.3, flags=flags)
        p.changeDynamics(crate, -1, lateralFriction=0.3)
        step(600)
        drive(body, 1, 2)
        heights = watch(lambda: position(crate)[2], 720)
        drive(body, -3, 2)
        step(900)
        p.setGravity(0, 8, -G)
        step(20)
        return np.ptp(heights), *position(crate)

    ours, stock = both(program)
    assert ours[0] < 1e-4 and ours[1:] == pytest.approx(stock[1:], abs=5e-3) and ours[1] > 0.85


def test_a_scenes_energy_leaves_out_what_it_carries(installed):
    body = rover()
    step(1)
    energy = nh.scene_of().energy()
    box(3.0, 0.04, (0.3, 0, DECK + 0.04))
    step(20)
    assert nh.scene_of().energy() == pytest.approx(energy, abs=1e-9) and taken() == {body}


@pytest.mark.parametrize("change", ["mass", "pin", "remove", "replace", "move", "mask"])
def test_a_load_may_be_changed(installed, one_solver, change):
    body = rover()
    load, left = box(3.0, 0.04, (0.3, 0, DECK + 0.04)), 0.0
    step(20)
    if change in ("mass", "pin"):
        p.changeDynamics(load, -1, mass=(left := 5.0 * (change == "mass")))
    elif change in ("remove", "replace"):
        p.removeBody(load)
        assert change == "remove" or box(left := 1.0, 0.04, (0.3, 0, DECK + 0.04)) == load
    elif change == "move":
        p.resetBasePositionAndOrientation(load, (3, 0, 0.04), (0, 0, 0, 1))
    else:
        p.setCollisionFilterPair(body, load, -1, -1, False)
    p.getContactPoints()
    step(10)
    assert force_on(body, 0)[2] == pytest.approx((MASS + left) * G, rel=1e-6) and is_exact(body)


def test_a_load_that_loses_its_inertia_goes_back_to_bullet(installed, mirrored_steps):
    body, load = rover(), box(3.0, 0.04, (0.3, 0, DECK + 0.04))
    step(20)
    assert not mirrored_steps
    p.changeDynamics(load, -1, localInertiaDiagonal=(0, 0, 0))
    step(20)
    assert mirrored_steps and taken() == {body}
    assert position(load)[2] == pytest.approx(DECK + 0.04, abs=1e-4)


def test_a_guest_may_become_one_of_the_scenes_own(installed, one_solver):
    scene, body = nh.Scene(), rover()
    scene.add_wheels(body)
    load = p.loadURDF(f"{DATA}/cube_small.urdf", (0.3, 0, DECK + 0.025))
    drive(body, 5, 1)
    drags = []
    for change in (lambda body: None, scene.include, scene.remove):
        change(load)
        step(120)
        drags.append(force_on(load)[0])
    assert drags[0] > 1e-3 and drags == pytest.approx([drags[0], 0, drags[0]], abs=1e-9)


def test_a_robot_that_is_put_into_its_plank_does_not_leap(installed):
    plank = box(5.0, (1.2, 0.5, 0.05), (0, 0, 0.05))
    body = rover(at=(0, 0, RADIUS + 0.1))
    step(20)
    p.resetBasePositionAndOrientation(body, (0, 0, RADIUS + 0.05), (0, 0, 0, 1))
    heights = watch(lambda: position(body)[2], 120)
    assert heights[0] < RADIUS + 0.06 and np.abs(np.diff(heights)).max() < 0.013
    assert heights[-1] - position(plank)[2] == pytest.approx(RADIUS + 0.05, abs=1e-6)


@pytest.mark.parametrize("sub_steps", [0, 3])
@pytest.mark.parametrize("others_move", [False, True])
def test_a_force_on_a_load_acts_once(installed, one_solver, sub_steps, others_move):
    p.setPhysicsEngineParameter(numSubSteps=sub_steps)
    body, load = rover(), box(3.0, 0.04, (0.3, 0, DECK + 0.04))
    if others_move:
        box(1.0, 0.1, (5, 0, 0.1))
    for _ in range(20):
        p.applyExternalForce(load, -1, (0, 0, -10), (0, 0, 0), p.LINK_FRAME)
        step(1)
    assert force_on(load, body)[2] == pytest.approx(3.0 * G + 10, rel=1e-6)


def test_a_pile_beyond_the_limit_is_shared_with_bullet(mirrored_steps):
    def program():
        drive(body := rover(), 3, 2)
        places = [(BUMPER + 0.13 + 0.24 * k, 0, 0.12) for k in range(24)]
        crates = [box(0.1, 0.12, place, lateralFriction=0.3) for place in places]
        step(150)
        return position(body), position(crates[-1]), taken() == {body}

    ours, stock = both(program)
    assert ours[2] and mirrored_steps
    assert np.array(ours[:2]) == pytest.approx(np.array(stock[:2]), abs=0.01)


@pytest.mark.parametrize("kind", ["maximal coordinates", "anisotropic", "no inertia"])
def test_a_crate_that_we_cannot_step_stays_bullets(mirrored_steps, kind):
    def program():
        drive(body := rover(), 3, 2)
        shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.12,) * 3)
        at, is_maximal = (BUMPER + 0.13, 0, 0.12), kind == "maximal coordinates"
        crate = p.createMultiBody(1, shape, -1, at, useMaximalCoordinates=is_maximal)
        if kind == "anisotropic":
            p.changeDynamics(crate, -1, anisotropicFriction=(0.2, 1, 1))
        elif kind == "no inertia":
            p.changeDynamics(crate, -1, localInertiaDiagonal=(0, 0, 0))
        step(200)
        return position(body), position(crate), taken() == {body}

    ours, stock = both(program)
    assert ours[2] and mirrored_steps
    assert np.array(ours[:2]) == pytest.approx(np.array(stock[:2]), abs=0.01)


@pytest.mark.parametrize("moment", [1, 30, 200])
def test_a_restored_state_repeats_a_motion_among_loose_bodies(installed, moment):
    drive(body := rover(), 4, 2)
    things = [box(1, 0.12, (0.7, 0.1, 0.12), (0, 0, 0.3)), box(0.2, 0.03, (0.55, -0.26, 0.03))]
    things += [body, box(1, 0.04, (0.3, 0, DECK + 0.06), (0.2, 0, 0))]
    step(moment)
    saved, ends = p.saveState(), []
    for extra in (0, 300, 0):
        step(150)
        ends.append([state(each) for each in things])
        drive(body, -4, 2)
        step(extra)
        drive(body, 4, 2)
        p.restoreState(saved)
    assert ends[1] == ends[2]
    assert np.concatenate(ends[0]) == pytest.approx(np.concatenate(ends[1]), abs=1e-6)
