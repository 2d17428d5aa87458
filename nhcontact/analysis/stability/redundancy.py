"""Whether the rows that are left out as redundant go on holding under small changes."""

from collections.abc import Iterable

import numpy as np

from ...dynamics.solver.tolerances import REDUNDANCY
from ...errors import SingularError
from ...model import kinds
from ...model.arrays import Array
from .balance import Balance
from .grip import Indices, Mask


def _breaks(balance: Balance, slips: Array) -> Mask:
    """Whether slips per change, free of units, are well beyond the solver's tolerance."""
    slow, fast = balance.reduced.rate_scales(balance.x)
    return np.abs(slips) > 10.0 * REDUNDANCY * fast / slow


def fragile_rows(balance: Balance, changes: Array) -> Indices:
    """The redundant rows that a change breaks. `changes` are the slopes along each state."""
    spare = balance.grip.redundant
    return spare[_breaks(balance, changes[balance.reduced.chart.count + spare]).any(axis=1)]


def binding_joints(balance: Balance, names: Iterable[str]) -> list[str]:
    """The joints among `names` that cannot move alone without making a wheel slip."""
    reduced, grip, x = balance.reduced, balance.grip, balance.x
    chart, n = reduced.chart, reduced.chart.size
    held = balance.held_joints(kinds.MOTOR, kinds.STOP)
    joints = [name for name in names if name in chart.owners and name not in held]
    if not joints or not len(grip.redundant):
        return []
    columns = np.array([*(chart.joints[name] for name in joints), *range(n, 2 * n)])
    reduced.place(x)
    scales = reduced.weights(x)[:, None] * reduced.scales(reduced.rate_scales(x)[0])[columns]
    slips = (reduced.derivative(x, columns, grip, moving=False) * scales)[chart.count :]
    by_joint, by_speed = np.split(slips, [len(joints)], axis=1)
    correction = np.linalg.lstsq(by_speed[grip.firm], by_joint[grip.firm], rcond=None)[0]
    binds = _breaks(balance, (by_joint - by_speed @ correction)[grip.redundant]).any(axis=0)
    return [joints[k] for k in np.flatnonzero(binds)]


def target_refusal(balance: Balance, row: int, name: str) -> SingularError:
    return SingularError(
        f"A change of {name} alone would overcome {balance.reduced.label(row)}, as when one of "
        "two gripping wheels steers or speeds up, so the response is not linear. Give the wheels "
        "friction=nh.LinearSlip(...), or tie the joints together and drive one of them."
    )


def refusal(balance: Balance, row: int) -> SingularError:
    label = balance.reduced.label(row)
    if balance.reduced.space.arrays["rows"]["tie"][row] >= 0:
        return SingularError(
            f"The linkage of {label} is at a dead centre, where its branches meet, so the nearby "
            "motions are not linear. Analyse it in another pose."
        )
    if balance.reduced.space.arrays["rows"]["on_joints"][row]:
        return SingularError(
            f"The other motors and contacts agree with {label} only in exactly this state, and "
            "would fight it in those nearby, which are thus not linear. Switch it off with a force "
            "of 0, or give the wheels friction=nh.LinearSlip(...)."
        )
    return SingularError(
        f"The grip of {label} agrees with the other contacts only in exactly this pose, as with "
        "two wheels that steer separately, so the nearby motions are not linear. Hold the steering "
        "with motors=[nh.JointPosition(...)], or analyse scene.system(complete=True) if recorded "
        "motors hold it; their velocity gain must be 1. Or give the wheels "
        "friction=nh.LinearSlip(...)."
    )
