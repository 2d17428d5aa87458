"""The list of features near one shape.

One rule keeps it short, and passes flat seams without a bump: a feature whose nearest point lies on
or behind the tangent plane of a nearer one is in that one's shadow, and is dropped.
"""

from ...model.kinds import PLANE
from ..compiled.compiler import kernel
from ..compiled.vectors import Vec, dot, norm
from ..ground_structs import Feature
from ..structs import Seeker
from ..work import Work

MOST_FEATURES = 16  # for each seeker. One more entry holds the feature that is on offer.
FLUSH = 2e-6  # m: pybullet keeps many shapes in single precision.


@kernel
def feature_of(w: Work, seeker: Seeker, k: int) -> Feature:
    return w.search.features[seeker.first_feature + k]


@kernel
def draft(w: Work, seeker: Seeker) -> Feature:
    return w.search.features[seeker.first_feature + MOST_FEATURES]


@kernel
def height_over(feature: Feature, point: Vec) -> float:
    return dot(point - feature.point, feature.normal) + feature.gap


@kernel
def _shadows(near: Feature, far: Feature, size: float) -> bool:
    if height_over(near, far.point - far.gap * far.normal) > FLUSH:
        return False
    if not (near.pinned or far.pinned) and dot(near.offset, far.offset) < 0.0:
        return False  # A wheel's two sides bridge a slot.
    # A flat side needs several points, and the rim has its turn as well.
    return (
        not (near.pinned or far.pinned)
        or norm(near.point - far.point) < 0.2 * size * near.pinned * far.pinned
    )


@kernel
def _precedes(new: Feature, old: Feature) -> bool:
    """A face under the rim comes before all that is level with it. Of two, the later piece does."""
    is_floor = old.kind == PLANE and norm(old.offset) == 0.0
    is_level = abs(height_over(old, new.point - new.gap * new.normal)) <= FLUSH
    if is_floor and is_level and (new.kind != PLANE or norm(new.offset) > 0.0):
        return False
    if new.kind == old.kind == PLANE and new.piece != old.piece and abs(new.gap - old.gap) < FLUSH:
        return new.piece > old.piece
    return new.gap < old.gap


@kernel
def copy_feature(to: Feature, given: Feature) -> None:
    to.piece, to.kind, to.anchor, to.direction = (
        given.piece,
        given.kind,
        given.anchor,
        given.direction,
    )
    to.radius, to.ring_radius, to.offset = given.radius, given.ring_radius, given.offset
    to.pinned, to.point, to.normal = given.pinned, given.point, given.normal
    to.gap, to.rate = given.gap, given.rate


@kernel
def offer(w: Work, seeker: Seeker) -> None:
    """Put the draft into the list, which is in order of gaps."""
    new, probe, size = draft(w, seeker), w.search.probe, seeker.shape.size
    if not new.gap <= probe.reach or norm(new.normal) < 0.5:
        return
    new.piece, probe.reach = probe.piece, min(probe.reach, max(new.gap + FLUSH, probe.travel))
    for k in range(seeker.feature_count):
        old = feature_of(w, seeker, k)
        if not _precedes(new, old) and _shadows(old, new, size):
            return
    count = 0
    for k in range(seeker.feature_count):
        old = feature_of(w, seeker, k)
        if not (_precedes(new, old) and _shadows(new, old, size)):
            copy_feature(feature_of(w, seeker, count), old)
            count += 1
    place = count = min(count, MOST_FEATURES - 1)
    while place > 0 and feature_of(w, seeker, place - 1).gap > new.gap:
        copy_feature(feature_of(w, seeker, place), feature_of(w, seeker, place - 1))
        place -= 1
    copy_feature(feature_of(w, seeker, place), new)
    seeker.feature_count = count + 1
