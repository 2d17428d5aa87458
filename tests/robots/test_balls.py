"""Sphere robots and ballbots roll on one exact ball, and move as they do in stock pybullet."""

import numpy as np
import pybullet as p
import pytest
from install.rigs import both, run, step
from robots.building import RADIUS, Urdf, box, cylinder, drive, revolved, shape, sphere

import nhcontact as nh

SHELL, BOB = sphere(RADIUS), {"centre": (0, 0, -0.06)}
TORSO, HIGH = box((0.1, 0.1, 0.4), (0, 0, 0.4)), {"centre": (0, 0, 0.4)}


def contacts():
    scene = nh.scene_of()
    return [(type(contact), contact.link) for contact in scene.contacts] if scene else []


def motion(body, link):
    """The position, orientation, velocity and spin of a link."""
    if link == -1:
        return *p.getBasePositionAndOrientation(body), *p.getBaseVelocity(body)
    state = p.getLinkState(body, link, 1, 1)
    return *state[:2], *state[6:]


def load(robot, rpy=(0, 0, 0)):
    body = robot.load(rpy=rpy)
    p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
    return body


def free(body):
    p.setJointMotorControlMultiDof(body, 0, p.POSITION_CONTROL, (0, 0, 0, 1), force=(0, 0, 0))


def shell_on_a_spherical_joint(folder):
    free(body := load(Urdf(folder, "", **BOB).add("shell", SHELL, joint="spherical")))
    p.resetBaseVelocity(body, (0.3, 0.1, 0))
    return body, 0


def shell_on_a_gimbal(folder):
    robot = Urdf(folder, "", **BOB).add("ring", axis=(1, 0, 0)).add("shell", SHELL, parent="ring")
    drive(body := load(robot), {0: 0.2, 1: 3.0}, force=1)
    return body, 1


def shell_with_a_pendulum(folder):
    robot = Urdf(folder, SHELL).add("bob", sphere(0.03, BOB["centre"]), mass=8, **BOB)
    drive(body := load(robot, (0, 0, 1)), {0: -3.0}, force=2)
    return body, -1


def shell_with_flywheels(folder):
    robot = Urdf(folder, SHELL).add("pitch", cylinder(0.095, 0.01))
    robot.add("roll", cylinder(0.09, 0.01, rpy=(0, np.pi / 2, 0)), axis=(1, 0, 0))
    drive(body := load(robot), {0: -80.0, 1: 40.0}, force=0.3)
    return body, -1


@pytest.mark.parametrize(
    "build",
    [shell_on_a_spherical_joint, shell_on_a_gimbal, shell_with_a_pendulum, shell_with_flywheels],
)
def test_a_sphere_robot_rolls_on_its_shell(tmp_path, build):
    def program():
        body, shell = build(tmp_path)
        step(240)
        return np.array(motion(body, shell)[0]), shell, contacts()

    (ours, shell, found), (stock, *_) = both(program)
    assert found == [(nh.Ball, shell)]
    assert ours[2] == pytest.approx(RADIUS, abs=1e-9)
    assert np.linalg.norm(ours - stock) < 0.05 * np.linalg.norm(stock[:2])


@pytest.mark.parametrize("ball", [-1, 0])
def test_a_ballbot_balances_on_its_ball(tmp_path, ball):
    def program():
        if ball == -1:
            robot = Urdf(tmp_path, SHELL).add("torso", TORSO, joint="spherical", mass=4, **HIGH)
        else:
            robot = Urdf(tmp_path, TORSO, **HIGH).add("ball", SHELL, joint="spherical", mass=4)
        free(body := load(robot, (0.05, 0.1, 0)))
        for _ in range(600):
            (_, turn, _, spin), (at, _, speed, _) = motion(body, -1 - ball), motion(body, ball)
            roll, pitch, _ = p.getEulerFromQuaternion(turn)
            torque = 25 * np.array([roll, pitch, 0]) + 4 * np.array(spin) * (1, 1, 0)
            torque += 1.5 * np.cross((0, 0, 1), speed)
            frame = np.reshape(p.getMatrixFromQuaternion(motion(body, 0)[1]), (3, 3))
            torque = frame.T @ torque * (1 if ball == 0 else -1)
            p.setJointMotorControlMultiDof(body, 0, p.TORQUE_CONTROL, force=list(torque))
            p.stepSimulation()
        return at, np.hypot(roll, pitch), contacts()

    ours, stock = both(program)
    assert ours[2] == [(nh.Ball, ball)] and ours[1] < 0.02
    assert ours[0] == pytest.approx(stock[0], abs=0.01)


@pytest.mark.parametrize("mount", ["spherical", "base"])
def test_two_halves_make_a_shell_and_the_wheels_inside_it_get_no_contact(client, tmp_path, mount):
    arc = np.linspace(0, np.pi / 2, 9)
    half = revolved(tmp_path / "half.obj", zip(np.cos(arc), np.sin(arc), strict=True), sides=24)
    halves = shape(half) + shape(half, rpy=(np.pi, 0, 0))
    robot = Urdf(tmp_path, halves if mount == "base" else "")
    if mount != "base":
        robot.add("shell", halves, joint=mount)
    for name, y in (("left", 0.3), ("right", -0.3)):
        robot.add(name, cylinder(0.3), (0, y, -0.62))
    (ball,) = nh.Scene().add_wheels(robot.load((0, 0, 1)))
    assert (type(ball), ball.link) == (nh.Ball, -1 if mount == "base" else 0)
    assert ball.radius == pytest.approx(1, abs=1e-3)


def test_add_wheels_finds_the_ball_under_a_torso_that_leans_on_its_joint(client, tmp_path):
    body = load(Urdf(tmp_path, SHELL).add("torso", TORSO, joint="spherical", mass=20, **HIGH))
    p.resetJointStateMultiDof(body, 0, p.getQuaternionFromEuler((0.4, 0, 0)))
    (ball,) = nh.Scene().add_wheels(body)
    assert (type(ball), ball.link, ball.radius) == (nh.Ball, -1, RADIUS)


@pytest.mark.parametrize(
    "joint",
    [{"axis": (0, 0, 1)}, {"xyz": (0, 0, RADIUS)}, {"joint": "revolute", "limits": (-1, 1)}],
)
def test_a_round_base_that_cannot_roll_under_its_limb_is_no_ball(client, tmp_path, joint):
    with pytest.raises(nh.Error, match="no wheels"):
        nh.Scene().add_wheels(load(Urdf(tmp_path, SHELL).add("limb", TORSO, **HIGH, **joint)))


def test_the_wheels_of_a_ballbot_stand_on_a_loose_ball_which_stays_pybullets():
    def program():
        _, robot = (
            p.loadURDF(nh.urdf_path(name), (0, 0, RADIUS), flags=p.URDF_USE_INERTIA_FROM_FILE)
            for name in ("ball", "ballbot")
        )
        step(120)
        return motion(robot, -1)[0], {contact.body for contact in nh.scene_of().contacts}

    assert run(program) == (pytest.approx((0, 0, 0.48), abs=1e-4), {2})
