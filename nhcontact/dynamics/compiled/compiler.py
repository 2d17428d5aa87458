"""How kernels are compiled and cached."""

import gc
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba

from .bounds import IS_CHECKED
from .cache import CheckedCache
from .short_cuts import INNER_COMPILER, load_alone

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate, so they run without numba's reference counts.
OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract"}}
INNER_OPTIONS: Any = {
    **OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": INNER_COMPILER,
}
SIGNATURE = "int64(int64, int64, float64, float64)"
PACKAGE = Path(__file__).parents[2]
_ALIVE: list[Any] = []  # the owners of the machine code

Runner = Callable[[int, int, float, float], int]


class Entry(NamedTuple):
    """A compiled f(address of a struct, command, time, span) -> status."""

    run: Runner
    address: int  # for kernels that call it without compiling it again


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, numba.njit(**INNER_OPTIONS)(function))


def compile_entry(
    function: Runner, title: str, sources: tuple[str, ...], frees_gil: bool = False
) -> Entry:
    """Compile a function, or load it from numba's cache. `sources` hold all that it calls."""
    # numba's cache misses edits to callees, so the cache's name covers every source file.
    name = function.__qualname__ = f"{function.__name__}_{_digest(sources)}{'c' * IS_CHECKED}"
    jit: Any = partial(numba.njit, function, nogil=frees_gil, **OPTIONS)
    try:
        dispatcher = jit(cache=True)
    except RuntimeError:  # numba found no folder that it can write
        return _compile_uncached(jit, title)
    cache = CheckedCache(Path(dispatcher.stats.cache_path), name)
    if not cache.is_whole():
        if not cache.discard():
            return _compile_uncached(jit, title)
        _announce(title, "This happens once.")
    elif load_alone(dispatcher, SIGNATURE):
        return _entry(dispatcher)
    try:
        entry = _entry(dispatcher)
    except OSError:  # It could not be saved, as on a full disk.
        return _entry(dispatcher) if dispatcher.overloads else _compile_uncached(jit, title)
    if not dispatcher.stats.cache_hits:
        cache.seal()
    return entry


def _digest(sources: tuple[str, ...]) -> str:
    places = [PACKAGE / source for source in sources]
    files = [file for place in places for file in sorted(place.rglob("*.py")) or [place]]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def _compile_uncached(jit: Callable[[], Any], title: str) -> Entry:
    _announce(title, "To do so only once, set NUMBA_CACHE_DIR to a writable folder.")
    return _entry(jit())


def _entry(dispatcher: Any) -> Entry:
    with _seldom_collecting():
        run = dispatcher.compile(SIGNATURE)
    (compiled,) = dispatcher.overloads.values()
    _ALIVE.append(dispatcher)
    return Entry(
        run, compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name)
    )


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The compiler keeps millions of objects, and each collection of garbage walks them again."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000 if thresholds[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _announce(title: str, outlook: str) -> None:
    print(f"nhcontact: compiling {title}. {outlook}", file=sys.stderr, flush=True)
