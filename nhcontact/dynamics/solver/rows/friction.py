"""Friction opposes the slip, up to a coefficient times its support's load. A tyre does so in
proportion to the slip.

While it holds, its guard is its margin to the friction cone.
"""

import math

from ...compiled.compiler import kernel
from ...compiled.vectors import hypot
from ...convex_structs import IMPACT, KINETIC, STATIC, Cost
from ...structs import SLIDING, Row
from ...work import Work
from ..tolerances import COMPLIANCE, FRICTIONLESS, LEAST_SPEED, ROUNDING, SLOW, STUCK, UNLIMITED
from .common import lever_of, relative_stiffness_of, slip_speed
from .support import rebound


@kernel
def tyre_compliance(w: Work, row: Row) -> float:
    """Slip per unit of force."""
    return max(w.model.touches[row.touch].speed, LEAST_SPEED) / row.stiffness


@kernel
def has_friction(row: Row) -> bool:
    return row.forward + row.backward > FRICTIONLESS


@kernel
def formulate_friction(w: Work, row: Row, cost: Cost, h: float, purpose: int) -> bool:
    """Return whether the row takes part. `limit_friction` completes its cost."""
    if not has_friction(row) or (purpose == IMPACT and row.stiffness > 0.0):
        return False
    speed = slip_speed(w, row) * lever_of(w, row)
    has_stopped = speed <= STUCK or (row.mode == SLIDING and along_force(w, row) > 0.0)
    cost.friction = STATIC if has_stopped else KINETIC
    cost.mate = row.partner - row.index if row.partner >= 0 else 0
    cost.is_limited = row.mode == SLIDING or (speed > SLOW and row.stiffness == 0.0)
    if purpose == IMPACT:
        cost.slip += rebound(w, row) * row.slip
    if row.stiffness > 0.0:
        rigid = w.model.total_mass / COMPLIANCE
        cost.stiffness = min(h / tyre_compliance(w, row), rigid)
        cost.is_rigid = cost.stiffness == rigid
    return True


@kernel
def limit_friction(w: Work, row: Row, cost: Cost, load: float, heaviest: float) -> None:
    """Set a friction cost's limits and stiffness. The loads are impulses."""
    if row.stiffness == 0.0:
        cost.stiffness = (
            relative_stiffness_of(w, row, load / heaviest) * w.model.total_mass / COMPLIANCE
        )
    load *= row.stiction if cost.friction == STATIC else 1.0
    cost.lower = -min(row.forward, UNLIMITED) * load
    cost.upper = min(row.backward, UNLIMITED) * load
    cost.is_limited |= load == 0.0


@kernel
def along_force(w: Work, row: Row) -> float:
    """The slip of a SLIDING row in its force's direction."""
    along = row.slip * row.direction
    if row.partner >= 0:
        along += w.model.rows[row.partner].slip * w.model.rows[row.partner].direction
    return along


@kernel
def cone_room(w: Work, row: Row) -> float:
    if row.normal < 0 or row.forward == math.inf:
        return math.inf
    support = w.model.rows[row.normal]
    load = row.stiction * (max(support.force, 0.0) if support.ideal else support.force)
    if row.partner >= 0:
        room = row.forward * load - hypot(row.force, w.model.rows[row.partner].force)
    else:
        room = min(row.forward * load + row.force, row.backward * load - row.force)
    return room + ROUNDING * w.model.total_mass * max(row.forward, lever_of(w, row))
