"""Joints that are too stiff for RK4.

A damped joint that is light and free gets, for one sub-step, just enough inertia to settle in that
time. The speed at which it settles stays exact, and a joint that its rows tie to a larger mass is
left alone. A stiff spring shortens the sub-step instead.
"""

import math

from ...bodies.springs import count_dofs
from ...compiled.compiler import kernel
from ...compiled.linalg import clear
from ...work import Work
from ..rows.windings import winding_damping
from ..tolerances import USUAL_STEP
from .equations import factor_mass, mobility


@kernel
def highest_frequency(w: Work) -> float:
    """A bound on the springs' frequencies, in rad/s. The trace of M^-1 K sums their squares."""
    if len(w.model.springs) == 0:
        return 0.0
    factor_mass(w)
    trace = 0.0
    for spring in w.model.springs:
        frame = w.model.frames[spring.frame]
        for k in range(count_dofs(frame)):
            trace += spring.stiffness * _mobility(w, frame.dof + k, math.inf)
    return math.sqrt(trace)


@kernel
def longest_sliding_step(w: Work) -> float:
    """While sliding hides the joints' own frequencies, limit sub-steps to a scene's usual step."""
    is_fitted = len(w.model.springs) + len(w.model.drags) + len(w.model.tyres) > 0
    is_fitted |= len(w.model.dc_motors) > 0
    for dof in w.model.dofs:
        is_fitted |= dof.damping > 0.0
    return max(w.model.period, USUAL_STEP) if is_fitted else math.inf


@kernel
def soften_damping(w: Work, h: float) -> bool:
    """Add inertia to stiffly damped joints. Needs `factor_rows`. Return whether M has changed."""
    changed = False
    for dof in w.model.dofs:
        damping = dof.damping + winding_damping(w, dof.index)
        if damping > 0.0:
            ease = _mobility(w, dof.index, 1.0 / (damping * h))
            if damping * h * ease > 1.0:
                dof.armature, changed = damping * h - 1.0 / ease, True
                w.terms.mass[dof.index][dof.index] += dof.armature
                w.factors.are_current = False
    return changed


@kernel
def restore_damping(w: Work) -> None:
    for dof in w.model.dofs:
        # Without a record, the coupling adds inertia of its own, and there are no DC motors.
        if (dof.damping > 0.0 or len(w.model.dc_motors) > 0) and dof.armature > 0.0:
            w.terms.mass[dof.index][dof.index] -= dof.armature
            dof.armature, w.factors.are_current, w.is_evaluated = 0.0, False, False


@kernel
def _mobility(w: Work, dof: int, negligible: float) -> float:
    clear(w.by_dof)
    w.by_dof[dof] = 1.0
    return mobility(w, negligible)
