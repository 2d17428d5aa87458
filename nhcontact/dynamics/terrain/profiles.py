"""A solid of revolution touches with its rings, and with the bands between them.

A band that lies flat touches along a line. The line's two ends carry it, and both roll as its
middle does. While other supports fix its camber, one ring there does the same with half the rows.
"""

from ...model.forms import HALF_SPACE
from ...model.kinds import PLANE
from ..compiled.compiler import kernel
from ..compiled.vectors import ZERO, Vec, dot, norm, reject
from ..ground_structs import Feature
from ..structs import Collider, Touch
from ..touch.shapes import SPHERE, TORUS
from ..work import Work
from .features import (
    FLUSH,
    LINE_TOLERANCE,
    are_side_by_side,
    drop_feature,
    feature_of,
    height_over,
    is_behind,
)
from .nearest import FLAT_SIDE, SHALLOW

# A tread lies flat within this angle, in rad, as a URDF's rounded angles leave it. From there to
# twice as much, the point at which it rolls moves from its middle to its lower edge.
FLAT = 3e-3
HEAD_ON = 0.9  # A feature at a lower cosine to a wall's normal would stop a shape sliding along it.


@kernel
def make_ring(touch: Touch, radius: float) -> None:
    """`radius` is that of the core, as in `make_sphere` and `make_band`."""
    touch.shape, touch.core_radii, touch.is_band = TORUS, Vec(radius, radius, 0.0), False
    touch.radii = Vec(radius, touch.padding, 0.0)


@kernel
def make_sphere(touch: Touch, radius: float) -> None:
    touch.shape, touch.core_radii, touch.is_band = SPHERE, ZERO, False
    touch.radii = Vec(radius + touch.padding, 0.0, 0.0)


@kernel
def make_band(touch: Touch, radius: float, slope: float) -> None:
    make_sphere(touch, radius)
    touch.is_band, touch.slope = True, slope


@kernel
def take_ring(w: Work, collider: Collider, k: int) -> None:
    """Set the probe to this vertex's ring."""
    probe, vertex = w.search.probe, collider.profile[k]
    probe.part, probe.shift = 2 * k, vertex.station
    probe.outset = vertex.station - vertex.inner_station
    make_ring(collider.shape, vertex.radius)


@kernel
def take_whole(w: Work, collider: Collider) -> None:
    """Set the probe to all bands. The collider's shape is then its largest ring again."""
    probe, largest = w.search.probe, 0.0
    for vertex in collider.profile:
        largest = max(largest, vertex.radius)
    probe.part, probe.shift, probe.outset = 1, 0.0, 0.0
    make_ring(collider.shape, largest)


@kernel
def find_cover(w: Work, collider: Collider, near: float, travel: float) -> int:
    """The part whose faces hide what lies behind them from the whole profile, or -1.

    Each other ring has to be over the same face, or further from its plane than it can travel.
    """
    if collider.feature_count == 0 or not feature_of(w, collider, 0).gap <= near:
        return -1
    cover = feature_of(w, collider, 0).part
    for k in range(collider.feature_count):
        face = feature_of(w, collider, k)
        if face.part == cover and (face.pinned or not _covers(w, collider, face, travel)):
            return -1
    return cover


@kernel
def _covers(w: Work, collider: Collider, face: Feature, travel: float) -> bool:
    shape = collider.shape
    sine = norm(reject(face.normal, shape.axis))
    for k in range(len(collider.profile)):
        vertex = collider.profile[k]
        gap = height_over(face, vertex.station * shape.axis) - vertex.radius * sine - shape.padding
        is_safe = gap > travel or not vertex.is_convex
        for i in range(collider.feature_count):
            own = feature_of(w, collider, i)
            is_safe |= own.part == 2 * k and _share_plane(face, own)
        if not is_safe:
            return False
    return True


@kernel
def _share_plane(one: Feature, other: Feature) -> bool:
    is_level = abs(height_over(one, other.point) - other.gap) <= FLUSH
    return one.kind == other.kind == PLANE and is_level and norm(one.normal - other.normal) < 1e-6


@kernel
def join_lines(w: Work, collider: Collider) -> None:
    """Follows a search. Keep the two ends of each line of contact, and find its middle."""
    for k in range(collider.feature_count - 1, -1, -1):
        feature = feature_of(w, collider, k)
        if _is_between(w, collider, feature) or _is_grazed(w, collider, feature):
            drop_feature(w, collider, k)
    for k in range(collider.feature_count):
        _find_middle(w, collider, feature_of(w, collider, k))
    if collider.has_fixed_camber:
        _merge_edges(w, collider)


@kernel
def _are_in_line(one: Feature, other: Feature, shape: Touch) -> bool:
    apart = other.point - one.point
    is_level = abs(dot(apart, one.normal)) < LINE_TOLERANCE * norm(apart)
    is_level &= norm(one.normal - other.normal) < LINE_TOLERANCE
    return is_level and not (one.pinned or other.pinned) and are_side_by_side(one, other, shape)


@kernel
def _is_between(w: Work, collider: Collider, feature: Feature) -> bool:
    """Whether a feature cannot touch before two others do, as on a seam between them."""
    shape = collider.shape
    for i in range(collider.feature_count):
        low = feature_of(w, collider, i)
        before = dot(feature.point - low.point, shape.axis)
        if not (before > 0.0 and _are_in_line(low, feature, shape)):
            continue
        for j in range(collider.feature_count):
            high = feature_of(w, collider, j)
            after = dot(high.point - feature.point, shape.axis)
            if after > 0.0 and _are_in_line(high, feature, shape):
                chord = (after * low.gap + before * high.gap) / (before + after)
                is_flush = is_behind(low, feature) or is_behind(high, feature)
                if is_flush and feature.gap >= chord - FLUSH:
                    return True
    return False


@kernel
def _is_grazed(w: Work, collider: Collider, feature: Feature) -> bool:
    """Whether a feature's whole triangle or piece is behind a wall that the side slides along.

    A flange would otherwise run into the seams of its rail's flank, which it overlaps by rounding.
    """
    if feature.pinned or feature.piece < 0 or w.model.pieces[feature.piece].kind == HALF_SPACE:
        return False
    piece, corners = w.model.pieces[feature.piece], feature.corners
    lean = 0.0 if feature.kind == PLANE else FLAT_SIDE  # A side on an edge has its own normal.
    for k in range(collider.feature_count):
        wall = feature_of(w, collider, k)
        is_own = wall.pinned and abs(wall.part - feature.part) <= 1 + wall.part % 2
        if is_own and wall.gap > -SHALLOW * collider.shape.size:
            is_in = dot(wall.normal, feature.normal) < HEAD_ON
            is_in &= _is_in_wall(wall, feature.point - feature.gap * feature.normal, 0.0, lean)
            for corner in (corners.x, corners.y, corners.z):
                is_in &= _is_in_wall(wall, corner, piece.radius, lean)
            if is_in:
                return True
    return False


@kernel
def _is_in_wall(wall: Feature, point: Vec, radius: float, lean: float) -> bool:
    return height_over(wall, point) + radius <= FLUSH + lean * norm(point - wall.point)


@kernel
def _tilt(one: Feature, other: Feature) -> float:
    return abs(other.gap - one.gap) / norm(other.point - one.point)


@kernel
def _find_middle(w: Work, collider: Collider, feature: Feature) -> None:
    """Find the middle between the furthest features that lie flat with this one, either side."""
    axis, low, high = collider.shape.axis, ZERO, ZERO
    radius = norm(reject(feature.point, axis))
    for k in range(collider.feature_count):
        other = feature_of(w, collider, k)
        if _are_in_line(feature, other, collider.shape):
            along, outward = dot(other.point - feature.point, axis), norm(reject(other.point, axis))
            flatness = min(max(2.0 - _tilt(feature, other) / FLAT, 0.0), 1.0)
            way = flatness * Vec(along, outward - radius, 0.0)
            low, high = way if way.x < low.x else low, way if way.x > high.x else high
    feature.is_middle, feature.to_middle = False, 0.5 * (low.x + high.x)
    feature.to_middle_radius = 0.5 * (low.y + high.y)


@kernel
def _merge_edges(w: Work, collider: Collider) -> None:
    shape = collider.shape
    for i in range(collider.feature_count):
        for j in range(i + 1, collider.feature_count):
            one, other = feature_of(w, collider, i), feature_of(w, collider, j)
            are_edges = _are_in_line(one, other, shape) and _tilt(one, other) <= FLAT
            if are_edges and one.to_middle * other.to_middle < 0.0 and _share_plane(one, other):
                one.offset = 0.5 * (one.offset + other.offset)
                one.core_radius = 0.5 * (one.core_radius + other.core_radius)
                one.point, one.gap = 0.5 * (one.point + other.point), 0.5 * (one.gap + other.gap)
                one.is_middle, one.to_middle, one.to_middle_radius = True, 0.0, 0.0
                drop_feature(w, collider, j)
                return
