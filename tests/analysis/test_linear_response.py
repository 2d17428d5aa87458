"""Where no formula exists, A and B must predict what a slightly disturbed rollout does."""

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import close
from scipy.linalg import expm
from scipy.spatial.transform import Rotation
from worlds import rigid_body

import nhcontact as nh

PATH = ["x", "y", "yaw"]
WHEELS = ["front_left_wheel", "front_right_wheel", "rear_left_wheel", "rear_right_wheel"]
SKID_TURN = {f"{wheel}_rate": rate for wheel, rate in zip(WHEELS, (2, 6, 2, 6), strict=True)}


def bicycle_in_a_turn(scene):
    body = make.bicycle(scene)
    return body, nh.steady_motion(scene, hold={"lean": 0.3}, guess={"forward_speed": 6}), PATH


def bicycle_on_tyres(scene):
    body, hold = make.bicycle(scene, nh.LinearSlip(4e3, 3e3)), {"lean": 0.2, "forward_speed": 5}
    return body, nh.steady_motion(scene, hold=hold, drive=["steer", "rear_axle"]), PATH


def snake_on_a_circle(scene):
    body = make.snake(scene)
    return body, nh.steady_motion(scene, hold={"forward_speed": 1, "yaw_rate": 1}), PATH


def massless_ezyroller(scene):
    body, _ = make.massless_ezyroller(scene)
    return body, nh.steady_motion(scene, hold={"forward_speed": 1}), PATH


def cart_against_rolling_resistance(scene):
    body = make.cart(scene, friction=nh.Coulomb(1.0, rolling=0.002))
    hold = {"forward_speed": 1, "yaw_rate": 0.5}
    return body, nh.steady_motion(scene, hold=hold, drive=["left_axle", "right_axle"]), PATH


def husky_on_tyres(scene):
    body = make.husky(scene, friction=nh.LinearSlip(300))
    return body, nh.steady_motion(scene, hold=SKID_TURN, drive=WHEELS), PATH


def husky_in_a_skid(scene):
    body = make.husky(scene)
    p.setJointMotorControlArray(
        body, range(2, 6), p.VELOCITY_CONTROL, targetVelocities=(2, 6, 2, 6), forces=[100] * 4
    )
    scene.step(120)
    return body, nh.steady_motion(scene, hold=SKID_TURN, drive=WHEELS), PATH


def spinning_rattleback(scene):
    body = make.load("rattleback", (0, 0, 0.02))
    scene.add(nh.Ellipsoid(body, semi_axes=(0.2, 0.03, 0.02)))
    return body, nh.steady_motion(scene, hold={"yaw_rate": -5}), PATH


def precessing_top(scene):
    tilt = Rotation.from_euler("x", 0.5)
    body = rigid_body(1, (0.01, 0.01, 0.005), (0, 0, 0), tilt, mass_center=(0, 0, 0.1))
    p.resetBaseVelocity(body, (0, 0, 0), tilt.apply((0, 0, 50)))
    scene.add(nh.Ball(body, radius=0))
    return body, nh.steady_motion(scene), ["yaw", "spin"]


def ball_round_a_bowl(scene):
    body, _ = make.ball(scene, (0, 0, -0.9), ground=nh.SphereSurface(None, radius=1, inside=True))
    motion = nh.steady_motion(scene, hold={"radius": 0.4}, guess={"forward_speed": 1})
    return body, motion, ["azimuth"]


def pirouetting_ballbot(scene):
    body = make.ballbot(scene)
    return body, nh.steady_motion(scene, hold={"ballbot.yaw_rate": 1}), ["ballbot.yaw"]


def cart_that_carries_a_cart(scene):
    """A follower that has a heading of its own."""
    raft = rigid_body(5, (1, 2, 2.5), (0, 0, 0))
    body = make.sleigh_body(0, 0)
    deck = nh.Plane(raft)
    skate = nh.Skate(body, point=(-0.1, 0, -0.05), direction=(1, 0, 0), ground=deck)
    scene.add(nh.Planar(raft), nh.Planar(body, ground=deck), skate)
    for each in (raft, body):
        p.resetBaseVelocity(each, (0, 0, 0), (0, 0, 1))
    return body, nh.steady_motion(scene), []


def conical_pendulum(scene):
    body = make.chain([(p.JOINT_SPHERICAL, (0, 0, 1))], [1.0], offset=(0, 0, -0.5))
    p.resetJointStateMultiDof(body, 0, Rotation.from_euler("x", 0.4).as_quat(), (0, 0, 0))
    scene.include(body)
    return body, nh.steady_motion(scene, guess={"joint1.yaw_rate": 4}), ["joint1.yaw"]


@pytest.mark.parametrize(
    "build",
    [
        bicycle_in_a_turn,
        bicycle_on_tyres,
        snake_on_a_circle,
        massless_ezyroller,
        cart_against_rolling_resistance,
        husky_on_tyres,
        husky_in_a_skid,
        spinning_rattleback,
        precessing_top,
        ball_round_a_bowl,
        pirouetting_ballbot,
        cart_that_carries_a_cart,
        conical_pendulum,
    ],
)
def test_a_and_b_predict_a_disturbed_rollout(scene, build):
    """A knock ends at 0.05 s. From then on only the constant extra torques act."""
    body, motion, keep = build(scene)
    linear, random = nh.linearize(motion, keep=keep), np.random.default_rng(1)
    link = 0 if build is conical_pendulum else -1
    knock = motion.system.mass_properties().mass * random.normal(size=3)
    push = 0.1 * random.normal(size=len(linear.inputs))
    if build is conical_pendulum:
        push[:] = 0  # A JointTorque would turn with the link.
    joints = list(dict.fromkeys(x.split(".torque")[0].split(".")[-1] for x in linear.inputs))
    steady = np.array([motion.torques.get(name, 0.0) for name in linear.inputs])

    # A rollout shares out a sliding robot's load once a sub-step, which is of first order.
    substeps = 480 if build is husky_in_a_skid else 120

    def ends(size):
        pulse = (motion.system.time + 0.025 * np.arange(3), np.outer([0, 10 * size, 0], knock))
        inputs = [nh.Force(body, link, value=pulse, point=(0.03, 0.02, 0.01))]
        inputs += [nh.JointTorque(body, joints, steady + size * push)] if joints else []
        run = nh.simulate(motion.system, 0.35, inputs, dt=0.05, substeps=substeps)
        return np.array([linear.deviation_at(run.time[i], run.q[i], run.v[i]) for i in (1, -1)])

    close(ends(0), 0, 1e-6)
    first, last = (ends(1e-5) - ends(-1e-5)) / 2e-5
    count = len(first)
    forced = np.zeros((count + 1, count + 1))
    forced[:count] = np.column_stack([linear.A, linear.B @ push])
    assert abs(last - first).max() > 1e-3
    close((expm(0.3 * forced) @ np.append(first, 1))[:count], last, 1e-5 * abs(last).max())
