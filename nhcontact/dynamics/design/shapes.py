"""The touches, rows and colliders that the design's shapes give."""

import math

from ...model.kinds import ACROSS, ALONG, NORMAL, PLANE, WORLD
from ..compiled.compiler import kernel
from ..compiled.memory import copy_struct, editable
from ..compiled.vectors import Mat, Vec, X, Y, Z, cross, norm, perpendicular, times, unit
from ..structs import HELD, OFF, Collider, Touch
from ..touch.shapes import ELLIPSOID, TORUS
from ..work import Work
from .links import gyration_radius, in_frame
from .structs import Design, Shape

FAR_BELOW = 1e6  # m
LEAST_SIZE = 0.01  # m
LEVEL, NARROWEST = 1e-3, 0.01  # of its radius: a flat tread's most height, and least width


@kernel
def start_touches(d: Design, w: Work, shape: Shape) -> None:
    """Fill in the fields that no parameter changes."""
    link, base = d.links[shape.link], d.links[shape.ground_link]
    for k in range(shape.count):
        touch = editable(w.model.touches[shape.first + k])
        touch.index, touch.first_row = shape.first + k, shape.first_row + k * shape.row_count
        touch.end_row = touch.first_row + shape.row_count
        touch.frame, touch.shape, touch.steering = link.frame, shape.kind, shape.steering
        touch.axis, touch.skew = times(link.urdf_rotation, shape.axis), shape.skew
        touch.least_sine, touch.most_sine = shape.least_sine, shape.most_sine
        touch.facing, touch.tread.along, touch.tread.across = shape.facing, -1, -1
        touch.spring_share, touch.collider = 1.0, -1
        touch.piece = touch.tally.piece = -1
        touch.spare, touch.is_collision = shape.spare, shape.is_collision
        touch.vacant, touch.defined = shape.is_collision, not shape.is_collision
        touch.ground, touch.ground_frame = shape.ground, base.frame
        touch.ground_normal = times(base.urdf_rotation, shape.ground_normal)
        touch.ground_tangent = times(base.urdf_rotation, perpendicular(shape.ground_normal))
        touch.ground_radius, touch.belt = shape.ground_radius, times(base.urdf_rotation, shape.belt)
        _place(d, shape, w.model.touches[touch.index])
        for i in range(shape.row_count):
            row, law = editable(w.model.rows[touch.first_row + i]), d.row_laws[shape.first_law + i]
            row.kind, row.touch, row.is_linear = law.kind, touch.index, law.kind <= ACROSS
            row.is_support = row.is_holonomic = law.kind == NORMAL
            row.ideal = row.declared_ideal = law.ideal
            row.mode, row.is_tyre = HELD if law.ideal else OFF, law.is_tyre
            if law.is_tyre and law.kind == ALONG:
                touch.tread.along = row.index
            elif law.is_tyre and law.kind == ACROSS:
                touch.tread.across = row.index
            row.partner = row.index + law.partner if law.partner != 0 else -1
            row.normal = touch.first_row if w.model.rows[touch.first_row].is_support else -1


@kernel
def start_collider(w: Work, shape: Shape, number: int) -> None:
    """Until the first search, the terrain is a level plane far below."""
    collider, first = editable(w.model.colliders[number]), w.model.touches[shape.first]
    is_on_terrain = shape.ground == WORLD
    for k in range(shape.slots):
        touch = editable(w.model.touches[shape.first + k])
        touch.collider, touch.vacant, touch.defined = number, k > 0, k == 0
        touch.on_terrain, touch.ground = is_on_terrain, PLANE if is_on_terrain else touch.ground
    if is_on_terrain:
        up = unit(-w.model.gravity) if norm(w.model.gravity) > 0.0 else Z
        first.ground_point, first.ground_normal = -FAR_BELOW * up, up
        first.ground_tangent = _least_along(up)
    collider.index, collider.slots = number, shape.slots
    collider.tread_width = _tread_width(collider, shape.radii.x + shape.radii.y)
    copy_struct(collider.shape, first)


@kernel
def _tread_width(collider: Collider, radius: float) -> float:
    largest, low, high = 0.0, math.inf, -math.inf
    for vertex in collider.profile:
        largest = max(largest, vertex.radius)
    for vertex in collider.profile:
        if vertex.radius >= largest - LEVEL * radius:
            low, high = min(low, vertex.station), max(high, vertex.station)
    return high - low if high - low > NARROWEST * radius else 0.0


@kernel
def _least_along(a: Vec) -> Vec:
    x, y, z = abs(a.x), abs(a.y), abs(a.z)
    return X if x <= min(y, z) else Y if y <= z else Z


@kernel
def _place(d: Design, shape: Shape, own: Touch) -> None:
    link, touch, radii = d.links[shape.link], editable(own), shape.radii
    axes = link.urdf_rotation
    touch.center, touch.radii, touch.core = in_frame(link, shape.center), radii, axes
    touch.semi_axes = Mat(radii.x * axes.x, radii.y * axes.y, radii.z * axes.z)
    if shape.kind == ELLIPSOID:
        touch.core_radii = radii
    elif shape.kind == TORUS:
        spoke = unit(cross(touch.axis, _least_along(touch.axis)))
        touch.core = Mat(spoke, cross(touch.axis, spoke), touch.axis)
        touch.core_radii, touch.padding = Vec(radii.x, radii.x, 0.0), radii.y
    else:
        touch.padding = radii.x
    if not touch.on_terrain:
        touch.ground_point = in_frame(d.links[shape.ground_link], shape.ground_point)


@kernel
def move_touches(d: Design, w: Work, shape: Shape) -> None:
    """Update a shape's geometry. A collider's slots take the rest at its next search."""
    for index in range(shape.first, shape.first + shape.count):
        touch = w.model.touches[index]
        if touch.collider < 0:
            _place(d, shape, touch)
            continue
        collider = w.model.colliders[touch.collider]
        if shape.slots > 0:
            _place(d, shape, collider.shape)
            _grow_profile(shape, collider)
        editable(touch).semi_axes = collider.shape.semi_axes
        editable(touch).padding = collider.shape.padding
        touch.center, touch.radii, touch.piece = collider.shape.center, collider.shape.radii, -1
        touch.core_radii = collider.shape.core_radii


@kernel
def _grow_profile(shape: Shape, collider: Collider) -> None:
    """Grow the profile with the radius. Its first and last vertices stay on the axis."""
    for k in range(1, len(shape.profile) - 1):
        collider.profile[k].radius = shape.profile[k].radius + (shape.radius - shape.first_radius)


@kernel
def size_touches(d: Design, w: Work, shape: Shape) -> None:
    link, size = d.links[shape.link], shape.size
    if size == 0.0:
        frame = w.model.frames[link.frame]
        arm = norm(in_frame(link, shape.center) - frame.center)
        size = max(gyration_radius(frame), arm, LEAST_SIZE)
    for index in range(shape.first, shape.first + shape.count):
        w.model.touches[index].size = size
    if shape.slots > 0:
        w.model.colliders[w.model.touches[shape.first].collider].shape.size = size


@kernel
def fill_laws(d: Design, w: Work, shape: Shape) -> None:
    """Copy a shape's coefficients. A slot combines them with its piece's when it next takes one."""
    for index in range(shape.first, shape.first + shape.count):
        touch = editable(w.model.touches[index])
        touch.restitution, touch.least_bounce = shape.restitution, shape.least_bounce
        touch.tangential_restitution, touch.piece = shape.tangential_restitution, -1
        touch.stiffness, touch.damping = shape.stiffness, shape.damping
        for i in range(shape.row_count):
            row, law = editable(w.model.rows[touch.first_row + i]), d.row_laws[shape.first_law + i]
            row.forward = row.nominal = law.forward
            row.backward, row.stiction, row.gain = law.backward, law.stiction, law.gain
            row.stiffness = row.nominal_stiffness = law.stiffness
    if shape.slots > 0:
        collider = editable(w.model.colliders[w.model.touches[shape.first].collider])
        collider.half_width, collider.follows = shape.half_width, shape.follows
        collider.stiffness, collider.damping = shape.stiffness, shape.damping
        collider.combines_stiffness = shape.combines_stiffness
        collider.lateral, collider.rolling = shape.lateral, shape.rolling
        collider.spinning, collider.restitution = shape.spinning, shape.surface_restitution
