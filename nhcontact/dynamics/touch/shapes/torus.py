"""A circle of radius `radii.x` about `axis`, thickened by `radii.y`. Thickness 0 is a rim."""

from ...compiled.compiler import kernel
from ...compiled.vectors import Mat, Vec, X, Y, Z, cross, norm, reject
from ...structs import Touch


@kernel
def torus_support(touch: Touch, normal: Vec) -> tuple[Vec, Mat]:
    # The circle's lowest point lies against `up`, the normal's part in the circle's plane.
    # `up` turns only along the tangent t, by t . dn / |up|.
    radius, crown = touch.radii.x - touch.rounding, touch.radii.y + touch.rounding
    up = reject(normal, touch.axis)
    inverse = 1.0 / max(norm(up), 1e-150)
    tangent = inverse * cross(touch.axis, up)
    bend = (radius * inverse) * tangent
    curvature = Mat(
        tangent.x * bend + crown * X, tangent.y * bend + crown * Y, tangent.z * bend + crown * Z
    )
    return (-radius * inverse) * up - crown * normal, curvature
