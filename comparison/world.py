"""Loads a scenario into pybullet's client 0, and reads its state."""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pybullet as p
from scipy.spatial.transform import Rotation

from .clutter import clutter_of
from .grounds import ground_of, walls_of
from .parts import Assembly, Body, Part, Tie
from .robots import rival_of, robot_of
from .scenario import GRAVITY, Dice, Scenario
from .shapes import MARGIN

CLEARANCE = 0.05  # in sizes, between things that stand in a row at the start


@dataclass(frozen=True)
class Link:
    """A part as pybullet has it, which may have computed the inertia afresh."""

    part: Part
    body: int
    index: int
    inertia: np.ndarray


@dataclass(frozen=True)
class Pin:
    """Points of two links that a constraint holds together. Without a second, that is the world."""

    links: tuple[int, int | None]  # places in World.links
    points: tuple[np.ndarray, np.ndarray]  # each in its link's frame


class World:
    def __init__(self, scenario: Scenario) -> None:
        p.setGravity(0, 0, -GRAVITY)
        self._scenario, self._dice = scenario, Dice(scenario.seed, "places")
        self.ground = ground_of(scenario)
        self._set_friction(self.ground.build())
        self.links: list[Link] = []
        self.pins: list[Pin] = []
        self._joints: dict[int, range] = {}  # by body
        self._bounds = np.zeros((2, 3))  # of all that is placed so far

        self._add_robot()
        self.mass = sum(link.part.mass for link in self.links)  # with its trailer and its load
        if scenario.rival == "above":
            self._add_rival()
        for item in clutter_of(scenario):
            turn = Rotation.from_euler("z", self._dice.between(-0.4, 0.4))
            self._place(self._load(item), turn, is_ahead=True, lift=MARGIN)
        if scenario.rival in ("ahead", "across"):
            self._add_rival()
        walls = walls_of(scenario, self._bounds)
        self._set_friction([wall.build() for wall in walls])
        self.blocks = [*self.ground.blocks, *walls]
        self.wheeled = sorted({link.body for link in self.links if link.part.is_wheel})

    def _set_friction(self, grounds: list[int]) -> None:
        for body in grounds:
            p.changeDynamics(body, -1, lateralFriction=self._scenario.friction)

    def _add_robot(self) -> None:
        scenario, robot = self._scenario, robot_of(self._scenario)
        bodies = self._load(robot)
        ends = [self._ends(tie) for tie in robot.ties]
        bearing = self._dice.between(0, 2 * math.pi)
        tilt = Rotation.from_rotvec(
            scenario.tilt * np.array([math.cos(bearing), math.sin(bearing), 0])
        )
        self._place(bodies, tilt, lift=scenario.drop * scenario.wheel_radius)
        axis = np.array([self._dice.between(-1, 1) for _ in range(3)])
        spin = scenario.spin * math.sqrt(GRAVITY / scenario.size) * axis / np.linalg.norm(axis)
        self._launch(bodies, np.array([scenario.launch * scenario.top_speed, 0, 0]), spin)
        for tie, each in zip(robot.ties, ends, strict=True):
            self._tie(tie, each)

    def _add_rival(self) -> None:
        scenario, bodies = self._scenario, self._load(rival_of(self._scenario))
        yaw = self._dice.between(-0.5, 0.5) + (math.pi if scenario.rival == "ahead" else 2.0)
        turn = Rotation.from_euler("z", yaw)
        if scenario.rival == "above":
            self._place(bodies, turn, above=self._bounds[1, 2] + CLEARANCE * scenario.size)
        else:
            self._place(bodies, turn, is_ahead=True)
            velocity = turn.apply((scenario.launch * scenario.top_speed, 0, 0))
            self._launch(bodies, velocity, np.zeros(3))

    def _load(self, assembly: Assembly) -> list[int]:
        return [self._load_body(plan) for plan in assembly.bodies]

    def _load_body(self, plan: Body) -> int:
        flags = p.URDF_USE_INERTIA_FROM_FILE if self._scenario.inertia_from_file else 0
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "body.urdf")
            path.write_text(plan.urdf(), encoding="utf-8")
            turn = p.getQuaternionFromEuler((plan.roll, 0, 0))
            body = p.loadURDF(str(path), plan.at, turn, flags=flags)
        p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
        parts = {part.name: part for part in plan.parts}
        self._joints[body] = range(p.getNumJoints(body))
        for index in (-1, *self._joints[body]):
            part = parts[p.getJointInfo(body, index)[12].decode()] if index >= 0 else plan.parts[0]
            self.links.append(Link(part, body, index, np.array(p.getDynamicsInfo(body, index)[2])))
        return body

    def _place(
        self,
        bodies: list[int],
        turn: Rotation,
        is_ahead: bool = False,
        lift: float = 0.0,
        above: float = -math.inf,
    ) -> None:
        """Turn bodies as one, and set them down so that they just touch the ground."""
        poses = [p.getBasePositionAndOrientation(body) for body in bodies]
        pivot, matrix = np.array(poses[0][0]), turn.as_matrix()
        points, shift = (self._outline(bodies) - pivot) @ matrix.T + pivot, np.zeros(3)
        if is_ahead:
            shift[0] = self._bounds[1, 0] + CLEARANCE * self._scenario.size - points[:, 0].min()
        # The edge of a block may lie between two of the points.
        heights = np.maximum(
            self.ground.heights(points + shift, 0.015 * self._scenario.size), above
        )
        shift[2] = (heights - points[:, 2]).max() + lift
        for body, (at, own) in zip(bodies, poses, strict=True):
            orientation = (turn * Rotation.from_quat(own)).as_quat()
            p.resetBasePositionAndOrientation(
                body, matrix @ (at - pivot) + pivot + shift, orientation
            )
        corners = [*self._bounds, points.min(axis=0) + shift, points.max(axis=0) + shift]
        self._bounds = np.array([np.min(corners, axis=0), np.max(corners, axis=0)])

    def _outline(self, bodies: list[int]) -> np.ndarray:
        states = np.array(self.read_links())
        return np.vstack(
            [
                state[:3] + turn @ at + shape.outline(turn[None], fine=True)[0]
                for link, state, turn in zip(
                    self.links, states, rotations(states[:, 3:7]), strict=True
                )
                for shape, at in link.part.shapes
                if link.body in bodies
            ]
        )

    def _launch(self, bodies: list[int], velocity: np.ndarray, spin: np.ndarray) -> None:
        places = np.array([p.getBasePositionAndOrientation(body)[0] for body in bodies])
        for body, lever in zip(bodies, places - places[0], strict=True):
            p.resetBaseVelocity(body, velocity + np.cross(spin, lever), spin)

    def _ends(self, tie: Tie) -> list[tuple[int, np.ndarray]]:
        """The tie's links and its point in each. They are still as loaded, and so not turned."""
        names, states = [link.part.name for link in self.links], np.array(self.read_links())
        links = [names.index(name) for name in (tie.parent, tie.child) if name]
        return [(k, tie.at - states[k, :3]) for k in links]

    def _tie(self, tie: Tie, ends: list[tuple[int, np.ndarray]]) -> None:
        (first, point), second = ends[0], None
        if tie.child:
            second, other = ends[1]
        else:
            state = np.array(self.read_links()[first])
            other = state[:3] + rotations(state[3:7]) @ point
        parent = self.links[first].body, self.links[first].index
        child = (-1, -1) if second is None else (self.links[second].body, self.links[second].index)
        kind = p.JOINT_FIXED if tie.is_weld else p.JOINT_POINT2POINT
        made = p.createConstraint(*parent, *child, kind, (0, 0, 1), point, other)
        weight = GRAVITY * sum(link.part.mass for link in self.links)
        p.changeConstraint(made, maxForce=tie.strength * weight)
        # A weld holds the turn too, and so any other points.
        offsets = [np.zeros(3), *(self._scenario.wheel_radius * np.eye(3) if tie.is_weld else ())]
        self.pins += [Pin((first, second), (point + x, other + x)) for x in offsets]

    def has_left(self) -> bool:
        places = [p.getBasePositionAndOrientation(body)[0][:2] for body in self._joints]
        return not np.abs(places).max() < self.ground.reach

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
