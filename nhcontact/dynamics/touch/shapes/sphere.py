"""A sphere of radius `radii.x`. Radius 0 is a point."""

from ...compiled.compiler import kernel
from ...compiled.vectors import Mat, Vec, X, Y, Z
from ...structs import Touch


@kernel
def sphere_support(touch: Touch, normal: Vec) -> tuple[Vec, Mat]:
    radius = touch.radii.x
    return -radius * normal, Mat(radius * X, radius * Y, radius * Z)
