"""Sums over short rows, four numbers at a time.

LLVM's own loops are made for long arrays: at a dozen entries, their checks cost more than the sums.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .bounds import check_count
from .memory import Span

WIDTH = 4
_REAL = ir.DoubleType()
_PACK = ir.VectorType(_REAL, WIDTH)
_FUSED = ["contract"]


@contextmanager
def _each(builder: Any, count: Any, kind: Any) -> Iterator[Callable[[Any], Any]]:
    """Loop over the whole packs, or over the numbers after them. Yield what finds a span's."""
    whole = builder.and_(count, count.type(-WIDTH))
    start, end, step = (count.type(0), whole, WIDTH) if kind is _PACK else (whole, count, 1)
    with cgutils.for_range_slice(builder, start, end, count.type(step)) as (index, _):

        def find(span: Any) -> Any:
            first = builder.bitcast(builder.extract_value(span, 0), _REAL.as_pointer())
            return builder.bitcast(builder.gep(first, [index], inbounds=True), kind.as_pointer())

        yield find
        body = builder.block
    _keep_as_written(builder.module, body.terminator)


def _keep_as_written(module: Any, back_edge: Any) -> None:
    hints = [
        module.add_metadata([ir.MetaDataString(module, "llvm.loop.unroll.disable")]),
        module.add_metadata(
            [ir.MetaDataString(module, "llvm.loop.isvectorized"), ir.IntType(32)(1)]
        ),
    ]
    # A loop's node has to start with itself.
    loop = ir.MDValue(module, hints, name=str(len(module.metadata)))
    loop.operands = (loop, *hints)
    back_edge.set_metadata("llvm.loop", loop)


def _inner(context: Any, a: Any, b: Any, count: Any) -> Any:
    """The inner product of the first entries."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        def accumulate(start: Any) -> Any:
            total = cgutils.alloca_once(builder, start.type)
            builder.store(start, total)
            with _each(builder, args[2], _PACK if start.type == _PACK else _REAL) as find:
                factors = (builder.load(find(span), align=8) for span in args[:2])
                product = builder.fmul(*factors, flags=_FUSED)
                builder.store(builder.fadd(builder.load(total), product, flags=_FUSED), total)
            return builder.load(total)

        check_count(builder, args[2], *args[:2])
        pack = accumulate(_PACK([0.0] * WIDTH))
        x, y, z, w = (builder.extract_element(pack, ir.IntType(32)(k)) for k in range(WIDTH))
        return accumulate(builder.fadd(builder.fadd(x, z), builder.fadd(y, w)))

    return types.float64(a, b, types.int64), generate


def _add_scaled(context: Any, to: Any, factor: Any, a: Any, count: Any) -> Any:
    """to += factor a, in the first entries."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        check_count(builder, args[3], args[0], args[2])
        factors = _PACK(ir.Undefined)
        for k in range(WIDTH):
            factors = builder.insert_element(factors, args[1], ir.IntType(32)(k))
        for scale, kind in ((factors, _PACK), (args[1], _REAL)):
            with _each(builder, args[3], kind) as find:
                term = builder.fmul(scale, builder.load(find(args[2]), align=8), flags=_FUSED)
                total = builder.fadd(builder.load(find(args[0]), align=8), term, flags=_FUSED)
                builder.store(total, find(args[0]), align=8)

    return types.none(to, types.float64, a, types.int64), generate


def _copy(context: Any, to: Any, a: Any, count: Any) -> Any:
    """Of the first entries."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        check_count(builder, args[2], *args[:2])
        for kind in (_PACK, _REAL):
            with _each(builder, args[2], kind) as find:
                builder.store(builder.load(find(args[1]), align=8), find(args[0]), align=8)

    return types.none(to, a, types.int64), generate


Floats = Span[float]
inner = cast(Callable[[Floats, Floats, int], float], intrinsic(_inner))
add_scaled = cast(Callable[[Floats, float, Floats, int], None], intrinsic(_add_scaled))
copy = cast(Callable[[Floats, Floats, int], None], intrinsic(_copy))
