"""What kernels do with bare addresses: call them, copy between them, and count among threads."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .memory import Span


def _call_address(context: Any, address: Any) -> Any:
    """Call the C function `void f(void)` at an address."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        builder.call(builder.inttoptr(args[0], ir.FunctionType(ir.VoidType(), []).as_pointer()), [])

    return types.none(types.int64), generate


def _call_entry(context: Any, entry: Any, struct: Any, command: Any, time: Any, span: Any) -> Any:
    """Call the compiled entry at an address, on a struct."""
    integer, real = ir.IntType(64), ir.DoubleType()

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        kind = ir.FunctionType(integer, [integer, integer, real, real]).as_pointer()
        address = builder.ptrtoint(args[1], integer)
        return builder.call(builder.inttoptr(args[0], kind), [address, *args[2:]])

    return types.int64(types.int64, struct, types.int64, types.float64, types.float64), generate


def _fetch_and_increment(context: Any, counter: Any) -> Any:
    """Add 1 to the first integer of a span, safely among threads, and return what it was."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        pointer = builder.bitcast(builder.extract_value(args[0], 0), ir.IntType(64).as_pointer())
        return builder.atomic_rmw("add", pointer, ir.IntType(64)(1), "monotonic")

    return types.int64(counter), generate


def _copy_bytes(context: Any, to: Any, source: Any, count: Any) -> Any:
    """Copy from one address to another."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        to, source = (builder.inttoptr(address, cgutils.voidptr_t) for address in args[:2])
        cgutils.raw_memcpy(builder, to, source, args[2], 1)

    return types.none(types.int64, types.int64, types.int64), generate


fetch_and_increment = cast(Callable[[Span[int]], int], intrinsic(_fetch_and_increment))
copy_bytes = cast(Callable[[int, int, int], None], intrinsic(_copy_bytes))
call_address = cast(Callable[[int], None], intrinsic(_call_address))
call_entry = cast(Callable[[int, Any, int, float, float], int], intrinsic(_call_entry))
