"""A tyre that gives is a rigid shape on one spring, which is alike in all directions.

It moves by the least that takes it out of all its grounds. So where two faces meet at a shallow
angle, the deeper one carries it alone, and it passes their crease with no bump. The two edges of a
flat tread are apart, and each has half of the spring.
"""

from ..compiled.compiler import kernel
from ..compiled.vectors import dot, times
from ..structs import Seeker, Touch
from ..work import Work

PARALLEL = 0.98  # the most that two normals' cosine counts for, which keeps their shares smooth
APART = 0.75  # of a tread's width: touches that are further apart across it are its two edges


@kernel
def share_cushions(w: Work) -> None:
    """Follows `fill_touch`. The shares are exact for up to two grounds."""
    for seeker in w.model.seekers:
        first = seeker.shape.index
        for index in range(first, first + seeker.slots):
            touch = w.model.touches[index]
            if touch.stiffness > 0.0 and not touch.vacant:
                _share(w, seeker, touch)


@kernel
def _share(w: Work, seeker: Seeker, touch: Touch) -> None:
    first, depth = seeker.shape.index, max(-touch.gap, 1e-300)
    axle = times(w.model.frames[touch.frame].rotation, touch.axis)
    touch.cushion_share = 0.5 if seeker.tread_width > 0.0 and not touch.is_middle else 1.0
    touch.deflection = 0.0
    for index in range(first, first + seeker.slots):
        other = w.model.touches[index]
        if index == touch.index or not (other.defined and other.stiffness > 0.0 > other.gap):
            continue
        if abs(dot(other.point - touch.point, axle)) > APART * seeker.tread_width > 0.0:
            continue
        cosine = min(max(dot(other.normal, touch.normal), 0.0), PARALLEL)
        touch.deflection = max(touch.deflection, -cosine * other.gap)
        share = (1.0 + cosine * other.gap / depth) / (1.0 - cosine * cosine)
        touch.cushion_share *= min(max(share, 0.0), 1.0)
