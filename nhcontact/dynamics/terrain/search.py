"""Search the pieces for the features near each shape, at a cost that their size hardly changes."""

import math

from ...model.forms import BALL, HALF_SPACE, SOLID, TRIANGLES
from ...model.kinds import PLANE
from ..bodies.kinematics import vec_at, velocity_at
from ..compiled.compiler import kernel
from ..compiled.vectors import (
    Mat,
    Vec,
    Z,
    compose,
    cross,
    dot,
    norm,
    times,
    transpose,
    transposed_times,
    unit,
)
from ..ground_structs import Node, Piece, Probe
from ..structs import Collider
from ..touch.shapes import TORUS
from ..work import Work
from .bands import try_bands_on_round, try_bands_on_triangle
from .deflection import lift_out_of_features, take_lift_back
from .features import FLUSH, copy_feature, feature_of, height_over
from .nearest import core_size, seen_from, try_plane, try_round, try_triangle
from .own_ground import meet_own_ground
from .profiles import FLAT, find_cover, join_lines, take_ring, take_whole

LEAF = 2  # triangles
NEAR = 2e-3  # of a shape's size: a feature this near may carry load
MOST_ACCELERATION = 30.0  # m/s^2: the most that a search allows for
LOOKAHEAD = 1.6  # in horizons. A convex step looks half a step beyond its end.
SIDEWAYS = 0.5  # A rim is beside an edge if the normal has a larger axial component.
STRIDE = 0.5  # of its size: the furthest that a shape moves among obstacles between two searches


@kernel
def upward(w: Work) -> Vec:
    return -unit(w.model.gravity) if norm(w.model.gravity) > 0.0 else Z


@kernel
def lifted_center(w: Work, collider: Collider) -> Vec:
    """The centre, moved a little, so that even a point on a face is clearly on one side of it."""
    shape, first = collider.shape, w.model.touches[collider.shape.index]
    frame, away = w.model.frames[shape.frame], upward(w) if first.vacant else first.normal
    center = frame.origin + times(frame.rotation, shape.center) + collider.lift
    return center + (NEAR * shape.size) * away


@kernel
def search_margin(w: Work, collider: Collider) -> float:
    """The gap that a shape at rest might close within the horizon, or that a flat tread has."""
    tilt = 4.0 * FLAT * collider.half_width if len(collider.profile) > 0 else 0.0
    return (
        NEAR * collider.shape.size
        + 0.5 * MOST_ACCELERATION * w.search.horizon**2
        + tilt
        + norm(collider.lift)
    )


@kernel
def distance_to(box: Node, point: Vec) -> float:
    low, high = box.low - point, point - box.high
    return norm(Vec(max(low.x, high.x, 0.0), max(low.y, high.y, 0.0), max(low.z, high.z, 0.0)))


@kernel
def search(w: Work, collider: Collider, unlimited: bool) -> None:
    """List what the shape may meet within the horizon; if `unlimited`, at least the nearest."""
    probe, shape, fastest = w.search.probe, collider.shape, 0.0
    for attempt in range(2):
        collider.feature_count, probe.part, probe.cover = 0, 0, 0
        probe.is_near_obstacle = probe.is_near_wall = probe.overhangs = probe.is_side = False
        if not shape.on_terrain:
            meet_own_ground(w, collider)
        elif len(collider.profile) > 0:
            fastest = _search_profile(w, collider, unlimited)
        else:
            fastest = _search_shape(w, collider, unlimited)
        if attempt == 1 or not lift_out_of_features(w, collider, NEAR * shape.size):
            break
    stride = STRIDE * shape.size / fastest if probe.is_near_obstacle else math.inf
    collider.clear_time = min(stride, w.search.horizon)
    collider.is_near_obstacle = probe.is_near_obstacle
    if len(collider.profile) > 0:
        join_lines(w, collider)
    take_lift_back(w, collider)
    _keep_closing(w, collider, search_margin(w, collider) - norm(collider.lift))


@kernel
def _search_shape(w: Work, collider: Collider, unlimited: bool) -> float:
    """Search the faces that the shape stands on first, because they hide most of the rest."""
    probe, fastest = w.search.probe, 0.0
    for stage in range(4 if collider.half_width > 0.0 else 2):
        if stage == 2:
            probe.overhangs = _overhangs(w, collider)
        if stage == 2 and not (probe.is_near_wall or probe.overhangs):
            break
        probe.is_side = stage >= 2
        probe.shift = probe.outset = (2.0 * stage - 5.0) * collider.half_width * probe.is_side
        sideways = collider.half_width if stage == 1 and collider.feature_count == 0 else 0.0
        speed = _search_pieces(w, collider, stage > 0, unlimited and stage == 1, sideways)
        fastest = max(fastest, speed)
    return fastest


@kernel
def _search_profile(w: Work, collider: Collider, unlimited: bool) -> float:
    """Test each ring against the faces, then each against all else, and last the bands."""
    probe, cover, fastest = w.search.probe, -1, 0.0
    for stage in range(3):
        for k in range(len(collider.profile) if stage < 2 else 1):
            if stage == 2:
                take_whole(w, collider)
            elif collider.profile[k].is_convex:
                take_ring(w, collider, k)
            else:
                continue
            probe.cover = probe.part if stage == 1 and cover < 0 else cover
            speed = _search_pieces(w, collider, stage > 0, unlimited and stage > 0, 0.0)
            fastest = max(fastest, speed)
        if stage == 0:
            travel = search_margin(w, collider) + LOOKAHEAD * fastest * w.search.horizon
            cover = find_cover(w, collider, NEAR * collider.shape.size, travel)
    return fastest


@kernel
def _search_pieces(
    w: Work, collider: Collider, edges: bool, unlimited: bool, extra: float
) -> float:
    """Search every admitted piece. Return the shape's highest speed over any of them."""
    probe, pieces, fastest = w.search.probe, w.model.pieces, 0.0
    for piece in pieces:
        if w.model.admitted[collider.index * len(pieces) + piece.index] == 0:
            continue
        speed = _set_probe(w, collider, piece)
        probe.travel = search_margin(w, collider) + LOOKAHEAD * speed * w.search.horizon + extra
        if not edges and probe.part == 0:
            probe.travel = NEAR * collider.shape.size
        probe.reach, fastest = probe.travel, max(fastest, speed)
        if unlimited:
            nearest = feature_of(w, collider, 0).gap if collider.feature_count > 0 else math.inf
            probe.reach = max(nearest, probe.travel)
        _search_piece(w, collider, piece, edges)
    return fastest


@kernel
def _overhangs(w: Work, collider: Collider) -> bool:
    """A thin rim would drop into a slot, or off an edge that half of its wheel is still on."""
    shape, nearest = collider.shape, feature_of(w, collider, 0)
    axle = times(w.model.frames[shape.frame].rotation, shape.axis)
    if collider.feature_count == 0 or abs(dot(axle, upward(w))) > 0.5 * SIDEWAYS:
        return False
    return nearest.kind != PLANE and abs(dot(nearest.normal, shape.axis)) > SIDEWAYS


@kernel
def _set_probe(w: Work, collider: Collider, piece: Piece) -> float:
    """Set the probe up, and return the speed at which the shape's outline moves over the piece."""
    probe, shape = w.search.probe, collider.shape
    body, ground = w.model.frames[shape.frame], w.model.frames[piece.frame]
    rotation = compose(ground.rotation, piece.rotation)
    origin = ground.origin + times(ground.rotation, piece.position)
    center = body.origin + times(body.rotation, shape.center) + collider.lift
    probe.piece, probe.to_shape = piece.index, compose(transpose(body.rotation), rotation)
    probe.center = transposed_times(rotation, center - origin)
    probe.lifted = transposed_times(rotation, lifted_center(w, collider) - origin)
    probe.start = transposed_times(rotation, collider.start - origin)
    probe.up = transposed_times(rotation, upward(w))
    probe.axis = transposed_times(probe.to_shape, shape.axis)
    probe.hub, half_width, lever = probe.center, collider.half_width, core_size(collider)
    if probe.part > 0:
        lever += half_width
        inner = (probe.shift - probe.outset) * probe.axis
        probe.lifted, probe.start = probe.lifted + inner, probe.start + inner
    if probe.part > 0 and probe.part % 2 == 0:
        probe.hub, half_width = probe.center + inner, abs(probe.outset)
    probe.thickness = shape.padding + half_width + norm(probe.lifted - probe.start)
    spin = body.spin - ground.spin
    turning = cross(spin, times(body.rotation, shape.axis)) if shape.shape == TORUS else spin
    moving = velocity_at(body, center) - velocity_at(ground, center)
    return norm(moving) + norm(turning) * lever


@kernel
def _search_piece(w: Work, collider: Collider, piece: Piece, edges: bool) -> None:
    probe, nodes = w.search.probe, piece.nodes
    is_band = probe.part % 2 == 1
    if piece.kind != TRIANGLES:
        is_wall = piece.kind == HALF_SPACE and abs(probe.up.z) < 0.9
        if piece.kind == HALF_SPACE or _may_meet(w, collider, nodes[1]):
            probe.is_near_obstacle |= edges and (is_wall or piece.kind != HALF_SPACE)
            probe.is_near_wall |= probe.is_near_obstacle
            end = (0.0 if piece.kind == BALL else piece.half_length) * Z
            _note_corners(probe, end, end, -end)
            if is_band:
                try_bands_on_round(w, collider, piece)
            else:
                try_round(w, collider, piece)
        return
    if piece.sides == SOLID and not edges and _try_inside(w, collider, piece):
        return
    leaves, count, i = len(nodes) // 2, len(piece.triangles) // 3, 1
    while i > 0:
        if _may_meet(w, collider, nodes[i]):
            if i < leaves:
                i *= 2
                continue
            for k in range(LEAF * (i - leaves), min(LEAF * (i - leaves + 1), count)):
                a, b, c = (
                    corner_of(piece, 3 * k),
                    corner_of(piece, 3 * k + 1),
                    corner_of(piece, 3 * k + 2),
                )
                if probe.overhangs or not (edges and _is_hidden(w, collider, a, b, c)):
                    probe.is_near_obstacle |= edges
                    _note_corners(probe, a, b, c)
                    if is_band:
                        try_bands_on_triangle(w, collider, a, b, c)
                    else:
                        try_triangle(w, collider, piece.sides, a, b, c, edges)
        while i % 2 == 1:
            i //= 2
        i += i > 0


@kernel
def _note_corners(probe: Probe, a: Vec, b: Vec, c: Vec) -> None:
    if probe.part > 0:
        probe.corners = Mat(seen_from(probe, a), seen_from(probe, b), seen_from(probe, c))


@kernel
def corner_of(piece: Piece, k: int) -> Vec:
    return vec_at(piece.vertices, 3 * piece.triangles[k])


@kernel
def _try_inside(w: Work, collider: Collider, piece: Piece) -> bool:
    """A shape whose centre is in a solid leaves it by the nearest face."""
    point, box = w.search.probe.lifted, piece.nodes[1]
    low, high = point - box.low, box.high - point
    if min(low.x, low.y, low.z, high.x, high.y, high.z) < 0.0:
        return False
    best, anchor, outward = -math.inf, point, Z
    for k in range(0, len(piece.triangles), 3):
        a = corner_of(piece, k)
        normal = unit(cross(corner_of(piece, k + 1) - a, corner_of(piece, k + 2) - a))
        height = dot(point - a, normal)
        if height > 0.0:
            return False
        # A shape that is placed in a thin floor belongs on top of it.
        height *= 1.0 - 0.999 * w.assembling * max(dot(normal, w.search.probe.up), 0.0) * (
            height > -0.5
        )
        if height > best and norm(normal) > 0.5:
            best, anchor, outward = height, a, normal
    _note_corners(w.search.probe, point + outward, point + outward, point + outward)
    try_plane(w, collider, anchor, outward)
    return True


@kernel
def _extent(half: Vec, direction: Vec) -> float:
    return half.x * abs(direction.x) + half.y * abs(direction.y) + half.z * abs(direction.z)


@kernel
def _may_meet(w: Work, collider: Collider, box: Node) -> bool:
    probe, shape = w.search.probe, collider.shape
    half, middle = 0.5 * (box.high - box.low), 0.5 * (box.high + box.low)
    to = middle - probe.hub
    outside = Vec(
        max(abs(to.x) - half.x, 0.0), max(abs(to.y) - half.y, 0.0), max(abs(to.z) - half.z, 0.0)
    )
    thickness = probe.thickness + probe.reach
    if half.x < 0.0 or dot(outside, outside) > (core_size(collider) + thickness) ** 2:
        return False
    if shape.shape == TORUS and abs(dot(to, probe.axis)) > _extent(half, probe.axis) + thickness:
        return False
    if probe.overhangs or probe.travel <= NEAR * shape.size:
        return True
    for k in range(collider.feature_count):
        nearest = feature_of(w, collider, k)
        if nearest.part == probe.cover:
            top = _extent(half, transposed_times(probe.to_shape, nearest.normal))
            return nearest.pinned or height_over(nearest, seen_from(probe, middle)) + top > FLUSH
    return True


@kernel
def _is_hidden(w: Work, collider: Collider, a: Vec, b: Vec, c: Vec) -> bool:
    """Whether a face that the shape stands on occludes the whole triangle."""
    a, b, c = (
        seen_from(w.search.probe, a),
        seen_from(w.search.probe, b),
        seen_from(w.search.probe, c),
    )
    for k in range(collider.feature_count):
        face = feature_of(w, collider, k)
        stands = face.kind == PLANE and not face.pinned and face.gap <= NEAR * collider.shape.size
        stands &= face.part == w.search.probe.cover
        if (
            stands
            and max(height_over(face, a), height_over(face, b), height_over(face, c)) <= FLUSH
        ):
            return True
    return False


@kernel
def _keep_closing(w: Work, collider: Collider, margin: float) -> None:
    """Keep the nearest feature, and those whose gaps may close, as far as there are slots."""
    shape, count = collider.shape, 0
    body = w.model.frames[shape.frame]
    for k in range(collider.feature_count):
        feature = feature_of(w, collider, k)
        frame = w.model.pieces[feature.piece].frame if shape.on_terrain else shape.ground_frame
        ground = w.model.frames[frame]
        point = body.origin + times(body.rotation, shape.center + feature.point)
        slip = velocity_at(body, point) - velocity_at(ground, point)
        feature.rate = dot(slip, times(body.rotation, feature.normal))
        may_close = feature.gap + LOOKAHEAD * min(feature.rate, 0.0) * w.search.horizon <= margin
        if count < collider.slots and (k == 0 or may_close):
            copy_feature(feature_of(w, collider, count), feature)
            count += 1
    collider.feature_count = count
