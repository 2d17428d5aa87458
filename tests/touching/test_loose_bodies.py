"""With a record, whatever touches a robot is part of its step."""

import numpy as np
import pybullet as p
import pytest
from install.rigs import DATA, DT, FLOOR, MASS, RADIUS, WHEELS, G, drive, position, rover, step
from touching.things import (
    BUMPER,
    DECK,
    ball,
    box,
    force_on,
    loose,
    slip_so_far,
    velocity,
    watch,
)

import nhcontact as nh

pytestmark = pytest.mark.usefixtures("installed", "one_solver")
ROLLING_MASS = MASS + 4 * 0.4


@pytest.mark.parametrize("height", [0.05, 0.171, 0.3, 0.52])
@pytest.mark.parametrize("mass", [0.01, 30.0])
def test_a_dropped_load_neither_sinks_nor_rebounds(mass, height):
    body = rover()
    load = box(mass, 0.08, (0.25, 0, DECK + 0.08 + height))
    gaps = watch(lambda: position(load)[2] - 0.08 - DECK, 120)
    landed = np.argmax(gaps < 1e-4)
    assert landed > 0 and np.abs(gaps[landed:]).max() < 1e-4
    assert position(body)[2] == pytest.approx(RADIUS, abs=1e-9)
    assert force_on(body, FLOOR)[2] == pytest.approx((MASS + mass) * G, rel=1e-6)


@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, 0.1, 0.5), (-0.2, 0.6, 0)])
def test_the_reported_forces_account_for_a_landing(turn):
    rover()
    load = box(2.0, 0.05, (0.25, 0, DECK + 0.15), turn)
    step(5)
    before = velocity(load)
    impulse = DT * watch(lambda: force_on(load) - (0, 0, 2.0 * G), 60).sum(axis=0)
    assert impulse == pytest.approx(2.0 * (velocity(load) - before), abs=1e-6)


@pytest.mark.parametrize(("friction", "slides"), [(0.1, True), (1.0, False)])
def test_a_parcel_keeps_its_friction(friction, slides):
    body = rover()
    parcel = box(1.0, 0.04, (0.35, 0, DECK + 0.04), lateralFriction=friction)
    step(10)
    drive(body, 100, 0.5)
    step(48)
    pull, time = 4 * 0.5 / RADIUS, 48 * DT
    rate = 0.5 * friction * G if slides else pull / (ROLLING_MASS + 1.0)
    assert velocity(parcel)[0] == pytest.approx(rate * time, rel=1e-4)
    assert velocity(body)[0] == pytest.approx((pull - rate) / ROLLING_MASS * time, rel=1e-4)
    assert slip_so_far(body) < 1e-6


@pytest.mark.parametrize("count", [1, 3, 5])
def test_wheels_roll_exactly_while_they_push_crates(count):
    body = rover()
    places = [(BUMPER + 0.12 + 0.24 * k, 0, 0.12) for k in range(count)]
    crates = [box(1.0, 0.12, place, lateralFriction=0.3) for place in places]
    step(5)
    drive(body, 3, 0.6)
    step(200)
    slip = slip_so_far(body)
    step(240)
    assert slip_so_far(body) == pytest.approx(slip, abs=1e-9) and slip < 1e-5
    assert velocity(crates[-1]) == pytest.approx((0.3, 0, 0), abs=1e-6)
    torque = sum(state[3] for state in p.getJointStates(body, WHEELS))
    assert torque == pytest.approx(count * 0.3 * G * RADIUS, rel=5e-3)
    assert {contact.state for contact in nh.scene_of().contacts} == {"gripping"}


@pytest.mark.parametrize("twist", [0.0, 0.3])
def test_a_stack_rides_without_creeping(twist):
    body = rover()
    places = [(0.3 + 0.004 * k, 0, DECK + 0.04 + 0.0801 * k) for k in range(4)]
    stack = [box(0.5, 0.04, at, (0, 0, twist * k)) for k, at in enumerate(places)]
    step(30)
    start = position(stack[-1]) - position(body)
    for rate in (3, -3):
        drive(body, rate, 0.2)
        step(240)
    assert position(stack[-1]) - position(body) == pytest.approx(start, abs=2e-5)


@pytest.mark.parametrize("kind", [p.GEOM_SPHERE, p.GEOM_CAPSULE, p.GEOM_CYLINDER])
def test_a_round_load_rolls_on_the_deck(kind):
    body = rover()
    shape = p.createCollisionShape(kind, radius=0.02, height=0.1)
    load = loose(0.1, shape, (0.4, 0, DECK + 0.02), (np.pi / 2, 0, 0))
    step(20)
    drive(body, 100, 0.5)
    step(96)
    share = 1 / (1 + 0.1 * 0.02**2 / p.getDynamicsInfo(load, -1)[2][2])
    assert velocity(load)[0] == pytest.approx(share * velocity(body)[0], rel=2e-3)
    assert position(load)[2] == pytest.approx(DECK + 0.02, abs=1e-4)


@pytest.mark.parametrize("mass", [0.005, 0.1, 5.0])
def test_a_load_keeps_its_rolling_friction(mass):
    rover()
    load = ball(mass, 0.02, (0.15, 0, DECK + 0.02), rollingFriction=2e-3)
    step(20)
    p.resetBaseVelocity(load, (0.2, 0, 0), (0, 10, 0))
    step(48)
    braking = 0.5 * 2e-3 * G / (1.4 * 0.02)
    assert velocity(load)[0] == pytest.approx(0.2 - braking * 48 * DT, rel=5e-3)


@pytest.mark.parametrize("mass", [0.005, 0.1, 5.0])
@pytest.mark.parametrize("spin", [0, 10])
def test_a_load_that_lands_sliding_obeys_its_friction(mass, spin):
    """Its impulse along the deck is the coefficient times that across it, and less if it spins."""
    rover()
    load = box(mass, (0.04, 0.04, 0.01), (0.1, 0, DECK + 0.015), lateralFriction=0.4)
    p.resetBaseVelocity(load, (1.0, 0, 0), (0, 0, spin))
    step(48)
    assert 1.0 - velocity(load)[0] == pytest.approx(0.2 * G * 48 * DT, rel=0.2 if spin else 1e-3)


@pytest.mark.parametrize("height", [0.2, 0.27, 0.33])
def test_a_load_keeps_its_restitution(height):
    p.changeDynamics(rover(), -1, restitution=0.8)
    load = ball(0.1, 0.03, (0.25, 0, DECK + 0.03 + height), restitution=0.9)
    speeds = watch(lambda: velocity(load)[2], 90)
    assert speeds.max() == pytest.approx(0.72 * (G * DT - speeds.min()), rel=1e-6)


def test_a_load_keeps_its_stiffness():
    rover()
    load = ball(2.0, 0.05, (0.25, 0, DECK + 0.05), contactStiffness=4000, contactDamping=100)
    step(240)
    assert DECK + 0.05 - position(load)[2] == pytest.approx(2.0 * G / 4000, rel=1e-4)


def test_a_load_keeps_bullets_damping():
    drive(body := rover(), 5, 1)
    parcel = p.loadURDF(f"{DATA}/cube_small.urdf", (0.3, 0, DECK + 0.025))
    step(240)
    drag = 0.04 * p.getDynamicsInfo(parcel, -1)[0] * 0.5 * (1 + 0.5)
    assert force_on(parcel, body)[0] == pytest.approx(drag, rel=1e-5)


@pytest.mark.parametrize("mass", [2.0, 40.0])
@pytest.mark.parametrize("friction", ["pybullet", None])
def test_wheels_roll_on_a_loose_plank_untold(mass, friction):
    """On ice, the common centre of mass stays where it is."""
    p.changeDynamics(FLOOR, -1, lateralFriction=0)
    plank = box(mass, (1.2, 0.5, 0.01), (0, 0, 0.01))
    body = rover(at=(0, 0, RADIUS + 0.02))
    if friction is None:
        scene = nh.Scene()
        scene.add_wheels(body, friction=2.0)
    step(20)
    drive(body, 4, 0.2)
    step(240)
    way = RADIUS * p.getJointState(body, 0)[0]
    assert way > 0.2 and position(body)[0] - position(plank)[0] == pytest.approx(way, abs=1e-8)
    assert MASS * position(body)[0] + mass * position(plank)[0] == pytest.approx(0, abs=1e-8)
    assert position(body)[2] - position(plank)[2] == pytest.approx(RADIUS + 0.01, abs=1e-7)


def test_a_wheel_rolls_on_a_loose_ball():
    """A wheel on top of a ball turns that against the floor."""
    big = ball(5.0, 0.2, (0.3, 0.26, 0.2), lateralFriction=1)
    body = rover(at=(0, 0, 0.4 + RADIUS))
    p.createConstraint(body, -1, -1, -1, p.JOINT_PRISMATIC, (0, 0, 1), (0, 0, 0), (0, 0, 0))
    step(20)
    p.setJointMotorControl2(body, 0, p.VELOCITY_CONTROL, targetVelocity=0.1, force=5)
    step(24)
    assert velocity(big)[0] == pytest.approx(-0.5 * 0.1 * RADIUS, rel=1e-3)
    assert nh.scene_of().contacts[0].state == "gripping"


@pytest.mark.parametrize("offset", [0.0, 0.05])
def test_two_robots_share_their_momentum(offset):
    one, other = rover(), rover(at=(2 * BUMPER + 0.05, offset, RADIUS))
    for body in (one, other):
        drive(body, 0, 0)
    p.resetBaseVelocity(one, (0.2, 0, 0))
    for wheel in WHEELS:
        p.resetJointState(one, wheel, 0, 2)
    step(200)
    assert [velocity(one)[0], velocity(other)[0]] == pytest.approx([0.1, 0.1], abs=0.011)
    assert velocity(one)[0] + velocity(other)[0] == pytest.approx(0.2, rel=1e-4)


@pytest.mark.parametrize("depth", [0.03, 0.06, 0.1])
def test_a_crate_that_starts_in_the_robot_comes_out_slowly(depth):
    body, crate = rover(), box(1.0, 0.12, (BUMPER + 0.12 - depth, 0, 0.12))
    seen = watch(lambda: [*position(crate), np.abs(velocity(crate)).max()], 120)
    assert np.abs(np.diff(seen[:, :3], axis=0)).max() < 0.1 * depth and seen[:, 3].max() < 0.2
    assert position(crate)[0] - position(body)[0] == pytest.approx(BUMPER + 0.12, abs=1e-3)


@pytest.mark.parametrize("rate", [60, 240])
@pytest.mark.parametrize("kind", ["box on a plane", "hull", "drum"])
def test_what_is_pushed_fast_stays_on_the_floor(rate, kind):
    """Bullet finds these pairs' points one at a time, and loses them as they slide."""
    p.setTimeStep(1 / rate)
    body, turn = rover(), (np.pi / 2 * (kind == "drum"), 0, 0)
    if kind == "box on a plane":
        p.removeBody(FLOOR)
        p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
        shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.12,) * 3)
    elif kind == "hull":
        corners = 0.119 * (2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1)
        shape = p.createCollisionShape(p.GEOM_MESH, vertices=corners)
    else:
        shape = p.createCollisionShape(p.GEOM_CYLINDER, radius=0.12, height=0.28)
    crate = loose(0.5, shape, (BUMPER + 0.12, 0, 0.12), turn, lateralFriction=0.2)
    step(rate // 2)
    drive(body, 20, 1)
    heights = watch(lambda: position(crate)[2], 2 * rate)
    assert velocity(crate)[0] > 1.9 and heights == pytest.approx(0.12, abs=3e-4)
