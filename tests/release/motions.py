"""Short motions through the public interface. Each starts in an empty client with gravity."""

from contextlib import nullcontext

import numpy as np
import pybullet as p
import pybullet_data

import nhcontact as nh


def load(name, position, euler=(0, 0, 0)):
    orientation = p.getQuaternionFromEuler(euler)
    return p.loadURDF(nh.urdf_path(name), position, orientation, flags=p.URDF_USE_INERTIA_FROM_FILE)


def stepped(scene, body):
    """Half a second, as pybullet and the contacts show it."""
    states, forces = [], []
    for _ in range(4):
        scene.step(30)
        joints = [p.getJointState(body, joint)[:2] for joint in range(p.getNumJoints(body))]
        base = (*p.getBasePositionAndOrientation(body), *p.getBaseVelocity(body))
        states.append(np.concatenate([*base, *joints]))
        forces.append(sum(contact.force for contact in scene.contacts))
    return {"states": states, "forces": forces}


def simulated(motion):
    return {
        "states": np.column_stack([motion.time, motion.q, motion.v, motion.energy, motion.work]),
        "forces": sum(contact.force for contact in motion.contacts),
    }


def wobbling_disc(scene):
    disc = load("disc", (0, 0, 0.3), (1.4, 0, 0))
    p.resetBaseVelocity(disc, (2, 0, 0), (0, 6, 0.3))
    scene.add(nh.Disc(disc, radius=0.3, axis=(0, 0, 1)))
    return disc


def step_an_ideal_disc(scene):
    return stepped(scene, wobbling_disc(scene))


def step_a_sleigh(scene):
    sleigh = load("sleigh", (0, 0, 0.05))
    p.resetBaseVelocity(sleigh, (0.5, 0.2, 0), (0, 0, 2))
    scene.add(nh.Planar(sleigh), nh.Skate(sleigh, point=(-0.1, 0, -0.05), direction=(1, 0, 0)))
    return stepped(scene, sleigh)


def step_a_ball_that_grips_a_slope(scene):
    p.setGravity(2, 1, -9.81)
    ball = load("ball", (0, 0, 0.1))
    scene.add(nh.Ball(ball, radius=0.1, friction=0.5))
    return stepped(scene, ball)


def step_a_robot_that_grips_under_its_motors(scene):
    robot = load("diff_drive", (0, 0, 0.1))
    scene.add_wheels(robot)
    for joint, torque in enumerate((0.1, 0.05)):  # too weak to reach the rate
        p.setJointMotorControl2(robot, joint, p.VELOCITY_CONTROL, targetVelocity=50, force=torque)
    return stepped(scene, robot)


def simulate_an_ideal_disc(scene):
    wobbling_disc(scene)
    return simulated(nh.simulate(scene, 0.5, every=30))


def simulate_a_ball_that_slides_and_then_rolls(scene):
    ball = load("ball", (0, 0, 0.1))
    p.resetBaseVelocity(ball, (2, 0, 0), (5, 0, 0))
    scene.add(nh.Ball(ball, radius=0.1, friction=0.3))
    return simulated(nh.simulate(scene, 0.5, every=30))


def simulate_a_robot_under_inputs(scene):
    robot = load("diff_drive", (0, 0, 0.1))
    scene.add_wheels(robot, friction=None)
    inputs = [
        nh.JointTorque(robot, "left_axle", ([0, 0.2, 0.2], [0.1, 0.1, 0])),
        nh.JointTorque(robot, "right_axle", lambda t, q, v: 0.02 * (5 - v[7])),
        nh.Force(robot, value=(-0.1, 0, 0), local=True),
    ]
    return simulated(nh.simulate(scene, 0.5, inputs, every=30))


MOTIONS = (
    step_an_ideal_disc,
    step_a_sleigh,
    step_a_ball_that_grips_a_slope,
    step_a_robot_that_grips_under_its_motors,
    simulate_an_ideal_disc,
    simulate_a_ball_that_slides_and_then_rolls,
    simulate_a_robot_under_inputs,
)


def driven(name, height, joints, rates, forces, roller_angles=()):
    """The motors are too weak to spin a wheel. Rollers have to be declared."""
    robot = load(name, (0, 0, height))
    scene = nh.Scene() if roller_angles else nh.scene_of()
    if roller_angles:
        overrides = {k: {"roller_angle": angle} for k, angle in enumerate(roller_angles)}
        scene.add_wheels(robot, overrides=overrides)
    p.setJointMotorControlArray(
        robot, joints, p.VELOCITY_CONTROL, targetVelocities=rates, forces=forces
    )
    return stepped(scene, robot)


def install_a_robot_that_reaches_its_speeds():
    return driven("diff_drive", 0.1, (0, 1), (2, 3), (0.3, 0.3))


def install_a_mecanum_base():
    angles = [sign * np.pi / 4 for sign in (-1, 1, 1, -1)]
    return driven("mecanum", 0.05, (0, 1, 2, 3), [50] * 4, (0.08, 0.02, 0.04, 0.06), angles)


def install_an_omni_base():
    return driven("omni_base", 0.05, (0, 1, 2), (50, -50, 50), (0.04, 0.06, 0.01), (0, 0, 0))


def install_a_balancer_that_leans():
    return driven("balancer", 0.1, (0, 1), (50, 50), (0.002, 0.001))


INSTALLED_MOTIONS = (
    install_a_robot_that_reaches_its_speeds,
    install_a_mecanum_base,
    install_an_omni_base,
    install_a_balancer_that_leans,
)


def run(motion, time_step=1 / 240):
    """In a world of its own. An installed program gets a floor, and the others a scene."""
    is_installed = motion in INSTALLED_MOTIONS
    with nh.install() if is_installed else nullcontext():
        client = p.connect(p.DIRECT)
        try:
            p.setGravity(0, 0, -9.81)
            p.setTimeStep(time_step)
            if is_installed:
                p.loadURDF(f"{pybullet_data.getDataPath()}/plane.urdf")
                return motion()
            with nh.Scene() as scene:
                return motion(scene)
        finally:
            p.disconnect(client)


def trajectory_to_store(scene):
    """It has all that a file can hold: joints, a Pfaffian, a shared name and a moving ground."""
    table = p.createMultiBody(0)
    p.resetBaseVelocity(table, (0, 0, 0), (0, 0, 2))
    robot = load("diff_drive", (0, 3, 0.1))
    rider, particle = load("ball", (1, 0, 0.1)), load("ball", (0, 1, 5))
    scene.add_wheels(robot, friction=None)
    scene.add(nh.Ball(rider, radius=0.1, ground=nh.Plane(table)))
    scene.add(nh.Pfaffian(particle, lambda q, t: [-q[1], 0, 1, 0, 0, 0]))
    return nh.simulate(scene, 0.1, nh.JointTorque(robot, [0, 1], (0.2, 0.1)), every=12)
