"""A pybullet robot as a MuJoCo model, and batches of it in `mujoco.rollout`."""

from collections.abc import Sequence
from typing import NamedTuple

import mujoco
import numpy as np
import pybullet as p
from mujoco import rollout
from scipy.spatial.transform import Rotation

import nhcontact as nh
from nhcontact.model.arrays import Array

RATE = 240  # Hz, that pybullet's position gain is meant for
DECAY = -RATE * np.log(1 - 0.1)  # 1/s: of a position's error, under pybullet's default gain


class Actuator(NamedTuple):
    kind: type  # the class of the nhcontact input that it stands for
    joint: int
    force: float = 0.0
    firmness: float = 0.0  # N m s: MuJoCo's motors are dampers, where ours are constraints


class Twin:
    """It starts at rest, in the robot's present pose. Its steps are 1 / (RATE refinement) s."""

    def __init__(
        self,
        robot: int,
        contacts: Sequence[nh.Contact],
        actuators: Sequence[Actuator],
        refinement: int = 1,
    ) -> None:
        self._robot, self._contacts, self._refinement = robot, contacts, refinement
        dt = 1.0 / (RATE * refinement)
        position, orientation = p.getBasePositionAndOrientation(robot)
        motors = "".join(_actuator(each, refinement) for each in actuators)
        cone = 'cone="elliptic" impratio="10"' if refinement > 1 else ""  # truer, and slower
        self.model = mujoco.MjModel.from_xml_string(
            f"""<mujoco>
            <option timestep="{dt}" integrator="implicitfast" {cone}/>
            <default><geom solref="{2 * dt} 1" solimp="0.99 0.99 0.001" conaffinity="0"/></default>
            <worldbody><geom type="plane" size="0 0 1" conaffinity="1"/>
            <body {_pose(position, orientation)}><freejoint/>{self._link(-1)}</body></worldbody>
            <actuator>{motors}</actuator></mujoco>"""
        )
        kind = mujoco.mjtState.mjSTATE_FULLPHYSICS
        self._start = np.empty(mujoco.mj_stateSize(self.model, kind))
        mujoco.mj_getState(self.model, mujoco.MjData(self.model), self._start, kind)

    def _link(self, link: int) -> str:
        """Each body's frame is pybullet's inertial frame of its link."""
        robot = self._robot
        mass, _, inertia, center, turn, *_ = p.getDynamicsInfo(robot, link)
        to_inertial = Rotation.from_quat(turn).inv()
        parts = [f'<inertial pos="0 0 0" mass="{mass}" diaginertia="{_words(inertia)}"/>']
        for contact in (each for each in self._contacts if self._index(each.link) == link):
            parts.append(_geom(contact, to_inertial, np.array(center)))
        if link >= 0 and (joint := p.getJointInfo(robot, link))[2] != p.JOINT_FIXED:
            limits = f'range="{np.degrees(joint[8])} {np.degrees(joint[9])}"' * (
                joint[8] < joint[9]
            )
            pivot, axis = _words(-to_inertial.apply(center)), _words(joint[13])
            parts.append(
                f'<joint name="{link}" pos="{pivot}" axis="{axis}" damping="{joint[6]}" {limits}/>'
            )
        for child in range(p.getNumJoints(robot)):
            joint, (_, _, _, center, turn, *_) = (
                p.getJointInfo(robot, child),
                p.getDynamicsInfo(robot, child),
            )
            if joint[16] == link:
                rest = Rotation.from_quat(joint[15]).inv()
                place = joint[14] + (rest * Rotation.from_quat(turn).inv()).apply(center)
                parts.append(f"<body {_pose(place, rest.as_quat())}>{self._link(child)}</body>")
        return "".join(parts)

    def _index(self, link: int | str) -> int:
        names = [
            p.getJointInfo(self._robot, k)[12].decode() for k in range(p.getNumJoints(self._robot))
        ]
        return names.index(link) if isinstance(link, str) else link

    def held(self, controls: Array, dt: float) -> Array:
        """One control for each of MuJoCo's steps."""
        return np.repeat(controls, round(dt * RATE) * self._refinement, axis=1)

    def ends(self, held: Array, threads: int) -> Array:
        """The base's last position in each run."""
        data = [mujoco.MjData(self.model) for _ in range(threads)]
        states, _ = rollout.rollout(self.model, data, self._start, held, persistent_pool=True)
        return states[:, -1, 1:4]


def _geom(contact: nh.Contact, to_inertial: Rotation, center: Array) -> str:
    """A wheel is a sphere: upright, it touches where its rim does, and is MuJoCo's quickest."""
    shape = vars(contact)
    friction = contact.friction.kinetic if isinstance(contact.friction, nh.Coulomb) else 0.0
    place = _words(to_inertial.apply(shape["center"] - center))
    law = f'condim="3" friction="{friction}"' if friction else 'condim="1"'
    size = shape["radius"] + contact.gap  # or a stiff model would stand on three wheels of four
    return f'<geom type="sphere" size="{size}" pos="{place}" priority="1" {law}/>'


def _actuator(motor: Actuator, refinement: int) -> str:
    if motor.kind is nh.JointTorque:
        return f'<motor joint="{motor.joint}"/>'
    firmness = motor.firmness * refinement
    stiffness = firmness * DECAY if motor.kind is nh.JointPosition else 0.0
    return (
        f'<general joint="{motor.joint}" biastype="affine" gainprm="{stiffness or firmness}" '
        f'biasprm="0 {-stiffness} {-firmness}" forcerange="{-motor.force} {motor.force}"/>'
    )


def _pose(position: Sequence[float], orientation: Sequence[float]) -> str:
    return f'pos="{_words(position)}" quat="{_words(np.roll(orientation, 1))}"'


def _words(numbers: Sequence[float] | Array) -> str:
    return " ".join(repr(float(x)) for x in numbers)
