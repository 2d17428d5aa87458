"""A tie's forces, in the order in which `getConstraintState` lists Bullet's rows."""

from ...bullet.record.solved_forces import Forces
from ...dynamics.tables.ties import slider_axes
from ...dynamics.workspace import Workspace
from ...model import ties
from ...model.arrays import rotation_matrix


def tie_forces(space: Workspace, index: int, duration: float) -> Forces:
    """The mean forces over the last step, which took `duration`."""
    tie, spec = space.ties.table[index], space.ties.specs[index]
    rows = space.arrays["rows"][tie["first_row"] : tie["end_row"]]
    means = rows["impulse"] / duration
    force = means @ rows["linear"]  # on the parent
    if spec.kind == ties.PIN:
        return tuple((-force).tolist())
    axes = tie["axes"] @ space.tree.frames["rotation"][tie["frame"]]  # the parent's, as rows
    x, y, z = (axes @ (means @ rows["angular"])).tolist()
    if spec.kind == ties.WELD:
        return *force.tolist(), x, y, z
    across = slider_axes(spec) @ rotation_matrix(spec.parent.orientation) @ axes
    return *(across @ force).tolist(), z, x, y
