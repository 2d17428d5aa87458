"""A sub-step keeps its grounds. If it missed a feature, find when, so that it can be repeated."""

from ...model.kinds import PLANE
from ..compiled.compiler import kernel
from ..ground_structs import Feature
from ..structs import HELD, Collider, Touch
from ..work import Work
from .features import feature_of
from .fixed_camber import has_begun_to_tip
from .search import NEAR
from .slots import aside_from, turn_between

# A normal that is wrong by this angle costs its square in energy.
LEAST_TURN = 1e-4
LEAST_GAP = 1e-8  # of the shape's size
LATE = 1e-6  # likewise: the depth at which a landing counts as missed
# A change that cannot be predicted is found by bisection, to this part of the size: the end of a
# face under a point, or a change of friction.
COARSE = 0.02
SHORTEST = 2e-6  # s
AT_ONCE = 2e-9  # s: for which a tread may tip about its middle, as that error is of first order


@kernel
def time_of_change(w: Work, h: float) -> float:
    """When the grounds changed, or h if they did not. Follows a search at a sub-step's end."""
    soonest = h
    for collider in w.model.colliders:
        if collider.is_searched:
            soonest = min(
                soonest, _time_of_collision(w, collider, h), _time_of_leaving(w, collider, h)
            )
        if h > 2.0 * AT_ONCE and has_begun_to_tip(w, collider):
            return AT_ONCE
    return h if h < 2.0 * SHORTEST else max(soonest, SHORTEST)


@kernel
def _unlikeness(w: Work, collider: Collider, touch: Touch, feature: Feature) -> float:
    return turn_between(w, touch, feature) + 0.1 * aside_from(w, collider, touch, feature)


@kernel
def _time_of_collision(w: Work, collider: Collider, h: float) -> float:
    """When the shape met a feature that no touch had."""
    soonest, shape = h, collider.shape
    for k in range(collider.feature_count):
        feature = feature_of(w, collider, k)
        if feature.gap > -(0.1 * NEAR if feature.pinned else LEAST_GAP) * shape.size:
            continue
        old, turn, least = shape, 2.0, 2.0
        for index in range(shape.index, shape.index + collider.slots):
            touch = w.model.touches[index]
            unlike = _unlikeness(w, collider, touch, feature)
            if not touch.vacant and unlike < least:
                old, turn, least = touch, turn_between(w, touch, feature), unlike
        deeper = (min(old.gap, 0.0) if turn < 1.0 else 0.0) - feature.gap
        if turn <= LEAST_TURN and deeper < 0.1 * NEAR * shape.size:
            continue
        if deeper > LEAST_GAP * shape.size:
            soonest = min(soonest, _time_of_meeting(w, old, feature, turn, -deeper, h))
    return soonest


@kernel
def _time_of_leaving(w: Work, collider: Collider, h: float) -> float:
    """When the shape left a feature that carried load."""
    soonest, shape = h, collider.shape
    for index in range(shape.index, shape.index + collider.slots):
        touch = w.model.touches[index]
        row = w.model.rows[touch.first_row]
        if touch.vacant or touch.pinned or row.mode != HELD or row.force == 0.0:
            continue
        new, turn, least = feature_of(w, collider, 0), 2.0, 2.0
        for k in range(collider.feature_count):
            feature = feature_of(w, collider, k)
            unlike = _unlikeness(w, collider, touch, feature)
            if unlike < least:
                new, turn, least = feature, turn_between(w, touch, feature), unlike
        wider = new.gap - touch.gap
        if turn > 1.0 or (turn <= LEAST_TURN and wider > NEAR * shape.size):
            soonest = min(soonest, _halved(touch, h))
        elif turn > LEAST_TURN and wider > LEAST_GAP * shape.size:
            soonest = min(soonest, _time_of_meeting(w, touch, new, turn, wider, h))
        elif (
            collider.follows
            and shape.on_terrain
            and w.model.pieces[new.piece].lateral != w.model.pieces[touch.piece].lateral
        ):
            soonest = min(soonest, _halved(touch, h))
    return soonest


@kernel
def _time_of_meeting(w: Work, old: Touch, new: Feature, turn: float, gap: float, h: float) -> float:
    """A gap opens linearly at a crease, and as a square where only the curvature changes."""
    since = gap / new.rate
    # The feature that is found may not be the one that was met first, and then its rate misleads.
    if gap < -LATE * old.size and not 0.0 < since < 0.98 * h:
        return 0.5 * h
    if not 0.0 < since < h:
        return _halved(old, h)
    is_curved = old.ground != PLANE or new.kind != PLANE
    is_smooth = is_curved and turn < 1.0 and w.model.rows[old.first_row].mode == HELD
    if is_smooth and 2.0 * since < 1.001 * h:
        since *= 2.0
    # Aim just beyond the meeting, so that the new feature is found.
    return h - since * (1.0 - 0.3 * LEAST_TURN / turn if is_smooth or gap > 0.0 else 1.0)


@kernel
def _halved(touch: Touch, h: float) -> float:
    return 0.5 * h if h * touch.speed > COARSE * touch.size else h
