"""A ballbot: three omni wheels on a free ball. It rights itself, then rides to a new place."""

import argparse
import time

import numpy as np
import pybullet as p
import pybullet_data
from scipy.linalg import solve_continuous_are

import nhcontact as nh

WHEELS = [0, 1, 2]
GOAL = {"ballbot.x": 0.5, "ballbot.y": -0.3, "ballbot.yaw": 0.5}


def main(gui: bool = False) -> tuple[np.ndarray, np.ndarray]:
    nh.install()
    p.connect(p.GUI if gui else p.DIRECT)
    p.resetDebugVisualizerCamera(1.5, 20, -20, (0.2, 0, 0.3))
    p.setGravity(0, 0, -9.81)
    p.loadURDF(f"{pybullet_data.getDataPath()}/plane.urdf")
    ball, robot = (
        p.loadURDF(nh.urdf_path(name), (0, 0, 0.1), flags=p.URDF_USE_INERTIA_FROM_FILE)
        for name in ("ball", "ballbot")
    )
    p.setJointMotorControlArray(robot, WHEELS, p.VELOCITY_CONTROL, forces=[0, 0, 0])  # brakes off

    # Every contact can slip or lift. Without spinning friction the robot could not turn at will.
    scene, surface = nh.Scene(), nh.SphereSurface(ball, radius=0.1)
    scene.add(nh.Ball(ball, radius=0.1, friction=nh.Coulomb(1.0, spinning=0.02)))
    for j in WHEELS:
        scene.add(nh.OmniWheel(robot, j, radius=0.04, axis=(0, 0, 1), ground=surface, friction=1.0))

    upright = nh.linearize(scene, keep=list(GOAL))
    print(upright)
    weights = np.diag([4 if name in GOAL else 0.3 for name in upright.states])
    gain = upright.B.T @ solve_continuous_are(upright.A, upright.B, weights, np.eye(3))
    goal = np.array([GOAL.get(name, 0.0) for name in upright.states])

    p.resetBaseVelocity(robot, (0.095, 0, 0), (0, 0.25, 0))  # a shove
    for step in range(8 * 240):
        deviation = upright.deviation(scene)
        error = deviation - goal * np.clip((step / 240 - 1) / 2, 0, 1)
        # The kept states come last. The gain wants x and y in the robot's own, turned, axes.
        cos, sin = np.cos(deviation[-1]), np.sin(deviation[-1])
        error[-3:-1] = np.array([[cos, sin], [-sin, cos]]) @ error[-3:-1]
        torques = -gain @ error
        p.setJointMotorControlArray(robot, WHEELS, p.TORQUE_CONTROL, forces=torques)
        scene.step()
        if gui:
            time.sleep(1 / 240)

    place = np.array(p.getBasePositionAndOrientation(ball)[0])
    angles = np.array(p.getEulerFromQuaternion(p.getBasePositionAndOrientation(robot)[1]))
    print(f"After 8 s the ball is at {place.round(3)}; roll, pitch and yaw are {angles.round(3)}.")
    p.disconnect()
    nh.uninstall()
    return place, angles


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="watch it in pybullet's window")
    main(**vars(parser.parse_args()))
