"""A pybullet robot as a MuJoCo model: stepped alone, or in batches by `mujoco.rollout`.

It has MuJoCo's quickest settings, which here were as accurate as any: `implicitfast`, the pyramidal
cone, and spheres for wheels. Its finer runs have the elliptic cone. Its motors are dampers, with
the same limits as ours.
"""

from collections.abc import Sequence

import mujoco
import numpy as np
import pybullet as p
from mujoco import rollout
from scipy.spatial.transform import Rotation

import nhcontact as nh
from nhcontact.model.arrays import Array

from ..vehicles import Actuator

RATE = 240  # Hz, that pybullet's position gain is meant for
DECAY = -RATE * np.log(1 - 0.1)  # 1/s: of a position's error, under pybullet's default gain


class Twin:
    """It starts at rest, in the robot's present pose. Its steps are 1 / (RATE refinement) s.

    Among loose `boxes`, the robot's own boxes collide too. Without any, only its wheels do.
    """

    def __init__(
        self,
        robot: int,
        contacts: Sequence[nh.Contact],
        actuators: Sequence[Actuator],
        refinement: int = 1,
        boxes: Sequence[int] = (),
    ) -> None:
        self._robot, self._contacts, self._refinement = robot, contacts, refinement
        self._boxes = boxes
        dt = 1.0 / (RATE * refinement)
        position, orientation = p.getBasePositionAndOrientation(robot)
        motors = "".join(_actuator(each, refinement) for each in actuators)
        cone = 'cone="elliptic" impratio="10"' if refinement > 1 else ""  # truer, and slower
        self.model = mujoco.MjModel.from_xml_string(
            f"""<mujoco><compiler angle="radian"/>
            <option timestep="{dt}" integrator="implicitfast" {cone}/>
            <default><geom solref="{2 * dt} 1" solimp="0.99 0.99 0.001" conaffinity="0"/></default>
            <worldbody><geom type="plane" size="0 0 1" conaffinity="1"/>
            <body name="link-1" {_pose(position, orientation)}><freejoint/>{self._link(-1)}</body>
            {"".join(map(_loose_box, boxes))}</worldbody>
            <actuator>{motors}</actuator></mujoco>"""
        )
        kind = mujoco.mjtState.mjSTATE_FULLPHYSICS
        self._start = np.empty(mujoco.mj_stateSize(self.model, kind))
        self._data = mujoco.MjData(self.model)
        mujoco.mj_getState(self.model, self._data, self._start, kind)

    def _link(self, link: int) -> str:
        """Each body's frame is pybullet's inertial frame of its link."""
        robot = self._robot
        mass, _, inertia, center, turn, *_ = p.getDynamicsInfo(robot, link)
        to_inertial = Rotation.from_quat(turn).inv()
        parts = [f'<inertial pos="0 0 0" mass="{mass}" diaginertia="{_words(inertia)}"/>']
        for contact in (each for each in self._contacts if self._index(each.link) == link):
            parts.append(_geom(contact, to_inertial, np.array(center)))
        for shape in p.getCollisionShapeData(robot, link) if self._boxes else ():
            if shape[2] == p.GEOM_BOX:
                parts.append(_box(shape))
        if link >= 0 and (joint := p.getJointInfo(robot, link))[2] != p.JOINT_FIXED:
            limits = f'range="{joint[8]} {joint[9]}"' * (joint[8] < joint[9])
            kind = "slide" if joint[2] == p.JOINT_PRISMATIC else "hinge"
            pivot, axis = _words(-to_inertial.apply(center)), _words(joint[13])
            parts.append(
                f'<joint name="{link}" type="{kind}" pos="{pivot}" axis="{axis}" '
                f'damping="{joint[6]}" {limits}/>'
            )
        for child in range(p.getNumJoints(robot)):
            joint, (_, _, _, center, turn, *_) = (
                p.getJointInfo(robot, child),
                p.getDynamicsInfo(robot, child),
            )
            if joint[16] == link:
                rest = Rotation.from_quat(joint[15]).inv()
                place = joint[14] + (rest * Rotation.from_quat(turn).inv()).apply(center)
                pose = _pose(place, rest.as_quat())
                parts.append(f'<body name="link{child}" {pose}>{self._link(child)}</body>')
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

    def follow(self, controls: Sequence[float], steps: int) -> None:
        self._data.ctrl[:] = controls
        mujoco.mj_step(self.model, self._data, steps)

    def poses(self, link: int) -> Array:
        """Where `follow` has left a link and each box, with quaternions in pybullet's order."""
        mujoco.mj_kinematics(self.model, self._data)
        bodies = map(self._data.body, [f"link{link}", *(f"box{k}" for k in self._boxes)])
        return np.array([[*body.xpos, *np.roll(body.xquat, -1)] for body in bodies])


def _loose_box(body: int) -> str:
    """Its own friction counts against everything, as pybullet's does against a friction of 1."""
    mass, friction = p.getDynamicsInfo(body, -1)[:2]
    own = f'mass="{mass}" friction="{friction}" priority="2" conaffinity="1"'
    geom, pose = (
        _box(p.getCollisionShapeData(body, -1)[0], own),
        p.getBasePositionAndOrientation(body),
    )
    return f'<body name="box{body}" {_pose(*pose)}><freejoint/>{geom}</body>'


def _box(shape: tuple, more: str = "") -> str:
    return f'<geom type="box" size="{_words(np.divide(shape[3], 2))}" {_pose(*shape[5:7])} {more}/>'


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
