"""An impact is one convex solve at its instant, with friction and Newton's law of restitution.

Every other touch may close its gap in it, at up to that gap over CONTACT_TIME. So a lone impact is
exact, and wheels that land nearly together do land together.
"""

from ....model.kinds import MOTOR
from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, clear, inner
from ...convex_structs import IMPACT
from ...touch.rows import evaluate
from ...work import OUTDATED, Work
from ..rows.common import add_impulse, note_place
from ..rows.support import any_bounces
from ..tolerances import EXACT_LOADS, STUCK, UNLIMITED
from .formulation import formulate_motion, formulate_rows
from .passes import solve


@kernel
def collide(w: Work, span: float, hits_stop: bool) -> None:
    """Needs `seat_supports`. `hits_stop` says that a guarded joint has been caught at its stop."""
    p, n = w.problem, len(w.state.v)
    formulate_motion(w, 0.0)
    formulate_rows(w, span, IMPACT)
    solve(w, EXACT_LOADS, True)
    part, power = 1.0, 0.0
    if any_bounces(w):  # With friction, or at several points, Newton's law can gain energy.
        for k in range(p.count):
            power += p.costs[k].impulse * w.model.rows[p.costs[k].row].slip
        part = min(max(-2.0 * power / (inner(p.imbalance, p.change, n) + 1e-300), 0.0), 1.0)
    add_scaled(w.state.v, part, p.change, n)

    for k in range(p.count):
        row, impulse = w.model.rows[p.costs[k].row], part * p.costs[k].impulse
        add_impulse(w, row, impulse)
        if row.is_support and impulse > 0.0:
            note_place(w.model.touches[row.touch])
        elif hits_stop and row.kind == MOTOR and row.forward > UNLIMITED and abs(row.slip) > STUCK:
            w.model.dofs[row.dof].stop_impulse += abs(impulse)
    for dof in w.model.dofs:
        dof.lost_speed -= part * p.change[dof.index] if hits_stop else 0.0
    w.state.modes = OUTDATED
    clear(w.state.acceleration)  # A body that was falling may now rest.
    w.counts[0].impacts += 1
    evaluate(w)
