"""Which bodies the automatic scene takes, and what it says of the rest."""

import math
from pathlib import Path

import numpy as np
import pybullet as p
import pytest
from install.rigs import both, position, run, step, taken
from robots.building import CORNERS, DATA, RADIUS, Urdf, box, cylinder, drive, indices, sphere

import nhcontact as nh
from nhcontact.bullet.client import Client
from nhcontact.program.choice import choose, explain

ALL = (0, 1, 2, 3)
NARROW = (-0.5, 0.5)


def speed_after_a_turn(body, advance=step):
    drive(body, dict.fromkeys(ALL, 20.0))
    advance(100)
    return p.getBaseVelocity(body)[0][0]


@pytest.mark.parametrize("limits", [(0, 0.5), (0, 0), (-1, 1), (1, -1)])
def test_limits_that_a_continuous_joint_lists_do_not_count(tmp_path, limits):
    def program():
        body = Urdf(tmp_path).four_wheels(limits=limits).load()
        return speed_after_a_turn(body), len(nh.scene_of().contacts)

    assert run(program) == pytest.approx((20 * RADIUS, 4))


def test_without_a_record_the_file_tells_listed_limits_from_true_ones(client, tmp_path):
    p.loadURDF(str(DATA / "plane.urdf"))
    listed = Urdf(tmp_path).four_wheels(limits=NARROW).load()
    scene = nh.Scene()
    assert len(scene.add_wheels(listed)) == 4
    assert speed_after_a_turn(listed, scene.step) == pytest.approx(20 * RADIUS, rel=1e-4)
    p.resetSimulation()
    with pytest.raises(nh.Error, match="limits allow only 57 degrees"):
        scene.add_wheels(Urdf(tmp_path).four_wheels(joint="revolute", limits=NARROW).load())


@pytest.mark.parametrize("steps_before", [0, 30])
@pytest.mark.parametrize(
    "change", [{"jointLowerLimit": -99, "jointUpperLimit": 99}, {"jointLimitForce": 0}]
)
def test_a_robot_is_taken_once_its_wheels_are_freed(tmp_path, change, steps_before):
    def program():
        body = Urdf(tmp_path).four_wheels(joint="revolute", limits=NARROW).load()
        step(steps_before)
        before = taken()
        for wheel in ALL:
            p.changeDynamics(body, wheel, **change)
        return before, speed_after_a_turn(body), taken()

    assert run(program) == (set(), pytest.approx(20 * RADIUS), {1})


def test_limits_that_are_set_later_brake_a_robot_that_stays_ours(tmp_path):
    def program():
        body = Urdf(tmp_path).four_wheels().load()
        for wheel in ALL:
            p.changeDynamics(body, wheel, jointLowerLimit=-1, jointUpperLimit=0.5)
        drive(body, dict.fromkeys(ALL, 1.0), force=2)
        step(180)
        return position(body)[0], taken()

    assert run(program) == (pytest.approx(0.5 * RADIUS, abs=1e-3), {1})


def test_an_mjcf_range_counts_only_where_the_joint_is_limited(tmp_path):
    def choice(limited):
        wheels = "".join(
            f'<body name="w{x}{y}" pos="{x} {y} 0"><geom type="sphere" size="0.1"/>'
            f'<joint name="j{x}{y}" type="hinge" axis="0 1 0" limited="{limited}" range="-1 1"/>'
            "</body>\n"
            for x, y in CORNERS
        )
        chassis = f'<body name="chassis"><geom type="box" size="0.2 0.1 0.02"/>{wheels}</body>'
        (path := tmp_path / f"{limited}.xml").write_text(  # Bullet caches a file by its name.
            f"<mujoco><worldbody>{chassis}</worldbody></mujoco>"
        )
        return choose(Client(0), *p.loadMJCF(str(path)))

    free, limited = run(lambda: (choice("false"), choice("true")))
    assert len(free.hubs) == 4 and "limits allow only" in limited.reason
    assert limited.wheel_joints == free.wheel_joints


@pytest.mark.parametrize(("pitch", "height"), [(0.05, RADIUS), (-0.3, 0.3)])
def test_a_balancing_robot_recovers_as_in_stock(tmp_path, pitch, height):
    def program():
        robot = Urdf(tmp_path, box((0.1, 0.2, 0.3), (0, 0, 0.2)), centre=(0, 0, 0.2))
        for name, y in (("left", 0.2), ("right", -0.2)):
            robot.add(name, sphere(RADIUS), (0, y, 0), limits=NARROW)
        body = robot.load((0, 0, height), (0, pitch, 0))
        p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
        drive(body, {0: 0, 1: 0}, force=0)
        for _ in range(600):
            lean = p.getEulerFromQuaternion(p.getBasePositionAndOrientation(body)[1])[1]
            linear, angular = p.getBaseVelocity(body)
            torque = 8 * lean + 0.8 * angular[1] + 0.8 * linear[0]
            p.setJointMotorControlArray(body, (0, 1), p.TORQUE_CONTROL, forces=[torque] * 2)
            p.stepSimulation()
        return lean, position(body)[0], taken()

    ours, stock = both(program)
    assert ours[2] == {1} and abs(ours[0]) < 0.01
    assert ours[1] == pytest.approx(stock[1], abs=0.02)


@pytest.mark.parametrize("rpy", [(0, 0.9, 0), (0, math.pi / 2, 1), (1.2, 0, 0), (0.3, 2.8, 0)])
def test_a_balancing_robot_is_taken_in_any_attitude(client, rpy):
    body = p.loadURDF(nh.urdf_path("balancer"), (0, 0, 2), p.getQuaternionFromEuler(rpy))
    assert [link for link, _ in choose(Client(client), body).hubs] == [0, 1]


def test_every_round_link_without_a_contact_has_a_reason(client, tmp_path):
    robot = Urdf(tmp_path).four_wheels(cylinder() + cylinder(0.02, 0.1))
    robot.add("spare", cylinder(), (0, 0, 0.3)).add("lamp", sphere(0.02), joint="fixed")
    robot.add("brush", cylinder(rpy=(0, 0, 0)), (0, 0, -0.07), axis=(0, 0, 1))
    robot.add("paddle", box((0.1, 0.1, 0.02)))
    choice = explain(Client(client), body := robot.load())
    links = indices(body)
    assert (choice.reason, choice.wheel_joints, choice.has_round_parts) == ("", ALL, True)
    assert choice.passed_over == {
        links["spare"]: "it clears the ground by 300 mm",
        links["lamp"]: "no joint turns it, and it is off the ground",
        links["brush"]: "its axle is vertical",
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"joint": "revolute", "limits": NARROW}, "limits allow only 57 degrees"),
        ({"shapes": cylinder() + box((0.01, 0.01, 0.25))}, "sticks out"),
    ],
)
def test_wheels_that_are_unfit_still_look_like_wheels(client, tmp_path, options, words):
    choice = explain(Client(client), Urdf(tmp_path).four_wheels(**options).load())
    assert not choice.is_taken and words in choice.reason and choice.wheel_joints == ALL
    assert [words in choice.passed_over[link] for link in ALL] == [True] * 4


def test_a_fixed_base_is_the_reason_for_its_wheels(client, tmp_path):
    choice = explain(Client(client), Urdf(tmp_path).four_wheels().load(useFixedBase=True))
    assert (choice.reason, choice.wheel_joints) == ("its base is fixed", ())
    assert ["base is fixed" in choice.passed_over[link] for link in ALL] == [True] * 4


@pytest.mark.parametrize(
    "name",
    [
        *("a1/a1.urdf", "humanoid/humanoid.urdf", "mjcf/ant.xml", "mjcf/humanoid.xml"),
        *("quadruped/minitaur.urdf", "quadruped/minitaur_single_motor.urdf"),
        *("quadruped/spirit40.urdf", "quadruped/vision60.urdf", "pr2_gripper.urdf"),
        *("kuka_iiwa/model_free_base.urdf", "TwoJointRobot_w_fixedJoints.urdf", "sphere2.urdf"),
    ],
)
def test_legs_arms_and_a_lone_ball_have_no_wheel_joints_in_any_attitude(client, name):
    path = Path(DATA, name)
    body = p.loadURDF(str(path)) if path.suffix == ".urdf" else p.loadMJCF(str(path))[-1]
    for rpy in ((0, 0, 0), (np.pi / 2, 0, 0), (0.4, 2.6, 1)):
        p.resetBasePositionAndOrientation(body, (0, 0, 1), p.getQuaternionFromEuler(rpy))
        choice = choose(Client(client), body)
        assert (choice.is_taken, choice.is_urgent, choice.wheel_joints) == (False, False, ())
