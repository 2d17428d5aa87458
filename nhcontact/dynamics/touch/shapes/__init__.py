"""The shapes that can touch a ground.

A shape is one function. Given the ground's unit normal n in the frame's local axes, it returns the
offset s from its centre to its lowest point, and the symmetric matrix W with ds = -W dn. The
eigenvalues of W across n are the shape's radii of curvature.
"""

from ...compiled.compiler import kernel
from ...compiled.vectors import Mat, Vec
from ...structs import Touch
from .ellipsoid import ellipsoid_support
from .sphere import sphere_support
from .torus import torus_support

SPHERE, TORUS, ELLIPSOID = range(3)


@kernel
def support(touch: Touch, normal: Vec) -> tuple[Vec, Mat]:
    if touch.shape == TORUS:
        return torus_support(touch, normal)
    if touch.shape == ELLIPSOID:
        return ellipsoid_support(touch, normal)
    return sphere_support(touch, normal)
