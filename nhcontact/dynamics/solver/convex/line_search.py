"""The minimum along Newton's direction.

The cost's slope rises all the way, and nearly jumps wherever a stiff row comes within its limits.
Those places bracket its zero first, and Newton's method does the rest.
"""

from ...compiled.compiler import kernel
from ...compiled.linalg import inner
from ...convex_structs import Problem
from ..tolerances import FLAT, MOST_ITERATIONS
from .impulses import find_kinks, respond


@kernel
def search_line(p: Problem) -> tuple[float, bool]:
    """Return the step length, and whether it is a full step that changes no row's limit."""
    n = p.size
    start, curvature = inner(p.imbalance, p.descent, n), inner(p.imbalance_rate, p.descent, n)
    enough = -FLAT * inner(p.gradient, p.descent, n)
    low, high, along, from_low = 0.0, 1.0, 1.0, 0.0
    for attempt in range(MOST_ITERATIONS):
        first, second, has_switched = respond(p, along)
        slope = start + along * curvature + first
        if attempt == 0:
            if slope <= enough:
                return along, not has_switched
            find_kinks(p)
        if not abs(slope) > enough or attempt == MOST_ITERATIONS - 1:
            break
        newton = along - slope / (curvature + second)
        if slope < 0.0:
            low, from_low = along, newton
        else:
            high = along
        along = newton if low < newton < high else from_low
        if not low < along < high:
            along = 0.5 * (low + high)
        for k in range(p.count):
            if low < p.costs[k].kink < high:
                along = p.costs[k].kink
    return along, False
