"""The Bullet constraint that has a touch's rows, and asks for a velocity along them.

Three rows are a pin. Fewer rows are attached to a helper body of huge mass and tiny inertia: a
slider through its centre has two firm rows, and on a lever only the row along the lever is firm.
"""

from ...bullet.mirrors.plans import (
    PIN_TO_GROUND,
    PIN_TO_HELPER,
    PIN_TO_WORLD,
    SLIDER_TO_HELPER,
    Mirror,
)
from ...dynamics.bodies.kinematics import velocity_at
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.vectors import (
    ZERO,
    Mat,
    Vec,
    compose,
    cross,
    dot,
    perpendicular,
    quaternion_of,
    transpose,
    transposed_times,
)
from ...dynamics.structs import Frame, Touch

LEVER = 1.0  # m


@kernel
def plan_pin(
    touch: Touch, ground: Frame, mirror: Mirror, target: Vec, lead: float, is_joined: bool
) -> None:
    """Bullet closes erp of a pin's gap in each step, so a gap is a way to ask for a velocity."""
    if not is_joined:
        mirror.kind, mirror.other_pivot = PIN_TO_WORLD, touch.point + lead * target
    else:
        # The ground's end of the gap d has a velocity of its own: d / lead + spin x d = wanted.
        wanted, spin, k = target - velocity_at(ground, touch.point), ground.spin, 1.0 / lead
        gap = (k * k) * wanted - k * cross(spin, wanted) + dot(spin, wanted) * spin
        pivot = touch.point + (lead / (k * k + dot(spin, spin))) * gap
        mirror.kind = PIN_TO_GROUND
        mirror.other_pivot = transposed_times(ground.rotation, pivot - ground.origin)


@kernel
def plan_helper(
    touch: Touch, body: Frame, mirror: Mirror, first: Vec, last: Vec, single: bool
) -> None:
    mirror.other_pivot = LEVER * first if single else ZERO
    mirror.helper_position = touch.point - mirror.other_pivot
    # A pin's rows lie along the world's axes. It is cheaper, and lets Bullet's solver stop early.
    if single and abs(first.x) + abs(first.y) + abs(first.z) < 1.0 + 1e-12:
        mirror.kind = PIN_TO_HELPER
        return
    free = perpendicular(first) if single else cross(first, last)
    mirror.kind, mirror.axes = SLIDER_TO_HELPER, Mat(first, free, cross(first, free))
    mirror.axis = transposed_times(body.rotation, free)
    mirror.frame = quaternion_of(compose(transpose(body.rotation), mirror.axes))
    mirror.other_frame = quaternion_of(mirror.axes)
