"""One convex step: move q by half, solve for v there, and move q by the other half.

That is exact for constant accelerations, and of second order while no row meets or leaves a limit.
The change x of v minimises

    x^T (M + h theta D + h^2 K / 4) x / 2 - h x^T (f + tau) + the rows' costs,

where each row's slip is that at the step's end.
"""

from ...bodies.kinematics import move_coordinates
from ...bodies.springs import count_dofs
from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, copy, inner
from ...convex_structs import STEP
from ...touch.rows import evaluate
from ...touch.terrain_calls import RENEW, find_grounds
from ...touch.tyre_calls import DEFLECT, call_tyres
from ...work import Work
from ..exact.stiff_rows import measure_mobilities
from ..rows.common import add_impulse
from ..tolerances import DEFERRED_LOADS, LAGGED_LOADS
from .formulation import adopt_modes, formulate_motion, formulate_rows
from .passes import solve
from .passivity import most_work


@kernel
def take_convex_step(w: Work, h: float) -> float:
    """Needs `seat_supports`. The last evaluation stays that of the step's middle.

    Return the most work that can have been done on the system.
    """
    p, state, n = w.problem, w.state, len(w.state.v)
    start_v, change = w.stages.start_v, state.last_change
    copy(start_v, state.v, n)
    move_coordinates(w, state.v, 0.5 * h)
    state.time, state.elapsed = state.time + 0.5 * h, state.elapsed + 0.5 * h

    # Forces that depend on v need its midway value. With no last step to predict it, solve twice.
    is_cold = state.last_step <= (0.0 if w.model.is_implicit else 0.01 * h)
    ahead = 0.0 if is_cold else 0.5 * min(h / state.last_step, 1.0)
    for attempt in range(1 + is_cold):
        for i in range(n):
            state.v[i] = start_v[i] + ahead * change[i]
        evaluate(w)
        if w.model.is_implicit and attempt == 0:
            find_grounds(w, RENEW)
            measure_mobilities(w)
        _formulate_step(w, h)
        solve(w, DEFERRED_LOADS if w.model.is_implicit else LAGGED_LOADS, not w.model.is_implicit)
        adopt_modes(w, h, STEP)
        copy(change, p.change, n)
        ahead = 0.5

    supplied = 0.0 if w.model.is_implicit else most_work(w, h)
    for i in range(n):
        state.work += h * w.terms.driving[i] * (start_v[i] + 0.5 * change[i])
        state.acceleration[i] = change[i] / h
    for k in range(p.count):
        row, impulse = w.model.rows[p.costs[k].row], p.costs[k].impulse
        add_impulse(w, row, impulse)
        if w.model.is_implicit:
            row.load_deficit = 0.5 * (row.load_deficit + p.costs[k].miss)
        if row.is_actuator:
            state.work += impulse * (start_v[row.dof] + 0.5 * change[row.dof])
    call_tyres(w, DEFLECT, h)
    copy(state.v, start_v, n)
    add_scaled(state.v, 1.0, change, n)
    move_coordinates(w, state.v, 0.5 * h)
    state.time, state.elapsed, state.last_step = state.time + 0.5 * h, state.elapsed + 0.5 * h, h
    w.counts[0].convex_steps += 1
    return supplied


@kernel
def _formulate_step(w: Work, h: float) -> None:
    p = w.problem
    formulate_motion(w, h)
    for dof in w.model.dofs:
        i = dof.index
        p.change[i] = w.state.v[i] - w.stages.start_v[i]
        if dof.damping > 0.0:
            # theta is a half for a soft damper. It tends to 1 for a stiff one, which would ring.
            damping, inertia = h * dof.damping, w.terms.mass[i][i]
            p.matrix[i][i] += damping * (inertia + damping) / (2.0 * inertia + damping)
            p.momentum[i] += damping * p.change[i]
    for spring in w.model.springs:
        frame = w.model.frames[spring.frame]
        for i in range(frame.dof, frame.dof + count_dofs(frame)):
            p.matrix[i][i] += 0.25 * h * h * spring.stiffness
    formulate_rows(w, h, STEP)
    # The rows were evaluated midway. Start from the end state that this predicts.
    for k in range(p.count):
        p.costs[k].slip += inner(p.cost_jacobian[k], p.change, p.size)
    add_scaled(p.change, 1.0, p.change, p.size)
