"""Put any state on the ideal constraints."""

import math

from ....model.kinds import FREE
from ...bodies.kinematics import put_vec, vec_at
from ...compiled.compiler import kernel
from ...compiled.vectors import ZERO, norm
from ...structs import HELD, OFF
from ...touch.rows import check_poses, evaluate
from ...touch.terrain_calls import SEEK, find_grounds
from ...work import CONFLICT, OUTDATED, UNASSEMBLED, Work
from ..rows.normal_spring import is_compliant
from ..tolerances import ASSEMBLY_STEPS, DEEPEST, REDUNDANCY, SLOP
from .equations import factor_rows
from .project import close_gaps, stop_slip, widest_gap
from .rank import choose_basis


@kernel
def check_conflict(w: Work) -> None:
    """Ideal rows that are redundant must agree with the rest."""
    for row in w.live:
        if row.ideal and row.redundant and abs(row.slip) > 1e-6 and w.status == 0:
            square = 0.0
            for dof in w.model.dofs:
                square += (dof.length * w.state.v[dof.index]) ** 2
            if abs(row.slip) > 10.0 * REDUNDANCY * math.sqrt(square) + 1e-6:
                w.status, w.error_index = CONFLICT, row.touch


@kernel
def _lift_bodies(w: Work) -> bool:
    """Translate each floating body onto its ideal touches, or else out of the ground."""
    moved = False
    for root in range(len(w.model.frames)):
        if w.model.frames[root].kind != FREE:
            continue
        shift, count, deepest, lift = ZERO, 0, 0.0, ZERO
        for touch in w.model.touches:
            row = w.model.rows[touch.first_row]
            own = (
                w.model.frames[touch.frame].root == root
                and w.model.frames[touch.ground_frame].root != root
            )
            if not (own and row.is_support and touch.defined) or touch.is_collision:
                continue
            if row.ideal:
                shift, count = shift - touch.gap * touch.normal, count + 1
            elif touch.gap < min(deepest, -(DEEPEST if is_compliant(touch) else SLOP) * touch.size):
                deepest, lift = touch.gap, -touch.gap * touch.normal
        shift = (1.0 / count) * shift if count > 0 else lift
        if norm(shift) > 1e-9:
            i = w.model.frames[root].coordinate
            put_vec(w.state.q, i, vec_at(w.state.q, i) + shift)
            moved = True
    return moved


@kernel
def assemble(w: Work) -> None:
    """Put any state on the ideal constraints. A state that is on them stays, bit for bit."""
    for row in w.model.rows:
        is_loop = row.tie >= 0 and w.model.ties[row.tie].is_assembled
        row.mode = HELD if row.ideal or is_loop else OFF
    w.assembling, w.state.modes = True, OUTDATED
    for step in range(ASSEMBLY_STEPS):
        evaluate(w)
        find_grounds(w, SEEK)
        check_poses(w)
        # One lift for each level of a stack of bodies
        if step < 3 and _lift_bodies(w):
            continue
        choose_basis(w, True)
        factor_rows(w)
        first = w.factors.first_support
        if w.status != 0 or widest_gap(w, first) <= (1e-10 if step == 0 else 1e-14):
            break
        close_gaps(w, first)

    w.assembling, w.factors.are_current, slipping = False, False, False
    for row in w.live:
        if row.ideal and row.is_support and w.status == 0:
            touch = w.model.touches[row.touch]
            if not abs(touch.gap) <= (SLOP if row.redundant else 1e-9) * touch.size:
                w.status, w.error_index = UNASSEMBLED, row.touch
        slipping |= row.mode == HELD and not row.redundant and abs(row.slip) > 1e-10
    if slipping and w.status == 0:
        stop_slip(w)
    check_conflict(w)
