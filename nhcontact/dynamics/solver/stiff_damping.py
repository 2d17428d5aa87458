"""A damped joint that is light and free settles faster than RK4 can follow.

For one sub-step it gets just enough inertia to settle in that time. The speed at which it settles
stays exact, and a joint that its rows tie to a larger mass is left alone.
"""

from ..compiled.compiler import kernel
from ..compiled.linalg import cholesky_solve, clear, inner, whiten
from ..structs import Work


@kernel
def soften_damping(w: Work, h: float) -> bool:
    """Needs `factor_rows`. Return whether M has changed."""
    changed = False
    for dof in w.model.dofs:
        if dof.damping > 0.0:
            mobility = _mobility(w, dof.index, 1.0 / (dof.damping * h))
            if dof.damping * h * mobility > 1.0:
                dof.armature, changed = dof.damping * h - 1.0 / mobility, True
                w.mass[dof.index][dof.index] += dof.armature
    return changed


@kernel
def restore_damping(w: Work) -> None:
    for dof in w.model.dofs:
        if dof.damping > 0.0 and dof.armature > 0.0:
            w.mass[dof.index][dof.index] -= dof.armature
            dof.armature, w.factored = 0.0, False


@kernel
def _mobility(w: Work, dof: int, harmless: float) -> float:
    """A dof's acceleration per unit of force while the basis holds, or a harmless bound."""
    n, unit = len(w.state.v), w.by_dof
    clear(unit)
    unit[dof] = 1.0
    whiten(w.factor, unit, n)
    mobility = inner(unit, unit, n)
    if mobility > harmless:
        for i in range(w.rank):
            w.by_row[i] = inner(w.whitened[w.basis[i]], unit, n)
        cholesky_solve(w.gram, w.by_row, w.rank)
        for i in range(w.rank):
            mobility -= w.by_row[i] * inner(w.whitened[w.basis[i]], unit, n)
    return mobility
