"""How kernels are compiled and cached."""

import gc
import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import llvmlite
import numba
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from ...errors import UnsupportedError
from ...text import printable
from . import cache
from .bounds import IS_CHECKED
from .locks import COMPILING, file_lock
from .short_cuts import InnerCompiler

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate, so they run without numba's reference counts.
OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract"}}
INNER_OPTIONS: Any = {
    **OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": InnerCompiler,
}
SIGNATURE = "int64(int64, int64, float64, float64)"
PACKAGE = Path(__file__).parents[2]
_ADVICE = "To compile only once, set NUMBA_CACHE_DIR to a folder that can be written."
_ALIVE: list[Any] = []  # the owners of the machine code
_ENTRIES: dict[str, "Entry"] = {}  # by the name of their file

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
    """Compile a function, or load it from the cache. `sources` hold all that it calls."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise UnsupportedError("nhcontact runs only as compiled code. Unset NUMBA_DISABLE_JIT.")
    source = Path(function.__code__.co_filename)
    build = partial(_compile, function, frees_gil, title)
    with COMPILING:
        if not source.is_file():  # as in a zip file, or under `python -c`
            return _entry(build("This happens at every start, as its source is not in a file."))
        # Entries share one table of symbols, so each version needs a name of its own.
        function.__qualname__ = f"{function.__name__}_{_digest(function, source, sources)}"
        name = f"{source.stem}.{function.__qualname__.replace('<', '').replace('>', '')}.code"
        if name not in _ENTRIES:
            _ENTRIES[name] = _entry(_load_or_build(name, cache.folders_for(source), build, title))
        return _ENTRIES[name]


def _digest(function: Runner, source: Path, sources: tuple[str, ...]) -> str:
    """A hash of all that the machine code depends on: the sources, the tools and the processor."""
    places = [source, *(PACKAGE / each for each in sources)]
    files = [file for place in places for file in sorted(place.rglob("*.py")) or [place]]
    tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    processor = cpu_target.target_context.codegen().magic_tuple()
    origin = function.__module__, function.__code__.co_firstlineno
    setting = repr((origin, IS_CHECKED, tools, processor)).encode()
    return hashlib.sha256(setting + b"".join(map(Path.read_bytes, files))).hexdigest()[:16]


def _load_or_build(name: str, folders: list[Path], build: Callable[[str], Any], title: str) -> Any:
    """Search the folders up to the first that can be written, and else build into that one."""
    for folder in folders:
        if compiled := _load(folder / name):
            return compiled
        if cache.is_writable(folder):
            on_wait = partial(_say, f"waiting for another process to compile {title}.")
            with file_lock((folder / name).with_suffix(".lock"), on_wait):
                return _load(folder / name) or _save(folder / name, build("This happens once."))
    tried = " or ".join(map(str, folders))
    return build(f"This happens at every start, as it cannot write to {tried}. {_ADVICE}")


def _load(file: Path) -> Any:
    """Unlike numba's cache, this does not import all that numba can compile, which takes 0.3 s."""
    code = cache.read(file)
    with global_compiler_lock:
        return code and CompileResult._rebuild(cpu_target.target_context, *pickle.loads(code))


def _save(file: Path, compiled: Any) -> Any:
    if compiled.library.has_dynamic_globals:
        raise TypeError(f"{file.stem} holds addresses of this process, so it cannot be cached.")
    try:
        cache.write(file, dumps(compiled._reduce()))
    except OSError as error:
        _say(f"{file} could not be saved ({error.strerror}), so it will compile again. {_ADVICE}")
    return compiled


def _compile(function: Runner, frees_gil: bool, title: str, outlook: str) -> Any:
    _say(f"compiling {title}. {outlook}")
    dispatcher: Any = numba.njit(function, nogil=frees_gil, **OPTIONS)
    with _seldom_collecting():
        dispatcher.compile(SIGNATURE)
    (compiled,) = dispatcher.overloads.values()
    return compiled


def _entry(compiled: Any) -> Entry:
    _ALIVE.append(compiled)
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name)
    return Entry(compiled.entry_point, address)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Collect garbage less often. Each collection walks the compiler's millions of objects."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000 if thresholds[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _say(message: str) -> None:
    print(f"nhcontact: {printable(message)}", file=sys.stderr, flush=True)
