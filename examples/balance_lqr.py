"""Balance a two-wheeled robot in pybullet, with an LQR designed on `nh.linearize`.

The robot starts tipped over, away from its place and facing askew, and returns.
"""

import argparse
import time

import numpy as np
import pybullet as p
import pybullet_data
from scipy.linalg import solve_continuous_are

import nhcontact as nh

WHEELS = [0, 1]
MOST_TORQUE = 1.5  # N m


def main(gui: bool = False) -> dict[str, float]:
    nh.install()
    p.connect(p.GUI if gui else p.DIRECT)
    p.resetDebugVisualizerCamera(1.5, 20, -20, (0, 0, 0.2))
    p.setGravity(0, 0, -9.81)
    p.loadURDF(f"{pybullet_data.getDataPath()}/plane.urdf")
    robot = p.loadURDF(nh.urdf_path("balancer"), (0, 0, 0.1), flags=p.URDF_USE_INERTIA_FROM_FILE)
    p.setJointMotorControlArray(robot, WHEELS, p.VELOCITY_CONTROL, forces=[0, 0])  # brakes off
    scene = nh.Scene()
    scene.add_wheels(robot)

    # Position and heading enter no equation, so they are states only on request.
    upright = nh.linearize(scene, keep=["x", "yaw"])
    print(upright)
    weights = np.diag([{"pitch": 10, "x": 4, "yaw": 1}.get(name, 0.1) for name in upright.states])
    gain = upright.B.T @ solve_continuous_are(upright.A, upright.B, weights, np.eye(2))

    p.resetBasePositionAndOrientation(
        robot, (-0.5, 0, 0.34), p.getQuaternionFromEuler((0, 0.25, 0.4))
    )
    for _ in range(6 * 240):
        torques = np.clip(-gain @ upright.deviation(scene), -MOST_TORQUE, MOST_TORQUE)
        p.setJointMotorControlArray(robot, WHEELS, p.TORQUE_CONTROL, forces=torques)
        scene.step()
        if gui:
            time.sleep(1 / 240)

    left = dict(zip(upright.states, upright.deviation(scene), strict=True))
    print("After 6 s:", ", ".join(f"{name} {value:.1e}" for name, value in left.items()))
    p.disconnect()
    nh.uninstall()
    return left


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="watch it in pybullet's window")
    main(**vars(parser.parse_args()))
