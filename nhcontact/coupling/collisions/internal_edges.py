"""Correct the normals that Bullet finds at the internal edges of a height field or a mesh.

Bullet treats each triangle as a separate solid, with sides and a back. So a link that slides meets
the edge of the next triangle head on, and one that is deep is pushed both ways. A normal is valid
if no part of the ground at that place lies in front of it. Any other becomes the nearest face's.
"""

import math

from ...dynamics.bodies.kinematics import velocity_at
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.vectors import (
    Vec,
    compose,
    cross,
    dot,
    norm,
    times,
    transposed_times,
    unit,
)
from ...dynamics.ground_structs import Piece
from ...dynamics.terrain.nearest import is_within
from ...dynamics.terrain.search import LEAF, corner_of, distance_to
from ...dynamics.work import Work
from ...model.forms import FIELD, SOLID
from .structs import Collisions, Point

REACH = 5e-3  # m: how far Bullet's margin may put a point from the triangles
SAME_PLACE = 1e-6  # m
IN_FRONT = 0.02  # rad: Bullet's normals are no more exact than this
FACING = 0.9  # the least cosine at which a normal determines the side of a face


@kernel
def correct_normals(w: Work, c: Collisions, count: int, span: float) -> None:
    for k in range(count):
        point, pair = c.points[k], c.pairs[c.points[k].pair]
        is_first = w.model.frames[pair.frame].last_dof < 0
        frame = w.model.frames[pair.other_frame if is_first else pair.frame]
        center = frame.origin + times(frame.rotation, frame.center)
        before = center - span * velocity_at(frame, center)
        for piece in c.pieces:
            is_own = c.link_of[piece.index] == (pair.link if is_first else pair.other_link)
            if is_own and piece.sides != SOLID:
                _correct(w, piece, point, is_first, before, _is_opposed(c, point, count))


@kernel
def _is_opposed(c: Collisions, point: Point, count: int) -> bool:
    found = False
    for k in range(count):
        found |= c.points[k].pair == point.pair and dot(c.points[k].normal, point.normal) < -0.5
    return found


@kernel
def _correct(
    w: Work, piece: Piece, point: Point, is_first: bool, before: Vec, is_opposed: bool
) -> None:
    """`before` is where the other link's centre was a step ago."""
    frame, sign = w.model.frames[piece.frame], -1.0 if is_first else 1.0
    rotation = compose(frame.rotation, piece.rotation)
    origin = frame.origin + times(frame.rotation, piece.position)
    place = transposed_times(
        rotation, (point.position if is_first else point.other_position) - origin
    )
    normal = sign * transposed_times(rotation, point.normal)
    foot, apart = nearest_place(piece, place)
    if apart > REACH:
        return
    outside = transposed_times(rotation, before - origin) - foot
    is_valid, best, i = True, -normal, 1
    while i > 0:
        first, end, i = _visit(piece, i, foot, SAME_PLACE)
        for k in range(first, end, 3):
            a, b, c = corner_of(piece, k), corner_of(piece, k + 1), corner_of(piece, k + 2)
            if not norm(_nearest_on(foot, a, b, c) - foot) < SAME_PLACE:
                continue
            face = unit(cross(b - a, c - a))
            if piece.sides != FIELD:
                is_clear = abs(dot(face, normal)) > FACING and not is_opposed
                face = math.copysign(1.0, dot(face, normal if is_clear else outside)) * face
            for corner in (a, b, c):
                is_valid &= (
                    dot(corner - foot, normal) <= IN_FRONT * norm(corner - foot) + SAME_PLACE
                )
            is_valid &= dot(face, normal) > -FACING
            best = face if dot(face, normal) >= dot(best, normal) - SAME_PLACE else best
    if not is_valid:
        point.normal = sign * times(rotation, best)
        point.distance = dot(point.position - point.other_position, point.normal)


@kernel
def nearest_place(piece: Piece, place: Vec) -> tuple[Vec, float]:
    """The nearest point of a piece within REACH, and its distance."""
    best, least, i = place, math.inf, 1
    while i > 0:
        first, end, i = _visit(piece, i, place, min(least, REACH))
        for k in range(first, end, 3):
            a, b, c = corner_of(piece, k), corner_of(piece, k + 1), corner_of(piece, k + 2)
            foot = _nearest_on(place, a, b, c)
            if norm(foot - place) < least:
                best, least = foot, norm(foot - place)
    return best, least


@kernel
def _visit(piece: Piece, node: int, place: Vec, reach: float) -> tuple[int, int, int]:
    """The range of a node's corners, if it is a leaf within reach; and the next node, or 0."""
    leaves, first, end = len(piece.nodes) // 2, 0, 0
    if distance_to(piece.nodes[node], place) <= reach:
        if node < leaves:
            return 0, 0, 2 * node
        first = 3 * LEAF * (node - leaves)
        end = min(first + 3 * LEAF, len(piece.triangles))
    while node % 2 == 1:
        node //= 2
    return first, end, node + 1 if node > 0 else 0


@kernel
def _nearest_on(place: Vec, a: Vec, b: Vec, c: Vec) -> Vec:
    """The nearest point on a triangle, or NaN if the triangle has no area."""
    face = unit(cross(b - a, c - a))
    best = place - dot(place - a, face) * face
    if norm(face) > 0.0 and not is_within(place, a, b, c, face):
        best = a
        for start, line in ((a, b - a), (b, c - b), (c, a - c)):
            foot = start + min(max(dot(place - start, line) / dot(line, line), 0.0), 1.0) * line
            best = foot if norm(foot - place) < norm(best - place) else best
    return best
