"""pybullet's getters and logs tell of our contacts and motors, and not of our helpers."""

import struct

import numpy as np
import pybullet as p
import pytest
from install.rigs import (
    DATA,
    DT,
    FLOOR,
    MASS,
    TURRET,
    WHEELS,
    G,
    both,
    crate,
    drive,
    position,
    rover,
    step,
)

import nhcontact as nh


def force_on_a(point):
    return point[9] * np.array(point[7]) + sum(point[k] * np.array(point[k + 1]) for k in (10, 12))


def form(value):
    return tuple(map(form, value)) if isinstance(value, tuple) else type(value)


@pytest.mark.parametrize(
    "filters",
    [
        {"bodyA": 1},
        {"bodyA": FLOOR},
        {"bodyA": 1, "bodyB": FLOOR, "linkIndexA": 2},
        {"bodyA": FLOOR, "bodyB": 1, "linkIndexA": -1, "linkIndexB": 3},
        {"bodyA": 1, "linkIndexA": -1},
        {"bodyA": 1, "bodyB": 1},
        {"bodyB": 1},
        {"bodyB": FLOOR},
        {"linkIndexA": 1},
        {"linkIndexB": 1},
        {},
    ],
    ids=str,
)
def test_contact_points_have_the_form_and_filters_of_stock(filters):
    def program():
        rover(yaw=0.5)
        step(24)
        return sorted(p.getContactPoints(**filters))

    ours, stock = both(program)
    assert [point[:5] for point in ours] == [point[:5] for point in stock]
    for own, other in zip(ours, stock, strict=True):
        assert form(own) == form(other)
        assert np.array(own[5:8]) == pytest.approx(np.array(other[5:8]), abs=1e-3)
        assert own[8:10] == pytest.approx((0, MASS * G / 4), abs=1e-6)


@pytest.mark.parametrize("floor", ["plane.urdf", "plane_implicit.urdf"])
@pytest.mark.parametrize("asked", [-1, FLOOR, 1])
def test_contact_forces_carry_the_weight_and_have_the_signs_of_stock(floor, asked):
    def program():
        p.removeBody(FLOOR)
        p.loadURDF(f"{DATA}/{floor}")
        drive(rover(), 50)
        step(24)
        return sum(map(force_on_a, p.getContactPoints(asked)))

    ours, stock = both(program)
    assert abs(ours) == pytest.approx((MASS * 20 / (MASS + 1.6), 0, MASS * G), abs=1e-6)
    assert ours == pytest.approx(stock, abs=0.5)


def test_a_robot_in_the_air_has_no_contact_points(installed):
    rover(at=(0, 0, 1))
    step(2)
    assert p.getContactPoints() == ()


@pytest.mark.parametrize("pushes", [False, True])
def test_each_getter_reports_the_motors_torque(pushes):
    def program():
        drive(body := rover(), 50, 0.7)
        if pushes:
            crate(0.55)
        for _ in range(24):
            p.setJointMotorControl2(body, TURRET, p.TORQUE_CONTROL, force=0.3)
            p.stepSimulation()
        joints = [WHEELS[0], TURRET]
        return [
            *(p.getJointState(body, k)[3] for k in joints),
            *(each[3] for each in p.getJointStates(body, np.array(joints))),
            *(x for k in joints for x in p.getJointStateMultiDof(body, k)[3]),
            *(x for each in p.getJointStatesMultiDof(body, joints) for x in each[3]),
        ]

    ours, stock = both(program)
    assert ours == pytest.approx([0.7, -0.3] * 4, abs=1e-6)
    assert stock == pytest.approx(ours, abs=5e-3)


def test_ids_and_user_data_are_as_in_stock_after_a_push():
    def program():
        body = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1))
        p.setJointMotorControlArray(body, (0, 1), p.VELOCITY_CONTROL, targetVelocities=(4, 4))
        boxes, found = [crate(0.3), crate(3), crate(4)], []
        for change in (lambda: p.removeBody(boxes[1]), lambda: crate(5), lambda: crate(6)):
            step(90)
            found += [[p.getBodyUniqueId(k) for k in range(p.getNumBodies())], change()]
        step(2)
        near = {each for each, _ in p.getOverlappingObjects((-9,) * 3, (9,) * 3)}
        data = [p.getNumUserData(k) for k in near], p.addUserData(body, "key", "value")
        return found, near, data, p.getNumConstraints(), position(boxes[0])[0] > 0.5

    ours, stock = both(program)
    assert ours == stock and ours[-1]


def read_log(path):
    names, types, rest = path.read_bytes().split(b"\n", 2)
    record = struct.Struct("=2s" + types.decode().strip().replace("I", "i"))
    keys = names.decode().strip().split(",")
    return [dict(zip(keys, row[1:], strict=True)) for row in record.iter_unpack(rest)]


def logged(path, kind, steps_before, **options):
    """Log a drive that meets a crate. With None, the log starts after the robot is taken."""

    def program():
        box, places = crate(0.57), []
        if steps_before is not None:
            log = p.startStateLogging(kind, str(path), **options)
            step(steps_before)
        drive(body := rover())
        if steps_before is None:
            step(3)
            log = p.startStateLogging(kind, str(path), **options)
        for _ in range(72):
            p.stepSimulation()
            places.append(position(body)[0])
        p.stopStateLogging(log)
        step(2)
        assert position(box)[0] > 0.575
        return read_log(path), places

    return both(program)


@pytest.mark.parametrize("steps_before", [0, 5, None])
@pytest.mark.parametrize(
    "options", [{}, {"objectUniqueIds": [2], "maxLogDof": 6, "logFlags": p.STATE_LOG_JOINT_TORQUES}]
)
def test_a_robot_log_holds_our_motion(tmp_path, steps_before, options):
    kind = p.STATE_LOGGING_GENERIC_ROBOT
    (ours, places), (stock, _) = logged(tmp_path / "log.bin", kind, steps_before, **options)
    keys = "stepCount", "timeStamp", "objectId", "qNum"
    assert [[x[k] for k in keys] for x in ours] == [[x[k] for k in keys] for x in stock]
    assert [x["posX"] for x in ours if x["objectId"] == 2] == pytest.approx(places, rel=1e-6)
    assert ours[-1] == pytest.approx(stock[-1], rel=0.03, abs=0.02)


@pytest.mark.parametrize("steps_before", [0, 5, None])
@pytest.mark.parametrize(
    "options", [{}, {"bodyUniqueIdA": 2}, {"bodyUniqueIdB": 0, "linkIndexA": -1}]
)
def test_a_contact_log_holds_our_contacts(tmp_path, steps_before, options):
    kind = p.STATE_LOGGING_CONTACT_POINTS
    (ours, _), (stock, _) = logged(tmp_path / "log.bin", kind, steps_before, **options)
    count = 71 + (steps_before or 0)
    last, other = ([x for x in log if x["stepCount"] == count] for log in (ours, stock))
    ends = "bodyUniqueIdA", "bodyUniqueIdB", "linkIndexA", "linkIndexB"
    assert {tuple(map(x.get, ends)) for x in last} == {tuple(map(x.get, ends)) for x in other}
    assert ours[-1]["timeStamp"] == pytest.approx(count * DT)
    wheels = [x for x in last if max(x["linkIndexA"], x["linkIndexB"]) >= 0]
    assert sum(x["normalForce"] for x in wheels) == pytest.approx(MASS * G, rel=0.03)
