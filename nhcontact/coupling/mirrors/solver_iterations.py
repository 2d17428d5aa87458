"""How many iterations Bullet's solver needs to make motors and mirrors agree."""

import numpy as np

from ...dynamics.solver.tolerances import REDUNDANCY
from ...dynamics.workspace import Workspace
from ...model import kinds

DECAY = 14.0  # shrink the error by e to this power
# A solver that cannot converge runs all its sweeps: bound their cost, in Jacobian entries.
BUDGET = 750_000
ROWS_PER_TOUCH = 3


def count_freedoms(space: Workspace) -> int:
    """The independent velocities that remain while all contacts grip."""
    return len(space.v) - _rank(space, _gripping_rows(space))


def sweeps_needed(space: Workspace) -> int:
    """A Gauss-Seidel sweep converges at twice the least eigenvalue of the scaled Delassus matrix.

    Light wheels and long chains make it small. Redundant rows do not count.
    """
    joints = space.tree.frames["kind"][space.tree.dofs["frame"]]
    motors, gripping = np.eye(len(joints))[joints != kinds.FREE], _gripping_rows(space)
    if not len(motors) or not len(gripping):
        return 0
    jacobian = np.vstack([gripping, motors])
    try:
        response = jacobian @ np.linalg.solve(space.mass_matrix(), jacobian.T)
    except np.linalg.LinAlgError:
        return 0
    scale = np.sqrt(np.abs(np.diag(response)))
    if not (np.isfinite(response).all() and scale.all()):  # The step will report the fault.
        return 0
    gains = 2.0 * np.linalg.eigvalsh(response / scale / scale[:, None])
    slowest = max(gains[-_rank(space, jacobian)], 1e-7)
    touches = np.count_nonzero(~space.arrays["touches"]["spare"])
    cost = (ROWS_PER_TOUCH * touches + len(motors)) * (len(motors) + 6)
    return int(min(DECAY / slowest, BUDGET / cost))


def _gripping_rows(space: Workspace) -> np.ndarray:
    rows, spare = space.arrays["rows"], space.arrays["touches"]["spare"]
    own = [row["index"] for row in rows if row["is_linear"] and not spare[row["touch"]]]
    jacobian = space.arrays["jacobian"][own]
    return jacobian[jacobian.any(axis=1)]


def _rank(space: Workspace, jacobian: np.ndarray) -> int:
    directions = jacobian / space.tree.dofs["length"]
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return int(np.linalg.matrix_rank(directions, tol=REDUNDANCY)) if len(jacobian) else 0
