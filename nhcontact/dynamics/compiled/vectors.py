"""3-vectors, 3x3 matrices and quaternions that live in registers."""

from __future__ import annotations

import math
import operator
from functools import partial
from typing import Any, NamedTuple

from numba import types
from numba.extending import overload

from .compiler import INNER_OPTIONS, kernel


class Vec(NamedTuple):
    """The operators serve Python and the type checker. Kernels use the overloads below."""

    x: float
    y: float
    z: float

    def __add__(self, other: Vec) -> Vec:  # type: ignore[override]
        return Vec(*map(operator.add, self, other))

    def __sub__(self, other: Vec) -> Vec:
        return self + -other

    def __neg__(self) -> Vec:
        return -1.0 * self

    def __rmul__(self, factor: float) -> Vec:  # type: ignore[override]
        return Vec(*(factor * entry for entry in self))


class Mat(NamedTuple):
    """Three columns."""

    x: Vec
    y: Vec
    z: Vec


class Quat(NamedTuple):
    x: float
    y: float
    z: float
    w: float


VEC = types.NamedUniTuple(types.float64, 3, Vec)
MAT = types.NamedUniTuple(VEC, 3, Mat)
QUAT = types.NamedUniTuple(types.float64, 4, Quat)

ZERO = Vec(0.0, 0.0, 0.0)
X, Y, Z = Vec(1.0, 0.0, 0.0), Vec(0.0, 1.0, 0.0), Vec(0.0, 0.0, 1.0)


_operator = partial(overload, jit_options=INNER_OPTIONS, strict=False)


@_operator(operator.add)
def _add(a: Any, b: Any) -> Any:
    return (lambda a, b: Vec(a.x + b.x, a.y + b.y, a.z + b.z)) if a == b == VEC else None


@_operator(operator.sub)
def _subtract(a: Any, b: Any) -> Any:
    return (lambda a, b: Vec(a.x - b.x, a.y - b.y, a.z - b.z)) if a == b == VEC else None


@_operator(operator.mul)
def _scale(a: Any, b: Any) -> Any:
    return (lambda a, b: Vec(a * b.x, a * b.y, a * b.z)) if (a, b) == (types.float64, VEC) else None


@_operator(operator.neg)
def _negate(a: Any) -> Any:
    return (lambda a: Vec(-a.x, -a.y, -a.z)) if a == VEC else None


@kernel
def dot(a: Vec, b: Vec) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@kernel
def cross(a: Vec, b: Vec) -> Vec:
    return Vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@kernel
def norm(a: Vec) -> float:
    return math.sqrt(a.x * a.x + a.y * a.y + a.z * a.z)


@kernel
def hypot(x: float, y: float) -> float:
    """`math.hypot` guards against overflow, and takes ten times as long."""
    return math.sqrt(x * x + y * y)


@kernel
def reject(a: Vec, axis: Vec) -> Vec:
    """The part of a that is perpendicular to a unit vector."""
    return a - dot(a, axis) * axis


@kernel
def perpendicular(axis: Vec) -> Vec:
    """A unit vector perpendicular to another: as near to x as is well defined."""
    raw = reject(X if abs(axis.x) < 0.9 else Y, axis)
    return (1.0 / norm(raw)) * raw


@kernel
def times(m: Mat, a: Vec) -> Vec:
    return Vec(
        m.x.x * a.x + m.y.x * a.y + m.z.x * a.z,
        m.x.y * a.x + m.y.y * a.y + m.z.y * a.z,
        m.x.z * a.x + m.y.z * a.y + m.z.z * a.z,
    )


@kernel
def transposed_times(m: Mat, a: Vec) -> Vec:
    return Vec(dot(m.x, a), dot(m.y, a), dot(m.z, a))


@kernel
def compose(a: Mat, b: Mat) -> Mat:
    return Mat(times(a, b.x), times(a, b.y), times(a, b.z))


@kernel
def transpose(m: Mat) -> Mat:
    return Mat(Vec(m.x.x, m.y.x, m.z.x), Vec(m.x.y, m.y.y, m.z.y), Vec(m.x.z, m.y.z, m.z.z))


@kernel
def unit(a: Vec) -> Vec:
    return (1.0 / max(norm(a), 1e-300)) * a


@kernel
def outer(a: Vec, b: Vec) -> Mat:
    return Mat(b.x * a, b.y * a, b.z * a)


@kernel
def mixed(s: float, a: Mat, t: float, b: Mat) -> Mat:
    return Mat(s * a.x + t * b.x, s * a.y + t * b.y, s * a.z + t * b.z)


@kernel
def solve_shifted(m: Mat, shift: float, b: Vec) -> Vec:
    """Solve (m + shift I) x = b."""
    x, y, z = m.x + shift * X, m.y + shift * Y, m.z + shift * Z
    yz = cross(y, z)
    return (1.0 / dot(x, yz)) * Vec(dot(yz, b), dot(cross(z, x), b), dot(cross(x, y), b))


@kernel
def rotation_of(q: Quat) -> Mat:
    """The rotation of a quaternion of any length."""
    x, y, z, w = q
    s = 2.0 / (x * x + y * y + z * z + w * w)
    return Mat(
        Vec(1.0 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w)),
        Vec(s * (x * y - z * w), 1.0 - s * (x * x + z * z), s * (y * z + x * w)),
        Vec(s * (x * z + y * w), s * (y * z - x * w), 1.0 - s * (x * x + y * y)),
    )


@kernel
def rotation_about(axis: Vec, angle: float) -> Mat:
    s = math.sin(0.5 * angle)
    return rotation_of(Quat(s * axis.x, s * axis.y, s * axis.z, math.cos(0.5 * angle)))


@kernel
def quaternion_of(m: Mat) -> Quat:
    """A quaternion of a rotation, built from its largest component and not normalised."""
    if m.x.x + m.y.y + m.z.z > 0.0:
        return Quat(m.y.z - m.z.y, m.z.x - m.x.z, m.x.y - m.y.x, 1.0 + m.x.x + m.y.y + m.z.z)
    if m.x.x >= m.y.y and m.x.x >= m.z.z:
        return Quat(1.0 + m.x.x - m.y.y - m.z.z, m.x.y + m.y.x, m.x.z + m.z.x, m.y.z - m.z.y)
    if m.y.y >= m.z.z:
        return Quat(m.x.y + m.y.x, 1.0 - m.x.x + m.y.y - m.z.z, m.y.z + m.z.y, m.z.x - m.x.z)
    return Quat(m.x.z + m.z.x, m.y.z + m.z.y, 1.0 - m.x.x - m.y.y + m.z.z, m.x.y - m.y.x)
