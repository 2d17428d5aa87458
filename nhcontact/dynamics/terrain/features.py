"""The list of features near one shape.

One rule keeps it short, and passes flat seams without a bump: a feature whose nearest point lies on
or behind the tangent plane of a nearer one is occluded, and is dropped. A profile may touch along a
line, so two of its features that lie side by side do not occlude each other.
"""

from ...model.kinds import PLANE
from ..compiled.compiler import kernel
from ..compiled.vectors import Vec, cross, dot, norm, unit
from ..ground_structs import Feature
from ..structs import Collider, Touch
from ..work import Work

MOST_FEATURES = 16  # for each collider. One more entry holds the candidate.
FLUSH = 2e-6  # m: pybullet keeps many shapes in single precision.
LINE_TOLERANCE = 0.2  # the tangent of the widest angle between a line of contact and the axle
NARROWEST = 0.01  # of a shape's size. A shorter line is a point.


@kernel
def feature_of(w: Work, collider: Collider, k: int) -> Feature:
    return w.search.features[collider.first_feature + k]


@kernel
def candidate(w: Work, collider: Collider) -> Feature:
    return w.search.features[collider.first_feature + MOST_FEATURES]


@kernel
def height_over(feature: Feature, point: Vec) -> float:
    return dot(point - feature.point, feature.normal) + feature.gap


@kernel
def is_behind(near: Feature, far: Feature) -> bool:
    return height_over(near, far.point - far.gap * far.normal) <= FLUSH


@kernel
def are_side_by_side(one: Feature, other: Feature, shape: Touch) -> bool:
    heading, apart = unit(cross(shape.axis, one.normal)), other.point - one.point
    aside = abs(dot(apart, cross(one.normal, heading))) - NARROWEST * shape.size
    return abs(dot(apart, heading)) < LINE_TOLERANCE * aside


@kernel
def _occludes(near: Feature, far: Feature, collider: Collider) -> bool:
    shape, size = collider.shape, collider.shape.size
    if not is_behind(near, far):
        return False
    if (near.part != far.part or near.part % 2 == 1) and not (near.pinned or far.pinned):
        if collider.profile[near.part // 2].lobe != collider.profile[far.part // 2].lobe:
            return False  # A tread and its flange meet the same edge of a rail.
        is_above = height_over(near, far.point) >= near.gap - 2.0 * FLUSH
        return is_above and not are_side_by_side(near, far, shape)
    if not (near.pinned or far.pinned) and dot(near.offset, far.offset) < 0.0:
        return False  # A wheel's two sides bridge a slot.
    # A flat side needs several points, and the rim's own feature too.
    return (
        not (near.pinned or far.pinned)
        or norm(near.point - far.point) < 0.2 * size * near.pinned * far.pinned
    )


@kernel
def _is_of_rim(feature: Feature) -> bool:
    return not feature.pinned if feature.part > 0 else norm(feature.offset) == 0.0


@kernel
def _precedes(new: Feature, old: Feature) -> bool:
    """A face under the rim precedes all that is level with it. Of two, the later piece wins."""
    if new.part != old.part:
        return new.gap - FLUSH * (new.kind == PLANE) < old.gap - FLUSH * (old.kind == PLANE)
    is_floor = old.kind == PLANE and _is_of_rim(old)
    is_level = abs(height_over(old, new.point - new.gap * new.normal)) <= FLUSH
    if is_floor and is_level and (new.kind != PLANE or not _is_of_rim(new)):
        return False
    if new.kind == old.kind == PLANE and new.piece != old.piece and abs(new.gap - old.gap) < FLUSH:
        return new.piece > old.piece
    return new.gap < old.gap


@kernel
def copy_feature(to: Feature, given: Feature) -> None:
    to.piece = given.piece
    to.kind = given.kind
    to.anchor = given.anchor
    to.direction = given.direction
    to.radius, to.ring_radius, to.offset = given.radius, given.ring_radius, given.offset
    to.pinned, to.point, to.normal = given.pinned, given.point, given.normal
    to.gap, to.rate, to.part, to.core_radius = given.gap, given.rate, given.part, given.core_radius
    to.is_middle, to.to_middle = given.is_middle, given.to_middle
    to.to_middle_radius, to.corners = given.to_middle_radius, given.corners


@kernel
def drop_feature(w: Work, collider: Collider, place: int) -> None:
    collider.feature_count -= 1
    for k in range(place, collider.feature_count):
        copy_feature(feature_of(w, collider, k), feature_of(w, collider, k + 1))


@kernel
def add_candidate(w: Work, collider: Collider) -> None:
    """Insert the candidate into the list, which is sorted by gap, unless it is occluded."""
    new, probe = candidate(w, collider), w.search.probe
    if not new.gap <= probe.reach or norm(new.normal) < 0.5:
        return
    new.piece, probe.reach = probe.piece, min(probe.reach, max(new.gap + FLUSH, probe.travel))
    new.corners = probe.corners
    for k in range(collider.feature_count):
        old = feature_of(w, collider, k)
        if not _precedes(new, old) and _occludes(old, new, collider):
            return
    count = 0
    for k in range(collider.feature_count):
        old = feature_of(w, collider, k)
        if not (_precedes(new, old) and _occludes(new, old, collider)):
            copy_feature(feature_of(w, collider, count), old)
            count += 1
    place = count = min(count, MOST_FEATURES - 1)
    while place > 0 and feature_of(w, collider, place - 1).gap > new.gap:
        copy_feature(feature_of(w, collider, place), feature_of(w, collider, place - 1))
        place -= 1
    copy_feature(feature_of(w, collider, place), new)
    collider.feature_count = count + 1
