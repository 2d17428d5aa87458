"""A compliant tyre is a rigid shape on one spring, which is isotropic.

It moves by the least that takes it out of all its grounds. So where two faces meet at a shallow
angle, the deeper one carries it alone, and it passes their crease with no bump. The two edges of a
flat tread are apart, and each has half of the spring.
"""

from ..compiled.compiler import kernel
from ..compiled.vectors import dot, times
from ..structs import Collider, Touch
from ..work import Work

PARALLEL = 0.98  # caps the cosine between two normals, which keeps their shares smooth
APART = 0.75  # of a tread's width: touches that are further apart across it are its two edges


@kernel
def share_normal_springs(w: Work) -> None:
    """Follows `fill_touch`. The shares are exact for up to two grounds."""
    for collider in w.model.colliders:
        first = collider.shape.index
        for index in range(first, first + collider.slots):
            touch = w.model.touches[index]
            if touch.stiffness > 0.0 and not touch.vacant:
                _share(w, collider, touch)


@kernel
def _share(w: Work, collider: Collider, touch: Touch) -> None:
    first, depth = collider.shape.index, max(-touch.gap, 1e-300)
    axle = times(w.model.frames[touch.frame].rotation, touch.axis)
    touch.spring_share = 0.5 if collider.tread_width > 0.0 and not touch.is_middle else 1.0
    touch.deflection = 0.0
    for index in range(first, first + collider.slots):
        other = w.model.touches[index]
        if index == touch.index or not (other.defined and other.stiffness > 0.0 > other.gap):
            continue
        if abs(dot(other.point - touch.point, axle)) > APART * collider.tread_width > 0.0:
            continue
        cosine = min(max(dot(other.normal, touch.normal), 0.0), PARALLEL)
        touch.deflection = max(touch.deflection, -cosine * other.gap)
        share = (1.0 + cosine * other.gap / depth) / (1.0 - cosine * cosine)
        touch.spring_share *= min(max(share, 0.0), 1.0)
