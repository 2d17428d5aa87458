"""The angles by which Bullet's motors and limits measure a spherical joint."""

import math

from ..compiled.compiler import kernel
from ..compiled.vectors import Mat, Quat, Vec, Z, compose, rotation_about, rotation_of, transpose


@kernel
def _cardan_angles(m: Mat) -> Vec:
    """The angles about x, then the new y, then the new z."""
    pitch = math.atan2(m.z.x, math.sqrt(m.z.y * m.z.y + m.z.z * m.z.z))
    return Vec(math.atan2(-m.z.y, m.z.z), pitch, math.atan2(-m.y.x, m.x.x))


@kernel
def angles_from(target: Quat, joint: Quat) -> Vec:
    return _cardan_angles(compose(transpose(rotation_of(target)), rotation_of(joint)))


@kernel
def swing_and_twist(joint: Quat) -> Vec:
    """The swing of a joint's z axis about its own x and y, and its twist about that axis."""
    twist = 2.0 * math.atan2(math.copysign(1.0, joint.w) * joint.z, abs(joint.w))
    swing = _cardan_angles(compose(rotation_about(Z, -twist), rotation_of(joint)))
    return Vec(swing.x, swing.y, twist)
