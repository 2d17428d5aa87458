"""Hold the shipped car in a steady drift, with an LQR designed on `nh.linearize`.

The car circles to the left with its rear tyres spinning and its front wheels turned to the right.
That motion is unstable: with the controls held, a small knock ends it.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pybullet as p
from scipy.linalg import solve_continuous_are

import nhcontact as nh

SUSPENSION, STEERING, REAR = [0, 3, 6, 8], [1, 4], [7, 9]
TYRE = nh.Brush(0.8)
STEER, WHEEL_RATE = -0.25, 45.0  # rad and rad/s, in the steady drift
TORQUE, LOCK = 2000.0, 0.6  # N m of each motor, and rad
KNOCK = 1000.0  # N s, from the left on the car's tail
WEIGHTS = {"forward_speed": 1, "side_speed": 1, "yaw_rate": 10}
DT = 1 / 240


def build() -> tuple[nh.Scene, int]:
    p.setGravity(0, 0, -9.81)
    car = p.loadURDF(nh.urdf_path("car"), flags=p.URDF_USE_INERTIA_FROM_FILE)
    p.setJointMotorControlArray(car, range(10), p.VELOCITY_CONTROL, forces=[0] * 10)  # brakes off
    scene = nh.Scene()
    scene.add_wheels(car, friction=TYRE)
    for joint in SUSPENSION:
        scene.add(nh.Spring(car, joint, stiffness=33000, damping=3000, rest=-0.1))
    return scene, car


def drive(
    scene: nh.Scene, car: int, linear: nh.LinearSystem, gain: np.ndarray, seconds: float
) -> np.ndarray:
    """Each row has x, y, the heading, the angle of side slip and the steering angle."""
    rows = []
    for step in range(round(seconds / DT)):
        steer, rate = (STEER, WHEEL_RATE) - gain @ linear.deviation(scene)
        angles, rates, forces = [np.clip(steer, -LOCK, LOCK)] * 2, [rate] * 2, [TORQUE] * 2
        p.setJointMotorControlArray(car, STEERING, p.POSITION_CONTROL, angles, forces=forces)
        p.setJointMotorControlArray(
            car, REAR, p.VELOCITY_CONTROL, targetVelocities=rates, forces=forces
        )
        if 240 <= step < 264:
            p.applyExternalForce(car, -1, (0, -KNOCK / (24 * DT), 0), (-2, 0, 0), p.LINK_FRAME)
        scene.step()
        (x, y, _), orientation = p.getBasePositionAndOrientation(car)
        yaw, (vx, vy, _) = p.getEulerFromQuaternion(orientation)[2], p.getBaseVelocity(car)[0]
        rows.append((x, y, yaw, np.angle((vx + 1j * vy) * np.exp(-1j * yaw)), angles[0]))
    return np.array(rows)


def main(gui: bool = False, out: str | None = None) -> dict[str, np.ndarray]:
    with nh.install():
        p.connect(p.DIRECT)
        scene, car = build()
        motors = [
            nh.JointPosition(car, STEERING, [STEER] * 2, force=TORQUE),
            nh.JointVelocity(car, REAR, [WHEEL_RATE] * 2, force=TORQUE),
        ]
        sideways = {"forward_speed": 10, "side_speed": -5, "yaw_rate": 0.6}
        drift = nh.steady_motion(scene, motors=motors, guess=sideways)
        linear = nh.linearize(drift, inputs=motors, keep=list(WEIGHTS))
        print(linear)

        # The two wheels of an axle get one command.
        B, costs = linear.B[:, 0::2] + linear.B[:, 1::2], np.diag([100, 0.05])
        weights = np.diag([WEIGHTS.get(name, 0) for name in linear.states])
        gain = np.linalg.solve(costs, B.T @ solve_continuous_are(linear.A, B, weights, costs))

        runs = {}
        for name, used, seconds in (("LQR", gain, 9), ("controls held", 0 * gain, 3.5)):
            drift.apply(scene)
            runs[name] = drive(scene, car, linear, used, seconds)
            print(f"{name:>13}: the side slip ends at {np.degrees(runs[name][-1, 3]):.1f}°")
        p.disconnect()
    draw(runs, gui, out)
    return runs


def draw(runs: dict[str, np.ndarray], gui: bool, out: str | None) -> None:
    if not gui:
        plt.switch_backend("agg")
    figure, axes = plt.subplot_mosaic("ab;ac", figsize=(10, 5), layout="constrained")
    for name, run in runs.items():
        (line,) = axes["a"].plot(run[:, 0], run[:, 1], label=name)
        x, y, yaw = run[::120, :3].T  # an arrow along the car, twice a second
        axes["a"].quiver(
            x, y, np.cos(yaw), np.sin(yaw), color=line.get_color(), pivot="mid", scale=14
        )
        for key, column in (("b", 3), ("c", 4)):
            axes[key].plot(DT * np.arange(len(run)), np.degrees(np.unwrap(run[:, column])))
    axes["a"].set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes["b"].set(ylabel="side slip (°)")
    axes["c"].set(xlabel="time (s)", ylabel="steering (°)")
    axes["a"].legend()
    if out:
        figure.savefig(out)
    if gui:
        plt.show()
    plt.close(figure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="show the plot in a window")
    parser.add_argument("--out", metavar="FILE", help="save the plot, as a .png, .svg or .pdf")
    main(**vars(parser.parse_args()))
