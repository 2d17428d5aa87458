"""Where a shape touches its ground, and how that point, its normal and its heading move."""

import math

from ...model.kinds import BY_AXLE, BY_GROUND, PLANE, SPHERE, SPLINE
from ..bodies.kinematics import velocity_at
from ..compiled.compiler import kernel
from ..compiled.vectors import (
    ZERO,
    Mat,
    Vec,
    X,
    Y,
    Z,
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
    transpose,
    transposed_times,
)
from ..structs import Frame, Touch
from ..work import Work
from .curved_grounds import meet_ground, turn_normal
from .shapes import support
from .smooth_grounds import is_on_spline

NEWTON_STEPS = 20
# The least sine between a band's straight line and an edge that crosses it. Its rings, or the
# edge's corners, take an edge that lies more nearly along it.
CROSSING = 0.02


@kernel
def locate(touch: Touch, body: Frame, ground: Frame) -> None:
    rotation = body.rotation
    center = body.origin + times(rotation, touch.center)
    anchor = ground.origin + times(ground.rotation, touch.ground_point)
    if touch.ground != PLANE:
        _locate_on_curve(touch, body, ground, center, anchor)
        return
    normal = times(ground.rotation, touch.ground_normal)
    local_offset, curvature = support(touch, transposed_times(rotation, normal))
    offset = times(rotation, local_offset)
    touch.point, touch.normal = center + offset, normal
    touch.gap = dot(center - anchor + offset, normal)
    touch.normal_rate = cross(ground.spin, normal)
    _follow_point(touch, body, center, curvature)


@kernel
def _locate_on_curve(touch: Touch, body: Frame, ground: Frame, center: Vec, anchor: Vec) -> None:
    """A cone touches where the normal of a sphere within it has the cone's own slope.

    Newton's method slides that sphere along the axis. `swing` is the normal's change for a unit of
    that distance, and `steepening` is the slope's change.
    """
    rotation, axis, swing, steepening = body.rotation, touch.axis, ZERO, 1.0
    to_shape, steps = compose(transpose(rotation), ground.rotation), 0
    while True:
        local = transposed_times(rotation, center - anchor)
        if touch.ground == SPHERE and not touch.on_terrain:
            normal, gap, first, second = _meet_sphere(touch, local)
        else:
            normal, gap, first, second = meet_ground(touch, local, to_shape)
        offset, curvature = support(touch, normal)
        if not touch.is_band:
            break
        swing = turn_normal(first, second, curvature, normal, reject(axis, normal))
        steepening = max(dot(swing, axis), 0.1 * CROSSING * CROSSING / (touch.size + abs(gap)))
        miss, steps = touch.slope - dot(normal, axis), steps + 1
        if not abs(miss) > 1e-15 * (1.0 + norm(center) / touch.size) or steps == NEWTON_STEPS:
            break
        slide = min(max(miss / steepening, -0.5 * touch.size), 0.5 * touch.size)
        touch.center, center = touch.center + slide * axis, center + slide * times(rotation, axis)
        touch.radii = Vec(touch.radii.x + slide * touch.slope, 0.0, 0.0)
    touch.point, touch.normal = center + times(rotation, offset), times(rotation, normal)
    touch.gap = gap

    slip = velocity_at(body, touch.point) - velocity_at(ground, touch.point)
    swept = cross(transposed_times(rotation, body.spin - ground.spin), normal)
    drift = transposed_times(rotation, slip) + times(curvature, swept)
    turning, sliding = turn_normal(first, second, curvature, normal, drift), 0.0
    if touch.is_band:
        sliding = dot(swept - turning, axis) / steepening
        turning = turning + sliding * swing
    touch.normal_rate = times(rotation, turning) + cross(ground.spin, touch.normal)
    _follow_point(touch, body, center, curvature)
    if touch.is_band:
        touch.travel = touch.travel + sliding * times(rotation, axis - touch.slope * normal)


@kernel
def _follow_point(touch: Touch, body: Frame, center: Vec, curvature: Mat) -> None:
    """The point moves with the material, and over the shape as n turns: -W (n' - w x n)."""
    rotation = body.rotation
    material, swept = velocity_at(body, touch.point), cross(body.spin, touch.normal)
    turning = transposed_times(rotation, touch.normal_rate - swept)
    touch.travel = material - times(rotation, times(curvature, turning))
    touch.turn_rate = norm(touch.travel - velocity_at(body, center)) / touch.size


@kernel
def _meet_sphere(touch: Touch, center: Vec) -> tuple[Vec, float, Mat, Mat]:
    """Newton's method for the normal that the shape shares with a sphere about the origin."""
    side = math.copysign(1.0, touch.ground_radius)
    normal = (side / norm(center)) * center if norm(center) > 0.0 else perpendicular(touch.axis)
    for _ in range(NEWTON_STEPS):
        offset, curvature = support(touch, normal)
        point = center + offset
        miss = reject(point, normal)
        if norm(miss) < 1e-15 * norm(point):
            break
        normal = normal + solve_shifted(curvature, side * norm(point), miss)
        normal = (1.0 / norm(normal)) * normal
    height = dot(center + support(touch, normal)[0], normal)
    across = mixed(1.0, Mat(X, Y, Z), -1.0, outer(normal, normal))
    return normal, height - touch.ground_radius, mixed(height, across, 0.0, across), across


@kernel
def steer(touch: Touch, body: Frame, ground: Frame) -> None:
    """Find the heading: the unit tangent along which a wheel rolls or a blade glides."""
    normal, normal_rate = touch.normal, touch.normal_rate
    guide = ground if touch.steering == BY_GROUND else body
    axis = times(
        guide.rotation, touch.ground_tangent if touch.steering == BY_GROUND else touch.axis
    )
    axis_rate = cross(guide.spin, axis)
    if touch.steering == BY_AXLE:
        raw = cross(axis, normal)
        raw_rate = cross(axis_rate, normal) + cross(axis, normal_rate)
    else:
        raw = reject(axis, normal)
        raw_rate = reject(axis_rate, normal) - dot(axis, normal_rate) * normal
        raw_rate = raw_rate - dot(axis, normal) * normal_rate

    sine = norm(raw)
    inverse = 1.0 / max(sine, 1e-150)
    heading = inverse * raw
    heading_rate = inverse * reject(raw_rate, heading)
    touch.turn_rate = max(touch.turn_rate, inverse * norm(raw_rate), norm(normal_rate))

    if touch.skew != 0.0:
        c, s = math.cos(touch.skew), math.sin(touch.skew)
        across_rate = cross(normal_rate, heading) + cross(normal, heading_rate)
        heading_rate = c * heading_rate + s * across_rate
        heading = c * heading + s * cross(normal, heading)
    touch.heading, touch.heading_rate = heading, heading_rate


@kernel
def arm_to_middle(touch: Touch, body: Frame) -> tuple[Vec, Vec]:
    """The vector from an edge of a flat tread to the point at which it rolls, and its rate."""
    axis = times(body.rotation, touch.axis)
    axis_rate, slope = cross(body.spin, axis), dot(touch.normal, axis)
    inward = touch.normal - slope * axis
    inverse = 1.0 / max(norm(inward), 1e-150)
    inward, turning = inverse * inward, reject(touch.normal_rate, axis) - slope * axis_rate
    inward_rate = inverse * reject(turning - dot(touch.normal, axis_rate) * axis, inward)
    along, outward = touch.to_middle, touch.to_middle_radius
    return along * axis - outward * inward, along * axis_rate - outward * inward_rate


@kernel
def tilt_sine(touch: Touch, body: Frame) -> float:
    return norm(cross(times(body.rotation, touch.axis), touch.normal))


@kernel
def is_over_ground(touch: Touch, ground: Frame) -> bool:
    """A spline ends where its samples do."""
    if touch.ground != SPLINE:
        return True
    foot = touch.point - touch.gap * touch.normal - ground.origin
    return is_on_spline(touch, transposed_times(ground.rotation, foot) - touch.ground_point)


@kernel
def renew_tangent(w: Work, touch: Touch) -> bool:
    """No one tangent serves a curved ground, so take a new one when the normal comes near it."""
    if touch.ground in (PLANE, SPLINE) or touch.steering != BY_GROUND:
        return False
    normal = transposed_times(w.model.frames[touch.ground_frame].rotation, touch.normal)
    if abs(dot(normal, touch.ground_tangent)) < 0.7:
        return False
    touch.ground_tangent = perpendicular(normal)
    return True
