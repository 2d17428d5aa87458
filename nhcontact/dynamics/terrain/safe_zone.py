"""A shape that stands well within a flat face, with nothing else near, needs no search for a while.

Its safe zone is a ball about where its centre was, in which that face stays its only feature. A
profile has one only while other supports fix its camber.
"""

import math

from ...model.forms import HALF_SPACE, SOLID, TRIANGLES
from ...model.kinds import FIXED, PLANE
from ..compiled.compiler import kernel
from ..compiled.vectors import Vec, cross, dot, norm, times, transposed_times, unit
from ..ground_structs import Piece
from ..joints.stops import time_to_arrival
from ..structs import Collider
from ..work import Work
from .nearest import FLAT_SIDE, core_size
from .search import MOST_ACCELERATION, NEAR, corner_of, distance_to

MOST_CORNERS = 96  # A solid whose triangles have more corners is not worth measuring.
FAR = 1e6  # m
SAME_CAMBER = 1e-4  # rad


@kernel
def _center(w: Work, collider: Collider) -> Vec:
    frame = w.model.frames[collider.shape.frame]
    return frame.origin + times(frame.rotation, collider.shape.center)


@kernel
def time_in_safe_zone(w: Work, collider: Collider) -> float:
    """The least time in which the shape can leave its safe zone, or 0."""
    shape, first = collider.shape, w.model.touches[collider.shape.index]
    if first.piece < 0 or w.assembling or not abs(first.gap) < FLAT_SIDE * shape.size:
        return 0.0
    frame, center = w.model.frames[shape.frame], _center(w, collider)
    if len(collider.profile) > 0:
        camber = dot(times(frame.rotation, shape.axis), first.normal)
        if not (
            collider.has_fixed_camber and abs(camber - collider.safe_zone_camber) < SAME_CAMBER
        ):
            return 0.0
    speed = norm(frame.velocity + cross(frame.spin, center - frame.origin))
    room = collider.safe_zone_radius - norm(center - collider.safe_zone_center)
    is_upright = norm(cross(times(frame.rotation, shape.axis), first.normal)) > 2.0 * FLAT_SIDE
    if not (is_upright or core_size(collider) == 0.0):
        return 0.0
    return time_to_arrival(min(room, FAR), -speed, -MOST_ACCELERATION) if room > 0.0 else 0.0


@kernel
def measure_safe_zone(w: Work, collider: Collider) -> None:
    """Find the safe zone's centre and radius. Follows `occupy_slots`."""
    shape, first, pieces = collider.shape, w.model.touches[collider.shape.index], w.model.pieces
    collider.safe_zone_center, collider.safe_zone_radius = _center(w, collider), 0.0
    if (
        collider.feature_count != 1
        or collider.is_near_obstacle
        or first.ground != PLANE
        or first.pinned
    ):
        return
    if len(collider.profile) > 0 and not (collider.has_fixed_camber and shape.on_terrain):
        return
    axis = times(w.model.frames[shape.frame].rotation, shape.axis)
    collider.safe_zone_camber = dot(axis, first.normal)
    room = math.inf
    for piece in pieces:
        if room <= 0.0 or w.model.admitted[collider.index * len(pieces) + piece.index] == 0:
            continue
        frame = w.model.frames[piece.frame]
        if frame.kind != FIXED or norm(frame.velocity) + norm(frame.spin) > 0.0:
            return
        place = transposed_times(frame.rotation, collider.safe_zone_center - frame.origin)
        place = transposed_times(piece.rotation, place - piece.position)
        if piece.index == first.piece:
            up = transposed_times(piece.rotation, first.ground_normal)
            anchor = transposed_times(piece.rotation, first.ground_point - piece.position)
            room = min(room, _room_on_face(piece, place - dot(place - anchor, up) * up, up))
        else:
            is_endless = piece.kind == HALF_SPACE
            room = min(room, place.z if is_endless else distance_to(piece.nodes[1], place))
    reach = core_size(collider) + shape.padding + collider.half_width + NEAR * shape.size
    collider.safe_zone_radius = room - reach


@kernel
def _room_on_face(piece: Piece, foot: Vec, up: Vec) -> float:
    """The distance from a point on a convex piece's face to that face's nearest edge."""
    if piece.kind == HALF_SPACE:
        return math.inf
    if piece.kind != TRIANGLES or piece.sides != SOLID or len(piece.triangles) > MOST_CORNERS:
        return 0.0
    room = math.inf
    for k in range(0, len(piece.triangles), 3):
        a = corner_of(piece, k)
        normal = unit(cross(corner_of(piece, k + 1) - a, corner_of(piece, k + 2) - a))
        sine = norm(cross(normal, up))
        if sine > 1e-12:
            room = min(room, dot(a - foot, normal) / sine)
    return room
