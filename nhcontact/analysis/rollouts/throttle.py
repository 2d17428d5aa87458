"""A DC motor's throttle, as an input of a rollout."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...dynamics.tables.bodies import Tree
from ...errors import InputError
from ...model.snapshot import Snapshot
from ..system.catalogue import Catalogue
from .inputs import Input, JointInput, Joints, Value
from .motors import MotorInput
from .values import checked, checked_table, is_table


class Throttle(JointInput):
    """An input: the voltage of a joint's `nh.DCMotor`.

    It takes the place of both the motor's own throttle and its commands. What a function returns,
    or a plant is given as a control, is clipped to the range from -1 to 1.

    Args:
        body: pybullet's id.
        joint: A joint that has a DC motor, or a list of them.
        value: From -1 to 1, with an entry for each joint. It is a constant, a table or a function,
            as for any `Input`.
        reads: The bodies whose state a function gets, in place of its own.

    Attributes:
        joints: The argument `joint`, as a tuple.

    Examples:
        >>> for axle in axles:
        ...     _ = scene.add(nh.DCMotor(robot, axle, stall_torque=2, free_speed=12))
        >>> run = nh.simulate(scene, 2.0, nh.Throttle(robot, axles, [0.5, 0.5]))
        >>> print(run.joint_velocity(robot, 0)[-1].round(3))
        6.0
    """

    def __init__(
        self, body: int, joint: Joints, value: Value = None, *, reads: Iterable[int] | None = None
    ) -> None:
        super().__init__(body, joint, value, reads=reads)
        if value is None or callable(value):
            return
        count = len(self.joints)
        given = (
            checked_table(self, count)[1] if is_table(value) else checked(self, value, count, "is")
        )
        if abs(largest := given.flat[np.abs(given).argmax()]) > 1.0:
            raise InputError(
                f"The value of {self._label()} is a part of the full voltage, from -1 to 1, not "
                f"{largest:g}. Clip it to that range."
            )

    def _channels(self, tree: Tree, catalogue: Catalogue) -> np.ndarray:
        channels = super()._channels(tree, catalogue)
        channels["is_throttle"] = True
        return channels


def with_throttles(snapshot: Snapshot, catalogue: Catalogue, inputs: Sequence[Input]) -> Snapshot:
    """A throttle or a command among the inputs takes the place of a motor's own throttle."""
    motors = {(x.body, x.joint): x for x in snapshot.dc_motors}
    driven: set[tuple[int, int]] = set()
    for source in (each for each in inputs if isinstance(each, Throttle | MotorInput)):
        is_throttle = isinstance(source, Throttle)
        for joint in source._find_joints(catalogue):
            key, label = (source.body, joint.number), f"Joint {joint.name!r} of body {source.body}"
            if key in driven:
                raise InputError(
                    f"{label} is given a Throttle and another throttle or command, and its motor "
                    "obeys one. Leave one out."
                )
            driven.add(key)
            if key in motors:
                motors[key] = motors[key]._replace(throttle=0.0 if is_throttle else None)
            elif is_throttle:
                raise InputError(
                    f"{label} has no DC motor to take a Throttle. Call "
                    "scene.add(nh.DCMotor(...)) first, or use nh.JointTorque."
                )
    return replace(snapshot, dc_motors=tuple(motors.values()))
