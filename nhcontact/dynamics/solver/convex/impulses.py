"""Each cost's impulse and slopes, at a point along Newton's direction.

The unclamped impulse is preload - stiffness * slip. The impulse is its projection onto the limits,
in the metric 1 / stiffness. That is the negative gradient of a convex, differentiable cost.
"""

import math

from ...compiled.compiler import kernel
from ...convex_structs import Cost, Problem


@kernel
def unclamped_impulse(cost: Cost, along: float) -> float:
    return cost.preload - cost.stiffness * (cost.slip + along * cost.rate)


@kernel
def respond(p: Problem, along: float) -> tuple[float, float, bool]:
    """Return the costs' first two derivatives there, and whether any has met or left a limit."""
    first, second, has_switched = 0.0, 0.0, False
    for k in range(p.count):
        cost = p.costs[k]
        was_limited = cost.is_limited
        if cost.is_tyre:
            if cost.mate >= 0:
                respond_as_tyre(cost, p.costs[k + cost.mate], along, 1.0)
                second += 2.0 * cost.cross_slope * cost.rate * p.costs[k + cost.mate].rate
        elif cost.mate == 0:
            _respond_within_interval(cost, along)
        elif cost.mate > 0:
            _respond_within_disc(cost, p.costs[k + 1], along)
            second += 2.0 * cost.cross_slope * cost.rate * p.costs[k + 1].rate
        first -= cost.impulse * cost.rate
        second += cost.slope * cost.rate * cost.rate
        has_switched |= cost.is_limited != was_limited
    return first, second, has_switched


@kernel
def _respond_within_interval(cost: Cost, along: float) -> None:
    unclamped = unclamped_impulse(cost, along)
    cost.impulse = min(max(unclamped, cost.lower), cost.upper)
    cost.is_limited = not cost.lower < unclamped < cost.upper
    cost.slope = 0.0 if cost.is_limited else cost.stiffness


@kernel
def _respond_within_disc(a: Cost, b: Cost, along: float) -> None:
    """At the limit, each impulse is the unclamped one / (1 + multiplier * stiffness)."""
    x, y, radius = unclamped_impulse(a, along), unclamped_impulse(b, along), a.upper
    size = math.sqrt(x * x + y * y)
    a.is_limited = b.is_limited = not size < radius
    part_a = part_b = radius / size if size > radius else 1.0 if radius > 0.0 else 0.0
    if a.stiffness != b.stiffness and 0.0 < radius < size:
        multiplier = _find_multiplier(x, y, a.stiffness, b.stiffness, radius)
        part_a = 1.0 / (1.0 + multiplier * a.stiffness)
        part_b = 1.0 / (1.0 + multiplier * b.stiffness)
    a.impulse, b.impulse = part_a * x, part_b * y
    a.slope, b.slope, cross = part_a * a.stiffness, part_b * b.stiffness, 0.0
    if a.is_limited and radius > 0.0:  # The impulse can only change direction.
        weight = a.slope * b.slope / (a.slope * a.impulse**2 + b.slope * b.impulse**2)
        a.slope, b.slope = weight * b.impulse**2, weight * a.impulse**2
        cross = -weight * a.impulse * b.impulse
    a.cross_slope = b.cross_slope = cross


@kernel
def _excess_of(cost: Cost, along: float) -> float:
    return cost.slip + along * cost.rate + cost.shift - cost.center


@kernel
def respond_as_tyre(a: Cost, b: Cost, along: float, trust: float) -> None:
    """b is a's mate, or a itself. `trust` blends the slopes from secants at 0 to tangents at 1."""
    u, v = _excess_of(a, along), _excess_of(b, along)
    x, y = a.stiffness * u, b.stiffness * v
    square = 1.0 / (1.0 + a.softening * (x * u + a.mate * y * v))
    part = math.sqrt(square)
    bend = trust * a.softening * square * part
    a.impulse, b.impulse = a.preload - part * x, b.preload - part * y
    a.slope = max(part * a.stiffness - bend * x * x, 0.0)
    b.slope = max(part * b.stiffness - bend * y * y, 0.0)
    a.cross_slope = b.cross_slope = -bend * x * y * a.mate


@kernel
def _find_multiplier(x: float, y: float, a: float, b: float, radius: float) -> float:
    """Newton's method on the inverse of the impulse's size, which is concave and nearly linear."""
    multiplier = 0.0
    for _ in range(20):
        part_a, part_b = 1.0 / (1.0 + multiplier * a), 1.0 / (1.0 + multiplier * b)
        first, second = (part_a * x) ** 2, (part_b * y) ** 2
        excess = math.sqrt(first + second) / radius - 1.0
        if excess < 1e-14:
            break
        multiplier += excess * (first + second) / (first * a * part_a + second * b * part_b)
    return multiplier


@kernel
def find_kinks(p: Problem) -> None:
    """Find the step length at which each limited impulse leaves its limit, or is nearest to it."""
    for k in range(p.count):
        cost = p.costs[k]
        unclamped, rate = unclamped_impulse(cost, 0.0), -cost.stiffness * cost.rate
        cost.kink = -1.0
        if cost.is_tyre:
            if cost.mate >= 0:
                cost.kink = _nearest_to_center(cost, p.costs[k + cost.mate])
        elif cost.mate == 0 and cost.lower < cost.upper:
            way = min(max(unclamped, cost.lower), cost.upper) - unclamped
            beyond = min(1e-9 * abs(way), 0.5 * (cost.upper - cost.lower))
            cost.kink = (way + math.copysign(beyond, way)) / rate
        elif cost.mate > 0 and cost.upper > 0.0:
            mate = p.costs[k + 1]
            other, other_rate = unclamped_impulse(mate, 0.0), -mate.stiffness * mate.rate
            if unclamped * unclamped + other * other > cost.upper * cost.upper:
                cost.kink = -(unclamped * rate + other * other_rate) / (rate**2 + other_rate**2)


@kernel
def _nearest_to_center(a: Cost, b: Cost) -> float:
    """The step length at which a saturated tyre's slip is nearest to its centre, or else -1."""
    u, v = _excess_of(a, 0.0), _excess_of(b, 0.0)
    if not a.softening * (a.stiffness * u * u + a.mate * b.stiffness * v * v) > 1.0:
        return -1.0
    x, y = a.stiffness * a.rate, b.stiffness * b.rate
    return -(x * u + y * v) / (x * a.rate + y * b.rate)
