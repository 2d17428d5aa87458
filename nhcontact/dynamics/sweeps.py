"""How long Bullet's solver needs to make motors and mirrors agree."""

import numpy as np

from . import layout
from .rank import REDUNDANCY
from .workspace import Workspace

DECAY = 14.0  # shrink the error by e to this power
# A solver that cannot converge runs all its sweeps: bound their cost, in Jacobian entries.
BUDGET = 750_000
ROWS_PER_TOUCH = 3


def sweeps_needed(space: Workspace) -> int:
    """A Gauss-Seidel sweep gains twice the least eigenvalue of the rows' scaled response.

    Light wheels and long chains make it small. Redundant rows do not count.
    """
    kinds, rows = space.tree.frames["kind"][space.tree.dofs["frame"]], space.arrays["rows"]
    joints = np.flatnonzero(kinds != layout.FREE)
    spare = space.arrays["touches"]["spare"]
    gripping = [r["index"] for r in rows if r["kind"] <= layout.ACROSS and not spare[r["touch"]]]
    if not len(joints) or not gripping:
        return 0
    lines = np.vstack([space.arrays["jacobian"][gripping], np.eye(len(kinds))[joints]])
    lines = lines[lines.any(axis=1)]
    directions = lines / space.tree.dofs["length"]
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    rank = np.linalg.matrix_rank(directions, tol=REDUNDANCY)
    try:
        response = lines @ np.linalg.solve(space.mass_matrix(), lines.T)
    except np.linalg.LinAlgError:
        return 0
    scale = np.sqrt(np.abs(np.diag(response)))
    slowest = max(2.0 * np.linalg.eigvalsh(response / np.outer(scale, scale))[-rank], 1e-7)
    cost = (ROWS_PER_TOUCH * np.count_nonzero(~spare) + len(joints)) * (len(joints) + 6)
    return int(min(DECAY / slowest, BUDGET / cost))
