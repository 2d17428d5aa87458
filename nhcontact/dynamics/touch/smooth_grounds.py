"""Grounds that may be hollow: a spline of heights, and the inside of a cylinder."""

from ...model.kinds import SPLINE
from ..compiled.compiler import kernel
from ..compiled.vectors import (
    ZERO,
    Mat,
    Vec,
    compose,
    cross,
    dot,
    mixed,
    norm,
    outer,
    perpendicular,
    reject,
    solve_shifted,
    times,
    transposed_times,
    unit,
)
from ..ground_structs import SplineAxis
from ..structs import Touch
from .shapes import support

NEWTON_STEPS = 30


@kernel
def _interval(axis: SplineAxis, x: float) -> int:
    low, high = 0, len(axis.breaks) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if axis.breaks[middle] <= x else (low, middle)
    return low


@kernel
def _basis(axis: SplineAxis, interval: int, k: int, x: float) -> Vec:
    """A basis function's value, slope and second derivative."""
    first, t = (interval * axis.order + k) * axis.order, x - axis.breaks[interval]
    value, slope, bend = 0.0, 0.0, 0.0
    for power in range(axis.order - 1, -1, -1):
        bend = bend * t + 2.0 * slope
        slope = slope * t + value
        value = value * t + axis.basis[first + power]
    return Vec(value, slope, bend)


@kernel
def _on_spline(touch: Touch, near: Vec) -> tuple[Vec, Vec, Mat]:
    ex, ez, spline = touch.ground_tangent, touch.ground_normal, touch.spline
    ey = cross(ez, ex)
    x, y = dot(near, ex), dot(near, ey)
    i, j = _interval(spline.x, x), _interval(spline.y, y)
    plain, by_y, by_yy = ZERO, ZERO, 0.0  # `plain` and `by_y` hold their derivatives by x too.
    for a in range(spline.x.order):
        strip = ZERO
        for b in range(spline.y.order):
            strip = strip + spline.weights[i + a][j + b] * _basis(spline.y, j, b, y)
        along = _basis(spline.x, i, a, x)
        plain, by_y = plain + strip.x * along, by_y + strip.y * along
        by_yy += strip.z * along.x
    raw = ez - plain.y * ex - by_y.x * ey
    normal = unit(raw)
    # A step d along the surface changes `raw` by -H d, where H holds the second derivatives.
    u, v = reject(ex, normal), reject(ey, normal)
    by_u, by_v = outer(plain.z * u + by_y.y * v, u), outer(by_y.y * u + by_yy * v, v)
    scale = -1.0 / norm(raw)
    return x * ex + y * ey + plain.x * ez, normal, mixed(scale, by_u, scale, by_v)


@kernel
def _in_cylinder(touch: Touch, near: Vec) -> tuple[Vec, Vec, Mat]:
    axis, radius = touch.ground_normal, touch.ground_radius
    outward = reject(near, axis)
    normal = -unit(outward) if norm(outward) > 0.0 else perpendicular(axis)
    around = cross(axis, normal)
    return dot(near, axis) * axis + radius * normal, normal, outer((1.0 / radius) * around, around)


@kernel
def find_foot(touch: Touch, center: Vec, to_shape: Mat) -> tuple[Vec, Vec, Mat]:
    """The ground's point under a shape, its normal n, and the matrix S with dn = S d(point).

    All are in the ground's axes, and from its `ground_point`.
    """
    near, foot, normal, bend = center, center, center, to_shape
    for _ in range(NEWTON_STEPS):
        if touch.ground == SPLINE:
            foot, normal, bend = _on_spline(touch, near)
        else:
            foot, normal, bend = _in_cylinder(touch, near)
        offset, curvature = support(touch, times(to_shape, normal))
        between = center + transposed_times(to_shape, offset) - foot
        miss = reject(between, normal)
        if norm(miss) < 1e-15 * (norm(center) + touch.size):
            break
        turned = compose(curvature, compose(to_shape, bend))
        swept = Mat(
            transposed_times(to_shape, turned.x),
            transposed_times(to_shape, turned.y),
            transposed_times(to_shape, turned.z),
        )
        # Far above a hollow the nearest point is not unique, and the full step would overshoot.
        lever = min(dot(between, normal), touch.size)
        near = foot + solve_shifted(mixed(1.0, swept, lever, bend), 1.0, miss)
    return foot, normal, bend


@kernel
def is_on_spline(touch: Touch, point: Vec) -> bool:
    x, y = touch.spline.x.breaks, touch.spline.y.breaks
    along = dot(point, touch.ground_tangent)
    across = dot(point, cross(touch.ground_normal, touch.ground_tangent))
    return x[0] <= along <= x[len(x) - 1] and y[0] <= across <= y[len(y) - 1]
