"""How kernels are compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate, so they run without numba's reference counts.
OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INNER_OPTIONS: Any = {**OPTIONS, "no_cpython_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, numba.njit(**INNER_OPTIONS)(function))


def stage(function: F) -> F:
    """A kernel that is pasted into its caller.

    numba optimises a callee again at each level above it, so this keeps the first compile short.
    """
    return cast(F, numba.njit(inline="always", **INNER_OPTIONS)(function))


def reordering_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that they vectorise."""
    return cast(F, numba.njit(fastmath={"reassoc"}, **INNER_OPTIONS)(function))


def compile_entry(function: F, signature: str) -> F:
    """Compile a function that Python calls, or load it from numba's cache."""
    # numba's cache misses edits to callees, so the cache's name covers every source file.
    sources = b"".join(
        path.read_bytes() for path in sorted(Path(__file__).parents[2].rglob("*.py"))
    )
    function.__qualname__ = f"{function.__name__}_{hashlib.sha256(sources).hexdigest()[:12]}"
    try:
        dispatcher = numba.njit(cache=True, **OPTIONS)(function)
        cached = any(Path(dispatcher.stats.cache_path).glob(f"*{function.__qualname__}*.nbi"))
        outlook = "This happens once."
    except RuntimeError:  # numba found no folder that it can write
        dispatcher, cached = numba.njit(**OPTIONS)(function), False
        outlook = "To do so only once, set NUMBA_CACHE_DIR to a writable folder."
    if not cached:
        print(f"nhcontact: compiling the solver. {outlook}", file=sys.stderr, flush=True)
    return cast(F, dispatcher.compile(signature))
