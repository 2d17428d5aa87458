"""Where a shape touches a curved ground, and how that ground turns the normal.

Each ground gives two matrices with A dn = B d(point), across the normal n. B = 0 is flat and A = 0
is a sharp edge, so one formula serves faces, edges, corners and all between.
"""

from ...model.kinds import CYLINDER, RING, SPHERE
from ..compiled.compiler import kernel
from ..compiled.vectors import (
    Mat,
    Vec,
    X,
    Y,
    Z,
    compose,
    cross,
    dot,
    mixed,
    outer,
    reject,
    solve_shifted,
    times,
    transpose,
    transposed_times,
)
from ..structs import Touch
from .common_normal import THINNEST, normal_on_line, normal_on_point, normal_on_ring
from .shapes import support
from .smooth_grounds import find_foot


@kernel
def meet_ground(touch: Touch, center: Vec, to_shape: Mat) -> tuple[Vec, float, Mat, Mat]:
    """The normal, the gap, A and B, in the shape's axes. `center` is from `ground_point`."""
    axis, whole = times(to_shape, touch.ground_normal), Mat(X, Y, Z)
    if touch.ground == SPHERE:
        normal = normal_on_point(touch, center)
        height = dot(center + support(touch, normal)[0], normal)
        across = mixed(1.0, whole, -1.0, outer(normal, normal))
        return normal, height - touch.ground_radius, mixed(height, across, 0.0, whole), across

    if touch.ground == RING or (touch.ground == CYLINDER and touch.ground_radius >= 0.0):
        if touch.ground == RING:
            normal, outward = normal_on_ring(touch, center, axis, touch.ring_radius)
            line, center = cross(axis, outward), center - touch.ring_radius * outward
            tilt, swing = dot(normal, outward), touch.ring_radius
        else:
            normal, line, tilt, swing = normal_on_line(touch, center, axis), axis, 0.0, 1.0
        offset, curvature = support(touch, normal)
        height, around = dot(center + offset, normal), cross(line, normal)
        least = THINNEST * THINNEST * touch.core_radii.x - dot(around, times(curvature, around))
        over, along = outer(around, around), outer(line, line)
        first = mixed(max(height, least), over, swing + height * tilt, along)
        return normal, height - touch.ground_radius, first, mixed(1.0, over, tilt, along)

    foot, normal, bend = find_foot(touch, transposed_times(to_shape, center), to_shape)
    normal, bend = times(to_shape, normal), compose(to_shape, compose(bend, transpose(to_shape)))
    gap = dot(center + support(touch, normal)[0] - times(to_shape, foot), normal)
    across = mixed(1.0, whole, -1.0, outer(normal, normal))
    return normal, gap, mixed(1.0, across, gap, bend), bend


@kernel
def turn_normal(first: Mat, second: Mat, curvature: Mat, normal: Vec, drift: Vec) -> Vec:
    """The normal's rate over the ground, if the point moves at drift - W times that rate."""
    system = mixed(1.0, first, 1.0, compose(second, curvature))
    system = mixed(1.0, system, 1.0, outer(normal, normal))
    return reject(solve_shifted(system, 0.0, times(second, drift)), normal)
