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
    """Each sweep gains the ratio of a free joint's inertia to the inertia it drives when gripping."""
    kinds, rows = space.tree.frames["kind"][space.tree.dofs["frame"]], space.arrays["rows"]
    joints = np.flatnonzero(kinds != layout.FREE)
    spare = space.arrays["touches"]["spare"]
    gripping = [r["index"] for r in rows if r["kind"] <= layout.ACROSS and not spare[r["touch"]]]
    if not len(joints) or not gripping:
        return 0
    lengths = space.tree.dofs["length"]
    mass = space.mass_matrix() / np.outer(lengths, lengths)
    _, sizes, axes = np.linalg.svd(space.arrays["jacobian"][gripping] / lengths)
    motions = axes[np.count_nonzero(sizes > REDUNDANCY) :].T
    try:
        free = np.linalg.inv(mass)[np.ix_(joints, joints)]
        held = motions[joints] @ np.linalg.solve(motions.T @ mass @ motions, motions[joints].T)
        gains = np.linalg.eigvals(np.linalg.solve(free, held)).real
    except np.linalg.LinAlgError:
        return 0
    slowest = gains[gains > 1e-7].min(initial=1.0)
    cost = (ROWS_PER_TOUCH * np.count_nonzero(~spare) + len(joints)) * (len(joints) + 6)
    return int(min(DECAY / slowest, BUDGET / cost))
