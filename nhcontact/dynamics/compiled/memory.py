"""C-like structs that kernels share with numpy.

A struct is a class of annotated fields. Python holds it as a numpy record; a kernel holds a pointer
to the same bytes, and reads a `Vec` field as a `Vec`. The whole workspace is one such pointer, so
a call has nothing to unbox, however many arrays it reaches. Indices are checked only in the mode
that `bounds` describes.

A field's role is that of the class which declares it: `Constant`, `Lasting`, or else scratch.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from struct import Struct
from typing import Any, Protocol, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate, signature
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from .bounds import check_index
from .vectors import MAT, QUAT, VEC, Mat, Quat, Vec

T = TypeVar("T")
BLOCK = 12  # numbers, which `short_loops` takes at once: a base and six joints


class Constant:
    """A kernel that assigns to one of these fields does not compile, except through `editable`."""


class Lasting:
    """One step passes these fields on to the next."""


class Span(Protocol[T]):
    """A view of a one-dimensional numpy array."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[T]: ...
    def __getitem__(self, index: int) -> T: ...
    def __setitem__(self, index: int, value: T) -> None: ...


class Picks(Span[T], Protocol[T]):
    """Some entries of a table of structs, as an array of their addresses."""


class Grid(Protocol):
    """A view of a two-dimensional array of floats. `grid[i]` is a row."""

    def __getitem__(self, index: int) -> Span[float]: ...


class StructType(types.Type):
    def __init__(self, struct: type, is_editable: bool = False) -> None:
        self.struct, self.is_editable = struct, is_editable
        name = f"{struct.__module__}.{struct.__name__}"  # numba tells types apart by their names.
        super().__init__(f"Editable[{name}]" if is_editable else name)


class SpanType(types.IterableType):
    def __init__(self, item: Any, picked: bool = False) -> None:
        self.item, self.picked = item, picked
        super().__init__(f"{'Picks' if picked else 'Span'}[{item}]")

    @property
    def iterator_type(self) -> Any:
        return CursorType(self)


class GridType(types.Type):
    def __init__(self) -> None:
        self.item = SpanType(types.float64)
        super().__init__("Grid")


class CursorType(types.SimpleIteratorType):
    def __init__(self, span: SpanType) -> None:
        self.span = span
        super().__init__(f"Cursor[{span}]", span.item)


_PLAIN = {
    int: (types.int64, "i8"),
    float: (types.float64, "f8"),
    bool: (types.boolean, "?"),
    Vec: (VEC, ("f8", 3)),
    Quat: (QUAT, ("f8", 4)),
    Mat: (MAT, ("f8", (3, 3))),
}
_VIEW, _GRID_VIEW = ("i8", 2), ("i8", 4)  # as `view_of` gives them
_BYTES = ir.IntType(8).as_pointer()


def _describe(annotation: Any) -> tuple[Any, Any]:
    """The numba type and the numpy format of an annotation."""
    if annotation in _PLAIN:
        return _PLAIN[annotation]
    if annotation is Grid:
        return GridType(), _GRID_VIEW
    if (origin := get_origin(annotation)) in (Span, Picks):
        return SpanType(_describe(get_args(annotation)[0])[0], origin is Picks), _VIEW
    return StructType(annotation), dtype_of(annotation)


@cache
def _fields(struct: type) -> dict[str, tuple[Any, Any]]:
    return {name: _describe(hint) for name, hint in get_type_hints(struct).items()}


@cache
def dtype_of(struct: type) -> np.dtype:
    """The numpy record of a struct. numpy sees a `Mat`, which holds columns, transposed."""
    return np.dtype([(name, form) for name, (_, form) in _fields(struct).items()], align=True)


def table(struct: type, count: int) -> np.ndarray:
    """Zeros. They lie on plain bytes, as numpy would go through each field to make or free them."""
    dtype = dtype_of(struct)
    return np.ndarray(count, dtype, np.zeros(count * dtype.itemsize, np.uint8))


def copy_of(array: np.ndarray) -> np.ndarray:
    """A copy of a contiguous table, ten times as fast as numpy's own."""
    return np.ndarray(len(array), array.dtype, array.view(np.uint8).copy())


def offset_of(struct: type, name: str) -> int:
    """Where a field starts, in bytes."""
    return cast(Any, dtype_of(struct).fields)[name][1]


@cache
def fields_with(struct: type, role: type) -> tuple[str, ...]:
    owners = (each for each in reversed(struct.__mro__) if role in each.__bases__)
    return tuple(name for owner in owners for name in get_type_hints(owner))


def lasting_bytes(struct: type, array: np.ndarray) -> np.ndarray:
    """A view of the lasting fields of a table. They lie side by side."""
    names, dtype = fields_with(struct, Lasting), dtype_of(struct)
    start, end = (
        offset_of(struct, names[0]),
        offset_of(struct, names[-1]) + dtype[names[-1]].itemsize,
    )
    return array.reshape(-1, 1).view(np.uint8)[:, start:end]


def filler(array: np.ndarray) -> Callable[..., None]:
    """Make a function that fills an array of floats from its arguments, faster than numpy would."""
    return partial(Struct(f"{len(array)}d").pack_into, array.data, 0)


class Packer:
    """Sets a run of a struct's fields from a flat tuple, many times faster than numpy would."""

    def __init__(self, struct: type, first: str, last: str) -> None:
        dtype = dtype_of(struct)
        self.stride, self.offset = dtype.itemsize, offset_of(struct, first)
        names, end, form = list(_fields(struct)), self.offset, "="
        for name in names[names.index(first) : names.index(last) + 1]:
            field, start = dtype[name], offset_of(struct, name)
            code = {"f": "d", "i": "q", "b": "?"}[field.base.kind]
            form += f"{start - end}x{math.prod(field.shape)}{code}"
            end = start + field.itemsize
        self.pack_into = Struct(form).pack_into

    def fill(self, array: np.ndarray, entries: Iterable[Sequence[Any]]) -> None:
        buffer = bytes_of(array)
        for index, values in enumerate(entries):
            self.pack_into(buffer, index * self.stride + self.offset, *values)


def bytes_of(array: np.ndarray) -> memoryview:
    """The bytes of a contiguous table. Asking numpy for its buffer would describe every field."""
    return array.view(np.uint8).data


def view_of(array: np.ndarray) -> tuple[int, ...]:
    """What a `Span` or a `Grid` holds: its address, lengths from the last axis on, and stride."""
    if array.ndim == 1:
        return array.ctypes.data, len(array)
    return array.ctypes.data, *array.shape[::-1], *(step // 8 for step in array.strides[:-1])


@cache
def _view_writers(struct: type) -> dict[str, tuple[Callable[..., None], int]]:
    """How and where to write each span and grid of a struct, and of the structs directly in it."""
    inner = [(x.struct, k) for k, (x, _) in _fields(struct).items() if isinstance(x, StructType)]
    owners = [(struct, 0), *((each, offset_of(struct, name)) for each, name in inner)]
    return {
        name: (Struct(f"{form[1]}q").pack_into, start + offset_of(owner, name))
        for owner, start in reversed(owners)
        for name, (kind, form) in _fields(owner).items()
        if isinstance(kind, SpanType | GridType)
    }


class Block:
    """One struct, and the arrays that its spans and those of the structs within it point to."""

    def __init__(self, struct: type) -> None:
        self.memory = table(struct, 1)
        self.address, self.record = self.memory.ctypes.data, self.memory[0]
        self.arrays: dict[str, np.ndarray] = {}
        self._struct, self._raw = struct, self.memory.view(np.uint8)

    def bind(self, **tables: np.ndarray) -> None:
        """Point fields at contiguous arrays of structs or integers, and keep those alive."""
        writers = _view_writers(self._struct)
        for name, array in tables.items():
            if array.dtype.kind == "f":
                raise TypeError(f"{name} holds floats, which have to come from `allocate`.")
            self.arrays[name], (write, offset) = array, writers[name]
            write(self._raw, offset, *view_of(array))

    def allocate(self, **shapes: tuple[int, ...]) -> None:
        """Point fields at zeros, with room for whole blocks each way, as `short_loops` needs."""
        layouts, writers = [*map(_layout, shapes.values())], _view_writers(self._struct)
        memory = np.zeros(sum(size for size, _, _ in layouts) + BLOCK)
        address = memory.ctypes.data
        start = -address % 32  # No SIMD vector then spans two cache lines.
        for (name, shape), (size, strides, lengths) in zip(shapes.items(), layouts, strict=True):
            self.arrays[name] = np.ndarray(shape, float, memory, start, strides)
            write, offset = writers[name]
            write(self._raw, offset, address + start, *lengths)
            start += 8 * size


@lru_cache(maxsize=256)
def _layout(shape: tuple[int, ...]) -> tuple[int, tuple[int, ...], tuple[int, ...]]:
    """An array's padded size, its strides, and what its view holds after the address."""
    room = [-(-x // BLOCK) * BLOCK or BLOCK for x in shape]
    return math.prod(room), (8 * room[-1], 8)[-len(shape) :], (*shape[::-1], *room[1:])


register_model(StructType)(models.OpaqueModel)


@register_model(SpanType)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, span: Any) -> None:
        super().__init__(manager, span, [("data", types.voidptr), ("length", types.int64)])


@register_model(GridType)
class _GridModel(models.StructModel):
    def __init__(self, manager: Any, grid: Any) -> None:
        lengths = [(name, types.int64) for name in ("width", "height", "stride")]
        super().__init__(manager, grid, [("data", types.voidptr), *lengths])


@register_model(CursorType)
class _CursorModel(models.StructModel):
    def __init__(self, manager: Any, cursor: Any) -> None:
        members = [
            ("span", cursor.span),
            ("next", types.EphemeralPointer(types.int64)),
        ]
        super().__init__(manager, cursor, members)


@contextmanager
def labelled(builder: Any, name: str) -> Iterator[None]:
    """Tell LLVM that the loads and stores made here never alias those with another name."""
    first, zero, node = (
        len(builder.block.instructions),
        cgutils.intp_t(0),
        builder.module.add_metadata,
    )
    yield
    kind = node([name, node(["nhcontact"]), zero])
    for instruction in builder.block.instructions[first:]:
        if isinstance(instruction, ir.LoadInstr | ir.StoreInstr):
            instruction.set_metadata("tbaa", node([kind, kind, zero]))


def _load(context: Any, builder: Any, kind: Any, address: Any, name: str) -> Any:
    if isinstance(kind, StructType):
        return address
    pointer = builder.bitcast(address, context.get_data_type(kind).as_pointer())
    with labelled(builder, name):
        data = builder.load(pointer)
    return context.data_model_manager[kind].from_data(builder, data)


def _store(context: Any, builder: Any, kind: Any, address: Any, value: Any, name: str) -> None:
    pointer = builder.bitcast(address, context.get_data_type(kind).as_pointer())
    data = context.data_model_manager[kind].as_data(builder, value)
    with labelled(builder, name):
        builder.store(data, pointer)


def _field_address(builder: Any, struct: type, record: Any, name: str) -> Any:
    return builder.gep(record, [cgutils.intp_t(offset_of(struct, name))], inbounds=True)


def _item_address(builder: Any, item: Any, view: Any, index: Any) -> Any:
    size = dtype_of(item.struct).itemsize if isinstance(item, StructType) else 8
    offset = builder.mul(index, cgutils.intp_t(size), flags=["nsw"])
    return builder.gep(builder.extract_value(view, 0), [offset], inbounds=True)


def _pick_address(builder: Any, view: Any, index: Any) -> Any:
    return builder.bitcast(_item_address(builder, types.int64, view, index), _BYTES.as_pointer())


def _load_item(context: Any, builder: Any, span: SpanType, view: Any, index: Any) -> Any:
    if span.picked:
        with labelled(builder, "pick"):
            return builder.load(_pick_address(builder, view, index))
    address = _item_address(builder, span.item, view, index)
    return _load(context, builder, span.item, address, str(span.item))


@infer_getattr
class _StructAttributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, owner: Any, name: str) -> Any:  # type: ignore[override]
        return _fields(owner.struct)[name][0]


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, owner: Any, record: Any, name: str) -> Any:
    address = _field_address(builder, owner.struct, record, name)
    kind, label = _fields(owner.struct)[name][0], f"{owner.struct.__name__}.{name}"
    return _load(context, builder, kind, address, label)


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, call: Any, args: Any, name: str) -> None:
    struct = call.args[0].struct
    if name in fields_with(struct, Constant) and not call.args[0].is_editable:
        raise TypeError(f"{struct.__name__}.{name} is constant, so a kernel may not assign to it.")
    address, kind = _field_address(builder, struct, args[0], name), _fields(struct)[name][0]
    value = context.cast(builder, args[1], call.args[1], kind)
    _store(context, builder, kind, address, value, f"{struct.__name__}.{name}")


@type_callable(operator.getitem)
def _type_getitem(context: Any) -> Any:
    return lambda view, index: (
        signature(view.item, view, types.int64) if isinstance(view, SpanType | GridType) else None
    )


@type_callable(operator.setitem)
def _type_setitem(context: Any) -> Any:
    return lambda view, index, value: (
        signature(types.none, view, types.int64, view.item) if isinstance(view, SpanType) else None
    )


@type_callable(len)
def _type_len(context: Any) -> Any:
    return lambda view: types.int64 if isinstance(view, SpanType) else None


@lower_builtin(operator.getitem, SpanType, types.int64)
def _get_item(context: Any, builder: Any, call: Any, args: Any) -> Any:
    check_index(builder, args[1], builder.extract_value(args[0], 1))
    return _load_item(context, builder, call.args[0], *args)


@lower_builtin(operator.getitem, GridType, types.int64)
def _get_row(context: Any, builder: Any, call: Any, args: Any) -> Any:
    width, height, stride = (builder.extract_value(args[0], k) for k in (1, 2, 3))
    check_index(builder, args[1], height)
    first = _item_address(builder, types.float64, args[0], builder.mul(args[1], stride))
    return cgutils.make_anonymous_struct(builder, [first, width])


@lower_builtin(operator.setitem, SpanType, types.int64, types.Any)
def _set_item(context: Any, builder: Any, call: Any, args: Any) -> None:
    item = call.args[0].item
    check_index(builder, args[1], builder.extract_value(args[0], 1))
    if call.args[0].picked:
        with labelled(builder, "pick"):
            builder.store(args[2], _pick_address(builder, *args[:2]))
    else:
        address = _item_address(builder, item, *args[:2])
        value = context.cast(builder, args[2], call.args[2], item)
        _store(context, builder, item, address, value, str(item))


@lower_builtin(len, SpanType)
def _length(context: Any, builder: Any, call: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_builtin("getiter", SpanType)
def _start_cursor(context: Any, builder: Any, call: Any, args: Any) -> Any:
    cursor = context.make_helper(builder, call.return_type)
    cursor.span = args[0]
    cursor.next = cgutils.alloca_once_value(builder, cgutils.intp_t(0))
    return cursor._getvalue()


@lower_builtin("iternext", CursorType)
@iternext_impl(RefType.UNTRACKED)
def _advance_cursor(context: Any, builder: Any, call: Any, args: Any, result: Any) -> None:
    cursor = context.make_helper(builder, call.args[0], args[0])
    index = builder.load(cursor.next)
    valid = builder.icmp_signed("<", index, builder.extract_value(cursor.span, 1))
    result.set_valid(valid)
    with builder.if_then(valid):
        result.yield_(_load_item(context, builder, call.args[0].span, cursor.span, index))
        builder.store(builder.add(index, cgutils.intp_t(1), flags=["nsw"]), cursor.next)


def struct_at(struct: type[T]) -> Callable[[int], T]:
    """Make the kernel that views an address as a struct."""

    def view(context: Any, address: Any) -> Any:
        return StructType(struct)(types.int64), (
            lambda context, builder, call, args: builder.inttoptr(args[0], _BYTES)
        )

    return cast(Any, intrinsic(view))


def _resized(context: Any, span: Any, length: Any) -> Any:
    """A view of the same memory with another length."""
    return span(span, types.int64), lambda context, builder, call, args: builder.insert_value(
        *args, 1
    )


def _editable(context: Any, record: Any) -> Any:
    """The same struct, with constant fields that may be set. It is for deriving a model."""
    return StructType(record.struct, True)(record), lambda context, builder, call, args: args[0]


def _copy_struct(context: Any, to: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        size = cgutils.intp_t(dtype_of(to.struct).itemsize)
        cgutils.raw_memcpy(builder, args[0], args[1], size, 1)

    return (types.none(to, source), generate) if to.struct is source.struct else None


editable = cast(Callable[[T], T], intrinsic(_editable))
copy_struct = cast(Callable[[T, T], None], intrinsic(_copy_struct))
resized = cast(Callable[[Any, int], Any], intrinsic(_resized))
