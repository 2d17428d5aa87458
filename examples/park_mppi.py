"""Park pybullet's racecar between two boxes by model predictive path integral control (MPPI).

Ten times a second it rolls out noisy copies of a plan with nh.Plant, averages them by their cost,
and carries out the first command in pybullet. A plan lists speeds and curvatures. Points are
complex numbers.
"""

import argparse
import time

import matplotlib.pyplot as plt
import numpy as np
import pybullet as p
import pybullet_data

import nhcontact as nh

HINGES, AXLE, TORQUE = [4, 6], 2, 0.25  # One driven wheel needs no differential.
OUTLINE = np.array([-0.05 - 0.15j, 0.42 - 0.15j, 0.42 + 0.15j, -0.05 + 0.15j])  # from the rear axle
BOXES, HALF_BOX = np.array([-0.55, 1.1]), (0.25, 0.15, 0.1)
TIME_STEP, CYCLE, CYCLES, HORIZON = 1 / 30, 0.1, 60, 10
NOISE, LIMITS = np.array([0.035, 0.4]), np.array([0.6, 2.0])  # m/s and 1/m


def commands(plans: np.ndarray) -> np.ndarray:
    """Ackermann's angles for the two hinges, and the rate of the left rear wheel."""
    speed, curvature = plans[..., :1], plans[..., 1:]
    angles = np.arctan(0.325 * curvature / (1 + curvature * np.array([-0.1, 0.1])))
    return np.concatenate([angles, speed * (1 - 0.1225 * curvature) / 0.05], axis=-1)


def poses(states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rear axle's place and the heading. The goal is 0 for both."""
    return states[..., 0] + 1j * states[..., 1], 2 * np.arctan2(states[..., 5], states[..., 6])


def corners(states: np.ndarray) -> np.ndarray:
    place, heading = poses(states[..., None, :])
    return place + np.exp(1j * heading) * OUTLINE


def cost(states: np.ndarray) -> np.ndarray:
    """Of each run. The plant knows nothing of collisions, so the boxes count here."""
    place, heading = poses(states)
    miss = place.real**2 + 20 * place.imag**2 + 2 * heading**2
    offsets = corners(states)[..., None] - BOXES
    depth = np.minimum(HALF_BOX[0] - abs(offsets.real), HALF_BOX[1] - abs(offsets.imag)) + 0.04
    total = miss[:, -1] + 0.2 * miss.mean(axis=1) + 3 * depth.clip(0).sum(axis=(1, 2, 3))
    return np.nan_to_num(total, nan=np.inf)


def improve(plans: np.ndarray, plant: nh.Plant, state: np.ndarray) -> np.ndarray:
    """One plan from many."""
    costs = cost(plant.rollout(state, commands(plans)))
    excess = costs - costs.min()
    return np.average(plans, axis=0, weights=np.exp(-excess / (np.quantile(excess, 0.05) + 1e-12)))


def main(gui: bool = False, out: str | None = None, samples: int = 64, seed: int = 0) -> np.ndarray:
    nh.install()
    p.connect(p.GUI if gui else p.DIRECT)
    p.resetDebugVisualizerCamera(2, 0, -60, (0.5, 0.2, 0))
    p.setGravity(0, 0, -9.81)
    p.setTimeStep(TIME_STEP)
    p.setAdditionalSearchPath(pybullet_data.getDataPath())
    floor = p.loadURDF("plane.urdf")
    for x in BOXES:
        p.createMultiBody(
            0, p.createCollisionShape(p.GEOM_BOX, halfExtents=HALF_BOX), -1, (x, 0, 0.1)
        )
    car = p.loadURDF("racecar/racecar.urdf", (1.1, 0.42, 0))
    p.setJointMotorControlArray(car, [3, 5, 7], p.VELOCITY_CONTROL, forces=[0, 0, 0])
    scene = nh.Scene()
    scene.add_wheels(car, ground=floor)
    steering = nh.JointPosition(car, HINGES, force=10, position_gain=0.3)
    drive = nh.JointVelocity(car, AXLE, force=TORQUE)
    plant = nh.Plant(scene, [steering, drive], dt=CYCLE, method="implicit")

    random, plan, states = np.random.default_rng(seed), np.zeros((HORIZON, 2)), [plant.state(scene)]
    plant.rollout(states[0], commands(np.zeros((samples, *plan.shape))))  # This starts its threads.
    clocks = []
    for cycle in range(CYCLES):
        start = np.array([time.perf_counter(), time.process_time()])
        walks = NOISE * random.normal(size=(samples - 1, *plan.shape)).cumsum(axis=1)
        plans = np.clip([plan, *(plan + walks)], -LIMITS, LIMITS)
        plans[:, CYCLES - cycle - 1 :, 0] = 0  # It is to stand still in the end.
        plan = improve(plans, plant, states[-1])
        *angles, rate = commands(plan[0])
        p.setJointMotorControlArray(
            car, HINGES, p.POSITION_CONTROL, angles, forces=[10, 10], positionGains=[0.3, 0.3]
        )
        p.setJointMotorControl2(car, AXLE, p.VELOCITY_CONTROL, targetVelocity=rate, force=TORQUE)
        for _ in range(round(CYCLE / TIME_STEP)):
            scene.step()
        states.append(plant.state(scene))
        plan = np.vstack([plan[1:], plan[-1]])
        clocks.append([time.perf_counter(), time.process_time()] - start)
        if gui:
            time.sleep(max(CYCLE - clocks[-1][0], 0))
    p.disconnect()
    nh.uninstall()

    place, heading = poses(states[-1])
    print(f"It parks {1000 * abs(place):.0f} mm and {abs(np.degrees(heading)):.1f}° from its goal.")
    wall, cpu = 1000 * np.transpose(clocks)
    print(
        f"A cycle of {1000 * CYCLE:.0f} ms, with {samples} rollouts of {HORIZON * CYCLE:g} s, took "
        f"{wall.mean():.0f} ms on average and {wall.max():.0f} ms at most, and {cpu.mean():.0f} ms "
        "of CPU time."
    )
    draw(np.array(states), gui, out)
    return np.array(states)


def draw(states: np.ndarray, gui: bool, out: str | None) -> None:
    if not gui:
        plt.switch_backend("agg")
    figure, axes = plt.subplots(figsize=(8, 3.5), layout="constrained")
    axes.bar(BOXES, 2 * HALF_BOX[1], 2 * HALF_BOX[0], -HALF_BOX[1], color="0.7", label="boxes")
    for outline in corners(states):
        axes.fill(outline.real, outline.imag, facecolor="none", edgecolor="C0", alpha=0.4)
    axes.fill(OUTLINE.real, OUTLINE.imag, color="C2", alpha=0.25, label="goal")
    axes.plot(*states[:, :2].T, "C1.-", label="rear axle, each cycle")
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes.use_sticky_edges = False
    axes.legend(loc="upper left")
    if out:
        figure.savefig(out)
    if gui:
        plt.show()
    plt.close(figure)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="watch it, and show the plot")
    parser.add_argument("--out", metavar="FILE", help="save the plot, as a .png, .svg or .pdf")
    parser.add_argument("--samples", type=int, default=64, help="rollouts in each cycle")
    parser.add_argument("--seed", type=int, default=0, help="of their noise")
    main(**vars(parser.parse_args()))
