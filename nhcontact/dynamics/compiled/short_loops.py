"""Sums over short rows, a block of numbers at a time.

At a dozen entries, the checks of an ordinary loop cost more than its sums. These take a row's last
block whole, so their arrays have to come from `Block.allocate`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, reduce
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .bounds import check_count, check_index
from .memory import BLOCK, Grid, Span, labelled

PACK = 4  # numbers in one SIMD vector
_REAL, _INDEX, _LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
_PACK = ir.VectorType(_REAL, PACK)
_ZEROS = _PACK([0.0] * PACK)
_STARTS = range(0, BLOCK, PACK)
_FUSED = ["contract"]


@contextmanager
def _each_block(builder: Any, count: Any) -> Iterator[Any]:
    """Loop over blocks. The first block is processed whatever the count."""
    before, body, after = builder.block, builder.append_basic_block(), builder.append_basic_block()
    builder.branch(body)
    builder.position_at_end(body)
    start = builder.phi(_INDEX)
    yield start
    following = builder.add(start, _INDEX(BLOCK))
    start.add_incoming(_INDEX(0), before)
    start.add_incoming(following, builder.block)
    builder.cbranch(builder.icmp_signed("<", following, count), body, after)
    builder.position_at_end(after)


def _address(builder: Any, view: Any, index: Any, offset: int, kind: Any) -> Any:
    first = builder.bitcast(builder.extract_value(view, 0), _REAL.as_pointer())
    place = builder.gep(builder.gep(first, [index], inbounds=True), [_INDEX(offset)], inbounds=True)
    return builder.bitcast(place, kind.as_pointer())


def _load(builder: Any, view: Any, index: Any, offset: int, kind: Any = _PACK) -> Any:
    with labelled(builder, "float64"):
        return builder.load(_address(builder, view, index, offset, kind), align=8)


def _store(builder: Any, view: Any, index: Any, offset: int, pack: Any) -> None:
    with labelled(builder, "float64"):
        builder.store(pack, _address(builder, view, index, offset, _PACK), align=8)


def _repeated(builder: Any, number: Any) -> Any:
    pack = builder.insert_element(ir.VectorType(number.type, PACK)(ir.Undefined), number, _LANE(0))
    return builder.shuffle_vector(pack, pack, ir.VectorType(_LANE, PACK)([0] * PACK))


def _inner(context: Any, a: Any, b: Any, count: Any) -> Any:
    """The inner product of the first entries."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        def products(start: Any) -> list[Any]:
            loads = ([_load(builder, span, start, k) for span in args[:2]] for k in _STARTS)
            return [builder.fmul(*pair, flags=_FUSED) for pair in loads]

        check_count(builder, args[2], *args[:2])
        add, lanes = partial(builder.fadd, flags=_FUSED), ir.VectorType(_INDEX, PACK)
        # The last block is handled apart, so that a caller's loop computes its mask only once.
        last, blocks = _INDEX(0), builder.udiv(builder.sub(args[2], _INDEX(1)), _INDEX(BLOCK))
        is_long = builder.icmp_signed(">", args[2], _INDEX(BLOCK))
        last = builder.select(is_long, builder.mul(blocks, _INDEX(BLOCK)), last)
        left = _repeated(builder, builder.sub(args[2], last))
        masks = [builder.icmp_signed("<", lanes([*range(k, k + PACK)]), left) for k in _STARTS]
        kept = map(builder.select, masks, products(last), [_ZEROS] * len(masks))
        sums = cgutils.alloca_once_value(builder, reduce(add, kept))
        with cgutils.if_unlikely(builder, is_long), _each_block(builder, last) as start:
            builder.store(add(builder.load(sums), reduce(add, products(start))), sums)
        x, y, z, w = (builder.extract_element(builder.load(sums), _LANE(k)) for k in range(PACK))
        return builder.fadd(builder.fadd(x, z), builder.fadd(y, w))

    return types.float64(a, b, types.int64), generate


def _scaling(adds: bool) -> Any:
    def scale(context: Any, to: Any, factor: Any, a: Any, count: Any) -> Any:
        def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
            check_count(builder, args[3], args[0], args[2])
            factors = _repeated(builder, args[1])
            with _each_block(builder, args[3]) as start:
                for k in _STARTS:
                    pack = builder.fmul(factors, _load(builder, args[2], start, k), flags=_FUSED)
                    if adds:
                        pack = builder.fadd(_load(builder, args[0], start, k), pack, flags=_FUSED)
                    _store(builder, args[0], start, k, pack)

        return types.none(to, types.float64, a, types.int64), generate

    return intrinsic(scale)


def _multiply_entries(context: Any, to: Any, a: Any, b: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        check_count(builder, args[3], *args[:3])
        with _each_block(builder, args[3]) as start:
            for k in _STARTS:
                product = builder.fmul(*(_load(builder, span, start, k) for span in args[1:3]))
                _store(builder, args[0], start, k, product)

    return types.none(to, a, b, types.int64), generate


def _clear(context: Any, a: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        with _each_block(builder, builder.extract_value(args[0], 1)) as start:
            for k in _STARTS:
                _store(builder, args[0], start, k, _ZEROS)

    return types.none(a), generate


def _is_blank(context: Any, matrix_row: Any, start: Any) -> Any:
    """Whether a pack is all zeros."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        check_index(builder, args[1], builder.extract_value(args[0], 1))
        differs = builder.fcmp_unordered("!=", _load(builder, args[0], args[1], 0), _ZEROS)
        return cgutils.is_null(builder, builder.bitcast(differs, ir.IntType(PACK)))

    return types.boolean(matrix_row, types.int64), generate


def _multiply_tile(context: Any, to: Any, a: Any, b: Any, i: Any, j: Any, k: Any, end: Any) -> Any:
    """One block in each of 4 rows of to := a^T b, from (i, j) on, over the rows from k to end."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        def index(grid: Any, matrix_row: Any, column: Any, lower: int = 0) -> Any:
            check_index(builder, column, builder.extract_value(grid, 1))
            check_index(builder, matrix_row, builder.extract_value(grid, 2))
            matrix_row = builder.add(matrix_row, _INDEX(lower))
            return builder.add(builder.mul(matrix_row, builder.extract_value(grid, 3)), column)

        to, a, b, i, j, first, end = args
        places = [(lower, start) for lower in range(PACK) for start in _STARTS]
        sums = {place: cgutils.alloca_once_value(builder, _ZEROS) for place in places}
        with cgutils.for_range_slice(builder, first, end, _INDEX(1)) as (k, _):
            for (lower, start), total in sums.items():
                factors = _repeated(builder, _load(builder, a, index(a, k, i), lower, _REAL))
                pack = builder.fmul(factors, _load(builder, b, index(b, k, j), start), flags=_FUSED)
                builder.store(builder.fadd(builder.load(total), pack, flags=_FUSED), total)
        for (lower, start), total in sums.items():
            _store(builder, to, index(to, i, j, lower), start, builder.load(total))

    return types.none(to, a, b, *[types.int64] * 4), generate


Floats = Span[float]
inner = cast(Callable[[Floats, Floats, int], float], intrinsic(_inner))
# to += factor a, and to := factor a, in the first entries and on to the end of their last block
add_scaled = cast(Callable[[Floats, float, Floats, int], None], _scaling(adds=True))
put_scaled = cast(Callable[[Floats, float, Floats, int], None], _scaling(adds=False))
multiply_entries = cast(Callable[[Floats, Floats, Floats, int], None], intrinsic(_multiply_entries))
clear = cast(Callable[[Floats], None], intrinsic(_clear))
is_blank = cast(Callable[[Floats, int], bool], intrinsic(_is_blank))
multiply_tile = cast(
    Callable[[Grid, Grid, Grid, int, int, int, int], None], intrinsic(_multiply_tile)
)
