"""A compliant support is a spring and a damper, which push while its gap is closed.

Its guard is its gap.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import inner
from ...convex_structs import IMPACT, PROPOSAL, Cost
from ...structs import Row, Touch
from ...work import Work
from ..tolerances import LANDED
from .common import start_slip


@kernel
def is_compliant(touch: Touch) -> bool:
    """Whether a touch has a normal spring. Soft collisions follow Bullet's rule instead."""
    return touch.stiffness > 0.0 and not touch.is_collision


@kernel
def free_gap(touch: Touch) -> float:
    """The gap of a touch's shape, after the springs of its other touches have moved it."""
    return touch.gap + touch.deflection


@kernel
def is_pressed(touch: Touch) -> bool:
    return touch.defined and free_gap(touch) <= LANDED * touch.size


@kernel
def normal_spring_force(touch: Touch, row: Row) -> float:
    return touch.spring_share * max(-touch.stiffness * touch.gap - touch.damping * row.slip, 0.0)


@kernel
def normal_spring_guard(touch: Touch) -> float:
    return 2.0 * LANDED * touch.size - free_gap(touch)


@kernel
def formulate_normal_spring(
    w: Work, row: Row, cost: Cost, gap: float, h: float, purpose: int
) -> bool:
    """Return whether the row takes part. `gap` is that of the step's middle.

    A soft spring follows the trapezoidal rule, which keeps its energy. A stiff one would ring, and
    so tends to backward Euler. An open gap has to close within the step.
    """
    touch = w.model.touches[row.touch]
    if purpose == IMPACT or (purpose == PROPOSAL and not is_pressed(touch)):
        return False
    share, theta, lead = max(touch.spring_share, LANDED), 1.0, 0.0
    if touch.spring_share == 0.0 and purpose != PROPOSAL:
        return False
    k, damping = share * touch.stiffness, share * touch.damping
    if purpose == PROPOSAL:
        gap, lead = min(touch.gap, 0.0), h
    else:
        swing = (0.25 * h * h * k * row.mobility) ** 2
        damping += 0.5 * h * k * swing / (1.0 + swing)
        x, lead = h * damping * row.mobility, 0.5 * h
        theta = (6.0 + x * (2.0 + x)) / (12.0 + x * (2.0 + x))
    slope = theta * damping + 0.25 * h * k
    k = k if gap < 0.0 else max(k, 2.0 * slope / h)
    before = start_slip(w, row, 0.0 if purpose == PROPOSAL else lead)
    cost.slip += (k * gap + (damping - slope) * before) / slope
    cost.stiffness, cost.is_rigid = h * slope, False
    foreseen = cost.slip + inner(w.terms.jacobian[row.index], w.problem.change, w.problem.size)
    if cost.load == 0.0:
        cost.load = h * max(-k * gap, 0.0)
    cost.is_limited = foreseen >= 0.0 and cost.load == 0.0
    return True
