"""A motor, gear or stop holds its joints on a speed ramp, up to a limit of force.

While it holds, its guard is its margin to that limit. The guard of a stop that is not reached is
its gap.
"""

import math

from ....model.kinds import WINDING
from ...bodies.kinematics import is_wheel
from ...compiled.compiler import kernel
from ...convex_structs import IMPACT, STEP, Cost
from ...joints.stops import arm_ahead, gap_to_stop
from ...structs import OFF, SLIDING, Row
from ...work import Work
from ..tolerances import BOUNCE_TIME, ROUNDING
from .windings import formulate_winding


@kernel
def is_powered(row: Row) -> bool:
    return row.forward + row.backward > 0.0


@kernel
def has_estimated_motors(w: Work) -> bool:
    """Estimated motors are right only on average over a step, so dividing it gains nothing."""
    found = False
    for row in w.live:
        found |= row.on_joints and is_powered(row) and not row.strict
    return found


@kernel
def formulate_joints(w: Work, row: Row, cost: Cost, h: float, purpose: int, bounces: bool) -> bool:
    """Return whether the row takes part.

    No finite force resists an impact, except for the short time that a bounce takes. An estimated
    motor cannot catch up later in its step, so it does resist. A wheel's motor must not: friction
    would then push its robot with the whole impact's load.
    """
    if row.kind == WINDING:
        return purpose != IMPACT and formulate_winding(w, row, cost, h, purpose)
    cost.is_limited = row.mode == SLIDING or (row.is_stop and row.mode == OFF)
    if purpose == STEP and row.is_stop and not is_powered(row):
        cost.slip, cost.lower, cost.upper = arm_ahead(w, row, h)
        return True
    if purpose == IMPACT:
        if not (bounces if row.strict else not is_wheel(w, w.model.dofs[row.dof])):
            return False
        h = BOUNCE_TIME if row.strict else h
    cost.lower, cost.upper = -h * row.forward, h * row.backward
    needed = -cost.slip * w.terms.mass[row.dof][row.dof]
    cost.is_limited |= not cost.lower <= needed <= cost.upper
    return is_powered(row)


@kernel
def joints_guard(w: Work, row: Row) -> float:
    """The guard of a row that is OFF or HELD."""
    if row.mode == OFF:
        return gap_to_stop(w, row) if row.is_stop else math.inf
    rounding = ROUNDING * w.model.total_mass * w.model.dofs[row.dof].length
    return min(row.forward + row.force, row.backward - row.force) + rounding
