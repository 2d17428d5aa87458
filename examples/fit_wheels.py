"""Recover a robot's wheel radii, track and friction from a noisy log, with scipy's least_squares.

The log holds the commands to the wheels' motors, which jump so that the wheels skid, and poses as a
motion-capture system would give them. One nh.Plant replays it, with parameters for each run, so one
batch gives the whole Jacobian.
"""

import argparse
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pybullet as p
from scipy.optimize import least_squares

import nhcontact as nh

NAMES = "left radius (m)", "right radius (m)", "track (m)", "friction"
DRAWN, TRUE = np.array([0.1, 0.1, 0.4, 0.5]), np.array([0.097, 0.102, 0.43, 0.35])
NOISE = np.array([0.01, 0.01, 0.02])  # of x, y and yaw, in m and rad
STEPS, TORQUE = 24, 2.0  # in each command, and N m
NUDGE = 1e-4  # of each value


def build(values: np.ndarray) -> tuple[nh.Scene, int]:
    """diff_drive in an empty world. Its URDF puts the wheels 0.4 m apart."""
    p.resetSimulation()
    p.setGravity(0, 0, -9.81)
    robot = p.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1), flags=p.URDF_USE_INERTIA_FROM_FILE)
    left, right, track, friction = values
    scene, outward = nh.Scene(), np.array([0, (track - 0.4) / 2, 0])
    scene.add(
        nh.Disc(robot, 0, radius=left, axis=(0, 1, 0), center=outward, friction=friction),
        nh.Disc(robot, 1, radius=right, axis=(0, 1, 0), center=-outward, friction=friction),
        nh.Glide(robot, "caster", radius=0.04, friction=0),
    )
    return scene, robot


def poses(states: np.ndarray) -> np.ndarray:
    """x, y and yaw, from states that start with a position and a quaternion."""
    yaw = np.unwrap(2 * np.arctan2(states[..., 5], states[..., 6]))
    return np.stack([states[..., 0], states[..., 1], yaw], axis=-1)


def drive(rates: np.ndarray) -> np.ndarray:
    """Stand in for the real robot."""
    (scene, robot), states, skids = build(TRUE), [], 0
    with scene:
        for command in rates:
            p.setJointMotorControlArray(
                robot, [0, 1], p.VELOCITY_CONTROL, targetVelocities=command, forces=[TORQUE] * 2
            )
            scene.step(STEPS)
            states.append(np.concatenate(p.getBasePositionAndOrientation(robot)))
            skids += any(wheel.state == "sliding" for wheel in scene.contacts[:2])
    print(f"A wheel skids in {skids} of the log's {len(rates)} samples.")
    return poses(np.array(states))


def replay(plant: nh.Plant, trials: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """The poses of one run for each row of `trials`."""
    (robot,), (left, right, track, friction) = plant.system.bodies, trials.T
    parameters: dict[tuple, np.ndarray] = {}
    for wheel, radius, side in (("left_wheel", left, 1), ("right_wheel", right, -1)):
        origin = np.tile(plant.parameters[robot, wheel, "origin"], (len(trials), 1))
        origin[:, 1] = side * track / 2
        own = {"radius": radius, "origin": origin, "friction": friction}
        parameters |= {(robot, wheel, name): values for name, values in own.items()}
    return poses(plant.rollout(plant.state(), rates, parameters=parameters))


def main(gui: bool = False, out: str | None = None, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    warnings.filterwarnings("ignore", ".*share an axle", nh.NhcontactWarning)  # as is meant here
    nh.install()
    p.connect(p.DIRECT)
    random = np.random.default_rng(seed)
    rates = np.repeat(random.uniform(0, 10, (10, 2)), 6, axis=0)
    rates[:3] = 0  # Each trial starts at the drawn height, and first settles on its own wheels.
    log = drive(rates) + NOISE * random.normal(size=(len(rates), 3))

    scene, robot = build(DRAWN)
    with scene:
        motors = nh.JointVelocity(robot, [0, 1], force=TORQUE)
        plant = nh.Plant(scene, motors, dt=STEPS / 240, method="implicit")
    p.disconnect()
    nh.uninstall()

    def residuals(values: np.ndarray) -> np.ndarray:
        return ((replay(plant, values[None], rates) - log) / NOISE).ravel()

    def jacobian(values: np.ndarray) -> np.ndarray:
        nudges = NUDGE * np.diag(values)
        own, *nudged = replay(plant, np.vstack([values, values + nudges]), rates) / NOISE
        return (nudged - own).reshape(len(values), -1).T / nudges.diagonal()

    fit = least_squares(residuals, DRAWN, jacobian)
    spreads = np.sqrt(np.linalg.inv(fit.jac.T @ fit.jac).diagonal())
    for name, found, spread, true in zip(NAMES, fit.x, spreads, TRUE, strict=True):
        print(f"{name:>16}: {found:.5f} ± {spread:.5f}, and truly {true}")
    draw(log, replay(plant, np.array([DRAWN, fit.x]), rates), gui, out)
    return fit.x, spreads


def draw(log: np.ndarray, replays: np.ndarray, gui: bool, out: str | None) -> None:
    if not gui:
        plt.switch_backend("agg")
    figure, axes = plt.subplots(figsize=(5.5, 5), layout="constrained")
    axes.plot(*log.T[:2], ".", color="0.5", label="log")
    axes.plot(*replays[0].T[:2], "--", label="wheels as drawn")
    axes.plot(*replays[1].T[:2], label="wheels as fitted")
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    if out:
        figure.savefig(out)
    if gui:
        plt.show()
    plt.close(figure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="show the plot in a window")
    parser.add_argument("--out", metavar="FILE", help="save the plot, as a .png, .svg or .pdf")
    parser.add_argument("--seed", type=int, default=0, help="of the commands and the noise")
    main(**vars(parser.parse_args()))
