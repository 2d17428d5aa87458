"""Which ties count as part of a mechanism, so that its states are assembled onto them.

Any other tie is pulled closed as in pybullet, with its limited force, and is exact once it has
closed.
"""

from dataclasses import replace

import numpy as np

from ...dynamics import commands
from ...dynamics.design import commands as derivation
from ...dynamics.solver.tolerances import REDUNDANCY, SLOP
from ...dynamics.workspace import Workspace
from ...errors import AssemblyError
from ...model import ties
from ...model.snapshot import Snapshot

NEAR = 0.1  # of a tie's size: the widest gap between two bodies that counts as closed
CLOSING_TIME = 0.05  # s: in which Bullet takes out nine tenths of a gap
BEND = 0.2  # rad


def make_workspace(snapshot: Snapshot) -> Workspace:
    """Ties that could carry the whole weight are assembled: those within a body from any gap."""
    space = Workspace(snapshot)
    if space.ties.specs:
        is_inner = np.array([x.parent.body == x.child.body for x in space.ties.specs])
        space.design.bind(closable=np.flatnonzero(is_inner | _are_near(space)).astype(np.int64))
        space.design.run(derivation.UPDATE, snapshot.time)
    return space


def closed(snapshot: Snapshot) -> Snapshot:
    """Close the loops, including the gaps that Bullet's solver has left in weak ties."""
    if not any(tie.row_count for tie in snapshot.ties):
        return snapshot
    space = make_workspace(snapshot)
    space.ties.table["is_assembled"] |= _are_near(space)
    stuck = _bend(space, snapshot.time)
    space.run(commands.ASSEMBLE, snapshot.time)
    check_closure(space, stuck)
    return replace(snapshot, q=space.q.copy(), v=space.v.copy())


def _bend(space: Workspace, time: float) -> np.ndarray:
    """A linkage that was loaded straight cannot close a gap along its length until it is bent.

    Return the rows of such gaps. If there are none, the state stays as it is.
    """
    rows, table, dofs = space.arrays["rows"], space.ties.table, space.tree.dofs
    own = table[rows["tie"]]
    stuck = (
        degenerate_rows(space) & own["is_assembled"] & (np.abs(rows["gap"]) > SLOP * own["size"])
    )
    if stuck.any():
        q, v, frames = space.q.copy(), space.v.copy(), space.tree.frames
        jacobian = space.arrays["jacobian"][np.isin(rows["tie"], rows["tie"][stuck])]
        turns = (np.abs(jacobian).max(axis=0) > 1e-9) & dofs["angular"].any(axis=1)
        space.v[:] = BEND * turns * np.sin(np.arange(1.0, len(v) + 1) ** 2)
        space.run(commands.EVALUATE, time)
        space.q[:], space.v[:] = q + space.arrays["by_coordinate"], v
        for i in frames["quaternion"][frames["quaternion"] >= 0]:
            space.q[i : i + 4] /= np.linalg.norm(space.q[i : i + 4])
        space.run(commands.EVALUATE, time)
        stuck &= ~degenerate_rows(space)
        if not stuck.any():
            space.q[:] = q
    return stuck


def assemble(space: Workspace, time: float) -> None:
    space.run(commands.ASSEMBLE, time)
    check_closure(space)


def check_closure(space: Workspace, stuck: np.ndarray | bool = False) -> None:
    """Check after an assembly. A redundant row may keep a gap as large as a fourth wheel's."""
    rows = space.arrays["rows"]
    for index in np.flatnonzero(space.ties.table["is_assembled"]).tolist():
        own = (rows["tie"] == index) & (stuck | ~degenerate_rows(space))
        most = space.ties.table["size"][index] * np.where(rows["redundant"], SLOP, 1e-6)
        if not (np.abs(rows["gap"]) <= most)[own].all():
            raise AssemblyError(
                f"No pose near this one closes {tie_label(space, index)}. Check its frames, which "
                "count from the links' centres of mass, and the lengths of the links, or start "
                "from a pose in which it is closed."
            )


def degenerate_rows(space: Workspace) -> np.ndarray:
    """The ties' rows whose gaps no joint can change, at the last evaluation."""
    jacobian = space.arrays["jacobian"] / space.tree.dofs["length"]
    return (space.arrays["rows"]["tie"] >= 0) & (np.linalg.norm(jacobian, axis=1) <= REDUNDANCY)


def tie_label(space: Workspace, index: int) -> str:
    tie, bodies = space.ties.specs[index], {body.id: body for body in space.snapshot.bodies}
    one, other = (
        "the world" if end.body == ties.WORLD else bodies[end.body].label(end.link)
        for end in (tie.parent, tie.child)
    )
    return f"constraint {tie.number} between {one} and {other}"


def _are_near(space: Workspace) -> np.ndarray:
    """For each tie, whether it is nearly closed, and has the force to do the rest at once."""
    rows, table = space.arrays["rows"], space.ties.table
    rows = rows[(rows["tie"] >= 0) & ~degenerate_rows(space)]
    speeds = CLOSING_TIME * rows["forward"] / space.model["total_mass"]
    gaps = np.minimum(NEAR * table["size"][rows["tie"]], 0.5 * CLOSING_TIME * speeds)
    is_far = (np.abs(rows["gap"]) > gaps) | (np.abs(rows["slip"]) > speeds)
    return ~np.isin(np.arange(len(table)), rows["tie"][is_far])
