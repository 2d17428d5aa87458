"""A tyre's rows have the forces that its law gives, and no guard. `dynamics.tyres` finds those."""

from ....model.kinds import ACROSS
from ...compiled.compiler import kernel
from ...compiled.linalg import inner
from ...compiled.memory import Span
from ...convex_structs import Cost
from ...structs import EXPLICIT, HELD, OFF, Row
from ...touch.tyre_calls import MEASURE, RESPOND, call_tyres
from ...work import Work
from ..tolerances import ROUNDING
from .common import start_slip
from .friction import has_friction


@kernel
def formulate_tyre(w: Work, row: Row, cost: Cost, lead: float) -> bool:
    """Return whether the row takes part. Each pass completes its cost."""
    cost.is_tyre, cost.is_rigid, cost.shift, cost.fitted_slip = True, False, 0.0, 0.0
    cost.mate = row.partner - row.index if row.partner >= 0 else 0
    cost.start_slip, cost.center, cost.impulse = start_slip(w, row, lead), 0.0, 0.0
    w.problem.has_tyres |= has_friction(row)
    return has_friction(row)


@kernel
def take_last_loads(w: Work) -> None:
    """Give each tread its support's last load. A blade with no support has a unit of load."""
    for tyre in w.model.tyres:
        for index in range(tyre.first_touch, tyre.end_touch):
            touch = w.model.touches[index]
            support, least = w.model.rows[touch.first_row], ROUNDING * w.model.total_mass
            touch.tread.load = max(support.warm_force, least) if support.is_support else 1.0
            touch.tread.load *= support.mode != OFF


@kernel
def measure_tyres(w: Work) -> None:
    take_last_loads(w)
    call_tyres(w, MEASURE, 0.0)


@kernel
def set_tyre_forces(w: Work) -> None:
    """On a rigid support, leave out of each force the part that `grip` times the load will add."""
    if len(w.model.tyres) == 0:
        return
    for row in w.live:
        if row.is_tyre:
            row.force = row.grip = 0.0
    call_tyres(w, RESPOND, 0.0)
    for row in w.live:
        if row.is_tyre and row.mode == EXPLICIT and is_on_rigid_support(w, row):
            row.force -= row.grip * w.model.touches[row.touch].tread.load


@kernel
def is_on_rigid_support(w: Work, row: Row) -> bool:
    return row.normal >= 0 and w.model.rows[row.normal].mode == HELD


@kernel
def take_load(w: Work, support: Row, load: float) -> float:
    """Give a tyre a new load. Return how far that is from the load at which its forces hold."""
    tread = w.model.touches[support.touch].tread
    if tread.tyre < 0:
        return 0.0
    load, former = max(load, ROUNDING * w.model.total_mass), tread.load
    tread.load = load
    if tread.is_proportional and tread.x.spring == 0.0:
        tread.rate *= load / former
        return 0.0
    return abs(load - former) if tread.share > 0.0 else 0.0


@kernel
def deflect_by(w: Work, motion: Span[float], part: float) -> None:
    """Deflect a carcass by what projection moves its hub, or a parked tyre would creep."""
    for row in w.live:
        if row.is_tyre and row.is_linear and row.mode == EXPLICIT:
            touch = w.model.touches[row.touch]
            if touch.tread.x.spring > 0.0 and not touch.tread.is_sliding:
                way = part * inner(w.terms.jacobian[row.index], motion, len(w.state.v))
                k = w.model.tyres[touch.tread.tyre].deflection + (row.kind == ACROSS)
                w.state.internal[k] -= touch.tread.share * touch.facing * way
