"""Keep a convex step from adding energy.

Its energy is right to third order, or to second where a slip reverses within it. The error may be a
gain, which no contact could cause. So v is projected onto the energy that the system can have.
"""

import math

from ...bodies.inertia import energy
from ...bodies.springs import carcass_energy
from ...compiled.compiler import kernel
from ...compiled.linalg import add_scaled, inner, multiply
from ...structs import SLIDING
from ...touch.rows import evaluate
from ...work import Work
from ..exact.equations import factor_rows, least_change
from ..exact.rank import choose_basis


@kernel
def bodies_energy(w: Work) -> float:
    """The energy without the carcasses', whose stiffness varies. `most_work` counts their work."""
    return energy(w) - carcass_energy(w)


@kernel
def kinetic_energy(w: Work) -> float:
    n, total = len(w.state.v), 0.0
    for i in range(n):
        total += w.state.v[i] * inner(w.terms.mass[i], w.state.v, n)
    return 0.5 * total


@kernel
def most_work(w: Work, h: float) -> float:
    """A bound on the solve's work by forces, motors, open ties, carcasses and moving grounds."""
    p, n, start, total = w.problem, len(w.state.v), w.stages.start_v, 0.0
    for i in range(n):
        total += h * abs(w.terms.driving[i]) * max(abs(start[i]), abs(start[i] + p.change[i]))
    for k in range(p.count):
        row, impulse = w.model.rows[p.costs[k].row], p.costs[k].impulse
        jacobian_row = w.terms.jacobian[row.index]
        if impulse != 0.0 and (row.on_joints or (row.is_holonomic and row.mode == SLIDING)):
            speed = inner(jacobian_row, start, n)
            total += max(impulse * speed, impulse * (speed + inner(jacobian_row, p.change, n)), 0.0)
        elif impulse != 0.0:
            total += abs(impulse * (inner(jacobian_row, w.state.v, n) - row.slip))
            if row.is_tyre and w.model.touches[row.touch].tread.x.spring > 0.0:
                total += max(0.5 * impulse * (p.costs[k].start_slip + p.costs[k].slip), 0.0)
    return total


@kernel
def limit_energy(w: Work, most: float, most_kinetic: float) -> None:
    """Slow the part of the motion that the held rows leave free.

    If q alone has gained more than `most` allows, no v can make up for that. v is then only kept
    within `most_kinetic`.
    """
    excess = bodies_energy(w) - most if most < math.inf else 0.0
    if not excess > 1e-12 * abs(most):
        return
    n, f, free, momentum = len(w.state.v), w.factors, w.by_dof, w.stages.sum_v
    choose_basis(w, False)
    factor_rows(w)
    for i in range(f.rank):
        w.by_row[i] = -inner(w.terms.jacobian[f.basis[i]], w.state.v, n)
    least_change(w, f.first_held)
    add_scaled(free, 1.0, w.state.v, n)
    multiply(w.terms.mass, free, momentum, n)
    kinetic = 0.5 * inner(free, momentum, n)
    if kinetic <= excess:
        excess = min(kinetic_energy(w) - most_kinetic, kinetic)
    if excess > 0.0:
        add_scaled(w.state.v, math.sqrt(1.0 - excess / kinetic) - 1.0, free, n)
        evaluate(w)
