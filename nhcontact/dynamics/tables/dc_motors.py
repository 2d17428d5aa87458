"""The table of a system's DC motors."""

from collections.abc import Sequence

import numpy as np

from ...model import kinds
from ...model.fittings import DCMotorSpec
from ...model.internal import Internal
from ...model.snapshot import Snapshot
from ..compiled.memory import Packer, table
from ..motor_structs import DCMotor
from .joints import JointTables

_VALUES = Packer(DCMotor, "stall_torque", "is_throttled")
_PLACES = Packer(DCMotor, "dof", "gearbox_row")


def dc_motor_table(
    snapshot: Snapshot, joints: JointTables, rows: np.ndarray, states: Sequence[Internal]
) -> np.ndarray:
    """`rows` must have been filled."""
    motors = table(DCMotor, len(snapshot.dc_motors))
    if not snapshot.dc_motors:
        return motors
    row_of = {(kind, dof): index for index, kind, dof in rows[["index", "kind", "dof"]].tolist()}
    state_of = {(x.body, x.link): k for k, x in enumerate(states) if x.name == "voltage"}
    places = []
    for spec in snapshot.dc_motors:
        dof = joints.dof(spec.body, spec.joint)
        own = (row_of.get((kind, dof), -1) for kind in (kinds.MOTOR, kinds.SERVO, kinds.GEARBOX))
        places.append((dof, state_of.get((spec.body, spec.joint), -1), *own))
    _PLACES.fill(motors, places)
    fill_dc_motors(motors, snapshot.dc_motors)
    motors["most_forward"] = motors["most_backward"] = 1.0
    return motors


def fill_dc_motors(motors: np.ndarray, specs: Sequence[DCMotorSpec]) -> None:
    _VALUES.fill(motors, ((*x.values, x.throttle or 0.0, x.throttle is not None) for x in specs))
