"""The normal that a shape shares with a point, a line or a circle.

Vectors are local to the shape's frame. Padding does not change a normal, so only the shape's core
counts, and seen along a line that is an ellipse.
"""

import math

from ..compiled.compiler import kernel
from ..compiled.vectors import (
    Vec,
    cross,
    dot,
    norm,
    perpendicular,
    reject,
    times,
    transposed_times,
    unit,
)
from ..structs import Touch
from .shapes import support

# A thin rim that rolls along an edge would have no normal. Seen along the edge, it counts as an
# ellipse that is no thinner than this; and on a corner, as rounded by this part of its radius.
THINNEST, ROUNDING = 0.005, 0.005


@kernel
def _normal_of_ellipsoid(radii: Vec, point: Vec) -> Vec:
    """The normal at the surface's nearest point. The radii fall from x to z, and z's may be unused.

    The normal is point_i / (t + radii_i^2). Newton's method finds t from below, as in D. Eberly's
    "Distance from a point to an ellipse", but on the reciprocal length, which is nearly linear.
    """
    least = min(radii.x, radii.y, radii.z) ** 2
    extra = Vec(radii.x**2 - least, radii.y**2 - least, radii.z**2 - least)
    scaled = Vec(radii.x * point.x, radii.y * point.y, radii.z * point.z)
    t = max(abs(scaled.x) - extra.x, abs(scaled.y) - extra.y, abs(scaled.z) - extra.z, 1e-100)
    for _ in range(60):
        x, y, z = scaled.x / (t + extra.x), scaled.y / (t + extra.y), scaled.z / (t + extra.z)
        square = x * x + y * y + z * z
        slope = x * x / (t + extra.x) + y * y / (t + extra.y) + z * z / (t + extra.z)
        step = square * (math.sqrt(square) - 1.0) / slope
        if not step > 1e-15 * t:
            break
        t += step
    return unit(Vec(point.x / (t + extra.x), point.y / (t + extra.y), point.z / (t + extra.z)))


@kernel
def rounding_of(touch: Touch) -> float:
    is_rim = touch.core_radii.x > 0.0 and touch.core_radii.z == 0.0
    return max(ROUNDING * touch.core_radii.x - touch.padding, 0.0) if is_rim else 0.0


@kernel
def normal_on_point(touch: Touch, center: Vec) -> Vec:
    """`center` is the shape's centre, measured from the point."""
    radii = touch.core_radii
    if radii.z > 0.0:
        local = _normal_of_ellipsoid(radii, transposed_times(touch.core, center))
        return times(touch.core, local)
    across = reject(center, touch.core.z)
    return unit(center - min(radii.x - rounding_of(touch), norm(across)) * unit(across))


@kernel
def normal_on_line(touch: Touch, center: Vec, line: Vec) -> Vec:
    """`center` is the shape's centre, measured from a point of the line."""
    radii = touch.core_radii
    if radii.x == 0.0:
        return unit(reject(center, line))
    first = perpendicular(line)
    second = cross(line, first)
    u, v = transposed_times(touch.core, first), transposed_times(touch.core, second)
    u = Vec(radii.x * u.x, radii.y * u.y, radii.z * u.z)
    v = Vec(radii.x * v.x, radii.y * v.y, radii.z * v.z)
    mean, half, skew = 0.5 * (dot(u, u) + dot(v, v)), 0.5 * (dot(u, u) - dot(v, v)), dot(u, v)
    spread = math.sqrt(half * half + skew * skew)
    long = math.sqrt(mean + spread)
    short = max(math.sqrt(max(mean - spread, 0.0)), (THINNEST if radii.z == 0.0 else 0.0) * long)
    if spread < 1e-15 * mean:
        return unit(reject(center, line))
    major = (half + spread) * first + skew * second
    major = unit(major if half >= 0.0 else skew * first + (spread - half) * second)
    minor = cross(line, major)
    seen = Vec(dot(center, major), dot(center, minor) + 1e-60, 0.0)
    normal = _normal_of_ellipsoid(Vec(long, short, short), seen)
    return normal.x * major + normal.y * minor


@kernel
def normal_on_ring(touch: Touch, center: Vec, axis: Vec, radius: float) -> tuple[Vec, Vec]:
    """`center` is from the ring's centre. Also return the direction of the ring's point."""
    outward = reject(center, axis)
    outward = unit(outward) if norm(outward) > 0.0 else perpendicular(axis)
    normal = outward
    for _ in range(100):
        tangent = cross(axis, outward)
        normal = normal_on_line(touch, center - radius * outward, tangent)
        miss = dot(center + support(touch, normal)[0], tangent)
        if abs(miss) < 1e-14 * radius:
            break
        outward = unit(outward + (miss / (radius + 2.0 * touch.size)) * tangent)
    return normal, outward
