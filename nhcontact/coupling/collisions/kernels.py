"""Assign Bullet's contact points to touches, for one step.

A point becomes a sphere on one link against a plane or a sphere on the other. Its radius is that of
the round part that it lies on, or 0. A point that matches one of the last step keeps that one's
modes and forces.

Bullet finds many points only while the shapes overlap. So a touch's own gap is 0 at any overlap,
and the solver's `separate` removes its `lift`: all of the overlap that is new in this step, and the
fraction `contact_erp` of any older overlap, such as one that the program has made.
"""

import math
from functools import cache

from ...dynamics.bodies.kinematics import move_frames
from ...dynamics.compiled.compiler import Entry, compile_entry, kernel
from ...dynamics.compiled.memory import struct_at
from ...dynamics.compiled.vectors import (
    ZERO,
    Vec,
    dot,
    norm,
    perpendicular,
    reject,
    times,
    transposed_times,
    unit,
)
from ...dynamics.solver.tolerances import RESTING_OVERLAP, SINKING, SLOP
from ...dynamics.structs import OFF, Frame, Touch
from ...dynamics.touch import terrain_calls
from ...dynamics.work import Work
from ...model.kinds import PLANE, SPHERE, SPIN
from .internal_edges import correct_normals
from .lost_points import add_lost_points
from .structs import Collisions, Pair, Point

NEAR = 0.5  # of a touch's size: how far a point may lie from its match in the last step
SAME_NORMAL = 0.9  # and the least cosine between their normals
ON_SURFACE, ON_PRISM = 1e-3, 1e-2  # of a core's radius
FAST_TURN = 0.05  # rad in a step. Bullet misses corners of a faster prism, so that counts as round.
SQUARE = 1.0 - 1e-6  # the least cosine between a face's normal and an axis of its link
UPWARD = 0.7  # the least upward part of a floor's normal

_collisions_at, _work_at = struct_at(Collisions), struct_at(Work)


@cache
def load_runner() -> Entry:
    """Return run(address of a Collisions, count of points, time, span) -> whether any is deep.

    The span is 0 if no step has passed since the last call.
    """
    own = "dynamics/solver/tolerances.py", "dynamics/terrain", "coupling/collisions"
    sources = (*terrain_calls.SOURCES, "model/forms.py", *own)
    return compile_entry(_run, "the collisions", sources)


def _run(address: int, count: int, time: float, span: float) -> int:
    c = _collisions_at(address)
    w = _work_at(c.work)
    if count > 0 and not (w.is_evaluated and w.state.time == time):
        w.state.time = time
        move_frames(w)
    correct_normals(w, c, count, w.model.period)
    found, count = count, add_lost_points(w, c, count)
    if span > 0.0:
        _age_overlaps(w, c)
    _match(w, c, count)
    is_deep = False
    for k in range(count):
        is_new = c.slot_of[k] < 0
        touch = w.model.touches[_free_slot(w, c, c.points[k].pair) if is_new else c.slot_of[k]]
        _occupy(w, c, touch, c.points[k], is_new, k < found)
        c.slot_of[k] = touch.index
        touch.lift = max(touch.overlap - RESTING_OVERLAP - c.pairs[touch.pair].allowance, 0.0)
        is_deep |= touch.lift > SINKING * touch.size
        if touch.radii.x > 0.0 and _repeats(w, c, touch, k):
            _vacate(w, touch)
    w.is_evaluated = w.factors.are_current = False
    return is_deep


@kernel
def _age_overlaps(w: Work, c: Collisions) -> None:
    for pair in c.pairs:
        pair.allowance = 0.0
    for index in range(c.first_slot, len(w.model.touches)):
        touch = w.model.touches[index]
        if touch.overlap > 0.0:
            pair, stays = (
                c.pairs[touch.pair],
                (1.0 - w.model.contact_erp) * (touch.overlap - RESTING_OVERLAP),
            )
            pair.allowance = max(pair.allowance, stays if stays > 2.0 * SLOP * pair.size else 0.0)


@kernel
def _match(w: Work, c: Collisions, count: int) -> None:
    """Match the points to the slots of the last step, and vacate the unmatched slots."""
    for k in range(len(c.is_claimed)):
        c.is_claimed[k] = 0
    for k in range(count - 1, -1, -1):  # The kept points, at the end, choose first.
        point, best, least = c.points[k], -1, NEAR
        for index in range(c.first_slot, len(w.model.touches)):
            touch = w.model.touches[index]
            if touch.vacant or touch.pair != point.pair or c.is_claimed[index - c.first_slot]:
                continue
            apart = norm(touch.point - point.position) / touch.size
            cosine = dot(touch.normal, point.normal) * (-1.0 if touch.is_turned else 1.0)
            if apart < least and cosine > SAME_NORMAL:
                best, least = index, apart
        c.slot_of[k] = best
        if best >= 0:
            c.is_claimed[best - c.first_slot] = 1
    for index in range(c.first_slot, len(w.model.touches)):
        touch = w.model.touches[index]
        if not c.is_claimed[index - c.first_slot]:
            touch.overlap = 0.0
            if not touch.vacant:
                _vacate(w, touch)


@kernel
def _vacate(w: Work, touch: Touch) -> None:
    touch.vacant, touch.defined, touch.overlap = True, False, 0.0
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        row.mode, row.force, row.warm_force, row.load_deficit = OFF, 0.0, 0.0, 0.0
        row.redundant = row.is_seated = row.will_bounce = False


@kernel
def _repeats(w: Work, c: Collisions, touch: Touch, count: int) -> bool:
    """Whether a touch duplicates the touch of one of the first `count` points."""
    found = False
    for k in range(count):
        other = w.model.touches[c.slot_of[k]]
        if other.pair == touch.pair and other.index != touch.index and not other.vacant:
            found |= norm(other.point - touch.point) < ON_SURFACE * touch.radii.x
    return found


@kernel
def _free_slot(w: Work, c: Collisions, pair: int) -> int:
    """Choose a vacant slot. One that has another pair's impulse to report is taken last."""
    best, most = c.first_slot, -1
    for index in range(c.first_slot, len(w.model.touches)):
        touch = w.model.touches[index]
        fit = 2 if not touch.tally.has_touched else 1 if touch.pair == pair else 0
        if touch.vacant and fit > most:
            best, most = index, fit
    if most == 0:
        tally = w.model.touches[best].tally
        tally.has_touched, tally.impulse, tally.angular_impulse = False, ZERO, ZERO
    return best


@kernel
def _occupy(
    w: Work, c: Collisions, touch: Touch, point: Point, is_new: bool, is_padded: bool
) -> None:
    pair, normal = c.pairs[point.pair], point.normal
    one, other = w.model.frames[pair.frame], w.model.frames[pair.other_frame]
    place, other_place = point.position, point.position - point.distance * normal
    radius, lowest = _round_part(w, c, pair.frame, one, place, normal)
    other_radius, other_lowest = _round_part(w, c, pair.other_frame, other, other_place, -normal)
    distance = point.distance
    # Bullet renews one point of a pair in each step. The others have rolled off their face.
    if radius > 0.0 and other_radius == 0.0 and _squareness(other, normal) > SQUARE:
        place, distance = lowest, dot(lowest - other_place, normal)
    elif other_radius > 0.0 and radius == 0.0 and _squareness(one, normal) > SQUARE:
        other_place, distance = other_lowest, dot(place - other_lowest, normal)
    is_turned = touch.is_turned
    if (radius > 0.0) != (other_radius > 0.0):
        is_turned = other_radius > 0.0
    elif is_new:  # The normal belongs to a face, and faces mostly lie along their link's axes.
        is_larger = other.last_dof >= 0 and (one.last_dof < 0 or one.mass > other.mass)
        bias = (SQUARE - 1.0) if is_larger else (1.0 - SQUARE)
        is_turned = _squareness(one, normal) > _squareness(other, normal) + bias
    if is_turned != touch.is_turned:
        _turn(w, touch)

    lean = dot(normal, w.model.gravity) * math.copysign(1.0, -pair.margin)
    distance += abs(pair.margin) if is_padded and lean > UPWARD * norm(w.model.gravity) else 0.0
    gap = distance if pair.stiffness > 0.0 else max(distance + RESTING_OVERLAP, 0.0)
    touch.overlap = gap - distance
    touch.vacant, touch.defined, touch.pair = False, True, point.pair
    touch.frame = pair.other_frame if is_turned else pair.frame
    touch.ground_frame = pair.frame if is_turned else pair.other_frame
    if is_turned:
        _place(w, touch, other_place, -normal, gap, other_radius, radius)
    else:
        _place(w, touch, place, normal, gap, radius, other_radius)
    _take_coefficients(w, touch, pair)


@kernel
def _round_part(
    w: Work, c: Collisions, index: int, frame: Frame, place: Vec, normal: Vec
) -> tuple[float, Vec]:
    """The curvature radius at a place, and that round part's lowest point along the normal."""
    local = transposed_times(frame.rotation, place - frame.origin)
    for core in c.cores:
        if core.frame != index or (core.is_prism and norm(frame.spin) * w.model.period < FAST_TURN):
            continue
        line = core.end - core.start
        part = min(max(dot(local - core.start, line) / (dot(line, line) + 1e-300), 0.0), 1.0)
        center = core.start + part * line
        tolerance = ON_PRISM if core.is_prism else ON_SURFACE
        if abs(norm(local - center) - core.radius) < tolerance * core.radius:
            up = reject(normal, times(frame.rotation, unit(line))) if core.has_flat_ends else normal
            if norm(up) > UPWARD:
                center = frame.origin + times(frame.rotation, center)
                return core.radius * dot(up, up), center - core.radius * unit(up)
    return 0.0, place


@kernel
def _squareness(frame: Frame, normal: Vec) -> float:
    x, y, z = transposed_times(frame.rotation, normal)
    return max(abs(x), abs(y), abs(z))


@kernel
def _turn(w: Work, touch: Touch) -> None:
    """Swap a touch's shape and its ground."""
    tally, touch.is_turned = touch.tally, not touch.is_turned
    tally.impulse, tally.angular_impulse = -tally.impulse, -tally.angular_impulse
    tally.point, tally.normal = tally.point - tally.gap * tally.normal, -tally.normal
    for i in range(touch.first_row, touch.end_row):
        row = w.model.rows[i]
        row.mode, row.force, row.warm_force = OFF, 0.0, 0.0


@kernel
def _place(
    w: Work, touch: Touch, point: Vec, normal: Vec, gap: float, radius: float, other_radius: float
) -> None:
    body, ground = w.model.frames[touch.frame], w.model.frames[touch.ground_frame]
    touch.center = transposed_times(body.rotation, point + radius * normal - body.origin)
    touch.radii, touch.ground_radius = Vec(radius, 0.0, 0.0), other_radius
    touch.ground = SPHERE if other_radius > 0.0 else PLANE
    anchor, tangent = point - (gap + other_radius) * normal, reject(touch.heading, normal)
    tangent = unit(tangent) if norm(tangent) > 0.5 else perpendicular(normal)
    touch.ground_point = transposed_times(ground.rotation, anchor - ground.origin)
    touch.ground_normal = transposed_times(ground.rotation, normal)
    touch.ground_tangent = transposed_times(ground.rotation, tangent)
    touch.point, touch.normal, touch.heading, touch.gap = point, normal, tangent, gap


@kernel
def _take_coefficients(w: Work, touch: Touch, pair: Pair) -> None:
    touch.size, touch.restitution = pair.size, pair.restitution
    touch.stiffness, touch.damping = pair.stiffness, pair.damping
    for i in range(touch.first_row + 1, touch.end_row):
        row = w.model.rows[i]
        row.forward = row.backward = (
            pair.lateral if row.is_linear else pair.spinning if row.kind == SPIN else pair.rolling
        )
