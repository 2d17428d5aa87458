"""B's columns: joints' torques, motors' targets, and throttles."""

import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...model.arrays import Array
from ...model.fittings import Motor
from ..rollouts.inputs import Input
from ..rollouts.motors import JointPosition, JointVelocity, MotorInput
from ..rollouts.throttle import Throttle
from ..system.system import System
from .balance import Balance
from .grip import with_drives
from .motors import Laws, read_motors
from .reduced import Reduced, as_names, look_up

TARGET_STEP = 1e-4  # relative. The equations are linear in a target, but for tyres' limits.
# Warn of the terms in a target's rates above this fraction of B, at the system's typical rate.
RATE_SHARE, LEAST_RESPONSE = 0.1, 1e-6


class Column(NamedTuple):
    joint: Any  # a joint's name for a torque; its body and number for a motor
    motor: MotorInput | Throttle | None = None

    def joint_name(self, reduced: Reduced) -> str:
        chart = reduced.chart
        if not self.motor:
            return look_up(chart.joints, self.joint, "inputs")
        return next(name for name, owner in chart.owners.items() if owner == self.joint)

    def name(self, reduced: Reduced) -> str:
        return self.joint_name(reduced) + (f".{type(self.motor).__name__}" if self.motor else "")

    def dof(self, reduced: Reduced) -> int:
        return reduced.chart.joints[self.joint_name(reduced)]

    def drive(self, reduced: Reduced) -> np.void:
        owner = reduced.chart.owners[self.joint_name(reduced)]
        return reduced.space.arrays["drives"][reduced.space.joints.motor_drives[owner]]


def read_inputs(system: System, laws: Laws, given: Any) -> tuple[list[Column] | None, Laws]:
    """Return B's columns, and the motors' laws with the inputs' laws replacing any others."""
    if given is None:
        return None, laws
    columns: list[Column] = []
    motors: list[MotorInput] = []
    for source in as_names("inputs", [given] if isinstance(given, Input) else given):
        if not isinstance(source, Input):
            columns.append(Column(source))
            continue
        if not isinstance(source, MotorInput | Throttle):
            raise InputError(
                "inputs takes nh.JointPosition, nh.JointVelocity, nh.Throttle, and the names of "
                f"the joints whose torques are B's columns, not {source._label()}."
            )
        owners = [(source.body, joint.number) for joint in source._find_joints(system._catalogue)]
        columns += [Column(owner, source) for owner in owners]
        if isinstance(source, MotorInput):
            motors.append(
                source if source.value is not None else _aimed(system, laws, source, owners)
            )
    return columns, laws | read_motors(system, motors).laws


def _aimed(
    system: System, laws: Laws, source: MotorInput, owners: list[tuple[int, int]]
) -> MotorInput:
    """Give an input the targets of existing motors of its kind, or else the joints' own state."""
    aimed, values = copy.copy(source), []
    for body, joint in owners:
        snapshot = system._parts[system._part_of[body]].snapshot
        law = (snapshot.motors | laws).get((body, joint), Motor(0.0))
        link = next(x for x in snapshot.bodies if x.id == body).links[joint]
        if isinstance(source, JointPosition):
            place = system._q[system.q_slice(body, joint)][0] / link.travel_scale
            values.append(law.position if law.impulse and law.position_gain else place)
        else:
            rate = system._v[system.v_slice(body, joint)][0] / link.gearing
            values.append(
                law.speed if law.impulse and law.speed and not law.position_gain else rate
            )
    aimed.value = values
    return aimed


def release_brakes(balance: Balance, columns: list[Column]) -> Balance:
    """A velocity motor at rest keeps its joint's position only while its target stays at 0."""
    reduced, drives = balance.reduced, balance.grip.drives
    rests = drives.rests.copy()
    for column in columns:
        if isinstance(column.motor, JointVelocity):
            rests[column.drive(reduced)["row"]] = np.nan
    if np.array_equal(rests, drives.rests, equal_nan=True):
        return balance
    reduced.place(balance.x)
    grip = with_drives(reduced.space, balance.grip, replace(drives, rests=rests))
    return replace(balance, grip=grip)


def target_sizes(reduced: Reduced, columns: list[Column], rate: float) -> Array:
    """A typical size of each target, of its rate and of its acceleration."""
    speeds = reduced.scales(rate)[reduced.chart.size :]
    sizes = [
        speeds[each.dof(reduced)] / (rate if isinstance(each.motor, JointPosition) else 1.0)
        for each in columns
    ]
    return np.outer(rate ** np.arange(3), sizes)


def target_slopes(balance: Balance, x: Array, columns: list[Column], sizes: Array) -> Array:
    """The slopes of `Reduced.evaluate` by each target and its two rates, scaled by `sizes`."""
    reduced, grip, drives = balance.reduced, balance.grip, balance.grip.drives
    slopes = np.zeros((3, len(balance.values), len(columns)))
    for k, column in enumerate(columns):
        drive = column.drive(reduced)
        row, gearing = drive["row"], drive["gearing"]
        chain = [("speeds", gearing), ("ramps", gearing)]
        if isinstance(column.motor, JointPosition):
            travel = gearing / reduced.drives.places[row].sum() if drives.anchored[row] else 0.0
            chain = [("rests", gearing), ("speeds", travel), ("ramps", travel)]
        # A soft motor's joint stays a state, and one at its full force ignores its target.
        chain = chain if drives.firm[row] else chain[:1] if drives.soft[row] else []
        for order, (field, gain) in enumerate(chain):
            step = np.zeros(len(drives.firm))
            step[row] = TARGET_STEP * gain * sizes[order, k]
            ahead, behind = (
                reduced.evaluate(x[None], replace(grip, drives=replace(drives, **{field: aim})))[0]
                for aim in (getattr(drives, field) + step, getattr(drives, field) - step)
            )
            slopes[order, :, k] = (ahead - behind) / (2.0 * TARGET_STEP)
    return slopes


def throttle_slopes(balance: Balance, x: Array, column: Column) -> Array:
    """The slope of `Reduced.evaluate` by one throttle."""
    reduced, motors = balance.reduced, balance.reduced.space.arrays["dc_motors"]
    own, throttles, values = motors["dof"] == column.dof(reduced), motors["throttle"].copy(), []
    for step in (TARGET_STEP, -TARGET_STEP):
        motors["throttle"] = throttles + step * own
        values.append(reduced.evaluate(x[None], balance.grip)[0])
    motors["throttle"] = throttles
    return (values[0] - values[1]) / (2.0 * TARGET_STEP)


def warn_of_rate_terms(names: list[str], responses: Array) -> None:
    """`responses` are B's columns and those for the two rates, free of units."""
    sizes = np.abs(responses).max(axis=1, initial=0.0)
    large = sizes[1:].max(axis=0) > np.maximum(RATE_SHARE * sizes[0], LEAST_RESPONSE)
    if large.any():
        warn(
            f"A change of {', '.join(np.array(names)[large])} also acts through its rate, which B "
            "leaves out. The equations are x' = A x + B u + B_rate u' + B_acceleration u''. Use "
            "those two as well, or take the joint's torque as the input."
        )
