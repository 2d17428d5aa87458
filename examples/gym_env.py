"""A Gymnasium environment: drive a differential drive to a goal. Needs the `gym` extra."""

import argparse
import time
from typing import Any

import gymnasium as gym
import numpy as np
import pybullet as p
import pybullet_data
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh

TOP_RATE = 8.0  # of a wheel, in rad/s
STEPS = 12  # of pybullet's for each action


class DriveToGoal(gym.Env):
    """An action is the two wheel speeds, from -1 to 1. An observation is the goal in the robot's
    frame, in m, and the wheel speeds. The reward is the distance gained."""

    metadata = {"render_modes": ["human"], "render_fps": 240 // STEPS}  # noqa: RUF012

    def __init__(self, render_mode: str | None = None) -> None:
        self.render_mode = render_mode
        self.action_space = gym.spaces.Box(-1, 1, (2,))
        bounds = np.array([20, 20, 2, 2], np.float32)
        self.observation_space = gym.spaces.Box(-bounds, bounds)

        nh.install()  # A second call does no harm.
        # Each environment has its own client, so that several can run in one process.
        self.bullet = bullet = BulletClient(p.GUI if render_mode == "human" else p.DIRECT)
        bullet.setGravity(0, 0, -9.81)
        bullet.loadURDF(f"{pybullet_data.getDataPath()}/plane.urdf")
        flags = p.URDF_USE_INERTIA_FROM_FILE
        self.robot = bullet.loadURDF(nh.urdf_path("diff_drive"), (0, 0, 0.1), flags=flags)
        flag = bullet.createVisualShape(p.GEOM_SPHERE, radius=0.06, rgbaColor=(1, 0.3, 0.2, 1))
        self.marker = bullet.createMultiBody(baseVisualShapeIndex=flag)
        self.start = bullet.saveState()

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[np.ndarray, dict]:
        super().reset(seed=seed)
        self.bullet.restoreState(self.start)
        bearing, distance = self.np_random.uniform((-np.pi, 1), (np.pi, 2))
        self.goal = (distance * np.cos(bearing), distance * np.sin(bearing), 0.1)
        self.bullet.resetBasePositionAndOrientation(self.marker, self.goal, (0, 0, 0, 1))
        return self._observe(), {}

    def step(self, action: np.ndarray) -> tuple[np.ndarray, float, bool, bool, dict]:
        before = np.hypot(*self._observe()[:2])
        rates = TOP_RATE * np.clip(action, -1, 1)
        self.bullet.setJointMotorControlArray(
            self.robot, [0, 1], p.VELOCITY_CONTROL, targetVelocities=rates, forces=[0.6, 0.6]
        )
        for _ in range(STEPS):
            self.bullet.stepSimulation()
        if self.render_mode == "human":
            time.sleep(STEPS / 240)
        observation = self._observe()
        distance = np.hypot(*observation[:2])
        return observation, float(before - distance), bool(distance < 0.15), False, {}

    def _observe(self) -> np.ndarray:
        world_in_robot = p.invertTransform(*self.bullet.getBasePositionAndOrientation(self.robot))
        goal = p.multiplyTransforms(*world_in_robot, self.goal, (0, 0, 0, 1))[0]
        rates = [state[1] / TOP_RATE for state in self.bullet.getJointStates(self.robot, [0, 1])]
        return np.array([*goal[:2], *rates], np.float32)

    def render(self) -> None:
        """pybullet's window draws itself."""

    def close(self) -> None:
        if self.bullet.isConnected():
            self.bullet.disconnect()


gym.register("DriveToGoal-v0", DriveToGoal, max_episode_steps=200)  # type: ignore[arg-type]


def main(gui: bool = False) -> list[bool]:
    """Run three episodes of a simple policy: turn toward the goal, and go when facing it."""
    reached = []
    with gym.make("DriveToGoal-v0", render_mode="human" if gui else None) as env:
        for seed in range(3):
            observation, _ = env.reset(seed=seed)
            arrived = out_of_time = False
            while not (arrived or out_of_time):
                bearing = np.arctan2(observation[1], observation[0])
                action = np.clip(max(np.cos(bearing), 0) + bearing * np.array([-1, 1]), -1, 1)
                observation, _, arrived, out_of_time, _ = env.step(action.astype(np.float32))
            reached.append(arrived)
    print(f"Reached {sum(reached)} of {len(reached)} goals.")
    return reached


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="watch it in pybullet's window")
    main(**vars(parser.parse_args()))
