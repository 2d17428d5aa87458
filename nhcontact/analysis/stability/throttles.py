"""DC motors in a steady motion. Their throttles are kept in the system."""

import copy
import threading
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...dynamics.workspace import Workspace
from ...model.snapshot import Snapshot
from ..rollouts.inputs import Input
from ..rollouts.throttle import Throttle, with_throttles
from ..rollouts.values import checked
from ..system.system import System

Owner = tuple[int, int]  # a body and its joint


def throttled(system: System, inputs: Iterable[Input]) -> System:
    """Apply the constant throttles among some inputs, and clear those of commanded motors."""
    given, values = list(inputs), dict[Owner, float]()
    if not any(x.snapshot.dc_motors for x in system._parts) and Throttle not in map(type, given):
        return system
    for source in (each for each in given if isinstance(each, Throttle)):
        owners = [(source.body, x.number) for x in source._find_joints(system._catalogue)]
        values.update(zip(owners, checked(source, source.value, len(owners), "is"), strict=True))
    snapshots = []
    for k, part in enumerate(system._parts):
        own = [x for x in given if system._part_of[system._catalogue.body(x.body).id] == k]
        snapshots.append(
            _with_values(with_throttles(part.snapshot, system._catalogue, own), values)
        )
    other = copy.copy(system)
    other._parts = tuple(
        replace(x, snapshot=s) for x, s in zip(system._parts, snapshots, strict=True)
    )
    other._local = threading.local()
    return other


def _with_values(snapshot: Snapshot, values: Mapping[Owner, float]) -> Snapshot:
    motors = (
        x._replace(throttle=float(values[x.body, x.joint])) if (x.body, x.joint) in values else x
        for x in snapshot.dc_motors
    )
    return replace(snapshot, dc_motors=tuple(motors))


def without_commanded_lags(snapshot: Snapshot) -> Snapshot:
    """Drop the lags of commanded motors. They only limit the torque's rate, not small changes."""
    motors = (x._replace(lag=0.0) if x.throttle is None else x for x in snapshot.dc_motors)
    return replace(snapshot, dc_motors=tuple(motors))


def steady_voltages(space: Workspace) -> dict[Owner, float]:
    """Each motor's throttle in a solved workspace, or the voltage that gives its torque."""
    found, forces = {}, space.arrays["rows"]["force"]
    for spec, motor in zip(space.snapshot.dc_motors, space.arrays["dc_motors"], strict=True):
        torque = motor["torque"] + (forces[motor["motor_row"]] if motor["motor_row"] >= 0 else 0.0)
        used = torque / spec.stall_torque + space.v[motor["dof"]] / spec.free_speed
        found[spec.body, spec.joint] = float(used) if spec.throttle is None else spec.throttle
    return found
