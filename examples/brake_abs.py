"""Stop the shipped car from 90 km/h, on locked wheels and with anti-lock brakes.

A tyre grips best at a small slip, and less once it slides. Each wheel's regulator eases its brake
to hold the slip there.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pybullet as p

import nhcontact as nh

SUSPENSION, WHEELS, RADIUS = [0, 3, 6, 8], [2, 5, 7, 9], 0.32
SPEED, BRAKE = 25.0, 3000.0  # m/s, and N m at each wheel
TYRE = nh.MagicFormula.load(nh.urdf_path("car.tir"))
SLIP = -0.12  # near the tyre's peak
LOAD, DT = 1500 * 9.81 / 4, 1 / 240


def stop(has_abs: bool) -> np.ndarray:
    """Brake to a halt. Each row has the distance, the speed and the four slip ratios."""
    p.resetSimulation()
    p.setGravity(0, 0, -9.81)
    car = p.loadURDF(nh.urdf_path("car"), flags=p.URDF_USE_INERTIA_FROM_FILE)
    p.resetBaseVelocity(car, (SPEED, 0, 0))
    for wheel in WHEELS:
        p.resetJointState(car, wheel, 0, SPEED / RADIUS)
    p.setJointMotorControlArray(car, SUSPENSION, p.VELOCITY_CONTROL, forces=[0] * 4)

    rows, speed, torques, steady = [], SPEED, np.full(4, BRAKE), np.full(4, BRAKE / 3)
    with nh.Scene() as scene:
        tyres = scene.add_wheels(car, friction=TYRE)
        for joint in SUSPENSION:
            scene.add(nh.Spring(car, joint, stiffness=33000, damping=3000, rest=-0.1))
        while speed > 0.01:
            # A brake is a motor that asks for no speed, with a limited torque.
            p.setJointMotorControlArray(car, WHEELS, p.VELOCITY_CONTROL, forces=torques)
            scene.step()
            speed = p.getBaseVelocity(car)[0][0]
            slips = np.array([tyre.slip_ratio for tyre in tyres])
            rows.append((p.getBasePositionAndOrientation(car)[0][0], speed, *slips))
            if has_abs:
                spare = (slips - SLIP) * speed  # m/s by which each tread could still slow down
                steady = np.clip(steady + 2000 * spare * DT, 0, BRAKE)
                torques = np.clip(steady + 200 * spare, 0, BRAKE)
    return np.array(rows)


def main(gui: bool = False, out: str | None = None) -> dict[str, np.ndarray]:
    with nh.install():
        p.connect(p.DIRECT)
        runs = {"locked wheels": stop(has_abs=False), "ABS": stop(has_abs=True)}
        p.disconnect()
    for name, run in runs.items():
        print(f"{name:>13}: {run[-1, 0]:.1f} m in {len(run) * DT:.2f} s")
    draw(runs, gui, out)
    return runs


def draw(runs: dict[str, np.ndarray], gui: bool, out: str | None) -> None:
    if not gui:
        plt.switch_backend("agg")
    figure, (speeds, slips, curve) = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
    for name, run in runs.items():
        (line,) = speeds.plot(run[:, 0], run[:, 1], label=f"{name}: {run[-1, 0]:.1f} m")
        fast = run[run[:, 1] > 0.5]  # a slip ratio means little at rest
        for column, axle, style in ((2, "front", "-"), (4, "rear", "--")):
            slips.plot(*fast.T[[0, column]], style, color=line.get_c(), label=f"{name}, {axle}")
    ratios = np.linspace(-1, 0, 201)
    curve.plot(ratios, -TYRE.forces(ratios, 0, LOAD).fx / LOAD, color="0.3")
    for slip in (-1, SLIP):
        curve.plot(slip, -TYRE.forces(slip, 0, LOAD).fx / LOAD, "o")
    speeds.set(xlabel="distance (m)", ylabel="speed (m/s)")
    slips.set(xlabel="distance (m)", ylabel="slip ratio")
    curve.set(xlabel="slip ratio", ylabel="braking force / load")
    speeds.legend()
    slips.legend()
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
