"""Steer a differential drive along a figure of eight, through pybullet's velocity motors.

It feeds back the error in its own frame to its speed and turn rate. Points are complex numbers.
"""

import argparse
import time

import numpy as np
import pybullet as p
import pybullet_data

import nhcontact as nh

WHEEL_RADIUS, HALF_TRACK, AXLE_TO_MASS_CENTRE = 0.1, 0.2, 0.1
LAP = 20.0  # s


def target(t: float, derivative: int = 0) -> complex:
    """A point that runs round the path, or its velocity or acceleration."""
    w, shift = 2 * np.pi / LAP, derivative * np.pi / 2
    return w**derivative * complex(
        1.5 * np.sin(w * t + shift), 0.6 * 2**derivative * np.sin(2 * w * t + shift)
    )


def main(gui: bool = False) -> np.ndarray:
    nh.install()
    p.connect(p.GUI if gui else p.DIRECT)
    p.resetDebugVisualizerCamera(3, 0, -50, (0, 0, 0))
    p.setGravity(0, 0, -9.81)
    p.loadURDF(f"{pybullet_data.getDataPath()}/plane.urdf")
    start = (-0.2, 0.3, 0.1)  # off the path
    robot = p.loadURDF(nh.urdf_path("diff_drive"), start, flags=p.URDF_USE_INERTIA_FROM_FILE)
    scene = nh.Scene()
    scene.add_wheels(robot)
    for t in np.arange(0, LAP, 0.25):
        p.addUserDebugLine(*((z.real, z.imag, 0.01) for z in (target(t), target(t + 0.25))))

    distances = []
    while scene.time < LAP:
        (x, y, _), orientation = p.getBasePositionAndOrientation(robot)
        facing = np.exp(1j * p.getEulerFromQuaternion(orientation)[2])
        point, velocity, acceleration = (target(scene.time, k) for k in range(3))
        error = (point - complex(x, y)) / facing + AXLE_TO_MASS_CENTRE  # ahead, and to the left
        wanted = velocity / facing
        speed = wanted.real + 2 * error.real
        turn = (acceleration / velocity).imag + 16 * abs(wanted) * error.imag + 8 * wanted.imag

        rates = (speed + HALF_TRACK * turn * np.array([-1, 1])) / WHEEL_RADIUS
        p.setJointMotorControlArray(
            robot, [0, 1], p.VELOCITY_CONTROL, targetVelocities=rates, forces=[0.6, 0.6]
        )
        scene.step(2)
        distances.append(abs(error))
        if gui:
            time.sleep(2 / 240)

    late = 1000 * max(distances[len(distances) // 4 :])
    print(f"It starts {distances[0]:.2f} m off, and from 5 s on stays within {late:.1f} mm.")
    p.disconnect()
    nh.uninstall()
    return np.array(distances)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="watch it in pybullet's window")
    main(**vars(parser.parse_args()))
