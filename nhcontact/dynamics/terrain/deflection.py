"""The search offsets a compliant tyre by its deflection, so that it does not overlap its grounds.

The search's rules are for a rigid shape. With an overlap, the tyre's sides would meet every seam.
"""

from ..compiled.compiler import kernel
from ..compiled.vectors import ZERO, dot, times
from ..structs import Collider
from ..work import Work
from .features import feature_of


@kernel
def lift_out_of_touches(w: Work, collider: Collider) -> None:
    collider.lift = ZERO
    for index in range(collider.shape.index, collider.shape.index + collider.slots):
        touch = w.model.touches[index]
        if touch.stiffness > 0.0 and touch.on_terrain and not touch.vacant:
            depth = max(-touch.gap - dot(collider.lift, touch.normal), 0.0)
            collider.lift = collider.lift + depth * touch.normal


@kernel
def lift_out_of_features(w: Work, collider: Collider, least: float) -> bool:
    """Follows a search. Return whether that has found a new depth of more than `least`."""
    for k in range(collider.feature_count if collider.shape.on_terrain else 0):
        feature = feature_of(w, collider, k)
        is_soft = collider.combines_stiffness and w.model.pieces[feature.piece].stiffness > 0.0
        if (is_soft or collider.stiffness > 0.0) and feature.gap < -least and not feature.pinned:
            normal = times(w.model.frames[collider.shape.frame].rotation, feature.normal)
            collider.lift = collider.lift - feature.gap * normal
            return True
    return False


@kernel
def take_lift_back(w: Work, collider: Collider) -> None:
    """Give the features their gaps to the shape itself."""
    for k in range(collider.feature_count):
        feature = feature_of(w, collider, k)
        normal = times(w.model.frames[collider.shape.frame].rotation, feature.normal)
        feature.gap -= dot(collider.lift, normal)
