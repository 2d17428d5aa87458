"""With a record, `createConstraint` is a row of the step."""

import numpy as np
import pybullet as p
import pytest
from install.rigs import DT, MASS, RADIUS, TURRET, G, both, drive, position, rover, step
from touching.things import angles, box, slip_so_far, velocity, watch

pytestmark = pytest.mark.usefixtures("one_solver")
ZERO = (0, 0, 0)


def tie(body, other, kind, point, other_point, force=None, axis=(1, 0, 0)):
    number = p.createConstraint(body, -1, other, -1, kind, axis, point, other_point)
    if force is not None:
        p.changeConstraint(number, maxForce=force)
    return number


def place_of(body, point):
    return np.array(
        p.multiplyTransforms(*p.getBasePositionAndOrientation(body), point, (0, 0, 0, 1))[0]
    )


@pytest.mark.parametrize("kind", [p.JOINT_POINT2POINT, p.JOINT_FIXED])
def test_a_hitch_holds_through_a_turn(installed, kind):
    body, trailer = rover(), rover(at=(-1.2, 0, RADIUS))
    drive(trailer, 0, 0)
    tie(body, trailer, kind, (-0.6, 0, 0), (0.6, 0, 0))
    p.setJointMotorControlArray(body, range(4), p.VELOCITY_CONTROL, [0] * 4, (2, 6) * 2, [3] * 4)
    gaps = watch(lambda: place_of(body, (-0.6, 0, 0)) - place_of(trailer, (0.6, 0, 0)), 300)
    assert np.abs(gaps).max() < 3e-7 and position(trailer)[0] > -1.0  # pybullet's single precision


@pytest.mark.parametrize("force", [5.0, 15.0, 25.0])
def test_a_tether_gives_way_at_its_force(installed, force):
    drive(body := rover(), 100, 0.5)
    tie(body, -1, p.JOINT_POINT2POINT, ZERO, (0, 0, RADIUS), force)
    step(120)
    speed = max(4 * 0.5 / RADIUS - force, 0) / (MASS + 4 * 0.4) * 120 * DT
    assert velocity(body)[0] == pytest.approx(speed, abs=1e-6) and slip_so_far(body) < 1e-9


def test_a_rail_keeps_the_robot_straight(installed):
    body = rover()
    tie(body, -1, p.JOINT_PRISMATIC, ZERO, (0, 0, RADIUS))
    p.setJointMotorControlArray(body, range(4), p.VELOCITY_CONTROL, [0] * 4, (2, 9) * 2, [0.3] * 4)
    step(240)
    assert position(body)[0] > 0.1 and position(body)[1] == pytest.approx(0, abs=1e-9)
    assert angles(body) == pytest.approx(ZERO, abs=1e-9)


@pytest.mark.parametrize("force", [100.0, 2000.0])
def test_a_weld_that_is_moved_leads_the_robot_as_in_stock(force):
    def program():
        body = rover()
        drive(body, 0, 0)
        number = tie(body, -1, p.JOINT_FIXED, ZERO, (0, 0, RADIUS))
        for k in range(240):
            turn = p.getQuaternionFromEuler((0, 0, 1e-3 * k * (force > MASS * G)))
            p.changeConstraint(number, (1e-3 * k, 0, RADIUS + 5e-4 * k), turn, force)
            step(1)
        return *position(body), *angles(body)

    ours, stock = both(program)
    assert ours == pytest.approx(stock, abs=2e-3) and (ours[2] > 0.2) == (force > MASS * G)


def test_a_welded_load_is_carried_and_dropped(installed):
    drive(body := rover(), 3, 1)
    load = box(1.0, 0.05, (0.7, 0, 0.3))
    number = tie(body, load, p.JOINT_FIXED, (0.7, 0, 0.2), ZERO)
    step(120)
    assert position(load) - position(body) == pytest.approx((0.7, 0, 0.2), abs=1e-9)
    p.removeConstraint(number)
    step(24)
    assert velocity(load) == pytest.approx((0.3, 0, -24 * G * DT), abs=1e-9)


def test_a_gear_joins_two_robots(installed):
    one, other = rover(), rover(at=(0, 2, RADIUS))
    gear = p.createConstraint(one, TURRET, other, TURRET, p.JOINT_GEAR, (0, 0, 1), ZERO, ZERO)
    p.changeConstraint(gear, gearRatio=-2, maxForce=100)
    p.setJointMotorControl2(one, TURRET, p.VELOCITY_CONTROL, targetVelocity=3, force=0.1)
    p.setJointMotorControl2(other, TURRET, p.VELOCITY_CONTROL, force=0)
    step(24)
    rates = [p.getJointState(body, TURRET)[1] for body in (one, other)]
    assert rates == pytest.approx(np.array([1, 0.5]) * 0.1 * 24 * DT / (0.02 * 1.25), rel=1e-6)


@pytest.mark.parametrize("speed", [0.001, 0.02, 0.2])
@pytest.mark.parametrize("force", [1.0, 100.0])
def test_a_pivot_that_is_moved_slowly_pulls_with_no_more_than_its_force(installed, speed, force):
    drive(body := rover(), 0, 0.5)
    number = tie(body, -1, p.JOINT_POINT2POINT, ZERO, (0, 0, RADIUS), force)
    for k in range(120):
        p.changeConstraint(number, (speed * k * DT, 0, RADIUS), maxForce=force)
        step(1)
    is_strong = force > 4 * 0.5 / RADIUS
    assert velocity(body)[0] == pytest.approx(speed * is_strong, rel=1e-3, abs=1e-9)
    assert slip_so_far(body) < 1e-6


def test_a_velocity_that_a_tether_forbids_is_lost_at_once(installed):
    drive(body := rover(), 0, 0)
    tie(body, -1, p.JOINT_POINT2POINT, ZERO, (0, 0, RADIUS))
    step(5)
    p.resetBaseVelocity(body, (1, 0.5, 0))
    step(1)
    assert position(body) == pytest.approx((0, 0, RADIUS), abs=1e-9)
