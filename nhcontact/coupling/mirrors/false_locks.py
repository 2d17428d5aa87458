"""Detect a Bullet solver that treats nearly redundant pins as independent.

Two wheels on an axle both forbid sliding sideways. On a moving ground their pins' ends lie slightly
apart, so the two rows are not quite parallel. Bullet's usual solver never finds that lock. A direct
one, such as Dantzig's, holds it with huge forces that nearly cancel, and its result is unusable.
"""

from ...bullet.mirrors.plans import PIN_TO_GROUND
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.vectors import ZERO, dot, norm
from ...dynamics.work import Work
from ..structs import Coupling
from .outside_force import has_mirror, mirror_wrench

EXCESS = 3.0  # of a redundant row's force, over its body's weight and the pins' sum


@kernel
def has_false_lock(w: Work, c: Coupling) -> bool:
    total, excess = ZERO, 0.0
    for touch in w.model.touches:
        if not has_mirror(c, touch):
            continue
        if not (c.has_direct_solver or c.mirrors[c.mirror_of[touch.index]].kind == PIN_TO_GROUND):
            continue
        force, root = mirror_wrench(w, c, touch)[0], w.model.frames[touch.frame].root
        total, weight = total + force, w.model.frames[root].tree_mass * norm(w.model.gravity)
        for i in range(touch.first_row, touch.end_row):
            row = w.model.rows[i]
            if row.ideal and row.redundant:
                excess = max(excess, abs(dot(force, row.linear)) - EXCESS * weight)
    return excess > EXCESS * norm(total) + 1e-6 * w.model.total_mass
