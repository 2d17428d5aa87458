"""Loads a scenario into pybullet's client 0, and reads its state."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pybullet as p

from .grounds import ground_of
from .robots import Body, Part, bodies_of
from .scenario import GRAVITY, Scenario


@dataclass(frozen=True)
class Link:
    """A part as pybullet has it, which may have computed the inertia afresh."""

    part: Part
    body: int
    index: int
    inertia: np.ndarray


class World:
    def __init__(self, scenario: Scenario) -> None:
        p.setGravity(0, 0, -GRAVITY)
        self.ground = ground_of(scenario)
        for floor in self.ground.build():
            p.changeDynamics(floor, -1, lateralFriction=scenario.friction)
        self.links: list[Link] = []
        plans = bodies_of(scenario)
        flags = p.URDF_USE_INERTIA_FROM_FILE if scenario.inertia_from_file else 0
        self.bodies = [self._load(plan, flags) for plan in plans]
        self._joints = {body: range(p.getNumJoints(body)) for body in self.bodies}
        self.wheeled = sorted({link.body for link in self.links if link.part.is_wheel})

        lift = scenario.drop * scenario.wheel_radius + self._height_to_clear()
        for body, plan in zip(self.bodies, plans, strict=True):
            p.resetBasePositionAndOrientation(body, np.add(plan.at, (0, 0, lift)), (0, 0, 0, 1))
            p.resetBaseVelocity(body, (scenario.launch * scenario.top_speed, 0, 0))
            if plan.hitch:
                ends = np.subtract(plan.hitch, plans[0].at), np.subtract(plan.hitch, plan.at)
                tie = p.createConstraint(
                    self.bodies[0], -1, body, -1, p.JOINT_POINT2POINT, (0, 0, 1), *ends
                )
                p.changeConstraint(tie, maxForce=1e3 * GRAVITY * self.mass)

    @property
    def mass(self) -> float:
        return sum(link.part.mass for link in self.links)

    def _load(self, plan: Body, flags: int) -> int:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "body.urdf")
            path.write_text(plan.urdf(), encoding="utf-8")
            body = p.loadURDF(str(path), plan.at, flags=flags)
        p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
        parts = {part.name: part for part in plan.parts}
        for index in range(-1, p.getNumJoints(body)):
            part = parts[p.getJointInfo(body, index)[12].decode()] if index >= 0 else plan.parts[0]
            self.links.append(Link(part, body, index, np.array(p.getDynamicsInfo(body, index)[2])))
        return body

    def _height_to_clear(self) -> float:
        """How far to lift the level bodies so that they just touch the ground."""
        points = np.vstack(
            [
                state[:3] + link.part.shape.outline(rotations(state[None, 3:7]))[0]
                for link, state in zip(self.links, np.array(self.read_links()), strict=True)
                if link.part.shape
            ]
        )
        lift = 0.0
        for _ in range(20):
            lift -= self.ground.gaps(points + np.array([0, 0, lift])).min()
        return lift

    def read_links(self) -> list[tuple[float, ...]]:
        """For each link: its mass centre, quaternion, velocity and angular velocity."""
        states = []
        for body, joints in self._joints.items():
            states.append(sum(p.getBasePositionAndOrientation(body) + p.getBaseVelocity(body), ()))
            if joints:
                found = p.getLinkStates(body, joints, 1, 1)
                states += [each[0] + each[1] + each[6] + each[7] for each in found]
        return states

    def read_joints(self) -> list[tuple[float, float, float]]:
        """For each link: its joint's position, speed and reported motor torque."""
        states = []
        for body, joints in self._joints.items():
            states.append((0.0, 0.0, 0.0))
            if joints:
                states += [(each[0], each[1], each[3]) for each in p.getJointStates(body, joints)]
        return states


def rotations(quaternions: np.ndarray) -> np.ndarray:
    x, y, z, w = np.moveaxis(quaternions, -1, 0)
    rows = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))
