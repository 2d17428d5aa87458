"""Four Magic Formulas at once, in one SIMD vector. They are exact to rounding.

Their twelve calls of the C library would run one after the other, and take most of a car's step.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partialmethod
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Four = tuple[float, float, float, float]

_PACK, _LANE, _FOUR = (
    ir.VectorType(ir.DoubleType(), 4),
    ir.IntType(32),
    types.UniTuple(types.float64, 4),
)
_ATAN = [(-1.0) ** k / (2 * k + 1) for k in range(11)]
_SINE = [(-1.0) ** k / math.factorial(2 * k + 1) for k in range(11)]
_STEP = math.pi / 8.0


class _Pack:
    """A SIMD vector whose arithmetic emits LLVM instructions."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def of(self, other: _Pack | float) -> _Pack:
        return other if isinstance(other, _Pack) else _Pack(self.builder, _PACK([other] * 4))

    def _with(self, name: str, other: _Pack | float) -> _Pack:
        result = getattr(self.builder, name)(self.value, self.of(other).value, flags=["contract"])
        return _Pack(self.builder, result)

    __add__ = __radd__ = partialmethod(_with, "fadd")
    __mul__ = __rmul__ = partialmethod(_with, "fmul")
    __sub__, __truediv__ = partialmethod(_with, "fsub"), partialmethod(_with, "fdiv")

    def call(self, name: str, *others: _Pack) -> _Pack:
        kind = ir.FunctionType(_PACK, [_PACK] * (1 + len(others)))
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}.v4f64")
        return _Pack(self.builder, self.builder.call(function, [x.value for x in (self, *others)]))

    def if_above(self, edge: _Pack | float, then: _Pack | float, other: _Pack | float) -> _Pack:
        is_above = self.builder.fcmp_ordered(">", self.value, self.of(edge).value)
        return _Pack(
            self.builder, self.builder.select(is_above, self.of(then).value, self.of(other).value)
        )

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


def _magic_sines(context: Any, c: Any, e: Any, bx: Any, widest: Any, phase: Any) -> Any:
    """sin(phase + C atan(Bx - E (Bx - atan Bx))), with the second angle at most `widest`."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        def packed(four: Any) -> _Pack:
            value = _PACK(ir.Undefined)
            for k in range(4):
                value = builder.insert_element(value, builder.extract_value(four, k), _LANE(k))
            return _Pack(builder, value)

        c, e, bx, widest, phase = map(packed, args)
        angle = c * _atan((e * -1.0 + 1.0) * bx + e * _atan(bx))
        sines = _sine(angle.within(widest) + phase).value
        lanes = [builder.extract_element(sines, _LANE(k)) for k in range(4)]
        return context.make_tuple(builder, _FOUR, lanes)

    return _FOUR(*[_FOUR] * 5), generate


magic_sines = cast(Callable[[Four, Four, Four, Four, Four], Four], intrinsic(_magic_sines))
