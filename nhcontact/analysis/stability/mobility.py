"""Count a system's degrees of freedom, and test its constraints for integrability."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...dynamics import commands
from ...dynamics.solver.tolerances import SLOP
from ...dynamics.workspace import Workspace
from ...errors import SingularError
from ...model import kinds
from ...model.arrays import Array
from ..system.system import as_system
from .attitudes import skew
from .differences import OFFSETS, STEP, WEIGHTS
from .drives import Drives
from .grip import (
    Indices,
    Mask,
    compliant_rows,
    gripping_rows,
    independent_rows,
    set_down,
    whole_workspace,
)
from .reduced import evaluate_terms

# Nearby poses are this far away, in rad or in lever lengths.
NEARBY = 0.1
NEARBY_POSES = 2
# A bracket that leaves the allowed velocities by less than this, relatively, stays within them.
INVOLUTIVE = 1e-7


@dataclass(frozen=True)
class Mobility:
    """The freedoms that `nh.mobility` has counted. `print` sums them up.

    Attributes:
        coordinates: How many positions are independent once the contacts touch.
        velocities: How many rates are independent once they grip.
        rows: How many constraint rows there are.
        redundant: How many of those repeat the others.
        integrable: Whether the velocity constraints are position constraints in disguise. This is
            Frobenius's condition, tested at this pose and two nearby.
        singular: Whether the poses nearby allow fewer velocities.

    Examples:
        >>> freedoms = nh.mobility(scene)
        >>> freedoms.coordinates, freedoms.velocities, freedoms.integrable
        (5, 2, False)
    """

    coordinates: int
    velocities: int
    rows: int
    redundant: int
    integrable: bool
    singular: bool

    def __str__(self) -> str:
        count = self.coordinates - self.velocities
        constraints = _counted(count, "velocity constraint")
        kind = f"nonholonomic ({constraints}, not integrable)"
        if self.integrable:
            kind = f"holonomic ({constraints}, integrable)" if count else "holonomic"
        lines = [
            f"{_counted(self.coordinates, 'coordinate')} and "
            f"{_counted(self.velocities, 'velocity')}: {kind}.",
            f"{_counted(self.rows, 'constraint row')}, {self.redundant or 'none'} redundant.",
        ]
        if self.singular:
            lines.append("This pose is singular: those nearby allow fewer velocities.")
        return "\n".join(lines)


def _counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count} {noun if count == 1 else plural}"


def mobility(scene: Any) -> Mobility:
    """Count the freedoms at the present pose, and test whether the constraints are holonomic.

    Contacts with friction count as gripping, and the gap of a tyre that gives is a coordinate. The
    rows of `createConstraint` and a complete system's gears count as position constraints. Motors
    and limits do not count.

    In a copy, loops are first closed, and a body in the air is set down. If its contacts cannot all
    touch at once, only those that touch now count.

    Args:
        scene: A scene or a system, which stays as it is.

    Returns:
        The counts.

    Examples:
        >>> print(nh.mobility(scene))
        5 coordinates and 2 velocities: nonholonomic (3 velocity constraints, not integrable).
        7 constraint rows, 1 redundant.
    """
    space, touching = whole_workspace(as_system(scene))
    touches, rows = space.arrays["touches"], space.arrays["rows"]
    if not set_down(space, touching):
        supported = rows["kind"][touches["first_row"]] == kinds.NORMAL
        touching &= ~supported | (touches["gap"] <= SLOP * touches["size"])
    gears = Drives(space).meshing()
    space.arrays["jacobian"][gears.firm] = gears.jacobian[gears.firm]
    held = gripping_rows(space, touching) & ~compliant_rows(space) | gears.firm | (rows["tie"] >= 0)
    basis = _basis(space, held)
    holonomic = int(np.sum(_are_holonomic(space)[basis]))

    # Frobenius's condition must hold in a neighbourhood, not just at one pose.
    integrable, singular = _is_involutive(space, basis), False
    for nearby in _visit_nearby(space, touching, held):
        singular |= len(nearby) > len(basis)
        if integrable and len(nearby) == len(basis):
            integrable = _is_involutive(space, nearby)
    nv, count = space.tree.nv, int(held.sum())
    return Mobility(
        nv - holonomic, nv - len(basis), count, count - len(basis), integrable, singular
    )


def _are_holonomic(space: Workspace) -> Mask:
    rows = space.arrays["rows"]
    return rows["is_holonomic"] | (rows["kind"] == kinds.GEAR)


def _basis(space: Workspace, held: Mask) -> Indices:
    holonomic = _are_holonomic(space)
    return independent_rows(space, (held & holonomic, held & ~holonomic), space.arrays["jacobian"])


def _visit_nearby(space: Workspace, touching: Mask, held: Mask) -> Iterator[Indices]:
    """Move the workspace to some generic poses, and give the independent rows at each."""
    q, time, nv = space.q.copy(), float(space.state["time"]), space.tree.nv
    lengths = space.tree.dofs["length"]
    turning = space.tree.dofs["angular"].any(axis=1)
    units = np.where(turning, 1.0, lengths[turning].min(initial=1.0))
    gears = space.arrays["jacobian"][held & (space.arrays["rows"]["kind"] == kinds.GEAR)]
    for k in range(1, NEARBY_POSES + 1):
        space.q[:] = q
        step = NEARBY * units * np.sin(k * np.arange(1.0, nv + 1) ** 2)
        step -= np.linalg.pinv(gears) @ gears @ step
        space.q[:], space.v[:] = _moved(space, step[None], np.ones(1), time)[0, 0], 0.0
        space.run(commands.EVALUATE, time + k * NEARBY)
        try:
            if set_down(space, touching):
                yield _basis(space, held)
        except SingularError:
            continue


def _moved(space: Workspace, directions: Array, amounts: Array, time: float) -> Array:
    """q after each amount of each direction of v."""
    rates = np.empty((len(directions), len(space.q)))
    for rate, direction in zip(rates, directions, strict=True):
        space.v[:] = direction
        space.run(commands.EVALUATE, time)
        rate[:] = space.arrays["by_coordinate"]
    moved = space.q + amounts[:, None, None] * rates
    for i in space.tree.frames["quaternion"][space.tree.frames["quaternion"] >= 0]:
        moved[..., i : i + 4] /= np.linalg.norm(moved[..., i : i + 4], axis=-1, keepdims=True)
    return moved


def _is_involutive(space: Workspace, basis: Indices) -> bool:
    """Whether the bracket of any two allowed motions is allowed.

    Time counts as a coordinate, so the rows are W = [A a]. For allowed X and Y, the bracket's slip
    is (D_Y W) X - (D_X W) Y, plus what constant angular velocities fail to commute by.
    """
    if _are_holonomic(space)[basis].all():
        return True
    time, dofs = float(space.state["time"]), space.tree.dofs
    turning = dofs["angular"].any(axis=1)
    length = dofs["length"][turning].min(initial=1.0)
    units = np.append(np.where(turning, 1.0, length), 1.0)

    def matrix_at(q: Array, moments: Array) -> Array:
        terms = evaluate_terms(space, q, np.zeros((len(q), len(dofs))), moments)
        return np.dstack([terms.jacobian, terms.slips])[:, basis]

    matrix = matrix_at(space.q[None].copy(), np.array([time]))[0]
    # In one unit of time, no ground moves more than one unit of length.
    sizes = np.linalg.norm(matrix[:, :-1] * units[:-1], axis=1)
    units[-1] = 1.0 / max(np.abs(matrix[:, -1] / sizes).max(), 1.0)
    allowed = np.linalg.svd(matrix * units / sizes[:, None])[2][len(basis) :] * units

    q = _moved(space, allowed[:, :-1], STEP * OFFSETS, time)
    moments = time + STEP * OFFSETS[:, None] * allowed[:, -1]
    around = matrix_at(q.reshape(-1, q.shape[2]), moments.ravel()).reshape(
        *q.shape[:2], *matrix.shape
    )
    change = np.einsum("s,sxrd,yd->rxy", WEIGHTS / STEP, around, allowed, optimize=True)
    slips = change.swapaxes(1, 2) - change
    for frame in space.tree.frames[space.tree.frames["quaternion"] >= 0]:
        # A floating base's angular velocity is in world axes, and a spherical joint's is local.
        first, sense = (
            (frame["dof"] + 3, -1.0) if frame["kind"] == kinds.FREE else (frame["dof"], 1.0)
        )
        spins = allowed[:, first : first + 3]
        slips += sense * np.einsum(
            "ri,xij,yj->rxy", matrix[:, first : first + 3], skew(spins), spins
        )
    return bool(np.abs(slips / sizes[:, None, None]).max() < INVOLUTIVE)
