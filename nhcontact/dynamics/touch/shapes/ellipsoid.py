"""An ellipsoid whose semi-axes are the columns of `semi_axes`."""

from ...compiled.compiler import kernel
from ...compiled.vectors import Mat, Vec, compose, norm, times, transpose, transposed_times
from ...structs import Touch


@kernel
def ellipsoid_support(touch: Touch, normal: Vec) -> tuple[Vec, Mat]:
    # With B = S S^T and the height e = sqrt(n . B n): s = -B n / e and W = (B - s s^T) / e.
    stretched = transposed_times(touch.semi_axes, normal)
    inverse = 1.0 / norm(stretched)
    s = -inverse * times(touch.semi_axes, stretched)
    b = compose(touch.semi_axes, transpose(touch.semi_axes))
    return s, Mat(inverse * (b.x - s.x * s), inverse * (b.y - s.y * s), inverse * (b.z - s.z * s))
