"""pybullet's velocity and position motors, as inputs of a rollout."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...contacts import arguments
from ...errors import InputError
from ...model.fittings import Motor
from ...model.snapshot import Snapshot
from ...text import quoted
from ..system.catalogue import Catalogue, Joint
from .inputs import Input, JointInput, Joints, Value


class MotorInput(JointInput):
    """It takes the place of the joint's recorded motor, as a new command would."""

    force: tuple[float, ...]

    def _laws(self, time_step: float) -> list[Motor]:
        """One law for each joint, without its target."""
        raise NotImplementedError

    def _for_each_joint(
        self, name: str, value: Any, check: Callable[[str, Any], float] = arguments.non_negative
    ) -> tuple[float, ...]:
        is_list = isinstance(value, Iterable) and np.ndim(np.asarray(value, object)) > 0
        values = tuple(check(name, x) for x in (value if is_list else [value] * len(self.joints)))
        if len(values) != len(self.joints):
            raise InputError(
                f"{name} must be one number, or one for each of the {len(self.joints)} joints, not "
                f"{quoted(value)}."
            )
        return values

    def _find_joints(self, catalogue: Catalogue) -> list[Joint]:
        joints = super()._find_joints(catalogue)
        for joint in joints:
            if joint.kind == "spherical":
                raise InputError(
                    f"Joint {joint.name!r} is spherical, and {self._label()} drives only revolute "
                    "and prismatic ones. Use nh.JointTorque or nh.Spring."
                )
        return joints


class JointVelocity(MotorInput):
    """An input: pybullet's `VELOCITY_CONTROL`, which holds a joint at a rate.

    It takes the place of the joint's recorded motor. Like a command, its value is read at the start
    of each of pybullet's time steps, whatever `dt` is, and an `nh.DCMotor` in the joint bounds it.

    Args:
        body: pybullet's id.
        joint: A revolute or prismatic joint, or a list of them.
        value: The target, in rad/s or m/s, with an entry for each joint. It is a constant, a table
            or a function, as for any `Input`.
        force: The most that it gives, in N m or N: one number, or one for each joint.
        reads: The bodies whose state a function gets, in place of its own.

    Attributes:
        joints: The argument `joint`, as a tuple.

    Examples:
        >>> run = nh.simulate(scene, 1.0, nh.JointVelocity(robot, axles, [4, 5], force=0.3))
        >>> print(run.base_angular_velocity(robot)[-1, 2].round(6))
        0.25
    """

    def __init__(
        self,
        body: int,
        joint: Joints,
        value: Value = None,
        *,
        force: ArrayLike,
        reads: Iterable[int] | None = None,
    ) -> None:
        super().__init__(body, joint, value, reads=reads)
        self.force = self._for_each_joint("force", force)

    def _laws(self, time_step: float) -> list[Motor]:
        return [Motor(force * time_step) for force in self.force]


class JointPosition(MotorInput):
    """An input: pybullet's `POSITION_CONTROL`, with its gains, which count per time step.

    In each step it asks for the rate `v + position_gain (value - q) / time step - velocity_gain v`.
    Otherwise it acts as an `nh.JointVelocity` does. `force`, the gains and `max_velocity` may each
    have an entry for each joint.

    Args:
        body: pybullet's id.
        joint: A revolute or prismatic joint, or a list of them.
        value: The target, in rad or m, with an entry for each joint. It is a constant, a table or a
            function, as for any `Input`.
        force: The most that it gives, in N m or N.
        position_gain: pybullet's `positionGain`.
        velocity_gain: pybullet's `velocityGain`.
        max_velocity: The highest rate that it asks for, in rad/s or m/s. By default there is none.
        reads: The bodies whose state a function gets, in place of its own.

    Attributes:
        joints: The argument `joint`, as a tuple.

    Examples:
        >>> servos = nh.JointPosition(robot, axles, [1, 1], force=0.3, max_velocity=1)
        >>> print(nh.simulate(scene, 2.0, servos).joint_position(robot, 0)[-1].round(6))
        1.0
    """

    def __init__(
        self,
        body: int,
        joint: Joints,
        value: Value = None,
        *,
        force: ArrayLike,
        position_gain: ArrayLike = 0.1,
        velocity_gain: ArrayLike = 1.0,
        max_velocity: ArrayLike | None = None,
        reads: Iterable[int] | None = None,
    ) -> None:
        super().__init__(body, joint, value, reads=reads)
        self.force = self._for_each_joint("force", force)
        self.position_gain = self._for_each_joint("position_gain", position_gain)
        self.velocity_gain = self._for_each_joint("velocity_gain", velocity_gain)
        self.max_velocity = (math.inf,) * len(self.joints)
        if max_velocity is not None:
            self.max_velocity = self._for_each_joint(
                "max_velocity", max_velocity, arguments.positive
            )

    def _laws(self, time_step: float) -> list[Motor]:
        settings = self.force, self.position_gain, self.velocity_gain, self.max_velocity
        return [
            Motor(force * time_step, position_gain, 0.0, speed_gain, 0.0, top_speed)
            for force, position_gain, speed_gain, top_speed in zip(*settings, strict=True)
        ]


def with_motors(snapshot: Snapshot, catalogue: Catalogue, inputs: Sequence[Input]) -> Snapshot:
    motors: dict[tuple[int, int], Motor] = {}
    for source in (each for each in inputs if isinstance(each, MotorInput)):
        laws = source._laws(snapshot.time_step)
        for joint, law in zip(source._find_joints(catalogue), laws, strict=True):
            if (source.body, joint.number) in motors:
                raise InputError(
                    f"Joint {joint.name!r} of body {source.body} is given two motors, and has room "
                    "for one. Leave one out."
                )
            motors[source.body, joint.number] = law
    return replace(snapshot, motors=snapshot.motors | motors)
