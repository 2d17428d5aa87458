"""Several Magic Formulas at once, in SIMD vectors. They are exact to rounding.

Their calls of the C library would run one after the other, and take most of a car's step.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial, partialmethod
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Formula = tuple[float, float, float, float, float]  # C, E, Bx, the widest angle and the phase

_WIDTH = 4
_VECTOR, _LANE = ir.VectorType(ir.DoubleType(), _WIDTH), ir.IntType(32)
_ATAN = [(-1.0) ** k / (2 * k + 1) for k in range(11)]
_SINE = [(-1.0) ** k / math.factorial(2 * k + 1) for k in range(11)]
_STEP = math.pi / 8.0


class _Pack:
    """Some SIMD vectors. Arithmetic on them emits their LLVM instructions side by side."""

    def __init__(self, builder: Any, vectors: Iterable[Any]) -> None:
        self.builder, self.vectors = builder, list(vectors)

    def of(self, other: _Pack | float) -> _Pack:
        if isinstance(other, _Pack):
            return other
        return _Pack(self.builder, [_VECTOR([other] * _WIDTH)] * len(self.vectors))

    def _map(self, emit: Callable[..., Any], *others: _Pack | float) -> _Pack:
        return _Pack(self.builder, map(emit, self.vectors, *(self.of(x).vectors for x in others)))

    def _with(self, name: str, other: _Pack | float) -> _Pack:
        return self._map(partial(getattr(self.builder, name), flags=["contract"]), other)

    __add__ = __radd__ = partialmethod(_with, "fadd")
    __mul__ = __rmul__ = partialmethod(_with, "fmul")
    __sub__, __truediv__ = partialmethod(_with, "fsub"), partialmethod(_with, "fdiv")

    def call(self, name: str, *others: _Pack) -> _Pack:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * (1 + len(others)))
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}.v4f64")
        return self._map(lambda *vectors: self.builder.call(function, vectors), *others)

    def if_above(self, edge: _Pack | float, then: _Pack | float, other: _Pack | float) -> _Pack:
        is_above = self._map(partial(self.builder.fcmp_ordered, ">"), edge)
        return is_above._map(self.builder.select, then, other)

    def within(self, most: _Pack | float) -> _Pack:
        below, least = self.if_above(most, most, self), self.of(most) * -1.0
        return below.if_above(least, below, least)


def _odd_series(x: _Pack, coefficients: Sequence[float]) -> _Pack:
    """Sum by Estrin's scheme, whose terms the processor can evaluate in parallel."""
    terms, power = [x.of(each) for each in coefficients], x * x
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms, power = (
            [a + b * power for a, b in pairs] + terms[len(terms) // 2 * 2 :],
            power * power,
        )
    return x * terms[0]


def _atan(x: _Pack) -> _Pack:
    """The series gives what is left beyond the nearest multiple of pi / 8."""
    size, near = x.call("fabs"), [x.of(0.0), x.of(0.0), x.of(1.0)]
    for angle in (k * _STEP for k in range(1, 5)):
        edge, own = math.tan(angle - 0.5 * _STEP), (angle, math.sin(angle), math.cos(angle))
        near = [size.if_above(edge, new, old) for new, old in zip(own, near, strict=True)]
    nearest, sine, cosine = near
    rest = (size * cosine - sine) / (cosine + size * sine)
    return (nearest + _odd_series(rest, _ATAN)).call("copysign", x)


def _sine(x: _Pack) -> _Pack:
    half_turns = (x * (1.0 / math.pi)).call("rint")
    oddness = (half_turns * 0.5 - (half_turns * 0.5).call("rint")).call("fabs")
    rest = (x - half_turns * math.pi).within(0.5 * math.pi)
    return _odd_series(rest, _SINE) * (oddness * -4.0 + 1.0)


def _packed(builder: Any, numbers: list[Any]) -> _Pack:
    vectors = [_VECTOR([0.0] * _WIDTH) for _ in range(0, len(numbers), _WIDTH)]
    for index, number in enumerate(numbers):
        k, lane = divmod(index, _WIDTH)
        vectors[k] = builder.insert_element(vectors[k], number, _LANE(lane))
    return _Pack(builder, vectors)


def _magic_sines(context: Any, formulas: Any) -> Any:
    """Each one's sin(phase + C atan(Bx - E (Bx - atan Bx))), with the second angle bounded."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        rows = [cgutils.unpack_tuple(builder, x) for x in cgutils.unpack_tuple(builder, args[0])]
        c, e, bx, widest, phase = (_packed(builder, [*x]) for x in zip(*rows, strict=True))
        angle = c * _atan((e * -1.0 + 1.0) * bx + e * _atan(bx))
        sines = _sine(angle.within(widest) + phase).vectors
        lanes = [builder.extract_element(x, _LANE(k)) for x in sines for k in range(_WIDTH)]
        return context.make_tuple(builder, call.return_type, lanes[: len(rows)])

    given = types.UniTuple(types.UniTuple(types.float64, 5), len(formulas))
    return types.UniTuple(types.float64, len(formulas))(given), generate


magic_sines = cast(Callable[[tuple[Formula, ...]], tuple[float, ...]], intrinsic(_magic_sines))
