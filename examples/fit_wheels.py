"""Recover a robot's wheel radii and track from a noisy log, with scipy's least_squares.

The log holds the commands to the wheels' motors, and poses as a motion-capture system would give
them. Each trial builds the robot with other wheels, and replays the commands with nh.Plant.
"""

import argparse
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pybullet as p
from scipy.optimize import least_squares

import nhcontact as nh

NAMES = "left radius", "right radius", "track"
DRAWN, TRUE = np.array([0.1, 0.1, 0.4]), np.array([0.097, 0.102, 0.43])  # m
NOISE = np.array([0.01, 0.01, 0.02])  # of x, y and yaw, in m and rad
STEPS, TORQUE = 24, 0.5  # in each command, and N m


def build(sizes: np.ndarray) -> tuple[nh.Scene, int]:
    """diff_drive in an empty world. Its URDF puts the wheels 0.4 m apart."""
    p.resetSimulation()
    p.setGravity(0, 0, -9.81)
    robot = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1), flags=p.URDF_USE_INERTIA_FROM_FILE)
    scene, outward = nh.Scene(), (sizes[2] - 0.4) / 2
    scene.add(
        nh.Disc(robot, 0, radius=sizes[0], axis=(0, 1, 0), center=(0, outward, 0)),
        nh.Disc(robot, 1, radius=sizes[1], axis=(0, 1, 0), center=(0, -outward, 0)),
        nh.Glide(robot, "caster", radius=0.04),
    )
    return scene, robot


def poses(states: np.ndarray) -> np.ndarray:
    """x, y and yaw, from rows that start with a position and a quaternion."""
    yaw = np.unwrap([p.getEulerFromQuaternion(turn)[2] for turn in states[:, 3:7]])
    return np.column_stack([states[:, :2], yaw])


def drive(rates: np.ndarray) -> np.ndarray:
    """Stand in for the real robot."""
    (scene, robot), states = build(TRUE), []
    with scene:
        for command in rates:
            p.setJointMotorControlArray(
                robot, [0, 1], p.VELOCITY_CONTROL, targetVelocities=command, forces=[TORQUE] * 2
            )
            scene.step(STEPS)
            states.append(np.concatenate(p.getBasePositionAndOrientation(robot)))
    return poses(np.array(states))


def replay(sizes: np.ndarray, rates: np.ndarray) -> np.ndarray:
    scene, robot = build(sizes)
    with scene:
        plant = nh.Plant(scene, nh.JointVelocity(robot, [0, 1], force=TORQUE), dt=STEPS / 240)
    return poses(plant.rollout(plant.state(), rates)[0])


def main(gui: bool = False, out: str | None = None) -> tuple[np.ndarray, np.ndarray]:
    warnings.filterwarnings("ignore", ".*share an axle", nh.NhcontactWarning)  # as is meant here
    p.connect(p.DIRECT)
    t = STEPS / 240 * np.arange(100)[:, None]
    rates = np.tanh(t) * (4 + 2 * np.sin(0.7 * t) * np.array([-1, 1]))
    log = drive(rates) + NOISE * np.random.default_rng(0).normal(size=(len(t), 3))

    fit = least_squares(lambda sizes: ((replay(sizes, rates) - log) / NOISE).ravel(), DRAWN)
    spreads = np.sqrt(np.linalg.inv(fit.jac.T @ fit.jac).diagonal())
    for name, found, spread, true in zip(
        NAMES, 1e3 * fit.x, 1e3 * spreads, 1e3 * TRUE, strict=True
    ):
        print(f"{name:>12}: {found:.2f} ± {spread:.2f} mm, and truly {true:.2f}")

    if not gui:
        plt.switch_backend("agg")
    figure, axes = plt.subplots(figsize=(5.5, 5), layout="constrained")
    axes.plot(*log.T[:2], ".", color="0.5", label="log")
    axes.plot(*replay(DRAWN, rates).T[:2], "--", label="wheels as drawn")
    axes.plot(*replay(fit.x, rates).T[:2], label="wheels as fitted")
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    p.disconnect()
    if out:
        figure.savefig(out)
    if gui:
        plt.show()
    plt.close(figure)
    return fit.x, spreads


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="show the plot in a window")
    parser.add_argument("--out", metavar="FILE", help="save the plot, as a .png, .svg or .pdf")
    main(**vars(parser.parse_args()))
