"""The `motors` argument, as laws by body and joint."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...model.fittings import Motor
from ...text import quoted
from ..rollouts.motors import JointPosition, MotorInput, with_motors
from ..rollouts.throttle import Throttle
from ..rollouts.values import checked, is_table
from ..system.system import System

Laws = dict[tuple[int, int], Motor]

LOCK = Motor(impulse=1e12)


class Motors(NamedTuple):
    inputs: tuple[MotorInput | Throttle, ...]
    laws: Laws


NO_MOTORS = Motors((), {})


def read_motors(system: System, given: Any) -> Motors:
    inputs = (
        tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    )
    for source in inputs:
        if not isinstance(source, MotorInput | Throttle):
            raise InputError(
                f"motors takes nh.JointPosition, nh.JointVelocity and nh.Throttle, not "
                f"{quoted(source)}. Torques go in `torques`."
            )
        if source.value is None or callable(source.value) or is_table(source.value):
            raise InputError(
                f"In a steady motion, the value of {source._label()} must be a constant. It is "
                f"{quoted(source.value)}."
            )
    snapshot = replace(system._parts[0].snapshot, motors={})
    laws = with_motors(snapshot, system._catalogue, inputs).motors
    for source in (each for each in inputs if isinstance(each, MotorInput)):
        joints = [joint.number for joint in source._find_joints(system._catalogue)]
        values = checked(source, source.value, len(joints), "is").tolist()
        for joint, value in zip(joints, values, strict=True):
            law = laws[source.body, joint]
            laws[source.body, joint] = (
                law._replace(position=_within_limits(system, source.body, joint, value))
                if isinstance(source, JointPosition)
                else law._replace(speed=value)
            )
    return Motors(inputs, laws)


def warn_of_other_drives(system: System) -> None:
    """Warn of the drives that have no steady equations."""
    missing = []
    for snapshot in (part.snapshot for part in system._parts):
        kinds = {
            "PD_CONTROL": [joint for joint, law in snapshot.servos.items() if law.impulse],
            "motor": [k for k, laws in snapshot.swivels.items() if any(x.impulse for x in laws)],
            "limits": [(k, x.joint) for k, own in snapshot.fittings.items() for x in own.cones],
        }
        missing += [
            f"the {kind} of joint {system._catalogue.joint(body, joint).name!r} of body {body}"
            for kind, joints in kinds.items()
            for body, joint in joints
        ]
    if missing:
        warn(
            f"Steady motions and their linear equations leave out {', '.join(missing)}. Switch "
            "that off, or stand in for it with an nh.Spring or `torques`."
        )


def _within_limits(system: System, body: int, joint: int, target: float) -> float:
    """Clamp a position motor's target to its joint's limits, as pybullet does."""
    fittings = system._parts[system._part_of[body]].snapshot.fittings.get(body)
    for stop in fittings.stops if fittings else ():
        if stop.joint == joint:
            return float(np.clip(target, stop.lower, stop.upper))
    return target
