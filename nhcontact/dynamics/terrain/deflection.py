"""A tyre that gives is searched for where its deflection puts it, on its grounds and not in them.

The search's rules are for a rigid shape. In the ground, its sides would meet every seam.
"""

from ..compiled.compiler import kernel
from ..compiled.vectors import ZERO, dot, times
from ..structs import Seeker
from ..work import Work
from .features import feature_of


@kernel
def lift_out_of_touches(w: Work, seeker: Seeker) -> None:
    seeker.lift = ZERO
    for index in range(seeker.shape.index, seeker.shape.index + seeker.slots):
        touch = w.model.touches[index]
        if touch.stiffness > 0.0 and touch.on_terrain and not touch.vacant:
            depth = max(-touch.gap - dot(seeker.lift, touch.normal), 0.0)
            seeker.lift = seeker.lift + depth * touch.normal


@kernel
def lift_out_of_features(w: Work, seeker: Seeker, least: float) -> bool:
    """Follows a search. Return whether that has found a new depth of more than `least`."""
    for k in range(seeker.feature_count if seeker.shape.on_terrain else 0):
        feature = feature_of(w, seeker, k)
        is_soft = seeker.feels_terrain and w.model.pieces[feature.piece].stiffness > 0.0
        if (is_soft or seeker.stiffness > 0.0) and feature.gap < -least and not feature.pinned:
            normal = times(w.model.frames[seeker.shape.frame].rotation, feature.normal)
            seeker.lift = seeker.lift - feature.gap * normal
            return True
    return False


@kernel
def take_lift_back(w: Work, seeker: Seeker) -> None:
    """Give the features their gaps to the shape itself."""
    for k in range(seeker.feature_count):
        feature = feature_of(w, seeker, k)
        normal = times(w.model.frames[seeker.shape.frame].rotation, feature.normal)
        feature.gap -= dot(seeker.lift, normal)
