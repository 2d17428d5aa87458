"""Assign features to touches. A feature that continues another keeps its modes and forces."""

import math

from ...model.kinds import ALONG, BY_BLADE, BY_GROUND, NORMAL, PLANE, SPHERE, SPIN
from ..compiled.compiler import kernel
from ..compiled.linalg import clear
from ..compiled.vectors import (
    ZERO,
    dot,
    norm,
    perpendicular,
    reject,
    times,
    transposed_times,
    unit,
)
from ..ground_structs import Feature, Piece
from ..structs import HELD, OFF, Collider, Tally, Touch
from ..touch.common_normal import rounding_of
from ..work import Work
from .features import feature_of
from .profiles import FLAT, make_band, make_ring, make_sphere
from .search import NEAR, upward

LARGEST_FRICTION = 10.0  # Bullet clamps each product here.
LEAST_SHARE = 1e-6  # of a tyre's stiffness
SAME_NORMAL = 0.05  # rad
WALL, FLOOR = 0.2, 0.7  # the upward component of a normal: a wall's most, and a floor's least


@kernel
def occupy_slots(w: Work) -> bool:
    """Follows a search of each collider. Return whether any touch has changed."""
    changed = False
    for collider in w.model.colliders:
        if not collider.is_searched:
            continue
        _match(w, collider)
        changed |= _fill_first_slot(w, collider)
        for index in range(collider.shape.index, collider.shape.index + collider.slots):
            touch, k = w.model.touches[index], _feature_in_slot(w, collider, index)
            if k >= 0:
                changed |= _occupy(w, collider, touch, feature_of(w, collider, k))
            elif not touch.vacant:
                _switch_off(w, touch)
                touch.vacant, touch.defined, touch.piece, changed = True, False, -1, True
        _drop_wall_friction(w, collider)
        if len(collider.profile) > 0:
            _share_stiffness(w, collider)
        first = w.model.touches[collider.shape.index]
        if first.vacant:
            frame = w.model.frames[first.frame]
            first.point = frame.origin + times(frame.rotation, collider.shape.center)
            first.gap, first.normal = math.inf, upward(w)
    changed |= _make_unilateral(w)
    w.factors.are_current &= not changed
    return changed


@kernel
def _feature_in_slot(w: Work, collider: Collider, slot: int) -> int:
    for k in range(collider.feature_count):
        if feature_of(w, collider, k).slot == slot:
            return k
    return -1


@kernel
def turn_between(w: Work, touch: Touch, feature: Feature) -> float:
    return norm(times(w.model.frames[touch.frame].rotation, feature.normal) - touch.normal)


@kernel
def aside_from(w: Work, collider: Collider, touch: Touch, feature: Feature) -> float:
    """The axial distance from a touch, over its size. It tells a line's two ends apart."""
    if feature.part == 0:
        return 0.0
    shape, body = collider.shape, w.model.frames[touch.frame]
    point = transposed_times(body.rotation, touch.point - body.origin) - shape.center
    return abs(dot(feature.point - point, shape.axis)) / shape.size


@kernel
def _match(w: Work, collider: Collider) -> None:
    shape = collider.shape
    body = w.model.frames[shape.frame]
    # A flat tread's middle continues its edges, and the other way round.
    furthest = 0.5 * shape.size + (collider.half_width if len(collider.profile) > 0 else 0.0)
    widest = NEAR * shape.size + (FLAT * collider.half_width if len(collider.profile) > 0 else 0.0)
    for k in range(collider.feature_count):
        feature_of(w, collider, k).slot = -1
    for k in range(collider.feature_count):
        feature, least = feature_of(w, collider, k), 1.0
        point = body.origin + times(body.rotation, shape.center + feature.point)
        for index in range(shape.index, shape.index + collider.slots):
            touch = w.model.touches[index]
            if touch.vacant or _feature_in_slot(w, collider, index) >= 0:
                continue
            apart = norm(point - touch.point) / furthest
            apart = max(apart, abs(feature.gap - touch.gap) / widest)
            apart = max(apart, turn_between(w, touch, feature) / SAME_NORMAL)
            if apart < least:
                feature.slot, least = index, apart
    for k in range(collider.feature_count):
        index = shape.index
        while feature_of(w, collider, k).slot < 0:
            if _feature_in_slot(w, collider, index) < 0:
                feature_of(w, collider, k).slot = index
                _switch_off(w, w.model.touches[index])
            index += 1


@kernel
def _switch_off(w: Work, touch: Touch) -> None:
    touch.piece = -1
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        row.mode, row.force, row.redundant = HELD if row.ideal else OFF, 0.0, False
        row.slip, row.bias, row.warm_force, row.is_seated = 0.0, 0.0, 0.0, False
        clear(w.terms.jacobian[i])


@kernel
def _fill_first_slot(w: Work, collider: Collider) -> bool:
    """Only the first slot has a mirror, so it takes the most loaded or nearest feature."""
    first, best, most = collider.shape.index, 0, 0.0
    for k in range(collider.feature_count):
        slot = feature_of(w, collider, k).slot
        load = w.model.rows[w.model.touches[slot].first_row].force * (3.0 if slot == first else 1.0)
        if load > most:
            best, most = k, load
    leader = feature_of(w, collider, best)
    if collider.feature_count == 0 or leader.slot == first:
        return False
    one, other, k = (
        w.model.touches[first],
        w.model.touches[leader.slot],
        _feature_in_slot(w, collider, first),
    )
    if k >= 0:
        feature_of(w, collider, k).slot = leader.slot
    leader.slot, one.piece, other.piece = first, -1, -1
    one.heading, other.heading = other.heading, one.heading
    _swap_tallies(one.tally, other.tally)
    for i in range(one.end_row - one.first_row):
        a, b = w.model.rows[one.first_row + i], w.model.rows[other.first_row + i]
        a.mode, b.mode = HELD if a.ideal else b.mode, a.mode
        a.force, b.force, a.warm_force, b.warm_force = b.force, a.force, b.warm_force, a.warm_force
        a.direction, b.direction = b.direction, a.direction
        a.redundant, b.redundant = b.redundant, a.redundant
    return True


@kernel
def _swap_tallies(a: Tally, b: Tally) -> None:
    a.impulse, b.impulse, a.has_touched, b.has_touched = (
        b.impulse,
        a.impulse,
        b.has_touched,
        a.has_touched,
    )
    a.angular_impulse, b.angular_impulse = b.angular_impulse, a.angular_impulse
    a.piece, b.piece, a.gap, b.gap = b.piece, a.piece, b.gap, a.gap
    a.point, b.point, a.normal, b.normal = b.point, a.point, b.normal, a.normal
    a.heading, b.heading = b.heading, a.heading


@kernel
def _occupy(w: Work, collider: Collider, touch: Touch, feature: Feature) -> bool:
    shape, center = collider.shape, collider.shape.center + feature.offset
    frame, anchor, direction = shape.ground_frame, shape.ground_point, shape.ground_normal
    if shape.on_terrain:
        piece = w.model.pieces[feature.piece]
        frame, anchor = piece.frame, piece.position + times(piece.rotation, feature.anchor)
        direction = times(piece.rotation, feature.direction)
    moved = anchor - touch.ground_point
    is_same = (
        not touch.vacant
        and touch.ground_frame == frame
        and touch.ground == feature.kind
        and norm(direction - touch.ground_normal) + norm(center - touch.center) < 1e-14
        and (abs(dot(moved, direction)) if feature.kind == PLANE else norm(moved)) < 1e-14
    )
    if is_same and touch.piece == feature.piece and _is_same_part(touch, feature):
        return False
    touch.piece, touch.vacant, touch.defined = feature.piece, False, True
    touch.deflection = 0.0
    touch.ground, touch.ground_frame = feature.kind, frame
    touch.ground_point, touch.ground_normal = anchor, direction
    touch.ground_radius, touch.ring_radius = feature.radius, feature.ring_radius
    touch.center, touch.pinned = center, feature.pinned
    touch.shape, touch.radii, touch.core_radii = shape.shape, shape.radii, shape.core_radii
    touch.steering, touch.least_sine = shape.steering, shape.least_sine
    if feature.part % 2 == 1:
        make_band(touch, feature.core_radius, collider.profile[feature.part // 2].slope)
    elif feature.part > 0:
        make_ring(touch, feature.core_radius)
    if feature.part > 0:
        touch.is_middle, touch.to_middle = feature.is_middle, feature.to_middle
        touch.to_middle_radius = feature.to_middle_radius
    if feature.pinned:
        make_sphere(touch, 0.0)
        touch.steering, touch.least_sine = BY_GROUND, 0.0
    touch.rounding = rounding_of(touch) if feature.kind == SPHERE and shape.on_terrain else 0.0

    normal = times(w.model.frames[touch.frame].rotation, feature.normal)
    touch.normal, touch.gap = normal, feature.gap
    if not shape.on_terrain:
        return True
    if not is_same:
        tangent = reject(touch.heading, normal)
        tangent = unit(tangent) if norm(tangent) > 0.5 else perpendicular(normal)
        touch.ground_tangent = transposed_times(w.model.frames[frame].rotation, tangent)
    touch.belt = ZERO
    if collider.follows:
        _combine(w, collider, touch, w.model.pieces[feature.piece])
    if collider.combines_stiffness:
        _combine_stiffness(collider, touch, w.model.pieces[feature.piece])
    return True


@kernel
def _combine_stiffness(collider: Collider, touch: Touch, piece: Piece) -> None:
    """Bullet puts the springs in series, and adds the dampers."""
    a, b = collider.stiffness, piece.stiffness
    touch.stiffness = a * b / (a + b) if min(a, b) > 0.0 else max(a, b)
    touch.damping = collider.damping + piece.damping


@kernel
def _is_same_part(touch: Touch, feature: Feature) -> bool:
    if feature.part == 0:
        return True
    change = abs(touch.to_middle - feature.to_middle)
    change += 0.0 if feature.pinned else abs(touch.core_radii.x - feature.core_radius)
    return change < 1e-14 and touch.is_middle == feature.is_middle


@kernel
def _combine(w: Work, collider: Collider, touch: Touch, piece: Piece) -> None:
    """Bullet's rules for the coefficients of two surfaces."""
    touch.restitution = min(collider.restitution * piece.restitution, 1.0)
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        if row.kind == NORMAL or (row.kind == ALONG and touch.steering == BY_BLADE):
            continue
        if row.is_tyre and not row.is_linear:
            continue
        if row.is_linear:
            value = row.nominal * piece.lateral
        elif row.kind == SPIN:
            value = collider.spinning * piece.lateral + piece.spinning * collider.lateral
        else:
            value = collider.rolling * piece.lateral + piece.rolling * collider.lateral
        row.forward = row.backward = min(max(value, 1e-12), LARGEST_FRICTION)


@kernel
def _drop_wall_friction(w: Work, collider: Collider) -> None:
    """An ideal wheel on a floor has no grip on a wall, or it would drive straight up."""
    first, up, stands = w.model.touches[collider.shape.index], upward(w), False
    if not w.model.rows[first.first_row].declared_ideal:
        return
    for index in range(first.index, first.index + collider.slots):
        touch = w.model.touches[index]
        stands |= not touch.vacant and dot(touch.normal, up) > FLOOR
    for index in range(first.index, first.index + collider.slots):
        touch = w.model.touches[index]
        is_wall = stands and abs(dot(touch.normal, up)) < WALL
        for i in range(1, touch.end_row - touch.first_row):
            row = w.model.rows[touch.first_row + i]
            if w.model.rows[first.first_row + i].declared_ideal:
                row.forward = row.backward = 1e-12 if is_wall else row.nominal


@kernel
def _share_stiffness(w: Work, collider: Collider) -> None:
    """A flat tread is one tyre. Its edges share its stiffness as they last shared its load."""
    first, total = collider.shape.index, 0.0
    for index in range(first, first + collider.slots):
        total += _weight_as_edge(w, w.model.touches[index])
    for index in range(first, first + collider.slots):
        touch = w.model.touches[index]
        weight = _weight_as_edge(w, touch)
        share = max(weight / total, LEAST_SHARE) if weight > 0.0 else 1.0
        for i in range(touch.first_row, touch.end_row):
            w.model.rows[i].stiffness = share * w.model.rows[i].nominal_stiffness


@kernel
def _weight_as_edge(w: Work, touch: Touch) -> float:
    if touch.vacant or touch.to_middle == 0.0:
        return 0.0
    is_down = touch.gap <= NEAR * touch.size
    return max(w.model.rows[touch.first_row].warm_force, 0.0) + (1e-30 if is_down else 1e-60)


@kernel
def _make_unilateral(w: Work) -> bool:
    """Make ideal touches unilateral once they leave one flat floor, as pulling could jam."""
    floor = ZERO
    for collider in w.model.colliders:
        first = w.model.touches[collider.shape.index]
        if w.state.is_unilateral or not w.model.rows[first.first_row].declared_ideal:
            continue
        floor = first.normal if norm(floor) == 0.0 else floor
        w.state.is_unilateral = first.vacant or first.pinned or first.ground != PLANE
        w.state.is_unilateral |= norm(first.normal - floor) > 1e-6 or dot(floor, upward(w)) < 0.1
        for index in range(first.index + 1, first.index + collider.slots):
            other = w.model.touches[index]
            w.state.is_unilateral |= not other.vacant and other.gap < NEAR * other.size
    changed = False
    for collider in w.model.colliders:
        first = w.model.touches[collider.shape.index]
        for i in range(first.first_row, first.end_row if w.state.is_unilateral else 0):
            row = w.model.rows[i]
            if row.ideal:
                row.ideal, changed = False, True
                row.mode = OFF if first.vacant or first.gap > NEAR * first.size else HELD
    return changed
